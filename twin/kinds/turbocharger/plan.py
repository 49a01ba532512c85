"""A year's swap calendar, and the spare that is worth buying."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from typing import Any

import numpy as np

from twin.errors import InputError
from twin.frame import DAY, Floats, Times
from twin.kinds.turbocharger.design import Design
from twin.kinds.turbocharger.installation import Conditions, Installation, Solution
from twin.kinds.turbocharger.options import INSTALLED, design_for_need, shown
from twin.physics.ro_train import Operation
from twin.physics.turbocharger.calendar import cheapest_calendar
from twin.physics.turbocharger.seasons import YEAR
from twin.spec import quantities as q

PERIODS = 26
"""Fortnights: a shorter spell of odd water is not worth a swap."""
PERIOD_DAYS = YEAR / PERIODS
WORTHWHILE_YEARS = 3.0
"""The longest payback at which a new rotor is worth buying for its saving alone."""
_WORTHWHILE_DAYS = 28  # a year, brought back on target
_LONGEST_GAP = 13  # periods
_CANDIDATES = 9


def typical_year(times: Times, values: Floats, name: str) -> tuple[Floats, int]:
    """The median for each fortnight of the calendar, and the longest gap filled in, in days."""
    known = np.isfinite(values)
    period = (times[known] / DAY % YEAR // PERIOD_DAYS).astype(int)
    seen = np.unique(period)
    gap = int(np.diff(seen, append=seen[0] + PERIODS).max()) - 1 if len(seen) else PERIODS
    if gap > _LONGEST_GAP:
        raise InputError(
            f"the data has no feed {name} for {gap * PERIOD_DAYS:.0f} days of the year; a plan "
            "needs at least half a year of it, and a whole one is better"
        )
    medians = [np.median(values[known][period == each]) for each in seen]
    return np.interp(np.arange(PERIODS), seen, medians, period=PERIODS), round(gap * PERIOD_DAYS)


@dataclass(frozen=True)
class _Year:
    """One calendar, and how it turns out."""

    rotors: list[int]
    cost: float
    days_off_target: int


class _Planner:
    """The fewest days off the target, and then the least cost.

    What a rotor scores in a fortnight does not depend on what else is on the shelf. So a further
    spare cannot make the plan worse, and every swap gains either days or money.
    """

    def __init__(self, solution: Solution, swap_cost: float) -> None:
        self.solution, self.swap_cost = solution, swap_cost
        self.costs = np.where(np.isnan(solution.cost), np.inf, solution.cost * PERIOD_DAYS)
        # Overdriving the membranes has no price, so a fortnight off target outweighs any year's.
        weight = PERIODS * (np.nan_to_num(solution.cost * PERIOD_DAYS).max() + 2 * swap_cost) + 1
        self.scores = self.costs + weight * ~solution.suits
        # No spare is taken past a limit that the installed rotor keeps.
        self.scores[~solution.allowed & solution.allowed[INSTALLED]] = np.inf

    def best(self, shelf: list[int]) -> _Year:
        """The installed rotor is first on the ``shelf``. Leaving it out all year takes one swap."""
        scores, periods = self.scores[shelf], np.arange(PERIODS)
        places, score = cheapest_calendar(scores, self.swap_cost)
        if INSTALLED not in places:
            score += self.swap_cost
            for period in periods:
                with_it = scores.copy()
                with_it[1:, period] = np.inf
                other = cheapest_calendar(with_it, self.swap_cost)
                places, score = other if other[1] <= score else (places, score)
        rotors = [shelf[place] for place in places]
        swaps = np.count_nonzero(rotors != np.roll(rotors, 1)) + (INSTALLED not in rotors)
        cost = float(self.costs[rotors, periods].sum() + swaps * self.swap_cost)
        fine = self.solution.suits[rotors, periods]
        return _Year(rotors, cost, round(int((~fine).sum()) * PERIOD_DAYS))


def plan(installation: Installation, temperature: Floats, salinity: Floats) -> dict[str, Any]:
    """The plan for a feed water given by fortnight, as JSON values in shown units."""
    parameters, prices = installation.parameters, installation.prices
    if prices.electricity is None or parameters.swap_cost is None:
        raise InputError(
            "a plan needs the plant's `electricity_price` and the turbocharger's `swap_cost`"
        )
    year = Conditions(temperature, salinity, installation.today.wanted)
    need, owned = installation.need(year), list(range(len(installation.shelf)))
    designs = _candidates(installation, year, need)
    # Their names only have to differ from any in a plant file.
    drafts = {f"\0{i}": (d.duty.efficiency, d.duty.nozzle_constant) for i, d in enumerate(designs)}
    solution = installation.solve(year, {**installation.shelf, **drafts})
    planner = _Planner(solution, parameters.swap_cost)
    best, unchanged = planner.best(owned), planner.best([INSTALLED])
    if not np.isfinite(best.cost):
        raise InputError(
            "for part of that year the feed pump cannot drive the train with any rotor"
        )

    offers = [(planner.best([*owned, len(owned) + i]), d) for i, d in enumerate(designs)]
    purchases = [_purchase(best, *offer, parameters.rotor_price) for offer in offers]
    useful = [p for p in purchases if p["saving_per_year"] > 0 or p["days_brought_on_target"] > 0]
    stays = _stays(best.rotors)
    return {
        "currency": prices.currency,
        "target_m3_h": shown(year.wanted, q.FLOW),
        "calendar": [_describe_stay(solution, need, rotor, periods) for rotor, periods in stays],
        "swaps_per_year": len(stays) if len(stays) > 1 else 0,
        "cost_per_year": shown(best.cost, None, 0),
        "days_off_target": best.days_off_target,
        "never_swapping": {
            "rotor": installation.installed,
            "cost_per_year": shown(unchanged.cost, None, 0),
            "days_off_target": unchanged.days_off_target,
        },
        "shelf": [
            {
                "rotor": solution.rotors[rotor],
                "days_in_use": round(best.rotors.count(rotor) * PERIOD_DAYS),
                **_gain(planner.best([r for r in owned if r != rotor]), best),
            }
            for rotor in owned
            if rotor != INSTALLED
        ],
        "new_rotor": max(useful, key=_merit, default=None),
        "assumptions": list(installation.assumptions),
    }


def _candidates(installation: Installation, year: Conditions, need: Operation) -> list[Design]:
    """Rotors that could be built for the year's needs, from its lowest pressure to its highest."""
    wanted = installation.within_limits(need.feed_pressure, need.lead_flux)
    if installation.circuit.pump.control != "none":
        # Where a control holds the target, the similarity laws would only promise free efficiency.
        wanted &= ~installation.solve(year).in_band.any(axis=0)
    periods = [int(p) for p in np.argsort(need.feed_pressure) if wanted[p]]
    places = np.linspace(0, len(periods) - 1, min(_CANDIDATES, len(periods))).round().astype(int)
    designs = (design_for_need(installation, need, (periods[place],)) for place in places)
    return [design for design in designs if design and design.fits_casing and design.is_proven]


def _gain(before: _Year, after: _Year) -> dict[str, Any]:
    return {
        "saving_per_year": shown(before.cost - after.cost, None, 0),
        "days_brought_on_target": before.days_off_target - after.days_off_target,
    }


def _purchase(before: _Year, after: _Year, design: Design, price: float | None) -> dict[str, Any]:
    gain, saving = _gain(before, after), before.cost - after.cost
    payback = price / saving if price is not None and saving > 0 else None
    repays = payback is not None and payback <= WORTHWHILE_YEARS
    return {
        **gain,
        "price": price,
        "payback_years": None if payback is None else round(payback, 1),
        "worth_buying": repays or gain["days_brought_on_target"] >= _WORTHWHILE_DAYS,
        "design": design.describe(),
    }


def _merit(purchase: dict[str, Any]) -> tuple[bool, int, float]:
    return purchase["worth_buying"], purchase["days_brought_on_target"], purchase["saving_per_year"]


def _stays(rotors: list[int]) -> list[tuple[int, list[int]]]:
    """Each rotor's unbroken run of periods. One that spans the new year is a single stay."""
    stays = [(r, list(run)) for r, run in groupby(range(PERIODS), key=rotors.__getitem__)]
    if len(stays) > 1 and stays[0][0] == stays[-1][0]:
        stays[-1][1].extend(stays.pop(0)[1])
    return stays


def _describe_stay(
    solution: Solution, need: Operation, rotor: int, periods: list[int]
) -> dict[str, Any]:
    point = solution.point.map(lambda values: values[rotor, periods])
    start = date(2001, 1, 1) + timedelta(days=round(periods[0] * PERIOD_DAYS))  # not a leap year

    def span(values: Floats, quantity: q.Quantity) -> list[float | None]:
        return [shown(values.min(), quantity, 1), shown(values.max(), quantity, 1)]

    return {
        "from": f"{start:%m-%d}",
        "days": round(len(periods) * PERIOD_DAYS),
        "rotor": solution.rotors[rotor],
        "required_pressure_bar": span(need.feed_pressure[periods], q.PRESSURE),
        "production_m3_h": span(point.permeate_flow, q.FLOW),
        "specific_energy_kwh_m3": shown(
            point.power.sum() / point.permeate_flow.sum(), q.ENERGY_PER_VOLUME
        ),
        "within_limits": bool(solution.allowed[rotor, periods].all()),
    }
