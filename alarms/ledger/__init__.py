"""The durable record of alarms, advice, maintenance and notifications, and of who did what.

It is one SQLite file, which any number of threads and processes may share.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

import orjson

from alarms.alarm import PLANT
from alarms.ledger.advice_book import AdviceBook
from alarms.ledger.alarm_book import AlarmBook
from alarms.ledger.archive import Archive
from alarms.ledger.database import JSON_OPTIONS, Database, NotFoundError, text
from alarms.ledger.entry_book import EntryBook
from alarms.ledger.event_book import EventBook
from alarms.ledger.following import LONGEST_SLACK
from alarms.ledger.memos import Memos
from alarms.ledger.outbox import Outbox
from alarms.ledger.recomputation import NEVER, Recomputation
from alarms.lifecycle import RefusedError
from alarms.records import Record
from alarms.settings import AlarmSettings
from twin.verdicts import Advice, Finding

__all__ = ["Ledger", "NotFoundError", "Recomputation", "RefusedError", "wall_clock"]

_Verdict = TypeVar("_Verdict", Finding, Advice)


def wall_clock() -> int:
    return time.time_ns() // 1_000_000


class _Synced(NamedTuple):
    """What an asset's record was last brought into line with."""

    findings: dict[int, int]
    """For the hash of each, when it was raised."""
    advice: int
    mode: tuple[bool, bool]

    def same_before(self, earlier: "_Synced | None") -> int:
        """Alarms that ended before this time need not be compared again."""
        if earlier is None or earlier.mode != self.mode:
            return NEVER
        changed = self.findings.items() ^ earlier.findings.items()
        return min((raised_at for _, raised_at in changed), default=-NEVER) - LONGEST_SLACK


class Ledger:
    def __init__(
        self,
        path: Path,
        settings: AlarmSettings | None = None,
        clock: Callable[[], int] = wall_clock,
    ) -> None:
        self._db = Database(path, clock)
        self._synced: dict[str, _Synced] = {}
        self.now = clock
        self.transaction = self._db.transaction
        self.alarms = AlarmBook(self._db, settings or AlarmSettings())
        self.events = EventBook(self._db)
        self.advice = AdviceBook(self._db, self.events)
        self.entries = EntryBook(self._db)
        self.outbox = Outbox(self._db)
        self.memos = Memos(self._db)
        self.archive = Archive(self._db, path.with_name("archive"))

    def sync(
        self,
        assets: Iterable[str],
        findings: Sequence[Finding],
        advice: Sequence[Advice],
        *,
        notify_since: int | None,
        live: bool = False,
        past: Recomputation | None = None,
    ) -> None:
        """Bring the record of these assets into line with all that the twin has concluded.

        What has moved in time keeps its id and its handling; what is missing is retracted.
        ``past`` says why, and what is too old to be changed.
        What happened before ``notify_since``, in the data's time, is history and notifies
        nobody; with ``None`` everything is. With ``live`` the conclusions are those of the present,
        so what is still active is news however old. An asset with nothing changed costs no I/O.
        """
        found, advised = _by_asset(findings), _by_asset(advice)
        past = past or Recomputation()
        synced = {
            asset: _Synced(
                {_hash(finding): finding.raised_at for finding in found[asset]},
                _hash(advised[asset]),
                (live, past.waiting),
            )
            for asset in assets
        }
        changed = [asset for asset, now in synced.items() if self._synced.get(asset) != now]
        if not changed:
            return
        with self.transaction():
            raised, archived = False, self.archive.edges()
            for asset in changed:
                same = synced[asset].same_before(self._synced.get(asset))
                edge = max(past.edge, archived.get(asset, NEVER), same)
                recent = [f for f in found[asset] if f.cleared_at is None or f.cleared_at >= edge]
                raised |= self.alarms.sync(asset, recent, notify_since, replace(past, edge=edge))
                self.advice.sync(asset, advised[asset], notify_since, past)
                if live:
                    self.alarms.confirm(asset)
                    self.advice.confirm(asset)
            if raised:
                self.alarms.settle()
        self._synced.update(synced)

    def keep_only(self, assets: Iterable[str]) -> None:
        """End the alarms and advice of assets that have left the plant file, as no twin will."""
        known = {PLANT, *assets}
        with self.transaction():
            alarms = (a for a in self.alarms.present() if a.finding.asset not in known)
            self.alarms.end(alarms, "asset_removed")
            advice = (a for a in self.advice.select(open_only=True) if a.advice.asset not in known)
            self.advice.withdraw(advice, "asset_removed")

    def first_verdicts(self) -> dict[str, int]:
        """For each asset of which the twin has concluded anything, when the first of that began."""
        return dict(
            self._db.rows(
                """SELECT asset, min(start) FROM (
                    SELECT asset, raised_at AS start FROM alarms WHERE source = 'twin'
                    UNION ALL SELECT asset, issued_at FROM advice) GROUP BY asset"""
            )
        )

    def rename(self, old: str, new: str, by: str) -> tuple[int, int, int]:
        """Give an asset's alarms, advice and events to its new name. Return how many of each."""
        with self.transaction():
            self.log(by, "renamed", f"asset {new}", new, f"It was {old}.")
            alarms, advice = self.alarms.rename(old, new), self.advice.rename(old, new)
            self.archive.rename(old, new)
            return alarms, advice, self.events.rename(old, new)

    def log(self, who: str, action: str, subject: str, asset: str, note: str = "") -> None:
        """Enter in the audit trail a change that was made outside the ledger."""
        self._db.log(who, action, subject, asset, text(note, "note"))

    def audit(self, subject: str | None = None, limit: int = 200) -> list[Record]:
        """Who did what and when, newest first; ``subject`` is such as ``alarm 12``."""
        return self._db.trail(subject, limit)

    def revision(self) -> int:
        """A number that rises whenever an alarm, a piece of advice or an event changes."""
        return self._db.revision()

    def close(self) -> None:
        self._db.close()


def _hash(verdict: object) -> int:
    return hash(orjson.dumps(verdict, option=JSON_OPTIONS))


def _by_asset(verdicts: Sequence[_Verdict]) -> defaultdict[str, list[_Verdict]]:
    grouped = defaultdict(list)
    for verdict in verdicts:
        grouped[verdict.asset].append(verdict)
    return grouped
