"""What a fault costs, and whether an expander would pay."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from twin.fitting.gaps import first_known
from twin.frame import DAY
from twin.kinds.co2_refrigeration.coolers import running_on
from twin.kinds.co2_refrigeration.indicators import CAUSES
from twin.kinds.co2_refrigeration.running import Running
from twin.kinds.co2_refrigeration.worth import water_made
from twin.kinds.common.advice import RECENT_DAYS, SECONDS_A_DAY, a_day_of, cleaning_date, in_money
from twin.physics.co2_refrigeration.choices import payback
from twin.properties import co2
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext

_DAYS_FOR_PAYBACK, _MOST_OF_A_YEAR = 30, 270
_LONGEST_PAYBACK = 5.0  # years
_WATER_SAMPLES = 12  # days: a distiller is slow to settle


def _recent(context: AdviceContext, days: int) -> Running:
    return running_on(context, context.days.rows(slice(-days, None)))


def repair_advice(context: AdviceContext) -> Iterator[Recommendation]:
    """The remedies of the active faults, with the power that they would bring back."""
    if not len(context.days) or "sensor_fault" in context.causes:
        return
    prices = context.model.asset.prices
    for action in ("clean", "inspect"):
        causes = [c for c in CAUSES if c.action == action and c.name in context.causes]
        moved = {name: context.drift.get(name) for cause in causes for name in cause.moves}
        changes = {name: d.change for name, d in moved.items() if d and not d.held}
        lost = _lost_power(_recent(context, RECENT_DAYS), changes) if changes else 0.0
        if lost > 0 and "superheat" not in changes:
            ending, details = in_money(a_day_of(lost, prices.electricity), prices)
            remedies = " ".join(cause.remedy for cause in causes)
            yield Recommendation(
                action,
                f"{remedies} The same cooling takes {q.POWER.show(lost)} more than it did{ending}",
                due=cleaning_date(context, "", None, None) if action == "clean" else None,
                details={"lost_power_kw": round(q.POWER.from_si(lost), 2), **details},
            )


def _lost_power(now: Running, changes: dict[str, float]) -> float:
    """In W, against the same plant at the same discharge pressure without those changes."""
    c, change = now.conditions, defaultdict(float, changes)
    suction = co2.saturation_pressure(c.evaporating_temperature + change["evaporator_approach"])
    outlet = c.outlet_temperature - change["gas_cooler_approach"] * now.fans_are_free
    health = [1 + change["first_compressor_efficiency"], 1 + change["compressor_efficiency"]]
    sound = now.in_conditions(
        replace(c, suction_pressure=suction, outlet_temperature=outlet), health
    )
    sound = sound.with_expander(sound.expander_efficiency / (1 + change["expander_efficiency"]))
    return float(np.mean(now.power_of(now.cycle) - now.power_of(sound)))


def expander_advice(context: AdviceContext) -> Recommendation | None:
    """From up to a year's running, since an expander gains most in hot weather."""
    plant, prices = context.model.parameters, context.model.asset.prices
    if plant.layout != "valve" or plant.expander_cost is None or not prices.electricity:
        return None
    # A purchase is not weighed anew each day.
    if context.time >= context.memory.get("expander_due", 0):
        if (found := _with_an_expander(context)) is None:
            return None
        context.memory["expander_due"] = context.time + _DAYS_FOR_PAYBACK * DAY
        context.memory["expander_saving"] = found
    power, water, days = context.memory["expander_saving"]
    lost = water * (prices.water or 0.0)
    years = payback(plant.expander_cost, power, plant.yearly_running, prices.electricity, lost)
    if years > _LONGEST_PAYBACK:
        return None
    details: dict[str, Any] = {
        "power_saved_kw": round(q.POWER.from_si(power), 1),
        "saving_per_day": round((power * prices.electricity - lost) * SECONDS_A_DAY, 2),
        "one_off_cost": plant.expander_cost,
        "payback_years": round(years, 2),
    }
    summary = (
        f"An expander in place of the valve would have saved {q.POWER.show(power)} over the last "
        f"{days} days of running, and would repay {plant.expander_cost:,.0f} {prices.currency} in "
        f"{years:.1f} years."
    )
    if volume := round(water * SECONDS_A_DAY, 2):
        details["water_lost_m3_per_day"] = volume
        counted = "which is counted" if prices.water else "which `water_price` would count"
        less = context.display.stored(volume, "m3", 2)
        summary += f" The distiller would make {less} a day less, {counted}."
    if days < _MOST_OF_A_YEAR:
        summary += " It saves far more in summer than in winter."
    return Recommendation("retrofit", summary, details=details)


def _with_an_expander(context: AdviceContext) -> list[float] | None:
    """The mean W that it saves, the m3/s of distillate that it costs, and the days of running.

    The same cooling takes less CO2 with an expander, so less heat reaches a distiller.
    """
    efficiency, year = context.model.parameters.expander_efficiency, _recent(context, 365)
    saved = year.power_of(year.cycle) - year.power_of(year.cycle.with_expander(efficiency))
    known = np.flatnonzero(np.isfinite(saved))
    if len(known) < _DAYS_FOR_PAYBACK:
        return None
    picked = np.isin(np.arange(len(saved)), known[:: len(known) // _WATER_SAMPLES])
    some = Running(year.parameters, year.signals.rows(picked))
    flows = some.flow, some.flow_of(some.cycle.with_expander(efficiency))
    before, after = (water_made(context, some.cycle, flow) for flow in flows)
    return [float(saved[known].mean()), float(first_known(before - after, 0.0).mean()), len(known)]
