"""Named columns on one time axis: the shape in which series travel between the packages."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Times = NDArray[np.int64]
"""Milliseconds since 1970-01-01 UTC, like every time in the project."""

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def to_datetime(time: int) -> datetime:
    return _EPOCH + timedelta(milliseconds=int(time))


def from_datetime(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(milliseconds=1)


def iso(time: int) -> str:
    """Spell a time in ISO 8601, in UTC.

    >>> iso(1_735_689_600_000)
    '2025-01-01T00:00:00Z'
    """
    precision = "milliseconds" if time % SECOND else "seconds"
    return to_datetime(time).isoformat(timespec=precision).replace("+00:00", "Z")


@dataclass(frozen=True, eq=False)
class Frame:
    """Columns on strictly rising times. NaN means that there is no value at that time."""

    times: Times = field(default_factory=lambda: np.empty(0, np.int64))
    columns: dict[str, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.times)

    def rows(self, which: slice | Mask | Times) -> Frame:
        return Frame(self.times[which], {n: column[which] for n, column in self.columns.items()})

    def between(self, start: int | None, end: int | None) -> Frame:
        """The rows with ``start <= time < end``; ``None`` leaves that side open."""
        first = None if start is None else int(np.searchsorted(self.times, start))
        last = None if end is None else int(np.searchsorted(self.times, end))
        return self.rows(slice(first, last))

    @staticmethod
    def ordered(times: Times, columns: dict[str, Floats]) -> Frame:
        """Sort rows by time. Where a time repeats, each column keeps its last value there.

        That is what a store does with a repeated write, so a file and a broker agree.
        """
        if (np.diff(times) > 0).all():
            return Frame(times, columns)
        unique, row = np.unique(times, return_inverse=True)
        merged = {}
        for name, column in columns.items():
            present = ~np.isnan(column)
            merged[name] = np.full(len(unique), np.nan)
            merged[name][row[present]] = column[present]
        return Frame(unique, merged)

    @staticmethod
    def merge(frames: Iterable[Frame]) -> Frame:
        """Join frames, whatever their times and columns; a later frame's value wins."""
        parts = [frame for frame in frames if len(frame)]
        if len(parts) < 2:
            return parts[0] if parts else Frame()
        times = np.concatenate([part.times for part in parts])
        if (np.diff(times) > 0).all():
            names = dict.fromkeys(name for part in parts for name in part.columns)
            return Frame(times, {n: np.concatenate([p.column(n) for p in parts]) for n in names})
        times = np.sort(times)
        times = times[np.append(True, np.diff(times) > 0)]
        columns: dict[str, Floats] = {}
        for part in parts:
            rows = np.searchsorted(times, part.times)
            has_every_row = np.array_equal(part.times, times)
            for name, column in part.columns.items():
                if name not in columns and has_every_row:
                    columns[name] = column.astype(np.float64)
                    continue
                if name not in columns:
                    columns[name] = np.full(len(times), np.nan)
                present = ~np.isnan(column)
                columns[name][rows[present]] = column[present]
        return Frame(times, columns)

    def column(self, name: str) -> Floats:
        """The column of that name, or all NaN if there is none."""
        found = self.columns.get(name)
        return np.full(len(self), np.nan) if found is None else found
