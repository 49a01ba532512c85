"""The alarms that only a wall clock can raise: silence, and trouble in the service itself."""

from collections.abc import Iterator

from alarms.alarm import PLANT
from service.runtime.health import REMEDIES, Trouble, troubles
from service.runtime.parts import Parts
from twin.frame import HOUR, MINUTE, SECOND, iso

NO_DATA = "no_data"
_REMEDIES = REMEDIES | {NO_DATA: "Check the gateway, its network, and the topics that it sends to."}
_PASSING = ("broker_down", "store_down")
"""A restart of the server causes these, so they must last for an interval to be an alarm."""

_CRITICAL = ("spool_full", "disk_full", "disk_error", "duplicate_client_id")

_Key = tuple[str, str]
"""A cause and an asset."""


def _indicator(cause: str) -> str:
    return "readings" if cause == NO_DATA else "service"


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
        standing = {
            (alarm.finding.cause, alarm.finding.asset): alarm.finding.raised_at
            for alarm in book.present()
            if alarm.source == "service" and alarm.life.active and alarm.finding.cause in _REMEDIES
        }
        silent = {asset: since for (cause, asset), since in standing.items() if cause == NO_DATA}
        found = {(t.cause, t.asset): t for t in (*troubles(self._parts), *self._silent(silent))}
        self._since = {key: self._since.get(key, now) for key in found}
        with self._parts.ledger.transaction():
            for key, (cause, evidence, asset) in found.items():
                delay = self._parts.runner.interval if cause in _PASSING else 0
                if key not in standing and now - self._since[key] >= delay:
                    book.raise_own(
                        cause,
                        evidence,
                        _REMEDIES[cause],
                        asset=asset,
                        indicator=_indicator(cause),
                        severity="critical" if cause in _CRITICAL else "warning",
                    )
            for cause, asset in standing.keys() - found.keys():
                book.clear_own(cause, asset=asset, indicator=_indicator(cause))

    def _silent(self, standing: dict[str, int]) -> Iterator[Trouble]:
        """An alarm stands until something is heard, even across a restart."""
        silence, reporting_intervals = self._silence, self._silence.reporting_intervals
        heard = {name: reporting.heard_at or 0 for name, reporting in reporting_intervals.items()}
        heard[PLANT] = max(heard.values(), default=0)
        still = [name for name, since in standing.items() if heard.get(name, since + 1) <= since]
        if PLANT in standing and PLANT not in still:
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
        return (
            f"Nothing has come from {name or 'any asset'} since the reading of "
            f"{iso(last - last % SECOND)}. Readings usually come every {_spelt(usual)}."
        )
