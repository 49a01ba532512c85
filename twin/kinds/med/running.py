"""The distillation that a plant's readings describe."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from twin.asset import Asset
from twin.fitting.gaps import first_known
from twin.frame import Floats
from twin.kinds.co2_refrigeration.parameters import Co2Parameters
from twin.kinds.co2_refrigeration.running import Running as RunningCycle
from twin.kinds.gas_turbine.model import GasTurbineModel
from twin.kinds.med.parameters import MedParameters
from twin.kinds.med.signals import LAST, TOP
from twin.physics.med.effects import Distillation, Feed, distil, warming
from twin.physics.med.heating import Source, Stream, conductance
from twin.physics.med.rating import pinched_heat
from twin.properties.fluids import tabulated
from twin.properties.water import seawater
from twin.spec.model import Signals

# What stands in for temperatures that are not measured.
ABOVE_SEA = 10.0  # K, of the last effect's brine
_USUAL_LAST = 313.15
_USUAL_STEP = 5.0  # K from one effect to the next, at most
_USUAL_SHARE = 0.65  # of the fall from the source to the last effect, at most

_dew_point = tabulated("Water", "temperature", {"pressure": 200.0}, 0.001, quality=1)


def heat_sources(asset: Asset, signals: Signals) -> list[Source]:
    heater = asset.links.get("heated_by")
    if heater is None:
        inlet = signals["heating_inlet_temperature"]
        flow = signals["heating_flow"] * seawater.density(0.0, inlet)
        return [Stream(inlet, flow * seawater.heat_capacity(0.0, inlet))]
    theirs = signals.linked("heated_by")
    if isinstance(heater.parameters, Co2Parameters):
        return list(RunningCycle(heater.parameters, theirs).hot_gas())
    flow, temperature, heat_capacity = GasTurbineModel(heater).exhaust(theirs)
    return [Stream(temperature, flow * heat_capacity)]


@dataclass(frozen=True)
class Running:
    """Where a signal is missing, the pinch and the parameters stand in. Flows are in kg/s."""

    parameters: MedParameters
    signals: Signals
    sources: list[Source]

    def _brine_temperature(self, thermometer: str, gauge: str) -> Floats:
        dew = _dew_point(self.signals[gauge])
        rise = seawater.boiling_point_rise(self.parameters.feed_salinity, dew)
        return first_known(self.signals[thermometer], dew + rise)

    @cached_property
    def measured_top(self) -> Floats:
        return self._brine_temperature(*TOP)

    @cached_property
    def measured_last(self) -> Floats:
        return self._brine_temperature(*LAST)

    @cached_property
    def top(self) -> Floats:
        plant = self.parameters
        # A gas leaves far hotter than the brine, and says little of it.
        outlet = np.nan if plant.heated_by else self.signals["heating_outlet_temperature"]
        fall = _USUAL_SHARE * (self.sources[0].temperature - self.last)
        guess = self.last + np.minimum(fall, _USUAL_STEP * (plant.effects - 1))
        guess = np.minimum(guess, plant.max_brine_temperature)
        return first_known(self.measured_top, outlet - plant.pinch, guess)

    @property
    def is_top_guessed(self) -> bool:
        outlet = () if self.parameters.heated_by else ("heating_outlet_temperature",)
        return not any(name in self.signals for name in (*TOP, *outlet))

    @cached_property
    def last(self) -> Floats:
        return first_known(
            self.measured_last,
            self.signals["cooling_outlet_temperature"] + self.parameters.pinch,
            self.signals["cooling_inlet_temperature"] + ABOVE_SEA,
            _USUAL_LAST,
        )

    @cached_property
    def feed(self) -> Feed:
        s, plant = self.signals, self.parameters
        cold = first_known(s["cooling_outlet_temperature"], self.last - plant.pinch)
        if plant.arrangement == "forward":
            sprayed = first_known(s["feed_temperature"], self.top - plant.pinch)
        else:
            cold = sprayed = first_known(s["feed_temperature"], cold)
        flow = s["feed_flow"] * seawater.density(plant.feed_salinity, cold)
        return Feed(flow, plant.feed_salinity, cold, sprayed)

    @property
    def distillate_density(self) -> Floats:
        return seawater.density(0.0, self.last)

    @cached_property
    def distillate(self) -> Floats:
        return self.signals["distillate_flow"] * self.distillate_density

    @cached_property
    def brine_salinity(self) -> Floats:
        brine = self.feed.flow - self.distillate
        return np.where(brine > 0, self.feed.flow * self.feed.salinity / brine, np.nan)

    @property
    def water_balance(self) -> Floats:
        brine = self.signals["brine_flow"] * seawater.density(self.brine_salinity, self.last)
        return (self.distillate + brine) / self.feed.flow

    @cached_property
    def measured_heat(self) -> Floats:
        """What the first effect takes."""
        return self.sources[0].heat_above(self.signals["heating_outlet_temperature"])

    @cached_property
    def heat(self) -> Floats:
        if "heating_outlet_temperature" in self.signals:
            return self.measured_heat
        return pinched_heat(self.parameters.design, self.sources[0], self.feed, self.top)

    @cached_property
    def distillation(self) -> Distillation:
        return distil(
            self.parameters.design, self.sources, self.feed, self.top, self.last, self.heat
        )

    @property
    def effect_conductance(self) -> Floats:
        """NaN in a gap of a sensor that the plant has, as what stands in would read as a change."""
        s = self.signals
        top = self.measured_top if any(name in s for name in TOP) else 0.0
        cold = self.measured_last if any(n in s for n in LAST) else s["cooling_outlet_temperature"]
        known = np.isfinite(self.measured_heat + top + cold)
        return np.where(known, self.distillation.conductance, np.nan)

    @cached_property
    def heater(self) -> tuple[Floats, Floats]:
        """Its conductance where the brine boils, and the source's capacity rate there."""
        source, top = self.sources[0], self.measured_top
        boiling = self.measured_heat - warming(self.parameters.design, self.feed, top)
        most, difference = source.heat_above(top), source.temperature - top
        return conductance(boiling, most, difference), most / difference

    @cached_property
    def condenser(self) -> tuple[Floats, Floats]:
        """Its conductance, and the cooling water's capacity rate."""
        s, salinity = self.signals, self.parameters.feed_salinity
        inlet = s["cooling_inlet_temperature"]
        rise = s["cooling_outlet_temperature"] - inlet
        if "cooling_flow" in s:
            flow = s["cooling_flow"] * seawater.density(salinity, inlet)
            rate = flow * seawater.heat_capacity(salinity, inlet)
        else:
            rate = self.distillation.condenser_heat / rise
        dew = self.measured_last - seawater.boiling_point_rise(salinity, self.measured_last)
        return conductance(rate * rise, rate * (dew - inlet), dew - inlet), rate
