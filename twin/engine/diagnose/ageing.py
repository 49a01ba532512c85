"""The clean level over an asset's life: its rate, its end, and one notice past a limit."""

import numpy as np

from twin.engine.diagnose import wording
from twin.engine.diagnose.group_view import GroupView
from twin.engine.estimate import forecast
from twin.engine.estimate.drift import DEVIATIONS
from twin.engine.estimate.forecast import Trend
from twin.engine.estimate.kalman import YEAR
from twin.frame import DAY, Floats
from twin.spec.kind import Cause
from twin.verdicts import AgeingStatus, Finding

AGEING = Cause(
    "ageing",
    "Normal ageing, not a fault: even when clean, it is past the action limit",
    moves={},
    action=None,
    remedy="Nothing needs repair, and no cleaning will bring this back. Budget for new parts.",
)
RAPID_AGEING = Cause(
    "rapid_ageing",
    "The clean level falls much faster than makers allow",
    moves={},
    action="inspect",
    remedy="Have a part examined, and check the cleaning method and the pretreatment.",
)
_RAPID = 3.0
"""Times the allowed rate, on top of the action limit."""
_RATE_AFTER = YEAR / 2
_HORIZON = 15 * YEAR
_CLEARS_BELOW = 0.5


def _aged(group: GroupView, asset: str) -> tuple[Floats, float]:
    """The clean levels' change since the parts were new, and their age in days."""
    life, estimate = group.lives[asset], group.estimate(asset)
    change = group.evaluators[asset].indicators.changes(estimate.clean - life.as_new)
    return change, (estimate.time - life.began) / DAY


def status(group: GroupView, asset: str, row: int) -> AgeingStatus | None:
    """The rate is the mean over the whole life, so it includes what cleanings leave."""
    indicators, estimate = group.evaluators[asset].indicators, group.estimate(asset)
    indicator, (changes, days) = indicators[row], _aged(group, asset)
    if not (indicator.ageing or indicators.cleanable[row]):
        return None
    change, scale = float(changes[row]), indicator.change_quantity.scale
    if days < _RATE_AFTER:
        return AgeingStatus(change / scale, None, None)
    variance, end = float(estimate.clean_deviation[row]) ** 2, None
    if indicator.ageing and indicator.ageing.end_of_life and change**2 > 4 * variance:
        trend = Trend(
            estimate.time, change, change / days, variance, variance / days**2, variance / days
        )
        end = forecast.reach(trend, indicator.worse * indicator.ageing.end_of_life, _HORIZON)
    return AgeingStatus(change / scale, change / scale / days * YEAR, end)


def follow_up(group: GroupView, asset: str) -> None:
    indicators, estimate = group.evaluators[asset].indicators, group.estimate(asset)
    if group.state.histories[asset].cycles.unsettled or not indicators.ages.any():
        return
    changes, days = _aged(group, asset)
    watched = indicators.ages & np.isfinite(estimate.change)
    loss = np.where(watched, indicators.badness(changes), 0)
    sure = (loss - DEVIATIONS / 2 * estimate.clean_deviation) / indicators.limit
    rapid = watched & (
        sure > 1 + _RAPID * indicators.allowed_ageing * days / YEAR / indicators.limit
    )
    row, cause = (
        (int((sure * rapid).argmax()), RAPID_AGEING)
        if rapid.any()
        else (int(sure.argmax()), AGEING)
    )

    active = group.state.ageing.get(asset)
    over = watched.any() and (loss / indicators.limit).max() < _CLEARS_BELOW
    if active and (over or (cause is RAPID_AGEING and active.cause != cause.name)):
        close(group, asset)
        active = None
    if active or sure[row] > 1:
        display, aged = group.evaluators[asset].asset.display, status(group, asset, row)
        evidence = wording.ageing(display, indicators[row], float(changes[row]), aged)
        if active is None:
            active = Finding(
                asset, indicators[row].name, cause.name, group.time, evidence, cause.remedy
            )
            group.state.ageing[asset] = active
            group.state.findings.append(active)
        active.latest = evidence


def close(group: GroupView, asset: str) -> None:
    if finding := group.state.ageing.pop(asset, None):
        finding.cleared_at = group.time
