"""Recognise cleanings, repairs and new parts in a step, and let old faults rest."""

import numpy as np

from twin.engine.diagnose.group_view import GroupView
from twin.engine.estimate import cycles
from twin.engine.estimate.change_points import ChangePoint, Type
from twin.engine.estimate.detection import Shift
from twin.engine.estimate.estimator import PERSISTENCE
from twin.engine.estimate.indicators import Indicators
from twin.frame import DAY, Floats, Mask

# What a cleaning gains at the least: as a share of the action limit and of the deposit, and as a
# multiple of what a change of load at that moment could feign. A deposit vouches for it, if the
# asset has just stopped or if the gain is the deposit's own size.
_VOUCHED_FOR = 1 / 3, 0.25, 1.0
_UNEXPECTED = 0.6, 0.4, 4.0
_REPAIRED = 0.25
"""Of a fault, what a repair may seem to leave."""
_ODD = 1.5
_AS_NEW = 0.6
"""New parts take away at least this share of all the ageing."""
_RESTS_AFTER = 21 * DAY


def recognise(group: GroupView, asset: str, shift: Shift) -> bool:
    """Put the maintenance that a step shows into the filter. Returns whether it shows any."""
    evaluator, life, history = (
        group.evaluators[asset],
        group.lives[asset],
        group.state.histories[asset],
    )
    indicators, space = evaluator.indicators, evaluator.space
    aged = indicators.badness(space.clean_level(life.estimator.filter.mean) - life.as_new)
    if _is_renewal(indicators, shift, aged):
        rows = ~indicators.given & ~indicators.balances
        life.estimator.change(
            space, ChangePoint(shift.time, "renewal", rows, np.abs(shift.size) + indicators.scale)
        )
        life.restart(rows, shift.time)
        life.began = life.renewed_at = shift.time
        life.as_new = space.clean_level(life.estimator.filter.mean)
        history.cycles.left, history.cycles.poor = [], False
        return True
    if is_cleaning(group, asset, shift):
        history.clean(evaluator, shift.time)
        return True
    # What a repair does not give back of an ageing part is ageing.
    repaired = (
        indicators.ages
        & ~indicators.cleanable
        & (indicators.badness(shift.faults) > indicators.limit)
    )
    repaired &= shift.rows & (np.abs(shift.size + shift.faults) < _REPAIRED * np.abs(shift.faults))
    if repaired.any():
        life.estimator.change(
            space, ChangePoint(shift.time, "cleaning", repaired, shift.size + shift.faults)
        )
        life.restart(repaired, shift.time)
    return bool(repaired.any())


def is_cleaning(group: GroupView, asset: str, shift: Shift) -> bool:
    """The main deposit is suddenly less, and nothing that a cleaning restores is much worse."""
    space, indicators = group.evaluators[asset].space, group.evaluators[asset].indicators
    result = cycles.measure(group.lives[asset].estimator, space, shift.time, at_once=True)
    if result is None:
        return False
    gain, deposit = -indicators.badness(shift.size), indicators.badness(result.before)
    read = np.nan_to_num(indicators.badness(result.before - result.after))
    proven = indicators.badness(shift.faults)
    all_gone = (proven > indicators.limit / 2) & (np.abs(gain - proven) < _REPAIRED * proven)
    vouched = (shift.after_stop | all_gone) & (deposit > indicators.least)
    of_limit, of_deposit, of_load = np.where(vouched[:, None], _VOUCHED_FOR, _UNEXPECTED).T
    enough = np.max(
        [of_limit * indicators.limit, of_deposit * deposit, of_load * shift.by_conditions], axis=0
    )
    cleanable = indicators.cleanable & shift.rows
    gained = cleanable & (gain > np.maximum(enough, shift.deviation)) & (read > enough / 2)
    if not gained.any():
        return False
    # The kind's first measure of a deposit must not be worse. The others may be, within error.
    doubt = np.where(np.cumsum(cleanable) == 1, 0.5, 2.0) * shift.deviation
    loss = np.fmin(-read - np.nan_to_num(result.error) / 2, -gain - doubt)
    gain, deposit, loss = np.where(cleanable, np.array([gain, deposit, loss]) / indicators.limit, 0)
    untouched = deposit.max() > max(1, 2 * deposit[gained].max()) and not gained[deposit.argmax()]
    # The flow that a large gain brings back can make another indicator look worse.
    return bool(loss.max() <= max(gain.max() - 1, 0) / _ODD and not untouched)


def _is_renewal(indicators: Indicators, shift: Shift, aged: Floats) -> bool:
    """After a stop, the ageing is gone even from an indicator that no cleaning restores."""
    regained = -indicators.badness(shift.size) - np.maximum(indicators.badness(shift.faults), 0)
    ageing: Mask = indicators.ages & shift.rows
    witness = ageing & ~indicators.cleanable & (np.minimum(aged, regained) > 1.5 * indicators.least)
    as_new = regained + 2 * shift.deviation > _AS_NEW * aged
    return bool(shift.after_stop and witness.any() and as_new[ageing].all())


def rest(group: GroupView, asset: str) -> None:
    """Stop following the faults that are gone or too small, so that the next one is tested anew."""
    life, space = group.lives[asset], group.evaluators[asset].space
    state, indicators = life.estimator.filter, space.indicators
    rows = state.active & (state.time - life.changed_at > _RESTS_AFTER)
    if rows.any():
        fault = state.mean[space.at.fault]
        ahead = fault + state.mean[space.at.rate] * _RESTS_AFTER / DAY
        # One that has only just gone may have been cleaned off, which takes some reviews to tell.
        lately = [mean[space.at.fault] for mean in life.estimator.path[-2 * PERSISTENCE :]]
        small = indicators.badness(np.array([*lately, ahead])).max(axis=0) < indicators.least / 2
        _rest(group, asset, rows & small, ~small, "rest")


def end_baseline(group: GroupView, asset: str) -> None:
    """A baseline is healthy by definition, but for a deposit that is clearly on its way."""
    life, space = group.lives[asset], group.evaluators[asset].space
    state, indicators = life.estimator.filter, space.indicators
    growth = indicators.badness(state.mean[space.at.rate]) * _RESTS_AFTER / DAY
    growing = indicators.cleanable & (
        (growth > indicators.limit) | bool(group.state.histories[asset].cycles.left)
    )
    _rest(group, asset, state.active & ~growing, growing, "baseline")


def _rest(group: GroupView, asset: str, rows: Mask, going_on: Mask, type: Type) -> None:
    life, space = group.lives[asset], group.evaluators[asset].space
    state, indicators = life.estimator.filter, space.indicators
    if (indicators.cleanable & state.active & going_on).any():
        # A deposit's signs and side effects are followed together, until the cleaning.
        rows = (
            rows & ~indicators.cleanable & ~(indicators.with_deposits & life.having("side_effect"))
        )
    if rows.any():
        life.estimator.change(space, ChangePoint(state.time + 1, type, rows, np.zeros(len(rows))))
        life.restart(rows, state.time + 1)
        life.changed_at = np.where(rows, state.time, life.changed_at)
