"""What wear costs, and the speed at which the same gas would give more."""

from typing import cast

import numpy as np

from twin.kinds.common.advice import (
    SETTING_LASTS,
    a_day_of,
    difference,
    either_side,
    in_money,
    is_advised,
    price_a_day,
    recent,
    setting,
)
from twin.kinds.partial_admission_turbine.indicators import CAUSES
from twin.kinds.partial_admission_turbine.parameters import Turbine
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext
from twin.spec.outcome import Followed, Gain

_WORTH_A_CHANGE = 0.1  # of the power: the loss models overrate the gain from speed
_USUAL_DAYS = 14
_CHANGED = 0.08


def repair(context: AdviceContext) -> Recommendation | None:
    """The remedies of the active faults that need an inspection, with what they cost."""
    asset = context.model.asset
    remedies = [c.remedy for c in CAUSES if c.action == "inspect" and c.name in context.causes]
    lost = recent(context.days, "lost_power")
    if not (remedies and lost > 0) or "sensor_fault" in context.causes:
        return None
    daily, cost = a_day_of(lost, asset.prices.electricity), context.model.parameters.overhaul_cost
    ending, details = in_money(daily, asset.prices, "An overhaul", cost)
    return Recommendation(
        "inspect",
        f"{' '.join(remedies)} It makes {q.POWER.show(lost)} less from the same gas{ending}",
        details={"lost_power_kw": round(q.POWER.from_si(lost), 2), **details},
    )


def change_speed(context: AdviceContext) -> Recommendation | None:
    asset = context.model.asset
    turbine = cast(Turbine, asset.parameters)
    if turbine.max_speed is None:
        return None
    speed, ratio = (recent(context.days, name, _USUAL_DAYS) for name in ("speed", "speed_ratio"))
    admission = turbine.admission
    if asset.has("admission"):
        admission = recent(context.days, "admission", _USUAL_DAYS)
    stage = turbine.stage
    best = min(stage.best_speed_ratio(admission) / ratio * speed, turbine.max_speed)
    after = ratio * best / speed
    gain = float(stage.efficiency(after, admission) / stage.efficiency(ratio, admission)) - 1
    # The usual speed lags a change, and says nothing of the new one until it has caught up.
    changed = abs(recent(context.days, "speed") - speed) > _CHANGED * speed
    if not is_advised(context, "change_speed", gain / _WORTH_A_CHANGE) or changed:
        return None
    power = gain * recent(context.days, "gas_power", _USUAL_DAYS)
    ending, details = in_money(a_day_of(power, asset.prices.electricity), asset.prices)
    summary = (
        f"Run it at {q.SPEED.show(best)}, not {q.SPEED.show(speed)}: the speed ratio goes from "
        f"{ratio:.2f} to {after:.2f}, and the same gas gives up to {q.percent(gain)} more "
        f"power{ending}"
    )
    details |= {"speed_rpm": round(q.SPEED.from_si(best)), "gain_percent": round(100 * gain, 1)}
    basis = setting("speed", speed, best, share=gain, power=power)
    return Recommendation("adjust", summary, details=details, basis=basis, lasts=SETTING_LASTS)


def speed_gain(context: AdviceContext, followed: Followed) -> Gain:
    """The efficiency is the work from the same gas, so its change is at like conditions."""
    basis = followed.advice.basis
    before, after = (days.column("efficiency") for days in either_side(context, followed))
    share, error = np.array(difference(before, after)) / np.nanmean(before)
    power = basis["power"] / basis["share"]
    note = f"The same gas gives {q.percent(share, signed=True)} of power." * bool(
        np.isfinite(share)
    )
    price = price_a_day(context.model.asset.prices.electricity)
    return Gain(basis["power"], float(share * power), float(error * power), price, note)
