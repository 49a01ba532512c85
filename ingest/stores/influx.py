"""The store that Grafana reads and that several machines can share."""

import secrets
import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

import numpy as np

from ingest.stores import journal
from ingest.stores.influx_api import InfluxApi, Table, TooManyFiles, identifier, literal
from ingest.stores.journal import Change, Position
from ingest.stores.lines import frame_lines, record_line, series_key, tag_value
from ingest.stores.store import (
    EARLIEST,
    LATEST,
    Record,
    Rejection,
    Store,
    StoreUnavailable,
    wall_clock,
)
from ingest.stores.summaries import STATISTICS, floor
from twin.frame import Frame

_JOURNAL = "journal_v1"
_LINES_IN_A_REQUEST = 5000
_BYTES_IN_A_REQUEST = 2**20  # it may run over by one run of lines
_ASSETS_IN_A_QUERY = 50


class InfluxStore(Store):
    """InfluxDB has no transactions and its clients' clocks differ, so the journal has one series
    for each writer, whose times only rise, and a reader keeps its place in each."""

    def __init__(self, api: InfluxApi, plant: str) -> None:
        super().__init__()
        self._api = api
        self._plant = plant
        self._journal_key = self._key(_JOURNAL, {"writer": secrets.token_hex(6)})
        self._journal_lock = threading.Lock()
        self._journal_time = 0

    def close(self) -> None:
        self._api.close()

    def span(self, measurement: str, assets: Iterable[str]) -> dict[str, tuple[int, int]]:
        assets = list(assets)
        firsts = self._select("*", measurement, assets, EARLIEST, LATEST, limit=1)
        lasts = self._select(
            "*", measurement, list(firsts), EARLIEST, LATEST, limit=1, backwards=True
        )
        return {
            asset: (int(firsts[asset].times[0]), int(lasts[asset].times[-1])) for asset in lasts
        }

    def write_records(self, measurement: str, records: Iterable[Record]) -> list[Rejection]:
        lines = (record_line(self._key(measurement, r.tags), r.fields, r.time) for r in records)
        return self._send(lines)

    def drop_records(self, measurement: str, before: int) -> None:
        where = self._where(None) + _between(EARLIEST, before)
        self._api.delete(f"DELETE FROM {identifier(measurement)} WHERE {where}")

    def _key(self, measurement: str, tags: Mapping[str, str]) -> str:
        return series_key(measurement, {**tags, "plant": self._plant})

    def _send(self, runs: Iterable[bytes]) -> list[Rejection]:
        refused, body = [], bytearray()
        for run in runs:
            body += run
            if len(body) >= _BYTES_IN_A_REQUEST:
                refused += self._api.write(bytes(body))
                body.clear()
        return refused + (self._api.write(bytes(body)) if body else [])

    def _write(
        self, measurement: str, frames: Mapping[str, Frame], changes: list[Change]
    ) -> list[Rejection]:
        refused = self._send(
            run
            for asset, frame in frames.items()
            for run in frame_lines(
                self._key(measurement, {"asset": asset}), frame, _LINES_IN_A_REQUEST
            )
        )
        self._note(changes)
        return refused

    def _note(self, changes: list[Change]) -> None:
        with self._journal_lock:
            # A request for each entry, since the lines of one need not become visible in order.
            for entry in journal.encode(changes):
                self._journal_time = max(self._journal_time + 1, wall_clock())
                line = record_line(self._journal_key, {"changes": entry}, self._journal_time)
                if refused := self._api.write(line):
                    raise StoreUnavailable(f"InfluxDB refused a journal entry: {refused[0]}")

    def _where(self, assets: list[str] | None) -> str:
        plant = f"plant = {literal(tag_value(self._plant))}"
        if assets is None:
            return plant
        any_of = " OR ".join(f"asset = {literal(tag_value(asset))}" for asset in assets)
        return f"{plant} AND ({any_of})"

    def _in_parts(
        self,
        statement: Callable[[str], str],
        start: int,
        end: int,
        *,
        width: int = 1,
        backwards: bool = False,
    ) -> Iterator[Iterator[Table]]:
        """The answers to a statement over a stretch of time, in as few parts as the server allows.

        InfluxDB 3 Core refuses a query that touches too many files, and only it knows how many a
        stretch has. So a refused stretch is halved, at a multiple of ``width``. ``statement``
        takes the condition on time, and is called only when the next part is wanted.
        """
        stretches = [(start, end)]
        while stretches:
            start, end = stretches.pop()
            tables = self._api.query(statement(_between(start, end)))
            try:
                first = list(islice(tables, 1))
            except TooManyFiles:
                middle = max(floor((start + end) // 2, width), floor(start, width) + width)
                if middle >= end:
                    raise
                halves = [(middle, end), (start, middle)]
                stretches += reversed(halves) if backwards else halves
            else:
                yield chain(first, tables)

    def _select(
        self,
        what: str,
        measurement: str,
        assets: list[str],
        start: int,
        end: int,
        *,
        width: int | None = None,
        limit: int | None = None,
        backwards: bool = False,
    ) -> dict[str, Frame]:
        """Each asset's rows, or its buckets of a ``width``. It may get more than ``limit``."""
        named = {tag_value(asset): asset for asset in assets}
        then = " GROUP BY plant, asset" + (f", time({width:d}ms) fill(none)" if width else "")
        then += " ORDER BY time DESC" * backwards + (f" LIMIT {limit:d}" if limit else "")
        parts, rows = defaultdict(list), Counter[str]()
        wanted: list[str] = []

        def statement(when: str) -> str:
            where = self._where(wanted)
            return f"SELECT {what} FROM {identifier(measurement)} WHERE {where}{when}{then}"

        for wanted in _groups(assets):
            answers = self._in_parts(statement, start, end, width=width or 1, backwards=backwards)
            for tables in answers:
                for table in tables:
                    asset = named[table["tags"]["asset"]]
                    parts[asset].append(_frame(table))
                    rows[asset] += len(table["values"])
                wanted[:] = [asset for asset in wanted if not limit or rows[asset] < limit]
                if not wanted:
                    break
        return {asset: Frame.merge(frames) for asset, frames in parts.items()}

    def _read(
        self,
        measurement: str,
        assets: list[str],
        start: int,
        end: int,
        names: Sequence[str] | None,
        limit: int | None,
    ) -> dict[str, Frame]:
        what = "*" if names is None else ", ".join(map(identifier, dict.fromkeys(names)))
        found = self._select(what, measurement, assets, start, end, limit=limit)
        return {asset: frame.rows(slice(limit)) for asset, frame in found.items()}

    def _summarise(
        self,
        measurement: str,
        assets: list[str],
        start: int,
        end: int,
        names: Sequence[str] | None,
        width: int,
    ) -> dict[str, Frame]:
        if names is None:
            what = [f"{statistic}(*)" for statistic in STATISTICS]
        else:
            what = [
                f"{statistic}({identifier(name)}) AS {identifier(f'{statistic}_{name}')}"
                for name in dict.fromkeys(names)
                for statistic in STATISTICS
            ]
        return self._select(", ".join(what), measurement, assets, start, end, width=width)

    def _delete(
        self,
        measurement: str,
        assets: list[str] | None,
        start: int,
        end: int,
        changes: list[Change],
    ) -> None:
        for where in map(self._where, [None] if assets is None else _groups(assets)):
            statement = f"DELETE FROM {identifier(measurement)} WHERE {where}{_between(start, end)}"
            self._api.delete(statement)
        self._note(changes)

    def _journal(self, after: Position | None, since: int) -> tuple[list[Change] | None, Position]:
        source = f'FROM "{_JOURNAL}" WHERE {self._where(None)}'
        newest = f"SELECT last(changes) {source}"
        parts = self._in_parts(lambda when: f"{newest}{when} GROUP BY writer", since, LATEST)
        ends = {t["tags"]["writer"]: t["values"][0][0] for t in chain.from_iterable(parts)}

        def entries(writer: str, first: int, last: int) -> Iterator[str]:
            own = f"SELECT changes {source} AND writer = {literal(writer)}"
            for tables in self._in_parts(lambda when: own + when, first, last + 1):
                yield from (entry for table in tables for _, entry in table["values"])

        if after is None:
            return None, ends
        # A position whose entries are all unknown here is from another database.
        is_known = not after or not after.keys().isdisjoint(ends)
        if not (is_known or any(list(entries(w, place, place)) for w, place in after.items())):
            return None, ends
        new = (
            entries(writer, first, end)
            for writer, end in ends.items()
            if end >= (first := max(after.get(writer, 0) + 1, since))
        )
        return journal.decode(chain.from_iterable(new)), ends or after

    def _prune_journal(self, before: int) -> None:
        self._delete(_JOURNAL, None, 0, before, [])


def _groups(assets: list[str]) -> list[list[str]]:
    return [
        assets[at : at + _ASSETS_IN_A_QUERY] for at in range(0, len(assets), _ASSETS_IN_A_QUERY)
    ]


def _frame(table: Table) -> Frame:
    times, *columns = np.array(table["values"], np.float64).T.copy()
    pairs = zip(table["columns"][1:], columns, strict=True)
    filled = {name: column for name, column in pairs if not np.isnan(column).all()}
    return Frame(times.astype(np.int64), filled)


def _between(start: int, end: int) -> str:
    return f" AND time >= {start * 10**6:d} AND time < {end * 10**6:d}"
