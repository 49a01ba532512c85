"""The tables of a plant file, and the plant that they describe."""

from collections.abc import Mapping
from datetime import date, datetime, time
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo

from pydantic import ConfigDict, Field, PlainValidator, StringConstraints, model_validator

from alarms.settings import AlarmSettings, NotifySettings
from ingest import units
from ingest.files.options import FileOptions, Zone
from ingest.settings import MqttSettings, StorageSettings
from ingest.tags import TagMap
from service.plant.server import ServerSettings
from twin.asset import Asset, Event, EventType, Prices
from twin.engine import Settings
from twin.frame import DAY, MINUTE, SECOND, from_datetime
from twin.spec import quantities as q
from twin.spec.display import Display, Units
from twin.spec.parameters import Money, Parameters

FORMAT = 1
_JOULES_IN_KWH = 3.6e6


def _milliseconds(value: object) -> int:
    span = round(units.parse(value, q.DURATION) * SECOND)
    if not 0 <= span <= 3660 * DAY:
        raise ValueError("must be between nothing and ten years")
    return span


def moment(value: object) -> datetime:
    """A date stands for the midnight that begins it. With no offset, it is in the plant's zone."""
    try:
        read = datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
    except ValueError:
        read = None
    if not isinstance(read, date) or not 1970 < read.year < 2200:
        raise ValueError("write a date as 2025-01-31, or a date and time as 2025-01-31T14:30:00")
    return read if isinstance(read, datetime) else datetime.combine(read, time())


def to_time(when: datetime, zone: ZoneInfo) -> int:
    return from_datetime(when if when.tzinfo else when.replace(tzinfo=zone))


Milliseconds = Annotated[int, PlainValidator(_milliseconds)]
Moment = Annotated[datetime, PlainValidator(moment)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Number = Annotated[float, Field(strict=True)]


class PlantTable(Parameters):
    name: Name
    """Shown on every page, and stored with every reading."""
    timezone: Zone = ZoneInfo("UTC")
    """Of dates in this file, and of times in data files that carry no offset."""
    units: Units = "metric"
    """What people read: "us" shows psi, gpm and °F. Storage and JSON keep their units."""
    currency: Name = "USD"
    electricity_price: Money | None = None
    """Of a kWh."""
    water_price: Money | None = None
    """Of a cubic metre of product."""
    fuel_price: Money | None = None
    """Of a kWh of fuel, by its lower heating value."""

    @property
    def display(self) -> Display:
        return Display(self.units, self.timezone)

    @property
    def prices(self) -> Prices:
        electricity, fuel = (
            None if price is None else price / _JOULES_IN_KWH
            for price in (self.electricity_price, self.fuel_price)
        )
        return Prices(self.currency, electricity, self.water_price, fuel)


class TwinTable(Parameters):
    step: Milliseconds = Settings.step
    """Readings are averaged over this long before the model sees them."""
    review: Milliseconds = Settings.review
    """How often, in the data's time, drift is judged."""
    learning: Milliseconds = Settings.learning
    """How long an asset with no baseline is watched to learn one."""
    interval: Milliseconds = MINUTE
    """How often the service runs the twin."""

    @property
    def settings(self) -> Settings:
        return Settings(self.step, self.review, self.learning)

    @model_validator(mode="after")
    def _nest(self) -> Self:
        if min(self.step, self.interval) < SECOND / 10:
            raise ValueError('step and interval must each be at least "0.1 s"')
        if self.review % self.step or not self.review:
            raise ValueError("review (6 h unless it is set) must be a whole number of steps")
        if self.learning < self.review and "review" in self.model_fields_set:
            raise ValueError("learning must be at least as long as review")
        return self


class SignalTable(Parameters):
    """Each number is in the signal's ``unit``."""

    tag: Annotated[Name, Field(max_length=500)] | None = None
    value: Number | None = None
    unit: str | None = None
    accuracy: Annotated[Number, Field(gt=0)] | None = None
    range: tuple[Number, Number] | None = None
    on_change: bool = False
    low: Number | None = None
    high: Number | None = None
    deadband: Annotated[Number, Field(ge=0)] | None = None
    delay: Milliseconds = 10 * MINUTE
    raw: tuple[Number, Number] | None = None
    scaled: tuple[Number, Number] | None = None
    """What the two ``raw`` values stand for; by default the ``range``."""
    total: Annotated[str, Field(min_length=1, max_length=50)] | None = None
    """What a totaliser counts in, such as "m3", or "10 L" for each pulse."""
    rollover: Annotated[Number, Field(gt=0)] | None = None
    over: Milliseconds = MINUTE

    @model_validator(mode="after")
    def _scaling_is_whole(self) -> Self:
        ends = self.scaled or self.range
        if (self.raw or self.total) and self.value is not None:
            raise ValueError("a constant needs no scaling: remove `raw` or `total`")
        if self.raw and self.total:
            raise ValueError('give `raw` or `total`; for pulses write, say, total = "10 L"')
        if (self.raw and not ends) or (self.scaled and not self.raw):
            raise ValueError("give both ends twice, as in raw = [4, 20], scaled = [0, 100]")
        if self.raw and ends and (self.raw[0] >= self.raw[1] or ends[0] == ends[1]):
            raise ValueError("write raw with its lower end first, and two different scaled values")
        if not self.total and {"rollover", "over"} & self.model_fields_set:
            raise ValueError('`rollover` and `over` are for a totaliser: add, say, total = "m3"')
        return self

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if (self.tag is None) == (self.value is None):
            raise ValueError("give either a tag, or a value to assume in place of a sensor")
        if self.range and self.range[0] >= self.range[1]:
            raise ValueError("write range with its lower end first")
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise ValueError("low must be below high")
        return self


class BaselineTable(Parameters):
    start: Moment = Field(alias="from")
    end: Moment = Field(alias="to")


class AssetTable(Parameters):
    """The keys that every asset has. The rest are its kind's parameters."""

    kind: str
    baseline: BaselineTable | None = None
    limits: dict[str, Any] = Field(default_factory=dict)
    signals: dict[str, Any] = Field(default_factory=dict)


class EventTable(Parameters):
    time: Moment
    asset: str
    type: EventType
    rotor: str | None = None
    signal: str | None = None
    note: str = ""


class Tables(Parameters):
    """The tables that stand in a ``Plant`` as they are written. A new one is one field here."""

    twin: TwinTable = Field(default_factory=TwinTable)
    files: FileOptions = Field(default_factory=FileOptions)
    mqtt: MqttSettings = Field(default_factory=MqttSettings)
    storage: StorageSettings = Field(default_factory=StorageSettings)
    server: ServerSettings = Field(default_factory=ServerSettings)
    alarms: AlarmSettings = Field(default_factory=AlarmSettings)
    notify: NotifySettings = Field(default_factory=NotifySettings)


class Plant(Tables):
    """A plant file, checked, with every quantity in SI and every time in milliseconds."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    name: str
    timezone: ZoneInfo
    display: Display
    prices: Prices
    assets: Mapping[str, Asset]
    events: tuple[Event, ...]
    """In time order."""
    tags: TagMap
    warnings: tuple[str, ...]
    """What is allowed, but may not be what was meant."""
