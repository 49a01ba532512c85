"""What advice is made of: the last days' running, its worth in money, and a cleaning's date."""

import math
from typing import Any

import numpy as np

from twin.asset import Prices
from twin.frame import DAY, SECOND, Floats, Frame
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext, Signals
from twin.spec.outcome import Followed

SECONDS_A_DAY = DAY / SECOND
RECENT_DAYS = 3
"""Of steady running, averaged into "today"."""
SETTING_LASTS = 90.0
"""Days for which a setting's saving is counted: it was measured in one season."""
_FORECAST_MOVES = 0.1  # of the time that is left
_HORIZON = 730  # days: a later date means nothing


def recent(days: Frame, name: str, count: int = RECENT_DAYS) -> float:
    """The mean of a series over the last days that have it; NaN if none has."""
    values = days.column(name)
    known = values[np.isfinite(values)][-count:]
    return float(known.mean()) if len(known) else math.nan


def last_days(context: AdviceContext, count: int) -> Signals:
    """The asset's own signals as the means of its last days of running, a row for each."""
    days = context.days.rows(slice(-count, None))
    return Signals(len(days), {name: days.column(name) for name in context.model.asset.sensors})


def a_day_of(rate: float, price: float | None) -> float | None:
    """What that much power (W) or water (m3/s) is worth in a day, if it is some and has a price."""
    return rate * SECONDS_A_DAY * price if price and rate * price > 0 else None


def payback_days(cost: float, daily: float) -> float:
    """To a tenth of a day. Words and tables all round this up, so they agree with each other."""
    return max(round(cost / daily, 1), 0.1)


def in_money(
    daily: float | None, prices: Prices, job: str = "", cost: float | None = None
) -> tuple[str, dict[str, Any]]:
    """How a sentence about a loss or a gain ends, and the same figures as details.

    >>> in_money(40.0, Prices(), "A wash", 150)[0]
    ', worth 40 USD a running day. A wash pays back in 4 days.'
    >>> in_money(2.0, Prices(), "A wash", 5000)[0]
    ', worth 2 USD a running day. A wash would not pay for itself yet.'
    """
    if daily is None:
        return ".", {}
    ending = f", worth {daily:,.0f} {prices.currency} a running day."
    details = {"saving_per_day": round(daily, 2)}
    if cost:
        days, details["one_off_cost"] = payback_days(cost, daily), cost
        if days > _HORIZON:
            return f"{ending} {job} would not pay for itself yet.", details
        ending += f" {job} pays back in {math.ceil(days):,} day{'s' * (days > 1)}."
        details["payback_days"] = days
    return ending, details


def is_advised(context: AdviceContext, advice: str, worth: float) -> bool:
    """Whether advice is given today: it begins at a ``worth`` of one, and lasts down to a half.

    None is given while a sensor is in doubt.
    """
    least = 0.5 if context.memory.get(advice) else 1.0
    advised = bool(worth > least) and "sensor_fault" not in context.causes
    context.memory[advice] = advised
    return advised


def cleaning_date(
    context: AdviceContext, costly: str, daily_loss: float | None, cost: float | None
) -> int | None:
    """When cleanings and the losses between them cost least, but before any action limit.

    The loss goes with the indicator ``costly``. With no prices only the limits give a date.
    """
    waits, drift = _days_to_limits(context), context.drift.get(costly)
    if drift and daily_loss and cost is not None:
        waits.append(cheapest_wait(drift.change, drift.rate, daily_loss, cost))
    wait = min(waits, default=math.inf)
    return context.time + int(max(wait, 0)) * DAY if wait <= _HORIZON else None


def cheapest_date(
    context: AdviceContext, costly: str, daily_loss: float | None, cost: float | None
) -> int | None:
    """When a repair of wear that shows in ``costly`` pays; with no prices, that one's limit."""
    drift, limit = context.drift[costly], context.model.asset.limit(costly)
    if daily_loss and cost is not None:
        # Wear that has stopped growing is worth a repair only if that pays back in good time.
        pays = cost < daily_loss * _HORIZON or drift.rate * drift.change > 0
        wait = cheapest_wait(drift.change, drift.rate, daily_loss, cost) if pays else math.inf
    elif drift.rate * drift.change > 0:
        wait = (limit - abs(drift.change)) / abs(drift.rate)
    else:
        wait = 0 if abs(drift.change) >= limit else math.inf
    return context.time + int(max(wait, 0)) * DAY if wait <= _HORIZON else None


def cheapest_wait(change: float, rate: float, daily_loss: float, cost: float) -> float:
    """In days. A loss that grows by ``g`` a day is best cleaned every ``sqrt(2 cost / g)`` days.

    One that has stopped growing will only go on costing, so it is due now.

    >>> cheapest_wait(-0.01, -0.001, daily_loss=100, cost=2000)  # 10 days into 20
    10.0
    """
    if not rate * change > 0:
        return 0.0
    age = change / rate
    return math.sqrt(2 * cost * age / daily_loss) - age


def ahead_of(limit_days: float) -> float:
    """The days until work is due that must precede a limit, whose forecast moves from day to day.

    >>> ahead_of(40.0), ahead_of(4.0)
    (36.0, 3.0)
    """
    return limit_days - max(_FORECAST_MOVES * limit_days, 1.0)


def ahead_of_alarms(context: AdviceContext, *causes: str) -> list[float]:
    """The same for the date that each of those causes' active alarms shows."""
    shown = (context.limit_at[cause] for cause in causes if cause in context.limit_at)
    return [ahead_of((time - context.time) / DAY) for time in shown]


def _days_to_limits(context: AdviceContext) -> list[float]:
    """For each indicator that the present deposit has moved, until its band touches its limit."""
    asset, waits = context.model.asset, []
    deposits = [c for c in asset.kind.causes if c.action == "clean" and c.name in context.causes]
    for name, worse in (move for cause in deposits for move in cause.moves.items()):
        drift = context.drift.get(name)
        if drift and not drift.held and worse * drift.change > drift.band:
            left = asset.limit(name) - worse * drift.change
            if left <= 0:
                waits.append(0.0)
            elif worse * drift.rate > 0:
                speed = worse * drift.rate
                waits.append(min((left - drift.band) / speed, ahead_of(left / speed)))
    return waits + ahead_of_alarms(context, *(cause.name for cause in deposits))


def setting(signal: str, now: float, target: float, **more: float) -> dict[str, Any]:
    """The ``basis`` of advice to move a signal, from which ``setting_changed_at`` sees it done."""
    return {"signal": signal, "from": now, "to": target, **more}


def setting_changed_at(context: AdviceContext, advice: Recommendation, since: int) -> int | None:
    """The first day on which the signal had gone half the way to its advised value."""
    days, basis = context.days.between(since, None), advice.basis
    gone = (days.column(basis["signal"]) - basis["from"]) / (basis["to"] - basis["from"])
    return int(days.times[gone > 0.5][0]) if (gone > 0.5).any() else None


def either_side(context: AdviceContext, followed: Followed) -> tuple[Frame, Frame]:
    """The last days before some work, and the first days after it."""
    before = followed.before(context.days).rows(slice(-RECENT_DAYS, None))
    return before, followed.after(context.days)


def difference(before: Floats, after: Floats) -> tuple[float, float]:
    """Of the means of two sets of days, with a 95 % bound from their scatter."""
    sides = [side[np.isfinite(side)] for side in (before, after)]
    if min(map(len, sides)) < 2:
        return math.nan, math.nan
    error = 2 * math.sqrt(sum(side.var(ddof=1) / len(side) for side in sides))
    return float(sides[1].mean() - sides[0].mean()), error


def price_a_day(price: float | None) -> float | None:
    """Of one W or one m3/s, from that of a joule or a cubic metre."""
    return price * SECONDS_A_DAY if price else None


def removable(context: AdviceContext, indicator: str) -> float:
    """The share of an indicator's loss since the baseline that a cleaning would bring back."""
    drift = context.drift.get(indicator)
    if drift is None or (lost := context.baseline[indicator] - drift.value) == 0:
        return 1.0
    return min(max((drift.baseline - drift.value) / lost, 0.0), 1.0) if not drift.held else 1.0
