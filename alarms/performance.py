"""How the alarm system itself performs, by the measures of ISA-18.2."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from alarms.alarm import Alarm
from alarms.records import Record
from twin.frame import DAY, HOUR, MINUTE, iso

FLOOD_WINDOW = 10 * MINUTE
FLOOD_BEGINS = 10
"""A flood begins with more alarms than this in one window."""
FLOOD_ENDS = 5
"""It ends with the first window that has fewer than this."""
LONG_LASTING = DAY
CHATTER_COUNT = 3
CHATTER_WINDOW = 6 * HOUR
"""The usual three in a minute cannot happen here, where a limit has a delay of ten minutes."""
_MOST_FREQUENT = 10


def performance(alarms: Iterable[Alarm], start: int, end: int) -> Record:
    """Measure the alarms raised from ``start`` up to ``end``, and those still active then.

    An alarm that is suppressed or out of service loads nobody, and is not counted.
    """
    shown = [a for a in alarms if not (a.life.suppressed or a.life.out_of_service)]
    shown.sort(key=lambda alarm: alarm.finding.raised_at)
    raised = [alarm for alarm in shown if start <= alarm.finding.raised_at < end]
    windows = Counter(alarm.finding.raised_at // FLOOD_WINDOW for alarm in raised)
    repeats = defaultdict(list)
    for finding in (alarm.finding for alarm in raised):
        repeats[finding.asset, finding.indicator, finding.cause].append(finding.raised_at)
    ranked = [
        ({"asset": asset, "indicator": indicator, "cause": cause, "alarms": len(times)}, times)
        for (asset, indicator, cause), times in sorted(repeats.items(), key=lambda r: -len(r[1]))
    ]
    return {
        "start": iso(start),
        "end": iso(end),
        "alarms": len(raised),
        "wrong": sum(alarm.life.wrong for alarm in raised),
        "per_day": len(raised) * DAY / max(end - start, 1),
        "most_in_10_minutes": max(windows.values(), default=0),
        "floods": _floods(windows),
        "standing": [alarm.record() for alarm in shown if _lasts_long(alarm, end)],
        "chattering": [row for row, times in ranked if _chatters(times)],
        "most_frequent": [row for row, _ in ranked[:_MOST_FREQUENT]],
    }


def _floods(windows: Counter[int]) -> list[Record]:
    floods, last = [], -1
    for first in sorted(windows):
        if first > last and windows[first] > FLOOD_BEGINS:
            last = first + 1
            while windows[last] >= FLOOD_ENDS:
                last += 1
            floods.append(
                {
                    "start": iso(first * FLOOD_WINDOW),
                    "end": iso(last * FLOOD_WINDOW),
                    "alarms": sum(windows[window] for window in range(first, last)),
                }
            )
    return floods


def _lasts_long(alarm: Alarm, end: int) -> bool:
    raised, cleared = alarm.finding.raised_at, alarm.cleared_at
    return end - raised > LONG_LASTING and (cleared is None or cleared > end)


def _chatters(times: Sequence[int]) -> bool:
    later = times[CHATTER_COUNT - 1 :]
    return any(last - first <= CHATTER_WINDOW for first, last in zip(times, later, strict=False))
