"""A train's design point, for ``desaltwin model ro_train``."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from twin.errors import InputError
from twin.kinds.ro_train.parameters import RoParameters, Stage, WaterName
from twin.physics.ro_train import Feed, Membranes, Operation
from twin.spec import parameters as p
from twin.spec import quantities as q
from twin.spec.kind import Calculator, Chart, Output

_ORDINARY_PRESSURE = 83e5
_SALTIEST_BRINE = 0.11
_WARMEST_FEED = q.ZERO_CELSIUS + 45


class DesignPoint(p.Parameters):
    water: WaterName = "seawater"
    """`seawater`, `brackish` or `nacl`."""
    feed_flow: p.Flow = 150 / 3600
    """Into the first stage."""
    feed_salinity: Annotated[p.Salinity, Field(gt=0)] = 0.045
    """Of the feed."""
    feed_temperature: p.Temperature = 298.15
    """Of the feed."""
    feed_pressure: p.Pressure = 65e5
    """Above the permeate's. Not used if a permeate flow is given."""
    permeate_flow: p.Flow | None = None
    """Give this to find the pressure that it needs."""
    element_area: Annotated[p.Area, Field(le=500)] = 37.0
    """Of one element."""
    elements: int = Field(7, ge=1, le=12)
    """In each vessel."""
    vessels: int = Field(12, ge=1, le=10_000)
    """In the first stage."""
    second_stage_vessels: int = Field(0, ge=0, le=10_000)
    """Zero for a single stage."""
    water_permeability: Annotated[float, Field(gt=0), p.InUnits(q.WATER_PERMEABILITY)] | None = None
    """At 25 °C. Without it, that of a usual element for the water."""
    salt_permeability: Annotated[float, Field(gt=0), p.InUnits(q.SALT_PERMEABILITY)] | None = None
    """At 25 °C. Without it, that of a usual element for the water."""

    @property
    def feed(self) -> Feed:
        return Feed(self.feed_flow, self.feed_temperature, self.feed_salinity)

    @property
    def plant(self) -> RoParameters:
        counts = filter(None, (self.vessels, self.second_stage_vessels))
        stages = tuple(Stage(vessels=count, elements=self.elements) for count in counts)
        return RoParameters(water=self.water, element_area=self.element_area, stages=stages)

    @property
    def membranes(self) -> Membranes:
        usual = self.plant.new_membranes()
        return replace(
            usual,
            water_permeability=self.water_permeability or usual.water_permeability,
            salt_permeability=self.salt_permeability or usual.salt_permeability,
        )


_PRESSURE = Output("feed_pressure", q.PRESSURE, "At the inlet of the first stage")
_PERMEATE = Output("permeate_flow", q.FLOW, "Of all stages together")


def _operate(point: DesignPoint) -> Operation:
    if point.permeate_flow is None:
        operation = point.membranes.at_pressure(point.feed, point.feed_pressure)
    else:
        operation = point.membranes.for_permeate(point.feed, point.permeate_flow)
    if np.isnan(operation.brine_salinity):
        raise InputError(
            "The train has no operating point there. The feed must be between -2 and 120 °C, "
            "its pressure must outlast the pressure drop, and its flow must leave a brine of "
            "under 150 g/kg."
        )
    return operation


def _compute(point: DesignPoint) -> dict[str, float]:
    operation, train = _operate(point), point.membranes.train
    return {
        **{name: float(value) for name, value in vars(operation).items()},
        "recovery": float(operation.permeate_flow) / point.feed_flow,
        "flux": float(operation.permeate_flow) / train.area,
        "permeate_conductivity": float(train.water.conductivity(operation.permeate_salinity)),
    }


def pressure_caution(pressure: float) -> Iterator[str]:
    if pressure > _ORDINARY_PRESSURE:
        yield (
            f"the membranes are at {q.PRESSURE.show(pressure)}, and ordinary seawater elements "
            f"take at most {q.PRESSURE.show(_ORDINARY_PRESSURE)}"
        )


def _cautions(point: DesignPoint, found: Mapping[str, float]) -> Iterator[str]:
    plant = point.plant
    for what, limit, quantity in (
        ("feed_pressure", plant.pressure_limit, q.PRESSURE),
        ("lead_flux", plant.flux_limit, q.FLUX),
    ):
        if found[what] > limit:
            yield (
                f"the {what.replace('_', ' ')} is {quantity.show(found[what])}, and a usual "
                f"element for this water takes at most {quantity.show(limit)}"
            )
    if (brine := found["brine_salinity"]) > _SALTIEST_BRINE:
        yield f"the brine is at {q.SALINITY.show(brine)}, where gypsum scales the last elements"
    if point.feed_temperature > _WARMEST_FEED:
        yield f"elements take a feed of at most {q.TEMPERATURE.show(_WARMEST_FEED)}"


def _charts(point: DesignPoint) -> tuple[Chart, ...]:
    pressures = np.linspace(0.7, 1.25, 23) * _operate(point).feed_pressure
    curves = {}
    for temperature in point.feed_temperature + np.array([-10.0, 0.0, 10.0]):
        feed = replace(point.feed, temperature=temperature)
        flows = point.membranes.at_pressure(feed, pressures).permeate_flow
        if (solved := np.isfinite(flows)).any():
            curves[q.TEMPERATURE.show(temperature)] = (pressures[solved], flows[solved])
    return (Chart("production", _PRESSURE, _PERMEATE, curves),)


CALCULATOR = Calculator(
    name="ro_train",
    description="What a reverse-osmosis train makes at a pressure, or the pressure for a flow",
    inputs=DesignPoint,
    outputs=(
        _PRESSURE,
        _PERMEATE,
        Output("recovery", q.FRACTION, "Permeate over feed"),
        Output("permeate_salinity", q.SALINITY, "Of all the permeate"),
        Output("permeate_conductivity", q.CONDUCTIVITY, "At 25 °C"),
        Output("flux", q.FLUX, "The mean over all elements"),
        Output("lead_flux", q.FLUX, "Through the first element"),
        Output("brine_pressure", q.PRESSURE, "At the outlet of the last stage"),
        Output("brine_flow", q.FLOW, "Out of the last stage"),
        Output("brine_salinity", q.SALINITY, "Out of the last stage"),
    ),
    compute=_compute,
    charts=_charts,
    cautions=_cautions,
)
