"""The turbine's physics as the engine asks for it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from twin.fitting.characteristic import Characteristic, medians
from twin.fitting.gaps import first_known, first_reasons
from twin.frame import Floats, Mask
from twin.kinds.common.advice import setting_changed_at
from twin.kinds.partial_admission_turbine import advice
from twin.kinds.partial_admission_turbine.indicators import POWER_LOSS
from twin.kinds.partial_admission_turbine.parameters import LEAST_ADMISSION, Turbine
from twin.physics.partial_admission_turbine.expansion import Expansion
from twin.spec.advice import Recommendation
from twin.spec.kind import Cause, Indicator
from twin.spec.model import AdviceContext, Calibration, Health, Model, Signals
from twin.spec.outcome import Followed, Gain
from twin.spec.quantities import ATMOSPHERE, percent

# Each is the logarithm of the machine's own value over the model's.
_EFFICIENCY = Characteristic(
    "efficiency",
    {
        "log_speed_ratio": 0.005,
        "log_pressure_ratio": 0.01,
        "log_admission": 0.01,
        "inlet_temperature": 5.0,
    },
    curved=("log_pressure_ratio",),
)
_THROAT = Characteristic("throat", {"log_pressure_ratio": 0.05, "log_admission": 0.02})
_DRIVE = Characteristic("drive", {"log_load": 0.02, "log_speed_ratio": 0.02}, ("log_load",))

_USUAL_DRIVE = 0.95
_LEAST_PRESSURE_RATIO = 1.1
_LEAST_EFFICIENCY = 0.03
_LEAST_SPEED = 1.0  # revolutions a second
_END_STATES = ("inlet_temperature", "outlet_temperature", "inlet_pressure", "outlet_pressure")


@dataclass(frozen=True, eq=False)
class _Point:
    """What the readings give, with no baseline."""

    expansion: Expansion
    admission: Floats
    speed_ratio: Floats
    modelled: Floats
    """The efficiency by the loss models."""
    efficiency: Floats
    mass_flow: Floats
    power: Floats

    @property
    def gas_power(self) -> Floats:
        return self.mass_flow * self.efficiency * self.expansion.ideal_work

    @property
    def throat(self) -> Floats:
        return self.mass_flow / self.expansion.mass_flux

    @property
    def conditions(self) -> dict[str, Floats]:
        expansion = self.expansion
        supply = self.admission * expansion.mass_flux * expansion.ideal_work
        return {
            "log_speed_ratio": np.log(self.speed_ratio),
            "log_pressure_ratio": np.log(expansion.pressure_ratio),
            "log_admission": np.log(self.admission),
            "log_load": np.log(supply * self.modelled),
            "inlet_temperature": np.asarray(expansion.temperature),
        }


class TurbineModel(Model[Turbine]):
    def running(self, signals: Signals) -> Mask:
        driven = self._expansion(signals).pressure_ratio > _LEAST_PRESSURE_RATIO
        return driven & ~(signals["speed"] < _LEAST_SPEED)

    def calibrate(self, signals: Signals) -> Calibration:
        fitted = Calibration()
        if self._power_alone:
            point = self._point(signals, Calibration(assumed_throat=1.0))
            fitted = medians(assumed_throat=point.efficiency / point.modelled)
        point = self._point(signals, fitted)
        for curve, ratio in (
            (_EFFICIENCY, point.efficiency / point.modelled),
            (_THROAT, point.throat / point.admission),
            (_DRIVE, point.power / point.gas_power),
        ):
            fitted.update(curve.fit(np.log(ratio), point.conditions))
        fitted.update(medians(modelled=point.modelled, admission=point.admission))
        return fitted

    def health(self, signals: Signals, calibration: Calibration) -> Health:
        point = self._point(signals, calibration)
        conditions = point.conditions

        def referred(ratio: Floats, curve: Characteristic) -> Floats:
            usual = calibration.get(curve.name, 0.0)
            return ratio * np.exp(usual - curve.at(calibration, conditions, default=0.0))

        values = {
            "stage_efficiency": calibration.get("modelled", point.modelled)
            * referred(point.efficiency / point.modelled, _EFFICIENCY),
            "nozzle_area": calibration.get("admission", point.admission)
            * referred(point.throat / point.admission, _THROAT),
            "mechanical_efficiency": referred(point.power / point.gas_power, _DRIVE),
        }
        reasons = {
            "no nozzles open": point.admission < LEAST_ADMISSION,
            "speed ratio outside the characteristic": point.modelled < _LEAST_EFFICIENCY,
            "the gas gives no work": point.efficiency <= 0,
            "more work than the pressure ratio can give": point.efficiency > 1,
        }
        return Health(values | conditions, first_reasons(self.running(signals), reasons))

    def expect(
        self, signals: Signals, calibration: Calibration, health: Health
    ) -> dict[str, Floats]:
        point = self._point(signals, calibration)
        expansion, conditions = point.expansion, point.conditions
        efficiency = point.modelled * np.exp(_EFFICIENCY.at(calibration, conditions))
        work = efficiency * expansion.ideal_work * self._drive(calibration, conditions)
        throat = point.admission * np.exp(_THROAT.at(calibration, conditions))
        mass_flow = throat * expansion.mass_flux
        delivered = first_known(point.power, _USUAL_DRIVE * point.gas_power)
        errors = tuple(self._accuracy(signals, name) for name in _END_STATES)
        thermal = expansion.efficiency(signals["outlet_temperature"])
        return {
            "expected_outlet_temperature": expansion.temperature
            - efficiency * expansion.ideal_cooling,
            "expected_mass_flow": mass_flow,
            "expected_power": mass_flow * work,
            "expected_torque": mass_flow * work / (2 * np.pi * signals["speed"]),
            "efficiency": point.efficiency,
            "efficiency_uncertainty": expansion.uncertainty(thermal, errors),
            "speed_ratio": point.speed_ratio,
            "pressure_ratio": expansion.pressure_ratio,
            "gas_power": point.gas_power,
            "lost_power": point.mass_flow * work - delivered,
            "throat_area": point.throat,
        }

    def missing(self, indicator: Indicator) -> list[str]:
        has = self.asset.has
        shaft, cooling, flow = self._has_shaft, has("outlet_temperature"), has("mass_flow")
        if indicator.name == "stage_efficiency" and not (cooling or shaft):
            return ["outlet_temperature, power or torque"]
        if indicator.name == "nozzle_area" and not (flow or (cooling and shaft)):
            return ["mass_flow, or outlet_temperature with power or torque"]
        return super().missing(indicator)

    def notes(self) -> list[str]:
        has, notes = self.asset.has, []
        if not has("outlet_pressure"):
            notes.append("It is assumed to exhaust to the atmosphere at sea level.")
        if self._power_alone:
            notes.append(
                "With no flow meter and no outlet temperature, the efficiency and the flow are the "
                "loss models' estimates: trust their change, not their level."
            )
        if self._has_shaft and has("mass_flow") != has("outlet_temperature"):
            lacks, passes_for = (
                ("outlet temperature", "worn blades")
                if has("mass_flow")
                else ("flow meter", "blocked nozzles")
            )
            notes.append(
                f"With no {lacks}, {percent(_USUAL_DRIVE)} of the gas's work is assumed to reach "
                f"the power meter, and friction in the bearings looks like {passes_for}."
            )
        return notes

    def refine(self, cause: Cause, context: AdviceContext) -> Cause:
        return POWER_LOSS if self._power_alone else cause

    def advise(self, context: AdviceContext) -> Iterable[Recommendation]:
        given = (advice.repair(context), advice.change_speed(context))
        return [each for each in given if each]

    def followed_at(self, context: AdviceContext, advice: Recommendation, since: int) -> int | None:
        if advice.basis:
            return setting_changed_at(context, advice, since)
        return super().followed_at(context, advice, since)

    def gain(self, context: AdviceContext, followed: Followed) -> Gain:
        if followed.advice.action == "adjust":
            return advice.speed_gain(context, followed)
        return super().gain(context, followed)

    @property
    def _has_shaft(self) -> bool:
        return self.asset.has("power") or self.asset.has("torque")

    @property
    def _power_alone(self) -> bool:
        """Then the throats are taken never to change, and every loss shows in the efficiency."""
        has = self.asset.has
        return self._has_shaft and not (has("mass_flow") or has("outlet_temperature"))

    def _expansion(self, signals: Signals) -> Expansion:
        behind = signals.columns.get("outlet_pressure", 0.0) + ATMOSPHERE
        ahead = signals["inlet_pressure"] + ATMOSPHERE
        return Expansion(self.parameters.fluid, signals["inlet_temperature"], ahead, behind)

    def _point(self, signals: Signals, calibration: Calibration) -> _Point:
        stage, read, expansion = self.parameters.stage, signals.columns, self._expansion(signals)
        admission = read.get("admission", np.full(signals.size, self.parameters.admission))
        speed_ratio = stage.blade_speed(signals["speed"]) / expansion.spouting_velocity
        power = read.get("power", 2 * np.pi * signals["speed"] * signals["torque"])
        flow_by_efficiency = power / (_USUAL_DRIVE * expansion.ideal_work)
        assumed_flow = calibration["assumed_throat"] * admission * expansion.mass_flux
        efficiency = flow_by_efficiency / read.get("mass_flow", assumed_flow)
        if "outlet_temperature" in signals:
            efficiency = expansion.efficiency(signals["outlet_temperature"])
        mass_flow = read.get("mass_flow", flow_by_efficiency / efficiency)
        modelled = stage.efficiency(speed_ratio, admission)
        return _Point(expansion, admission, speed_ratio, modelled, efficiency, mass_flow, power)

    def _drive(self, calibration: Calibration, conditions: dict[str, Floats]) -> Floats:
        return np.exp(_DRIVE.at(calibration, conditions, default=np.log(_USUAL_DRIVE)))

    def _accuracy(self, signals: Signals, name: str) -> Floats:
        signal, sensor = self.asset.kind.signal[name], self.asset.sensors.get(name)
        if sensor and sensor.accuracy is not None:
            return np.full(signals.size, sensor.accuracy)
        assumed = None if sensor and sensor.tag else signal.assumed_accuracy
        reading = np.nan_to_num(signals[name]) if assumed else signals[name]
        return (assumed or signal.accuracy).at(reading)
