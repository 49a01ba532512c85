"""Gas-path analysis: the state of a running turbine from whichever sensors it has.

Each station temperature that is measured gives its component's efficiency. The power meter gives
one unknown more, through the shaft's balance, and a fuel meter gives the air flow. What is left
over is taken to be as it was in the baseline.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from twin.fitting.characteristic import Characteristic
from twin.frame import Floats
from twin.physics.gas_turbine.components import Components
from twin.physics.gas_turbine.cycle import State, brayton
from twin.spec.model import Calibration, Signals
from twin.spec.quantities import ATMOSPHERE

# `load` is the logarithm of the pressure ratio, and `barometer` that of the ambient pressure.
_WEATHER = {"load": 0.02, "ambient_temperature": 2.0}
COMPRESSOR = Characteristic("compressor_efficiency", _WEATHER, curved=("load",))
# A controller that computes the inlet temperature may ignore the barometer in doing so.
TURBINE = Characteristic("turbine_efficiency", {"load": 0.02, "barometer": 0.002}, ("load",))
RECUPERATOR = Characteristic("recuperator_effectiveness", {"load": 0.02})
CAPACITY = Characteristic("turbine_flow_capacity", {})
# What the balances leave unexplained (cooling air, bearings), as a share of the turbine's work.
# `mismatch` is how far the turbine's temperatures disagree with the pressure gauge. It corrects
# the gauge by as much as the baseline shows the gauge to be the noisier of the two.
SHAFT = Characteristic(
    "shaft",
    {"load": 0.005, "ambient_temperature": 1.0, "barometer": 0.001, "mismatch": 1e-4},
    curved=("load",),
)


@dataclass(frozen=True)
class Assumed:
    """What is assumed where the plant lacks a sensor. Efficiencies are polytropic, from 0 to 1."""

    compressor_efficiency: float
    turbine_efficiency: float
    effectiveness: float
    """Zero in a simple cycle."""


@dataclass(frozen=True, eq=False)
class GasPath:
    """The gas path of each row of ``signals``, measured and as the baseline's machine has it.

    Temperatures are in K, pressures absolute in Pa, flows in kg/s and powers in W.
    """

    components: Components
    assumed: Assumed
    signals: Signals
    calibration: Calibration

    @cached_property
    def ambient(self) -> tuple[Floats, Floats]:
        """Temperature and pressure. With no barometer, the pressure is one atmosphere."""
        measured = "ambient_pressure" in self.signals
        standard = np.full(self.signals.size, ATMOSPHERE)
        pressure = self.signals["ambient_pressure"] if measured else standard
        return self.signals["ambient_temperature"], pressure

    @cached_property
    def suction(self) -> Floats:
        """The ambient pressure less the inlet filter's drop, if that is measured."""
        return self.ambient[1] - np.nan_to_num(self.signals["inlet_filter_drop"])

    @cached_property
    def pressure(self) -> Floats:
        """At the compressor's outlet: the gauge's reading plus one atmosphere."""
        return self.signals["compressor_outlet_pressure"] + ATMOSPHERE

    @cached_property
    def expansion(self) -> Floats:
        """The turbine's pressure ratio."""
        return self.components.expansion(self.pressure, self.ambient[1])

    @cached_property
    def conditions(self) -> dict[str, Floats]:
        """What the characteristics vary with."""
        return {
            "load": np.log(self.pressure / self.suction),
            "ambient_temperature": self.ambient[0],
            "barometer": np.log(self.ambient[1]),
            "mismatch": np.zeros(self.signals.size),
        }

    def usual(self, characteristic: Characteristic, default: float = np.nan) -> Floats:
        """The baseline's value at each row's load and weather."""
        return characteristic.at(self.calibration, self.conditions, default)

    def compressor_efficiency(self, outlet: Floats) -> Floats:
        """Polytropic, from the ``outlet`` temperature: ``R ln(p_out / p_in) / ∫ cp dT / T``."""
        return self.conditions["load"] / self.components.air.log_ratio(self.ambient[0], outlet)

    def turbine_efficiency(self, inlet: Floats, outlet: Floats) -> Floats:
        """Polytropic, from its two temperatures: ``(∫ cp dT / T) / (R ln(expansion))``."""
        return np.asarray(self.components.gas.log_ratio(outlet, inlet) / np.log(self.expansion))

    def effectiveness(self, state: State) -> Floats:
        """The recuperator's: the air's rise in temperature over the greatest possible rise."""
        rise = state.combustor_inlet - state.compressor_outlet
        return rise / (state.turbine_outlet - state.compressor_outlet)

    def swallowing(self, state: State) -> Floats:
        """The air flow for each unit of the turbine's flow capacity."""
        gas = self.components.swallowing(self.pressure, self.expansion, state.turbine_inlet)
        return gas / (1 + state.fuel_ratio)

    def work(self, state: State, mismatch: Floats | None = None) -> Floats:
        """The electricity from a kilogram of air, in J."""
        conditions = self.conditions | ({} if mismatch is None else {"mismatch": mismatch})
        share = 1 + SHAFT.at(self.calibration, conditions, default=0.0)
        return self.components.electric(share * state.turbine_work, state.compressor_work)

    @cached_property
    def healthy(self) -> State:
        """The baseline's machine at this pressure and exhaust temperature."""
        parts, signals = self.components, self.signals
        rise = self.conditions["load"] / self.usual(COMPRESSOR, self.assumed.compressor_efficiency)
        fall = np.log(self.expansion) * self.usual(TURBINE, self.assumed.turbine_efficiency)
        if "turbine_outlet_temperature" in signals:
            outlet = signals["turbine_outlet_temperature"]
            inlet = parts.gas.polytropic(outlet, fall)
        else:
            inlet = signals["turbine_inlet_temperature"]
            outlet = parts.gas.polytropic(inlet, -fall)
        compressed = parts.air.polytropic(self.ambient[0], rise)
        effectiveness = self.usual(RECUPERATOR, self.assumed.effectiveness)
        return self._state(compressed, inlet, outlet, effectiveness)

    @cached_property
    def mismatch(self) -> Floats:
        """The logarithm of the measured turbine inlet temperature over the healthy one, or 0."""
        inlet = self.signals["turbine_inlet_temperature"]
        return np.nan_to_num(np.log(inlet / self.healthy.turbine_inlet))

    @property
    def healthy_power(self) -> Floats:
        """What the baseline's machine would make. The power meter does not enter it."""
        air_flow = self.usual(CAPACITY) * self.swallowing(self.healthy)
        return air_flow * self.work(self.healthy, self.mismatch)

    @cached_property
    def read(self) -> State:
        """The measured temperatures, with the healthy machine's where there is no sensor."""
        compressed = self._or("compressor_outlet_temperature", self.healthy.compressor_outlet)
        inlet = self._or("turbine_inlet_temperature", np.asarray(self.healthy.turbine_inlet))
        return self._with_recuperator(compressed, inlet)

    @property
    def meters_air(self) -> bool:
        """Whether the fuel meter gives the air flow, which takes a known exhaust temperature."""
        return "fuel_flow" in self.signals and (
            not self.assumed.effectiveness or self.reads_recuperator
        )

    @property
    def reads_recuperator(self) -> bool:
        """Whether there is a recuperator, with a thermometer after either side."""
        sensors = ("recuperator_outlet_temperature", "exhaust_temperature")
        return bool(self.assumed.effectiveness) and any(s in self.signals for s in sensors)

    @cached_property
    def metered_air(self) -> Floats:
        """The air flow, from the energy balance over the whole machine.

        ``(fuel × released - power / η_generator) / (h_exhaust - h_ambient + friction)``. Neither
        the compressor's efficiency nor the turbine's is needed.
        """
        parts, state, signals = self.components, self.read, self.signals
        exhaust = state.exhaust
        if self.reads_recuperator:
            exhaust = self._or("exhaust_temperature", exhaust)
        heat = signals["fuel_flow"] * parts.released(exhaust)
        friction = state.compressor_work * (1 / parts.mechanical_efficiency - 1)
        kept = heat - signals["power"] / parts.generator_efficiency
        return kept / (parts.heating(self.ambient[0], exhaust) + friction)

    @cached_property
    def actual(self) -> tuple[State, Floats]:
        """The state that also satisfies the power meter, and its air flow."""
        parts, signals, state = self.components, self.signals, self.read
        has_compressor = "compressor_outlet_temperature" in signals
        has_turbine = all(f"turbine_{end}_temperature" in signals for end in ("inlet", "outlet"))
        if self.meters_air:
            flow = self.metered_air
        elif (has_compressor and has_turbine) or CAPACITY.name not in self.calibration:
            return state, signals["power"] / self.work(state)
        else:
            flow = self.usual(CAPACITY) * self.swallowing(state)
        surplus = (signals["power"] / flow - self.work(state)) / parts.generator_efficiency
        compressed, inlet = state.compressor_outlet, np.asarray(state.turbine_inlet)
        if not has_compressor:
            enthalpy = parts.air.enthalpy(compressed) - surplus * parts.mechanical_efficiency
            compressed = parts.air.temperature(enthalpy)
        elif not has_turbine:
            inlet = parts.cooled(inlet, -surplus, state.fuel_ratio)
        return self._with_recuperator(compressed, inlet), flow

    def fired_effectiveness(self, state: State, air_flow: Floats) -> Floats:
        """The effectiveness that leaves the metered fuel just enough to reach the firing."""
        parts = self.components
        burnt = self.signals["fuel_flow"] / air_flow * parts.released(state.turbine_inlet)
        preheated = parts.air.temperature(parts.air.enthalpy(state.turbine_inlet) - burnt)
        return (preheated - state.compressor_outlet) / (
            state.turbine_outlet - state.compressor_outlet
        )

    def _with_recuperator(self, compressed: Floats, inlet: Floats) -> State:
        parts, healthy = self.components, self.healthy
        outlet = healthy.turbine_outlet
        if not self.reads_recuperator:
            return self._state(compressed, inlet, outlet, self.effectiveness(healthy))
        if "recuperator_outlet_temperature" in self.signals:
            preheated = self.signals["recuperator_outlet_temperature"]
        else:
            exhaust = self.signals["exhaust_temperature"]
            given = parts.cooling(outlet, exhaust, healthy.fuel_ratio)
            preheated = parts.air.temperature(parts.air.enthalpy(compressed) + given)
        effectiveness = (preheated - compressed) / (outlet - compressed)
        return self._state(compressed, inlet, outlet, effectiveness)

    def _state(self, compressed: Floats, inlet: Floats, outlet: Floats, share: Floats) -> State:
        temperatures = (compressed, inlet, outlet)
        return brayton(self.components, self.ambient, self.pressure, temperatures, share)

    def _or(self, signal: str, otherwise: Floats) -> Floats:
        return self.signals.columns.get(signal, otherwise)


def calibrate(components: Components, assumed: Assumed, signals: Signals) -> Calibration:
    """Fit each characteristic in turn, on the gas path that the earlier ones give.

    ``signals`` are the baseline's rows, in SI. The order is the compressor's and the turbine's
    efficiencies, the recuperator's effectiveness, the turbine's flow capacity and the shaft.
    """
    fitted = Calibration()

    def path() -> GasPath:
        return GasPath(components, assumed, signals, fitted)

    bare = path()
    compressor = bare.compressor_efficiency(signals["compressor_outlet_temperature"])
    turbine = bare.turbine_efficiency(
        signals["turbine_inlet_temperature"], signals["turbine_outlet_temperature"]
    )
    fitted.update(COMPRESSOR.fit(compressor, bare.conditions))
    fitted.update(TURBINE.fit(turbine, bare.conditions))
    if bare.reads_recuperator:
        fitted.update(RECUPERATOR.fit(bare.effectiveness(path().read), bare.conditions))

    known = path()
    state, power = known.healthy, signals["power"]
    flow = known.metered_air if known.meters_air else power / known.work(state)
    fitted.update(CAPACITY.fit(flow / known.swallowing(state), bare.conditions))
    unexplained = power / (known.usual(CAPACITY) * known.swallowing(state)) - known.work(state)
    share = unexplained / (components.generator_efficiency * state.turbine_work)
    fitted.update(SHAFT.fit(share, bare.conditions | {"mismatch": known.mismatch}))
    return fitted
