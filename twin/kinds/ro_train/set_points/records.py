"""Set-points as JSON values. Each key ends in its unit, and what is not known is ``None``."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from twin.kinds.common.advice import SECONDS_A_DAY
from twin.kinds.ro_train.set_points.limits import RULES, SCALING, Limit, limits
from twin.kinds.ro_train.set_points.optimum import LARGEST_STEP, Choice, Optimum, recovery_at
from twin.kinds.ro_train.set_points.setup import Point, Setup
from twin.properties.scaling import MINERALS
from twin.properties.water.correlation import Values
from twin.spec import quantities as q

Record = dict[str, Any]
_KILOWATT_HOUR = 3.6e6  # J


def shown(si: Values, quantity: q.Quantity = q.RATIO, decimals: int | None = None) -> float | None:
    value = quantity.from_si(float(si))
    digits = quantity.decimals + 1 if decimals is None else decimals
    return round(value, digits) + 0.0 if math.isfinite(value) else None


def kwh_a_day(power: float) -> float | None:
    return shown(power * SECONDS_A_DAY / _KILOWATT_HOUR, decimals=1)


def money_a_day(setup: Setup, power: Values) -> float | None:
    price = setup.asset.prices.electricity
    return None if price is None else shown(power * SECONDS_A_DAY * price, decimals=2)


def of_point(point: Point) -> Record:
    run, water = point.operation, point.setup.membranes.train.water
    salt = run.permeate_salinity
    return {
        "permeate_flow_m3_h": shown(point.permeate_flow, q.FLOW),
        "recovery_percent": shown(point.recovery, q.FRACTION),
        "feed_flow_m3_h": shown(point.load.feed_flow, q.FLOW),
        "brine_flow_m3_h": shown(point.load.brine_flow, q.FLOW),
        "feed_pressure_bar": shown(run.feed_pressure, q.PRESSURE),
        "permeate_tds_mg_l": shown(water.dissolved_solids(salt), q.DISSOLVED_SOLIDS),
        "permeate_conductivity_us_cm": shown(water.conductivity(salt), q.CONDUCTIVITY),
        "power_kw": shown(point.power, q.POWER),
        "specific_energy_kwh_m3": shown(point.power / point.permeate_flow, q.ENERGY_PER_VOLUME),
        "cost_per_day": money_a_day(point.setup, point.power),
    }


def of_water(setup: Setup) -> Record:
    today, analysis = setup.today, setup.feedwater.analysis
    ph = today.ph if today.ph > 0 or analysis is None else analysis.ph
    return {
        "feed_temperature_c": shown(today.temperature, q.TEMPERATURE),
        "feed_salinity_g_kg": shown(today.salinity, q.SALINITY),
        "feed_ph": shown(ph, decimals=2),
    }


def of_limits(now: Point, then: Point) -> list[Record]:
    """In each one's ``unit``."""
    before = {limit.name: limit for limit in limits(now)}
    return [
        {
            "name": limit.name,
            "title": limit.title,
            "unit": limit.quantity.unit,
            "decimals": limit.quantity.decimals,
            "is_upper": limit.is_upper,
            "limit": shown(limit.bound, limit.quantity),
            "today": shown(before.get(limit.name, limit).value, limit.quantity),
            "value": shown(limit.value, limit.quantity),
            "passed": _is_passed(limit),
        }
        for limit in limits(then)
    ]


def _is_passed(limit: Limit) -> bool:
    return bool(round(float(limit.usage), 3) > 1)


def is_within_limits(point: Point) -> bool:
    return not any(map(_is_passed, limits(point)))


def of_scaling(now: Point, then: Point) -> Record | None:
    """Each mineral's saturation index in the concentrate, today and at the other point."""
    chemistry = then.setup.chemistry
    if chemistry is None:
        return None
    unknown = dict.fromkeys(chemistry.curves.curves, math.nan)
    before = now.setup.chemistry.at(float(now.recovery)) if now.setup.chemistry else unknown
    after, minerals = chemistry.at(float(then.recovery)), chemistry.minerals(float(then.recovery))
    judged = {"lsi" if mineral.by_lsi else mineral.name: mineral for mineral in minerals}
    safe = {name: shown(each.safe_recovery, q.FRACTION, 1) for name, each in judged.items()}
    return {
        "safe_recovery_percent": shown(minerals[0].safe_recovery, q.FRACTION, 1),
        "limiting_mineral": minerals[0].name,
        "concentrate_ph": shown(after["ph"], decimals=2),
        "indices": {
            name: {
                "today": shown(before[name], decimals=2),
                "value": shown(after[name], decimals=2),
                "limit": shown(judged[name].limit, decimals=2) if name in judged else None,
                "safe_recovery_percent": safe.get(name),
            }
            for name in (*MINERALS, *["lsi"] * chemistry.has_lsi)
        },
    }


def cautions(point: Point) -> Iterator[str]:
    """The limits that it is past, and a water analysis that cannot be used."""
    setup = point.setup
    for limit in filter(_is_passed, limits(point)):
        show = setup.asset.display.of(limit.quantity).show
        value, bound = show(float(limit.value)), show(limit.bound)
        if limit.name == SCALING:
            yield f"the recovery is {value}, and the highest {limit.title} is {bound}"
        elif np.isfinite(limit.value):
            which = "its" if limit.is_stated else "a usual"
            yield f"the {limit.title} is {value}, past {which} limit of {bound}"
    if setup.feedwater.analysis and setup.chemistry is None:
        strength = setup.feedwater.strength(setup.today.salinity)
        yield (
            f"scaling is not judged: the water analysis does not apply to this feed, which is "
            f"{strength:.2g} times as strong"
        )


def binding(point: Point, names: tuple[str, ...]) -> str | None:
    """What keeps a set-point from going further, as a sentence."""
    words = dict(RULES)
    for limit in limits(point):
        bound = point.setup.asset.display.show(limit.quantity, limit.bound)
        words[limit.name] = (
            f"the {limit.title} (at {'most' if limit.is_upper else 'least'} {bound})"
        )
    return f"Limited by {' and '.join(words[name] for name in names)}." if names else None


def of_optimum(setups: list[Setup], optimum: Optimum, left_out: Mapping[str, str]) -> Record:
    """``left_out`` are the trains that have no setup, each with the reason."""
    offered, least, first = optimum.offered, optimum.least_cost, setups[0]
    demand = sum(setup.today.permeate_flow for setup in setups)
    power = sum(float(setup.now.power) for setup in setups)
    trains, warnings = {}, []
    for setup, choice, cheapest in zip(setups, offered.choices, least.choices, strict=True):
        trains[setup.asset.name] = _of_train(choice, demand) | {
            "least_cost": {
                "permeate_flow_m3_h": shown(cheapest.then.permeate_flow, q.FLOW),
                "recovery_percent": shown(cheapest.then.recovery, q.FRACTION),
            }
        }
        warnings += [f"{setup.asset.name}: {caution}" for caution in cautions(choice.now)]
    return {
        "basis": "readings" if first.span else "plant_file",
        "currency": first.asset.prices.currency,
        "demand_m3_h": shown(demand, q.FLOW),
        "trains": trains,
        "left_out": dict(left_out),
        "saving_kwh_per_day": kwh_a_day(offered.saving),
        "saving_uncertainty_kwh_per_day": kwh_a_day(offered.uncertainty),
        "saving_percent": shown(offered.saving and offered.saving / power, q.FRACTION),
        "saving_per_day": money_a_day(first, offered.saving),
        "least_cost": {
            "saving_kwh_per_day": kwh_a_day(least.saving),
            "saving_uncertainty_kwh_per_day": kwh_a_day(least.uncertainty),
        },
        "verdict": " ".join(_verdict(setups, optimum, power)),
        "warnings": warnings,
    }


def _of_train(choice: Choice, demand: float) -> Record:
    now, then, setup = choice.now, choice.then, choice.now.setup
    today, recovery = setup.today, float(then.recovery)
    lowest, highest = recovery_at(today.recovery, np.array([-LARGEST_STEP, LARGEST_STEP]))
    is_urgent = setup.has_fixed_recovery or not is_within_limits(now)
    step = recovery if is_urgent else min(max(recovery, lowest), highest)
    return {
        **of_point(then),
        "share_percent": shown(then.permeate_flow / demand, q.FRACTION),
        "today": of_point(now) | {"share_percent": shown(today.permeate_flow / demand, q.FRACTION)},
        "changes": choice.moves,
        "first_step_recovery_percent": shown(step, q.FRACTION),
        "limited_by": [] if setup.held else list(choice.limited_by),
        "reason": setup.held or binding(then, choice.limited_by),
        "water": of_water(setup),
        "limits": of_limits(now, then),
        "scaling": of_scaling(now, then),
        "assumptions": list(setup.assumptions),
    }


def _verdict(setups: list[Setup], optimum: Optimum, power: float) -> Iterator[str]:
    offered, least, first = optimum.offered, optimum.least_cost, setups[0]

    def energy(saving: float, uncertainty: float) -> str:
        size, bound = (abs(each) * SECONDS_A_DAY / _KILOWATT_HOUR for each in (saving, uncertainty))
        return f"{size:,.0f} ± {bound:,.0f} kWh a day"

    moved = [choice.moves for choice in offered.choices]
    trains = zip(setups, moved, optimum.passed, strict=True)
    past = [(setup.asset.name, moves) for setup, moves, p in trains if p and not setup.held]
    if first.span is None:
        yield "This is an estimate from the plant file: give readings before acting on it."
    if any(moved):
        money = money_a_day(first, abs(offered.saving))
        worth = f" and {money:,.0f} {first.asset.prices.currency}" if money else ""
        yield (
            f"These set-points {'save' if offered.saving > 0 else 'take a further'} "
            f"{energy(offered.saving, offered.uncertainty)}, which is "
            f"{q.FRACTION.show(abs(offered.saving) / power)}{worth}."
        )
    elif not past:
        yield "Keep today's set-points."
    for name, moves in past:
        if moves:
            yield f"They bring {name} back within its limits."
        else:
            yield f"No set-point that is near today's brings {name} within its limits."
    if (kwh_a_day(least.saving - offered.saving) or 0) >= 1:
        yield (
            f"The cheapest point would save {energy(least.saving, least.uncertainty)}, but the "
            "difference is too small or too unsure to act on."
        )
