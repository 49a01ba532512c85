"""Messages on local disk, from before they are acknowledged until they are in the store.

The same file holds what an ingestion worker has to tell, so any process can open it and ask.
"""

import shutil
import sqlite3
import struct
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self

import orjson

from ingest import refusals
from ingest.batch import Batch
from ingest.columns import UnmappedTag
from ingest.payloads.decoder import State
from ingest.payloads.message import MOST_TAGS, Message
from ingest.sqlite import Database

_VERSION = 1
_SCHEMA = """
CREATE TABLE queue (
    id INTEGER PRIMARY KEY AUTOINCREMENT, count INTEGER NOT NULL, messages BLOB NOT NULL
);
CREATE TABLE refused (
    id INTEGER PRIMARY KEY AUTOINCREMENT, unmapped INTEGER NOT NULL, received INTEGER NOT NULL,
    topic TEXT NOT NULL, reason TEXT NOT NULL, retained INTEGER NOT NULL, whole INTEGER NOT NULL,
    payload BLOB NOT NULL
);
CREATE TABLE unmapped (
    topic TEXT NOT NULL, tag TEXT NOT NULL, times_seen INTEGER NOT NULL, last_value REAL,
    last_seen INTEGER NOT NULL, PRIMARY KEY (topic, tag)
) WITHOUT ROWID;
CREATE TABLE facts (name TEXT PRIMARY KEY, value) WITHOUT ROWID;
CREATE TABLE decoder (part TEXT PRIMARY KEY, state BLOB NOT NULL);
INSERT INTO facts VALUES ('client_id', 'desaltwin' || lower(hex(randomblob(7))))
"""

_DISK_RESERVE = 64 * 2**20  # left free so that the alarm about it can still be written
_HEADER = struct.Struct("<q??II")


@dataclass(frozen=True)
class Status:
    """Counts are since the spool was made, and times are by the wall clock."""

    updated: int | None = None
    """When the worker last wrote this. A running one does so every few seconds."""
    connected: bool = False
    """Whether it is subscribed at the broker."""
    broker_error: str | None = None
    store_error: str | None = None
    full: str | None = None
    """Why no more messages are being taken, if so."""
    contested: str | None = None
    """Why another client seems to have its client id, and so part of its messages."""
    last_message: int | None = None
    received: int = 0
    waiting: int = 0
    waiting_bytes: int = 0
    refused: int = 0
    values_stored: int = 0
    values_dropped: int = 0
    """Of mapped tags. The refused list has the reasons."""
    rows_rejected: int = 0
    """By the database."""
    sequence_gaps: int = 0


class Spool:
    """Methods raise ``sqlite3.Error`` when the disk fails them."""

    def __init__(self, path: Path) -> None:
        self._database = Database(path, _SCHEMA, _VERSION)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def status(self) -> Status:
        facts = self.facts()
        facts["connected"] = bool(facts.get("connected"))
        # A full disk may have kept the worker from saying so.
        facts["full"] = facts.get("full") or self.disk_problem()
        return Status(**{f.name: facts[f.name] for f in fields(Status) if f.name in facts})

    def refused(self, limit: int = 100, offset: int = 0) -> list[refusals.Refused]:
        """The newest first, with repeats summarised."""
        with self._database.reading() as db:
            return refusals.listed(db, limit, offset)

    def unmapped(self) -> list[UnmappedTag]:
        with self._database.reading() as db:
            return list(map(UnmappedTag._make, db.execute("SELECT * FROM unmapped ORDER BY 1, 2")))

    def replay(self) -> int:
        """Queue the refused messages again, and return how many. Those still bad come back."""
        with self._database.writing() as db:
            rows = db.execute(
                "SELECT topic, payload, received, retained FROM refused WHERE whole ORDER BY id"
            ).fetchall()
            for row in rows:
                _enqueue(db, [Message._make((*row, True))])
            refusals.forget_replayed(db)
        return len(rows)

    def disk_problem(self) -> str | None:
        folder = self._database.path.parent
        if shutil.disk_usage(folder).free < _DISK_RESERVE:
            return f"the disk that holds {folder} has under {_DISK_RESERVE >> 20} MiB free"
        return None

    def facts(self) -> dict[str, Any]:
        with self._database.reading() as db:
            return dict(db.execute("SELECT name, value FROM facts"))

    def note(self, **facts: str | int | None) -> None:
        with self._database.writing() as db:
            db.executemany("REPLACE INTO facts VALUES (?, ?)", facts.items())

    def append(self, messages: Sequence[Message]) -> int:
        """Return once they are durable, with the number of bytes that now wait."""
        with self._database.writing() as db:
            _enqueue(db, messages)
            _add(db, {"received": len(messages)})
            db.execute("REPLACE INTO facts VALUES ('last_message', ?)", (messages[-1].received,))
            waiting: int = db.execute(
                "SELECT value FROM facts WHERE name = 'waiting_bytes'"
            ).fetchone()[0]
        return waiting

    def oldest(self, size: int, after: int = 0) -> tuple[list[Message], int]:
        """About so many bytes of messages, and the place to ``settle`` up to."""
        messages: list[Message] = []
        place = 0
        query = "SELECT id, messages FROM queue WHERE id > ? ORDER BY id"
        # A cursor left open would hold its snapshot, and lock out the connection's next writer.
        with self._database.reading() as db, closing(db.execute(query, (after,))) as rows:
            for place, packed in rows:  # noqa: B007
                messages += _unpack(packed)
                if (size := size - len(packed)) <= 0:
                    break
        return messages, place

    def settle(self, place: int, batch: Batch, learnt: State) -> None:
        """Drop stored messages and record their counts and refusals, in one transaction."""
        with self._database.writing() as db:
            count, size = db.execute(
                "SELECT total(count), total(length(messages)) FROM queue WHERE id <= ?", (place,)
            ).fetchone()
            db.execute("DELETE FROM queue WHERE id <= ?", (place,))
            _add(db, {"waiting": -int(count), "waiting_bytes": -int(size)})
            _add(db, {**batch.counts, "refused": len(batch.refused)})
            db.executemany("REPLACE INTO decoder VALUES (?, ?)", learnt.items())
            refusals.keep(db, batch)
            _keep_unmapped(db, batch.unmapped)

    def list_losses(self, batch: Batch) -> None:
        """Record what was not stored of messages that did not pass through the queue."""
        with self._database.writing() as db:
            _add(
                db,
                {"refused": len(batch.refused), "values_dropped": batch.counts["values_dropped"]},
            )
            refusals.keep(db, batch)
            _keep_unmapped(db, batch.unmapped)

    def shrink(self) -> None:
        """Give the disk back the room that an outage took."""
        self._database.shrink()

    def decoder_state(self) -> State:
        with self._database.reading() as db:
            return dict(db.execute("SELECT part, state FROM decoder"))

    def learnt(self, part: str) -> dict[str, Any]:
        """One part of the decoder's state."""
        with self._database.reading() as db:
            found = db.execute("SELECT state FROM decoder WHERE part = ?", (part,)).fetchone()
        return dict(orjson.loads(found[0])) if found else {}

    def forget_unmapped(self) -> None:
        with self._database.writing() as db:
            db.execute("DELETE FROM unmapped")


def _add(db: sqlite3.Connection, counts: Mapping[str, int]) -> None:
    db.executemany(
        "INSERT INTO facts VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = value + ?2",
        counts.items(),
    )


def _enqueue(db: sqlite3.Connection, messages: Sequence[Message]) -> None:
    # One row for all, since a row for each would cost more than receiving them did.
    parts: list[bytes] = []
    for topic, payload, received, retained, replayed in messages:
        name = topic.encode()
        parts += _HEADER.pack(received, retained, replayed, len(name), len(payload)), name, payload
    packed = b"".join(parts)
    db.execute("INSERT INTO queue (count, messages) VALUES (?, ?)", (len(messages), packed))
    _add(db, {"waiting": len(messages), "waiting_bytes": len(packed)})


def _unpack(packed: bytes) -> Iterator[Message]:
    end = 0
    while end < len(packed):
        received, retained, replayed, topic_size, size = _HEADER.unpack_from(packed, end)
        start = end + _HEADER.size + topic_size
        end = start + size
        topic = packed[start - topic_size : start].decode()
        yield Message(topic, packed[start:end], received, retained, replayed)


def _keep_unmapped(db: sqlite3.Connection, tags: list[UnmappedTag]) -> None:
    if tags:
        db.executemany(
            """INSERT INTO unmapped VALUES (?, ?, ?, ?, ?) ON CONFLICT (topic, tag) DO UPDATE
            SET times_seen = times_seen + ?3, last_value = ?4, last_seen = max(last_seen, ?5)""",
            tags,
        )
        [[count]] = db.execute("SELECT count(*) FROM unmapped")
        if count > MOST_TAGS:
            db.execute(
                "DELETE FROM unmapped WHERE (topic, tag) IN "
                "(SELECT topic, tag FROM unmapped ORDER BY last_seen LIMIT ?)",
                (count - MOST_TAGS,),
            )
