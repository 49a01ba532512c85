"""Maintenance events: those that count, and how people write and read them."""

import logging
from collections.abc import Mapping
from typing import get_args

from pydantic import ValidationError

from alarms.ledger import Ledger, wall_clock
from alarms.records import one_line
from ingest.spelling import quoted, suggest
from service.plant import Plant, check_event
from service.plant.schema import EventTable, to_time
from twin.asset import Event, EventType
from twin.errors import InputError
from twin.frame import DAY, iso

log = logging.getLogger(__name__)


def recorded_events(plant: Plant, ledger: Ledger) -> list[Event]:
    """The plant file's and the ledger's in time order, but for those that no longer fit."""
    events = list(plant.events)
    for logged in ledger.events.select():
        try:
            check_event(logged.event, plant.assets)
            events.append(logged.event)
        except InputError as error:
            log.warning("A recorded event no longer fits the plant file: %s", error)
    return sorted(events, key=lambda event: event.time)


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
    parts = [
        plant.display.minute(event.time),
        event.asset,
        event.type,
        event.rotor,
        event.signal,
        by and f"by {by}",
        event.note,
    ]
    return one_line("  ".join(part for part in parts if part))
