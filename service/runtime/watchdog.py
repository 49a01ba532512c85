"""The alarms that only a wall clock can raise: silence, and trouble in the service itself."""

from collections.abc import Iterator

from alarms.alarm import PLANT
from service.runtime.health import REMEDIES, Trouble, troubles
from service.runtime.parts import Parts
from twin.frame import HOUR, MINUTE, SECOND

NO_DATA, ROWS_LEFT_OUT = "no_data", "rows_left_out"
_REMEDIES = REMEDIES | {
    NO_DATA: "Check the gateway, its network and its topics, or enter the missing readings.",
    ROWS_LEFT_OUT: "Check the asset's tags and units. Its page shows the values that arrive.",
}
_PASSING = ("broker_down", "store_down")
"""A restart of the server causes these, so they must last for an interval to be an alarm."""

_CRITICAL = ("spool_full", "disk_full", "disk_error", "duplicate_client_id")

_Key = tuple[str, str]
"""A cause and an asset."""


def _indicator(cause: str) -> str:
    return "readings" if cause in (NO_DATA, ROWS_LEFT_OUT) else "service"


def _spelt(duration: int) -> str:
    unit, name = next(
        pair for pair in ((HOUR, "h"), (MINUTE, "min"), (0, "s")) if duration >= 2 * pair[0]
    )
    return f"{duration / (unit or SECOND):.0f} {name}"


class Watchdog:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._silence = parts.runner.silence
        self._since: dict[_Key, int] = {}

    def check(self) -> None:
        book, now = self._parts.ledger.alarms, self._parts.ledger.now()
        self._parts.disk.check(now)
        raised = {
            (alarm.finding.cause, alarm.finding.asset): alarm.finding.raised_at
            for alarm in book.own()
            if alarm.finding.cause in _REMEDIES
        }
        silent = {asset: since for (cause, asset), since in raised.items() if cause == NO_DATA}
        unused = {asset for cause, asset in raised if cause == ROWS_LEFT_OUT}
        each = *troubles(self._parts), *self._silent(silent), *self._left_out(unused)
        found = {(trouble.cause, trouble.asset): trouble for trouble in each}
        self._since = {key: self._since.get(key, now) for key in found}
        with self._parts.ledger.transaction():
            for key, (cause, evidence, asset) in found.items():
                delay = self._parts.runner.interval if cause in _PASSING else 0
                if key not in raised and now - self._since[key] >= delay:
                    book.raise_own(
                        cause,
                        evidence,
                        _REMEDIES[cause],
                        asset=asset,
                        indicator=_indicator(cause),
                        severity="critical" if cause in _CRITICAL else "warning",
                    )
            for cause, asset in raised.keys() - found.keys():
                book.clear_own(cause, asset=asset, indicator=_indicator(cause))

    def _left_out(self, active: set[str]) -> Iterator[Trouble]:
        """An alarm is active until a row is used, even across a restart."""
        runner = self._parts.runner
        for name, group in runner.group_of.items():
            left_out = group.left_out[name]
            if name in active:
                holds = left_out.now is not None or not left_out.has_used_more
            else:
                holds = bool(left_out.now and left_out.now.is_alarm)
                holds &= group.is_present(runner.clock()) and not runner.silence.is_silent(name)
            if holds:
                yield Trouble(ROWS_LEFT_OUT, runner.status(name).summary, name)

    def _silent(self, raised: dict[str, int]) -> Iterator[Trouble]:
        """An alarm is active until something is heard, even across a restart."""
        silence, reporting_intervals = self._silence, self._silence.reporting_intervals
        heard = {
            name: reporting.advanced_at or 0 for name, reporting in reporting_intervals.items()
        }
        heard[PLANT] = max(heard.values(), default=0)
        still = [name for name, since in raised.items() if heard.get(name, since + 1) <= since]
        if PLANT in raised and PLANT not in still:
            # The others may be a little slower to come back.
            silence.begin_again(heard[PLANT])
        overdue = [] if PLANT in still else silence.overdue()
        # A worker with only some of the assets cannot speak for the plant.
        whole = len(reporting_intervals) == len(self._parts.site.plant.assets)
        if overdue and not still and whole and silence.all_quiet():
            overdue = [PLANT]
        for name in dict.fromkeys([*still, *overdue]):
            yield Trouble(NO_DATA, self._evidence(name), name)

    def _evidence(self, name: str) -> str:
        reporting_intervals = [
            h for n, h in self._silence.reporting_intervals.items() if name in (n, PLANT)
        ]
        last = max((reporting.last or 0 for reporting in reporting_intervals), default=0)
        usual = min(
            (reporting.usual for reporting in reporting_intervals if reporting.usual), default=0
        )
        source = name or "any asset"
        if not last:
            return f"No reading has ever come from {source}."
        when = self._parts.site.plant.display.minute(last)
        since = f"Nothing new has come from {source} since the reading of {when}."
        return f"{since} Readings usually come every {_spelt(usual)}." if usual else since
