"""What a plant file says about a train."""

from __future__ import annotations

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from twin.kinds.ro_train.analysis import ScalingLimits, WaterAnalysis
from twin.physics import ro_train as membrane
from twin.physics.ro_train import Feed, Membranes, Train
from twin.properties.water import NACL, SEAWATER, Water, brackish
from twin.properties.water.correlation import REFERENCE_TEMPERATURE
from twin.spec import parameters as p
from twin.spec import quantities as q

WaterName = Literal["seawater", "brackish", "nacl"]
Flux = Annotated[float, Field(gt=0), p.InUnits(q.FLUX)]
TemperatureConstant = Annotated[
    float, Field(ge=500, le=10_000), p.InUnits(q.TEMPERATURE_DIFFERENCE)
]


class _Element(NamedTuple):
    """Round figures for a class of element, in the shown units."""

    water_permeability: float
    salt_permeability: float
    max_pressure: float
    max_flux: float
    max_recovery: float


_SEAWATER_ELEMENT = _Element(1.1, 0.07, 82, 36, 15)
_BRACKISH_ELEMENT = _Element(3.2, 0.2, 41, 48, 19)
_USUAL_DROP = 0.3e5  # Pa, over one clean element at the reference cross-flow
_LARGEST_ELEMENT = 300  # m2: more than an 18-inch element's, and less than an 8-inch one's ft2


class Stage(p.Parameters):
    vessels: int = Field(ge=1, le=10_000)
    """Pressure vessels, side by side."""
    elements: int = Field(ge=1, le=12)
    """Elements in each vessel."""
    boost: p.PressureDifference = 0.0
    """What an interstage pump adds ahead of this stage."""


class Target(p.Parameters):
    permeate_flow: p.Flow
    """What the train should make."""
    feed_flow: p.Flow | None = None
    """The feed for it. Without this, the baseline's recovery is kept."""
    tolerance: p.Fraction = 0.05
    """How far the permeate flow may stray, either way."""

    @model_validator(mode="after")
    def _leaves_brine(self) -> Self:
        if self.feed_flow is not None and self.feed_flow <= self.permeate_flow:
            raise ValueError("feed_flow must be more than permeate_flow")
        return self


class Datasheet(p.Parameters):
    """One element's standard test, in sodium chloride at 25 °C."""

    permeate_flow: p.Flow
    """Of one element."""
    rejection: Annotated[p.Fraction, Field(gt=0.5, lt=1)]
    """Of salt."""
    pressure: p.Pressure
    """Of the test."""
    salinity: p.Salinity
    """Of the test."""
    recovery: Annotated[p.Fraction, Field(gt=0, lt=0.5)]
    """Of the test."""

    def fit(self, element_area: float) -> Membranes:
        element = Train(NACL, (membrane.Stage(1, 1),), element_area, cells_per_element=4)
        start = _usual(element, _SEAWATER_ELEMENT)
        feed = Feed(self.permeate_flow / self.recovery, REFERENCE_TEMPERATURE, self.salinity)
        passed = self.salinity * (1 - self.rejection)
        return start.fitted(feed, self.pressure, self.permeate_flow, passed)


class RoParameters(p.Parameters):
    water: WaterName
    """The feed: `seawater`, `brackish`, or `nacl` for a test rig."""
    element_area: p.Area
    """The membrane area of one element."""
    stages: tuple[Stage, ...] = Field(min_length=1, max_length=6)
    """In the order of flow, each fed by the brine of the one before."""
    feed_from: str | None = None
    """Another `ro_train`, whose brine is this one's feed."""
    conductivity_factor: float = Field(default=0.5, ge=0.3, le=1.2)
    """For brackish water: the mg/L of dissolved solids for each µS/cm."""
    water_temperature_constant: TemperatureConstant | None = None
    """K in the maker's correction exp(K (1/298 - 1/T)). Without it, 2640 K above 25 °C and
    3020 K below, with a wider band."""
    salt_temperature_constant: TemperatureConstant | None = None
    """The same for salt passage. Without it, 4000 K, with a wider band."""
    datasheet: Datasheet | None = None
    """Stands in for the baseline until there is one. Without it, a usual element does."""
    target: Target | None = None
    """The production to hold. Without it, the baseline's."""
    max_pressure: Annotated[p.Pressure, Field(gt=0)] | None = None
    """No advice goes past it. Without it, 82 bar, or 41 bar for brackish water."""
    max_flux: Flux | None = None
    """The same for the first element's flux. Without it, 36 L/(m2 h), or 48 for brackish water."""
    max_recovery: Annotated[p.Fraction, Field(gt=0)] | None = None
    """No set-point goes past it, as where a permit limits the brine."""
    max_element_recovery: Annotated[p.Fraction, Field(gt=0)] | None = None
    """The same for any one element. Without it, 15 %, or 19 % for brackish water."""
    min_brine_flow: p.Flow | None = None
    """Out of each vessel. Without it, 3 m3/h for eight-inch elements."""
    max_permeate_tds: Annotated[float, Field(gt=0), p.InUnits(q.DISSOLVED_SOLIDS)] | None = None
    """Without it or the next, 500 mg/L."""
    max_permeate_conductivity: Annotated[float, Field(gt=0), p.InUnits(q.CONDUCTIVITY)] | None = (
        None
    )
    """At 25 °C."""
    analysis: WaterAnalysis | None = None
    """Of the feed, after any acid is dosed. It gives the scaling limit."""
    scaling_limits: ScalingLimits | None = None
    """Of the concentrate, from the antiscalant's supplier. Without them, usual ones."""
    cleaning_cost: p.Money | None = None
    """Of one cleaning, with chemicals, labour and the water not made meanwhile."""
    pump_efficiency: Annotated[p.Fraction, Field(ge=0.1)] = 0.8
    """Of the feed pump with its motor, for the cost of fouling."""
    energy_recovery: p.Fraction | None = None
    """The share of the brine's pressure that is recovered, for the cost of fouling. Without it,
    that of its turbocharger or exchanger, or else 90 % for seawater and none for other waters."""
    supply_energy: Annotated[float, Field(ge=0), p.InUnits(q.ENERGY_PER_VOLUME)] | None = None
    """For each m3 of feed that is drawn in and pretreated."""

    @field_validator("element_area")
    @classmethod
    def _is_of_one_element(cls, area: float) -> float:
        if area > _LARGEST_ELEMENT:
            raise ValueError(
                f"{area:g} m2 is too much for one element; if the datasheet gives square feet, "
                f'write "{area:g} ft2"'
            )
        return area

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.stages[0].boost:
            raise ValueError(
                "the first stage cannot have a boost: measure feed_pressure after its pump"
            )
        if self.water != "brackish" and "conductivity_factor" in self.model_fields_set:
            raise ValueError('conductivity_factor is only for water = "brackish": remove it')
        if self.analysis and self.feed_from:
            raise ValueError(f"its water comes from {self.feed_from!r}: put the analysis there")
        if self.scaling_limits and not (self.analysis or self.feed_from):
            raise ValueError("scaling_limits need an analysis of the feed: add one")
        if self.datasheet and np.isnan(self.datasheet.fit(self.element_area).water_permeability):
            raise ValueError(
                "no element could pass the datasheet's test: its pressure must be above the "
                "osmotic pressure of its salinity"
            )
        return self

    @property
    def _element(self) -> _Element:
        return _BRACKISH_ELEMENT if self.water == "brackish" else _SEAWATER_ELEMENT

    @property
    def pressure_limit(self) -> float:
        return self.max_pressure or q.PRESSURE.to_si(self._element.max_pressure)

    @property
    def flux_limit(self) -> float:
        return self.max_flux or q.FLUX.to_si(self._element.max_flux)

    @property
    def element_recovery_limit(self) -> float:
        return self.max_element_recovery or q.FRACTION.to_si(self._element.max_recovery)

    def train(self) -> Train:
        water: Water = {"seawater": SEAWATER, "nacl": NACL}.get(self.water) or brackish(
            self.conductivity_factor
        )
        stated = self.water_temperature_constant
        return Train(
            water,
            tuple(membrane.Stage(s.vessels, s.elements, s.boost) for s in self.stages),
            self.element_area,
            (stated, stated) if stated else Train.water_constants,
            self.salt_temperature_constant or Train.salt_constant,
        )

    def new_membranes(self) -> Membranes:
        """The train with its datasheet's elements, or with usual ones."""
        if self.datasheet is None:
            return _usual(self.train(), self._element)
        tested = self.datasheet.fit(self.element_area)
        return Membranes(
            self.train(), tested.water_permeability, tested.salt_permeability, _USUAL_DROP
        )


def _usual(train: Train, element: _Element) -> Membranes:
    return Membranes(
        train,
        q.WATER_PERMEABILITY.to_si(element.water_permeability),
        q.SALT_PERMEABILITY.to_si(element.salt_permeability),
        _USUAL_DROP,
    )
