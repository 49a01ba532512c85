"""What lost heat transfer costs, and running that invites scale."""

from twin.kinds.common.advice import (
    SECONDS_A_DAY,
    a_day_of,
    cleaning_date,
    in_money,
    recent,
    setting,
)
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext
from twin.spec.outcome import Followed, Gain

_DAYS = 7  # of running that advice is averaged over
# Past a limit by this much before advice is given; it lasts until the plant is back inside.
_HOTTER, _SALTIER = 1.0, 0.002


def _lately(context: AdviceContext, name: str) -> float:
    return recent(context.days.rows(slice(-_DAYS, None)), name, _DAYS)


def cleaning_advice(context: AdviceContext, gain: float) -> Recommendation | None:
    """``gain`` is the share by which clean surfaces would raise the distillate."""
    lost = gain * _lately(context, "distillate_flow")
    if not lost > 0:
        return None
    volume, scaled = lost * SECONDS_A_DAY, "scaling" in context.causes
    prices, cost = context.model.asset.prices, context.model.parameters.cleaning_cost
    daily = a_day_of(lost, prices.water)
    ending, details = in_money(daily, prices, "A cleaning", cost)
    return Recommendation(
        "clean",
        f"Clean {'the effects with acid' if scaled else 'the first effect'}: lost heat transfer "
        f"costs {context.display.stored(volume, 'm3')} of distillate a day "
        f"({q.percent(gain / (1 + gain))}){ending}",
        due=cleaning_date(
            context, "effect_conductance" if scaled else "heater_conductance", daily, cost
        ),
        details={"water_lost_m3_per_day": round(volume, 1), **details},
    )


def scale_risk_advice(context: AdviceContext) -> Recommendation | None:
    plant, show = context.model.parameters, context.display.show
    margin = 0 if context.memory.get("scale_risk") else 1
    sentences, details, basis = [], {}, {}
    salinity = _lately(context, "brine_salinity")
    if salinity > plant.max_brine_salinity + margin * _SALTIER:
        recovery = 1 - plant.feed_salinity / plant.max_brine_salinity
        feed = _lately(context, "feed_flow") * _lately(context, "recovery") / recovery
        basis = setting("brine_salinity", salinity, plant.max_brine_salinity)
        details["feed_flow_m3_per_h"] = round(q.FLOW.from_si(feed), 2)
        sentences.append(
            f"Raise the feed to {show(q.FLOW, feed)}: the brine leaves at "
            f"{q.SALINITY.show(salinity)}, and scales above "
            f"{q.SALINITY.show(plant.max_brine_salinity)}."
        )
    top = _lately(context, "first_effect_temperature")
    if top > plant.max_brine_temperature + margin * _HOTTER:
        basis = setting("first_effect_temperature", top, plant.max_brine_temperature)
        details["top_brine_temperature_c"] = round(q.TEMPERATURE.from_si(top), 1)
        sentences.append(
            f"Give the first effect less heat: its brine is at {show(q.TEMPERATURE, top)}, and "
            f"scales above {show(q.TEMPERATURE, plant.max_brine_temperature)}."
        )
    # A week's mean lags a change that has been made.
    if basis and recent(context.days, basis["signal"], 1) < (basis["from"] + basis["to"]) / 2:
        sentences = []
    advised = context.memory["scale_risk"] = (
        bool(sentences) and "sensor_fault" not in context.causes
    )
    advice = Recommendation("adjust", " ".join(sentences), details=details, basis=basis, lasts=0)
    return advice if advised else None


def scale_risk_gain(context: AdviceContext, followed: Followed) -> Gain:
    """It promises no money, only a brine that is back at its limit."""
    basis = followed.advice.basis
    output = context.model.asset.kind.series[basis["signal"]]
    now = recent(followed.after(context.days), output.name)
    note = f"The {output.label} is now {context.display.show(output.quantity, now)}."
    return Gain(basis["from"] - basis["to"], basis["from"] - now, note=note)
