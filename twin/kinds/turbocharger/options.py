"""Every choice open to the operator, side by side, as JSON values in shown units."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from twin.errors import InputError
from twin.frame import Floats
from twin.kinds.common.advice import SECONDS_A_DAY, payback_days
from twin.kinds.turbocharger.design import Design, design_rotor, drawn_rotor
from twin.kinds.turbocharger.installation import Conditions, Installation, Rating, Solution
from twin.kinds.turbocharger.scenarios import AHEAD, AS_IS, CLEANED, FORECAST, YEAR_AHEAD, Scenarios
from twin.physics.ro_train import Operation
from twin.physics.turbocharger.circuit import Point
from twin.properties.water.correlation import Values
from twin.spec import quantities as q

INSTALLED = 0
"""Its place among the rotors of a solution."""
_A_YEAR = 365.0
_LABELS = {
    "keep": "Keep {}",
    "clean": "Clean first",
    "swap_rotor": "Swap to {}",
    "clean_and_swap": "Clean and swap to {}",
}


def _membranes(action: str) -> int:
    return CLEANED if action in ("clean", "clean_and_swap") else AS_IS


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
        return self._solve(self.scenarios.conditions)

    def _solve(self, conditions: Conditions, shelf: Mapping[str, Rating] | None = None) -> Solution:
        plant = self.installation
        solution = plant.solve(conditions, shelf)
        if not self.scenarios.fouled:
            return solution
        when_clean = solution.point.permeate_flow[INSTALLED, CLEANED]
        return plant.priced(solution, plant.usable(when_clean, conditions.wanted))

    @cached_property
    def need(self) -> Operation:
        return self.installation.need(self.scenarios.conditions)

    @property
    def need_is_allowed(self) -> bool:
        """Whether any rotor could make what is wanted within the limits of clean membranes."""
        allowed = self.installation.within_limits(self.need.feed_pressure, self.need.lead_flux)
        return bool(allowed[CLEANED, 0])

    def saving(self, rotor: int, membranes: int = AS_IS) -> float:
        """A day's, today, against changing nothing; NaN without prices."""
        cost = self.solution.cost[..., 0]
        return float(cost[INSTALLED, AS_IS] - cost[rotor, membranes])

    def saving_range(self, rotor: int, membranes: int = AS_IS) -> list[float]:
        """The lower and the higher of the savings with a spare's assured and its rated boost."""
        assured = self.solution.cost[INSTALLED, AS_IS, 0] - self._assured.cost[rotor, membranes, 0]
        return sorted([float(assured), self.saving(rotor, membranes)])

    @cached_property
    def _assured(self) -> Solution:
        plant = self.installation
        if not plant.assured:
            return self.solution
        shelf = {n: (e * plant.assured.get(n, 1.0), kv) for n, (e, kv) in plant.shelf.items()}
        return self._solve(self.scenarios.today, shelf)

    @cached_property
    def _year(self) -> Solution | None:
        year = self.scenarios.year
        return None if year is None else self.installation.solve(year)

    def lasts(self, rotor: int) -> float:
        """The days until the season ends the need for a spare: a year, if no end is in sight.

        A swap that only saves energy is given no longer than ``swap_payback``.
        """
        for_target, year, most = not self.solution.suits[INSTALLED, AS_IS, 0], self._year, _A_YEAR
        if not for_target:
            most = self.installation.parameters.swap_payback / SECONDS_A_DAY
        if year is None:
            return most
        over = ~year.suits[rotor] | (year.cost[rotor] >= year.cost[INSTALLED])
        if for_target:
            # Back inside the band, the spare stays in for as long as it is the nearer one.
            over = year.distance[rotor] >= year.distance[INSTALLED]
        return float(YEAR_AHEAD[over].min(initial=most))

    def swap_back_cost(self, rotor: int) -> float | None:
        cost = self.installation.parameters.swap_cost
        is_return = self.solution.rotors[rotor] == self.installation.previous
        return 0.0 if cost is not None and is_return else cost

    def payback(self, action: str, rotor: int = INSTALLED) -> int | None:
        """In whole days, with the swap back; ``None`` unless it comes while the need lasts."""
        price, saving = self._price(action), self.saving(rotor, _membranes(action))
        if price is None or not saving > 0:
            return None
        swaps = rotor != INSTALLED
        days = math.ceil(payback_days(price + swaps * (self.swap_back_cost(rotor) or 0), saving))
        return days if days <= (self.lasts(rotor) if swaps else _A_YEAR) else None

    def _price(self, action: str) -> float | None:
        plant = self.installation
        cleaning, swap = plant.train.parameters.cleaning_cost, plant.parameters.swap_cost
        both = None if cleaning is None or swap is None else cleaning + swap
        return {"clean": cleaning, "swap_rotor": swap, "clean_and_swap": both}.get(action)

    @property
    def makes_too_much(self) -> bool:
        return bool(self.solution.miss[INSTALLED, AS_IS, 0] > self.installation.tolerance)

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
        """Keep the rotor, clean, swap, do both, or run fewer hours, as far as each applies.

        ``best`` marks one by its action, and by its rotor if it is a swap.
        """
        fouled, spares = self.scenarios.fouled, range(1, len(self.solution.rotors))
        options = [self.option("keep"), *([self.option("clean")] if fouled else [])]
        options += [self.option("swap_rotor", rotor) for rotor in spares]
        options += [self.option("clean_and_swap", rotor) for rotor in spares if fouled]
        if self.makes_too_much:
            options.append(self.fewer_hours())
        action, rotor = best or (None, None)
        return [
            option | {"best": option["action"] == action and rotor in (None, option["rotor"])}
            for option in options
        ]

    def option(self, action: str, rotor: int = INSTALLED) -> dict[str, Any]:
        membranes, swaps = _membranes(action), rotor != INSTALLED
        solution, today = self.solution, (rotor, membranes, 0)
        point, name = solution.point.map(lambda values: values[today]), solution.rotors[rotor]
        savings = [shown(each) for each in self.saving_range(rotor, membranes)] if swaps else [None]
        return {
            "option": _LABELS[action].format(name),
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
            "saving_per_day": shown(self.saving(rotor, membranes)),
            "saving_range_per_day": None if None in savings else savings,
            "one_off_cost": self._price(action),
            "swap_back_cost": self.swap_back_cost(rotor) if swaps else None,
            "payback_days": self.payback(action, rotor),
        }

    def fewer_hours(self) -> dict[str, Any]:
        """The same flows for part of the day: the right volume, from membranes still overdriven."""
        today = INSTALLED, AS_IS, 0
        share, cost = 1 / (1 + self.solution.miss[today]), self.solution.cost[today]
        return self.option("keep") | {
            "option": "Run fewer hours",
            "action": "fewer_hours",
            "setting": f"{24 * share:.1f} hours a day, at the same flux",
            "cost_per_day": shown(cost * share),
            "saving_per_day": shown(cost * (1 - share)),
        }

    def _setting(self, point: Point, opening: float) -> str:
        """How the plant's controls are set; empty where it has none."""
        parameters, control = self.installation.parameters, self.installation.circuit.pump.control
        if np.isnan(point.rise):
            return ""
        settings, show = [], self.installation.display.show
        if control == "speed" and parameters.feed_pump_curve:
            settings.append(f"feed pump at {q.percent(float(point.pump_speed), 1)} of full speed")
        elif control == "speed":
            settings.append(f"feed pump adding {show(q.PRESSURE, float(point.rise))}")
        elif control == "throttle":
            settings.append(f"throttle valve taking {show(q.PRESSURE, float(point.throttled))}")
        if parameters.auxiliary_valve:
            settings.append(f"auxiliary valve {q.percent(opening)} open")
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
