"""When to wash the compressor."""

import math

from twin.asset import Prices
from twin.kinds.common.advice import a_day_of, cleaning_date, in_money, recent, removable
from twin.kinds.gas_turbine.parameters import GasTurbine
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext


def wash(context: AdviceContext, parameters: GasTurbine, prices: Prices) -> Recommendation:
    lost = max(recent(context.days, "compressor_loss"), 0.0)
    lost *= removable(context, "compressor_efficiency")
    efficiency = context.drift.get("compressor_efficiency")
    if efficiency is None or math.isnan(lost + efficiency.change):
        return Recommendation("clean", "Wash the compressor.")
    daily = a_day_of(lost, _price_of_loss(context, parameters, prices))
    ending, details = in_money(daily, prices, "A wash", parameters.wash_cost)
    summary = (
        "Wash the compressor: its efficiency has changed by "
        f"{q.percent(efficiency.change, 1, signed=True)}, which "
        f"takes {q.POWER.show(lost)} from the output{ending}"
    )
    flow = context.drift.get("compressor_flow_capacity")
    if flow and flow.change < -flow.band:
        summary += (
            f" It also draws {q.percent(-flow.change, 1)} less air, which lowers the full load."
        )
    return Recommendation(
        "clean",
        summary,
        due=cleaning_date(context, "compressor_efficiency", daily, parameters.wash_cost),
        details={"lost_power_kw": round(q.POWER.from_si(lost), 2), **details},
    )


def _price_of_loss(context: AdviceContext, parameters: GasTurbine, prices: Prices) -> float | None:
    """Of a joule that the compressor wastes: electricity if it has a price, or else fuel."""
    price = prices.electricity
    if prices.fuel is None:
        return price
    if price is None:
        price = prices.fuel / recent(context.days, "electrical_efficiency")
    # Without a recuperator, the wasted work preheats the air and saves as much fuel.
    return price - prices.fuel if parameters.cycle == "simple" else price
