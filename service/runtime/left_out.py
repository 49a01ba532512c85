"""Which assets send readings that the twin cannot use, and so are not watched at all."""

from collections import Counter
from typing import NamedTuple

from twin.frame import DAY, HOUR
from twin.verdicts import Status

_LEAST_ROWS = 3
_WAITING = "waiting for a later reading"
_STOPPED = "not running"
_NO_FAULT = ("before any calibration", "no indicator has its signals")
"""Such rows are as good as any, and the status says why they are not judged."""
_PASSING = ("starting up", "not steady")


class AllLeftOut(NamedTuple):
    reason: str
    """The most frequent."""
    rows: int
    since: int | None
    """The time of the last row that was used; ``None`` if none ever was."""
    is_alarm: bool


class LeftOut:
    """Follows the counts in one asset's statuses. Times are the data's."""

    def __init__(self) -> None:
        self.now: AllLeftOut | None = None
        self.has_used_more = False
        """Whether a row has been used since the first status."""
        self._used = 0
        self._unused_then = Counter[str]()
        self._since: int | None = None

    def follow(self, status: Status, *, sensor_finding: bool) -> None:
        """With a finding on a sensor, the twin may be judging such rows by a substitute."""
        if status.time is None:
            return
        unused = Counter(
            {why: n for why, n in status.left_out.items() if why not in (_WAITING, *_NO_FAULT)}
        )
        used = status.rows - status.left_out.get(_WAITING, 0) - unused.total()
        if used:  # It is known to run at times, so a stop is a stop.
            used += unused.pop(_STOPPED, 0)
        if self._since is not None:
            self.has_used_more |= used > self._used
        if self._since is None or used != self._used or status.time < self._since:
            self._used, self._since = used, status.time
            self._unused_then = unused if used else Counter()
        since, lasted = unused - self._unused_then, status.time - self._since
        self.now = None
        if since.total() >= _LEAST_ROWS and not (used and sensor_finding):
            [(reason, _)] = since.most_common(1)
            if lasted >= (DAY if reason in _PASSING else HOUR if used else 0):
                is_alarm = lasted >= DAY and reason != _STOPPED and not sensor_finding
                self.now = AllLeftOut(
                    reason, since.total(), self._since if used else None, is_alarm
                )
