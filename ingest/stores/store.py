"""What every store does, and the part of it that does not depend on the database."""

import time
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
import orjson

from ingest.stores import summaries
from ingest.stores.journal import Change, Position, Source
from ingest.stores.summaries import LEVELS, Trend, ceiling, floor
from twin.frame import DAY, HOUR, Frame

READINGS = "readings"
TWIN = "twin"

EARLIEST, LATEST = -9 * 10**12, 9 * 10**12
"""The years 1684 and 2255, between which InfluxDB's nanoseconds can count."""

_JOURNAL_KEPT = 8 * DAY
_CLOCK_TOLERANCE = DAY
"""By how much the clocks of the machines that share a store may disagree."""
_CURSOR_VALID = _JOURNAL_KEPT - _CLOCK_TOLERANCE


class StoreUnavailable(Exception):  # noqa: N818
    """The database cannot be used just now. Whatever was asked may safely be asked again."""


class Record(NamedTuple):
    """A note for Grafana. A later one with the same time and tags overwrites its fields."""

    time: int
    tags: Mapping[str, str]
    fields: Mapping[str, str | float | bool]


class Rejection(NamedTuple):
    """A row that the database would not take."""

    time: int
    reason: str

    def __str__(self) -> str:
        return self.reason


def wall_clock() -> int:
    return time.time_ns() // 1_000_000


def _rolled(measurement: str, width: int) -> str:
    return f"{measurement}_{width // HOUR}h"


def _tidy(frame: Frame) -> Frame:
    """The frame without its non-numbers, and without the rows and columns that hold no other."""
    values = np.array(list(frame.columns.values()), np.float64, ndmin=2)
    finite = np.isfinite(values)
    if not finite.any():
        return Frame()
    if finite.all():
        return frame
    values[~finite] = np.nan
    rows = finite.any(axis=0)
    columns = {name: values[i, rows] for i, name in enumerate(frame.columns) if finite[i].any()}
    return Frame(frame.times[rows], columns)


def _tidied(frames: Mapping[str, Frame]) -> dict[str, Frame]:
    return {asset: tidy for asset, frame in frames.items() if len(tidy := _tidy(frame))}


class Store(ABC):
    """One plant's series, by measurement and asset.

    A stretch of time runs from ``start`` up to but not including ``end``, and ``None`` leaves a
    side open. Any thread may call any method, and any may raise ``StoreUnavailable``.
    """

    def __init__(self) -> None:
        self._open_hours: dict[tuple[str, str], int] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def write(
        self, measurement: str, frames: Mapping[str, Frame], source: Source = "live"
    ) -> list[Rejection]:
        """Store each value over any of the same name and time; NaN leaves what is there.

        Returns the rows that the database refused. The others are stored.
        """
        frames = _tidied(frames)
        changes = [
            Change(measurement, asset, int(frame.times[0]), int(frame.times[-1]), source)
            for asset, frame in frames.items()
        ]
        return self._write(measurement, frames, changes) if frames else []

    def read(
        self,
        measurement: str,
        assets: Iterable[str],
        start: int | None = None,
        end: int | None = None,
        names: Sequence[str] | None = None,
        limit: int | None = None,
    ) -> dict[str, Frame]:
        """A frame for every asset asked for, of no more than its first ``limit`` rows."""
        assets = list(assets)
        nothing = limit == 0 or (names is not None and not names)
        found = {} if nothing else self._read(measurement, assets, *_ends(start, end), names, limit)
        return {asset: found.get(asset, Frame()) for asset in assets}

    def delete(
        self, measurement: str, assets: Iterable[str], start: int | None, end: int | None
    ) -> None:
        start, end = _ends(start, end)
        assets = list(assets)
        changes = [Change(measurement, asset, start, end - 1, "delete") for asset in assets]
        self._delete(measurement, assets, start, end, changes)

    def erase(self, measurement: str, asset: str, time: int, names: Collection[str]) -> None:
        """Take some values out of one row. To the twin that is as if the row had come late."""
        row = self.read(measurement, [asset], time, time + 1)[asset]
        kept = {name: column for name, column in row.columns.items() if name not in names}
        if len(kept) < len(row.columns):
            sources: tuple[Source, ...] = "delete", "import"
            changes = [Change(measurement, asset, time, time, source) for source in sources]
            self._delete(measurement, [asset], time, time + 1, changes)
            self.write(measurement, {asset: Frame(row.times, kept)}, "import")

    def prune_journal(self) -> None:
        self._prune_journal(wall_clock() - _JOURNAL_KEPT)

    def changes(self, assets: Iterable[str], cursor: str | None) -> tuple[list[Change], str]:
        """What any process has written or deleted since the call that returned this cursor.

        A change is listed only once it can be read, and may be listed twice but is never missed.
        With no cursor, or one older than the journal, all there is counts as imported.
        """
        wanted, now = set(assets), wall_clock()
        issued, position = orjson.loads(cursor) if cursor else (EARLIEST, None)
        if now - issued >= _CURSOR_VALID:
            issued, position = now, None
        entries, reached = self._journal(position, min(issued, now) - _CLOCK_TOLERANCE)
        if entries is None:
            entries = [
                Change(measurement, asset, first, last, "import")
                for measurement in (READINGS, TWIN)
                for asset, (first, last) in self.span(measurement, wanted).items()
            ]
        changes = [change for change in entries if change.asset in wanted]
        return changes, orjson.dumps([now, reached]).decode()

    def trend(
        self,
        measurement: str,
        asset: str,
        names: Sequence[str],
        start: int,
        end: int,
        buckets: int = 1500,
    ) -> Trend:
        """About so many whole buckets that cover a stretch, as fast for a year as for a day."""
        start, end = _ends(start, end)
        width = summaries.bucket_width(end - start, buckets)
        start, end = floor(start, width), ceiling(end, width)
        summary = Frame()
        if levels := [level for level in LEVELS if width % level == 0]:
            columns = summaries.columns_for(names)
            summary = self.read(_rolled(measurement, levels[-1]), [asset], start, end, columns)[
                asset
            ]
            # The newest stored bucket may still be filling, so the readings take over there.
            start = int(summary.times[-1]) if len(summary) else start
        if names:
            fresh = self._summarise(
                measurement, [asset], start, end, names, (levels or [width])[-1]
            )
            summary = Frame.merge([summary.between(None, start), *fresh.values()])
        return summaries.as_trend(summaries.coarsen(summary, width), names, width)

    def roll_up(self, changes: Iterable[Change]) -> None:
        """Bring the summaries behind long trends up to date. One process does it for an asset."""
        changes = list(changes)
        try:
            for measurement in {change.measurement for change in changes}:
                self._roll_up(measurement, [c for c in changes if c.measurement == measurement])
        except BaseException:
            self._open_hours.clear()
            raise

    def _roll_up(self, measurement: str, changes: list[Change]) -> None:
        for _, asset, first, last, _ in (c for c in changes if c.source == "delete"):
            start, end = floor(first, LEVELS[-1]), ceiling(last + 1, LEVELS[-1])
            for width in LEVELS:
                self._delete(_rolled(measurement, width), [asset], start, end, [])
            self._open_hours.pop((measurement, asset), None)
            self._roll(measurement, [asset], start, end)

        written = [change for change in changes if change.source != "delete"]
        unknown = {c.asset for c in written if (measurement, c.asset) not in self._open_hours}
        for asset, (_, hour) in self.span(_rolled(measurement, HOUR), unknown).items():
            self._open_hours[measurement, asset] = hour

        stretches = defaultdict(list)
        for _, asset, first, last, _ in written:
            first, last = floor(first, HOUR), floor(last, HOUR)
            newest = self._open_hours.get((measurement, asset), EARLIEST)
            # An asset's newest hour is rolled up when it opens, and again when the next one does.
            if not first == last == newest:
                stretches[min(first, newest), last + HOUR].append(asset)
                self._open_hours[measurement, asset] = max(last, newest)
        for (start, end), assets in stretches.items():
            self._roll(measurement, assets, start, end)

    def _roll(self, measurement: str, assets: list[str], start: int, end: int) -> None:
        fine, coarse = LEVELS
        # Months at a time for one asset and an hour for hundreds, to bound memory and time.
        page = max(1, 2000 // len(assets)) * fine
        while start < end:
            if end - start > page:
                following = self.read(measurement, assets, start, end, limit=1).values()
                times = [int(frame.times[0]) for frame in following if len(frame)]
                if not times:
                    return
                start = floor(min(times), fine)
            stop = min(start + page, end)
            hours = self._summarise(measurement, assets, start, stop, None, fine)
            self._write(_rolled(measurement, fine), _tidied(hours), [])
            around = floor(start, coarse), ceiling(stop, coarse)
            hours = self.read(_rolled(measurement, fine), hours, *around)
            coarser = {asset: summaries.coarsen(frame, coarse) for asset, frame in hours.items()}
            self._write(_rolled(measurement, coarse), _tidied(coarser), [])
            start = stop

    @abstractmethod
    def span(self, measurement: str, assets: Iterable[str]) -> dict[str, tuple[int, int]]:
        """The times of the first and last row, for each of these assets that has any."""

    @abstractmethod
    def write_records(self, measurement: str, records: Iterable[Record]) -> list[Rejection]:
        """Keep notes with text, such as alarms, where Grafana can show them.

        Returns those that the database refused. The others are stored.
        """

    @abstractmethod
    def drop_records(self, measurement: str, before: int) -> None:
        """Delete the older notes, where the database can."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _write(
        self, measurement: str, frames: Mapping[str, Frame], changes: list[Change]
    ) -> list[Rejection]:
        """Store the frames, and no sooner add the changes to the journal."""

    @abstractmethod
    def _read(
        self,
        measurement: str,
        assets: list[str],
        start: int,
        end: int,
        names: Sequence[str] | None,
        limit: int | None,
    ) -> dict[str, Frame]: ...

    @abstractmethod
    def _summarise(
        self,
        measurement: str,
        assets: list[str],
        start: int,
        end: int,
        names: Sequence[str] | None,
        width: int,
    ) -> dict[str, Frame]: ...

    @abstractmethod
    def _delete(
        self,
        measurement: str,
        assets: list[str],
        start: int,
        end: int,
        changes: list[Change],
    ) -> None: ...

    @abstractmethod
    def _journal(self, after: Position | None, since: int) -> tuple[list[Change] | None, Position]:
        """The entries after a position, or ``None`` if it is not this journal's; and the end.

        No entry that is yet to be read was written before ``since``.
        """

    @abstractmethod
    def _prune_journal(self, before: int) -> None: ...


def _ends(start: int | None, end: int | None) -> tuple[int, int]:
    start, end = EARLIEST if start is None else start, LATEST if end is None else end
    return int(min(max(start, EARLIEST), LATEST)), int(min(max(end, EARLIEST), LATEST))
