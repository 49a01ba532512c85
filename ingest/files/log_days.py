"""A log's dates and times of day, which stand in two columns, as moments.

A log writes a date once a day or on every row, and its day often runs from morning to morning.
"""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files import arrays
from ingest.files.clocks import Style, read_clock, style_of
from ingest.files.stamps import plain, read_stamp
from ingest.files.states import state_of
from ingest.files.times import Moments, from_iso
from twin.frame import DAY, HOUR, Floats, Mask

_SUMMARY = re.compile(
    r"\b(?:(?:sub)?totale?s?|sum|somme|suma|averages?|avg|mean|moy(?:enne)?|promedio|media|cumul"
    r"|(?:min|max)(?:i|imum|imo)?)\b"
)
_NOON = 12 * HOUR


@dataclass
class LogDays:
    """Reads one pair of columns, batch after batch."""

    wide: bool
    """Each row is of another time, as it is not in a table with a row for each tag."""
    past_midnight: int = 0
    """How many rows were placed on the day after the date that they stand under."""
    _style: Style | None = None
    _newest_first: bool | None = None
    _orderly: bool = False
    _date: float = np.nan
    """The last that was written."""
    _last: tuple[float, float, float, float] = (np.nan, np.nan, np.nan, 0)
    """Of the last row with a time: its date, that date's first time, its own, and days passed."""

    def read(self, dates: pa.Array, days: Floats, clocks: pa.Array) -> Moments:
        """``days`` holds the start of the day for each of the ``dates`` that can be read."""
        clock, local = self._clocks(clocks)
        dated = ~np.isnan(days)
        days = self._carried(dates, days, dated)
        times = days + clock
        if (rows := ~np.isnan(times) & local).any():
            times[rows] = self._in_sequence(days[rows], clock[rows], dated[rows])
        if (unread := dated & np.isnan(clock)).any():
            texts, which = arrays.distinct(clocks)
            # A whole day may be struck through with "OFF", from the time's column on.
            unread &= np.array([not text.strip() or bool(state_of(text)) for text in texts])[which]
            times[unread] = days[unread]
        return Moments(times, local)

    def _clocks(self, cells: pa.Array) -> Moments:
        whole = pc.binary_join_element_wise(arrays.text("1970-01-01"), cells, arrays.text(" "))
        if ":" in cells[0].as_py() and (quick := from_iso(whole)):
            return quick
        texts, which = arrays.distinct(cells)
        style = self._style = self._style or style_of(texts)
        clocks = np.array([read_clock(text, style) for text in texts], np.float64)
        stamps = map(read_stamp, texts)
        offsets = np.array([stamp and stamp.offset for stamp in stamps], np.float64)
        return Moments((clocks - np.nan_to_num(offsets))[which], np.isnan(offsets)[which])

    def _carried(self, dates: pa.Array, days: Floats, dated: Mask) -> Floats:
        """A cell with no digit, such as a ditto mark or a weekday, continues the date above."""
        if dated.all():
            self._date = days[-1]
            return days
        texts, which = arrays.distinct(dates)
        written = np.array([any(map(str.isdigit, text)) for text in texts])[which]
        summary = np.array([bool(_SUMMARY.search(plain(text[:80]))) for text in texts])[which]
        above = np.append(self._date, days[written])[np.cumsum(written)]
        self._date = above[-1]
        return np.where(summary & ~dated, np.nan, above)

    def _in_sequence(self, days: Floats, clocks: Floats, dated: Mask) -> Floats:
        """Each row's time. Where the times under one date go back past midnight, a day is added."""
        last_day, last_first, last_clock, passed = self._last
        begins = days != np.append(last_day, days[:-1])
        # A day that begins with 24:00 and goes on began at midnight.
        clocks = np.where(begins & ~np.append(begins[1:], True) & (clocks == DAY), 0, clocks)
        before = np.append(last_clock, clocks[:-1])
        run = np.cumsum(begins)
        first = np.append(last_first, clocks[begins])[run]
        back = ~begins & (clocks < before)
        overnight = back & (before - clocks >= _NOON)
        if self._newest_first is None:
            steps, rising = int((~begins).sum()), np.sign(np.diff(days)).sum() > 0
            self._newest_first = not rising and back.sum() > max(1, steps / 2)
            self._orderly = self.wide and (back & ~overnight).sum() <= steps / 10
        if self._newest_first or (dated.all() and not passed and not overnight.any()):
            self._last = days[-1], first[-1], clocks[-1], 0
            return days + clocks

        # Without AM and PM, 2:00 after 12:00 is no proof of another day.
        early = back & (clocks < first) & (before >= _NOON + HOUR)
        crosses = np.where(dated, overnight & early & self._orderly, overnight | early)
        # One wrong time must not move the rest of its day.
        resumes = np.append(False, (crosses & early)[:-1] & (clocks[1:] > before[:-1])) & ~begins
        total = passed + np.cumsum(crosses.astype(int) - resumes)
        later = total - np.append(0, total[begins])[run]
        self._last = days[-1], first[-1], clocks[-1], later[-1]
        later = np.where(dated, (later > 0) & (clocks <= first), later)
        self.past_midnight += int((later > 0).sum())
        since = later * DAY + clocks
        in_order = (since > first) if self.wide else (since >= first)
        return np.where(dated | begins | in_order, days + since, np.nan)


def out_of_sequence(days: Floats) -> Mask:
    """The rows of a date that is weeks away from those on both sides, in a log that is in order.

    >>> np.flatnonzero(out_of_sequence(np.array([*range(9), 374, *range(10, 25)]) * DAY)).tolist()
    [9]
    """
    known = np.flatnonzero(~np.isnan(days))
    begins = np.diff(days[known], prepend=np.nan) != 0
    steps = np.diff(days[known][begins]) / DAY
    odd = np.zeros(len(days), bool)
    if len(steps) > 2 and abs(np.sign(steps).mean()) > 0.8:
        away = (np.abs(steps[:-1]) > 25) & (np.abs(steps[:-1] + steps[1:]) <= 7)
        odd[known] = np.concatenate([[False], away, [False]])[np.cumsum(begins) - 1]
    return odd
