"""A gas cooler of finite size.

CO2's heat capacity peaks near the critical point. As the pressure falls, that peak moves towards
the coolant's temperature, more of the heat must pass over a small difference, and the outlet warms.
One mean temperature difference misses this, so the conductance is summed along the cooler:

    UA = flow × ∫ dh / (T(p, h) - T_coolant)
"""

from dataclasses import dataclass, replace

import numpy as np

from twin.frame import Floats
from twin.physics.co2_refrigeration.cycle import Cycle, outlet_enthalpy
from twin.properties import co2
from twin.properties.water.correlation import Values

# The ends of its sections as shares of the heat, from the outlet, where they matter most.
_NODES = np.array([0, 0.06, 0.14, 0.24, 0.36, 0.5, 0.66, 0.83, 1])
_HALVINGS = 8
_MOST_FLOW = 2.0  # times the flow with an endless cooler: past this the plant has lost its duty
_CLOSEST = 1e-3  # K


@dataclass(frozen=True, eq=False)
class GasCooler:
    """Every field and argument may be an array, and they broadcast together."""

    conductance: Values
    """UA in W/K."""
    coolant_rate: Values = np.inf
    """Of a coolant in counterflow, in W/K. It is endless where fresh air crosses every tube."""

    @staticmethod
    def fitted(cycle: Cycle, flow: Values, coolant: Values, warming: Values = 0.0) -> "GasCooler":
        """The cooler that gives that cycle's outlet; its conductance is NaN if none can.

        ``flow`` is in kg/s. The coolant enters at ``coolant`` and warms by ``warming``, both in K.
        """
        with np.errstate(divide="ignore"):
            rate = np.divide(flow * cycle.gas_cooler_heat, warming)
        isobars = co2.Isobars(cycle.conditions.discharge_pressure)
        needed = _conductance(isobars, cycle.stages[-1].outlet, cycle.outlet, flow, coolant, rate)
        return GasCooler(np.where(np.isfinite(needed), needed, np.nan), rate)

    def settle(self, cycle: Cycle, cooling: Values, coolant: Values, least: float = 0.0) -> Cycle:
        """That cycle with the outlet that this cooler gives it; NaN where it cannot keep up.

        The plant delivers ``cooling`` in W, so a warmer outlet brings more flow, which warms it
        further. ``coolant`` is the temperature that enters, and fans that slow down keep the
        outlet at ``least`` or above; both are in K.
        """
        pressure, inlet = cycle.conditions.discharge_pressure, cycle.stages[-1].outlet
        isobars, evaporated = co2.Isobars(pressure), cycle.stages[0].inlet + cycle.expander_work

        def lack(outlet: Floats) -> Floats:
            flow = cooling / (evaporated - outlet)
            needed = _conductance(isobars, inlet, outlet, flow, coolant, self.coolant_rate)
            return np.asarray(1 - self.conductance / needed)

        cold = outlet_enthalpy(pressure, np.maximum(coolant, least))
        warm = evaporated - (evaporated - cold) / _MOST_FLOW
        # Bisection, which keeps how much conductance is lacking at each end.
        at_cold, at_warm = np.ones(()), np.full((), np.nan)
        for _ in range(_HALVINGS):
            tried = (cold + warm) / 2
            found = lack(tried)
            enough = found <= 0
            cold, at_cold = np.where(enough, cold, tried), np.where(enough, at_cold, found)
            warm, at_warm = np.where(enough, tried, warm), np.where(enough, found, at_warm)
        at_cold = np.where(at_cold < 1, at_cold, np.maximum(lack(cold), 0))
        outlet = cold + (warm - cold) * at_cold / np.maximum(at_cold - at_warm, 1e-12)
        conditions = replace(cycle.conditions, outlet_temperature=isobars.temperature(outlet))
        return replace(cycle, conditions=conditions, outlet=outlet)


def _conductance(
    isobars: co2.Isobars, inlet: Floats, outlet: Floats, flow: Values, coolant: Values, rate: Values
) -> Floats:
    """In W/K, by each section's log-mean difference; infinite where the temperatures cross."""
    dimensions = np.broadcast(inlet, outlet, flow, coolant, rate).ndim
    given = _NODES.reshape(-1, *[1] * dimensions) * (inlet - outlet)
    difference = isobars.temperature(outlet + given) - coolant - given * (flow / rate)
    crossed = (difference < _CLOSEST).any(axis=0)
    difference = np.maximum(difference, _CLOSEST)
    growth = difference[1:] / difference[:-1] - 1
    growth = np.where(np.abs(growth) < 1e-9, 1e-9, growth)
    sections = np.diff(given, axis=0) * np.log1p(growth) / (growth * difference[:-1])
    return np.where(crossed, np.inf, flow * sections.sum(axis=0))
