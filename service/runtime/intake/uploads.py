"""Uploaded files: each is read whole and previewed, and is stored only when someone says so."""

from __future__ import annotations

import logging
import re
import secrets
import shutil
import sqlite3
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from alarms.ledger import NotFoundError, RefusedError
from ingest.files.options import DateOrder
from ingest.stores import READINGS, StoreUnavailable
from service.runtime.intake.preview import Preview, preview_of
from service.runtime.parts import Parts
from service.site.history import record_cleanings, store_readings
from twin.errors import InputError
from twin.frame import DAY, HOUR, SECOND

if TYPE_CHECKING:
    from ingest.files.reader import Readings

log = logging.getLogger(__name__)

LARGEST = 200_000_000  # bytes
MOST_WAITING = 4
KEPT_FOR = HOUR
_ROOM_LEFT = 256_000_000  # bytes of the disk, so that an upload never stops the service
_RETRY = 5.0  # seconds

State = Literal["receiving", "reading", "question", "ready", "storing", "stored", "failed"]


class _DiscardedError(Exception):
    pass


@dataclass
class Upload:
    id: str
    name: str
    path: Path
    used_at: int
    state: State = "receiving"
    progress: float = 0.0
    problem: str | None = None
    preview: Preview | None = None
    stored: int = 0
    readings: Readings | None = None
    discarded: bool = False
    held: ExitStack = field(default_factory=ExitStack)
    """Its file, and what was read from it."""


class Uploads:
    """One thread reads and stores them in turn. None outlives the service."""

    def __init__(self, parts: Parts) -> None:
        self._parts, self._plant = parts, parts.site.plant
        self._folder = parts.site.directory.path / ".uploads-in-progress"
        shutil.rmtree(self._folder, ignore_errors=True)
        self._uploads: dict[str, Upload] = {}
        self._lock = threading.RLock()
        self._closing = threading.Event()
        self._worker = ThreadPoolExecutor(1, "uploads")

    def begin(self, name: str, size: int) -> Upload:
        """Make room for a file. The caller writes it to ``path``, and then calls ``read``."""
        now = self._parts.ledger.now()
        with self._lock:
            self._make_room(now)
            if shutil.disk_usage(self._folder.parent).free < 3 * size + _ROOM_LEFT:
                raise RefusedError("the service's disk has too little room for this file")
            # The reader goes by a file's content and ending, and names it in its messages.
            plain = re.sub(r"[^\w .()+-]", "_", name, flags=re.ASCII).lstrip(".")[-100:] or "file"
            number = secrets.token_hex(8)
            upload = self._uploads[number] = Upload(
                number, name, self._folder / number / plain, now
            )
            upload.path.parent.mkdir(parents=True)
            upload.held.callback(shutil.rmtree, upload.path.parent, ignore_errors=True)
            return upload

    def get(self, number: str) -> Upload:
        with self._lock:
            if (upload := self._uploads.get(number)) is None:
                raise NotFoundError("this upload is no longer kept: upload the file again")
            return upload

    def read(self, upload: Upload, date_order: DateOrder | None = None) -> None:
        self._start(
            upload, ("receiving", "question"), "reading", lambda: self._read(upload, date_order)
        )

    def store(self, upload: Upload, by: str) -> None:
        self._start(upload, ("ready",), "storing", lambda: self._store(upload, by))

    def discard(self, upload: Upload) -> None:
        with self._lock:
            if upload.state == "storing":
                raise RefusedError("the file is being stored, and that cannot be stopped half way")
            upload.discarded = True
            if self._uploads.pop(upload.id, None):
                self._worker.submit(upload.held.close)

    def close(self) -> None:
        """What is being stored is finished first, unless the database is down."""
        with self._lock:
            self._closing.set()
            for upload in [each for each in self._uploads.values() if each.state != "storing"]:
                self.discard(upload)
        self._worker.shutdown()

    def _make_room(self, now: int) -> None:
        idle = [u for u in self._uploads.values() if u.state not in ("reading", "storing")]
        for upload in idle:
            if upload.used_at < now - KEPT_FOR:
                self.discard(upload)
        idle = [upload for upload in idle if not upload.discarded and upload.state != "receiving"]
        if len(self._uploads) >= MOST_WAITING and idle:
            self.discard(min(idle, key=lambda u: (u.state in ("ready", "question"), u.used_at)))
        if len(self._uploads) >= MOST_WAITING:
            raise RefusedError(f"{MOST_WAITING} uploads are under way: wait for one to finish")

    def _start(
        self, upload: Upload, after: tuple[State, ...], state: State, work: Callable[[], None]
    ) -> None:
        with self._lock:
            if upload.state not in after or upload.discarded or self._closing.is_set():
                raise RefusedError(f"this cannot be done while the upload is {upload.state}")
            upload.state, upload.progress, upload.problem = state, 0.0, None
            self._worker.submit(self._run, upload, work)

    def _run(self, upload: Upload, work: Callable[[], None]) -> None:
        try:
            work()
        except _DiscardedError:
            return
        except (InputError, OSError) as error:
            upload.problem, upload.state = self._named(upload, str(error)), "failed"
        except Exception as error:
            log.exception("The upload of %r failed", upload.name)
            upload.problem, upload.state = f"desaltwin failed on it: {error!r:.200}", "failed"
        upload.used_at = self._parts.ledger.now()
        if upload.state in ("stored", "failed"):
            upload.readings = None
            upload.held.close()

    def _read(self, upload: Upload, date_order: DateOrder | None) -> None:
        # These load Arrow, which the service seldom needs.
        from ingest.files.times import UnsettledOrderError
        from service.plant.readings import read_files

        def progress(start: float, share: float) -> Callable[[float], None]:
            def report(done: float) -> None:
                if upload.discarded:
                    raise _DiscardedError
                upload.progress = start + share * done

            return report

        plant, latest = self._plant, self._parts.ledger.now() + DAY
        files = plant.files.model_copy(update={"date_order": date_order or plant.files.date_order})
        plant = plant.model_copy(update={"files": files})
        try:
            readings = read_files(plant, [upload.path], progress(0, 0.8), latest)
        except UnsettledOrderError as doubt:
            upload.problem, upload.state = self._named(upload, doubt.question), "question"
            return
        upload.readings = upload.held.enter_context(readings)
        found = preview_of(readings, plant, progress(0.8, 0.2))
        warnings = [*found.warnings, *self._consequences(found)]
        upload.preview = replace(
            found,
            summary=self._named(upload, found.summary),
            warnings=[self._named(upload, warning) for warning in warnings],
        )
        upload.state = "ready"

    def _consequences(self, preview: Preview) -> list[str]:
        """What storing it would do that may not be meant."""
        parts, said = self._parts, []
        retention = parts.site.storage.retention
        if retention and preview.first < parts.ledger.now() - retention * SECOND:
            said.append("some of it is older than `retention` under [storage], and will be deleted")
        try:
            there = parts.store.read(
                READINGS, self._plant.assets, preview.first, preview.last + 1, limit=1
            )
        except StoreUnavailable:
            return [*said, "the database does not answer, so storing will have to wait"]
        if any(map(len, there.values())):
            said.append("this period has readings already; any of the very same time are replaced")
        return said

    def _store(self, upload: Upload, by: str) -> None:
        """It is repeated until it is whole, since no database here can take half of it back."""
        parts, readings, preview = self._parts, upload.readings, upload.preview
        assert readings is not None
        assert preview is not None
        span = " to ".join(map(self._plant.display.minute, (preview.first, preview.last)))
        while True:
            try:
                parts.store.span(READINGS, self._plant.assets)  # nothing begins if it is down
                record_cleanings(readings, self._plant, parts.ledger)
                stored, refused = store_readings(
                    readings, parts.store, lambda share: setattr(upload, "progress", share)
                )
                note = f"{upload.name}: {stored.total():,} values, from {span}."
                if refused:
                    upload.problem = f"The database refused {len(refused):,} rows: {refused[0]}"
                note = f"{note} {upload.problem if refused else ''}"[:1000]
                parts.ledger.log(by, "uploaded readings", "readings", "", note)
                break
            except (StoreUnavailable, sqlite3.OperationalError) as error:
                upload.problem = f"Storing waits for the database: {error}"
                if self._closing.wait(_RETRY):
                    log.error("The upload of %r was not finished. Upload it again.", upload.name)
                    raise InputError("the service stopped first: upload it again") from None
                upload.problem = None
        upload.stored, upload.state = stored.total(), "stored"

    def _named(self, upload: Upload, message: str) -> str:
        return message.replace(str(upload.path), upload.name)
