"""What each fault of a pressure exchanger costs, and when to act on it."""

import math
from dataclasses import replace
from typing import cast

import numpy as np

from twin.kinds.common.advice import a_day_of, cheapest_date, in_money, is_advised, recent
from twin.kinds.pressure_exchanger.parameters import PressureExchanger
from twin.kinds.ro_train import RoTrain, energy
from twin.physics import pressure_exchanger as physics
from twin.physics.ro_train import Feed
from twin.spec import quantities as q
from twin.spec.advice import Drift, Recommendation
from twin.spec.kind import Action
from twin.spec.model import AdviceContext
from twin.spec.outcome import Followed, Gain

_USUAL_PUMP_EFFICIENCY = 0.8
HIGH_FLOW = 0.95  # of the rated flow, where the makers ask for an alarm
_FLOW_BAND = 0.02


def advise(context: AdviceContext) -> list[Recommendation]:
    found = _leakage(context), _inspection(context), _flows(context)
    return [advice for advice in found if advice]


def _moved(context: AdviceContext, cause: str, indicator: str) -> Drift | None:
    drift = context.drift.get(indicator)
    moved = drift and not drift.held and drift.change > drift.band
    return drift if cause in context.causes and moved else None


def _remedy(context: AdviceContext, cause: str) -> str:
    return next(each.remedy for each in context.model.asset.kind.causes if each.name == cause)


def _pump_efficiency(context: AdviceContext) -> float:
    train = context.links.get("train")
    return energy.pump_efficiency(train) if train else _USUAL_PUMP_EFFICIENCY


def _booster_efficiency(context: AdviceContext) -> float:
    rated = cast(PressureExchanger, context.model.parameters).booster_efficiency
    return context.calibration.get("booster_efficiency", rated)


def _priced(
    context: AdviceContext, action: Action, loss: str, power: float, remedy: str
) -> Recommendation:
    """``loss`` is a sentence, and ``power`` the electric power that the fault takes, or NaN."""
    if not power > 0:
        return Recommendation(action, f"{loss} {remedy}")
    prices = context.model.asset.prices
    cost = context.model.parameters.overhaul_cost if action == "overhaul" else None
    ending, details = in_money(a_day_of(power, prices.electricity), prices, "An overhaul", cost)
    details["extra_power_kw"] = round(q.POWER.from_si(power), 2)
    if cost is not None:
        details["one_off_cost"] = cost
    summary = f"{loss} That uses {q.POWER.show(power)} more{ending} {remedy}"
    return Recommendation(action, summary, details=details)


def _leakage(context: AdviceContext) -> Recommendation | None:
    """The high-pressure pump must make up all that leaks, and the booster carries as much less."""
    if not (drift := _moved(context, "leakage", "leakage")):
        return None
    days, train = context.days, context.links.get("train")
    extra = drift.change * recent(days, "brine_flow")
    rise = recent(days, "recovered_power") / (recent(days, "brine_flow") * (1 - drift.value))
    if math.isnan(rise) and train:
        rise = recent(train.days, "feed_pressure") - energy.USUAL_SUCTION
    loss = (
        f"The exchanger leaks {q.FRACTION.show(drift.value)} of the brine flow, up from "
        f"{q.FRACTION.show(drift.value - drift.change)}, and the pump makes up the extra "
        f"{context.display.show(q.FLOW, extra)}."
    )
    boost = float(np.fmax(recent(days, "booster_rise"), 0))
    power = extra * (rise / _pump_efficiency(context) - boost / _booster_efficiency(context))
    advice = _priced(context, "overhaul", loss, power, _remedy(context, "leakage"))
    cost = cast(PressureExchanger, context.model.parameters).overhaul_cost
    due = cheapest_date(context, "leakage", advice.details.get("saving_per_day"), cost)
    return replace(advice, due=due)


def _inspection(context: AdviceContext) -> Recommendation | None:
    """One inspection serves for a stalled rotor and for debris."""
    losses, powers = [], []
    if drift := _moved(context, "mixing", "mixing"):
        loss, power = _mixing(context, drift.value, drift.baseline)
        losses, powers = [loss], [power]
    for side, efficiency in ("hp", _booster_efficiency(context)), ("lp", _USUAL_PUMP_EFFICIENCY):
        if grown := _moved(context, "blockage", f"corrected_{side}_drop"):
            drop = recent(context.days, f"{side}_drop") * grown.change / grown.value
            more = context.display.stored(q.PRESSURE.from_si(drop), "bar", 2)
            losses.append(f"The {side.upper()} side loses {more} more.")
            powers.append(drop * recent(context.days, "brine_flow") / efficiency)
    if not losses:
        return None
    remedy = _remedy(context, "mixing" if drift else "blockage")
    advice = _priced(context, "inspect", " ".join(losses), float(np.nansum(powers)), remedy)
    # A stalled rotor wears its end covers, and spoils the permeate from the first day.
    return replace(advice, due=context.time if drift else None)


def _mixing(context: AdviceContext, mixing: float, sound: float) -> tuple[str, float]:
    """The train is solved for the same flows with today's mixing, and with the sound one."""
    loss = f"The mixing is {q.FRACTION.show(mixing)}, up from {q.FRACTION.show(sound)}"
    if (train := context.links.get("train")) is None:
        return f"{loss}.", math.nan
    flow, recovery, temperature, raw = (
        recent(train.days, name)
        for name in ("inflow", "recovery", "inlet_temperature", "feed_salinity")
    )
    leakage = cast(PressureExchanger, context.model.parameters).rated_leakage
    ratio = np.asarray(physics.salinity_ratio(recovery, np.array([mixing, sound]), leakage))
    membranes = cast(RoTrain, train.model).present(train)
    water = membranes.train.water
    feed = Feed(flow, temperature, water.salinity_of_solids(water.dissolved_solids(raw) * ratio))
    now, before = membranes.for_permeate(feed, flow * recovery).feed_pressure.tolist()
    if not now > before:
        return f"{loss}.", math.nan
    pumped = flow * (1 - physics.feed_share(recovery, leakage))
    loss += (
        f", so the membranes' feed is {q.FRACTION.show(ratio[0] / ratio[1] - 1)} saltier and needs "
        f"{context.display.show(q.PRESSURE, now - before)} more."
    )
    return loss, float(pumped * (now - before) / _pump_efficiency(context))


def _flows(context: AdviceContext) -> Recommendation | None:
    """Too much flow damages the rotor, so that comes before too little flushing."""
    rated = cast(PressureExchanger, context.model.parameters).rated_flow
    overflush = recent(context.days, "overflush")
    most = recent(context.days, "brine_flow") * (1 + (overflush if overflush > 0 else 0))
    if rated and is_advised(context, "high_flow", 1 + (most / rated - HIGH_FLOW) / _FLOW_BAND):
        show = context.display.of(q.FLOW).show
        return Recommendation(
            "adjust",
            f"The exchanger takes {show(most)}, which is {q.percent(most / rated)} of its rated "
            f"flow. A fast rotor is soon damaged: keep below {show(HIGH_FLOW * rated)}.",
        )
    if "underflush" not in context.causes or not overflush < 0:
        return None
    loss = f"The LP inlet's flow is {q.FRACTION.show(-overflush)} below the HP outlet's."
    # The indicator leaves out what the overflush explains, which is the loss here.
    now, sound = recent(context.days, "actual_mixing"), context.baseline["actual_mixing"]
    power = math.nan
    if "mixing" not in context.causes and now > sound:
        more, power = _mixing(context, now, sound)
        loss = f"{loss} {more}"
    advice = _priced(context, "adjust", loss, power, _remedy(context, "underflush"))
    mixing = [now, sound] if power > 0 else None
    return replace(
        advice, basis={"signal": "overflush", "from": overflush, "to": 0, "mixing": mixing}
    )


def flush_gain(context: AdviceContext, followed: Followed) -> Gain:
    """The saving was promised for less mixing, so that is what is measured."""
    if mixing := followed.advice.basis["mixing"]:
        followed = replace(followed, restores={"actual_mixing": (mixing[0], mixing[1])})
    return followed.restored(context.days)
