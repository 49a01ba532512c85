"""The turbocharger's inverse and forward models."""

from __future__ import annotations

from collections.abc import Iterable
from typing import cast

import numpy as np

from twin.frame import Floats, Mask
from twin.kinds.ro_train.parameters import RoParameters
from twin.kinds.ro_train.set_points.setup import Setup
from twin.kinds.turbocharger import advice, equipment, results, rotors
from twin.kinds.turbocharger.casing import Casing
from twin.physics.turbocharger import performance
from twin.spec.advice import Concern, Recommendation
from twin.spec.kind import Cause, Indicator
from twin.spec.model import AdviceContext, Calibration, Health, Signals
from twin.spec.outcome import Followed, Gain
from twin.spec.quantities import percent

_LEAST_PRESSURE = 3e5  # Pa: the pretreatment alone gives this much, as it does in a flush
_LEAST_LOAD = 0.3  # of the rated flow, where the turbine drop is under a tenth of its rating


class TurbochargerModel(Casing):
    def flows(self, signals: Signals) -> tuple[Floats, Floats]:
        """Feed and brine. One that has no meter follows from the other and the train's permeate."""
        feed, brine = signals["feed_flow"], signals["brine_flow"]
        if not self.asset.has("feed_flow"):
            feed = brine + signals["train.permeate_flow"]
        elif not self.asset.has("brine_flow"):
            brine = feed - signals["train.permeate_flow"]
        return feed, brine

    def running(self, signals: Signals) -> Mask:
        _, brine = self.flows(signals)
        pressure = signals["turbine_inlet_pressure"]
        least_flow = _LEAST_LOAD * self.rotor.rated.brine_flow if self.rotor else 0.0
        stopped = (pressure <= _LEAST_PRESSURE) | (brine <= least_flow)
        return ~stopped & ~(np.isnan(pressure) & np.isnan(brine))

    def calibrate(self, signals: Signals) -> Calibration:
        values = self._measure(signals)
        values["feed_flow"], _ = self.flows(signals)
        wanted = (*self.asset.kind.indicator, "feed_flow", "feed_pump_rise")
        known = {name: values[name][np.isfinite(values[name])] for name in wanted}
        return Calibration({name: float(np.median(v)) for name, v in known.items() if len(v)})

    def health(self, signals: Signals, calibration: Calibration) -> Health:
        values = self._measure(signals)
        feed, _ = self.flows(signals)
        # Where the pump runs on its curve, whatever its speed; 1 at the baseline.
        head = values["feed_pump_rise"] / calibration["feed_pump_rise"]
        values["feed_pump_duty"] = feed / calibration["feed_flow"] / np.sqrt(head)
        return Health(values, {"no pressure drop across the turbine": values["turbine_drop"] <= 0})

    def _measure(self, signals: Signals) -> dict[str, Floats]:
        feed, brine = self.flows(signals)
        boost = signals["pump_outlet_pressure"] - signals["pump_inlet_pressure"]
        drop = signals["turbine_inlet_pressure"] - signals["turbine_outlet_pressure"]
        rise = signals["pump_inlet_pressure"] - signals["feed_pump_suction_pressure"]
        power = signals["feed_pump_power"]
        return {
            "efficiency": performance.transfer_efficiency(boost, drop, feed, brine),
            "nozzle_constant": performance.nozzle_constant(brine, drop) / self._widening(signals),
            "feed_pump_efficiency": performance.pump_efficiency(rise, feed, power),
            "boost": boost,
            "turbine_drop": drop,
            "feed_pump_rise": rise,
            "flow_ratio": brine / feed,
        }

    def _widening(self, signals: Signals) -> Floats | float:
        """How many times the nozzle's own flow the turbine passes, with its auxiliary valve."""
        reach = self.parameters.auxiliary_valve
        return 1 + reach * signals["auxiliary_valve_opening"] if reach else 1.0

    def expect(
        self, signals: Signals, calibration: Calibration, health: Health
    ) -> dict[str, Floats]:
        feed, brine = self.flows(signals)
        boost, drop, rise = (health.values[n] for n in ("boost", "turbine_drop", "feed_pump_rise"))
        efficiency = np.full(signals.size, calibration["efficiency"])
        nozzle = np.full(signals.size, calibration["nozzle_constant"]) * self._widening(signals)
        expected_boost = performance.boost(efficiency, drop, feed, brine)
        power = signals["feed_pump_power"]
        if not self.asset.has("feed_pump_power"):
            power = rise * feed / self.parameters.feed_pump_efficiency
        metered = self.asset.has("train.permeate_flow")
        outputs = {
            "expected_boost": expected_boost,
            "expected_pump_outlet_pressure": signals["pump_inlet_pressure"] + expected_boost,
            "expected_brine_flow": performance.nozzle_flow(nozzle, drop),
            "expected_feed_pump_power": rise * feed / calibration["feed_pump_efficiency"],
            "recovered_power": performance.recovered_power(boost, feed),
            "recovered_share": performance.recovered_share(boost, rise, feed, power),
            "specific_energy": power
            / (signals["train.permeate_flow"] if metered else feed - brine),
        }
        if self.rotor and (speed := self.rotor.rated.speed):
            rated_drop = self.rotor.rated.turbine_drop
            outputs["rotor_speed"] = performance.rotor_speed(speed, rated_drop, drop)
        return outputs

    def missing(self, indicator: Indicator) -> list[str]:
        has, lacks = self.asset.has, super().missing(indicator)
        if has("train.permeate_flow") and not (has("feed_flow") or has("brine_flow")):
            lacks.append("feed_flow or brine_flow")
        valved = indicator.name == "nozzle_constant" and self.parameters.auxiliary_valve
        if valved and not has("auxiliary_valve_opening"):
            lacks.append("auxiliary_valve_opening")
        if indicator.name == "feed_pump_efficiency" and self.parameters.throttle_valve:
            lacks.append("the pressure before the throttle valve, which is not a signal")
        return lacks

    def notes(self) -> list[str]:
        parameters, notes = self.parameters, []
        if parameters.train is None:
            notes.append("No rotor advice: add `train`, the ro_train that this turbocharger feeds.")
        elif not self.asset.has("pump_inlet_pressure"):
            notes.append("No rotor advice: it needs the signal `pump_inlet_pressure`.")
        elif not (parameters.feed_pump == "variable_speed" or self._has_target()):
            notes.append("No rotor advice: with a fixed-speed pump it needs the train's `target`.")
        elif len(parameters.rotors) < 2:
            notes.append("No swap can be advised: list the spare rotors under `rotors`.")
        if parameters.train and not parameters.feed_pump_curve:
            notes.append("Rotor advice assumes a typical feed pump; `feed_pump_curve` gives yours.")
        if not self.asset.has("feed_pump_power"):
            notes.append(
                "The feed pump's power is not measured, so energy figures assume that it is "
                f"{percent(parameters.feed_pump_efficiency)} efficient (`feed_pump_efficiency`)."
            )
        return notes

    def _has_target(self) -> bool:
        return cast(RoParameters, self.asset.links["train"].parameters).target is not None

    def advise(self, context: AdviceContext) -> list[Recommendation]:
        return advice.advise(context)

    def refine(self, cause: Cause, context: AdviceContext) -> Cause | None:
        """A step to another rotor's rating is a question for the crew, and no fault."""
        of_the_rotor = "feed_pump_efficiency" not in cause.moves
        return None if of_the_rotor and rotors.Register(context).unrecorded_swap() else cause

    def concerns(self, context: AdviceContext) -> Iterable[Concern]:
        return rotors.concerns(context)

    def followed_at(self, context: AdviceContext, advice: Recommendation, since: int) -> int | None:
        train = context.links.get("train")
        if advice.action == "clean":
            return train.model.followed_at(train, advice, since) if train else None
        if advice.action == "adjust":
            return results.target_met_at(train, advice, since) if train else None
        return super().followed_at(context, advice, since)

    def gain(self, context: AdviceContext, followed: Followed) -> Gain:
        if followed.advice.action == "inspect" or "train" not in context.links:
            return super().gain(context, followed)
        return results.gain(context, followed)

    def deposit_loss(self, context: AdviceContext) -> tuple[float, float] | None:
        return results.deposit_loss(context)

    def equip(self, setup: Setup, context: AdviceContext | None) -> Setup:
        return equipment.equip(self, setup, context)
