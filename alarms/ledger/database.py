"""The SQLite file behind the ledger: its schema, its transactions and the audit trail."""

import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import orjson

from alarms.records import Record
from twin.errors import InputError
from twin.frame import iso

SERVICE = "desaltwin"
"""Who the audit trail names for what no person did."""
LONGEST_TEXT = 2000
JSON_OPTIONS = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS
LARGEST_ID = 2**63 - 1

# `revision` rises with each transaction that changes a row, so a copy can ask for what is new.
_FORMAT_1 = """
CREATE TABLE counter (revision INTEGER NOT NULL);
INSERT INTO counter VALUES (0);
CREATE TABLE alarms (
    id INTEGER PRIMARY KEY, asset TEXT NOT NULL, source TEXT NOT NULL, state TEXT NOT NULL,
    raised_at INTEGER NOT NULL, ended_at INTEGER, revision INTEGER NOT NULL, body TEXT NOT NULL);
CREATE INDEX alarms_by_asset ON alarms (asset, source);
CREATE INDEX alarms_by_state ON alarms (state);
CREATE INDEX alarms_by_end ON alarms (ended_at);
CREATE INDEX alarms_by_revision ON alarms (revision);
CREATE TABLE advice (
    id INTEGER PRIMARY KEY, asset TEXT NOT NULL, state TEXT NOT NULL, issued_at INTEGER NOT NULL,
    revision INTEGER NOT NULL, body TEXT NOT NULL);
CREATE INDEX advice_by_asset ON advice (asset);
CREATE INDEX advice_by_state ON advice (state);
CREATE TABLE events (
    id INTEGER PRIMARY KEY, time INTEGER NOT NULL, removed INTEGER NOT NULL,
    revision INTEGER NOT NULL, body TEXT NOT NULL);
CREATE TABLE out_of_service (
    asset TEXT PRIMARY KEY, since INTEGER NOT NULL, who TEXT NOT NULL, reason TEXT NOT NULL);
CREATE TABLE audit (
    id INTEGER PRIMARY KEY, time INTEGER NOT NULL, who TEXT NOT NULL, action TEXT NOT NULL,
    subject TEXT NOT NULL, asset TEXT NOT NULL, note TEXT NOT NULL);
CREATE INDEX audit_by_subject ON audit (subject);
CREATE TABLE outbox (
    id INTEGER PRIMARY KEY, channel TEXT NOT NULL, subject TEXT NOT NULL, occasion TEXT NOT NULL,
    state TEXT NOT NULL, queued_at INTEGER NOT NULL, due_at INTEGER NOT NULL,
    attempts INTEGER NOT NULL, error TEXT, body TEXT NOT NULL, UNIQUE (subject, channel, occasion));
CREATE INDEX outbox_by_state ON outbox (state, channel)
"""
_FORMAT_2 = """
CREATE TABLE memos (
    topic TEXT NOT NULL, asset TEXT NOT NULL, body TEXT NOT NULL, PRIMARY KEY (topic, asset))
"""
CLEARED_AT = f"coalesce(json_extract(body, '$.finding.cleared_at'), {LARGEST_ID})"
"""When an alarm's condition ended, in SQL. One that has not ended comes after all others."""
_FORMAT_3 = f"""
DROP INDEX IF EXISTS alarms_by_asset;
CREATE INDEX alarms_by_asset ON alarms (asset, source, {CLEARED_AT});
DROP INDEX IF EXISTS alarms_by_state;
CREATE INDEX alarms_by_state ON alarms (state, asset)
"""
_FORMAT_4 = f"""
CREATE INDEX IF NOT EXISTS alarms_by_source ON alarms (source, {CLEARED_AT});
CREATE TABLE IF NOT EXISTS entries (
    id INTEGER PRIMARY KEY, time INTEGER NOT NULL, withdrawn INTEGER NOT NULL, body TEXT NOT NULL);
CREATE INDEX IF NOT EXISTS entries_by_time ON entries (time)
"""
_MIGRATIONS = _FORMAT_1, _FORMAT_2, _FORMAT_3, _FORMAT_4
"""Each leads from the format before it to its own."""
VERSION = len(_MIGRATIONS)


class NotFoundError(InputError):
    """Nothing of that sort on record has that id."""


class Database:
    """One connection that threads take in turn. SQLite's own lock orders the processes."""

    def __init__(self, path: Path, clock: Callable[[], int]) -> None:
        self.now = clock
        self._lock = threading.RLock()
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            self._connection = sqlite3.connect(
                path, timeout=30, isolation_level=None, check_same_thread=False
            )
            self._connection.row_factory = sqlite3.Row
            self._prepare(path)
        except sqlite3.DatabaseError as error:
            raise InputError(
                f"{path}: cannot open the alarm ledger ({error}). "
                "Check its permissions, or restore it from a backup."
            ) from error

    def _prepare(self, path: Path) -> None:
        self.run("PRAGMA journal_mode = WAL")
        self.run("PRAGMA synchronous = FULL")
        with self.transaction():
            version = self.rows("PRAGMA user_version")[0][0]
            if version > VERSION:
                raise InputError(
                    f"{path} has format {version}, and this desaltwin reads up to {VERSION}. "
                    "Upgrade desaltwin, or restore a backup."
                )
            if version < VERSION:
                for statement in ";".join(_MIGRATIONS[version:]).split(";"):
                    self.run(statement)
                self.run(f"PRAGMA user_version = {VERSION}")

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing, and alone among writers. An inner transaction joins the outer one."""
        with self._lock:
            if self._connection.in_transaction:
                yield
                return
            self._connection.execute("BEGIN IMMEDIATE")
            with self._connection:
                yield

    def run(self, sql: str, *values: object) -> int:
        """Return how many rows changed."""
        with self._lock:
            return self._connection.execute(sql, values).rowcount

    def rows(self, sql: str, *values: object) -> list[Any]:
        with self._lock:
            return self._connection.execute(sql, values).fetchall()

    def body(self, table: str, number: int) -> str:
        storable = 0 < number <= LARGEST_ID
        found = self.rows(f"SELECT body FROM {table} WHERE id = ?", number) if storable else []
        if not found:
            raise NotFoundError(f"none of the {table} on record has the id {number}")
        return str(found[0][0])

    def next_id(self, table: str) -> int:
        return int(self.rows(f"SELECT coalesce(max(id), 0) + 1 FROM {table}")[0][0])

    def put(self, table: str, **columns: object) -> None:
        """Write a row under a new revision."""
        self.run("UPDATE counter SET revision = revision + 1")
        columns["revision"] = self.revision()
        marks = ", ".join("?" * len(columns))
        self.run(f"REPLACE INTO {table} ({', '.join(columns)}) VALUES ({marks})", *columns.values())

    def revision(self) -> int:
        return int(self.rows("SELECT revision FROM counter")[0][0])

    def log(self, who: str, action: str, subject: str, asset: str, note: str = "") -> None:
        self.run(
            "INSERT INTO audit (time, who, action, subject, asset, note) VALUES (?, ?, ?, ?, ?, ?)",
            *(self.now(), text(who, "name", required=True), action, subject, asset, note),
        )

    def trail(self, subject: str | None, limit: int) -> list[Record]:
        where, values = ("WHERE subject = ?", [subject]) if subject else ("", [])
        rows = self.rows(f"SELECT * FROM audit {where} ORDER BY id DESC LIMIT ?", *values, limit)
        return [{**row, "time": iso(row["time"])} for row in rows]

    def close(self) -> None:
        with self._lock:
            self._connection.close()


def text(written: str, what: str, *, required: bool = False) -> str:
    """A person's words, fit to be stored."""
    if len(written) > LONGEST_TEXT:
        raise InputError(f"the {what} has {len(written):,} characters; at most {LONGEST_TEXT:,}")
    if required and not written.strip():
        raise InputError(f"a {what} is needed, for the audit trail")
    return written.strip().encode(errors="replace").decode()
