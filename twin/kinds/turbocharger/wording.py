"""Rotor advice in words, with the table that it was chosen from."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from twin.kinds.common.advice import SETTING_LASTS
from twin.kinds.turbocharger.design import drawn_rotor
from twin.kinds.turbocharger.options import Comparison, shown
from twin.kinds.turbocharger.scenarios import AHEAD, AS_IS, CLEANED
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.display import Display
from twin.spec.kind import Action

_FIGURES = (
    "saving_per_day",
    "saving_range_per_day",
    "one_off_cost",
    "swap_back_cost",
    "payback_days",
    "design",
)


def problem(comparison: Comparison) -> str:
    installation, solution, today = comparison.installation, comparison.solution, (0, AS_IS, 0)
    kept, miss = comparison.option("keep"), float(solution.miss[today])
    if math.isnan(miss):
        return f"With the {installation.installed} rotor the train finds no operating point."
    need, display = float(comparison.need.feed_pressure[AS_IS, 0]), installation.display
    needs = f", which needs {display.show(q.PRESSURE, need)}" if math.isfinite(need) else ""
    return (
        f"With the {installation.installed} rotor the train makes {_point(display, kept)}, "
        f"{100 * abs(miss):.1f} % {'over' if miss > 0 else 'under'} its target{needs}"
        f"{'' if solution.allowed[today] else ', and past a pressure or flux limit'}."
    )


def swap(comparison: Comparison, rotor: int, opening: str) -> Recommendation:
    solution, currency = comparison.solution, comparison.installation.prices.currency
    name, suits = solution.rotors[rotor], solution.suits[rotor, :, 0]
    option = comparison.option("swap_rotor", rotor)
    summary = f"{opening} the {name} rotor: {_outcome(comparison, option)}"
    if comparison.makes_too_much:
        hours = comparison.fewer_hours()
        if option["payback_days"] is None:
            summary += " This protects the membranes, and is not advised to save money."
        summary += f" Running {hours['setting']}, would give the right volume"
        if hours["saving_per_day"]:
            summary += f" and save {hours['saving_per_day']:,.0f} {currency} a day"
        summary += ", but the flux would still be too high."
    if suits[CLEANED] and not suits[AS_IS]:
        both = comparison.option("clean_and_swap", rotor)
        summary += " To reach the target, clean the membranes as well, in the same stop: "
        summary += _outcome(comparison, both).replace("It saves", "Together they save")
    advice = _recommendation(comparison, "swap_rotor", summary, option)
    return replace(advice, rotor=name, lasts=comparison.lasts(rotor))


def cleaning(comparison: Comparison) -> Recommendation:
    option = comparison.option("clean")
    summary = (
        f"{problem(comparison)} Clean the membranes before any rotor swap: "
        f"{_outcome(comparison, option)}"
    )
    return _recommendation(comparison, "clean", summary, option)


def adjustment(comparison: Comparison) -> Recommendation:
    """For a plant that is off its target although its own controls could hold it."""
    option = comparison.option("keep")
    summary = (
        f"Production is off its target, and the {option['rotor']} rotor can meet it with the "
        f"{option['setting']}: {_outcome(comparison, option)}"
    )
    advice = _recommendation(comparison, "adjust", summary, option)
    # The table's "keep" already has that setting, so the saving is against the plant as it runs.
    plant, solution, today = comparison.installation, comparison.solution, (0, AS_IS, 0)
    saving = plant.cost_as_read - float(plant.priced(solution, plant.today.wanted).cost[today])
    basis = {
        **advice.basis,
        "from": plant.circuit.usual_flows[1],
        "to": float(solution.point.permeate_flow[today]),
    }
    if saving >= 1:
        summary += f" It saves {saving:,.0f} {plant.prices.currency} a day."
    details = {**advice.details, "saving_per_day": shown(saving)}
    return replace(advice, summary=summary, details=details, basis=basis, lasts=SETTING_LASTS)


def no_rotor_fits(comparison: Comparison, problem: str) -> Recommendation:
    design = comparison.design()
    if not comparison.need_is_allowed:
        fix = "No rotor can meet it within the membranes' limits: lower the target or its recovery."
        return _recommendation(comparison, "adjust", f"{problem} {fix}", {})
    problem += " No spare rotor meets it."
    if drawn_rotor(comparison.installation.parameters) is None:
        fix = "List a rotor's `pump` and `turbine` sizes to get those of one that would."
        return _recommendation(comparison, "design_rotor", f"{problem} {fix}", {})
    if design is None or not design.fits_casing:
        fix = "None that would fits the casing: change the feed pump's pressure, or the target."
        return _recommendation(comparison, "adjust", f"{problem} {fix}", {})
    once = ", once the membranes are clean" if comparison.scenarios.fouled else ""
    summary = f"{problem} One that would{once}: {design.sizes(comparison.installation.display)}."
    if not design.is_proven:
        summary += (
            f" Ask the maker whether it can reach {q.percent(design.duty.efficiency)} efficiency."
        )
    return _recommendation(comparison, "design_rotor", summary, {"design": design.describe()})


def _point(display: Display, option: dict[str, Any]) -> str:
    flow, pressure = option["production_m3_h"], option["membrane_pressure_bar"]
    return f"{display.stored(flow, 'm3/h')} at {display.stored(pressure, 'bar')}"


def _outcome(comparison: Comparison, option: dict[str, Any]) -> str:
    currency, saving = comparison.installation.prices.currency, option["saving_per_day"]
    display = comparison.installation.display
    energy = display.stored(option["specific_energy_kwh_m3"], "kWh/m3", 2)
    text = f"{_point(display, option)} and {energy}."
    if saving is None or not round(saving):
        return text
    if saving < 0:
        return f"{text} It costs {-saving:,.0f} {currency} a day more."
    text += f" It saves {saving:,.0f} {currency} a day"
    least = (option["saving_range_per_day"] or [saving])[0]
    if round(least) < round(saving):
        sure = f"{'a loss of ' * (least < 0)}{abs(least):,.0f} {currency}"
        text += f" at its rated boost ({sure} at its assured boost)"
    if (days := option["payback_days"]) is not None:
        text += f": a payback of {days:,} day{'s' * (days > 1)}"
        text += ", with the swap back" * bool(option["swap_back_cost"])
    return f"{text}."


def _recommendation(
    comparison: Comparison, action: Action, summary: str, taken: dict[str, Any]
) -> Recommendation:
    installation = comparison.installation
    marked = (taken["action"], taken["rotor"]) if "option" in taken else None
    details: dict[str, Any] = {key: taken[key] for key in _FIGURES if key in taken}
    details |= {
        "train": installation.parameters.train,
        "currency": installation.prices.currency,
        "horizon_days": int(AHEAD[-1]),
        "forecast": comparison.forecast(),
        "options": comparison.options(marked),
        "assumptions": list(installation.assumptions),
    }
    basis = {key: taken[key] for key in ("production_m3_h",) if key in taken}
    return Recommendation(action, summary, details=details, basis=basis)
