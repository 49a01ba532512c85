"""The files in which the service keeps its state."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from ingest.sqlite import backup
from twin.errors import InputError

_IF_LOST = {
    "ledger": "Restore it from a backup, or move it away and lose what people have entered",
    "snapshots": "Delete it, and the twin recomputes its state from the readings",
    "spool": "Move it away. Only messages that were refused, or not yet stored, are lost",
    "tokens": "Restore it from a backup, or move it away and make new tokens",
}


def check_file(path: Path) -> None:
    """Refuse a file now that would fail at some later read or write. It is left as it is.

    The series are too large to read through, so damage to them shows as ``store_down``.
    """
    if not path.exists():
        return
    if not (os.access(path, os.R_OK | os.W_OK) and os.access(path.parent, os.W_OK)):
        raise InputError(
            f"{path}: this user may not write it, or its folder. Run as their owner, "
            "or name another directory with --data-dir"
        )
    if path.stem not in _IF_LOST:
        return
    try:
        with closing(sqlite3.connect(path, timeout=30)) as database:
            sound = database.execute("PRAGMA quick_check(1)").fetchone() == ("ok",)
    except sqlite3.OperationalError as error:
        raise InputError(f"{path}: cannot be read: {error}") from None
    except sqlite3.DatabaseError:
        sound = False
    if not sound:
        raise InputError(f"{path}: is damaged. {_IF_LOST[path.stem]}")


@dataclass(frozen=True)
class DataDirectory:
    """Each of these files is a SQLite database. Asking for one creates the directory."""

    path: Path

    @property
    def series(self) -> Path:
        """Readings and the twin's series, unless InfluxDB holds them."""
        return self.file("series.sqlite")

    @property
    def spool(self) -> Path:
        """Messages on their way to the store, and those that were refused."""
        return self.file("spool.sqlite")

    @property
    def ledger(self) -> Path:
        """Alarms, advice, maintenance events, the audit trail and unsent notifications."""
        return self.file("ledger.sqlite")

    @property
    def snapshots(self) -> Path:
        """The twin's state, which can be recomputed as far as the readings are kept."""
        return self.file("snapshots.sqlite")

    @property
    def tokens(self) -> Path:
        return self.file("tokens.sqlite")

    def copy_to(self, target: Path) -> list[Path]:
        """Make a data directory of the same state, while a service goes on using this one."""
        if not any(self.path.glob("*.sqlite")):
            raise InputError(f"{self.path}: there is no state to copy here. Is --data-dir missing?")
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise InputError(f"{target}: is not empty, and a backup overwrites nothing")
        target.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Each is copied before the one that it is ahead of or drains into, so that whatever
        # happens between two copies is repeated after a restore, and never lost.
        files = self.snapshots, self.spool, self.series, self.ledger, self.tokens
        copies = {file: target / file.name for file in files if file.exists()}
        try:
            for file, copy in copies.items():
                backup(file, copy)
            if (file := self.path / "archive").is_dir():
                shutil.copytree(file, target / file.name, ignore=shutil.ignore_patterns("partial"))
        except (sqlite3.Error, OSError) as error:
            shutil.rmtree(target / "archive", ignore_errors=True)
            for copy in copies.values():
                copy.unlink(missing_ok=True)
            raise InputError(f"{file}: cannot be copied to {target}: {error}") from None
        return list(copies.values())

    def file(self, name: str) -> Path:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot create the data directory: {error.strerror}. "
                "Name another with --data-dir"
            ) from None
        return self.path / name

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Keep a second service out of the directory, and check its files.

        SQLite's lock works on every platform, and ends with its process however that ends.
        """
        lock = self.file("service.lock")
        try:
            connection = sqlite3.connect(lock, timeout=1)
        except sqlite3.OperationalError:
            raise InputError(
                f"{self.path}: cannot write to the data directory. Name another with --data-dir"
            ) from None
        with closing(connection):
            try:
                connection.execute("PRAGMA journal_mode = OFF")
                connection.execute("BEGIN EXCLUSIVE")
            except sqlite3.DatabaseError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise InputError(f"{lock}: {error}. Delete it: it holds nothing") from None
                raise InputError(
                    f"{self.path}: another desaltwin is running on this data directory. "
                    "Stop it, or name another with --data-dir"
                ) from None
            for file in self.snapshots, self.spool, self.series, self.tokens:
                check_file(file)
            yield
