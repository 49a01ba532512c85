"""The cycle that a plant's readings describe."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from twin.fitting.gaps import first_known
from twin.frame import Floats, Mask
from twin.kinds.co2_refrigeration.parameters import Co2Parameters
from twin.physics.co2_refrigeration.choices import best_pressure, lowest_pressure
from twin.physics.co2_refrigeration.cycle import (
    Conditions,
    Cycle,
    HotGas,
    Stage,
    reciprocating_efficiency,
    solve,
)
from twin.physics.co2_refrigeration.gas_cooler import GasCooler
from twin.properties import co2
from twin.properties.water.correlation import Values, within
from twin.spec.model import Signals
from twin.spec.quantities import ATMOSPHERE

LEAST_APPROACH = 0.1
"""In K: what a cooler is fitted to where its thermometers show less."""
_CLEAR_APPROACH, _USUAL_APPROACH = 0.5, 2.0  # K
_NOMINAL_DUTY = 100e3
_FANS_AT_FULL_SPEED = 1.5  # K above the outlet temperature that they hold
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

    @cached_property
    def duty(self) -> Floats:
        """The cooling in W. Where none is known, a nominal one still gives savings as shares."""
        return first_known(self.flow * self.cycle.cooling, _NOMINAL_DUTY)

    @property
    def approach(self) -> Floats:
        return self.signals["gas_cooler_outlet_temperature"] - self.signals["ambient_temperature"]

    @property
    def fans_are_free(self) -> Mask:
        """Whether the outlet is above the temperature that the fans would slow down to hold."""
        held = self.parameters.min_outlet_temperature + _FANS_AT_FULL_SPEED
        return self.signals["gas_cooler_outlet_temperature"] > held

    def in_conditions(self, tried: Conditions, health: Sequence[float] = (1.0, 1.0)) -> Cycle:
        """These machines in other conditions, each compressor's efficiency over its ``health``.

        Real efficiency curves run from flat to as steep as the published one, so half of its
        slope is taken.
        """
        curve, stages = reciprocating_efficiency, self.cycle.stages
        ratios = zip(tried.pressure_ratios, self.conditions.pressure_ratios, strict=True)
        efficiencies = [
            stage.efficiency * np.sqrt(curve(then) / curve(now)) / left
            for stage, (then, now), left in zip(stages, ratios, health[-len(stages) :], strict=True)
        ]
        return solve(tried, efficiencies).with_expander(self.cycle.expander_efficiency)

    def at_pressure(self, pressure: Floats) -> Cycle:
        """At another discharge pressure. A ``GasCooler`` must still settle its outlet."""
        return self.in_conditions(replace(self.conditions, discharge_pressure=pressure))

    def best_pressure(self) -> tuple[Floats, Floats]:
        """The absolute discharge pressure with the highest COP, and the W that it would save.

        The gas cooler is fitted to each row, and is no better than its thermometers can show.
        """
        plant, cycle = self.parameters, self.cycle
        approach = np.maximum(first_known(self.approach, _USUAL_APPROACH), _CLEAR_APPROACH)
        coolant = self.conditions.outlet_temperature - approach
        cooler = GasCooler.fitted(cycle, self.duty / cycle.cooling, coolant)

        def settled(pressure: Floats) -> Cycle:
            tried = self.at_pressure(pressure)
            return cooler.settle(tried, self.duty, coolant, plant.min_outlet_temperature)

        low = np.maximum(
            lowest_pressure(self.conditions), plant.min_discharge_pressure + ATMOSPHERE
        )
        high = plant.max_discharge_pressure + ATMOSPHERE
        best = best_pressure(lambda pressure: settled(pressure).cop, low, high, rounds=7)
        return best, np.maximum(self.power_of(cycle) - self.power_of(settled(best)), 0)

    def hot_gas(self) -> list[HotGas]:
        return self.cycle.hot_gas(self.flow)
