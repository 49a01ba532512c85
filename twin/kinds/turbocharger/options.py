"""Every choice open to the operator, side by side, as JSON values in shown units."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from twin.errors import InputError
from twin.frame import Floats
from twin.kinds.turbocharger.design import Design, design_rotor, drawn_rotor
from twin.kinds.turbocharger.installation import Installation, Solution
from twin.kinds.turbocharger.scenarios import AHEAD, AS_IS, CLEANED, FORECAST, Scenarios
from twin.physics.ro_train import Operation
from twin.physics.turbocharger.circuit import Point
from twin.properties.water.correlation import Values
from twin.spec import quantities as q

INSTALLED = 0
"""Its place among the rotors of a solution."""


def shown(value: Values, quantity: q.Quantity | None = None, decimals: int = 2) -> float | None:
    """One SI number in its shown unit; ``None`` for NaN, which JSON cannot hold."""
    number = quantity.from_si(float(value)) if quantity else float(value)
    return round(number, decimals) + 0.0 if math.isfinite(number) else None


@dataclass(frozen=True, eq=False)
class Comparison:
    """The shelf, solved over an outlook."""

    installation: Installation
    scenarios: Scenarios

    @cached_property
    def solution(self) -> Solution:
        return self.installation.solve(self.scenarios.conditions)

    @cached_property
    def need(self) -> Operation:
        return self.installation.need(self.scenarios.conditions)

    @property
    def need_is_allowed(self) -> bool:
        """Whether any rotor could make what is wanted within the limits of clean membranes."""
        allowed = self.installation.within_limits(self.need.feed_pressure, self.need.lead_flux)
        return bool(allowed[CLEANED, 0])

    def saving(self, rotor: int, membranes: int = AS_IS) -> float:
        """Per day against changing nothing, as a mean over the forecast; NaN without prices."""
        cost = self.solution.cost[..., FORECAST]
        return float(np.mean(cost[INSTALLED, AS_IS] - cost[rotor, membranes]))

    def design(self) -> Design | None:
        """The rotor for today's need, if there is one to scale from and the brine can drive it.

        A rotor outlasts a deposit, so it is sized for clean membranes.
        """
        return design_for_need(self.installation, self.need, (CLEANED, 0))

    def forecast(self) -> list[dict[str, Any]]:
        conditions = self.scenarios.conditions

        def ahead(values: Values) -> Floats:
            return np.broadcast_to(values, conditions.shape)[AS_IS, :]

        return [
            {
                "days_ahead": int(days),
                "feed_temperature_c": shown(ahead(conditions.temperature)[i], q.TEMPERATURE),
                "feed_salinity_g_kg": shown(ahead(conditions.salinity)[i], q.SALINITY),
                "permeability_of_today_percent": shown(
                    ahead(conditions.permeability)[i], q.FRACTION
                ),
                "required_pressure_bar": shown(ahead(self.need.feed_pressure)[i], q.PRESSURE),
            }
            for i, days in enumerate(AHEAD)
        ]

    def options(self, best: tuple[str, str | None] | None = None) -> list[dict[str, Any]]:
        """Keep the rotor, clean first where the membranes are fouled, and each swap.

        ``best`` marks one by its action, and by its rotor if it is a swap.
        """
        options = [self.option("keep")]
        if self.scenarios.fouled:
            options.append(self.option("clean"))
        options += [self.option("swap_rotor", r) for r in range(1, len(self.solution.rotors))]
        action, rotor = best or (None, None)
        return [
            option | {"best": option["action"] == action and rotor in (None, option["rotor"])}
            for option in options
        ]

    def option(self, action: str, rotor: int = INSTALLED) -> dict[str, Any]:
        price = {
            "clean": self.installation.train.parameters.cleaning_cost,
            "swap_rotor": self.installation.parameters.swap_cost,
        }.get(action)
        membranes = CLEANED if action == "clean" else AS_IS
        solution, today = self.solution, (rotor, membranes, 0)
        point = solution.point.map(lambda values: values[today])
        name, saving = solution.rotors[rotor], self.saving(rotor, membranes)
        labels = {"keep": f"Keep {name}", "clean": "Clean first", "swap_rotor": f"Swap to {name}"}
        return {
            "option": labels[action],
            "action": action,
            "rotor": name,
            "setting": self._setting(point, float(solution.opening[today])),
            **describe_point(point),
            "off_target_percent": shown(solution.miss[today], q.FRACTION, 1),
            "off_target_ahead_percent": [
                shown(miss, q.FRACTION, 1) for miss in solution.miss[rotor, membranes, FORECAST]
            ],
            "meets_target": bool(solution.in_band[today]),
            "within_limits": bool(solution.allowed[rotor, membranes].all()),
            "cost_per_day": shown(solution.cost[today]),
            "saving_per_day": shown(saving),
            "one_off_cost": price,
            "payback_days": shown(price / saving, None, 1)
            if price is not None and saving > 0
            else None,
        }

    def _setting(self, point: Point, opening: float) -> str:
        """How the plant's controls are set; empty where it has none."""
        parameters, control = self.installation.parameters, self.installation.circuit.pump.control
        if np.isnan(point.rise):
            return ""
        settings = []
        if control == "speed" and parameters.feed_pump_curve:
            settings.append(f"feed pump at {float(point.pump_speed):.1%} of full speed")
        elif control == "speed":
            settings.append(f"feed pump adding {q.PRESSURE.show(float(point.rise))}")
        elif control == "throttle":
            settings.append(f"throttle valve taking {q.PRESSURE.show(float(point.throttled))}")
        if parameters.auxiliary_valve:
            settings.append(f"auxiliary valve {opening:.0%} open")
        return ", ".join(settings)


def describe_point(point: Point) -> dict[str, float | None]:
    return {
        "production_m3_h": shown(point.permeate_flow, q.FLOW),
        "feed_flow_m3_h": shown(point.feed_flow, q.FLOW),
        "recovery_percent": shown(point.permeate_flow / point.feed_flow, q.FRACTION),
        "membrane_pressure_bar": shown(point.membrane_pressure, q.PRESSURE),
        "boost_bar": shown(point.boost, q.PRESSURE),
        "lead_flux_l_m2_h": shown(point.lead_flux, q.FLUX),
        "permeate_salinity_g_kg": shown(point.permeate_salinity, q.SALINITY, 3),
        "power_kw": shown(point.power, q.POWER),
        "specific_energy_kwh_m3": shown(point.power / point.permeate_flow, q.ENERGY_PER_VOLUME, 3),
    }


def design_for_need(
    installation: Installation, need: Operation, case: tuple[int, ...]
) -> Design | None:
    """The rotor that meets one case of a need with the feed pump flat out."""
    parameters, circuit = installation.parameters, installation.circuit
    base = drawn_rotor(parameters)
    brine = float(need.brine_flow[case])
    if base is None or math.isnan(brine):
        return None
    feed = brine + float(need.permeate_flow[case])
    inlet = circuit.suction_pressure + float(circuit.pump.full_rise(feed))
    boost = float(need.feed_pressure[case]) - inlet
    drop = float(need.brine_pressure[case]) - circuit.outlet_pressure
    try:
        return design_rotor(parameters.rotors[base], boost, drop, (feed, brine))
    except InputError:
        return None
