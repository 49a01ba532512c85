"""Which of the compared options to advise, and in what words."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from twin.kinds.common.advice import SECONDS_A_DAY
from twin.kinds.turbocharger.design import drawn_rotor
from twin.kinds.turbocharger.options import INSTALLED, Comparison
from twin.kinds.turbocharger.scenarios import AHEAD, AS_IS, CLEANED, FORECAST, STRAIN
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.kind import Action

MARGIN = 0.25
"""Of the target's tolerance: how much nearer to the target a rotor must come to count as better."""
RATING_ERROR = 0.03
"""Of a spare's boost. The paper's similarity laws and its CFD differ by up to this."""


def recommend(
    comparison: Comparison,
    *,
    standing: str | None = None,
    designing: bool = False,
    patient: bool = False,
) -> list[Recommendation]:
    """What to do about a production that is off its target, or about the cost of one that is not.

    ``standing`` is the rotor already advised, which is kept while it does any good, and
    ``designing`` says the same of a new rotor. A ``patient`` caller would rather wait than act on
    a choice that the water's present drift would overturn.
    """
    solution = comparison.solution
    if solution.suits[INSTALLED, AS_IS, 0] and (standing is None or _is_driven(comparison)):
        return _for_economy(comparison, standing)
    # A cleaning that only just reaches the band would not hold it, so it yields to a good spare.
    rotor = _best_spare(comparison, standing)
    margin = 0 if rotor is None else 2 * MARGIN if standing else MARGIN
    if _cleaning_will_do(comparison, margin):
        return [_clean(comparison)]

    advice, problem = [], _problem(comparison)
    if rotor is not None:
        ahead = solution.distance[:, AS_IS, STRAIN]
        if patient and solution.rotors[rotor] != standing and ahead.argmin() != rotor:
            return []
        advice.append(_swap(comparison, rotor, f"{problem} Swap to"))
        problem = f"The {solution.rotors[rotor]} rotor only comes nearer to the target."
    # What a spare and a cleaning together would bring on target, or nearly, needs no new rotor.
    band = comparison.installation.tolerance * (1 + (0 if designing else MARGIN))
    if solution.distance[..., 0].min() > band and (designing or _will_last(comparison)):
        advice.append(_no_rotor_fits(comparison, problem))
    return advice


def chosen(advice: Recommendation) -> tuple[str, str | None]:
    """The option that a recommendation takes, as ``Comparison.options`` names it."""
    return advice.action if advice.action in ("swap_rotor", "clean") else "keep", advice.rotor


def _is_driven(comparison: Comparison) -> bool:
    return comparison.installation.circuit.pump.control == "speed"


def _cleaning_will_do(comparison: Comparison, margin: float) -> bool:
    solution, cleaned = comparison.solution, (INSTALLED, CLEANED, 0)
    near = abs(solution.miss[cleaned]) <= (1 - margin) * comparison.installation.tolerance
    return bool(comparison.scenarios.fouled and near and solution.allowed[cleaned])


def _best_spare(comparison: Comparison, standing: str | None) -> int | None:
    """The spare that beats the installed rotor now, later, and after a cleaning too.

    One that does not would have to come out again, so it is not advised.
    """
    solution, margin = comparison.solution, MARGIN * comparison.installation.tolerance
    gain = solution.distance[INSTALLED] - solution.distance
    if standing in solution.rotors:
        kept = solution.rotors.index(standing)
        others_fit = solution.suits[:, AS_IS, FORECAST].all(axis=1).any()
        helps = gain[kept, AS_IS, 0] > 0 and solution.allowed[kept, AS_IS, 0]
        if helps and (solution.suits[kept, AS_IS, 0] or not others_fit):
            return kept
    if solution.suits[INSTALLED, AS_IS, STRAIN]:
        return None  # The water is already on its way back.
    lasting = (gain[..., FORECAST] > 0).all(axis=(1, 2)) & (gain[:, AS_IS, 0] > margin)
    better = np.flatnonzero(lasting & solution.allowed.all(axis=(1, 2)))
    # Among those that hold the target exactly, as a control lets them, the one using least power.
    worst = solution.distance[:, AS_IS, FORECAST].max(axis=1).round(3)
    power = solution.point.power[:, AS_IS, 0]
    return min(map(int, better), key=lambda rotor: (worst[rotor], power[rotor]), default=None)


def _will_last(comparison: Comparison) -> bool:
    """Whether the need has stopped moving and will stay, so that a rotor could be made for it."""
    solution = comparison.solution
    miss = solution.miss[INSTALLED, AS_IS]
    settled = abs(miss[STRAIN] - miss[0]) < 2 * MARGIN * comparison.installation.tolerance
    return bool(settled and not solution.suits[INSTALLED, :, FORECAST].any())


def _for_economy(comparison: Comparison, standing: str | None) -> list[Recommendation]:
    """A swap that only saves energy, which takes a speed control to turn into less power.

    A spare's efficiency is known only at its rated point, so it must have been made for the
    pressure that is needed, more nearly than the installed rotor was. Pressure that fouling adds
    is no reason for one.
    """
    installation, solution = comparison.installation, comparison.solution
    price, cost = installation.prices.electricity, installation.parameters.swap_cost
    if not _is_driven(comparison) or price is None or cost is None:
        return []
    if comparison.scenarios.fouled and standing is None:
        return []
    least = cost / (installation.parameters.swap_payback / SECONDS_A_DAY)
    recovered = (solution.point.boost * solution.point.feed_flow)[:, AS_IS, 0]
    doubt = RATING_ERROR * recovered / installation.circuit.pump.efficiency * price * SECONDS_A_DAY
    pressure = solution.point.membrane_pressure[INSTALLED, AS_IS, FORECAST]
    is_rated_nearer = installation.parameters.is_rated_nearer
    paying = [
        rotor
        for rotor, name in enumerate(solution.rotors)
        if rotor != INSTALLED
        and (name == standing or is_rated_nearer(name, installation.installed, pressure).all())
        and solution.suits[rotor].all()
        and comparison.saving(rotor) > least + (0 if name == standing else doubt[rotor])
    ]
    if not paying:
        return []
    best = max(paying, key=lambda r: (solution.rotors[r] == standing, comparison.saving(r)))
    return [_swap(comparison, best, "The feed pump can run slower with")]


def _problem(comparison: Comparison) -> str:
    installation, solution, today = comparison.installation, comparison.solution, (0, AS_IS, 0)
    kept, miss = comparison.option("keep"), float(solution.miss[today])
    if math.isnan(miss):
        return f"With the {installation.installed} rotor the train finds no operating point."
    need = float(comparison.need.feed_pressure[AS_IS, 0])
    needs = f", which needs {q.PRESSURE.show(need)}" if math.isfinite(need) else ""
    return (
        f"With the {installation.installed} rotor the train makes {kept['production_m3_h']:,.1f} "
        f"m3/h at {kept['membrane_pressure_bar']:.1f} bar, {100 * abs(miss):.1f} % "
        f"{'over' if miss > 0 else 'under'} its target{needs}"
        f"{'' if solution.allowed[today] else ', and past a pressure or flux limit'}."
    )


def _swap(comparison: Comparison, rotor: int, opening: str) -> Recommendation:
    name, suits = comparison.solution.rotors[rotor], comparison.solution.suits[rotor, :, 0]
    option = comparison.option("swap_rotor", rotor)
    summary = f"{opening} the {name} rotor: {_outcome(comparison, option)}"
    if suits[CLEANED] and not suits[AS_IS]:
        summary += " To reach the target, clean the membranes as well."
    return _recommendation(comparison, "swap_rotor", summary, option, name)


def _clean(comparison: Comparison) -> Recommendation:
    option = comparison.option("clean")
    summary = (
        f"{_problem(comparison)} Clean the membranes before any rotor swap: "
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
    return _recommendation(comparison, "adjust", summary, option)


def _no_rotor_fits(comparison: Comparison, problem: str) -> Recommendation:
    design = comparison.design()
    if not comparison.need_is_allowed:
        fix = "No rotor can meet it within the membranes' limits: lower the target or its recovery."
        return _recommendation(comparison, "adjust", f"{problem} {fix}", {})
    problem += " No rotor on the shelf meets it."
    if drawn_rotor(comparison.installation.parameters) is None:
        fix = "List a rotor's `pump` and `turbine` sizes to get those of one that would."
        return _recommendation(comparison, "design_rotor", f"{problem} {fix}", {})
    if design is None or not design.fits_casing:
        fix = "The casing takes none that would: change the feed pump's pressure, or the target."
        return _recommendation(comparison, "adjust", f"{problem} {fix}", {})
    once = ", once the membranes are clean" if comparison.scenarios.fouled else ""
    summary = f"{problem} One that would{once}: {design.sizes()}."
    if not design.is_proven:
        summary += f" Ask the maker whether it can reach {design.duty.efficiency:.0%} efficiency."
    return _recommendation(comparison, "design_rotor", summary, {"design": design.describe()})


def _outcome(comparison: Comparison, option: dict[str, Any]) -> str:
    currency, saving = comparison.installation.prices.currency, option["saving_per_day"]
    text = (
        f"{option['production_m3_h']:,.1f} m3/h at {option['membrane_pressure_bar']:.1f} bar and "
        f"{option['specific_energy_kwh_m3']:.2f} kWh/m3."
    )
    if not saving:
        return text
    if saving < 0:
        return f"{text} It costs {-saving:,.0f} {currency} a day more, and spares the membranes."
    payback = option["payback_days"]
    repaid = "" if payback is None else f" and pays back in {payback:,.0f} days"
    return f"{text} It saves {saving:,.0f} {currency} a day{repaid}."


def _recommendation(
    comparison: Comparison,
    action: Action,
    summary: str,
    taken: dict[str, Any],
    rotor: str | None = None,
) -> Recommendation:
    advice, installation = Recommendation(action, summary, rotor), comparison.installation
    details: dict[str, Any] = {
        key: taken[key] for key in ("saving_per_day", "payback_days", "design") if key in taken
    }
    details |= {
        "train": installation.parameters.train,
        "currency": installation.prices.currency,
        "horizon_days": int(AHEAD[-1]),
        "forecast": comparison.forecast(),
        "options": comparison.options(chosen(advice) if "option" in taken else None),
        "assumptions": list(installation.assumptions),
    }
    return replace(advice, details=details)
