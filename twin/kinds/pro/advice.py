"""When to clean the modules, and the pressure that gives the most net power."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import numpy as np

from twin.frame import DAY, Floats, Frame
from twin.kinds.common.advice import (
    RECENT_DAYS,
    SETTING_LASTS,
    a_day_of,
    cleaning_date,
    difference,
    either_side,
    in_money,
    is_advised,
    price_a_day,
    recent,
    removable,
    setting,
)
from twin.kinds.pro.parameters import Pro
from twin.kinds.pro.plumbing import Plumbing, across
from twin.physics.pro.module import outlet
from twin.physics.pro.plant import best_pressure
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext, Signals
from twin.spec.outcome import Followed, Gain

_WORTH_A_CHANGE = 0.04  # of the turbine's power
_MARGIN = 0.97  # of the membrane's limit, so that the controller's swings stay under it
# The best pressure is worked out again after this long, or when the pressure has moved this much.
_RECONSIDER, _MOVED = 7 * DAY, 0.05


def clean(context: AdviceContext) -> Recommendation | None:
    lost = recent(context.days, "fouling_loss") * removable(context, "water_permeability")
    if "fouling" not in context.causes or "sensor_fault" in context.causes or not lost > 0:
        return None
    prices, cost = context.model.asset.prices, context.model.parameters.cleaning_cost
    daily = a_day_of(lost, prices.electricity)
    ending, details = in_money(daily, prices, "A cleaning", cost)
    return Recommendation(
        "clean",
        f"Backwash or clean the modules: fouling costs {q.POWER.show(lost)} of net power{ending}",
        due=cleaning_date(context, "water_permeability", daily, cost),
        details={"lost_power_kw": round(q.POWER.from_si(lost), 2), **details},
    )


def change_pressure(context: AdviceContext, plumbing: Plumbing) -> Recommendation | None:
    asset, show = context.model.asset, context.display.of(q.PRESSURE).show
    plant = cast(Pro, asset.parameters)
    pressure, usual = (recent(context.days, "draw_pressure", days) for days in (1, RECENT_DAYS))
    time, then, best, gain, turbine = context.memory.get("best_pressure", (0, 0, 0, 0, 0))
    if context.time >= time + _RECONSIDER or abs(usual - then) > _MOVED * usual:
        best, gain, turbine = _best(context, plumbing)
        if math.isfinite(usual + best + gain + turbine):
            context.memory["best_pressure"] = [context.time, usual, best, gain, turbine]
    if pressure > plant.max_pressure:
        best = _MARGIN * plant.max_pressure if math.isnan(best) else best
        summary = (
            f"Lower the draw pressure from {show(pressure)} to {show(best)}: the membrane's "
            f"limit is {show(plant.max_pressure)}."
        )
        details = _setting(best) | {"signal": "draw_pressure"}
        return Recommendation("adjust", summary, due=context.time, details=details)
    worth = gain / (_WORTH_A_CHANGE * turbine) if turbine > 0 else 0.0
    if not is_advised(context, "change_pressure", worth):
        return None
    ending, details = in_money(a_day_of(gain, asset.prices.electricity), asset.prices)
    summary = (
        f"{'Raise' if best > usual else 'Lower'} the draw pressure from {show(usual)} to "
        f"{show(best)}: with the same flows the plant nets up to {q.POWER.show(gain)} more{ending}"
    )
    details = _setting(best) | {"gain_kw": round(q.POWER.from_si(gain), 2)} | details
    basis = setting("draw_pressure", usual, best, gain=gain)
    return Recommendation("adjust", summary, details=details, basis=basis, lasts=SETTING_LASTS)


def pressure_gain(context: AdviceContext, followed: Followed, plumbing: Plumbing) -> Gain:
    """The net power on the days after, against the days before.

    The model carries each day from its own water and flows to those before, at its own pressure.
    """
    before, after = either_side(context, followed)
    usual = _net_power(_up_to(context, before.times[-1], RECENT_DAYS), plumbing)
    if usual is None:
        return Gain(note="The membranes' health is not known.")

    def referred(days: Frame) -> Floats:
        pressures, found = days.column("draw_pressure"), days.column("net_power").copy()
        for row, time in enumerate(days.times):
            own, at = _net_power(_up_to(context, time, 1), plumbing), pressures[row : row + 1]
            found[row] += (usual[0](at) - own[0](at)).item() if own else math.nan
        return found

    gained, error = difference(referred(before), referred(after))
    note = f"The net power changed by {q.POWER.from_si(gained):+,.1f} kW." * math.isfinite(gained)
    price = price_a_day(context.model.asset.prices.electricity)
    return Gain(followed.advice.basis["gain"], gained, error, price, note)


def _up_to(context: AdviceContext, time: int, count: int) -> AdviceContext:
    """With only so many days up to that time, in the assets upstream too."""
    days = context.days.between(None, (time // DAY + 1) * DAY).rows(slice(-count, None))
    links = {link: _up_to(theirs, time, count) for link, theirs in context.links.items()}
    return replace(context, days=days, links=links)


def _setting(pressure: float) -> dict[str, Any]:
    return {"pressure_bar": round(q.PRESSURE.from_si(pressure), 1)}


def _best(context: AdviceContext, plumbing: Plumbing) -> tuple[float, float, float]:
    """For the last days' flows and today's health: the best pressure, its gain in net power, and
    the turbine's power now. All are NaN if they cannot be known.
    """
    if (found := _net_power(context, plumbing)) is None:
        return math.nan, math.nan, math.nan
    net, now, turbine = found
    best, most = best_pressure(net, _MARGIN * context.model.parameters.max_pressure, rounds=1)
    return best, most - now, turbine


def _net_power(
    context: AdviceContext, plumbing: Plumbing
) -> tuple[Callable[[Floats], Floats], float, float] | None:
    """As a function of the draw pressure; then the net and the turbine's power as it runs."""
    plant = cast(Pro, context.model.asset.parameters)
    today = {name: drift.value for name, drift in context.drift.items() if not drift.held}
    if "water_permeability" not in today:
        return None
    means = _means(context)
    reading = plumbing.read(Signals(1, {name: np.array([mean]) for name, mean in means.items()}))
    membrane, area = plant.worn(today["water_permeability"], today.get("salt_permeability", np.nan))
    membrane = membrane.at(reading.temperature)
    if "exchanger_efficiency" in today:  # it moves with the pressure, so it is those days' own
        today["exchanger_efficiency"] = means["exchanger_pressure"] / means["diluted_pressure"]
    efficiencies = {
        n: today[n] for n in ("turbine_efficiency", "exchanger_efficiency") if n in today
    }
    machinery = replace(plant.machinery, **efficiencies)
    streams, (inlet, supply, diluted) = reading.streams, reading.pressures
    flows = streams.draw_flow, streams.feed_flow

    def net(pressure: Floats) -> Floats:
        pressures = pressure, supply, pressure - (inlet - diluted)
        given = across(streams.draw, flows, streams.feed_concentration, pressures)
        # The exchanger's loss of pressure goes with its flow, which stays.
        lost = (1 - machinery.exchanger_efficiency) * diluted
        then = replace(machinery, exchanger_efficiency=1 - lost / pressures[2])
        return then.powers((*flows, outlet(membrane, area, given).permeate), pressures).net

    turbine = machinery.powers((*flows, reading.permeate), reading.pressures).turbine
    return net, net(inlet).item(), np.asarray(turbine).item()


def _means(context: AdviceContext) -> dict[str, float]:
    """Of its own signals and, as ``link.signal``, those upstream."""
    means = {name: recent(context.days, name) for name in context.model.asset.sensors}
    for link, theirs in context.links.items():
        means |= {f"{link}.{name}": mean for name, mean in _means(theirs).items()}
    return means
