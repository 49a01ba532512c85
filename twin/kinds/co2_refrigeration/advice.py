"""The best discharge pressure, and whether an expander would pay."""

from typing import Any, Protocol, runtime_checkable

import numpy as np

from twin.fitting.gaps import first_known
from twin.frame import DAY, Floats
from twin.kinds.co2_refrigeration.running import Running
from twin.kinds.common.advice import SECONDS_A_DAY, last_days
from twin.physics.co2_refrigeration.choices import payback
from twin.physics.med.heating import Source
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext

_PRESSURE_STEP, _LEAST_MOVE = 1e5, 2e5
_WORTH_GIVING, _WORTH_KEEPING = 0.03, 0.01  # shares of the power
_LASTING = 2 * DAY
_DAYS_FOR_PAYBACK, _MOST_OF_A_YEAR = 30, 270
_LONGEST_PAYBACK = 5.0  # years


@runtime_checkable
class Distiller(Protocol):
    """The model of an asset that this plant heats."""

    def water_from(self, sources: list[Source], context: AdviceContext) -> Floats:
        """The m3/s that it would make of those sources, run as it is now."""


def _recent(context: AdviceContext, days: int) -> Running:
    return Running(context.model.parameters, last_days(context, days))


def pressure_advice(context: AdviceContext) -> Recommendation | None:
    """For the last day's weather and duty, with the gas cooler's outlet as warm as it was."""
    if not len(context.days) or "sensor_fault" in context.causes:
        return None
    if not context.served:
        return _weigh_pressures(context)
    # Settling a distiller at every pressure is slow, so that is not done daily at one setting.
    last = context.memory
    pressure = float(np.nan_to_num(context.days.column("discharge_pressure")[-1]))
    moved = abs(pressure - last.get("weighed_at", 0)) >= _LEAST_MOVE
    if moved or context.time >= last.get("weighed_until", 0):
        given = _weigh_pressures(context)
        last["weighed"] = [given.summary, dict(given.details)] if given else None
        last["weighed_at"], last["weighed_until"] = pressure, context.time + 3 * DAY
    kept = last["weighed"]
    return Recommendation("adjust", kept[0], details=kept[1]) if kept else None


def _weigh_pressures(context: AdviceContext) -> Recommendation | None:
    pressures, power, water = _alternatives(context)
    prices = context.model.asset.prices
    saved, gained = power[0] - power, water - water[0]
    # In watts of electricity. Water that has no price is not traded away.
    if prices.water is not None and prices.electricity:
        worth = saved + gained * prices.water / prices.electricity
    else:
        worth = np.where(gained >= 0, saved, np.nan)
    if not _is_due(context, np.fmax.reduce(worth) / power[0]):
        return None

    best = int(np.nanargmax(worth))
    now, target = (pressures[[0, best]] - q.ATMOSPHERE).tolist()
    saving, gain, value = (float(each[best]) for each in (saved, gained, worth))
    share = saving / float(power[0])
    details: dict[str, Any] = {
        "discharge_pressure_bar": round(q.PRESSURE.from_si(target), 1),
        "power_saved_percent": round(100 * share, 1),
    }
    summary = (
        f"{'Raise' if target > now else 'Lower'} the discharge pressure from "
        f"{q.PRESSURE.show(now)} to {q.PRESSURE.show(target)}: the same cooling then takes "
        f"{abs(share):.1%} {'less' if share > 0 else 'more'} power"
    )
    if np.isfinite(_recent(context, 1).flow[0]):
        details["power_saved_kw"] = round(q.POWER.from_si(saving), 1)
        summary += f" ({q.POWER.show(abs(saving))})"
        if water.any():
            daily = details["water_gained_m3_per_day"] = round(gain * SECONDS_A_DAY, 1)
            summary += (
                f" and makes {abs(daily):.1f} m3 {'less' if daily < 0 else 'more'} water a day"
            )
            summary += " (the distiller stops)" if water[best] == 0 < water[0] else ""
        if prices.electricity:
            money = details["saving_per_day"] = round(value * prices.electricity * SECONDS_A_DAY, 2)
            summary += f", which saves {money:,.0f} {prices.currency} a day"
    return Recommendation("adjust", f"{summary}.", details=details)


def _alternatives(context: AdviceContext) -> tuple[Floats, Floats, Floats]:
    """Pressures, the present one first, with the power and the water that each would mean."""
    now = _recent(context, 1)
    low, high = now.workable_pressures
    present = np.asarray(now.conditions.discharge_pressure)
    # Whole bars on the gauge, and none so near that a gauge's error could be the difference.
    settings = q.ATMOSPHERE + np.arange(0, high, _PRESSURE_STEP)
    apart = np.abs(settings - present) >= _LEAST_MOVE
    pressures = np.append(present, settings[apart & (settings >= low) & (settings <= high)])
    cycle = now.at_pressure(pressures)
    # Where no duty is known, that of 1 kg/s still gives the saving as a share.
    flow = first_known(now.flow_of(cycle), now.cycle.cooling / cycle.cooling)
    water = np.zeros(len(pressures))
    for served in context.served:
        at_work = len(served.days) and served.days.times[-1] >= context.days.times[-1] - DAY
        if at_work and isinstance(served.model, Distiller):
            water += served.model.water_from(list(cycle.hot_gas(flow)), served)
    return pressures, now.net_power(cycle, flow), water


def _is_due(context: AdviceContext, share: float) -> bool:
    """Advice comes once a saving has lasted some days, and stands until most of it is gone."""
    since = context.memory.get("saving_since")
    standing = since is not None and context.time - since >= _LASTING
    if not share > (_WORTH_KEEPING if standing else _WORTH_GIVING):
        context.memory.pop("saving_since", None)
        return False
    context.memory.setdefault("saving_since", context.time)
    return standing


def expander_advice(context: AdviceContext) -> Recommendation | None:
    """From up to a year's running, since an expander gains most in hot weather."""
    plant, prices = context.model.parameters, context.model.asset.prices
    if plant.layout != "valve" or plant.expander_cost is None or not prices.electricity:
        return None
    # A purchase is not weighed anew each day.
    if context.time >= context.memory.get("expander_due", 0):
        year = _recent(context, 365)
        fitted = year.cycle.with_expander(plant.expander_efficiency)
        saved = year.power_of(year.cycle) - year.power_of(fitted)
        saved = saved[np.isfinite(saved)]
        if len(saved) < _DAYS_FOR_PAYBACK:
            return None
        context.memory["expander_due"] = context.time + _DAYS_FOR_PAYBACK * DAY
        context.memory["expander_saving"] = [float(saved.mean()), len(saved)]
    power, days = context.memory["expander_saving"]
    years = payback(plant.expander_cost, power, plant.yearly_running, prices.electricity)
    if years > _LONGEST_PAYBACK:
        return None
    caveat = " It saves far more in summer than in winter." if days < _MOST_OF_A_YEAR else ""
    return Recommendation(
        "retrofit",
        f"An expander in place of the valve would have saved {q.POWER.show(power)} over the last "
        f"{days} days of running, and would repay {plant.expander_cost:,.0f} {prices.currency} in "
        f"{years:.1f} years.{caveat}",
        details={
            "power_saved_kw": round(q.POWER.from_si(power), 1),
            "payback_years": round(years, 2),
        },
    )
