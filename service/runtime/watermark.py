"""How closely the twin follows a group's readings, and when it goes back for late ones.

The engine takes each moment once, so a reading for a moment that it has passed costs a rewind. The
twin therefore takes only what has lain in the store for a while. That wait is by the wall clock,
so it ends whether or not more data comes, and however old the data is.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections import deque
from heapq import nlargest

from ingest.stores.store import EARLIEST
from twin.frame import HOUR, MINUTE

LONGEST_LAG = HOUR
"""Readings that come later than this are a backfill, and are not waited for."""
_MARGIN = 1.25
_DELAYS_REMEMBERED = 2 * HOUR
_REWINDS, _REWIND_WINDOW = 3, 15 * MINUTE


class WatermarkPolicy:
    """``now`` is by the wall clock; ``first``, ``last`` and the horizon are the data's times."""

    def __init__(self, interval: int, least_lag: int) -> None:
        self._interval = interval
        self._least_lag = self.lag = least_lag
        """``lag`` is how long readings now lie before they are taken: enough for the slowest."""
        # Both rise: the newest time in the store, and when it was first seen there.
        self._newest, self._seen_at = array("q", [EARLIEST]), array("q", [EARLIEST])
        self._delays: dict[int, int] = {}
        self._horizon = EARLIEST
        self._late_at = EARLIEST
        self._late_since: int | None = None
        self._rewinds = deque([EARLIEST] * _REWINDS, _REWINDS)

    def found(self, last: int) -> None:
        """Note what was in the store at the start, which need not be waited for."""
        self._newest[0] = max(self._newest[0], last)

    def arrived(self, now: int, first: int, last: int, *, live: bool) -> None:
        overtaken = bisect_left(self._newest, first)
        if live and overtaken < len(self._newest):
            delay, cycle = now - self._seen_at[overtaken], now - now % self._interval
            if 0 < delay <= LONGEST_LAG:
                self._delays[cycle] = max(delay, self._delays.get(cycle, 0))
        if last > self._newest[-1]:
            self._newest.append(last)
            self._seen_at.append(max(now, self._seen_at[-1]))
        expired = bisect_right(self._seen_at, now - 2 * LONGEST_LAG) - 1
        del self._newest[:expired], self._seen_at[:expired]

    def horizon(self, now: int) -> int:
        """The last time that the twin may take. A clock that is ahead must not drag it along."""
        while self._delays and (oldest := next(iter(self._delays))) < now - _DELAYS_REMEMBERED:
            del self._delays[oldest]
        # A delay that happened only once is not waited for.
        usual_delay = nlargest(2, [0, 0, *self._delays.values()])[1]
        self.lag = self._least_lag + round(usual_delay * _MARGIN)
        settled = self._newest[max(bisect_right(self._seen_at, now - self.lag) - 1, 0)]
        self._horizon = max(self._horizon, min(settled, now))
        return self._horizon

    def missed(self, now: int) -> None:
        """Note that readings came for a time that the twin has passed."""
        self._late_at, self._late_since = now, self._late_since or now

    def grant_rewind(self, now: int) -> bool:
        """Late data that keeps coming gets only a few rewinds, and one more once it stops."""
        quiet, waited = now - self._late_at, now - (self._late_since or now)
        if now - self._rewinds[0] < _REWIND_WINDOW:
            granted = quiet >= 2 * self._interval
        else:
            granted = quiet >= self._least_lag or waited >= self._interval
        if granted:
            self._rewinds.append(now)
            self._late_since = None
        return granted
