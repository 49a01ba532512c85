"""Fouling cycles: what each cleaning found, what it left, and where the next cycle counts from."""

from dataclasses import dataclass, field, replace

import numpy as np

from twin.engine.arrays import median
from twin.engine.estimate.change_points import ChangePoint
from twin.engine.estimate.estimator import Estimator
from twin.engine.estimate.kalman import StateSpace
from twin.frame import DAY, Floats, Mask
from twin.verdicts import Cleaning

SAME_CLEANING = 3 * DAY
"""A record and a step in the readings that are closer than this are one cleaning."""
_AFTER_WITHIN = 3 * DAY
_LAST = 2
_SURE_ENOUGH = 0.1
"""Of what there was to remove: how well "after" must be known, unless time runs out."""
_POOR = 0.5
"""A cleaning is poor if it leaves this share of the deposit, and of the action limit."""
_FAST = 7.0
"""Days. A deposit that reaches its limit in this time is expected back at once."""


@dataclass(frozen=True)
class Result:
    """Of one cleaning, as levels from the clean ones before it."""

    before: Floats
    after: Floats
    error: Floats
    """Of ``after``, at about 95 %."""
    growth: Floats
    """The deposit's mean, per day; zero if it is older than the estimator remembers."""


@dataclass
class Cycles:
    cleanings: list[Cleaning] = field(default_factory=list)
    left: list[Floats] = field(default_factory=list)
    """The change that each cleaning of the present parts left, from the clean level before it."""
    unsettled: ChangePoint | None = None
    """The last cleaning, until enough readings have followed it."""
    recurring: list[int] = field(default_factory=list)
    """The indicators in which a cleaning has found a deposit."""
    poor: bool = False
    """Whether the last one left so much that its cycle goes on."""
    ended_at: int = -(2**62)
    """The time of the last cleaning that ended a cycle."""

    def record(self, time: int, before: dict[str, float]) -> None:
        last = self.cleanings[-1] if self.cleanings else None
        if last and not last.recorded and time - last.time < SAME_CLEANING:
            self.cleanings[-1] = replace(last, recorded=True)
        else:
            self.cleanings.append(Cleaning(time, True, before, {}))

    def begin(self, estimator: Estimator, space: StateSpace, time: int, rows: Mask) -> None:
        """Put a cleaning into the filter. What it left is wide open until ``settle``."""
        self.settle(estimator, space, at_once=True)
        listed = self._listed(time)
        if listed is None:
            self.cleanings.append(Cleaning(time, False, {}, {}))
            self.cleanings.sort(key=lambda cleaning: cleaning.time)
        elif listed.after and self.left:
            self.left.pop()  # The work was recorded a little ahead of the readings.
            self.poor = False

        def replaced(point: ChangePoint) -> bool:
            near = (
                point.type == "cleaning"
                and (point.which & rows).any()
                and abs(point.time - time) < SAME_CLEANING
            )
            later = point.type in ("ramp", "step") and point.time >= time
            return near or (later and not (point.which & ~rows).any())

        estimator.points = [point for point in estimator.points if not replaced(point)]
        indicators, deposit = space.indicators, np.abs(estimator.filter.mean[space.at.fault])
        self.unsettled = ChangePoint(
            time, "cleaning", rows, deposit + indicators.scale * indicators.cleanable
        )
        self.settle(estimator, space)
        if self.unsettled:
            estimator.change(space, self.unsettled)

    def settle(self, estimator: Estimator, space: StateSpace, *, at_once: bool = False) -> None:
        """What a cleaning leaves becomes the clean level.

        A poor one leaves its cycle running. But what two in a row have left is no deposit, and
        neither is what has been there for many months.
        """
        point, indicators = self.unsettled, space.indicators
        result = point and measure(estimator, space, point.time, at_once=at_once)
        if not (point and result):
            return
        before, after = indicators.changes(result.before), indicators.changes(result.after)
        deposit, left = indicators.badness(before), indicators.badness(after)
        grew = indicators.cleanable & (deposit > indicators.least) & (result.growth != 0)
        kept = grew & (left - result.error > _POOR * np.maximum(deposit, indicators.limit))
        kept &= not self.poor
        self.poor, self.unsettled = bool(kept.any()), None
        self.ended_at = self.ended_at if self.poor else point.time
        self.left.append(after)
        found = np.flatnonzero(indicators.cleanable & (deposit - left > indicators.limit / 2))
        self.recurring = sorted({*self.recurring, *found.tolist()})
        if listed := self._listed(point.time):
            shown = shown_changes(space, before), shown_changes(space, after)
            self.cleanings[self.cleanings.index(listed)] = Cleaning(
                listed.time, listed.recorded, *shown
            )

        # Noise in a few readings is no reason to doubt the clean level. A side effect can only go.
        beyond_noise = np.sqrt(np.maximum(result.after**2 - result.error**2, 0))
        doubt = np.where(
            indicators.cleanable, beyond_noise, np.fmin(beyond_noise, np.abs(result.before))
        )
        fast = grew & (np.abs(result.growth) * _FAST > indicators.limit)
        points = [
            ChangePoint(point.time, "cleaning", point.which & ~kept, np.nan_to_num(doubt)),
            ChangePoint(point.time, "step", kept, np.nan_to_num(result.after - result.before)),
            ChangePoint(point.time, "ramp", fast, result.growth / 2),
        ]
        others = [other for other in estimator.points if other is not point]
        estimator.points = [each for each in points if each.which.any()] + others
        estimator.change(space)

    def _listed(self, time: int) -> Cleaning | None:
        near = (each for each in self.cleanings if abs(each.time - time) < SAME_CLEANING)
        return min(near, key=lambda cleaning: abs(cleaning.time - time), default=None)


def measure(estimator: Estimator, space: StateSpace, time: int, *, at_once: bool) -> Result | None:
    """Take "after" from the first good readings, as few as the noise allows; or wait for more."""
    indicators, first = space.indicators, estimator.index(time)
    following = estimator.observations[first:]
    if not following:
        return None
    mean = estimator.path[first - 1] if first else estimator.earlier.mean
    before = space.departure(mean, estimator.filter)
    levels = space.corrected(mean, following) - space.clean_level(mean)
    times = np.array([each.time for each in following])
    if first:
        # The filter lags behind a deposit that it has not yet proven, and the last readings do not.
        last = estimator.observations[max(first - _LAST, 0) : first]
        read = median(space.corrected(mean, last) - space.clean_level(mean))
        behind = indicators.badness(read - before) > 2 * estimator.noise.deviation
        before = np.where(behind, read, before)
    wanted = np.maximum(_SURE_ENOUGH * np.abs(before), indicators.least / 2)
    needed = np.ceil((estimator.noise.deviation / wanted) ** 2)
    rank = np.cumsum(np.isfinite(levels), axis=0)
    early = times - times[0] <= _AFTER_WITHIN
    short = (rank[-1] < needed)[indicators.cleanable].any()
    if short and times[-1] - times[0] < _AFTER_WITHIN and not at_once:
        return None

    # A fast deposit is already back by the first readings.
    growth = np.nan_to_num(before / _age(estimator, space, first)) * indicators.cleanable
    levels -= np.outer(
        np.minimum(times - (following[0].restarted_at or time), _AFTER_WITHIN) / DAY, growth
    )
    used = (rank <= needed) & (early[:, None] | (rank == 1)) & np.isfinite(levels)
    white, lasting = estimator.noise.white.diagonal(), estimator.noise.lasting.diagonal()
    error = 2 * np.sqrt(white / used.sum(axis=0) + lasting)
    return Result(before, median(np.where(used, levels, np.nan)), error, growth)


def _age(estimator: Estimator, space: StateSpace, end: int) -> Floats:
    """For how many days each fault had grown before that observation; NaN if too long to know."""
    faults = np.array(
        [mean[space.at.fault] for mean in estimator.path[:end]] or [np.zeros(len(space.rows))]
    )
    times = np.array([each.time for each in estimator.observations[: max(end, 1)]], float)
    cleaned = [
        point.time
        for point in estimator.points
        if point.type == "cleaning"
        and point.time <= times[-1]
        and (point.which & space.indicators.cleanable).any()
    ]
    began = np.fmax.reduce(np.where(faults == 0, times[:, None], np.nan))
    days: Floats = np.maximum(
        (times[-1] - np.fmax(began, max(cleaned, default=np.nan))) / DAY, _FAST
    )
    return days


def shown_changes(space: StateSpace, changes: Floats) -> dict[str, float]:
    """Those of the indicators that a cleaning restores, in the shown units."""
    indicators = space.indicators
    return {
        indicator.name: float(change / indicator.change_quantity.scale)
        for indicator, change, cleanable in zip(
            indicators, changes, indicators.cleanable, strict=True
        )
        if cleanable and np.isfinite(change)
    }
