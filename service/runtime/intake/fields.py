"""The log sheet's fields: one for each tag, in the unit that its instrument shows."""

from dataclasses import dataclass
from typing import Literal

from ingest import units
from ingest.scaling import Raw, RunState, Totaliser
from service.plant import Plant
from twin.asset import Sensor
from twin.spec.kind import Signal


@dataclass(frozen=True)
class Field:
    """A tag, as the first asset that reads it describes it."""

    tag: str
    asset: str
    signal: Signal
    sensor: Sensor
    type: Literal["reading", "total", "state"]
    unit: str
    scale: float = 1.0
    offset: float = 0.0
    """For a reading, ``stored = typed * scale + offset``."""

    def to_si(self, typed: float) -> float:
        return self.signal.quantity.to_si(typed * self.scale + self.offset)

    def show(self, si: float) -> str:
        typed = (self.signal.quantity.from_si(si) - self.offset) / self.scale
        digits = f"{typed:,.0f}" if abs(typed) >= 1000 else f"{typed:.4g}"
        return f"{digits} {self.unit}".rstrip()


def fields_of(plant: Plant) -> dict[str, Field]:
    """By tag, in the order of the plant file."""
    fields = {}
    for name, asset in plant.assets.items():
        for signal, sensor in asset.sensors.items():
            if sensor.tag is not None and sensor.tag not in fields:
                fields[sensor.tag] = _field(plant, sensor.tag, name, signal)
    return fields


def _field(plant: Plant, tag: str, name: str, signal_name: str) -> Field:
    asset, scaling = plant.assets[name], plant.tags.scalings.get(tag)
    signal, sensor = asset.kind.signal[signal_name], asset.sensors[signal_name]
    if isinstance(scaling, RunState):
        return Field(tag, name, signal, sensor, "state", "")
    if isinstance(scaling, Totaliser):
        return Field(tag, name, signal, sensor, "total", scaling.unit)
    unit = plant.tags.units[tag]
    change = units.conversion(unit, signal.quantity)
    return Field(tag, name, signal, sensor, "reading", unit, change.scale, change.offset)


def as_sent(plant: Plant, field: Field, typed: float) -> float:
    """What a gateway would have sent. A person reads the scaled value of a raw signal."""
    if not isinstance(plant.tags.scalings.get(field.tag), Raw):
        return typed
    route = plant.tags.routes[field.tag][0]
    return (typed * field.scale + field.offset - route.offset) / route.scale
