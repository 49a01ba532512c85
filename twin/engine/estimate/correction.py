"""Correct a wrong instrument's readings, and replace a missing one's from a balance."""

from dataclasses import replace

import numpy as np

from twin.engine.arrays import zero_for_nan
from twin.engine.estimate.estimator import Estimator
from twin.engine.estimate.observation import Observation
from twin.engine.estimate.observer import Observer
from twin.frame import Floats, Mask

BORROWED_DOUBT = 0.5
"""Accuracies: what may be left of an error that another asset's balance has measured."""
_MOST_DOUBT = 5.0
"""Accuracies. A balance that tells a reading less well than this is no substitute for it."""
_UNLIKELY = 25.0
"""Chi-square. A level that the model cannot give at all counts as this."""
_ROUNDS = 2


def correct(
    observer: Observer, estimator: Estimator, read: Observation, borrowed: Floats
) -> tuple[Observation, Floats | None]:
    """Take off the errors that its own filter follows, and the ``borrowed`` ones.

    Returns the observation, and the model's table if that has changed.
    """
    space, state = observer.evaluator.space, estimator.filter
    previous, own = estimator.last.conditions, state.mean[space.at.errors] * state.suspect
    if not (own.any() or borrowed.any()):
        return read, None
    read = replace(read, doubt=np.maximum(read.doubt, BORROWED_DOUBT * (borrowed != 0)))
    (found,), table = observer.corrected([read], (own + borrowed)[None], previous)
    if own.any():
        # Once it is repaired, the correction is the error, and may leave the model's range.
        misfit = np.where(np.isnan(found.levels) > np.isnan(read.levels), _UNLIKELY, 0.0)
        misfit += estimator.innovation(space, found).scores ** 2
        expected = (
            space.observed(read, state) @ state.mean - read.effects @ own * ~space.indicators.apart
        )
        plain = zero_for_nan((read.levels - expected) / estimator.noise.deviation) ** 2
        if misfit.max() >= _UNLIKELY and plain.sum() < misfit.sum():
            (found,), table = observer.corrected([read], borrowed[None], previous)
    return found, table[0]


def recorrect(
    observer: Observer, estimator: Estimator, since: int, place: int, errors: Floats
) -> None:
    """Evaluate the model again for the observations since then, with one instrument's errors.

    There is one for each of those observations, and then for each that waits.
    """
    first = estimator.index(since)
    observations = estimator.observations[first:] + estimator.waiting
    if not observations:
        return
    corrections = np.array([each.correction for each in observations])
    corrections[:, place] = errors
    previous = estimator.observations[max(first - 1, 0)].conditions
    found, _ = observer.corrected(observations, corrections, previous)
    taken = len(estimator.observations) - first
    estimator.observations[first:], estimator.waiting = found[:taken], found[taken:]


def substitute(
    observer: Observer, estimator: Estimator, read: Observation, usual: Floats
) -> tuple[Observation, Floats | None]:
    """Give a missing reading the value that closes its balance, if the equipment is judged by it.

    With no balance, a condition that it measures is taken to stay as it was. ``usual`` are the
    last readings that there were. Returns as ``correct`` does.
    """
    space, indicators = observer.evaluator.space, observer.evaluator.indicators
    checks: Mask = indicators.balances | indicators.given
    missing = np.flatnonzero(np.isnan(read.values))
    lost = np.isnan(read.levels) & np.isfinite(observer.reference)
    if len(missing) != 1 or not (lost & ~checks).any():
        return read, None
    place = int(missing[0])
    doubts = np.where(
        checks & lost,
        estimator.noise.deviation / np.abs(observer.baseline.effects[:, place]),
        np.inf,
    )
    if (doubts[indicators.balances] < _MOST_DOUBT).any():
        doubts[indicators.given] = np.inf
    row = int(doubts.argmin())
    if not doubts[row] < _MOST_DOUBT:
        return read, None

    found = replace(read, values=np.where(np.isnan(read.values), usual, read.values))
    correction, previous = np.zeros((1, len(read.values))), estimator.last.conditions
    (found,), table = observer.corrected([found], correction, previous)
    for _ in range(_ROUNDS):
        step = estimator.innovation(space, found).residual[row] / found.effects[row, place]
        if not abs(step) > doubts[row] / 4 or np.isinf(step):
            break
        correction[0, place] += step
        (found,), table = observer.corrected([found], correction, previous)
    values = found.values - correction[0] * observer.evaluator.accuracy(found.values)
    doubt = np.where(np.isnan(read.values), doubts[row], read.doubt)
    levels = np.where(checks & lost, np.nan, found.levels)
    found = replace(
        found,
        values=values,
        levels=levels,
        correction=read.correction,
        doubt=doubt,
        left_out=checks & lost,
    )
    table[0, np.flatnonzero(checks & lost)] = np.nan
    return found, table[0]
