"""When rotor advice is given, kept and withdrawn. ``choice`` says what it is."""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import cast

import numpy as np

from twin.errors import InputError
from twin.frame import DAY, Floats
from twin.kinds.common.advice import RECENT_DAYS
from twin.kinds.turbocharger.calibration import from_readings, production
from twin.kinds.turbocharger.casing import Casing
from twin.kinds.turbocharger.choice import MARGIN, recommend
from twin.kinds.turbocharger.installation import LEAST_TOLERANCE
from twin.kinds.turbocharger.options import INSTALLED, Comparison
from twin.kinds.turbocharger.rotors import Register, question
from twin.kinds.turbocharger.scenarios import AS_IS, Scenarios
from twin.kinds.turbocharger.wording import adjustment
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext

LASTING_DAYS = 14
"""Of running off the target, two days excepted. A storm or a shift of the tide is over sooner."""
PATIENT_DAYS = 21
"""The longest wait for a water that is still changing to show which rotor it needs."""
RECOVERED_DAYS = 7
ECONOMY_DAYS = 56
"""At a spare's pressure, before a swap that only saves energy. Waiting costs little here."""
LEAST_STAY = 60 * DAY
"""Of a rotor in the casing, before another swap is advised."""
_EXCEPTED_DAYS = 2
_RECOGNISED = 5 * DAY  # the longest that a cleaning takes to show in the last days' readings
_REFRESH = 14 * DAY
_RELIED_ON = {"efficiency", "nozzle_constant", "water_permeability"}


def held_back(context: AdviceContext) -> str | None:
    """Why the readings cannot be trusted to choose a rotor; ``None`` if they can."""
    train = context.links["train"]
    drifts = [*context.drift.items(), *train.drift.items()]
    if held := sorted(name for name, drift in drifts if drift.held and name in _RELIED_ON):
        return f"A suspect sensor prevents judging {' and '.join(held).replace('_', ' ')}."
    if "membrane_damage" in train.causes:
        return "The membranes are damaged, and a rotor should be chosen for healthy ones."
    return None


def advise(context: AdviceContext) -> list[Recommendation]:
    """The advice for today. The circuit is solved only when something has moved."""
    register, model = Register(context), cast(Casing, context.model)
    if unrecorded := register.unrecorded_swap():
        return [question(*unrecorded, context.display)]
    memory = context.memory.setdefault("advising", {})
    if memory.get("installed") != model.installed:
        memory.clear()
        memory["installed"] = model.installed
    if "train" not in context.links or held_back(context):
        return []
    swaps = [event.time for event in context.events if event.type == "rotor_swap"]
    back = register.previous if register.shortfall() else None
    if swaps and context.time - max(swaps) < LEAST_STAY and not back:
        return []

    current = [Recommendation(**advice) for advice in memory.get("advice", [])]
    misses = _misses(context.links["train"])
    was_off = memory.get("off_target", False)
    off = _lasts(misses, LASTING_DAYS) or (was_off and not _has_recovered(misses))
    now = float(misses[-RECENT_DAYS:].mean()) if off else 0.0
    moved = off != was_off or abs(now - memory.get("miss", 0.0)) > 2 * MARGIN
    # Off the target, the answer and its figures may change within days.
    wait = _REFRESH / 4 if off or current else _REFRESH
    train = context.links["train"]
    fouled = bool(train.causes & {"fouling", "scaling"})
    # The table shows the cleaning's worth, which the train's own advice gives anew each day.
    moved |= fouled and any(advice.action != "clean" for advice in current)
    moved |= any(e.time > memory.get("solved_at", np.inf) - _RECOGNISED for e in train.events[-1:])
    if moved or context.time - memory.get("solved_at", -np.inf) >= wait:
        driven = model.parameters.control == "speed"
        worth_solving = off or (
            driven and (bool(current or back) or _runs_at_a_spares_duty(context))
        )
        current = _reconsider(context, current, misses, off, back) if worth_solving else []
        memory.update(solved_at=context.time, off_target=off, miss=now)
        memory["advice"] = [asdict(advice) for advice in current]
    for advice in current:
        if advice.action == "swap_rotor" and advice.rotor:
            register.note_advised(advice.rotor)
    if fouled:
        # The train then advises its own cleaning, with a date. One job is one piece of advice.
        return [advice for advice in current if advice.action != "clean"]
    return current


def _reconsider(
    context: AdviceContext,
    current: list[Recommendation],
    misses: Floats,
    off: bool,
    back: str | None,
) -> list[Recommendation]:
    try:
        installation = from_readings(context)
    except InputError:
        return []  # What the plant lacks is in the model's notes, and `what-if` spells it out.
    comparison = Comparison(
        installation, Scenarios.forecast(context.links["train"], installation.today)
    )
    solution, today = comparison.solution, (INSTALLED, AS_IS, 0)
    if off and solution.suits[today]:
        nearer = (
            abs(misses[-RECENT_DAYS:].mean()) - solution.distance[today] / installation.tolerance
        )
        if nearer > MARGIN and installation.parameters.has_controls:
            return [adjustment(comparison)]
    rotor = next((advice.rotor for advice in current if advice.action == "swap_rotor"), None)
    if not (off or rotor or solution.suits[today]):
        return []  # The trouble has not lasted yet.
    advice = recommend(
        comparison,
        advised=rotor,
        designing=any(advice.action == "design_rotor" for advice in current),
        patient=not _lasts(misses, PATIENT_DAYS) and not back,
        back=back,
    )
    # Undoing a swap that lost money earns nothing against the plant as it was.
    return [replace(each, lasts=0) if back and each.rotor == back else each for each in advice]


def _runs_at_a_spares_duty(context: AdviceContext) -> bool:
    """Whether the membrane pressure has long been nearer to a spare's rating than to its own."""
    model = cast(Casing, context.model)
    pressure = context.links["train"].days.column("feed_pressure")
    pressure, parameters = pressure[np.isfinite(pressure)][-ECONOMY_DAYS:], model.parameters
    return any(
        parameters.is_rated_nearer(spare, model.installed or "", pressure).sum()
        >= ECONOMY_DAYS - _EXCEPTED_DAYS
        for spare in parameters.rotors
    )


def _misses(train: AdviceContext) -> Floats:
    """Each running day's distance from the target, in tolerances; empty with no target."""
    target = train.model.parameters.target
    if target is None:
        return np.empty(0)
    return np.asarray(
        (production(train) / target.permeate_flow - 1) / max(target.tolerance, LEAST_TOLERANCE)
    )


def _lasts(misses: Floats, days: int) -> bool:
    """Whether production is outside its band, and has been on that side for so many days."""
    if len(misses) < days:
        return False
    now = misses[-RECENT_DAYS:].mean()
    outside = int((misses[-days:] * np.sign(now) > 1).sum())
    return bool(abs(now) > 1 and outside >= days - _EXCEPTED_DAYS)


def _has_recovered(misses: Floats) -> bool:
    """Well inside the band for a week: at its very edge, advice would come and go."""
    return not len(misses) or bool(abs(misses[-RECOVERED_DAYS:].mean()) < 1 - MARGIN)
