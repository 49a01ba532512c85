"""Notices that the plant file has changed, and says so if the change cannot be used."""

import logging
from pathlib import Path

from alarms.ledger import Ledger
from alarms.ledger.database import LONGEST_TEXT, SERVICE

log = logging.getLogger(__name__)

PERIOD = 1.0  # seconds
FAULTY = "plant_file_faulty"
_REMEDY = (
    "Fix the plant file and save it; `desaltwin check` lists its mistakes. The last good one "
    "stays in use meanwhile, but the service cannot start again with this one."
)


class PlantWatch:
    """Make it before the file is first loaded, so that no change is missed."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._taken = self._seen = self._stamp()

    def has_changed(self) -> bool:
        """Once the file is the same at two looks in a row, since an editor saves in steps."""
        before, self._seen = self._seen, self._stamp()
        if self._seen != before or self._seen == self._taken:
            return False
        self._taken = self._seen
        return True

    def _stamp(self) -> tuple[int, ...]:
        try:
            status = self._path.stat()
        except OSError:
            return ()
        return status.st_ino, status.st_size, status.st_mtime_ns


def report_faulty(ledger: Ledger, reason: str) -> None:
    log.error(
        "The plant file has changed, and cannot be used. The last good one stays.\n%s", reason
    )
    ledger.alarms.raise_own(FAULTY, reason[:LONGEST_TEXT], _REMEDY)


def report_reloaded(ledger: Ledger, warnings: list[str]) -> None:
    log.warning("The plant file has changed, and is now in use.")
    ledger.alarms.clear_own(FAULTY)
    ledger.log(SERVICE, "reloaded", "plant file", "", " ".join(warnings)[:LONGEST_TEXT])
