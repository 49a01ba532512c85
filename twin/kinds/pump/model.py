"""The pump's inverse and forward models."""

import numpy as np

from twin.asset import Asset
from twin.frame import Floats, Mask
from twin.kinds.common.advice import setting_changed_at
from twin.kinds.common.sources import first_source, medians
from twin.kinds.pump import advice as advising
from twin.kinds.pump import equipment
from twin.kinds.pump.machines import Centrifugal, Duty, Machine, PositiveDisplacement
from twin.kinds.pump.parameters import Pump
from twin.kinds.ro_train.set_points.setup import Setup
from twin.kinds.ro_train.streams import Plumbing, first_known
from twin.physics import pump as physics
from twin.properties.water import seawater
from twin.properties.water.correlation import REFERENCE_TEMPERATURE
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.kind import Cause, Indicator
from twin.spec.model import AdviceContext, Calibration, Health, Model, Signals
from twin.spec.outcome import Followed, Gain

_SPEEDS = ("speed", "frequency", "relative_speed")
_LEAST_RISE, _LEAST_FLOW = 0.3e5, q.FLOW.to_si(0.1)
_STOPPED = 0.1  # of the rated flow or rise
_LEAST_LOAD = 1 / 4  # of the baseline's flow or rise
_DENSITY = 1025.0  # kg/m3, of seawater; fresh water has 2.5 % more head
_ONLY_FOR = {"head": "centrifugal", "volumetric_efficiency": "positive_displacement"}


class PumpModel(Model[Pump]):
    def __init__(self, asset: Asset) -> None:
        super().__init__(asset)
        pump, rated = self.parameters, self.parameters.rated
        train = Plumbing(asset.links["train"]) if "train" in asset.links else None
        self._train = train if train and train.flows >= 2 and not asset.has("flow") else None
        self._temperature = first_source(asset, "temperature", "train.feed_temperature")
        self._speed = first_source(asset, *_SPEEDS)
        self._knows_speed = bool(self._speed) or pump.drive == "fixed_speed"
        rated_speeds = {
            "speed": rated.speed if rated else None,
            "frequency": rated.frequency if rated else None,
            "relative_speed": 1.0,
        }
        rated_speed = rated_speeds[next(iter(self._speed.terms), "relative_speed")]
        machine = Centrifugal if pump.type == "centrifugal" else PositiveDisplacement
        self._machine: Machine = machine(pump, rated_speed if self._knows_speed else None)

    def _duty(self, signals: Signals) -> Duty:
        speed = self._speed.read(signals) if self._speed else np.ones(signals.size)
        suction = signals["suction_pressure"] if self.asset.has("suction_pressure") else 0.0
        return Duty(
            self._train.pump_flow(signals.linked("train")) if self._train else signals["flow"],
            signals["discharge_pressure"] - suction,
            speed if self._knows_speed else None,
            signals["power"],
            seawater.relative_viscosity(self._water_temperature(signals)),
        )

    def _water_temperature(self, signals: Signals) -> Floats:
        if self._temperature:
            return self._temperature.read(signals)
        return np.full(signals.size, REFERENCE_TEMPERATURE)

    def running(self, signals: Signals) -> Mask:
        duty, rated = self._duty(signals), self.parameters.rated
        stopped = duty.rise < (_STOPPED * rated.pressure_rise if rated else _LEAST_RISE)
        stopped |= duty.flow < (_STOPPED * rated.flow if rated else _LEAST_FLOW)
        return ~stopped & ~(np.isnan(duty.rise) & np.isnan(duty.flow))

    def calibrate(self, signals: Signals) -> Calibration:
        duty = self._duty(signals)
        calibration = self._machine.calibrate(duty)
        values = self._machine.health(duty, calibration)
        healthy = {name: values[name] for name in values.keys() & {"head", "efficiency"}}
        calibration.update(medians({**healthy, "flow": duty.flow, "rise": duty.rise}))
        return calibration

    def health(self, signals: Signals, calibration: Calibration) -> Health:
        duty = self._duty(signals)
        values = self._machine.health(duty, calibration)
        values |= {
            "log_speed": np.log(values["shaft_speed"]),
            "overall_efficiency": duty.efficiency,
            "pressure_rise": duty.rise,
            "hydraulic_power": duty.flow * duty.rise,
            "delivered_flow": duty.flow,
        }
        idling = duty.flow < _LEAST_LOAD * calibration["flow"]
        idling |= duty.rise < _LEAST_LOAD * calibration["rise"]
        return Health(values, {"flushing or idling": idling})

    def expect(
        self, signals: Signals, calibration: Calibration, health: Health
    ) -> dict[str, Floats]:
        duty, rated = self._duty(signals), self.parameters.rated
        healthy = self._machine.healthy(duty, calibration, health.values)
        temperature = first_known(self._water_temperature(signals), REFERENCE_TEMPERATURE)
        available = physics.npsh_available(signals["suction_pressure"], temperature, _DENSITY)
        required = (rated and rated.npsh_required) or np.nan
        return {
            "expected_flow": healthy.flow,
            "expected_discharge_pressure": signals["discharge_pressure"] + healthy.rise - duty.rise,
            "expected_power": healthy.power,
            "npsh_available": available,
            "suction_margin": available
            / physics.npsh_required(required, health.values["shaft_speed"]),
        }

    def missing(self, indicator: Indicator) -> list[str]:
        needed = _ONLY_FOR.get(indicator.name, self.parameters.type)
        if needed != self.parameters.type:
            return [f"a {needed.replace('_', '-')} pump"]
        lacks = super().missing(indicator)
        if not (self.asset.has("flow") or self._train):
            lacks.append("flow, or a train with two flows")
        if indicator.name in _ONLY_FOR and not self._knows_speed:
            lacks.append('speed, frequency, relative_speed, or drive = "fixed_speed"')
        return lacks

    def notes(self) -> list[str]:
        pump, notes = self.parameters, []
        if pump.type == "centrifugal" and not pump.curve:
            through = "its rated point" if pump.rated else "the baseline's duty"
            notes.append(f"A usual curve through {through} is assumed; `curve` gives its own.")
        if self._train:
            notes.append("Its flow follows from the train's flows.")
        if not self.asset.has("power"):
            notes.append(
                "Its power is not measured, so energy figures assume that pump and motor are "
                f"{q.FRACTION.show(pump.overall_efficiency)} efficient together."
            )
        return notes

    def refine(self, cause: Cause, context: AdviceContext) -> Cause:
        """A pump that is short of suction pressure loses head and efficiency as a worn one does."""
        if cause.name == "pump_wear" and advising.lacks_suction(context):
            return next(other for other in self.asset.kind.causes if other.name == "cavitation")
        return cause

    def advise(self, context: AdviceContext) -> list[Recommendation]:
        return advising.advise(context)

    def followed_at(self, context: AdviceContext, advice: Recommendation, since: int) -> int | None:
        if advice.basis:
            return setting_changed_at(context, advice, since)
        return super().followed_at(context, advice, since)

    def gain(self, context: AdviceContext, followed: Followed) -> Gain:
        if followed.advice.basis:
            return advising.suction_gain(context, followed)
        return super().gain(context, followed)

    def equip(self, setup: Setup, context: AdviceContext | None) -> Setup:
        return equipment.equip(self.parameters, setup, context)
