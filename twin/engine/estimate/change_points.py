"""Change points: the moments at which a part of the filter's state may jump or start to move."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from twin.engine.estimate.kalman import LONGEST_GROWTH, SLOW_DRIFT, SLOW_FAULT, Filter, StateSpace
from twin.engine.estimate.observation import Observation
from twin.frame import DAY, Floats, Mask, Times

NEW_PARTS_SETTLE = 1.0
"""By about this share of the usual action limit."""
_USUALLY_LEFT, _LEFT_SPREAD = 0.1, 0.15
"""Of a deposit, by a cleaning."""
_STEEP = 10.0
"""Days. What looks like a step in a deposit may be growth at its size in this time."""
_FASTEST_DRIFT = 1.0
"""Accuracies a day."""
_ERRATIC = 0.05
"""Of a second jump: how far that error is then taken to move in a day."""
_UNFORESEEN_SLOPE = 5.0
"""A model may be wrong about a condition by this many times its declared bound."""

Type = Literal[
    "ramp", "step", "cleaning", "renewal", "rest", "baseline", "drift", "jump", "calibration"
]


@dataclass(frozen=True)
class ChangePoint:
    """It takes effect just before the first observation at or after its time.

    ===========  =============================================================================
    ramp         The faults start to grow, or grow at another rate.
    step         The faults jump.
    cleaning     The faults are removed, and what is left of them joins the clean level.
    renewal      The same for new parts, which settle at first.
    rest         The faults have become too small to follow, and stand still again.
    baseline     What moved while the baseline was learnt is taken as healthy.
    drift        The instruments start to drift, or drift at another rate.
    jump         Their errors jump.
    calibration  The instruments are right again.
    ===========  =============================================================================
    """

    time: int
    type: Type
    which: Mask
    """Of the indicators or, for the last three types, of the instruments."""
    size: Floats
    """About how far each jumps, how fast it moves, or what a cleaning leaves. It sets a variance,
    and the observations set the value."""

    @property
    def on_faults(self) -> bool:
        return self.type not in ("drift", "jump", "calibration")


def apply(
    point: ChangePoint, state: Filter, space: StateSpace, following: Observation, others: Floats
) -> None:
    """Change the filter in place, and ``others``, whose columns move as its mean does.

    ``following`` is the first observation after it.
    """
    at, indicators, rows = space.at, space.indicators, np.flatnonzero(point.which)
    size, mean, gained = point.size[rows], state.mean, np.zeros(at.size)

    def transfer(source: Times, target: Times | None = None, share: float = 1.0) -> None:
        """Add a share of some states to others, and set them to zero."""
        for states in mean, others, state.covariance, state.covariance.T:
            if target is not None:
                states[target] += share * states[source]
            states[source] = 0

    if not point.on_faults:
        errors, drift = at.errors.start + rows, at.drift.start + rows
        if point.type == "calibration":
            transfer(errors)
            transfer(drift)
        else:
            gained[drift] = SLOW_DRIFT**2
        if point.type == "drift":
            gained[drift] += np.minimum(2 * np.abs(size), _FASTEST_DRIFT) ** 2
        else:
            gained[errors] = (2 * size) ** 2
        # One that surprises again is followed more loosely, until only its balance counts.
        again = state.suspect * (point.size * (2 if point.type == "drift" else _ERRATIC)) ** 2
        erratic = (point.type != "calibration") * np.maximum(state.erratic, again)
        state.erratic = np.where(point.which, erratic, state.erratic)
        state.suspect = np.where(point.which, point.type != "calibration", state.suspect)
        state.covariance.flat[:: at.size + 1] += gained
        return

    clean, fault, rate = (part.start + rows for part in (at.clean, at.fault, at.rate))
    scale = indicators.scale[rows]
    if point.type == "ramp":
        gained[rate] = (2 * size) ** 2 + (scale / SLOW_FAULT) ** 2 / 4
    elif point.type == "step":
        # A repair ends the growth too.
        repaired = size * mean[fault] < -0.5 * mean[fault] ** 2
        transfer(rate[repaired])
        gained[fault] = (2 * size) ** 2 + (scale / 10) ** 2
        gained[rate] = (scale / SLOW_FAULT) ** 2 / 4 + (
            size * ~repaired * indicators.cleanable[rows] / _STEEP
        ) ** 2
        _doubt_slopes(point, state, space, following.conditions)
    elif point.type in ("rest", "baseline"):
        transfer(rate)
        # Any other large gain may be lost again, and that is then no fault.
        aged = indicators.ages[rows] & (np.abs(mean[fault]) < indicators.least[rows])
        kept = aged | indicators.cleanable[rows] | (point.type == "baseline")
        transfer(fault[kept], clean[kept])
    else:
        gained[clean] = (_LEFT_SPREAD * mean[fault]) ** 2 + size**2 + (scale / 20) ** 2
        transfer(fault, clean, _USUALLY_LEFT)
        transfer(rate)
        # Whatever grows next has had only the time since.
        idle = LONGEST_GROWTH - (following.time - point.time) / DAY
        state.unseen = np.where(point.which, np.maximum(state.unseen, idle), state.unseen)
        if point.type == "renewal":
            gained[at.settling] = (NEW_PARTS_SETTLE * indicators.scale * indicators.ages) ** 2
    state.active = np.where(point.which, point.type in ("ramp", "step"), state.active)
    state.covariance.flat[:: at.size + 1] += gained


def _doubt_slopes(point: ChangePoint, state: Filter, space: StateSpace, conditions: Floats) -> None:
    """A step that comes with a change of load may be the model's error. Its return will tell.

    The slope turns about the last conditions, so the level there stays as well known as it was.
    """
    at, indicators = space.at, space.indicators
    before = state.conditions[indicators.slope_conditions]
    moved = conditions[indicators.slope_conditions] - before
    slopes = np.abs((point.size * point.which)[indicators.slope_rows] / moved)
    for term in np.flatnonzero(
        (slopes > 0) & (slopes < _UNFORESEEN_SLOPE * indicators.slope_bounds)
    ):
        turn = np.zeros(at.size)
        turn[at.slopes][term], turn[at.clean][indicators.slope_rows[term]] = 1, -before[term]
        state.covariance += slopes[term] ** 2 * np.outer(turn, turn)
