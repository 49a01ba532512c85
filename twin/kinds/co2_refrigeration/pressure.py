"""The next step towards the best discharge pressure, and what a step gave."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from twin.frame import DAY, Floats
from twin.kinds.co2_refrigeration.coolers import Coolers, mean_day, running_on, weather_of
from twin.kinds.co2_refrigeration.running import Running
from twin.kinds.co2_refrigeration.worth import water_in_watts, water_made
from twin.kinds.common.advice import SECONDS_A_DAY, SETTING_LASTS, price_a_day
from twin.physics.co2_refrigeration.choices import lowest_pressure
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext
from twin.spec.outcome import SETTLED_DAYS, Followed, Gain

LONGEST_STEP, _LEAST_STEP, _BAR = 4e5, 2e5, 1e5
_GAUGE = 0.3e5  # Pa: a reading this near a whole bar is that setting
_WORTH_GIVING, _WORTH_KEEPING = 0.02, 0.005  # shares of the power, for one step
_LASTING = 4 * DAY
_WEATHER = np.array([0.0, -1.22, 1.22])  # deviations: three equal parts with the whole's variance
_WIDEST_WEATHER = 4.0  # K, as a deviation
_LOST_DUTY = 2.5  # times today's power: what it counts as when a cooler cannot keep up
_REPEATABILITY = 0.005  # of the power, from one day's readings to another's
_LESSON_WEATHER = 3.0  # K: a step that lost is not tried again until the weather is this different


@dataclass(frozen=True)
class _Step:
    target: float
    """Gauge, in Pa."""
    share: float
    power: float
    water: float
    worth: float
    """The power saved and the water gained together, in watts of electricity."""


def pressure_advice(context: AdviceContext) -> Recommendation | None:
    if not len(context.days) or "sensor_fault" in context.causes:
        return None
    if back := _step_back(context):
        return back
    if not context.served:
        return _weigh_pressures(context)
    # Settling a distiller at every pressure is slow, so that is not done daily at one setting.
    last = context.memory
    pressure = float(np.nan_to_num(context.days.column("discharge_pressure")[-1]))
    moved = abs(pressure - last.get("weighed_at", 0)) >= _BAR
    if moved or context.time >= last.get("weighed_until", 0):
        given = _weigh_pressures(context)
        last["weighed"] = given and asdict(given)
        last["weighed_at"], last["weighed_until"] = pressure, context.time + 3 * DAY
    return Recommendation(**last["weighed"]) if last["weighed"] else None


def _weigh_pressures(context: AdviceContext) -> Recommendation | None:
    coolers = Coolers.recent(context)
    step, power = _best_step(coolers)
    if not _is_due(context, step.worth / power if step else 0.0) or step is None:
        return None
    return _recommend(coolers, step, "")


def _best_step(coolers: Coolers) -> tuple[_Step | None, float]:
    """The step that gains most, of those that gain with every plausible cooler; and today's power.

    A setting must suit the hot hours too, so each is tried in the range of the baseline's weather.
    """
    context, now, plausible = coolers.context, coolers.now, coolers.plausible
    pressures = _settings(coolers)
    today = float(now.net_power(now.cycle, now.duty / now.cycle.cooling)[0])
    if len(pressures) < 2 or not plausible.any():
        return None, today
    warmer = _swing(context)
    tried = now.at_pressure(pressures + coolers.control[0] * warmer)
    cycle = coolers.settle(tried, now.duty, warmer)
    flow = now.duty / cycle.cooling
    power = np.fmin(now.net_power(cycle, flow), _LOST_DUTY * today)[plausible].mean(axis=1)
    saved = power[:, :1] - power

    usual_flow = np.median(np.nan_to_num(flow[plausible, 0]), axis=0)
    water = water_made(context, now.at_pressure(pressures), usual_flow)
    worth = saved + water_in_watts(context, water - water[0])
    # Raising a pressure that is too low is always allowed, and lowering must leave liquid.
    lowest = lowest_pressure(cycle.conditions)[plausible, 0].max(axis=0)
    sure = (worth.min(axis=0) > 0) & ((pressures >= lowest) | (pressures > pressures[0]))
    if not sure.any():
        return None, today
    likely = np.median(worth, axis=0)
    best = int(np.argmax(np.where(sure, likely, 0)))
    saving, gained = float(np.median(saved[:, best])), float(water[best] - water[0])
    share = saving / float(np.median(power[:, 0]))
    target = float(pressures[best]) - q.ATMOSPHERE
    return _Step(target, share, saving, gained, float(likely[best])), today


def _swing(context: AdviceContext) -> Floats:
    """The usual, the cool and the hot hours, in K from the day's median."""
    spread = min(context.calibration.get("weather_spread", 0.0), _WIDEST_WEATHER)
    return np.asarray(spread * _WEATHER[:, None])


def _settings(coolers: Coolers) -> Floats:
    """Absolute: the present pressure, and then the whole bars that are one step from it."""
    plant, present = coolers.now.parameters, coolers.now.signals["discharge_pressure"]
    settings = np.arange(0, plant.max_discharge_pressure + 1, _BAR)
    apart = np.abs(settings - present)
    near = (apart >= _LEAST_STEP - _GAUGE) & (apart <= LONGEST_STEP + _GAUGE)
    near &= settings >= plant.min_discharge_pressure
    if lesson := _lesson(coolers.context):
        way = np.sign(lesson["to"] - lesson["from"])
        near &= way * settings <= np.maximum(way * lesson["from"] + _BAR, way * present)
    return np.append(present, settings[near]) + q.ATMOSPHERE


def _is_due(context: AdviceContext, share: float) -> bool:
    """Advice comes once a saving has lasted some days, and is active until most of it is gone."""
    since = context.memory.get("saving_since")
    active = since is not None and context.time - since >= _LASTING
    if not share > (_WORTH_KEEPING if active else _WORTH_GIVING):
        context.memory.pop("saving_since", None)
        return False
    context.memory.setdefault("saving_since", context.time)
    return active


def _recommend(coolers: Coolers, step: _Step, opening: str) -> Recommendation:
    prices, display = coolers.context.model.asset.prices, coolers.context.display
    show = display.of(q.PRESSURE).show
    now = float(coolers.now.signals["discharge_pressure"][0])
    details: dict[str, Any] = {
        "discharge_pressure_bar": round(q.PRESSURE.from_si(step.target), 1),
        "power_saved_percent": round(100 * step.share, 1),
    }
    summary = (
        f"{opening}{'Raise' if step.target > now else 'Lower'} the discharge pressure from "
        f"{show(now)} to {show(step.target)}: the same cooling then takes "
        f"{q.percent(abs(step.share), 1)} {'less' if step.share > 0 else 'more'} power"
    )
    if np.isfinite(coolers.now.flow[0]):
        details["power_saved_kw"] = round(q.POWER.from_si(step.power), 1)
        summary += f" ({q.POWER.show(abs(step.power))})"
        if daily := round(step.water * SECONDS_A_DAY, 1):
            details["water_gained_m3_per_day"] = daily
            volume = display.stored(abs(daily), "m3")
            summary += f" and makes {volume} {'less' if daily < 0 else 'more'} water a day"
        if prices.electricity:
            money = round(step.worth * prices.electricity * SECONDS_A_DAY, 2)
            details["saving_per_day"] = money
            summary += f", which saves {money:,.0f} {prices.currency} a day"
    summary += ". Go no further until the twin has measured this step."
    slope, scatter = coolers.control
    basis = asdict(step) | {"from": now, "slope": slope, "scatter": scatter}
    basis |= {"weather": float(weather_of(coolers.days)[-1]), "day": int(coolers.days.times[-1])}
    return Recommendation("adjust", summary, details=details, basis=basis, lasts=SETTING_LASTS)


def step_taken_at(context: AdviceContext, advice: Recommendation) -> int | None:
    """The first day on which the pressure had gone half the way, and not for the weather."""
    basis = advice.basis
    days, step = context.days.between(basis["day"] + 1, None), basis["target"] - basis["from"]
    moved = days.column("discharge_pressure") - basis["from"]
    by_hand = moved - basis["slope"] * (weather_of(days) - basis["weather"])
    taken = np.sign(step) * by_hand > max(abs(step) / 2, 5 * basis["scatter"])
    return int(days.times[taken][0]) if taken.any() else None


def step_gain(context: AdviceContext, followed: Followed) -> Gain:
    """The days after the step against the days before it, at the earlier weather and duty.

    Each side is its own readings. The coolers only carry them to the same conditions.
    """
    basis, after = followed.advice.basis, followed.after(context.days)
    before = context.days.between(None, basis["day"] + 1).rows(slice(-SETTLED_DAYS, None))
    coolers = Coolers(
        context, context.days.between(before.times[0], after.times[-1] + 1), len(after)
    )
    old, new, plausible = running_on(context, mean_day(before)), coolers.now, coolers.plausible
    if not plausible.any():
        return Gain(note="The readings after it fit no gas cooler.")
    colder = weather_of(mean_day(before)) - weather_of(mean_day(after))
    colder = colder * context.model.asset.has("ambient_temperature")
    pressure = new.conditions.discharge_pressure + basis["slope"] * colder
    swing = _swing(context)
    pressures = np.append(old.conditions.discharge_pressure, pressure) + basis["slope"] * swing
    cycle = coolers.settle(old.at_pressure(pressures), old.duty, colder + swing)
    flow, then = old.duty / cycle.cooling, old.net_power(old.cycle, old.duty / old.cycle.cooling)
    power = np.fmin(old.net_power(cycle, flow), _LOST_DUTY * then)[plausible]
    # The usual weather's power is known as it was read: before the step, and by the fit after.
    power[:, 0, 0] = then
    power[:, :, 1] *= _compression(old, new)
    saved = (power[..., 0] - power[..., 1]).mean(axis=1)

    usual_flow = np.median(np.nan_to_num(flow[plausible, 0]), axis=0)
    water = np.diff(water_made(context, old.at_pressure(pressures[0]), usual_flow))
    saving, share = float(np.median(saved)), float(np.median(saved) / then[0])
    worth = saving + float(np.nan_to_num(water_in_watts(context, water))[0])
    error = float(np.ptp(saved)) / 2 + _REPEATABILITY * float(then[0])
    reached = float(pressure[0]) - q.ATMOSPHERE
    # After a move of many bars the best pressure may lie between the two, so the coolers decide.
    if worth < -error and abs(reached - basis["from"]) <= LONGEST_STEP + _BAR:
        step = _Step(basis["from"], -share / (1 - share), -saving, -float(water[0]), -worth)
        lesson = {"from": basis["from"], "to": reached, "weather": basis["weather"]}
        context.memory["lesson"] = lesson | {"back": asdict(step)}
    context.memory.pop("weighed_until", None)
    price = context.model.asset.prices.electricity
    return Gain(
        basis["worth"],
        worth,
        error,
        price_a_day(price) if np.isfinite(old.flow[0]) else None,
        f"At {context.display.show(q.PRESSURE, reached)} the same cooling takes "
        f"{q.percent(abs(share), 1)} {'less' if share > 0 else 'more'} power.",
    )


def _compression(old: Running, new: Running) -> float:
    """The work that the compressors took after a step, over what was expected of them there."""
    expected = old.in_conditions(new.conditions)
    return float(np.nan_to_num(new.cycle.compressor_work / expected.compressor_work, nan=1.0)[0])


def _lesson(context: AdviceContext) -> dict[str, Any] | None:
    """The last step that lost money, while the weather is as it was then."""
    lesson: dict[str, Any] | None = context.memory.get("lesson")
    if lesson and abs(weather_of(context.days)[-1] - lesson["weather"]) <= _LESSON_WEATHER:
        return lesson
    return None


def _step_back(context: AdviceContext) -> Recommendation | None:
    lesson = _lesson(context)
    if lesson is None:
        return None
    gone = context.days.column("discharge_pressure")[-1] - lesson["from"]
    if not gone / (lesson["to"] - lesson["from"]) > 0.5 or abs(gone) > LONGEST_STEP + _BAR:
        return None
    back = _Step(**lesson["back"])
    return _recommend(Coolers.recent(context), back, "The last step lost money. ")
