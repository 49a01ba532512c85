"""When to clean a train.

A cleaning is due once the energy and water lost since the last one add up to its cost: while the
loss grows steadily, no other interval has a lower mean cost. It is due sooner if an indicator
will reach its action limit first, as deposits left past the maker's limits may not come off.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np

from twin.frame import DAY, Floats, Times
from twin.kinds.common.advice import ahead_of, ahead_of_alarms
from twin.kinds.ro_train.losses import Losses, lately, losses
from twin.kinds.ro_train.restoration import SETTLED, Restoration
from twin.physics.ro_train import Membranes
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext

_KILOWATT_HOUR = 3.6e6  # J
_TREND = 30  # days whose slope tells how a loss grows
_HORIZON = 730  # days: a later date means nothing
_WORTH_MOVING = 0.25  # of the time that is left: a date is not put off for less
_PUT_OFF = 0.1  # of the time that is left: the most in one day
_DONE = "A cleaning has followed this advice."


class _Date(NamedTuple):
    days: float
    """From today; the further below zero, the more pressing."""
    reason: str


def advise(context: AdviceContext, healthy: Membranes) -> Iterator[Recommendation]:
    restoration, memory = Restoration(context), context.memory
    if replacement := restoration.replacement():
        yield replacement
    kept = memory.pop("cleaning", None)
    if not context.causes & {"fouling", "scaling"}:
        return

    last = Recommendation(**kept["advice"]) if kept else None
    done = kept is not None and (restoration.last_clean or 0) > kept["first_given"]
    drifts = restoration.drifts
    if "water_permeability" not in drifts or any(d.held for d in drifts.values()):
        # Nothing new can be said until the readings can be trusted again.
        if last:
            memory["cleaning"] = kept
            yield replace(last, summary=f"{_DONE} {last.summary}") if done else last
        return

    if done:
        kept = last = None
    advice = _cleaning(context, healthy, restoration, last.due if last else None)
    first_given = kept["first_given"] if kept else context.time
    memory["cleaning"] = {"first_given": first_given, "advice": asdict(advice)}
    yield advice


def _cleaning(
    context: AdviceContext,
    healthy: Membranes,
    restoration: Restoration,
    was_due: int | None,
) -> Recommendation:
    whole = restoration.drifts.keys() & vars(healthy).keys()
    restored: dict[str, Any] = {name: restoration.drifts[name].restored for name in whole}
    since = context.days.between(restoration.last_clean, None)
    lost = losses(context, replace(healthy, **restored), since)
    dates = list(_limit_dates(context, restoration))
    shown = ahead_of_alarms(context, "fouling", "scaling")
    first = min(dates, default=_Date(0, "it reaches its action limit")).reason
    dates += [_Date(wait, first) for wait in shown]
    costs, details, daily = _costs(context, lost)
    price = context.model.parameters.cleaning_cost
    if daily is not None and price is not None:
        details["cleaning_cost"] = price
        reason = f"the losses outweigh the cleaning's {price:,.0f} {details['currency']}"
        dates.append(_Date(_days_to_outweigh(lost.times, daily, price), reason))
    elif lacking := _unpriced(context):
        costs += f" For a date by cost, add {lacking} to the plant file."

    days, reason = min(dates, default=_Date(math.inf, ""))
    due = _steadied(days, was_due, context.time)
    if shown and due is not None:  # A limit that has been passed was the date.
        due = min(due, *(context.limit_at.get(cause, due) for cause in ("fouling", "scaling")))
    if due is None:
        when = "when convenient: no limit is expected to be reached"
    elif due <= context.time:
        when = f"now: {reason}" if days < 1 else "now: it is due"
    else:
        count = math.ceil((due - context.time) / DAY)
        when = f"within {count} day{'s' * (count > 1)}" + f", before {reason}" * bool(reason)
    what = (
        "Clean the membranes (CIP)"
        if "fouling" in context.causes
        else "Descale the last stage (CIP)"
    )
    return Recommendation("clean", f"{what} {when}. {costs.strip()}".strip(), None, due, details)


def _steadied(days: float, was_due: int | None, now: int) -> int | None:
    """A date may come forward at once. It is put off only by degrees, and not once it is here."""
    due = now + int(min(max(days, 0), 2 * _HORIZON)) * DAY
    if was_due is not None and due > was_due:
        left = (was_due - now) // DAY
        waver = max(_WORTH_MOVING * left, SETTLED) * DAY
        put_off = left > 0 and due - was_due > waver
        due = was_due + put_off * math.ceil(_PUT_OFF * left) * DAY
    return due if due - now <= _HORIZON * DAY else None


def _limit_dates(context: AdviceContext, restoration: Restoration) -> Iterator[_Date]:
    """When each indicator that has truly moved reaches its action limit."""
    asset, days = context.model.asset, context.days.between(restoration.last_clean, None)
    for name, drift in restoration.drifts.items():
        wear = restoration.wear(name, drift.change)
        # A long trend is slow to show a fault that has just set in, so the steeper one counts.
        slope = _slope(days.times, days.column(name) / drift.baseline)
        rate = max(restoration.wear(name, drift.rate), restoration.wear(name, slope))
        if abs(drift.change) <= drift.band and wear < 0.5 and not drift.rate:
            continue
        indicator = asset.kind.indicator[name]
        limit = f"its limit of {100 * indicator.worse * asset.limit(name):+.0f} %"
        if wear >= 1:
            now = f"{100 * drift.change:+.0f} %"
            yield _Date(1 - wear, f"the {indicator.label} is at {now}, against {limit}")
        elif wear > 0 and rate > 0:
            yield _Date(ahead_of((1 - wear) / rate), f"the {indicator.label} reaches {limit}")


def _unpriced(context: AdviceContext) -> str:
    known = {
        "electricity_price": context.model.asset.prices.electricity,
        "cleaning_cost": context.model.parameters.cleaning_cost,
    }
    return " and ".join(key for key, price in known.items() if price is None)


def _costs(context: AdviceContext, lost: Losses) -> tuple[str, dict[str, Any], Floats | None]:
    """Today's loss as a sentence and as details, and each day's in money if it has a price."""
    if not len(lost.times):
        return "", {}, None
    prices = context.model.asset.prices
    pressure, energy, water = (lately(v) for v in (lost.pressure, lost.energy, lost.water))
    details: dict[str, Any] = {
        "extra_pressure_bar": round(q.PRESSURE_DIFFERENCE.from_si(pressure), 2),
        "extra_energy_kwh_per_day": round(energy / _KILOWATT_HOUR, 1),
        "lost_water_m3_per_day": round(water, 1),
    }
    volume = context.display.conversion("m3")
    amounts = [(energy / _KILOWATT_HOUR, "kWh"), (volume(water), f"{volume.unit} of water")]
    wasted = " and ".join(f"{amount:,.0f} {unit}" for amount, unit in amounts if amount >= 0.5)
    deposit = "Fouling" if "fouling" in context.causes else "Scale"
    sentence = f"{deposit} adds {context.display.show(q.PRESSURE, pressure)}"
    sentence += f", which costs {wasted} a day" if wasted else ""
    incurred = [(lost.energy, prices.electricity), (lost.water, prices.water)]
    incurred = [(amount, price) for amount, price in incurred if amount.any()]
    priced = [amount * price for amount, price in incurred if price is not None]
    if not priced:
        return f"{sentence}.", details, None
    daily: Floats = np.sum(priced, axis=0)
    today, so_far = lately(daily), float(daily.sum())
    if today < 0:  # A pump with no control draws less, and the water that is lost has no price.
        return f"{sentence}.", details, None
    details |= {
        "currency": prices.currency,
        "cost_per_day": round(today, 2),
        "cost_so_far": round(so_far, 2),
    }
    least = "at least " * (len(priced) < len(incurred))
    a_day, in_all = (f"{amount:,.{2 * (amount < 10)}f}" for amount in (today, so_far))
    money = f"{least}{a_day} {prices.currency} a day, and {in_all} so far"
    return f"{sentence}: {money}.", details, daily


def _slope(times: Times, daily: Floats) -> float:
    """Per day, over the last days; zero while they are too few to tell."""
    known = np.flatnonzero(np.isfinite(daily))[-_TREND:]
    if len(known) <= 2 * SETTLED:
        return 0.0
    days = (times[known] - times[known].mean()) / DAY
    return float(days @ daily[known] / (days @ days))


def _days_to_outweigh(times: Times, daily: Floats, price: float) -> float:
    """When the sum of a daily loss, carried on at its present trend, reaches the price."""
    remaining, today = price - float(daily.sum()), lately(daily)
    if remaining <= 0:
        return 0.0
    growth = max(_slope(times, daily), 0.0)
    speed = today + math.sqrt(today**2 + 2 * growth * remaining)
    return 2 * remaining / speed if speed > 0 else math.inf
