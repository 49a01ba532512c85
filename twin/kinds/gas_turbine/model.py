"""The gas turbine's physics as the engine asks for it."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from twin.asset import Asset
from twin.fitting.characteristic import Characteristic, medians
from twin.fitting.gaps import first_known
from twin.frame import Floats, Mask
from twin.kinds.gas_turbine.advice import wash
from twin.kinds.gas_turbine.indicators import GAS_PATH_LOSS
from twin.kinds.gas_turbine.parameters import GasTurbine
from twin.physics.gas_turbine import gas_path
from twin.physics.gas_turbine.gas_path import CAPACITY, COMPRESSOR, RECUPERATOR, TURBINE, GasPath
from twin.spec.advice import Recommendation
from twin.spec.kind import Cause, Indicator
from twin.spec.model import AdviceContext, Calibration, Health, Model, Signals

# The logarithm of the volume drawn. A blade row at one speed and angle draws a nearly fixed one.
_VOLUME = Characteristic(
    "volume",
    {"log_speed": 0.002, "guide_vane_angle": 0.005, "ambient_temperature": 1.0},
    curved=("log_speed", "guide_vane_angle"),
)
# The logarithm of the heat rate, for a machine with no gas-path sensors.
_HEAT_RATE = Characteristic(
    "heat_rate", {"log_power": 0.01, "ambient_temperature": 0.5}, curved=("log_power",)
)
_FILTER_EXPONENT = 1.8  # of flow: the media's drop is linear, that of hoods and ducts quadratic
_LEAST_EXPANSION = 1.2
_LEAST_NET_WORK = 0.1  # of the turbine's: below it, power is a small difference of large terms
_LIT = 420.0  # K: a cooler exhaust means no flame
# These vary little and matter little, so the baseline's can stand in for a reading that is lost.
_SLIGHT = ("ambient_pressure", "inlet_filter_drop")
_AIR_CONTROL = {"guide_vanes": "guide_vane_angle", "speed": "speed"}


class GasTurbineModel(Model[GasTurbine]):
    def __init__(self, asset: Asset) -> None:
        super().__init__(asset)
        self._components = self.parameters.components()
        self._has_gas_path = not self.missing(asset.kind.indicator["compressor_efficiency"])

    def running(self, signals: Signals) -> Mask:
        return (signals["power"] > 0) & ~(signals["turbine_outlet_temperature"] < _LIT)

    def exhaust(self, signals: Signals) -> tuple[Floats, Floats, Floats]:
        """The exhaust's mass flow, temperature and heat capacity, for whatever it heats."""
        state, air_flow = self._path(signals, Calibration()).actual
        temperature = signals.columns.get("exhaust_temperature", state.exhaust)
        capacity = self._components.gas.heat_capacity((temperature + _LIT) / 2)
        return air_flow * (1 + state.fuel_ratio), temperature, capacity

    def calibrate(self, signals: Signals) -> Calibration:
        if not self._has_gas_path:
            return _HEAT_RATE.fit(np.log(self._heat_rate(signals)), _duty(signals))
        fitted = gas_path.calibrate(self._components, self.parameters.assumed, signals)
        path = self._path(signals, fitted)
        air_flow, healthy = path.actual[1], path.healthy
        fuel_flow = path.usual(CAPACITY) * path.swallowing(healthy) * healthy.fuel_ratio
        fitted.update(_VOLUME.fit(_log_volume(path, air_flow), _air_conditions(path)))
        duty = _filter_duty(path, air_flow)
        fitted.update(medians(fuel_factor=signals["fuel_flow"] / fuel_flow, filter_duty=duty))
        fitted.update(medians(filter_constant=signals["inlet_filter_drop"] / duty))
        fitted.update(medians(**{name: signals[name] for name in _SLIGHT}))
        return fitted

    def health(self, signals: Signals, calibration: Calibration) -> Health:
        if not self._has_gas_path:
            excess = calibration["heat_rate"] - _HEAT_RATE.at(calibration, _duty(signals))
            return Health({"heat_rate": self._heat_rate(signals) * np.exp(excess)} | _duty(signals))
        path, assumed = self._path(signals, calibration), self.parameters.assumed
        state, air_flow = path.actual

        def referred(value: Floats, curve: Characteristic, default: float) -> Floats:
            return value / path.usual(curve, default) * calibration.get(curve.name, default)

        compressor = path.compressor_efficiency(state.compressor_outlet)
        turbine = path.turbine_efficiency(np.asarray(state.turbine_inlet), state.turbine_outlet)
        conditions = _air_conditions(path)
        volume = _log_volume(path, air_flow) - _VOLUME.at(calibration, conditions)
        duty = _filter_duty(path, air_flow) / calibration["filter_duty"]
        values = {
            "compressor_efficiency": referred(
                compressor, COMPRESSOR, assumed.compressor_efficiency
            ),
            "compressor_flow_capacity": np.exp(volume),
            "turbine_efficiency": referred(turbine, TURBINE, assumed.turbine_efficiency),
            "turbine_flow_capacity": air_flow / path.swallowing(state) / path.usual(CAPACITY),
            "filter_resistance": signals["inlet_filter_drop"] / duty,
            "shaft_balance": signals["power"] / (air_flow * path.work(path.read)) - 1,
            "load": path.conditions["load"],
            "log_speed": conditions["log_speed"],
        }
        for name in ("log_speed", "guide_vane_angle"):
            values[f"unseen_{name}"] = _VOLUME.unseen(calibration, name, conditions[name])
        if assumed.effectiveness:
            effectiveness = path.effectiveness(state)
            if not path.reads_recuperator:
                effectiveness = path.fired_effectiveness(state, air_flow)
            values["recuperator_effectiveness"] = referred(
                effectiveness, RECUPERATOR, assumed.effectiveness
            )
            values["recuperator_balance"] = signals["exhaust_temperature"] - state.exhaust
        return Health(values, self._skipped(path))

    def expect(
        self, signals: Signals, calibration: Calibration, health: Health
    ) -> dict[str, Floats]:
        path = self._path(signals, calibration)
        healthy = path.healthy
        healthy_air = path.usual(CAPACITY) * path.swallowing(healthy)
        state, air_flow = path.actual
        state = replace(state, air_flow=air_flow)
        power, fuel_heat = signals["power"], state.fuel_heat
        if "fuel_flow" in signals:
            fuel_heat = signals["fuel_flow"] * self.parameters.heating_value
        stack = self.parameters.stack_temperature
        recoverable = state.recoverable_heat(np.nan if stack is None else stack)
        useful = signals.columns.get("recovered_heat", recoverable)
        extra_work = state.compressor_work - healthy.compressor_work
        recuperator = {
            "expected_recuperator_outlet_temperature": healthy.combustor_inlet,
            "expected_exhaust_temperature": healthy.exhaust,
        }
        fuel_flow = healthy_air * healthy.fuel_ratio * calibration["fuel_factor"]
        if not self._has_gas_path:
            heat_rate = np.exp(_HEAT_RATE.at(calibration, _duty(signals)))
            fuel_flow = power * heat_rate / self.parameters.heating_value
        return (recuperator if self.parameters.cycle == "recuperated" else {}) | {
            "expected_power": self._expected_power(path),
            "expected_fuel_flow": fuel_flow,
            "expected_inlet_filter_drop": calibration["filter_constant"]
            * _filter_duty(path, air_flow),
            "expected_compressor_outlet_temperature": healthy.compressor_outlet,
            "expected_turbine_inlet_temperature": np.asarray(healthy.turbine_inlet),
            "electrical_efficiency": power / fuel_heat,
            "total_efficiency": (power + useful) / fuel_heat,
            "fuel_heat": fuel_heat,
            "recoverable_heat": recoverable,
            "exhaust_flow": state.exhaust_flow,
            "pressure_ratio": path.pressure / path.suction,
            "compressor_loss": -air_flow * self._components.electric(0.0, extra_work),
        }

    def missing(self, indicator: Indicator) -> list[str]:
        has, name = self.asset.has, indicator.name
        simple = self.parameters.cycle == "simple"
        if name.startswith("recuperator") and simple:
            return ['a recuperator (cycle = "recuperated")']
        if name == "heat_rate" and self._has_gas_path:
            return ["a machine with no gas-path sensors; this one's tell more"]
        missing = super().missing(indicator)
        control = _AIR_CONTROL.get(self.parameters.air_control)
        if name == "compressor_flow_capacity" and control and not has(control):
            missing.append(control)
        exhaust_known = (
            simple or has("exhaust_temperature") or has("recuperator_outlet_temperature")
        )
        if name == "shaft_balance" and not exhaust_known:
            missing.append("exhaust_temperature")
        ends = ("compressor_outlet", "turbine_inlet", "turbine_outlet")
        flow_known = (has("fuel_flow") and exhaust_known) or all(
            has(f"{end}_temperature") for end in ends
        )
        if name == "turbine_flow_capacity" and not flow_known:
            meter = "fuel_flow" if exhaust_known else "fuel_flow with exhaust_temperature"
            missing.append(f"{meter}, or the temperatures at both ends of compressor and turbine")
        return missing

    def notes(self) -> list[str]:
        has, notes = self.asset.has, []
        if self._has_gas_path and not has("compressor_outlet_temperature"):
            notes.append(
                "With no compressor outlet temperature, the compressor's efficiency is inferred "
                "from the power: trust its change, not its level."
            )
        if self._has_gas_path and not has("fuel_flow"):
            notes.append(
                "With no fuel meter, fuel, exhaust flow and efficiency are estimates from the "
                "heat balance."
            )
        if not has("ambient_pressure"):
            notes.append("The ambient pressure is assumed to be that at sea level.")
        return notes

    def refine(self, cause: Cause, context: AdviceContext) -> Cause:
        flow = context.drift.get("compressor_flow_capacity")
        shown_by_flow = flow is not None and flow.change < -flow.band
        separable = "turbine_efficiency" in context.drift or self.asset.has(
            "compressor_outlet_temperature"
        )
        if cause.name == "compressor_fouling" and not (separable or shown_by_flow):
            return GAS_PATH_LOSS
        return cause

    def advise(self, context: AdviceContext) -> Iterable[Recommendation]:
        if "compressor_fouling" in context.causes:
            yield wash(context, self.parameters, self.asset.prices)

    def _expected_power(self, path: GasPath) -> Floats:
        """It outlasts the loss of the barometer, the filter's gauge or one turbine thermometer."""
        size, read, fitted = path.signals.size, path.signals.columns, path.calibration
        if lost := [name for name in _SLIGHT if name in read and np.isnan(read[name]).any()]:
            read = {**read, **{name: first_known(read[name], fitted[name]) for name in lost}}
            path = self._path(Signals(size, read), fitted)
        if np.isnan(read.get("turbine_outlet_temperature", 0.0)).any():
            rest = {name: read[name] for name in read.keys() - {"turbine_outlet_temperature"}}
            by_firing = self._path(Signals(size, rest), fitted)
            return first_known(path.healthy_power, by_firing.healthy_power)
        return path.healthy_power

    def _heat_rate(self, signals: Signals) -> Floats:
        return signals["fuel_flow"] * self.parameters.heating_value / signals["power"]

    def _path(self, signals: Signals, calibration: Calibration) -> GasPath:
        return GasPath(self._components, self.parameters.assumed, signals, calibration)

    def _skipped(self, path: GasPath) -> dict[str, Mask]:
        signals, healthy = path.signals, path.healthy
        unpressurised = path.expansion < _LEAST_EXPANSION
        backwards = (signals["compressor_outlet_temperature"] <= path.ambient[0]) | (
            signals["turbine_inlet_temperature"] <= signals["turbine_outlet_temperature"]
        )
        idling = path.work(healthy) < _LEAST_NET_WORK * healthy.turbine_work
        return {
            "compressor pressure too low to drive the turbine": unpressurised,
            "gas temperatures in an impossible order": backwards,
            "load too near idle for the heat balance": idling & ~unpressurised,
        }


def _duty(signals: Signals) -> dict[str, Floats]:
    temperature = signals["ambient_temperature"]
    return {"log_power": np.log(signals["power"]), "ambient_temperature": temperature}


def _air_conditions(path: GasPath) -> dict[str, Floats]:
    return {
        "log_speed": np.log(path.signals["speed"]),
        "guide_vane_angle": path.signals["guide_vane_angle"],
        "ambient_temperature": path.ambient[0],
    }


def _log_volume(path: GasPath, air_flow: Floats) -> Floats:
    return np.log(air_flow * path.ambient[0] / path.suction)


def _filter_duty(path: GasPath, air_flow: Floats) -> Floats:
    temperature, pressure = path.ambient
    return air_flow**_FILTER_EXPONENT * temperature / pressure
