"""The disk under the data directory: whether it takes writes, and a reserve for when it is full."""

import errno
import logging
import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from twin.errors import InputError
from twin.frame import SECOND
from twin.spec.display import Display

log = logging.getLogger(__name__)

RESERVE = 8 * 2**20
"""Bytes that are given back when the disk is full, so that the alarm can be recorded and sent."""
_FULL_BELOW, _ROOM_ABOVE = 2**20, 3 * RESERVE
_HELD = 30 * SECOND
"""A fault lasts this long after the last failed write, so that it is recorded and notified even
if the ledger could not be written until it was over."""


class Fault(NamedTuple):
    full: bool
    reason: str
    since: int
    until: int


class Disk:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.fault: Fault | None = None
        self._reserve = folder / "reserve"

    def check(self, now: int) -> None:
        """Call this every few seconds."""
        try:
            if _free(self.folder) < (
                _ROOM_ABOVE if self.fault and self.fault.full else _FULL_BELOW
            ):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            if self.fault and now < self.fault.until:
                return
            if not self._reserve.exists() and _free(self.folder) > _ROOM_ABOVE:
                # Random bytes take their room on a file system that compresses, too.
                self._reserve.write_bytes(os.urandom(RESERVE))
        except OSError as error:
            self.failed(error, now)
        else:
            if self.fault:
                log.info("The data directory can be written again.")
            self.fault = None

    def failed(self, error: OSError | sqlite3.Error, now: int) -> None:
        full, before = _is_full(self.folder, error), self.fault
        reason = getattr(error, "strerror", None) or str(error)
        fault = before if before and before.full >= full else Fault(full, reason, now, now)
        self.fault = fault._replace(until=now + _HELD)
        if fault is not before:
            log.error("%s", self.describe(fault, Display()))
        if full:
            with suppress(OSError):
                self._reserve.unlink()

    def describe(self, fault: Fault, display: Display) -> str:
        when = display.minute(fault.since)
        if fault.full:
            return f"The disk that holds {self.folder} was found full at {when}."
        return f"A write in {self.folder} failed at {when}: {fault.reason}."


@contextmanager
def blaming_a_full_disk(folder: Path) -> Iterator[None]:
    """On a full disk, whichever file is opened first fails, and is not at fault."""
    try:
        yield
    except (InputError, sqlite3.OperationalError) as error:
        cause = error.__context__ if isinstance(error, InputError) else error
        if isinstance(cause, sqlite3.OperationalError) and _is_full(folder, cause):
            raise InputError(
                f"{folder}: the disk is full. Free some space and try again. Do not delete the "
                "files in this directory: they are not damaged"
            ) from None
        raise


def _free(folder: Path) -> int:
    return shutil.disk_usage(folder).free


def _is_full(folder: Path, error: OSError | sqlite3.Error) -> bool:
    """SQLite reports some writes to a full disk as plain I/O errors."""
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    with suppress(OSError):
        if _free(folder) < _FULL_BELOW:
            return True
    return getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
