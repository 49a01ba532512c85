"""The refused list, in the spool's file: messages to replay, and counts of dropped values."""

import sqlite3
from typing import NamedTuple

from ingest.batch import Batch
from ingest.payloads.message import MOST_BYTES

MOST_REFUSED = 5000
"""Of unreadable messages, and as many again of those with no mapped tag, so that other systems'
traffic on the broker cannot crowd out a fault."""
_MOST_REFUSED_BYTES = 32 * 2**20
_START_OF_OVERSIZE = 1024

# It is made when first needed, and a spool is whole without it, so the format stays the same.
_DROPPED = """
CREATE TABLE IF NOT EXISTS dropped (
    id INTEGER PRIMARY KEY AUTOINCREMENT, topic TEXT NOT NULL, reason TEXT NOT NULL,
    tag TEXT NOT NULL, fixable INTEGER NOT NULL, times INTEGER NOT NULL, received INTEGER NOT NULL,
    payload BLOB NOT NULL, UNIQUE (topic, reason)
)"""
_MESSAGES = """
SELECT max(id) AS id, received, topic, reason, coalesce(substr(payload, 1, 1024), x''), NULL,
    count(*), unmapped FROM refused"""
_REPEATS = "GROUP BY topic, reason, unmapped * id"
_BOTH = f"""{_MESSAGES}
WHERE NOT EXISTS (
    SELECT 1 FROM dropped WHERE dropped.topic = refused.topic AND dropped.reason = refused.reason
) {_REPEATS}
UNION ALL SELECT -id, received, topic, reason, payload, tag, times, 0 FROM dropped"""


class Refused(NamedTuple):
    """The last of all that was refused on one topic for one reason."""

    id: int
    received: int
    topic: str
    reason: str
    payload: bytes
    """Its first kilobyte."""
    tag: str | None
    """``None`` for a whole message."""
    times: int


def listed(db: sqlite3.Connection, limit: int, offset: int) -> list[Refused]:
    """Messages with no tag of the plant file come last, one by one, so that they hide no fault."""
    query = _BOTH if _has_dropped(db) else f"{_MESSAGES} {_REPEATS}"
    rows = db.execute(
        f"{query} ORDER BY unmapped, received DESC, id DESC LIMIT ? OFFSET ?", (limit, offset)
    )
    return [Refused._make(row[:-1]) for row in rows]


def forget_replayed(db: sqlite3.Connection) -> None:
    db.execute("DELETE FROM refused WHERE whole")
    if _has_dropped(db):
        db.execute("DELETE FROM dropped WHERE fixable")


def _has_dropped(db: sqlite3.Connection) -> bool:
    return bool(db.execute("SELECT 1 FROM sqlite_master WHERE name = 'dropped'").fetchone())


def keep(db: sqlite3.Connection, batch: Batch) -> None:
    if batch.dropped:
        _count_dropped(db, batch)
    for (topic, payload, received, retained, _), reason, unmapped in batch.refused:
        whole = len(payload) <= MOST_BYTES
        kept = payload if whole else payload[:_START_OF_OVERSIZE]
        reason = reason.encode(errors="replace").decode()
        db.execute(
            "INSERT INTO refused VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
            (unmapped, received, topic, reason, retained, whole, kept),
        )
    for unmapped in {refusal.unmapped for refusal in batch.refused}:
        db.execute(
            """DELETE FROM refused WHERE id IN (SELECT id FROM (
                SELECT id, row_number() OVER newest AS place,
                    sum(length(payload) + length(topic)) OVER newest AS size
                FROM refused WHERE unmapped = ? WINDOW newest AS (ORDER BY id DESC)
            ) WHERE place > ? OR size > ?)""",
            (unmapped, MOST_REFUSED, _MOST_REFUSED_BYTES),
        )


def _count_dropped(db: sqlite3.Connection, batch: Batch) -> None:
    db.execute(_DROPPED)
    db.executemany(
        """INSERT INTO dropped VALUES (NULL, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (topic, reason)
        DO UPDATE SET times = times + ?5, received = ?6, payload = ?7""",
        (
            (topic, reason, tag, d.fixable, d.times, d.last.received, d.last.payload[:1024])
            for (topic, tag, reason), d in batch.dropped.items()
        ),
    )
    [[count]] = db.execute("SELECT count(*) FROM dropped")
    if count > MOST_REFUSED:
        db.execute(
            "DELETE FROM dropped WHERE id IN (SELECT id FROM dropped ORDER BY received LIMIT ?)",
            (count - MOST_REFUSED,),
        )
