"""A CO2 refrigeration plant as the engine sees it."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from twin.fitting.gaps import first_known, first_reasons
from twin.fitting.power_law import Observations, PowerLaw, Term, fit_laws, flattened
from twin.frame import Floats, Mask
from twin.kinds.co2_refrigeration.advice import expander_advice, repair_advice
from twin.kinds.co2_refrigeration.parameters import Co2Parameters
from twin.kinds.co2_refrigeration.pressure import pressure_advice, step_gain, step_taken_at
from twin.kinds.co2_refrigeration.running import LEAST_APPROACH, Running
from twin.physics.co2_refrigeration.cycle import outlet_enthalpy, reciprocating_efficiency, solve
from twin.physics.co2_refrigeration.gas_cooler import GasCooler
from twin.spec.advice import Recommendation
from twin.spec.kind import Indicator
from twin.spec.model import AdviceContext, Calibration, Health, Model, Signals
from twin.spec.outcome import Followed, Gain
from twin.spec.quantities import ATMOSPHERE

_LEAST_LIFT = 5e5  # Pa: with less, the pressures are only equalising after a stop
_LEAST_POWER = 300.0  # W: crankcase heaters and controls
_MOST_DOUBT = 0.05  # of the cooling: half the power balance's limit
# The cooler whose outlet answers most to the pressure: its coolant warms in counterflow, and its
# approach is wider than the thermometers show.
_WARMING, _HIDDEN_APPROACH = 10.0, 0.5  # K
_LOST_APPROACH = 15.0  # K: what is allowed for where that cooler would not keep up

# Each compressor's efficiency as a multiple of the published curve, the first compressor first.
_COMPRESSORS = PowerLaw("first_compressor_efficiency"), PowerLaw("compressor_efficiency")
# A fixed surface needs a temperature difference in proportion to its duty.
_GAS_COOLER = PowerLaw("gas_cooler_approach", (Term(1.0),))
_EVAPORATOR = PowerLaw("evaporator_approach", (Term(1.0),))
_EXPANDER = PowerLaw("expander_efficiency")


class Co2Plant(Model[Co2Parameters]):
    def running(self, signals: Signals) -> Mask:
        lift = signals["discharge_pressure"] - signals["suction_pressure"]
        idle = (signals["power"] < _LEAST_POWER) | (signals["refrigerant_flow"] <= 0)
        cold = signals["discharge_temperature"] < signals["gas_cooler_outlet_temperature"] + 3
        return (lift > _LEAST_LIFT) & ~idle & ~cold

    def calibrate(self, signals: Signals) -> Calibration:
        now = Running(self.parameters, signals)
        fitted = fit_laws(self._observations(now))
        balance = now.power_balance[np.isfinite(now.power_balance)]
        if self._has_thermometers and balance.size:
            fitted["drive_efficiency"] = float(np.median(balance))
        coolant = now.conditions.outlet_temperature - _HIDDEN_APPROACH
        coolant = coolant - np.maximum(now.approach, LEAST_APPROACH - _HIDDEN_APPROACH)
        cooler = GasCooler.fitted(now.cycle, now.flow, coolant, _WARMING)
        free = now.fans_are_free & np.isfinite(cooler.conductance)
        if free.any():
            for name, values in vars(cooler).items():
                fitted[f"cooler_{name}"] = float(np.median(values[free]))
        weather = signals["ambient_temperature"][np.isfinite(signals["ambient_temperature"])]
        fitted["weather_spread"] = float(weather.std()) if weather.size else 0.0
        return fitted

    def _pinch(self, now: Running, calibration: Calibration) -> Floats:
        """The K by which a clean cooler's approach may have grown, as the pressure is lower."""
        if "cooler_conductance" not in calibration:
            return np.zeros(now.signals.size)
        ambient = now.signals["ambient_temperature"]
        usual = _GAS_COOLER.healthy(calibration, now.flow * now.cycle.gas_cooler_heat)
        cooler = GasCooler(calibration["cooler_conductance"], calibration["cooler_coolant_rate"])
        clean = cooler.settle(now.cycle, now.duty, ambient - _HIDDEN_APPROACH)
        widest = first_known(clean.conditions.outlet_temperature - ambient, _LOST_APPROACH)
        return np.where(now.fans_are_free, np.fmax(np.minimum(widest, now.approach) - usual, 0), 0)

    def _observations(self, now: Running) -> Observations:
        s, cycle = now.signals, now.cycle
        seen = {
            _GAS_COOLER: (
                np.where(now.fans_are_free, now.approach, np.nan),
                now.flow * cycle.gas_cooler_heat,
            ),
            _EVAPORATOR: (
                s["chilled_temperature"] - now.conditions.evaporating_temperature,
                now.flow * cycle.cooling,
            ),
            _EXPANDER: (now.expander_efficiency, now.flow),
        }
        ratios = map(np.asarray, now.conditions.pressure_ratios)
        for law, efficiency, ratio in zip(self._compressors, now.efficiencies, ratios, strict=True):
            seen[law] = efficiency / reciprocating_efficiency(ratio), ratio
        return seen

    @property
    def _compressors(self) -> tuple[PowerLaw, ...]:
        return _COMPRESSORS if self.parameters.layout == "two_compressors" else _COMPRESSORS[1:]

    def health(self, signals: Signals, calibration: Calibration) -> Health:
        now = Running(self.parameters, signals)
        cycle, ratios = now.cycle, now.conditions.pressure_ratios
        seen = self._observations(now)
        pinch, (approach, heat) = self._pinch(now, calibration), seen[_GAS_COOLER]
        values = flattened({**seen, _GAS_COOLER: (approach - pinch, heat)}, calibration)
        for law in self._compressors:
            values[law.name] *= reciprocating_efficiency(law.usual(calibration, seen[law][1]))

        doubt = self._outlet_doubt(now)
        by_heat_meter = "refrigerant_flow" not in signals and not self._has_thermometers
        # Near the critical point a heat meter says too little of the flow to check the power by.
        unsure = (doubt > _MOST_DOUBT) & ("refrigerant_flow" not in signals)
        cooling = now.flow * cycle.cooling
        metered = signals["power"] - now.flow * cycle.expander_work
        values |= {
            "superheat": now.superheat,
            "power_balance": np.where(unsure, np.nan, now.power_balance),
            "cop": first_known(cooling / metered, cycle.cooling / now.net_power(cycle, 1.0)),
            "cooling_delivered": cooling,
            "recoverable_heat": now.flow * cycle.heat_above(self.parameters.recovery_temperature),
            "rejected_heat": now.flow * cycle.gas_cooler_heat,
            "isentropic_efficiency": now.efficiencies[-1],
            "evaporating_temperature": now.conditions.evaporating_temperature,
            "pressure_ratio": np.asarray(ratios[-1]),
            "first_pressure_ratio": np.asarray(ratios[0]),
            "pinch": pinch,
            "outlet_doubt": doubt,
            "efficiency_doubt": doubt * by_heat_meter,
        }
        return Health(values, self._skipped(now))

    @property
    def _has_thermometers(self) -> bool:
        return self.asset.has("suction_temperature") and self.asset.has("discharge_temperature")

    def _outlet_doubt(self, now: Running) -> Floats:
        name, c = "gas_cooler_outlet_temperature", now.conditions
        error = self.asset.sensors[name].accuracy or self.asset.kind.signal[name].accuracy.absolute
        colder, warmer = outlet_enthalpy(
            c.discharge_pressure, c.outlet_temperature + np.array([[-error], [error]])
        )
        return np.asarray((warmer - colder) / 2 / now.cycle.cooling)

    def _skipped(self, now: Running) -> dict[str, Mask]:
        c = now.conditions
        read = np.isfinite(c.suction_pressure + c.discharge_pressure + c.outlet_temperature)
        reasons = {
            "CO2 does not boil at this suction pressure": np.isnan(c.evaporating_temperature),
            "the pressure ratio is outside the model's range": np.isnan(
                sum(map(reciprocating_efficiency, c.pressure_ratios))
            ),
            "the CO2 leaves the condenser as a gas": now.uncondensed,
            "the discharge is colder than a perfect compressor's": now.efficiencies[-1] > 1,
            "CoolProp finds no cycle that cools at these readings": ~(now.cycle.cop > 0),
        }
        return first_reasons(read, reasons)

    def expect(
        self, signals: Signals, calibration: Calibration, health: Health
    ) -> dict[str, Floats]:
        """The healthy plant that gives the same cooling between the same pressures."""
        now = Running(self.parameters, signals)
        approach = _GAS_COOLER.healthy(calibration, health.values["rejected_heat"])
        approach = approach + health.values["pinch"]
        outlet = np.maximum(
            signals["ambient_temperature"] + approach, self.parameters.min_outlet_temperature
        )
        conditions = replace(
            now.conditions,
            outlet_temperature=first_known(outlet, now.conditions.outlet_temperature),
        )
        efficiencies = [
            reciprocating_efficiency(ratio) * first_known(law.healthy(calibration, ratio), 1.0)
            for law, ratio in zip(self._compressors, conditions.pressure_ratios, strict=True)
        ]
        cycle = solve(conditions, efficiencies)
        if self.parameters.layout == "expander":
            healthy = _EXPANDER.healthy(calibration, now.flow)
            cycle = cycle.with_expander(first_known(healthy, self.parameters.expander_efficiency))
        flow = health.values["cooling_delivered"] / cycle.cooling
        drive = calibration.get("drive_efficiency", self.parameters.drive_efficiency)
        best, saving = now.best_pressure()
        return {
            "best_discharge_pressure": best - ATMOSPHERE,
            "best_pressure_saving": saving,
            "expected_power": flow * cycle.compressor_work / drive,
            "expected_discharge_temperature": cycle.stages[-1].temperature,
            "expected_gas_cooler_outlet_temperature": outlet,
            "expected_expander_power": flow * cycle.expander_work,
        }

    def missing(self, indicator: Indicator) -> list[str]:
        layout, lacking = self.parameters.layout, super().missing(indicator)
        if indicator.name == "expander_efficiency" and layout != "expander":
            return ["an expander"]
        if layout != "two_compressors":
            if indicator.name == "first_compressor_efficiency":
                return ["a second compressor"]
            metered = self.asset.has("refrigerant_flow") or self.asset.has("cooling")
            by_power = metered and self.asset.has("power")
            return [] if indicator.name == "compressor_efficiency" and by_power else lacking
        between = ["intermediate_pressure", "intercooler_outlet_temperature"]
        further = {
            "compressor_efficiency": between,
            "power_balance": [*between, "first_discharge_temperature"],
        }
        return lacking + [n for n in further.get(indicator.name, []) if not self.asset.has(n)]

    def notes(self) -> list[str]:
        notes = []
        if not self.asset.has("suction_temperature"):
            notes.append(f"The superheat is taken to be {self.parameters.superheat:g} K.")
        if not self.asset.has("discharge_temperature"):
            notes.append("Recoverable heat assumes a typical piston compressor's efficiency.")
        if not any(map(self.asset.has, ("refrigerant_flow", "cooling", "power"))):
            notes.append("With no power, cooling or refrigerant_flow, no duty or saving is known.")
        if self.asset.prices.electricity is None:
            notes.append("With no price of electricity, advice counts energy alone.")
        return notes

    def advise(self, context: AdviceContext) -> Iterable[Recommendation]:
        advice = *repair_advice(context), pressure_advice(context), expander_advice(context)
        return [each for each in advice if each]

    def followed_at(self, context: AdviceContext, advice: Recommendation, since: int) -> int | None:
        if advice.action == "adjust":
            return step_taken_at(context, advice)
        return super().followed_at(context, advice, since)

    def gain(self, context: AdviceContext, followed: Followed) -> Gain:
        if followed.advice.action == "adjust":
            return step_gain(context, followed)
        return super().gain(context, followed)
