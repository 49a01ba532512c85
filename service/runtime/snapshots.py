"""Where the twin had got to: each group's saved states, and the service's bookmarks."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from ingest.sqlite import Database
from ingest.stores.store import EARLIEST, LATEST
from twin.frame import HOUR

_SCHEMA = """
CREATE TABLE snapshots (
    assets TEXT NOT NULL, watermark INTEGER NOT NULL, attended INTEGER, twin BLOB NOT NULL,
    UNIQUE (assets, watermark)
);
CREATE TABLE bookmarks (name TEXT PRIMARY KEY, value BLOB NOT NULL)
"""
_FINEST = 3 * HOUR


class Snapshot(NamedTuple):
    assets: str
    """The key of the group."""
    watermark: int
    attended: int | None
    """Up to when the group had been followed live, and not merely replayed."""
    twin: bytes


def thinned(watermarks: Sequence[int]) -> set[int]:
    """Which of some rising times to keep: the newest, and one or two for each doubling of age.

    A rewind then recomputes a small multiple of what it must, and ten years need about twenty.
    """
    kept: dict[tuple[int, int], int] = {}
    for watermark in watermarks:
        # The slots nest, and each keeps its oldest, so what stays now is what will be wanted later.
        width = _FINEST << max(((watermarks[-1] - watermark) // _FINEST).bit_length() - 1, 0)
        kept.setdefault((width, watermark // width), watermark)
    return {*kept.values(), *watermarks[-1:]}


class Snapshots(Database):
    def __init__(self, path: Path) -> None:
        super().__init__(path, _SCHEMA, version=1)

    def save(self, snapshots: Iterable[Snapshot]) -> None:
        with self.writing() as db:
            for snapshot in snapshots:
                db.execute("REPLACE INTO snapshots VALUES (?, ?, ?, ?)", snapshot)
                query = "SELECT watermark FROM snapshots WHERE assets = ? ORDER BY watermark"
                held = [watermark for (watermark,) in db.execute(query, (snapshot.assets,))]
                db.executemany(
                    "DELETE FROM snapshots WHERE assets = ? AND watermark = ?",
                    [(snapshot.assets, watermark) for watermark in set(held) - thinned(held)],
                )

    def newest_first(self, assets: str, before: int = LATEST) -> Iterator[Snapshot]:
        query = "SELECT * FROM snapshots WHERE assets = ? AND watermark < ? ORDER BY watermark DESC"
        while True:
            with self.reading() as db:
                row = db.execute(f"{query} LIMIT 1", (assets, before)).fetchone()
            if row is None:
                return
            yield (snapshot := Snapshot(*row))
            before = snapshot.watermark

    def begin_with(self, snapshot: Snapshot) -> None:
        """Make this a group's oldest, which thinning never takes."""
        with self.writing() as db:
            db.execute("DELETE FROM snapshots WHERE assets = ? AND watermark <= ?", snapshot[:2])
            db.execute("INSERT INTO snapshots VALUES (?, ?, ?, ?)", snapshot)

    def groups(self) -> dict[str, list[str]]:
        """The key of each group that has a snapshot, and its assets."""
        with self.reading() as db:
            keys = db.execute("SELECT DISTINCT assets FROM snapshots").fetchall()
        return {key: orjson.loads(key) for (key,) in keys}

    def assets(self) -> list[str]:
        return [name for names in self.groups().values() for name in names]

    def discard(self, since: Iterable[tuple[str, int]]) -> None:
        """For each of some groups, delete those from a time on."""
        with self.writing() as db:
            db.executemany("DELETE FROM snapshots WHERE assets = ? AND watermark >= ?", since)

    def keep_only(self, groups: Collection[str]) -> None:
        """Forget the groups that are no longer run, since nobody follows their late data."""
        self.discard([(key, EARLIEST) for key in self.groups() if key not in groups])

    def bookmark(self, name: str) -> Any:
        with self.reading() as db:
            row = db.execute("SELECT value FROM bookmarks WHERE name = ?", (name,)).fetchone()
        return orjson.loads(row[0]) if row else None

    def mark(self, name: str, value: object) -> None:
        with self.writing() as db:
            db.execute("REPLACE INTO bookmarks VALUES (?, ?)", (name, orjson.dumps(value)))
