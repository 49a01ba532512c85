"""Which assets have fallen silent, each by its own habit."""

from collections import deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ingest.stores import Change
from twin.asset import Asset
from twin.frame import DAY, MINUTE

MISSED = 3
"""An asset is silent when this many of its usual deliveries have not come."""
AT_LEAST = 5 * MINUTE
ON_CHANGE_AT_LEAST = DAY
_SLOWEST = 2 * DAY
"""A delivery that covers more than this, or is older, is a replay and shows no habit."""
_REMEMBERED = 12


@dataclass
class ReportingInterval:
    least: int
    last: int | None = None
    """The time of its newest reading."""
    heard_at: int | None = None
    """By the wall clock, since the service started."""
    usual: int | None = None
    """How far a delivery moves its time on. That also fits a gateway that sends in batches."""
    _advances: deque[int] = field(default_factory=lambda: deque(maxlen=_REMEMBERED))

    @property
    def patience(self) -> int | None:
        return None if self.usual is None else max(self.least, MISSED * self.usual)

    def heard(self, now: int, first: int, last: int) -> None:
        advance = last - (first if self.last is None else self.last)
        self.heard_at = now
        if 0 < advance <= _SLOWEST and now - last <= _SLOWEST:
            self._advances.append(advance)
        # The longest may have been an outage, and the shortest the rest of one delivery.
        if len(self._advances) > 2:
            self.usual = sorted(self._advances)[-2]


class Silence:
    def __init__(self, assets: Collection[Asset], usual: Mapping[str, int]) -> None:
        self.reporting_intervals = {
            a.name: ReportingInterval(_least(a), usual=usual.get(a.name)) for a in assets
        }
        self._since = self._looked = 0

    def looked(self, now: int, changes: Collection[Change]) -> None:
        if now - self._looked > AT_LEAST / 2:
            # While nobody could look, readings may have been waiting in the spool.
            self.begin_again(now)
        for change in changes:
            reporting = self.reporting_intervals[change.asset]
            if change.source == "live":
                reporting.heard(now, change.first, change.last)
            reporting.last = max(change.last, reporting.last or change.last)
        self._looked = now

    def begin_again(self, now: int) -> None:
        self._since = now

    def quiet(self, name: str) -> int:
        """For how long an asset is known to have sent nothing."""
        return self._looked - max(self._since, self.reporting_intervals[name].heard_at or 0)

    def is_silent(self, name: str) -> bool:
        """Unlike ``overdue``, this is known at once after a restart, and is no cause for alarm."""
        reporting = self.reporting_intervals[name]
        since = reporting.heard_at or reporting.last
        return bool(reporting.patience and since and self._looked - since > reporting.patience)

    def overdue(self) -> list[str]:
        return [
            n
            for n, h in self.reporting_intervals.items()
            if h.patience and self.quiet(n) > h.patience
        ]

    def all_quiet(self) -> bool:
        """Whether several assets report, and each has missed at least one delivery."""
        missed = [
            self.quiet(n) > 1.5 * h.usual for n, h in self.reporting_intervals.items() if h.usual
        ]
        return len(missed) > 1 and all(missed)

    def usual(self) -> dict[str, int]:
        return {
            name: reporting.usual
            for name, reporting in self.reporting_intervals.items()
            if reporting.usual
        }


def _least(asset: Asset) -> int:
    on_change = all(sensor.on_change for sensor in asset.sensors.values() if sensor.tag)
    return ON_CHANGE_AT_LEAST if on_change else AT_LEAST
