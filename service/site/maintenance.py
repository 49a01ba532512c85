"""Maintenance events as people write and read them on the command line."""

from collections.abc import Mapping
from typing import get_args

from pydantic import ValidationError

from alarms.ledger import wall_clock
from alarms.records import one_line
from ingest.spelling import quoted, suggest
from service.plant import Plant, check_event
from service.plant.schema import EventTable, to_time
from twin.asset import Event, EventType
from twin.errors import InputError
from twin.frame import DAY, iso, to_datetime


def read_event(plant: Plant, time: str | None, written: Mapping[str, str | None]) -> Event:
    """``written`` holds the other keys of a plant file's ``[[events]]``."""
    work, types = str(written["type"]), get_args(EventType)
    if work not in types:
        raise InputError(f"{quoted(work)} is not a type of event; {suggest(work, types)}")
    try:
        table = EventTable.model_validate({**written, "time": time or iso(wall_clock())})
    except ValidationError as failure:
        problem = failure.errors()[0]
        fix = problem["msg"].removeprefix("Value error, ")
        raise InputError(f"--{problem['loc'][0]}: {fix}") from None
    moment = to_time(table.time, plant.timezone)
    if moment > wall_clock() + DAY:
        raise InputError(f"--time: {quoted(time)} is in the future; record work once it is done")
    event = Event(moment, table.asset, table.type, table.rotor, table.signal, table.note)
    check_event(event, plant.assets)
    return event


def describe(event: Event, plant: Plant, by: str | None = None) -> str:
    when = f"{to_datetime(event.time).astimezone(plant.timezone):%Y-%m-%d %H:%M %Z}"
    parts = [
        when,
        event.asset,
        event.type,
        event.rotor,
        event.signal,
        by and f"by {by}",
        event.note,
    ]
    return one_line("  ".join(part for part in parts if part))
