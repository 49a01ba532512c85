"""The default store: one SQLite file."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import orjson

from ingest.sqlite import Database
from ingest.stores import blocks, journal, summaries
from ingest.stores.blocks import Series
from ingest.stores.journal import Change, Position
from ingest.stores.store import Record, Rejection, Store, StoreUnavailable, wall_clock
from twin.frame import Frame

_VERSION = 1
_JOURNAL = """
CREATE TABLE journal (
    id INTEGER PRIMARY KEY AUTOINCREMENT, written INTEGER NOT NULL, changes TEXT NOT NULL
);
CREATE TABLE identity (name TEXT NOT NULL);
INSERT INTO identity VALUES (hex(randomblob(8)))
"""


class SqliteStore(Store):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self._database = Database(path, f"{blocks.SCHEMA};{_JOURNAL}", _VERSION)

    def close(self) -> None:
        self._database.close()

    def span(self, measurement: str, assets: Iterable[str]) -> dict[str, tuple[int, int]]:
        with self._transaction() as db:
            spans = {a: series.span() for a, series in _series(db, measurement, assets).items()}
        return {asset: span for asset, span in spans.items() if span}

    def write_records(self, measurement: str, records: Iterable[Record]) -> list[Rejection]:
        """Grafana does not read this file, so there is nothing to keep."""
        del measurement, records
        return []

    def drop_records(self, measurement: str, before: int) -> None:
        """It keeps none."""

    @contextmanager
    def _transaction(self, *, writing: bool = False) -> Iterator[sqlite3.Connection]:
        try:
            with self._database.writing() if writing else self._database.reading() as db:
                yield db
        except sqlite3.Error as error:
            raise StoreUnavailable(f"{self._database.path}: {error}") from error

    def _write(
        self, measurement: str, frames: Mapping[str, Frame], changes: list[Change]
    ) -> list[Rejection]:
        with self._transaction(writing=True) as db:
            db.executemany(
                "INSERT OR IGNORE INTO series (measurement, asset) VALUES (?, ?)",
                [(measurement, asset) for asset in frames],
            )
            for asset, series in _series(db, measurement, frames).items():
                series.write(frames[asset])
            _note(db, changes)
        return []

    def _read(
        self,
        measurement: str,
        assets: list[str],
        start: int,
        end: int,
        names: Sequence[str] | None,
        limit: int | None,
    ) -> dict[str, Frame]:
        frames = {}
        with self._transaction() as db:
            for asset, series in _series(db, measurement, assets).items():
                pieces, rows = [], 0
                for piece in series.pieces(start, end, names):
                    pieces.append(piece)
                    rows += len(piece)
                    if limit is not None and rows >= limit:
                        break
                frames[asset] = Frame.merge(pieces).rows(slice(limit))
        return frames

    def _summarise(
        self,
        measurement: str,
        assets: list[str],
        start: int,
        end: int,
        names: Sequence[str] | None,
        width: int,
    ) -> dict[str, Frame]:
        with self._transaction() as db:
            return {
                asset: summaries.summarise(series.pieces(start, end, names), width)
                for asset, series in _series(db, measurement, assets).items()
            }

    def _delete(
        self,
        measurement: str,
        assets: list[str],
        start: int,
        end: int,
        changes: list[Change],
    ) -> None:
        with self._transaction(writing=True) as db:
            for series in _series(db, measurement, assets).values():
                series.delete(start, end)
            _note(db, changes)

    def _journal(self, after: Position | None, since: int) -> tuple[list[Change] | None, Position]:
        with self._transaction() as db:
            [name] = db.execute("SELECT name FROM identity").fetchone()
            [end] = db.execute("SELECT coalesce(max(seq), 0) FROM sqlite_sequence").fetchone()
            # A position past the end is from before this file was restored from a backup.
            if after is None or after.get(name, end + 1) > end:
                return None, {name: end}
            entries = db.execute("SELECT changes FROM journal WHERE id > ?", (after[name],))
            return journal.decode(entry for [entry] in entries), {name: end}

    def _prune_journal(self, before: int) -> None:
        with self._transaction(writing=True) as db:
            db.execute("DELETE FROM journal WHERE written < ?", (before,))


def _series(db: sqlite3.Connection, measurement: str, assets: Iterable[str]) -> dict[str, Series]:
    query = (
        "SELECT asset, id FROM series "
        "WHERE measurement = ? AND asset IN (SELECT value FROM json_each(?))"
    )
    values = measurement, orjson.dumps(list(assets)).decode()
    return {asset: Series(db, key) for asset, key in db.execute(query, values)}


def _note(db: sqlite3.Connection, changes: list[Change]) -> None:
    for entry in journal.encode(changes):
        db.execute("INSERT INTO journal (written, changes) VALUES (?, ?)", (wall_clock(), entry))
