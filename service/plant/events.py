"""Maintenance events, checked against the asset that they concern."""

from collections.abc import Collection, Mapping
from zoneinfo import ZoneInfo

from ingest.spelling import quoted, suggest
from service.plant.problems import Problems
from service.plant.schema import EventTable, to_time
from twin.asset import Asset, Event
from twin.errors import InputError
from twin.spec.model import model_of


def check_event(event: Event, assets: Mapping[str, Asset]) -> None:
    """Raise ``InputError`` with the fix if the event cannot have happened in this plant."""
    if event.asset not in assets:
        fix = suggest(event.asset, assets)
        raise InputError(f"{quoted(event.asset)} is not an asset of this plant; {fix}")
    asset = assets[event.asset]
    if event.rotor is not None and event.type != "rotor_swap":
        raise InputError("only a rotor_swap names a rotor")
    if event.signal is not None and event.type != "calibration":
        raise InputError("only a calibration names a signal")
    if event.signal is not None and event.signal not in asset.sensors:
        fix = suggest(event.signal, asset.sensors)
        raise InputError(f"{quoted(event.signal)} is not a signal of {quoted(asset.name)}; {fix}")
    model_of(asset).after(event)


def read_events(
    tables: object,
    zone: ZoneInfo,
    assets: Mapping[str, Asset],
    broken: Collection[str],
    problems: Problems,
) -> tuple[Event, ...]:
    """The events in time order. Those of a ``broken`` asset wait until it is fixed."""
    if not isinstance(tables, list):
        problems.add(("events",), "begin each event with [[events]], in double brackets")
        return ()
    events = []
    for index, written in enumerate(tables):
        table = problems.validate(EventTable, written, ("events", index))
        if table is None or table.asset in broken:
            continue
        time = to_time(table.time, zone)
        event = Event(time, table.asset, table.type, table.rotor, table.signal, table.note)
        try:
            check_event(event, assets)
        except InputError as error:
            problems.add(("events", index), error)
        events.append(event)
    return tuple(sorted(events, key=lambda event: event.time))
