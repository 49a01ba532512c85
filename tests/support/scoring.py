"""Compare what a twin said of a simulated life with what was planted in it."""

from dataclasses import dataclass, field

from twin.frame import DAY

_NO_FAULT = ("ageing", "feed_water", "no_data")
_NEAR = 3 * DAY


@dataclass
class Score:
    warnings: list = field(default_factory=list)
    """For each fault that was named in time, the days before its deadline."""
    missed: list = field(default_factory=list)
    """Faults that were named late or never."""
    false: list = field(default_factory=list)
    """Alarms with no such fault behind them, and second alarms for one fault."""
    cleanings: int = 0
    missed_cleanings: list = field(default_factory=list)
    imagined_cleanings: list = field(default_factory=list)


def score(life, twin):
    result = Score()
    alarms = [alarm for alarm in twin.findings if alarm.cause not in _NO_FAULT]
    for fault in life.planted:
        own = (a for a in alarms if a.cause == fault.cause)
        first = next((a for a in own if fault.onset <= a.raised_at <= fault.end), None)
        if first:
            alarms.remove(first)
        if first and first.raised_at <= fault.deadline:
            result.warnings.append((fault.deadline - first.raised_at) / DAY)
        elif fault.deadline < life.readings.times[-1]:
            result.missed.append(fault)
    result.false = alarms
    listed = [cleaning.time for cleaning in twin.status(life.asset.name).cleanings]
    result.cleanings = len(life.cleanings)
    result.missed_cleanings = _without_match(life.cleanings, listed)
    result.imagined_cleanings = _without_match(listed, life.cleanings)
    return result


def _without_match(times, others):
    return [time for time in times if all(abs(time - other) > _NEAR for other in others)]
