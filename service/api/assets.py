"""The plant, and the state of each of its assets."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal

import numpy as np

from alarms.lifecycle import RANK
from alarms.names import CAUSES
from alarms.records import Record, event_record
from ingest.stores import READINGS
from service.api.access import Operator
from service.api.alarms import Forecast
from service.api.context import Service, find_asset, guarded_router
from service.api.declaration import Declaration, declare
from service.api.maintenance import Event
from service.api.shapes import Answer, Name, Number, Order, Time, Words
from service.runtime.intake import uploads
from service.runtime.parts import Parts
from twin.frame import MINUTE
from twin.spec.display import Units
from twin.verdicts import Severity

router = guarded_router("assets")

_LATELY, _MOST_ROWS = 5 * MINUTE, 10_000


class Conversion(Answer):
    """`shown = value * factor + offset`, with `decimals` more than the value has."""

    unit: str
    factor: float
    offset: float
    decimals: int


class Plant(Answer):
    name: str
    timezone: str
    currency: str
    units: Units
    conversions: dict[str, Conversion]
    """How a page shows each of the API's units. One that is not listed is shown as it is."""
    cause_names: dict[str, str]
    """What people call the causes whose key is not their name."""
    largest_upload: int
    """In bytes."""
    simulated: bool
    """Whether this is the demo, whose readings come from no real plant."""


class Ageing(Answer):
    change: Number
    """Of the clean level, from the baseline."""
    per_year: Number
    end_of_life: Forecast | None
    """When the part will need replacing at that rate."""


class Indicator(Answer):
    state: Literal["learning", "normal", "drifting", "past_limit", "held", "cannot_tell"]
    """`cannot_tell`: the band is wider than the action limit, and the change is within it."""
    unit: str
    """Of `baseline` and `value`."""
    change_unit: str
    """Of `change`, `band` and `limit`."""
    baseline: Number
    """The clean level: the baseline's value, less ageing and what cleanings have left."""
    value: Number
    change: Number
    band: Number
    """A smaller change may be only measurement error."""
    limit: float
    """Signed where only one way is worse."""
    forecast: Forecast | None
    narrowed_by: str | None
    """With `cannot_tell`: what would narrow the band."""
    ageing: Ageing | None


class Cleaning(Answer):
    time: Time
    recorded: bool
    """False if it was recognised from the data."""
    before: dict[str, Number]
    after: dict[str, Number]


class EnergyShare(Answer):
    part: str
    title: str
    kwh_per_m3: float
    cost_per_m3: Number
    cost_per_day: Number
    """For a day of running. Both are null with no electricity price."""


class OutOfService(Answer):
    since: Time
    by: str
    reason: str


class Asset(Answer):
    name: str
    kind: str
    title: str
    """Of its kind."""
    state: Literal["no_data", "learning", "stopped", "watching"]
    """`no_data` before its first reading, while the next is overdue, and while all its rows are
    left out. Its indicators and `latest` are then old."""
    summary: str
    time: Time | None
    """Of the last step that the twin computed."""
    recomputing: bool
    """The twin is working through history, and this status is from before it began."""
    alarms: int
    """How many are active, and neither shelved nor suppressed."""
    severity: Severity | None
    """Of the worst of those."""
    out_of_service: OutOfService | None
    links: dict[str, str]
    baseline: tuple[Time, Time] | None
    indicators: dict[str, Indicator]
    cannot_judge: dict[str, list[str]]
    """What each remaining indicator lacks."""
    latest: dict[str, Number]
    """The last value of each series."""
    rows: int
    left_out: dict[str, int]
    """How many of the rows were not judged, by the reason."""
    notes: list[str]
    cleanings: list[Cleaning]
    pending_work: list[Event]
    """Maintenance that is recorded, but that no judged reading has followed yet."""
    energy: list[EnergyShare]
    """The parts of a train's specific energy in its last running week, if it has a pump or an
    exchanger."""


class Reading(Answer):
    time: Time
    value: float


class DeclaredAsset(Asset):
    readings: dict[str, Reading]
    """Each signal's newest value, which is a step ahead of `latest`, if it has sent lately."""
    declaration: Declaration


class InService(Order):
    asset: Name


class NotInService(InService):
    reason: Words


def _records(service: Parts, names: Iterable[str]) -> list[Record]:
    idle, active = service.ledger.alarms.out_of_service(), defaultdict(list)
    for alarm in service.ledger.alarms.present():
        if alarm.life.annunciated:
            active[alarm.finding.asset].append(alarm.life.worst)
    records = []
    for name in names:
        asset, group = find_asset(service, name), service.runner.group_of[name]
        records.append(
            vars(service.runner.status(name))
            | {
                "name": name,
                "title": asset.kind.title,
                "recomputing": group.recomputing,
                "pending_work": list(map(event_record, group.pending_work(name))),
                "alarms": len(active[name]),
                "severity": max(active[name], key=RANK.__getitem__, default=None),
                "out_of_service": idle.get(name),
                "links": {link: other.name for link, other in asset.links.items()},
            }
        )
    return records


def _newest(service: Parts, name: str) -> dict[str, Record]:
    last = service.runner.silence.reporting_intervals[name].last
    if last is None or service.runner.store_error:
        return {}
    frame = service.store.read(READINGS, [name], last - _LATELY, limit=_MOST_ROWS)[name]
    return {
        signal: {"time": int(frame.times[rows[-1]]), "value": column[rows[-1]]}
        for signal, column in frame.columns.items()
        if len(rows := np.flatnonzero(~np.isnan(column)))
    }


@router.get("/plant")
def get_plant(service: Service) -> Plant:
    plant = service.site.plant
    return Plant(
        name=plant.name,
        timezone=plant.timezone.key,
        currency=plant.prices.currency,
        units=plant.display.units,
        conversions={k: Conversion(**vars(to)) for k, to in plant.display.conversions.items()},
        cause_names=CAUSES,
        largest_upload=uploads.LARGEST,
        simulated=service.site.simulated,
    )


@router.get("/assets", response_model=list[Asset])
def list_assets(service: Service) -> list[Record]:
    """In the order of the plant file."""
    return _records(service, filter(service.runner.group_of.get, service.site.plant.assets))


@router.get("/assets/{name:path}", response_model=DeclaredAsset)
def get_asset(service: Service, name: str) -> Record:
    """With all that a page needs to show it: its series, sensors, indicators and causes."""
    more = {"declaration": declare(find_asset(service, name)), "readings": _newest(service, name)}
    return _records(service, [name])[0] | more


@router.post("/out-of-service", response_model=Asset)
def take_out_of_service(service: Service, by: Operator, order: NotInService) -> Record:
    """Silence all of an asset's alarms until it is returned to service."""
    name = find_asset(service, order.asset).name
    service.ledger.alarms.take_out_of_service(name, by, order.reason)
    return _records(service, [name])[0]


@router.post("/return-to-service", response_model=Asset)
def return_to_service(service: Service, by: Operator, order: InService) -> Record:
    name = find_asset(service, order.asset).name
    service.ledger.alarms.return_to_service(name, by)
    return _records(service, [name])[0]
