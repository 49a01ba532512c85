"""Turn a significant change into a change point of the right type, once its cause is clear."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from twin.engine.diagnose import maintenance, suspects
from twin.engine.diagnose.causes import TELLING, Evidence, Known
from twin.engine.diagnose.group_view import GroupView
from twin.engine.estimate import detection
from twin.engine.estimate.change_points import ChangePoint
from twin.engine.estimate.detection import Change, Shift
from twin.engine.estimate.life import Origin
from twin.frame import DAY, Mask
from twin.spec.kind import Cause

DECISIVE = 2.0
"""Chi-square: how much cheaper than its rivals an explanation must be, to be named."""
DECISIVE_FOR_AN_INSTRUMENT = 4.0
"""More, since its readings are then corrected, and the evidence for the rivals goes with that."""
UNDENIABLE = 0.75
"""Of the action limit. A larger change gets the likeliest explanation, however close the next."""
_POOR_FIT = 18.0
"""Chi-square. The true explanation is then probably one that does not show yet."""
_CLEAR = 3.0
"""Deviations."""
_MOST_AT_ONCE = 3
_RECENT = 2 * DAY
_SUDDEN = 14.0
"""Days. A deposit that grows for longer needs its own cleaning, though all assets have one."""


def attribute(group: GroupView, asset: str) -> None:
    """Each change point alters the evidence for the others, so they are added one at a time."""
    life, space = group.lives[asset], group.evaluators[asset].space
    recurring = np.zeros(len(space.rows), bool)
    recurring[group.state.histories[asset].cycles.recurring] = True
    for _ in range(_MOST_AT_ONCE):
        found = detection.changes(life.estimator, space, life.earliest, recurring)
        if life.estimator.filter.time < life.weighed_at + DAY // 2:
            found = [change for change in found if not change.ramp]
        if not any(_decide(group, asset, change) for change in found):
            life.weighed_at = life.estimator.filter.time if found else life.weighed_at
            return


def _decide(group: GroupView, asset: str, change: Change) -> bool:
    indicators, row = group.evaluators[asset].indicators, change.row
    shifts = _shifts(group, asset, change)
    shift = shifts[asset]
    # Its evidence may be borrowed from another indicator with the same noise.
    if not shift.size[row] / change.size > 0.5:
        return False
    gains = -indicators.badness(shift.size) / shift.deviation * indicators.cleanable * shift.rows
    if not change.ramp and gains.max() > _CLEAR and gains[row] <= 0:
        # What else a cleaning changes is judged once the cleaning is in.
        change = replace(change, row=(row := int(gains.argmax())))
    learning = group.lives[asset].estimate is None
    ranked = Evidence(group.evaluators, shifts, ramp=change.ramp).explanations(
        asset, row, _known(group, shifts)
    )
    ranked = [found for found in ranked if not (learning and isinstance(found.subject, int))]
    cleaning = not change.ramp and gains[row] > 0 and maintenance.is_cleaning(group, asset, shift)
    if cleaning and shift.after_stop:
        ranked = [
            replace(each, cost=each.cost - TELLING * (each.subject == "improvement"))
            for each in ranked
        ]
        ranked.sort(key=lambda each: each.cost)
    undeniable = abs(shift.size[row]) >= UNDENIABLE * indicators.limit[row]
    if not ranked:
        if undeniable:
            _free(group, asset, shift, change, _one(len(indicators), row), "unknown")
        return bool(undeniable)

    best, *rivals = ranked
    margin = DECISIVE_FOR_AN_INSTRUMENT if isinstance(best.subject, int) else DECISIVE
    rivals = [rival for rival in rivals if rival.cost < best.cost + margin]
    if (rivals or best.cost > _POOR_FIT) and not undeniable:
        return False
    group.lives[asset].not_before(_one(len(indicators), row), change.time + 1)
    if isinstance(best.subject, int):
        columns = [rival.subject for rival in rivals if isinstance(rival.subject, int)]
        suspects.accuse(group, best.subject, best.size, columns, shifts, change)
    elif isinstance(best.subject, Cause):
        _blame(group, asset, shifts, change, best.subject)
    elif change.ramp or not maintenance.recognise(group, asset, shift):
        gained = (
            shift.rows
            & ~indicators.balances
            & (indicators.badness(shift.size) < -2 * shift.deviation)
        )
        _free(group, asset, shift, change, gained | _one(len(indicators), row), None)
    return True


def _shifts(group: GroupView, asset: str, change: Change) -> dict[str, Shift]:
    """Of the assets that were running at the onset and still are. A baseline is judged alone."""
    own = group.lives[asset]
    found = {
        name: detection.shift(life.estimator, group.observer(name), change.time, ramp=change.ramp)
        for name, life in group.lives.items()
        if name == asset
        or (
            own.estimate
            and life.estimate
            and life.estimator.filter.time > own.estimator.filter.time - _RECENT
        )
    }
    return {name: shift for name, shift in found.items() if shift and shift.rows.any()}


def _known(group: GroupView, shifts: Mapping[str, Shift]) -> Known:
    known = set()
    for asset, shift in shifts.items():
        indicators = group.evaluators[asset].indicators
        for row in np.flatnonzero(indicators.badness(shift.faults) > indicators.least / 2).tolist():
            known.add((asset, indicators[row].name))
            if cause := indicators.cause_of(row, shift.faults[row]):
                known.add((asset, cause.name))
    return Known(known, {suspect.column: suspect.error for suspect in group.state.suspects})


def _blame(
    group: GroupView, asset: str, shifts: Mapping[str, Shift], change: Change, cause: Cause
) -> None:
    """What all assets on one feed show at once is their water, and what one shows is its own."""
    indicators, own = group.evaluators[asset].indicators, shifts[asset]
    name = indicators[change.row].name
    alike = {}
    for peer in group.peers(asset):
        row, shift = group.evaluators[peer].indicators.position.get(name), shifts.get(peer)
        if row is not None and shift and shift.rows[row]:
            share = shift.size[row] / own.size[change.row]
            alike[peer] = 0.5 < share < 2 and abs(shift.size[row]) > 2 * shift.deviation[row]
    slow_deposit = cause.is_deposit and change.ramp and own.days > _SUDDEN
    shared = bool(alike) and all(alike.values()) and not slow_deposit
    for member in [asset, *alike] if shared else [asset]:
        indicators, shift = group.evaluators[member].indicators, shifts[member]
        moved = np.abs(shift.size) > 2 * shift.deviation
        signs = indicators.among(cause.moves)
        if not change.ramp:
            signs &= moved | indicators.wholes
        trigger = indicators.among([name])
        effects = (
            indicators.among(cause.may_move) & (moved | (indicators.cleanable & cause.is_deposit))
        ) | trigger
        _free(group, member, shift, change, signs | effects, None)
        named = signs & (moved | trigger | indicators.wholes)
        if change.ramp:
            # While another deposit grows, this one must outgrow its side effect to count.
            life = group.lives[member]
            others = (
                life.estimator.filter.active & indicators.cleanable & ~signs & life.having("own")
            )
            named = signs & ~(indicators.with_deposits & indicators.cleanable & others.any())
        group.lives[member].attribute(named, "shared" if shared else "own")


def _free(
    group: GroupView, asset: str, shift: Shift, change: Change, rows: Mask, origin: Origin | None
) -> None:
    """Let those faults follow the change, and the wholes that they are parts of."""
    life, space = group.lives[asset], group.evaluators[asset].space
    rows = (rows | (space.indicators.parts & rows).any(axis=1)) & ~space.indicators.given
    if change.ramp:
        point = ChangePoint(
            shift.time, "ramp", rows, np.hypot(shift.size, shift.deviation) / shift.days
        )
    else:
        point = ChangePoint(shift.time, "step", rows, shift.size)
    life.estimator.change(space, point)
    life.changed_at = np.where(rows, life.estimator.filter.time, life.changed_at)
    if origin:
        life.attribute(rows, origin)


def _one(count: int, row: int) -> Mask:
    one: Mask = np.arange(count) == row
    return one
