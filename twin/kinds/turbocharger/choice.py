"""Which of the compared options to advise."""

from __future__ import annotations

import numpy as np

from twin.kinds.common.advice import SECONDS_A_DAY
from twin.kinds.turbocharger import wording
from twin.kinds.turbocharger.design import RATING_ERROR
from twin.kinds.turbocharger.options import INSTALLED, Comparison
from twin.kinds.turbocharger.scenarios import AS_IS, CLEANED, FORECAST, STRAIN
from twin.spec.advice import Recommendation

MARGIN = 0.25
"""Of the target's tolerance: how much nearer to the target a rotor must come to count as better."""


def recommend(
    comparison: Comparison,
    *,
    advised: str | None = None,
    designing: bool = False,
    patient: bool = False,
    back: str | None = None,
) -> list[Recommendation]:
    """What to do about a production that is off its target, or about the cost of one that is not.

    ``advised`` is the rotor already advised, which is kept while it does any good, and
    ``designing`` says the same of a new rotor. A ``patient`` caller would rather wait than act on
    a choice that the water's present drift would overturn. ``back`` is the rotor to go back
    to, where the installed one is below its rating.
    """
    solution = comparison.solution
    if solution.suits[INSTALLED, AS_IS, 0] and (advised is None or _is_driven(comparison)):
        return _for_economy(comparison, advised, back)
    # A cleaning that only just reaches the band would not hold it, so it yields to a good spare.
    rotor = _best_spare(comparison, advised)
    margin = 0 if rotor is None else 2 * MARGIN if advised else MARGIN
    if _cleaning_will_do(comparison, margin):
        return [wording.cleaning(comparison)]

    advice, problem = [], wording.problem(comparison)
    if rotor is not None:
        ahead = solution.distance[:, AS_IS, STRAIN]
        if patient and solution.rotors[rotor] != advised and ahead.argmin() != rotor:
            return []
        advice.append(wording.swap(comparison, rotor, f"{problem} Swap to"))
        problem = f"The {solution.rotors[rotor]} rotor only comes nearer to the target."
    # What a spare and a cleaning together would bring on target, or nearly, needs no new rotor.
    band = comparison.installation.tolerance * (1 + (0 if designing else MARGIN))
    lacking = solution.distance[..., 0].min() > band and not (back and advice)
    if lacking and (designing or _will_last(comparison)):
        advice.append(wording.no_rotor_fits(comparison, problem))
    return advice


def _is_driven(comparison: Comparison) -> bool:
    return comparison.installation.circuit.pump.control == "speed"


def _cleaning_will_do(comparison: Comparison, margin: float) -> bool:
    solution, cleaned = comparison.solution, (INSTALLED, CLEANED, 0)
    near = abs(solution.miss[cleaned]) <= (1 - margin) * comparison.installation.tolerance
    return bool(comparison.scenarios.fouled and near and solution.allowed[cleaned])


def _best_spare(comparison: Comparison, advised: str | None) -> int | None:
    """The spare that beats the installed rotor now, later, and after a cleaning too.

    One that does not would have to come out again, so it is not advised.
    """
    solution, margin = comparison.solution, MARGIN * comparison.installation.tolerance
    gain = solution.distance[INSTALLED] - solution.distance
    if advised in solution.rotors:
        kept = solution.rotors.index(advised)
        others_fit = solution.suits[:, AS_IS, FORECAST].all(axis=1).any()
        helps = gain[kept, AS_IS, 0] > 0 and solution.allowed[kept, AS_IS, 0]
        helps = helps and _is_worth_it(comparison, kept)
        if helps and (solution.suits[kept, AS_IS, 0] or not others_fit):
            return kept
    if solution.suits[INSTALLED, AS_IS, STRAIN]:
        return None  # The water is already on its way back.
    lasting = (gain[..., FORECAST] > 0).all(axis=(1, 2)) & (gain[:, AS_IS, 0] > margin)
    better = np.flatnonzero(lasting & solution.allowed.all(axis=(1, 2))).tolist()
    better = [rotor for rotor in better if _is_worth_it(comparison, rotor)]
    # Among those that hold the target exactly, as a control lets them, the one using least power.
    worst = solution.distance[:, AS_IS, FORECAST].max(axis=1).round(3)
    power = solution.point.power[:, AS_IS, 0]
    return min(better, key=lambda rotor: (worst[rotor], power[rotor]), default=None)


def _is_worth_it(comparison: Comparison, rotor: int) -> bool:
    """Water that is short has a price, so a swap to make it up must repay itself in time.

    Overdriven membranes and a passed limit have none.
    """
    installation, solution = comparison.installation, comparison.solution
    prices = installation.prices.electricity, installation.prices.water
    priced = None not in (*prices, installation.parameters.swap_cost)
    short = solution.miss[INSTALLED, AS_IS, 0] < 0 and solution.allowed[INSTALLED, AS_IS, 0]
    return not (priced and short) or comparison.payback("swap_rotor", rotor) is not None


def _will_last(comparison: Comparison) -> bool:
    """Whether the need has stopped moving and will stay, so that a rotor could be made for it."""
    solution = comparison.solution
    miss = solution.miss[INSTALLED, AS_IS]
    settled = abs(miss[STRAIN] - miss[0]) < 2 * MARGIN * comparison.installation.tolerance
    return bool(settled and not solution.suits[INSTALLED, :, FORECAST].any())


def _for_economy(
    comparison: Comparison, advised: str | None, back: str | None
) -> list[Recommendation]:
    """A swap that only saves energy, which takes a speed control to turn into less power.

    A spare's efficiency is known only at its rated point, so it must have been made for the
    pressure that is needed, more nearly than the installed rotor was. Pressure that fouling adds
    is no reason for one.
    """
    installation, solution = comparison.installation, comparison.solution
    price, cost = installation.prices.electricity, installation.parameters.swap_cost
    if not _is_driven(comparison) or price is None or cost is None:
        return []
    if comparison.scenarios.fouled and advised is None:
        return []
    recovered = (solution.point.boost * solution.point.feed_flow)[:, AS_IS, 0]
    doubt = RATING_ERROR * recovered / installation.circuit.pump.efficiency * price * SECONDS_A_DAY
    pressure = solution.point.membrane_pressure[INSTALLED, AS_IS, FORECAST]
    doubt *= [name in installation.assured for name in solution.rotors]
    is_rated_nearer = installation.parameters.is_rated_nearer
    paying = [
        rotor
        for rotor, name in enumerate(solution.rotors)
        if rotor != INSTALLED
        and (
            name in (advised, back) or is_rated_nearer(name, installation.installed, pressure).all()
        )
        and solution.suits[rotor].all()
        and (comparison.saving(rotor) - (0 if name == advised else doubt[rotor]))
        * comparison.lasts(rotor)
        > cost + (comparison.swap_back_cost(rotor) or 0)
    ]
    if not paying:
        return []
    best = max(paying, key=lambda r: (solution.rotors[r] == advised, comparison.saving(r)))
    return [wording.swap(comparison, best, "The feed pump can run slower with")]
