"""Readings without MQTT: posted as JSON, or typed on the log sheet."""

from typing import Annotated, Literal

from fastapi import Depends, Query, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from alarms.ledger.entry_book import Entry as TypedEntry
from alarms.records import Record
from ingest.payloads.message import LONGEST_TAG, MOST_TAGS
from ingest.stores.store import LATEST
from service.api.access import Operator
from service.api.context import Service, guarded_router
from service.api.shapes import Answer, Id, Moment, Order, Problem, Time, Words, problems
from service.runtime.intake import posts
from service.runtime.intake.log_sheet import LogSheet
from twin.frame import from_datetime

router = guarded_router("readings")

_ANY_JSON = {"requestBody": {"required": True, "content": {"application/json": {"schema": {}}}}}


class Receipt(Answer):
    stored: int
    """How many values are in the store."""
    problems: list[str]
    """Why any other value of a known tag is not."""
    unmapped: list[str]
    """The tags that the plant file lacks."""


class SheetField(Answer):
    tag: str
    asset: str
    signal: str
    type: Literal["reading", "total", "state"]
    """A `total` is what a meter has counted. A `state` is 1 for running, and 0 for stopped."""
    unit: str
    """That of the instrument, as the plant file gives it."""


class Entry(Answer):
    id: int
    time: Time
    values: dict[str, float]
    note: str
    entered_by: str
    corrected_by: str | None


class Sheet(Answer):
    fields: list[SheetField]
    entries: list[Entry]
    """Newest first."""


class NewEntry(Order):
    time: Moment | None = None
    """When the readings were taken; by default now."""
    values: Annotated[
        dict[Annotated[str, Field(max_length=LONGEST_TAG)], Annotated[float, Field(strict=True)]],
        Field(max_length=MOST_TAGS),
    ]
    """By tag, each in the unit of its field."""
    note: Words = ""
    confirmed: bool = False
    """The person has seen the queries, and says that the values are right."""


class ValueQuery(Answer):
    tag: str
    text: str
    impossible: bool
    """It cannot be saved, even if it is confirmed."""


class Queried(Problem):
    queries: list[ValueQuery] = Field(default_factory=list)


async def _sheet(request: Request) -> LogSheet:
    sheet: LogSheet = request.app.state.log_sheet
    return sheet


TheSheet = Annotated[LogSheet, Depends(_sheet)]


@router.post("/readings", response_model=Receipt, responses=problems(429), openapi_extra=_ANY_JSON)
async def post_readings(
    request: Request,
    by: Operator,
    topic: Annotated[
        str,
        Query(min_length=1, max_length=LONGEST_TAG, description="As if it came on this topic."),
    ] = "http",
) -> posts.Receipt:
    """Any payload that MQTT takes, of up to 1 MiB. The answer comes once it is stored."""
    taker: posts.Posts = request.app.state.posts
    return await run_in_threadpool(taker.take, topic, await request.body(), by)


@router.get("/log-sheet", response_model=Sheet)
def get_log_sheet(
    service: Service, sheet: TheSheet, limit: Annotated[int, Query(ge=1, le=10_000)] = 20
) -> Record:
    """A field for each tag of the plant file, and the newest entries."""
    return {
        "fields": [vars(field) | {"signal": field.signal.name} for field in sheet.fields.values()],
        "entries": service.ledger.entries.up_to(LATEST, limit),
    }


@router.post(
    "/log-sheet/entries", response_model=Entry, status_code=201, responses={409: {"model": Queried}}
)
def enter_readings(service: Service, sheet: TheSheet, by: Operator, order: NewEntry) -> TypedEntry:
    """An unlikely value is queried with 409, and nothing is saved until it is `confirmed`."""
    time = from_datetime(order.time) if order.time else service.ledger.now()
    return sheet.enter(time, order.values, order.note, by, confirmed=order.confirmed)


@router.post("/log-sheet/entries/{id}", response_model=Entry, responses={409: {"model": Queried}})
def correct_entry(
    service: Service, sheet: TheSheet, by: Operator, id: Id, order: NewEntry
) -> TypedEntry:
    """Replace an entry's values, and its time if one is given. The twin recomputes from there."""
    time = from_datetime(order.time) if order.time else service.ledger.entries.get(id).time
    return sheet.enter(time, order.values, order.note, by, confirmed=order.confirmed, corrects=id)


@router.delete("/log-sheet/entries/{id}", status_code=204)
def withdraw_entry(sheet: TheSheet, by: Operator, id: Id) -> None:
    """Take its readings out of the store. The audit trail keeps them."""
    sheet.withdraw(id, by)
