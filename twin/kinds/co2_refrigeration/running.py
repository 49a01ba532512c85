"""The cycle that a plant's readings describe."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from twin.fitting.gaps import first_known
from twin.frame import Floats, Mask
from twin.kinds.co2_refrigeration.parameters import Co2Parameters
from twin.physics.co2_refrigeration.choices import lowest_pressure
from twin.physics.co2_refrigeration.cycle import (
    Conditions,
    Cycle,
    HotGas,
    Stage,
    reciprocating_efficiency,
    solve,
)
from twin.properties import co2
from twin.properties.water.correlation import Values, within
from twin.spec.model import Signals
from twin.spec.quantities import ATMOSPHERE

_ABOVE_SATURATION = 2.0  # K: further than this is no thermometer's error


@dataclass(frozen=True)
class Running:
    """Where a signal is missing, the parameters and the published efficiency curve stand in."""

    parameters: Co2Parameters
    signals: Signals

    @cached_property
    def superheat(self) -> Floats:
        evaporating = co2.saturation_temperature(self.signals["suction_pressure"] + ATMOSPHERE)
        return self.signals["suction_temperature"] - evaporating

    @cached_property
    def conditions(self) -> Conditions:
        s = self.signals
        low, high = s["suction_pressure"] + ATMOSPHERE, s["discharge_pressure"] + ATMOSPHERE
        share = None
        if self.parameters.layout == "two_compressors":
            measured = np.log((s["intermediate_pressure"] + ATMOSPHERE) / low) / np.log(high / low)
            share = first_known(measured, 0.5)
        return Conditions(
            low,
            np.maximum(first_known(self.superheat, self.parameters.superheat), 0),
            high,
            s["gas_cooler_outlet_temperature"],
            share,
            first_known(s["intercooler_outlet_temperature"], self.parameters.recovery_temperature),
        )

    @cached_property
    def _without_expander(self) -> Cycle:
        names = ("first_discharge_temperature", "discharge_temperature")
        stages = len(self.conditions.pressure_ratios)
        return solve(self.conditions, None, [self.signals[n] for n in names[-stages:]])

    @cached_property
    def cycle(self) -> Cycle:
        if self.parameters.layout != "expander":
            return self._without_expander
        efficiency = first_known(self.expander_efficiency, self.parameters.expander_efficiency)
        return self._without_expander.with_expander(efficiency)

    @cached_property
    def metered_flow(self) -> Floats:
        """From a flow meter or a heat meter, and so independent of the compressors."""
        cycle, cooling = self._without_expander, self.signals["cooling"]
        flow = cooling / cycle.cooling
        if self.parameters.layout == "expander":
            flow = first_known(
                (cooling - self.signals["expander_power"]) / cycle.cooling,
                cooling / cycle.with_expander(self.parameters.expander_efficiency).cooling,
            )
        return first_known(self.signals["refrigerant_flow"], flow)

    @cached_property
    def flow(self) -> Floats:
        from_power = self._shaft_power / self._without_expander.compressor_work
        return first_known(self.metered_flow, from_power)

    @property
    def _shaft_power(self) -> Floats:
        return self.signals["power"] * self.parameters.drive_efficiency

    @cached_property
    def efficiencies(self) -> list[Floats]:
        """Of each compressor; NaN where the readings do not give it."""
        *first, last = self._without_expander.stages
        if first:
            between = "intermediate_pressure"
            return [
                self._measured(
                    first[0], "suction_temperature", "first_discharge_temperature", between
                ),
                self._measured(
                    last, "intercooler_outlet_temperature", "discharge_temperature", between
                ),
            ]
        if "suction_temperature" in self.signals and "discharge_temperature" in self.signals:
            return [self._measured(last, "suction_temperature", "discharge_temperature")]
        return [self.metered_flow * (last.isentropic - last.inlet) / self._shaft_power]

    def _measured(self, stage: Stage, *signals: str) -> Floats:
        known = np.isfinite(sum(self.signals[name] for name in signals))
        return np.where(known, stage.efficiency, np.nan)

    @cached_property
    def expander_efficiency(self) -> Floats:
        if self.parameters.layout != "expander":
            return np.full(self.signals.size, np.nan)
        ideal = self.flow * self._without_expander.isentropic_expansion
        return within(self.signals["expander_power"] / ideal, 0, np.inf)

    @property
    def power_balance(self) -> Floats:
        return self.metered_flow * self.cycle.compressor_work / self.signals["power"]

    @property
    def uncondensed(self) -> Mask:
        boiling = co2.saturation_temperature(self.conditions.discharge_pressure)
        return self.signals["gas_cooler_outlet_temperature"] > boiling + _ABOVE_SATURATION

    def net_power(self, cycle: Cycle, flow: Values) -> Floats:
        """The electric power of that cycle on this plant's drives, less the expander's."""
        drive = self.parameters.drive_efficiency
        return flow * (cycle.compressor_work / drive - cycle.expander_work)

    def flow_of(self, cycle: Cycle) -> Floats:
        """The flow with which another cycle would give the present cooling."""
        return self.flow * self.cycle.cooling / cycle.cooling

    def power_of(self, cycle: Cycle) -> Floats:
        return self.net_power(cycle, self.flow_of(cycle))

    @property
    def workable_pressures(self) -> tuple[Floats, float]:
        """The lowest and highest discharge pressures that may be advised, absolute."""
        plant = self.parameters
        lowest = lowest_pressure(self.conditions)
        return (
            np.maximum(lowest, plant.min_discharge_pressure + ATMOSPHERE),
            plant.max_discharge_pressure + ATMOSPHERE,
        )

    @cached_property
    def _shares_of_curve(self) -> list[Floats]:
        ratios = self.conditions.pressure_ratios
        return [
            stage.efficiency / reciprocating_efficiency(ratio)
            for stage, ratio in zip(self.cycle.stages, ratios, strict=True)
        ]

    def at_pressure(self, pressure: Floats) -> Cycle:
        """These machines at another discharge pressure, with the gas cooler's outlet as it is."""
        tried = replace(self.conditions, discharge_pressure=pressure)
        efficiencies = [
            share * reciprocating_efficiency(ratio)
            for share, ratio in zip(self._shares_of_curve, tried.pressure_ratios, strict=True)
        ]
        return solve(tried, efficiencies).with_expander(self.cycle.expander_efficiency)

    def hot_gas(self) -> list[HotGas]:
        return self.cycle.hot_gas(self.flow)
