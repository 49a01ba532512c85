"""Which assets have fallen silent, each by its own reporting interval."""

from collections import deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from ingest.stores import READINGS, Change, Store
from twin.asset import Asset
from twin.frame import DAY, HOUR, MINUTE

MISSED = 3
"""An asset is silent when this many of its usual deliveries have not come."""
AT_LEAST = 5 * MINUTE
ON_CHANGE_AT_LEAST = DAY
FIRST_WAIT = 90 * MINUTE
"""Until its deliveries are known, an alarm allows for a gateway that sends once an hour."""
_SLOWEST = 2 * DAY
"""A delivery that covers more than this, or is older, is a replay and shows no interval."""
_REMEMBERED = 12
_WINDOWS, _MOST_ROWS = (20 * MINUTE, 6 * HOUR, 4 * DAY, 60 * DAY), 2000


@dataclass
class ReportingInterval:
    """``last`` is by the data's time, and the names that end in ``_at`` by the wall clock."""

    least: int
    has_tags: bool = True
    """One that only reads the signals of a linked asset is never silent itself."""
    usual: int | None = None
    """How far a live delivery moves its time on. That also fits a gateway that sends in batches."""
    spacing: int | None = None
    """Of its newest stored readings, which stands in until ``usual`` is known."""
    last: int | None = None
    """The time of its newest reading."""
    heard_at: int | None = None
    """When any live reading came, since the service started."""
    advanced_at: int | None = None
    """When a newer reading came. A gateway that repeats an old one is as good as silent."""
    advanced_by: str | None = None
    """``live``, ``replay`` or ``import``."""
    _advances: deque[int] = field(default_factory=lambda: deque(maxlen=_REMEMBERED))

    @property
    def patience(self) -> int:
        if self.last is None:
            return max(self.least, FIRST_WAIT)
        interval = self.usual or max([self.spacing or 0, *self._advances])
        return max(self.least, MISSED * interval if interval else _SLOWEST)

    def arrived(self, now: int, change: Change) -> None:
        live, recent = change.source == "live", now - change.last <= _SLOWEST
        advance = change.last - (change.first if self.last is None else self.last)
        # The first delivery may have been stored before the service first looked.
        first = self.last is None or (live and recent and self.heard_at is None)
        if first or advance > 0 or (live and (self.last or 0) > now):
            self.advanced_at = now
            self.advanced_by = "replay" if live and not recent else change.source
            self.spacing = None
        self.last = max(change.last, self.last or change.last)
        if live:
            self.heard_at = now
            if 0 < advance <= _SLOWEST and recent:
                self._advances.append(advance)
            # The longest may have been an outage, and the shortest the rest of one delivery.
            if len(self._advances) > 2:
                self.usual = sorted(self._advances)[-2]

    def is_silent(self, now: int) -> bool:
        """Unlike ``Silence.overdue``, this is known from the start, and is no cause for alarm."""
        if self.last is None:
            return self.has_tags
        if self.advanced_at is None or self.advanced_by == "import":
            return now - self.last > self.patience
        return now - self.advanced_at > (
            AT_LEAST if self.advanced_by == "replay" else self.patience
        )


class Silence:
    def __init__(self, assets: Collection[Asset], usual: Mapping[str, int]) -> None:
        self.reporting_intervals = {
            a.name: ReportingInterval(_least(a), bool(_tagged(a)), usual.get(a.name))
            for a in assets
        }
        self._since = self._looked = 0

    def looked(self, now: int, changes: Collection[Change]) -> None:
        if now - self._looked > AT_LEAST / 2:
            # While nobody could look, readings may have been waiting in the spool.
            self.begin_again(now)
        for change in changes:
            self.reporting_intervals[change.asset].arrived(now, change)
        self._looked = now

    def measure_spacing(self, store: Store) -> None:
        """For each asset that may be overdue, and whose deliveries are not known."""
        for name, reporting in self.reporting_intervals.items():
            if reporting.usual or reporting.last is None or reporting.spacing is not None:
                continue
            if self._looked - reporting.last > AT_LEAST and reporting.advanced_by != "replay":
                reporting.spacing = _spacing(store, name, reporting.last)

    def begin_again(self, now: int) -> None:
        self._since = now

    def quiet(self, name: str) -> int:
        """For how long an asset is known to have sent nothing new."""
        return self._looked - max(self._since, self.reporting_intervals[name].advanced_at or 0)

    def is_silent(self, name: str) -> bool:
        return self.reporting_intervals[name].is_silent(self._looked)

    def overdue(self) -> list[str]:
        """Those whose silence is an alarm. The end of a replay or an import is none."""
        return [
            name
            for name, reporting in self.reporting_intervals.items()
            if reporting.has_tags and self.quiet(name) > reporting.patience
            if reporting.usual
            or (
                reporting.advanced_by in (None, "live")
                and self._looked - (reporting.last or 0) > FIRST_WAIT
            )
        ]

    def all_quiet(self) -> bool:
        """Whether there are several assets, and each has missed at least one delivery."""
        missed = [
            self.quiet(name) > 1.5 * reporting.usual if reporting.usual else self.is_silent(name)
            for name, reporting in self.reporting_intervals.items()
            if reporting.has_tags
        ]
        return len(missed) > 1 and all(missed)

    def usual(self) -> dict[str, int]:
        return {
            name: reporting.usual
            for name, reporting in self.reporting_intervals.items()
            if reporting.usual
        }


def _spacing(store: Store, name: str, last: int) -> int:
    """The longest pause among an asset's newest readings, or 0 if it has only one."""
    for window in _WINDOWS:
        times = store.read(READINGS, [name], last - window, last + 1, limit=_MOST_ROWS)[name].times
        # Tags that are sent one by one make a burst of rows, which says nothing of the pauses.
        if len(times) == _MOST_ROWS or (len(times) and last - times[0] >= window / 2):
            break
    return int(np.diff(times).max(initial=0))


def _tagged(asset: Asset) -> list[bool]:
    """For each signal that has a tag, whether it is sent only when it changes."""
    return [sensor.on_change for sensor in asset.sensors.values() if sensor.tag]


def _least(asset: Asset) -> int:
    return ON_CHANGE_AT_LEAST if all(_tagged(asset)) else AT_LEAST
