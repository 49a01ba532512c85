"""Bounds the ledger, by moving its oldest finished rows into compressed files of JSON lines."""

import gzip
import os
from pathlib import Path
from typing import Any

import orjson

from alarms.alarm import PLANT
from alarms.ledger.database import SERVICE, Database
from alarms.ledger.memos import Memos

ALARMS_KEPT = 2000
"""Ended alarms of each asset: so many of the twin's, and as many of the service's own."""
AUDIT_KEPT = 100_000
NOTIFICATIONS_KEPT = 10_000
_EXCESS = 1.1
"""Rows are moved once there are this many times too many, so that the files are few."""
_ROWS_IN_A_FILE = 20_000
_EDGE = "archived"

# One that was marked as wrong must stay while its condition holds, or it would be raised again.
_ENDED = """(state IN ('normal', 'returned', 'retracted') AND (state = 'retracted'
    OR json_extract(body, '$.finding.cleared_at') NOTNULL))"""
_END = "coalesce(json_extract(body, '$.finding.cleared_at'), raised_at)"
# The notifier needs the notifications of what is open, and people want its whole trail.
_OF_NOTHING_OPEN = f"""subject NOT IN (
    SELECT 'alarm ' || id FROM alarms WHERE NOT {_ENDED}
    UNION ALL SELECT 'advice ' || id FROM advice WHERE state IN ('open', 'accepted'))"""


class Archive:
    """A row is deleted only once its file is on the disk, so a crash can at worst repeat it."""

    def __init__(self, database: Database, folder: Path) -> None:
        self._db, self._folder = database, folder
        self._memos = Memos(database)

    def edges(self) -> dict[str, int]:
        """For an asset, the time before which the twin's ended alarms have been archived."""
        return {asset: int(edge) for asset, edge in self._memos.read(_EDGE).items()}

    def rename(self, old: str, new: str) -> None:
        if (edge := self.edges().get(old)) is not None:
            self._memos.write(_EDGE, [new], str(edge))
            self._memos.forget(_EDGE, old)

    def trim(self) -> None:
        """Raises ``OSError`` if a file cannot be written, and then its rows stay."""
        own = f"{_ENDED} AND asset = ? AND source = ?"
        for asset, source in self._db.rows("SELECT DISTINCT asset, source FROM alarms"):
            edge = self._oldest_kept("alarms", _END, ALARMS_KEPT, own, asset, source)
            if edge is not None:
                if source == "twin":
                    self._memos.write(_EDGE, [asset], str(max(edge, self.edges().get(asset, edge))))
                self._move("alarms", f"{own} AND {_END} < ?", asset, source, edge)
        for table, kept, finished in (
            ("outbox", NOTIFICATIONS_KEPT, f"state != 'waiting' AND {_OF_NOTHING_OPEN}"),
            ("audit", AUDIT_KEPT, f"action != 'archived' AND {_OF_NOTHING_OPEN}"),
        ):
            if (edge := self._oldest_kept(table, "id", kept, finished)) is not None:
                self._move(table, f"{finished} AND id < ?", edge)

    def _oldest_kept(
        self, table: str, age: str, kept: int, where: str, *values: object
    ) -> int | None:
        """``None`` while there are not yet too many."""
        source = f"FROM {table} WHERE {where}"
        if self._db.rows(f"SELECT count(*) {source}", *values)[0][0] <= kept * _EXCESS:
            return None
        sql = f"SELECT {age} {source} ORDER BY 1 DESC LIMIT 1 OFFSET {kept - 1}"
        return int(self._db.rows(sql, *values)[0][0])

    def _move(self, table: str, where: str, *values: object) -> None:
        # The highest id stays, or it would be given out again.
        some = (
            f"FROM {table} WHERE {where} AND id < (SELECT max(id) FROM {table}) "
            f"ORDER BY id LIMIT {_ROWS_IN_A_FILE}"
        )
        while True:
            with self._db.transaction():
                if not (rows := self._db.rows(f"SELECT * {some}", *values)):
                    return
                name = f"{table}-{rows[0]['id']:09d}-{self._db.now()}.jsonl.gz"
                self._write(name, rows)
                self._db.run(f"DELETE FROM {table} WHERE id IN (SELECT id {some})", *values)
                note = f"{len(rows):,} of the oldest were moved to {self._folder.name}/{name}."
                asset = rows[0]["asset"] if table == "alarms" else PLANT
                self._db.log(SERVICE, "archived", table, asset, note)

    def _write(self, name: str, rows: list[Any]) -> None:
        records = (
            {key: orjson.loads(value) if key == "body" else value for key, value in row.items()}
            for row in map(dict, rows)
        )
        lines = b"".join(orjson.dumps(record) + b"\n" for record in records)
        self._folder.mkdir(exist_ok=True)
        partial = self._folder / "partial"
        with partial.open("wb") as file:
            file.write(gzip.compress(lines, 6))
            file.flush()
            os.fsync(file.fileno())
        partial.replace(self._folder / name)
