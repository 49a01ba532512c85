"""The cycle of Farsi, Ameri and Mohammadi (2016), for each kilogram of CO2.

Vapour is compressed once, or twice with an intercooler; is cooled or condensed at the discharge
pressure; expands through a valve or an expander; and evaporates. No pressure is lost in between.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from twin.frame import Floats
from twin.properties import co2
from twin.properties.water.correlation import Values, within

PRESSURE_RATIOS = (1.02, 12.0)
"""What one compressor is taken to be capable of."""


def reciprocating_efficiency(pressure_ratio: Values) -> Floats:
    """A piston compressor's isentropic efficiency, ``0.75 - 0.0335 ratio`` (eq. 1).

    The ratio is of absolute pressures, outlet over inlet. NaN outside ``PRESSURE_RATIOS``.

    >>> reciprocating_efficiency(np.array([3.2, 20])).round(4).tolist()
    [0.6428, nan]
    """
    return 0.75 - 0.0335 * within(pressure_ratio, *PRESSURE_RATIOS)


@dataclass(frozen=True)
class Conditions:
    """What sets a cycle: absolute pressures in Pa, and temperatures and superheat in K."""

    suction_pressure: Values
    superheat: Values
    discharge_pressure: Values
    outlet_temperature: Values
    """Of the gas cooler."""
    first_share: Values | None = None
    """With two compressors, the first one's share of the pressure ratio's logarithm."""
    intercooled_temperature: Values = np.inf

    @cached_property
    def pressures(self) -> tuple[Values, ...]:
        """At the suction, and after each compressor."""
        low, high = self.suction_pressure, self.discharge_pressure
        if self.first_share is None:
            return low, high
        return low, low * (high / low) ** self.first_share, high

    @property
    def pressure_ratios(self) -> list[Values]:
        """Each compressor's outlet pressure over its inlet pressure."""
        return [after / before for before, after in pairwise(self.pressures)]

    @cached_property
    def evaporating_temperature(self) -> Floats:
        """In K: the saturation temperature at the suction pressure."""
        return co2.saturation_temperature(self.suction_pressure)

    def vapour(self, superheat: Values) -> tuple[Floats, Floats]:
        """Enthalpy in J/kg and entropy in J/(kg K) at the suction, with ``superheat`` in K."""
        at = self.suction_pressure, self.evaporating_temperature + superheat
        return co2.vapour_enthalpy(*at), co2.vapour_entropy(*at)


@dataclass(frozen=True)
class Stage:
    """One compressor, and the cooler that follows it.

    ``pressure`` is at its outlet, in Pa. The others are enthalpies in J/kg: at the inlet, after an
    isentropic compression, and after the real one.
    """

    pressure: Values
    inlet: Floats
    isentropic: Floats
    outlet: Floats

    @cached_property
    def temperature(self) -> Floats:
        """At the compressor's outlet, in K."""
        return co2.temperature(self.pressure, self.outlet)

    @property
    def work(self) -> Floats:
        """In J/kg: ``h_out - h_in``."""
        return self.outlet - self.inlet

    @property
    def efficiency(self) -> Floats:
        """Isentropic: ``(h_isentropic - h_in) / (h_out - h_in)``."""
        return (self.isentropic - self.inlet) / self.work


@dataclass(frozen=True)
class HotGas:
    """A compressor's discharge as a source of heat, until it is as cool as the cycle needs it.

    ``flow`` is in kg/s, enthalpies in J/kg and temperatures in K.
    """

    flow: Values
    stage: Stage
    cooled: Floats
    """The enthalpy with which it leaves."""

    @property
    def temperature(self) -> Floats:
        """At the compressor's outlet, in K."""
        return self.stage.temperature

    def heat_above(self, temperature: Values) -> Floats:
        """In W: ``flow (h_out - max(h(temperature), cooled))``, and never below zero."""
        left = np.maximum(co2.enthalpy(self.stage.pressure, temperature), self.cooled)
        return self.flow * np.maximum(self.stage.outlet - left, 0)

    def temperature_after(self, heat: Values) -> Floats:
        """In K, once it has given up ``heat`` in W."""
        return co2.temperature(self.stage.pressure, self.stage.outlet - heat / self.flow)


@dataclass(frozen=True)
class Cycle:
    """A solved cycle. Enthalpies, works and heats are in J for each kg of CO2."""

    conditions: Conditions
    stages: tuple[Stage, ...]
    outlet: Floats
    """The enthalpy after the gas cooler."""
    expander_efficiency: Values = 0.0
    """Zero for a valve."""

    def with_expander(self, efficiency: Values) -> "Cycle":
        """The same cycle, with an expander of that isentropic efficiency for its valve."""
        return replace(self, expander_efficiency=efficiency)

    @cached_property
    def isentropic_expansion(self) -> Floats:
        """The most that an expander could recover. It ends in wet vapour, where ``dh = T ds``."""
        c = self.conditions
        temperature = co2.condensed(c.discharge_pressure, c.outlet_temperature)
        entropy = co2.entropy(c.discharge_pressure, temperature)
        dry_enthalpy, dry_entropy = c.vapour(0.0)
        return self.outlet - dry_enthalpy + c.evaporating_temperature * (dry_entropy - entropy)

    @property
    def expander_work(self) -> Values:
        """The expander's isentropic efficiency times ``isentropic_expansion``."""
        if not np.any(self.expander_efficiency):
            return 0.0
        return self.expander_efficiency * self.isentropic_expansion

    @property
    def compressor_work(self) -> Floats:
        """Of all the compressors."""
        return np.asarray(sum(stage.work for stage in self.stages))

    @property
    def net_work(self) -> Floats:
        """The compressors' work less the expander's."""
        return self.compressor_work - self.expander_work

    @cached_property
    def cooling(self) -> Floats:
        """``h_suction - h_outlet + expander work``; NaN where the CO2 is too warm to cool."""
        return within(self.stages[0].inlet - self.outlet + self.expander_work, 1.0, np.inf)

    @property
    def gas_cooler_heat(self) -> Floats:
        """With whatever is recovered from the last compressor's discharge."""
        return self.stages[-1].outlet - self.outlet

    @property
    def cop(self) -> Floats:
        """The coefficient of performance: ``cooling / (compressor work - expander work)``."""
        return self.cooling / self.net_work

    def hot_gas(self, flow: Values) -> list[HotGas]:
        """Each compressor's discharge as a source of heat, at a ``flow`` in kg/s."""
        cooled = [*(stage.inlet for stage in self.stages[1:]), self.outlet]
        return [HotGas(flow, *pair) for pair in zip(self.stages, cooled, strict=True)]

    def heat_above(self, temperature: Values) -> Floats:
        """What can be recovered by cooling each discharge to that ``temperature`` in K."""
        return np.asarray(sum(gas.heat_above(temperature) for gas in self.hot_gas(1.0)))


def solve(
    conditions: Conditions,
    efficiencies: Sequence[Values] | None = None,
    discharge_temperatures: Sequence[Values] | None = None,
) -> Cycle:
    """The cycle in those conditions, with ``h_out = h_in + (h_isentropic - h_in) / efficiency``.

    Each compressor has an isentropic efficiency, by default eq. 1's. A measured discharge
    temperature, in K, replaces it wherever that is not NaN.

    >>> paper = Conditions(co2.saturation_pressure(271.15), 0.0, 105.7e5, 313.15)
    >>> round(float(solve(paper).cop), 3)
    1.691
    """
    c = conditions
    if efficiencies is None:
        efficiencies = [reciprocating_efficiency(ratio) for ratio in c.pressure_ratios]
    stages: list[Stage] = []
    for number, pressure in enumerate(c.pressures[1:]):
        inlet, entropy = _intercool(stages[-1], c) if stages else c.vapour(c.superheat)
        isentropic = co2.isentropic_enthalpy(pressure, entropy)
        outlet = inlet + (isentropic - inlet) / efficiencies[number]
        if discharge_temperatures is not None:
            measured = co2.enthalpy(pressure, discharge_temperatures[number])
            outlet = np.where(np.isnan(measured), outlet, measured)
        stages.append(Stage(pressure, inlet, isentropic, outlet))
    outlet = outlet_enthalpy(c.discharge_pressure, c.outlet_temperature)
    return Cycle(c, tuple(stages), outlet)


def outlet_enthalpy(pressure: Values, temperature: Values) -> Floats:
    """In J/kg after the gas cooler, at a ``pressure`` in Pa and a ``temperature`` in K.

    Below the critical pressure the gas cooler is a condenser, and its outlet is taken as liquid.
    """
    return co2.enthalpy(pressure, co2.condensed(pressure, temperature))


def _intercool(first: Stage, conditions: Conditions) -> tuple[Floats, Floats]:
    """An intercooler cannot warm the gas, and must not condense it."""
    dry = co2.saturation_temperature(first.pressure) + 2
    temperature = np.minimum(first.temperature, np.fmax(conditions.intercooled_temperature, dry))
    return co2.enthalpy(first.pressure, temperature), co2.entropy(first.pressure, temperature)
