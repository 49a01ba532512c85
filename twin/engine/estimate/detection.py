"""Test the onsets for changes that the filter's errors cannot explain."""

from dataclasses import dataclass

import numpy as np

from twin.engine.arrays import median
from twin.engine.estimate.change_points import ChangePoint
from twin.engine.estimate.estimator import PERSISTENCE, PERSISTS_FOR, Estimator
from twin.engine.estimate.indicators import Indicators
from twin.engine.estimate.kalman import StateSpace
from twin.engine.estimate.observer import Observer
from twin.frame import Floats, Mask, Times

# All three are in chi-square, where 9 is a change of three standard deviations.
SIGNIFICANT = 10.0
"""For a change that has lasted two months."""
_YOUNGER = 3.0
"""More for each factor e by which it is younger, since noise has that many more chances."""
_A_STEP = 4.0
"""More for a step. Slow wander looks like a small one, and a real one is seldom in doubt."""
_AT_A_STOP = 9.0
"""Less for a step to the better side at a stop, where maintenance is to be expected."""
_DEPOSIT = 2.0
"""Less for a deposit, which is common. Less again if it has come before, or is half its limit and
known to a quarter of it."""
_ANOTHER_SIGN = 2.0
"""More where several signs of one cause are tested together."""
_LIKELY = 4.0
"""For a deposit that is known to have been cleaned off."""
_YOUNG, _TWO_MONTHS = 20.0, 60.0
_SHORTEST_RAMP = 3.0
"""Days. A step that falls within a review looks like a shorter one."""
_MOSTLY_NOISE = 0.35
"""Of the value. A few readings near zero then have logarithms that look like any young change."""
_FEW = 5


@dataclass(frozen=True)
class Change:
    """A step or a ramp in one indicator."""

    time: int
    ramp: bool
    row: int
    size: float
    """By now, as a level."""
    evidence: float


@dataclass(frozen=True)
class Shift:
    """How far all of an asset's indicators have moved by a change of that shape and onset."""

    time: int
    """Of the first observation that shows it, or of the restart before that."""
    days: float
    after_stop: bool
    rows: Mask
    """Those that can bear witness."""
    size: Floats
    covariance: Floats
    effects: Floats
    """The instruments', midway between then and now, so that a large change stays straight."""
    faults: Floats
    """As they were at the onset."""
    by_conditions: Floats
    """The most that the declared model error could make of the conditions' change at the onset."""
    jumps: Floats
    """How far each reading moved at the onset, in accuracies."""
    usual_jumps: Floats
    """And how far it does from one day to the next."""

    @property
    def deviation(self) -> Floats:
        deviation: Floats = np.sqrt(self.covariance.diagonal())
        return deviation


def witnesses(estimator: Estimator, space: StateSpace) -> Mask:
    """The indicators that were seen lately. A whole counts only in place of its parts."""
    indicators = space.indicators
    seen = estimator.filter.unseen <= max(2.0, 3 * estimator.noise.interval)
    found: Mask = (
        seen & ~indicators.given & ~(indicators.wholes & (indicators.parts <= seen).all(1))
    )
    return found


def changes(estimator: Estimator, space: StateSpace, since: Times, recurring: Mask) -> list[Change]:
    """The likeliest change of each indicator, where it is significant and has lasted.

    ``since`` is each indicator's earliest possible onset, and ``recurring`` are those that have
    had a deposit before. The strongest evidence comes first.
    """
    onsets, indicators, count = estimator.onsets, space.indicators, len(space.indicators)
    score = onsets.score.reshape(-1, 2, count)
    information = onsets.information.diagonal(0, 1, 2).reshape(-1, 2, count)
    size = score / information
    evidence = size * score
    if not (evidence > SIGNIFICANT - _AT_A_STOP).any():
        return []
    size[:, 1] *= onsets.days[:, None]
    for cause in indicators.several_signs:
        signs = size * (cause * size > 0)
        signs[:, 1] /= onsets.days[:, None]
        _credit(estimator, space, evidence, signs, _ANOTHER_SIGN)
    _as_removal(estimator, space, size[:, 0], evidence[:, 0])
    evidence[:, 0] += _AT_A_STOP * (
        onsets.after_stop[:, None] & (indicators.badness(size[:, 0]) < 0)
    )
    # A deposit goes at once or not at all.
    evidence[:, 1] -= _AT_A_STOP * (indicators.cleanable & (indicators.badness(size[:, 1]) < 0))
    evidence[onsets.days < _SHORTEST_RAMP, 1] = 0
    mostly_noise = indicators.relative & (estimator.noise.deviation > _MOSTLY_NOISE)
    evidence *= ~np.outer(onsets.days < _YOUNG, mostly_noise)[:, None]
    possible = (onsets.times[:, None] >= since) & witnesses(estimator, space)
    evidence = np.where(possible[:, None] & np.isfinite(evidence), evidence, 0)
    evidence *= _worth_following(onsets.days, indicators, size, evidence)

    slots, ramps = np.divmod(evidence.reshape(-1, count).argmax(axis=0), 2)
    best, size = evidence[slots, ramps, space.rows], size[slots, ramps, space.rows]
    needed = SIGNIFICANT + _YOUNGER * np.log(np.maximum(_TWO_MONTHS / onsets.days[slots], 1))
    needed += _A_STEP * (ramps == 0)
    growing = indicators.cleanable & (indicators.badness(size) > 0) & (ramps == 1)
    urgent = (np.abs(size) > indicators.limit / 2) & (size**2 / best < (indicators.limit / 4) ** 2)
    needed -= growing * (_DEPOSIT + _DEPOSIT * (recurring | urgent))
    lasted = onsets.reviews[slots, space.rows] >= PERSISTENCE
    lasted &= estimator.filter.time - onsets.times[slots] >= PERSISTS_FOR
    gains = indicators.cleanable & (ramps == 0) & (indicators.badness(size) < 0)
    rows = np.flatnonzero((best > needed) & lasted)
    found = [
        Change(int(onsets.times[slots[row]]), bool(ramps[row]), row, size[row], best[row])
        for row in rows.tolist()
    ]
    # A cleaning changes much else, so it is looked for first.
    return sorted(found, key=lambda change: (not gains[change.row], -change.evidence))


def _worth_following(days: Floats, indicators: Indicators, size: Floats, evidence: Floats) -> Mask:
    """The changes that are large enough, and likelier than any of up to twice their age.

    So a small change is not taken for a larger one nearby, and hides none that comes long after
    it. ``size`` and ``evidence`` are ``[onset, step or ramp, indicator]``.
    """
    # A small change loses nothing by waiting, and a young one is often a new set-point.
    young = np.maximum(1 - days / _YOUNG, 0)[:, None, None] * np.ones_like(size)
    young[:, 0] *= ~(indicators.cleanable & (indicators.badness(size[:, 0]) < 0))
    large = np.abs(size) >= indicators.least * (1 + 2 * young)
    rivals = (days <= 2 * days[:, None])[..., None] * evidence.max(axis=1)
    worth: Mask = large & (evidence >= rivals.max(axis=1, keepdims=True))
    return worth


def last_deposit(
    estimator: Estimator, space: StateSpace, time: int, since: Times
) -> ChangePoint | None:
    """The growth of a deposit that was not proven, until a cleaning at that time vouched for it."""
    onsets, indicators, count = estimator.onsets, space.indicators, len(space.rows)
    if estimator.filter.time >= time or (estimator.filter.active & indicators.cleanable).any():
        return None
    score, information = onsets.score[:, count:], onsets.information.diagonal(0, 1, 2)[:, count:]
    possible = (onsets.times[:, None] >= since) & indicators.cleanable & ~indicators.apart
    evidence = np.where(possible & (indicators.badness(score) > 0), score**2 / information, 0)
    slot = np.nan_to_num(evidence).max(axis=1).argmax()
    if not np.nanmax(evidence[slot]) > _LIKELY:
        return None
    rates = np.nan_to_num(score[slot] / information[slot])
    return ChangePoint(int(onsets.times[slot]), "ramp", indicators.cleanable, rates)


def _credit(
    estimator: Estimator, space: StateSpace, evidence: Floats, signs: Floats, price: float
) -> None:
    """Credit the largest of several ``signs`` with the evidence for all of them together."""
    onsets, count = estimator.onsets, len(space.rows)
    blocks = onsets.information.reshape(-1, 2, count, 2, count).diagonal(0, 1, 3)
    score = (signs * onsets.score.reshape(signs.shape)).sum(axis=2)
    together = score**2 / np.einsum("osi,oijs,osj->os", signs, blocks, signs) - price
    largest = (np.abs(signs) / space.indicators.limit).argmax(axis=2)[..., None] == space.rows
    np.fmax(evidence, together[..., None], out=evidence, where=largest)


def _as_removal(estimator: Estimator, space: StateSpace, size: Floats, evidence: Floats) -> None:
    """Credit a step with the evidence that the whole deposit went, and stopped growing, with it."""
    onsets, indicators, count = estimator.onsets, space.indicators, len(space.indicators)
    deposit = indicators.cleanable & ~indicators.apart
    deposit = deposit & (indicators.badness(onsets.faults[:, :count]) > 0)
    if not deposit.any():
        return
    removal = -onsets.faults * np.tile(deposit, 2)
    score = (removal * onsets.score).sum(axis=1)
    share = score / np.einsum("oi,oij,oj->o", removal, onsets.information, removal)
    slots = np.flatnonzero(share > 0.5)
    rows = (np.abs(removal[slots, :count]) / indicators.limit).argmax(axis=1)
    better = share[slots] * score[slots] > evidence[slots, rows]
    slots, rows = slots[better], rows[better]
    evidence[slots, rows], size[slots, rows] = (
        (share * score)[slots],
        share[slots] * removal[slots, rows],
    )


def shift(estimator: Estimator, observer: Observer, time: int, *, ramp: bool) -> Shift | None:
    """``None`` if the estimator has no onset near that time."""
    space = observer.evaluator.space
    onsets, indicators, count = estimator.onsets, space.indicators, len(space.indicators)
    slot = onsets.nearest(time, estimator.filter.time)
    if slot is None:
        return None
    part = slice(count, None) if ramp else slice(count)
    days = float(onsets.days[slot])
    scale = days if ramp else 1.0
    information = onsets.information[slot, part, part] / scale**2
    covariance = np.linalg.inv(information + np.diag(1 / (30 * indicators.scale) ** 2))
    first = estimator.index(int(onsets.times[slot]))
    before, after = estimator.observations[max(first - 1, 0)], estimator.observations[first]
    lately = estimator.observations[max(first, len(estimator.observations) - _FEW) :]
    earlier = estimator.observations[max(first - _FEW, 0) : first] or lately
    values = [
        median(observer.true_values(part, np.array([each.correction for each in part])))
        for part in (earlier, lately)
    ]
    then, now = observer.linearise(np.array(values))[1]
    read = np.array(
        [each.values for each in estimator.observations[max(first - 30, 0) : first + PERSISTENCE]]
    )
    read, start = read / observer.evaluator.accuracy(median(read)), min(first, 30)
    moved = (
        indicators.slope_bounds
        * (after.conditions - before.conditions)[indicators.slope_conditions]
    )
    return Shift(
        time=after.restarted_at or after.time,
        days=days,
        after_stop=bool(onsets.after_stop[slot]),
        rows=witnesses(estimator, space) & (onsets.reviews[slot] > 0),
        size=covariance @ onsets.score[slot, part] / scale,
        covariance=covariance,
        effects=np.where(then * now, (then + now) / 2, then + now),
        faults=onsets.faults[slot, :count].copy(),
        jumps=median(read[start:]) - median(read[max(start - 2, 0) : max(start, 1)]),
        usual_jumps=median(np.abs(np.diff(read, axis=0, prepend=np.nan))),
        by_conditions=np.sqrt(np.bincount(indicators.slope_rows, moved**2, count)),
    )
