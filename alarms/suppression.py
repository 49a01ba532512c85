"""Suppression by design: of several alarms with one cause, only the first is annunciated."""

from collections import defaultdict
from collections.abc import Iterable

from alarms.alarm import PLANT, Alarm
from alarms.lifecycle import RANK
from twin.frame import MINUTE

TOGETHER = 30 * MINUTE
"""Signals that fall silent within this time of each other are taken to share a gateway."""

GRACE = 15 * MINUTE
"""How long an alarm goes on explaining others after its end, since they end a little later."""

# What each of the service's plant-wide alarms brings about, the most basic first.
_CONSEQUENCES = {
    "disk_full": ("disk_error", "store_down", "stale_twin", "spool_full", "broker_down", "no_data"),
    "disk_error": ("stale_twin", "spool_full", "broker_down", "no_data"),
    "store_down": ("stale_twin", "spool_full"),
    "spool_full": ("no_data",),
    "duplicate_client_id": ("broker_down", "no_data"),
    "broker_down": ("no_data",),
    "no_data": ("no_data",),
}


def explanations(alarms: Iterable[Alarm]) -> dict[int, int]:
    """For each alarm that another accounts for, the id of the alarm that speaks for it."""
    explained: dict[int, int] = {}
    earlier: defaultdict[tuple[str, str | None], list[Alarm]] = defaultdict(list)
    for alarm in sorted(alarms, key=_precedence):
        cause, sensor = alarm.finding.cause, alarm.finding.sensor
        kin = earlier[cause, None if cause == "no_data" else sensor]
        first = next((a for a in earlier[PLANT, None] + kin if _explains(a, alarm)), None)
        if first is not None:
            explained[alarm.id] = explained.get(first.id, first.id)
        if alarm.finding.asset == PLANT:
            earlier[PLANT, None].append(alarm)
        elif first is None and (sensor or cause == "no_data"):
            kin.append(alarm)
    return explained


def _precedence(alarm: Alarm) -> tuple[int, ...]:
    """The broadest leads; then one that has already called, so that nobody is called anew."""
    finding, basic = alarm.finding, list(_CONSEQUENCES)
    broad = finding.asset == PLANT and finding.cause in basic
    depth = basic.index(finding.cause) if broad else len(basic)
    return depth, alarm.life.calls == 0, alarm.source == "twin", finding.raised_at, alarm.id


def _explains(first: Alarm, second: Alarm) -> bool:
    one, other = first.finding, second.finding
    if not first.life.active and second.explained_by != first.id:
        return False
    if one.asset == PLANT:
        return other.cause in _CONSEQUENCES.get(one.cause, ())
    if one.sensor is not None and one.sensor == other.sensor:
        shared = one.asset != other.asset
        return shared and RANK[first.life.worst] >= RANK[second.life.worst]
    whole_asset = first.source == "service" and one.asset == other.asset
    return whole_asset or abs(one.raised_at - other.raised_at) <= TOGETHER
