"""SQLite files that several threads and processes use at once."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from twin.errors import InputError

_TIMEOUT = 30.0  # seconds to wait for another writer
_WORTH_SHRINKING = 2**24  # bytes


class Database:
    """A versioned file. Each transaction borrows a connection, so any thread may start one."""

    def __init__(self, path: Path, schema: str, version: int) -> None:
        self.path = path
        self._idle: list[sqlite3.Connection] = []
        # Writers of one process queue here, since SQLite makes them poll.
        self._writer = threading.Lock()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            found = self._create(schema, version)
        except (OSError, sqlite3.Error) as error:
            self.close()
            raise InputError(
                f"{path}: cannot be opened ({error}): check the data folder's permissions and "
                "free space, or restore the file from a backup"
            ) from None
        if found > version:
            self.close()
            raise InputError(
                f"{path}: has format {found}, and this desaltwin reads up to {version}: "
                "upgrade desaltwin"
            )

    def _create(self, schema: str, version: int) -> int:
        with self.reading() as db:
            found: int = db.execute("PRAGMA user_version").fetchone()[0]
        if not found:
            with self.writing() as db:
                if not db.execute("PRAGMA user_version").fetchone()[0]:
                    for statement in schema.split(";"):
                        db.execute(statement)
                    db.execute(f"PRAGMA user_version = {version:d}")
        return found

    def _connect(self) -> sqlite3.Connection:
        db = sqlite3.connect(self.path, _TIMEOUT, isolation_level=None, check_same_thread=False)
        deadline = time.monotonic() + _TIMEOUT
        while True:
            try:
                db.execute("PRAGMA journal_mode = WAL")
                break
            except sqlite3.Error as error:
                # When two processes make the file at once, SQLite does not wait its turn here.
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    db.close()
                    raise
                time.sleep(0.01)
        db.execute("PRAGMA synchronous = FULL")  # a commit survives a power cut
        db.execute("PRAGMA foreign_keys = ON")
        db.execute(f"PRAGMA journal_size_limit = {2**25}")
        return db

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        try:
            db = self._idle.pop()
        except IndexError:
            db = self._connect()
        try:
            db.execute(begin)
            yield db
            db.commit()
        finally:
            db.rollback()
            self._idle.append(db)

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with self._transaction("BEGIN") as db:
            yield db

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        with self._writer, self._transaction("BEGIN IMMEDIATE") as db:
            yield db

    def shrink(self) -> None:
        """Rewrite a file that is mostly free pages. If that cannot be done now, it stays."""
        with suppress(sqlite3.Error):
            with self.reading() as db:
                free, pages, size = db.execute(
                    "SELECT * FROM pragma_freelist_count, pragma_page_count, pragma_page_size"
                ).fetchone()
            if free * size > _WORTH_SHRINKING and free > pages / 2:
                with self._writer, closing(self._connect()) as db:
                    db.execute("VACUUM")
                    db.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()


def backup(source: Path, target: Path) -> None:
    """Copy a database as it stands at one moment, while others go on writing to it."""
    with (
        closing(sqlite3.connect(f"{source.resolve().as_uri()}?mode=rw", _TIMEOUT, uri=True)) as db,
        closing(sqlite3.connect(target)) as copy,
    ):
        db.backup(copy)
