"""The advice on record, and what people decided about it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

import orjson
from pydantic import TypeAdapter

from alarms.ledger.database import JSON_OPTIONS, SERVICE, Database, text
from alarms.ledger.event_book import EventBook, LoggedEvent
from alarms.ledger.matching import Span
from alarms.ledger.recomputation import Recomputation
from alarms.lifecycle import RefusedError
from alarms.names import advice_name
from alarms.reasons import Reason, ending_record, why_advice_ended
from alarms.records import Record, advice_record, moment
from twin.asset import Event, EventType
from twin.frame import DAY, from_datetime
from twin.spec.kind import Action
from twin.verdicts import Advice

Decision = Literal["accepted", "dismissed", "done"]

# The other actions change nothing that the twin must know of.
_MAINTENANCE: dict[Action, EventType] = {
    "clean": "cleaning",
    "swap_rotor": "rotor_swap",
    "confirm_swap": "rotor_swap",
    "replace_membranes": "new_membranes",
    "calibrate": "calibration",
    "overhaul": "overhaul",
    "change_cartridges": "overhaul",
}


@dataclass(frozen=True)
class LoggedAdvice:
    id: int
    advice: Advice
    news: bool
    """False for advice found in history, of which nobody is notified."""
    retracted: bool = False
    decision: Decision | None = None
    decided_by: str | None = None
    decided_at: int | None = None
    note: str = ""
    event_id: int | None = None
    reason: Reason | None = None
    """Why it was withdrawn or retracted, unless the plant's own course did that."""
    found_at: int | None = None
    """When the twin now says that it was issued, where the record keeps an earlier time."""

    @property
    def listed(self) -> bool:
        """What was news or was decided on stays in the lists, even if it is retracted."""
        return self.news or self.decision is not None or not self.retracted

    @property
    def state(self) -> Decision | Literal["open", "withdrawn", "retracted"]:
        if self.decision in ("done", "dismissed"):
            return self.decision
        if self.retracted:
            return "retracted"
        return "withdrawn" if self.advice.withdrawn_at is not None else self.decision or "open"

    @property
    def title(self) -> str:
        return f"{self.advice.asset}: {self.instruction}"

    @property
    def instruction(self) -> str:
        """What to do, in a few words."""
        return advice_name(self.advice)

    def record(self) -> Record:
        return {
            "id": self.id,
            "title": self.instruction,
            **advice_record(self.advice),
            "state": self.state,
            "decided_by": self.decided_by,
            "decided_at": moment(self.decided_at),
            "note": self.note,
            "event_id": self.event_id,
            **ending_record(self.reason, why_advice_ended(self.reason)),
        }


_LOGGED = TypeAdapter(LoggedAdvice)
_LISTED = """(state != 'retracted' OR json_extract(body, '$.news')
    OR json_extract(body, '$.decision') NOTNULL)"""
"""``LoggedAdvice.listed``, in SQL."""


class AdviceBook:
    def __init__(self, database: Database, events: EventBook) -> None:
        self._db = database
        self._events = events

    def get(self, number: int) -> LoggedAdvice:
        return _LOGGED.validate_json(self._db.body("advice", number))

    def select(
        self, *, asset: str | None = None, open_only: bool = False, limit: int = -1
    ) -> list[LoggedAdvice]:
        """Newest first. Advice is open until it is done, dismissed or withdrawn."""
        states = "state IN ('open', 'accepted')" if open_only else _LISTED
        order = "ORDER BY issued_at DESC, id DESC LIMIT ?"
        return self._where(f"{states} AND asset = coalesce(?, asset) {order}", asset, limit)

    def changed_since(self, revision: int) -> list[LoggedAdvice]:
        return self._where("revision > ?", revision)

    def decide(
        self, number: int, decision: Decision, by: str, note: str = "", *, time: int | None = None
    ) -> LoggedAdvice:
        """Work that is done enters the maintenance log at ``time``.

        That is now if not given, or for a swap that the twin asked about, the day that it saw.
        """
        by, note = text(by, "name"), text(note, "note")
        with self._db.transaction():
            logged, now = self.get(number), self._db.now()
            if logged.decision == decision:
                return logged
            # The twin may see a cleaning, and withdraw its advice, before anyone reports it done.
            lapsed = logged.retracted or logged.advice.withdrawn_at is not None
            if logged.decision == "done" or (lapsed and decision != "done"):
                state = "done" if logged.decision == "done" else "withdrawn"
                raise RefusedError(f"the advice is {state}, so it cannot be {decision}")
            logged = replace(logged, decision=decision, decided_by=by, decided_at=now, note=note)
            advice = logged.advice
            seen = advice.details.get("swapped_at")
            when = from_datetime(datetime.fromisoformat(seen)) if seen else now
            work = _work(advice, when if time is None else time, note)
            self._save(logged, decision, by, note)
            if decision == "done" and work:
                logged = replace(logged, event_id=self.record_work(work, by).id)
                self._save(logged, "")
            return logged

    def record_work(self, event: Event, by: str) -> LoggedEvent:
        """Enter work in the maintenance log. The open advice that asked for it is then done."""
        with self._db.transaction():
            entry, now = self._events.add(event, by), self._db.now()
            for logged in self.select(open_only=True):
                advice = logged.advice
                since = advice.issued_at <= event.time or advice.action == "confirm_swap"
                if since and _work(advice, event.time, event.note) == event:
                    done = replace(logged, decision="done", decided_by=by, decided_at=now)
                    self._save(replace(done, event_id=entry.id), "done", by, entry.event.note)
            return entry

    def strike_out_work(self, number: int, by: str) -> LoggedEvent:
        """Remove an event that was recorded by mistake. Its advice is then not done."""
        with self._db.transaction():
            entry = self._events.remove(number, by)
            for logged in self._where("json_extract(body, '$.event_id') = ?", number):
                undone = replace(logged, decision=None, decided_by=None, decided_at=None)
                self._save(replace(undone, note="", event_id=None), "no longer done", by)
            return entry

    def withdraw(
        self, active: Iterable[LoggedAdvice], reason: Reason, time: int | None = None
    ) -> None:
        for logged in active:
            when = max(self._db.now() if time is None else time, logged.advice.issued_at)
            logged = replace(logged, advice=replace(logged.advice, withdrawn_at=when))
            self._save(
                replace(logged, reason=reason), "became withdrawn", note=why_advice_ended(reason)
            )

    def sync(
        self, asset: str, advice: Sequence[Advice], notify_since: int | None, past: Recomputation
    ) -> None:
        stored = self._where("asset = ? ORDER BY id", asset)
        spans = [_logged_span(logged, past.fixed_before) for logged in stored]
        pairing = past.pair(spans, list(map(_span, advice)))
        for logged in (stored[old] for old in pairing.retracted if not stored[old].retracted):
            ended = replace(
                logged.advice, withdrawn_at=logged.advice.withdrawn_at or self._db.now()
            )
            logged = replace(logged, advice=ended, retracted=True, reason=past.reason)
            self._save(logged, "retracted", note=why_advice_ended(past.reason))
        if not past.waiting:
            unconfirmed = (stored[old] for old in pairing.unconfirmed)
            self.withdraw(unconfirmed, past.gap_reason or past.reason, past.watermark)
        for new, old in pairing.pairs.items():
            self._follow(stored[old], _as_stored(advice[new]), past, fixed=spans[old].fixed)
        for fresh in (_as_stored(advice[new]) for new in pairing.new):
            news = notify_since is not None and fresh.issued_at >= notify_since
            logged = LoggedAdvice(self._db.next_id("advice"), fresh, news)
            self._save(logged, "issued", note=fresh.summary)

    def rename(self, old: str, new: str) -> int:
        """Give an asset's advice to its new name. Return how many pieces that is."""
        count = 0
        for logged in self._where(
            "asset = ? OR json_extract(body, '$.advice.details.train') = ?", old, old
        ):
            advice = logged.advice
            if advice.asset == old:
                advice, count = replace(advice, asset=new), count + 1
            else:
                advice = replace(advice, details={**advice.details, "train": new})
            self._save(replace(logged, advice=advice), "")
        return count

    def confirm(self, asset: str) -> None:
        """Make news of the asset's advice from history, if it is still open."""
        for logged in self._where("asset = ? AND state = 'open'", asset):
            if not logged.news:
                self._save(replace(logged, news=True), "")

    def _follow(
        self, before: LoggedAdvice, fresh: Advice, past: Recomputation, *, fixed: bool
    ) -> None:
        found_at, reason, end = None, before.reason, fresh.withdrawn_at
        if fixed and fresh.issued_at != before.advice.issued_at:
            found_at, fresh = fresh.issued_at, replace(fresh, issued_at=before.advice.issued_at)
        if end is None or before.retracted:
            reason = None
        elif before.advice.withdrawn_at is None:
            reason = past.why_ended(fresh.asset, fresh.issued_at, end)
        logged = replace(before, advice=fresh, retracted=False, reason=reason, found_at=found_at)
        if logged != before:
            action = f"became {logged.state}" * (logged.state != before.state)
            self._save(logged, action, note=why_advice_ended(reason))

    def _save(self, logged: LoggedAdvice, action: str, by: str = SERVICE, note: str = "") -> None:
        advice = logged.advice
        self._db.put(
            "advice",
            id=logged.id,
            asset=advice.asset,
            state=logged.state,
            issued_at=advice.issued_at,
            body=_LOGGED.dump_json(logged).decode(),
        )
        if action:
            self._db.log(by, action, f"advice {logged.id}", advice.asset, note)

    def _where(self, condition: str, *values: object) -> list[LoggedAdvice]:
        rows = self._db.rows(f"SELECT body FROM advice WHERE {condition}", *values)
        return [_LOGGED.validate_json(body) for (body,) in rows]


def _work(advice: Advice, time: int, note: str) -> Event | None:
    """The event that carries the advice out, if it is one that the twin must know of."""
    if (work := _MAINTENANCE.get(advice.action)) is None:
        return None
    rotor = advice.rotor if work == "rotor_swap" else None
    signal = advice.details.get("signal") if work == "calibration" else None
    # The cleaning that a turbocharger advises is of the membranes that it feeds.
    asset = advice.details.get("train") if work == "cleaning" else None
    return Event(time, asset or advice.asset, work, rotor, signal, note)


def _as_stored(advice: Advice) -> Advice:
    """As it will read back: plain numbers, lists for tuples, null for NaN."""
    return replace(advice, details=orjson.loads(orjson.dumps(advice.details, option=JSON_OPTIONS)))


def _span(advice: Advice) -> Span:
    key = advice.action, advice.rotor, advice.details.get("signal")
    return Span(key, None, advice.issued_at, advice.withdrawn_at, 3 * DAY)


def _logged_span(logged: LoggedAdvice, fixed_before: int) -> Span:
    span = _span(logged.advice)
    end = span.start if logged.retracted else span.end
    return replace(
        span, start=logged.found_at or span.start, end=end, fixed=span.start < fixed_before
    )
