"""The date of the next change: at the largest drop allowed, or sooner if that costs less."""

import math
from dataclasses import replace
from typing import cast

import numpy as np

from twin.frame import DAY, Floats, Frame, Mask
from twin.kinds.cartridge_filter.parameters import CartridgeFilter
from twin.kinds.common.advice import SECONDS_A_DAY, a_day_of, in_money, is_advised, recent
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext

_TREND_DAYS, _FEWEST_DAYS = 14, 3
_BASELINE_DAYS = 28  # the first set has run for about as long before its days are kept
_AHEAD = np.arange(366)  # days
_NOTICE = 14  # days
_FAST = 14  # days: cartridges that double their drop sooner show trouble upstream


def advise(context: AdviceContext) -> list[Recommendation]:
    parameters, prices = cast(CartridgeFilter, context.model.parameters), context.model.asset.prices
    changes = [e.time for e in context.events if e.type in context.model.asset.kind.restored_by]
    known = context.days.rows(context.days.column("corrected_drop") > 0)
    days = known.between(max(changes, default=None), None)
    drop, most = recent(days, "pressure_drop", 1), parameters.max_pressure_drop
    drift, alarming = context.drift.get("loading"), "clogging" in context.causes or drop >= most
    if not (len(days) and drift) or drift.held or not (alarming or drift.change > drift.band):
        return []

    # The baseline's cartridges may have been in use for weeks, so fresher ones set the clean drop.
    fresh = np.fmin(
        context.baseline["corrected_drop"], np.quantile(known.column("corrected_drop"), 0.1)
    )
    clogged = days.column("pressure_drop") * (1 - fresh / days.column("corrected_drop"))
    per_drop = recent(days, "filtered_flow") / parameters.pump_efficiency
    power, growth = float(clogged[-1] * per_drop), _growth(days)
    coming = drop * np.exp(np.minimum(growth * _AHEAD, 10))
    show = context.display.of(replace(q.PRESSURE, decimals=2)).show
    waits = {f"it reaches {show(most)}": _first(coming >= most)}
    if prices.electricity and parameters.change_cost is not None and power > 0:
        price = per_drop * prices.electricity * SECONDS_A_DAY
        age = len(days) + (0 if changes else _BASELINE_DAYS)
        losses = price * clogged, price * (clogged[-1] + coming - drop)
        waits["a change costs less than waiting"] = _cheapest(*losses, age, parameters.change_cost)
    reason = min(waits, key=waits.__getitem__)
    wait = waits[reason]
    # Cheap cartridges are due before their drop is worth an alarm.
    if not (is_advised(context, "change", _NOTICE / (wait + 1)) or alarming):
        return []

    summary = f"The filter's pressure drop is {show(drop)}, and its limit is {show(most)}."
    details = {"pressure_drop_bar": round(q.PRESSURE.from_si(drop), 3)}
    if power > 0:
        ending, worth = in_money(a_day_of(power, prices.electricity), prices)
        summary += f" Clogging costs {q.POWER.show(power)}{ending}"
        details |= worth | {"extra_power_kw": round(q.POWER.from_si(power), 2)}
    if parameters.change_cost is not None:
        details["one_off_cost"] = parameters.change_cost
    if math.isinf(wait):
        summary += " The drop is not growing, so there is no date for a change yet."
    elif wait:
        summary += f" Change the cartridges in {wait:.0f} day{'s' * (wait > 1)}, when {reason}."
    else:
        summary += " Change the cartridges now."
    if growth * _FAST > math.log(2):
        summary += f" The drop doubles in {math.log(2) / growth:.0f} days: check the pretreatment."
    due = None if math.isinf(wait) else context.time + int(wait) * DAY
    return [Recommendation("change_cartridges", summary, due=due, details=details)]


def _growth(days: Frame) -> float:
    """Of the drop's logarithm in a day. Each blocked pore sends more water through the others."""
    last = days.rows(slice(-_TREND_DAYS, None))
    if len(last) < _FEWEST_DAYS:
        return 0.0
    elapsed = (last.times - last.times[0]) / DAY
    return max(float(np.polyfit(elapsed, np.log(last.column("corrected_drop")), 1)[0]), 0.0)


def _cheapest(past: Floats, coming: Floats, age: int, cost: float) -> float:
    """The days until a day's loss exceeds the mean daily cost of this set, with its price."""
    spent = cost + np.nansum(past) + np.cumsum(coming) - coming[0]
    return _first(coming >= spent / (age + _AHEAD))


def _first(reached: Mask) -> float:
    return float(reached.argmax()) if reached.any() else math.inf
