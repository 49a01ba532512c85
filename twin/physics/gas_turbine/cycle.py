"""The Brayton cycle, simple or recuperated: its design point, and the same machine off design."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from twin.frame import Floats
from twin.physics.gas_turbine.components import Components
from twin.properties.gas import Values

_FALL_OFF = 0.25  # share of polytropic efficiency lost by the square of a change in air flow
_NTU_EXPONENT = 0.4  # a recuperator's conductance goes as flow^0.6, between laminar and turbulent
_LEAST_EXHAUST = 0.5  # of the design exhaust temperature, at the lowest throttle


@dataclass(frozen=True)
class State:
    """An operating point.

    Pressures are absolute in Pa, the stations from ``compressor_outlet`` to ``exhaust`` are
    temperatures in K, works are in J for each kg of air, and flows are in kg/s.
    """

    components: Components
    ambient_pressure: Values
    compressor_pressure: Values
    compressor_outlet: Floats
    combustor_inlet: Floats
    turbine_inlet: Values
    turbine_outlet: Floats
    exhaust: Floats
    fuel_ratio: Floats
    compressor_work: Floats
    turbine_work: Floats
    air_flow: Values = 1.0

    @property
    def expansion(self) -> Floats:
        """The turbine's pressure ratio."""
        return self.components.expansion(self.compressor_pressure, self.ambient_pressure)

    @property
    def power(self) -> Floats:
        """Electric, in W."""
        return self.air_flow * self.components.electric(self.turbine_work, self.compressor_work)

    @property
    def fuel_flow(self) -> Floats:
        """In kg/s: ``air_flow × fuel_ratio``."""
        return self.air_flow * self.fuel_ratio

    @property
    def exhaust_flow(self) -> Floats:
        """In kg/s: air and fuel together."""
        return self.air_flow * (1 + self.fuel_ratio)

    @property
    def fuel_heat(self) -> Floats:
        """In W, at the lower heating value."""
        return self.fuel_flow * self.components.heating_value

    def recoverable_heat(self, stack: float) -> Floats:
        """In W: what the exhaust gives up as it cools to the ``stack`` temperature in K."""
        heat = self.air_flow * self.components.cooling(self.exhaust, stack, self.fuel_ratio)
        return np.maximum(heat, 0)


def brayton(
    components: Components,
    ambient: tuple[Values, Values],
    compressor_pressure: Values,
    temperatures: tuple[Floats, Values, Floats],
    effectiveness: Values,
) -> State:
    """Solve the energy balances for 1 kg/s of air. Temperatures are in K and pressures in Pa.

    ``ambient`` is a temperature and a pressure. ``temperatures`` are those at the compressor's
    outlet (T2) and the turbine's inlet (T4) and outlet (T5). The recuperator heats the air to
    ``T2 + effectiveness (T5 - T2)``; a simple cycle's ``effectiveness`` is zero.
    """
    compressed, firing, expanded = temperatures
    preheated = compressed + effectiveness * (expanded - compressed)
    fuel_ratio = components.fuel_ratio(preheated, firing)
    return State(
        components,
        ambient_pressure=ambient[1],
        compressor_pressure=compressor_pressure,
        compressor_outlet=compressed,
        combustor_inlet=preheated,
        turbine_inlet=firing,
        turbine_outlet=expanded,
        exhaust=components.cooled(expanded, components.heating(compressed, preheated), fuel_ratio),
        fuel_ratio=fuel_ratio,
        compressor_work=components.heating(ambient[0], compressed),
        turbine_work=components.cooling(firing, expanded, fuel_ratio),
    )


@dataclass(frozen=True)
class Design:
    """A design point as a datasheet gives it, with isentropic efficiencies.

    ``power`` is electric, in W. The temperatures, with ``turbine_inlet``, are in K, and the
    pressure is absolute in Pa. ``effectiveness`` is the recuperator's.
    """

    power: float
    pressure_ratio: float
    turbine_inlet: float
    compressor_efficiency: float
    turbine_efficiency: float
    effectiveness: float
    ambient_temperature: float
    ambient_pressure: float

    def solve(self, components: Components) -> State:
        """The design point's state, at the air flow that gives its power.

        The compressor takes ``Δh_isentropic / η``, and the turbine gives ``η Δh_isentropic``.
        """
        air, inlet = components.air, self.ambient_temperature
        pressure = self.pressure_ratio * self.ambient_pressure
        ideal = components.heating(inlet, air.polytropic(inlet, np.log(self.pressure_ratio)))
        compressed = air.temperature(air.enthalpy(inlet) + ideal / self.compressor_efficiency)
        fall = -np.log(components.expansion(pressure, self.ambient_pressure))
        for _ in range(3):  # the fuel ratio and the gas's composition depend on each other
            gas, firing = components.gas, self.turbine_inlet
            ideal = gas.enthalpy(firing) - gas.enthalpy(gas.polytropic(firing, fall))
            expanded = gas.temperature(gas.enthalpy(firing) - ideal * self.turbine_efficiency)
            state = brayton(
                components,
                (inlet, self.ambient_pressure),
                pressure,
                (compressed, firing, expanded),
                self.effectiveness,
            )
            components = replace(components, typical_fuel_ratio=float(state.fuel_ratio))
        return replace(state, air_flow=self.power / state.power)


@dataclass(frozen=True)
class Wear:
    """The condition of a machine, each field as a multiple of the new machine's value."""

    compressor_efficiency: Values = 1.0
    compressor_flow: Values = 1.0
    turbine_efficiency: Values = 1.0
    turbine_flow: Values = 1.0
    recuperator_conductance: Values = 1.0


@dataclass(frozen=True)
class Machine:
    """A single-shaft machine built to a design, at any load and in any weather.

    The compressor draws a set volume, which guide vanes or speed can cut to ``least_air`` of the
    design's, and the turbine's flow capacity then sets the pressure. Fuel is limited by the
    design's turbine inlet and outlet temperatures, whichever binds.
    """

    design: Design
    rated: State
    least_air: float

    @classmethod
    def build(cls, design: Design, components: Components, least_air: float) -> Self:
        """The machine with its design point solved. ``least_air`` is a share of the design's."""
        return cls(design, design.solve(components), least_air)

    def air_share(self, throttle: Values) -> Floats:
        """The volume drawn over the design's: ``least + (1 - least) max(throttle, 0)``."""
        return np.asarray(self.least_air + (1 - self.least_air) * np.maximum(throttle, 0))

    def run(
        self,
        throttle: Values,
        ambient_temperature: Values,
        ambient_pressure: Values,
        inlet_drop: Values = 0.0,
        wear: Wear | None = None,
    ) -> State:
        """The state at an ``ambient_temperature`` in K and an ``ambient_pressure`` in Pa.

        ``throttle`` is 1 at full load and 0 at the least air; down to -1 the firing falls.
        ``inlet_drop`` is the air filter's, in Pa. Stodola's ellipse sets the turbine's inlet
        pressure, and both polytropic efficiencies are multiplied by ``1 - 0.25 (1 - air share)²``.
        """
        design, rated, parts = self.design, self.rated, self.rated.components
        wear = wear or Wear()
        share, suction = self.air_share(throttle), ambient_pressure - inlet_drop
        density = suction / design.ambient_pressure * design.ambient_temperature
        air_flow = rated.air_flow * share * wear.compressor_flow * density / ambient_temperature
        fall_off = 1 - _FALL_OFF * (1 - share) ** 2
        compressor, turbine = self._polytropic_efficiencies()
        compressor = compressor * fall_off * wear.compressor_efficiency
        turbine = turbine * fall_off * wear.turbine_efficiency
        hottest = rated.turbine_outlet * (1 + (1 - _LEAST_EXHAUST) * np.minimum(throttle, 0))
        capacity = wear.turbine_flow * rated.exhaust_flow
        capacity /= parts.swallowing(
            rated.compressor_pressure, rated.expansion, rated.turbine_inlet
        )
        behind = ambient_pressure * (1 + parts.back_pressure)

        state = rated
        for _ in range(8):
            flow = air_flow * (1 + state.fuel_ratio)
            ahead = np.sqrt(state.turbine_inlet * (flow / capacity) ** 2 + behind**2)
            pressure, fall = ahead / (1 - parts.pressure_loss), turbine * np.log(ahead / behind)
            firing = np.minimum(design.turbine_inlet, parts.gas.polytropic(hottest, fall))
            rise = np.log(pressure / suction) / compressor
            state = brayton(
                parts,
                (ambient_temperature, ambient_pressure),
                pressure,
                (
                    parts.air.polytropic(ambient_temperature, rise),
                    firing,
                    parts.gas.polytropic(firing, -fall),
                ),
                self._effectiveness(air_flow, wear),
            )
        return replace(state, air_flow=air_flow)

    def _polytropic_efficiencies(self) -> tuple[Floats, Floats]:
        rated, parts = self.rated, self.rated.components
        heated = parts.air.log_ratio(self.design.ambient_temperature, rated.compressor_outlet)
        cooled = parts.gas.log_ratio(rated.turbine_outlet, rated.turbine_inlet)
        return np.log(self.design.pressure_ratio) / heated, cooled / np.log(rated.expansion)

    def _effectiveness(self, air_flow: Values, wear: Wear) -> Floats:
        """Of a balanced counterflow exchanger: NTU / (1 + NTU)."""
        units = self.design.effectiveness / (1 - self.design.effectiveness)
        scale = wear.recuperator_conductance * (self.rated.air_flow / air_flow) ** _NTU_EXPONENT
        return np.asarray(units * scale / (1 + units * scale))
