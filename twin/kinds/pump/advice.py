"""When a pump's overhaul pays, and whether it suits its suction and its duty."""

from typing import Any, cast

import numpy as np

from twin.kinds.common.advice import a_day_of, cheapest_date, in_money, is_advised, recent
from twin.kinds.pump.machines import stated_curve
from twin.kinds.pump.parameters import Pump
from twin.kinds.pump.signals import HEAD
from twin.physics.pump import PREFERRED_SHARES
from twin.spec import quantities as q
from twin.spec.advice import Drift, Recommendation
from twin.spec.model import AdviceContext
from twin.spec.outcome import Followed, Gain

LEAST_MARGIN = 1.3
"""Of the NPSH available over that required, at which the head has already fallen by 3 %."""
_LASTING_DAYS = (
    14  # of running outside the preferred shares, before another pump is worth a thought
)
_MARGIN_BAND, _SHARE_BAND = 0.2, 0.06


def advise(context: AdviceContext) -> list[Recommendation]:
    found = _overhaul(context), _suction(context), _mismatch(context)
    return [advice for advice in found if advice]


def lacks_suction(context: AdviceContext) -> bool:
    return recent(context.days, "suction_margin", 1) < LEAST_MARGIN


def _overhaul(context: AdviceContext) -> Recommendation | None:
    fallen = {n: d for n, d in sorted(context.drift.items()) if not d.held and -d.change > d.band}
    if "pump_wear" not in context.causes or not fallen:
        return None
    cost, prices = cast(Pump, context.model.parameters).overhaul_cost, context.model.asset.prices
    falls = (
        f"{name.replace('_', ' ')} is down {q.FRACTION.show(-drift.change)}"
        for name, drift in fallen.items()
    )
    summary = f"The pump's {' and its '.join(falls)}."
    power = _extra_power(context, fallen)
    details: dict[str, Any] = {}
    daily = a_day_of(power, prices.electricity)
    if power > 0:
        ending, details = in_money(daily, prices, "An overhaul", cost)
        summary += f" That uses {q.POWER.show(power)} more{ending}"
        details["extra_power_kw"] = round(q.POWER.from_si(power), 2)
    if cost is not None:
        details["one_off_cost"] = cost
    summary += f" {_suspect(context, fallen)}".rstrip() + " Plan an overhaul."
    due = cheapest_date(context, next(iter(fallen)), daily, cost)
    return Recommendation("overhaul", summary, due=due, details=details)


def _suspect(context: AdviceContext, fallen: dict[str, Drift]) -> str:
    """The part to look at first, where the indicators tell the faults apart."""
    if "volumetric_efficiency" in fallen:
        return "Less flow at the same speed points to the valves, the port plate or the pistons."
    head, efficiency = context.drift.get("head"), context.drift.get("efficiency")
    if head is None or efficiency is None or head.held or efficiency.held:
        return ""
    if "head" in fallen and efficiency.change < head.change:
        return "Less head for more power points to the wear rings."
    if "head" in fallen:
        return "Less head for less power points to an eroded impeller."
    if head.change - head.band > efficiency.change / 2:
        return "More power alone points to the bearings or rubbing; check the power meter."
    return ""


def _extra_power(context: AdviceContext, fallen: dict[str, Drift]) -> float:
    """Over what the healthy pump would draw. With no power meter, only slip can be priced."""
    healthy = recent(context.days, "expected_power")
    if efficiency := context.drift.get("efficiency"):
        throttled = context.model.parameters.drive == "fixed_speed" and "head" in context.drift
        head = 1 + context.drift["head"].change if throttled else 1.0
        return np.nan if efficiency.held else healthy * (head / (1 + efficiency.change) - 1)
    slip = fallen.get("volumetric_efficiency")
    return healthy * (1 / (1 + slip.change) - 1) if slip else np.nan


def _suction(context: AdviceContext) -> Recommendation | None:
    margin, available = (recent(context.days, n, 1) for n in ("suction_margin", "npsh_available"))
    if not is_advised(context, "suction", 1 + (LEAST_MARGIN - margin) / _MARGIN_BAND):
        return None
    wanted = available * (LEAST_MARGIN + _MARGIN_BAND) / margin
    raised = round((wanted - available) / 10, 2)  # bar
    show, by = context.display.show, context.display.stored(raised, "bar", 2)
    return Recommendation(
        "adjust",
        f"The pump has {show(HEAD, available)} of suction head, {margin:.2f} times what it "
        f"requires, and may cavitate. Raise its suction pressure by {by}: "
        "check the cartridge filter, the supply pump and the suction valve.",
        due=context.time,
        details={"raise_suction_bar": raised},
        basis={"signal": "suction_margin", "from": margin, "to": LEAST_MARGIN + _MARGIN_BAND},
    )


def suction_gain(context: AdviceContext, followed: Followed) -> Gain:
    before = followed.advice.basis["from"]
    after = recent(followed.after(context.days), "suction_margin")
    note = f"The suction margin went from {before:.2f} to {after:.2f}."
    return Gain(note=note, kept=after > LEAST_MARGIN if np.isfinite(after) else None)


def _mismatch(context: AdviceContext) -> Recommendation | None:
    """Priced against a pump of the same best efficiency whose best flow is today's."""
    curve, prices = stated_curve(context.model.parameters), context.model.asset.prices
    share = recent(context.days, "best_flow_share", _LASTING_DAYS)
    least, most = PREFERRED_SHARES
    outside = max(least - share, share - most)
    if curve is None or not is_advised(context, "mismatch", 1 + outside / _SHARE_BAND):
        return None
    drawn = recent(context.days, "expected_power", _LASTING_DAYS)
    power = drawn * (1 - float(curve.relative_efficiency(share)))
    ending, details = in_money(a_day_of(power, prices.electricity), prices)
    flow, rise = (
        recent(context.days, n, _LASTING_DAYS) for n in ("delivered_flow", "pressure_rise")
    )
    show = context.display.show
    return Recommendation(
        "retrofit",
        f"The pump runs at {q.FRACTION.show(share)} of its best flow, outside the preferred "
        f"{100 * least:.0f} to {100 * most:.0f} %, which shortens the life of its "
        f"bearings and seals. One made for {show(q.FLOW, flow)} and {show(q.PRESSURE, rise)} "
        f"would draw {q.POWER.show(power)} less{ending}",
        details=details
        | {
            "flow_m3_h": round(q.FLOW.from_si(flow), 1),
            "pressure_rise_bar": round(q.PRESSURE.from_si(rise), 1),
        },
    )
