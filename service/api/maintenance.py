"""Advice, the maintenance log, and the audit trail."""

from typing import Annotated, Any, Literal

from fastapi import Query

from alarms.ledger.advice_book import Decision, LoggedAdvice
from alarms.reasons import Reason
from alarms.records import Record, event_record, total_record
from service.api.access import Operator
from service.api.context import Service, find_asset, guarded_router
from service.api.shapes import (
    Answer,
    AssetFilter,
    Id,
    Limit,
    Moment,
    Name,
    OpenFilter,
    Order,
    Time,
    Words,
)
from service.plant import check_event
from twin import verdicts
from twin.asset import Event as PlantEvent
from twin.asset import EventType
from twin.errors import InputError
from twin.frame import DAY, from_datetime
from twin.spec.kind import Action
from twin.spec.outcome import Verdict

router = guarded_router("maintenance")


class Outcome(Answer):
    promised_per_day: float | None
    measured_per_day: float | None
    """Both are money for a running day, at like conditions; null without prices."""
    verdict: Verdict
    summary: str
    done_at: Time
    one_off_cost: float | None
    days: int
    """Of running for which the saving has counted, from `done_at` up to `until`."""
    until: Time


class Advice(Answer):
    id: int
    asset: str
    action: Action
    title: str
    """What to do, in a few words."""
    rotor: str | None
    issued_at: Time
    due: Time | None
    withdrawn_at: Time | None
    summary: str
    details: dict[str, Any]
    """The figures behind it. Each key ends in its unit."""
    outcome: Outcome | None
    """What it gave, once it has been followed and measured."""
    priority: int | None
    """Its place among the plant's open advice: 1 is to be done first."""
    state: Decision | Literal["open", "withdrawn", "retracted"]
    end_reason: Reason | None
    """Why it ended or was retracted, unless the plant's own course did that."""
    end_explanation: str | None
    """The same, as a sentence."""
    decided_by: str | None
    decided_at: Time | None
    note: str
    event_id: int | None
    """The maintenance event that was recorded when it was done."""


class YearTotal(Answer):
    followed: int
    confirmed: int
    short: int
    cannot_tell: int
    promised: float
    measured: float
    """Both are money, over the running days on which each saving counted."""
    spent: float
    net: float


class Event(Answer):
    id: int | None = None
    """None for an event in the plant file, which can be changed only there."""
    time: Time
    asset: str
    type: EventType
    rotor: str | None
    signal: str | None
    note: str
    recorded_by: str | None = None
    recorded_at: Time | None = None


class AuditEntry(Answer):
    id: int
    time: Time
    who: str
    action: str
    subject: str
    asset: str
    note: str


class Remark(Order):
    note: Words = ""


class Work(Remark):
    time: Moment | None = None
    """When it was done; by default now."""


class NewEvent(Work):
    asset: Name
    type: EventType
    rotor: Name | None = None
    """For a `rotor_swap`: the rotor that was put in."""
    signal: Name | None = None
    """For a `calibration`: the signal whose instrument was calibrated."""


def _when(work: Work, now: int) -> int:
    time = from_datetime(work.time) if work.time else now
    if time > now + DAY:
        raise InputError("time: this is in the future; record work once it is done")
    return time


def _records(service: Service, *advice: LoggedAdvice) -> list[Record]:
    now, still_open = service.ledger.now(), service.ledger.advice.select(open_only=True)
    still_open.sort(key=lambda logged: (logged.advice.priority(now), logged.id))
    places = {logged.id: place for place, logged in enumerate(still_open, 1)}
    return [logged.record() | {"priority": places.get(logged.id)} for logged in advice]


@router.get("/advice", response_model=list[Advice])
def list_advice(
    service: Service, asset: AssetFilter = None, only_open: OpenFilter = False, limit: Limit = 1000
) -> list[Record]:
    """Oldest first. Advice is open until it is done, dismissed or withdrawn."""
    advice = service.ledger.advice.select(asset=asset, open_only=only_open, limit=limit)
    return _records(service, *reversed(advice))


@router.get("/advice/total", response_model=YearTotal)
def total_of_advice(service: Service, asset: AssetFilter = None) -> Record:
    """What the advice that was followed gave in the last 365 days."""
    advice = (logged.advice for logged in service.ledger.advice.select(asset=asset))
    return total_record(verdicts.YearTotal.of(advice, service.ledger.now()))


@router.get("/advice/{id}", response_model=Advice)
def get_advice(service: Service, id: Id) -> Record:
    return _records(service, service.ledger.advice.get(id))[0]


@router.post("/advice/{id}/accept", response_model=Advice)
def accept(service: Service, by: Operator, id: Id, order: Remark | None = None) -> Record:
    return _records(
        service, service.ledger.advice.decide(id, "accepted", by, (order or Remark()).note)
    )[0]


@router.post("/advice/{id}/dismiss", response_model=Advice)
def dismiss(service: Service, by: Operator, id: Id, order: Remark | None = None) -> Record:
    return _records(
        service, service.ledger.advice.decide(id, "dismissed", by, (order or Remark()).note)
    )[0]


@router.post("/advice/{id}/done", response_model=Advice)
def mark_done(service: Service, by: Operator, id: Id, order: Work | None = None) -> Record:
    """A cleaning, rotor swap, calibration or change of membranes enters the maintenance log."""
    work, ledger = order or Work(), service.ledger
    time = _when(work, ledger.now()) if work.time else None
    return _records(service, ledger.advice.decide(id, "done", by, work.note, time=time))[0]


@router.get("/events", response_model=list[Event])
def list_events(service: Service, asset: AssetFilter = None) -> list[Record]:
    """The maintenance log, oldest first, with the plant file's events."""
    records = [event_record(event) for event in service.site.plant.events]
    records += [logged.record() for logged in service.ledger.events.select()]
    return sorted((r for r in records if asset in (None, r["asset"])), key=lambda r: r["time"])


@router.post("/events", response_model=Event, status_code=201)
def record_event(service: Service, by: Operator, order: NewEvent) -> Record:
    """Record maintenance. If it lies in the past, the twin recomputes from there.

    Open advice that asked for this work is done.
    """
    asset, time = find_asset(service, order.asset), _when(order, service.ledger.now())
    event = PlantEvent(time, asset.name, order.type, order.rotor, order.signal, order.note)
    check_event(event, service.site.plant.assets)
    return service.ledger.advice.record_work(event, by).record()


@router.delete("/events/{id}", status_code=204)
def remove_event(service: Service, by: Operator, id: Id) -> None:
    """Strike out an event that was recorded by mistake. The audit trail keeps it."""
    service.ledger.advice.strike_out_work(id, by)


@router.get("/audit", response_model=list[AuditEntry])
def audit_trail(
    service: Service,
    subject: Annotated[str | None, Query(max_length=300, description="Such as `alarm 12`.")] = None,
    limit: Limit = 200,
) -> list[Record]:
    """Who did what and when, newest first."""
    return service.ledger.audit(subject, limit)
