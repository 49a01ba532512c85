"""Alarms, what operators do with them, and how the alarm system performs."""

from typing import Annotated, Literal

from fastapi import Query
from pydantic import Field

from alarms.alarm import Source
from alarms.lifecycle import StateName
from alarms.performance import performance
from alarms.reasons import Reason
from alarms.records import Record
from service.api.access import Operator
from service.api.context import Service, guarded_router
from service.api.shapes import (
    Answer,
    AssetFilter,
    Id,
    Limit,
    Moment,
    OpenFilter,
    Order,
    Time,
    Words,
)
from twin.errors import InputError
from twin.frame import DAY, HOUR, from_datetime
from twin.verdicts import Severity

router = guarded_router("alarms")


class Forecast(Answer):
    """When an indicator will reach its action limit, with an 80 % interval."""

    expected: Time
    earliest: Time
    latest: Time | None


class Alarm(Answer):
    id: int
    asset: str
    """Empty for an alarm of the whole plant, or of the service."""
    indicator: str
    cause: str
    sensor: str | None
    severity: Severity
    raised_at: Time
    critical_at: Time | None
    cleared_at: Time | None
    evidence: str
    latest: str
    """The evidence as it stood when last reviewed."""
    remedy: str
    forecast: Forecast | None
    end_reason: Reason | None
    """Why it ended or was retracted, unless the plant's own course did that."""
    end_explanation: str | None
    """The same, as a sentence."""
    wrong: bool
    """Whether an operator marked it as wrong. `end_explanation` says who, and why."""
    source: Source
    state: StateName | Literal["retracted"]
    acknowledged_by: str | None
    acknowledged_at: Time | None
    acknowledgement_note: str | None
    shelved_until: Time | None
    shelved_by: str | None
    shelf_reason: str | None
    explained_by: int | None
    """The alarm that suppresses it, because the two have one cause."""


class Flood(Answer):
    start: Time
    end: Time
    alarms: int


class Repeats(Answer):
    asset: str
    indicator: str
    cause: str
    alarms: int


class AlarmMetrics(Answer):
    start: Time
    end: Time
    alarms: int
    wrong: int
    """How many of those an operator marked as wrong."""
    per_day: float
    most_in_10_minutes: int
    floods: list[Flood]
    standing: list[Alarm]
    chattering: list[Repeats]
    most_frequent: list[Repeats]


class Acknowledgement(Order):
    note: Words = ""


class Objection(Order):
    note: Words
    """Why it was wrong."""


class Shelf(Order):
    hours: Annotated[float, Field(gt=0, le=1e6)]
    reason: Words


@router.get("/alarms", response_model=list[Alarm])
def list_alarms(
    service: Service, asset: AssetFilter = None, only_open: OpenFilter = False, limit: Limit = 1000
) -> list[Record]:
    """Oldest first. An alarm is open until it has ended and been acknowledged."""
    alarms = service.ledger.alarms.select(asset=asset, open_only=only_open, limit=limit)
    return [alarm.record() for alarm in reversed(alarms)]


@router.get("/alarms/{id}", response_model=Alarm)
def get_alarm(service: Service, id: Id) -> Record:
    return service.ledger.alarms.get(id).record()


@router.post("/alarms/{id}/acknowledge", response_model=Alarm)
def acknowledge(
    service: Service, by: Operator, id: Id, order: Acknowledgement | None = None
) -> Record:
    return service.ledger.alarms.acknowledge(id, by, order.note if order else "").record()


@router.post("/alarms/{id}/wrong", response_model=Alarm)
def mark_wrong(service: Service, by: Operator, id: Id, order: Objection) -> Record:
    """End an alarm as a false one. It comes back only if its fault worsens, or ends and recurs."""
    return service.ledger.alarms.mark_wrong(id, by, order.note).record()


@router.post("/alarms/{id}/shelve", response_model=Alarm)
def shelve(service: Service, by: Operator, id: Id, order: Shelf) -> Record:
    """Silence an alarm, and any recurrence of it, for a time."""
    return service.ledger.alarms.shelve(id, by, round(order.hours * HOUR), order.reason).record()


@router.post("/alarms/{id}/unshelve", response_model=Alarm)
def unshelve(service: Service, by: Operator, id: Id) -> Record:
    return service.ledger.alarms.unshelve(id, by).record()


@router.get("/alarm-metrics", response_model=AlarmMetrics)
def alarm_metrics(
    service: Service,
    start: Annotated[Moment | None, Query(description="By default 30 days before `end`.")] = None,
    end: Annotated[Moment | None, Query(description="By default now.")] = None,
) -> Record:
    """The rate, floods, and long-lasting and chattering alarms, after ISA-18.2."""
    until = from_datetime(end) if end else service.ledger.now()
    since = from_datetime(start) if start else until - 30 * DAY
    if since >= until:
        raise InputError("start must be before end")
    return performance(service.ledger.alarms.select(), since, until)
