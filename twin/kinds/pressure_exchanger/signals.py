"""What is measured round a pressure exchanger, and what is computed from it.

Brine runs from the high-pressure (HP) inlet to the low-pressure (LP) outlet, and feed from the LP
inlet to the HP outlet.
"""

from dataclasses import replace

from twin.kinds.common.hydraulics import flow, power, pressure, pressure_drop
from twin.spec import quantities as q
from twin.spec.kind import Output, Signal, Tolerance

PERCENT = replace(q.FRACTION, decimals=2)


def _conductivity(name: str, description: str, *, expected: bool = False) -> Signal:
    return Signal(
        name,
        q.CONDUCTIVITY,
        f"{description}, at 25 °C",
        accuracy=Tolerance(relative=0.01),
        plausible=(q.CONDUCTIVITY.to_si(3.0), q.CONDUCTIVITY.to_si(175_000.0)),
        expected=expected,
        assumed_accuracy=Tolerance(relative=0.05),
    )


SIGNALS = (
    flow("hp_inlet_flow", "Of the brine, from the membranes"),
    flow("hp_outlet_flow", "Of the pressurised feed, through the booster", expected=True),
    flow("lp_inlet_flow", "Of the raw feed"),
    flow("lp_outlet_flow", "Of the brine, to the outfall"),
    pressure("hp_inlet_pressure", "Of the brine, from the membranes"),
    pressure("hp_outlet_pressure", "Of the pressurised feed, ahead of the booster", expected=True),
    pressure("lp_inlet_pressure", "Of the raw feed"),
    pressure("lp_outlet_pressure", "Of the brine, ahead of the back-pressure valve", expected=True),
    pressure_drop("hp_differential_pressure", "HP inlet less HP outlet, from one transmitter"),
    pressure_drop("lp_differential_pressure", "LP inlet less LP outlet, from one transmitter"),
    _conductivity("lp_inlet_conductivity", "Of the raw feed"),
    _conductivity("hp_outlet_conductivity", "Of the pressurised feed", expected=True),
    _conductivity("hp_inlet_conductivity", "Of the brine, from the membranes"),
    _conductivity(
        "membrane_feed_conductivity",
        "Where the pump's flow has joined the HP outlet's",
        expected=True,
    ),
    power("booster_power", "The electric power that the booster pump draws"),
)

OUTPUTS = (
    Output("efficiency", PERCENT, "Pressure times flow of both outlets, over that of both inlets"),
    Output("expected_efficiency", PERCENT, "The efficiency of a healthy exchanger at these flows"),
    Output("recovered_power", q.POWER, "The hydraulic power given to the feed"),
    Output("salinity_increase", PERCENT, "How much saltier the membranes' feed is than raw water"),
    Output("actual_mixing", PERCENT, "The mixing with what today's flow and overflush add"),
    Output("leakage_flow", q.FLOW, "From the high-pressure side to the low-pressure side"),
    Output("hp_drop", q.PRESSURE_DIFFERENCE, "From the HP inlet to the HP outlet"),
    Output("lp_drop", q.PRESSURE_DIFFERENCE, "From the LP inlet to the LP outlet"),
    Output("booster_rise", q.PRESSURE_DIFFERENCE, "From the HP outlet to the membranes' feed"),
    Output("brine_flow", q.FLOW, "Into the HP inlet, whether measured here or not"),
)
