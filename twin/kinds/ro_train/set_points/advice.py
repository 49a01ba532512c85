"""Advice to move a train's recovery: by one small step to save energy, or back within a limit.

It is weighed on each of the last two weeks' days, so that it holds through their changes of demand
and water, and again only after two weeks or four. The share of the demand is not advised, since
trains that have no instrument in common are judged apart.
"""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from twin.errors import InputError
from twin.frame import DAY, Floats, Frame
from twin.kinds.common.advice import (
    SETTING_LASTS,
    a_day_of,
    in_money,
    setting,
)
from twin.kinds.ro_train.scaling import RISK, WEIGHED_DAYS
from twin.kinds.ro_train.set_points import fitting
from twin.kinds.ro_train.set_points.limits import SCALING, Allowance, limits
from twin.kinds.ro_train.set_points.optimum import LARGEST_STEP, LEAST_SAVING, recovery_at
from twin.kinds.ro_train.set_points.records import kwh_a_day
from twin.kinds.ro_train.set_points.setup import Point, Setup
from twin.kinds.ro_train.set_points.uncertainty import SURE, Alternatives
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext

MEMORY = "set_points"
SIGNAL = "recovery"
_STEADY_DAYS, _NOISE = 5, 0.02  # a last day that is this near to their recovery differs by chance
_RECONSIDER, _AFTER_A_STEP, _AT_LEISURE = 14 * DAY, 7 * DAY, 28 * DAY
_NO_WAY_BACK = 180 * DAY  # for which a step is not undone to save energy, nor a failure repeated
_STEPS = np.array([-1.0, -0.75, -0.5, 0.5, 0.75, 1.0]) * LARGEST_STEP
_WAYS_BACK = np.r_[np.arange(-1.0, -0.2, 0.04), np.arange(-20, 21) * 0.01]
_STANDING = 0.5  # of its margins and its least saving, down to which advice stays
_SURE_TO_STAY = 1.75
_STATED = (
    "max_pressure", "max_flux", "max_recovery", "max_element_recovery", "min_brine_flow",
    "max_permeate_tds", "max_permeate_conductivity",
)  # fmt: skip


def advise(context: AdviceContext) -> list[Recommendation]:
    memory = context.memory.setdefault(MEMORY, {"next": 0, "advice": None, "served": 0})
    current = Recommendation(**memory["advice"]) if memory["advice"] else None
    at_risk = bool(context.memory.get(RISK, {}).get("concern"))
    if current and (done := followed_at(context, current)):
        memory.update(advice=None, next=done + _AFTER_A_STEP, followed=True, at_risk=at_risk)
        current = None
    # A machine that is learning a new baseline is missing from the context.
    machines = len(context.served), len(context.model.asset.attached)
    memory["served"] = max(memory["served"], *machines)
    if memory.get("fixed") or fitting.fault(context) or len(context.served) < memory["served"]:
        memory["advice"] = None
        return []

    is_scaling = "scaling" in context.causes
    moved = at_risk != memory.get("at_risk", False) or (
        current is not None and is_scaling and _direction(current) > 0
    )
    if moved or context.time >= memory["next"]:
        advice = _reconsider(context, memory, current, at_risk)
        is_watched = not current and (memory.get("followed") or len(context.days) < WEIGHED_DAYS)
        is_fresh = advice and context.time < advice.basis["since"] + _AT_LEISURE
        wait = _RECONSIDER if is_fresh or is_watched else _AT_LEISURE
        memory.update(advice=advice and asdict(advice), next=context.time + wait, at_risk=at_risk)
        if current := advice:
            memory["given"] = [context.time, _direction(advice)]
    return [current] if current else []


def followed_at(context: AdviceContext, advice: Recommendation) -> int | None:
    """The first of two running days in a row with the recovery over half the way there."""
    basis = advice.basis
    days = context.days.between(basis["since"], None)
    gone = (days.column(SIGNAL) - basis["from"]) / (basis["to"] - basis["from"]) > 0.5
    twice = np.flatnonzero(gone[:-1] & gone[1:])
    return int(days.times[twice[0]]) if len(twice) else None


def _direction(advice: Recommendation) -> int:
    return 1 if advice.basis["to"] > advice.basis["from"] else -1


class _Weighed(NamedTuple):
    """Recoveries on each of the last days. Today's and the baseline's are the first two."""

    recoveries: Floats
    point: Point

    def allowance(self, context: AdviceContext, caution: float) -> Allowance:
        """A limit must be kept on the worst day."""
        safe = min(context.memory.get(RISK, {}).get("safe", ()), default=None)
        setup, kept = self.point.setup, limits(self.point, safe)
        usages = [limit.usage.max(axis=0) for limit in kept]
        return Allowance.of(setup, self.recoveries, kept, usages, [u[:2] for u in usages], caution)


def _weigh(setup: Setup, days: Frame, recoveries: Floats) -> _Weighed:
    tried = np.r_[setup.today.recovery, setup.usual_recovery, recoveries]
    flow = days.column("inflow") * days.column("recovery")
    water = (days.column(name)[:, None] for name in ("inlet_temperature", "feed_salinity"))
    return _Weighed(tried, setup.at(flow[:, None], tried, *water))


def _saving(power: Floats) -> Floats:
    return np.asarray((power[:, :1] - power).mean(axis=0))


def _reconsider(
    context: AdviceContext, memory: dict[str, Any], current: Recommendation | None, at_risk: bool
) -> Recommendation | None:
    own = context.model.parameters
    # A usual limit is watched only once advice has taken the train nearer to it.
    watched = at_risk or memory.get("followed") or any(getattr(own, key) for key in _STATED)
    if own.feed_from or not (
        watched or own.water != "brackish" or own.analysis or own.supply_energy is not None
    ):
        return None
    try:
        setup = fitting.from_readings(context)
    except InputError:
        return None  # `desaltwin optimise` spells out what the plant lacks.
    memory["fixed"] = setup.has_fixed_recovery
    if setup.held or setup.has_fixed_recovery:
        return None
    days = fitting.running_days(context).rows(slice(-WEIGHED_DAYS, None))
    usual = float(np.median(days.column(SIGNAL)[-_STEADY_DAYS:]))
    if abs(_depth(usual, setup.today.recovery)) < _NOISE:
        setup = setup.moved(recovery=usual)
    if watched and (advice := _get_within_limits(context, setup, days, current, memory)):
        return advice
    if at_risk or len(days) < WEIGHED_DAYS or context.time < memory.get("short", 0) + _NO_WAY_BACK:
        return None
    return _save_energy(context, setup, days, current, memory)


def _reachable(setup: Setup, recoveries: Floats) -> Floats:
    """To a tenth of a point, as a person would set them."""
    lowest, highest = setup.reach(np.array(setup.today.permeate_flow))
    recoveries = recoveries.round(3)
    return np.extract((lowest <= recoveries) & (recoveries <= highest), recoveries)


def _get_within_limits(
    context: AdviceContext,
    setup: Setup,
    days: Frame,
    current: Recommendation | None,
    memory: dict[str, Any],
) -> Recommendation | None:
    today, at_risk = setup.today.recovery, context.memory.get(RISK, {}).get("concern")
    earlier = current.basis.get("limit") if current else None
    past = [
        limit
        for limit in limits(setup.now)
        if (at_risk if limit.name == SCALING else limit.is_stated or memory.get("followed"))
        and limit.usage > 1 - _STANDING * limit.margin * (limit.name == earlier)
    ]
    if not past:
        return None
    weighed = _weigh(setup, days, _reachable(setup, recovery_at(today, _WAYS_BACK)))
    allowance = weighed.allowance(context, 1.0)
    past = [limit for limit in past if limit.name in allowance.passed]
    allowed = np.flatnonzero(allowance.allowed & (weighed.recoveries != today))
    if not (past and len(allowed)):
        return None
    # While it still serves, the figure that was given stays.
    wanted = current.basis["to"] if current and earlier else today
    column = allowed[np.abs(weighed.recoveries[allowed] - wanted).argmin()]
    to, limit = float(weighed.recoveries[column]), max(past, key=lambda each: float(each.usage))
    show = context.display.of(limit.quantity).show
    reason = f"the {limit.title} is {show(float(limit.value))}, against a limit of "
    if limit.name == SCALING:
        reason = f"the highest {limit.title} is "
    saving = float(_saving(weighed.point.power)[column])
    summary = (
        f"{_move(context, setup, to)}: {reason}{show(limit.bound)}. That takes "
        f"{q.POWER.show(abs(saving))} {'less' if saving > 0 else 'more'}."
    )
    basis = _basis(context, setup, current, to, saving) | {"limit": limit.name}
    details = _details(setup, to, saving) | {"limit": limit.name}
    return Recommendation("adjust", summary, None, context.time, details, basis, lasts=0)


def _depth(recovery: float, other: float) -> float:
    return math.log((1 - recovery) / (1 - other))


def _steps(context: AdviceContext, setup: Setup, days: Frame, memory: dict[str, Any]) -> Floats:
    """A step must stand out from how the recovery wanders by itself, or it could not be seen."""
    wander = np.median(np.abs(np.diff(np.log1p(-days.column(SIGNAL)))))
    given_at, direction = memory.get("given", (0, 0))
    barred = (_STEPS * direction < 0) & (context.time < given_at + _NO_WAY_BACK)
    return recovery_at(setup.today.recovery, _STEPS[~barred & (np.abs(_STEPS) > 4 * wander)])


def _save_energy(
    context: AdviceContext,
    setup: Setup,
    days: Frame,
    current: Recommendation | None,
    memory: dict[str, Any],
) -> Recommendation | None:
    today, earlier = setup.today.recovery, current.basis if current else {}
    is_kept = "uncertainty" in earlier and abs(_depth(today, earlier["to"])) < 1.5 * LARGEST_STEP
    tried = np.array([earlier["to"]]) if is_kept else _steps(context, setup, days, memory)
    if setup.parameters.supply_energy is None:  # A lower one would be refused, at more cost.
        tried = tried[tried > today]
    weighed = _weigh(setup, days, _reachable(setup, tried))
    strictness, sure = (_STANDING, _SURE_TO_STAY) if is_kept else (1.0, SURE)

    savings = _saving(weighed.point.power)
    good = savings > strictness * 2 * LEAST_SAVING * weighed.point.power[:, 0].mean()
    good[:2] = False
    if not good.any():
        return None
    if is_kept:  # The constants are no better known than they were.
        uncertainty = np.full_like(savings, earlier["uncertainty"])
    else:
        uncertainty = Alternatives(setup).errors(weighed.point).of(_saving).total
    good &= savings > sure * uncertainty
    if not (good.any() and (good := good & weighed.allowance(context, strictness).allowed).any()):
        return None

    column = int(np.where(good, savings, 0).argmax())
    to, saving, prices = float(weighed.recoveries[column]), savings[column], setup.asset.prices
    ending, money = in_money(a_day_of(float(saving), prices.electricity), prices)
    least = "at least " * (setup.parameters.supply_energy is None)
    summary = (
        f"{_move(context, setup, to)}. That saves {least}{q.POWER.from_si(saving):,.1f} ± "
        f"{q.POWER.show(uncertainty[column])}{ending}"
    )
    details = _details(setup, to, saving) | money
    details["saving_uncertainty_kwh_per_day"] = kwh_a_day(uncertainty[column])
    basis = _basis(context, setup, current, to, float(saving))
    basis["uncertainty"] = float(uncertainty[column])
    return Recommendation("adjust", summary, details=details, basis=basis, lasts=SETTING_LASTS)


def _move(context: AdviceContext, setup: Setup, to: float) -> str:
    today, show = setup.today, context.display.show
    then = setup.at(today.permeate_flow, to)
    return (
        f"{'Raise' if to > today.recovery else 'Lower'} the recovery from "
        f"{q.FRACTION.show(today.recovery)} to {q.FRACTION.show(to)}, which at "
        f"{show(q.FLOW, today.permeate_flow)} of permeate is "
        f"{show(q.FLOW, float(then.load.brine_flow))} of brine and about "
        f"{show(q.PRESSURE, float(then.operation.feed_pressure))}"
    )


def _details(setup: Setup, to: float, saving: float) -> dict[str, Any]:
    return {
        "signal": SIGNAL,
        "recovery_percent": round(q.FRACTION.from_si(to), 1),
        "permeate_flow_m3_h": round(q.FLOW.from_si(setup.today.permeate_flow), 1),
        "saving_kwh_per_day": kwh_a_day(saving),
    }


def _basis(
    context: AdviceContext, setup: Setup, current: Recommendation | None, to: float, saving: float
) -> dict[str, Any]:
    since = current.basis["since"] if current and current.basis["to"] == to else context.time
    return setting(SIGNAL, setup.today.recovery, to, since=since, saving=saving)
