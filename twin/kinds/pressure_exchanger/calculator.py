"""An exchanger in its loop. The defaults are a large seawater array's."""

from typing import Annotated

from pydantic import Field

from twin.errors import InputError
from twin.kinds.pressure_exchanger.signals import PERCENT
from twin.physics import pressure_exchanger as physics
from twin.spec import parameters as p
from twin.spec import quantities as q
from twin.spec.kind import Calculator, Output

_Efficiency = Annotated[p.Fraction, Field(ge=0.1)]


class Duty(p.Parameters):
    permeate_flow: p.Flow = 100 / 3600
    """Of the train."""
    recovery: Annotated[p.Fraction, Field(ge=0.05, le=0.9)] = 0.42
    """Of the membranes."""
    feed_pressure: p.Pressure = 58.09e5
    """At the membranes."""
    membrane_drop: p.PressureDifference = 1e5
    """From the membranes' feed to the HP inlet."""
    hp_drop: p.PressureDifference = 1.02e5
    """From the HP inlet to the HP outlet."""
    lp_drop: p.PressureDifference = 1.04e5
    """From the LP inlet to the LP outlet."""
    lp_outlet_pressure: Annotated[p.Pressure, Field(ge=0)] = 1e5
    """The back-pressure."""
    mixing: Annotated[p.Fraction, Field(le=0.5)] = 0.0502
    """The share of brine in the pressurised feed."""
    leakage: Annotated[p.Fraction, Field(le=0.5)] = 0.0091
    """As a share of the brine flow."""
    overflush: p.Fraction = 0.0
    """By how much the LP inlet's flow exceeds the HP outlet's."""
    pump_efficiency: _Efficiency = 0.82
    """Of the high-pressure pump with its motor."""
    booster_efficiency: _Efficiency = 0.75
    """Of the booster with its motor."""


def compute(duty: Duty) -> dict[str, float]:
    brine = duty.permeate_flow * (1 - duty.recovery) / duty.recovery
    flow = physics.flows(brine, duty.leakage, duty.overflush)
    hp_inlet, supply = (
        duty.feed_pressure - duty.membrane_drop,
        duty.lp_outlet_pressure + duty.lp_drop,
    )
    pressure = physics.Ports(hp_inlet, hp_inlet - duty.hp_drop, supply, duty.lp_outlet_pressure)
    if pressure.hp_outlet <= supply:
        raise InputError(
            "feed_pressure must exceed lp_outlet_pressure and the three drops together"
        )
    pumped, rise = duty.permeate_flow + duty.leakage * brine, duty.feed_pressure - supply
    pump = pumped * rise / duty.pump_efficiency
    booster = flow.hp_outlet * (duty.membrane_drop + duty.hp_drop) / duty.booster_efficiency
    results = {
        "efficiency": physics.efficiency(pressure, flow),
        "salinity_increase": physics.salinity_ratio(duty.recovery, duty.mixing, duty.leakage) - 1,
        "specific_energy": (pump + booster) / duty.permeate_flow,
        "energy_without_recovery": rise / duty.recovery / duty.pump_efficiency,
        "pump_flow": pumped,
        "pump_power": pump,
        "booster_power": booster,
        "hp_outlet_flow": flow.hp_outlet,
        "lp_inlet_flow": flow.lp_inlet,
    }
    return {name: float(value) for name, value in results.items()}


CALCULATOR = Calculator(
    "pressure_exchanger",
    "A pressure exchanger's efficiency, the saltier feed, and the power of pump and booster",
    Duty,
    (
        Output("efficiency", PERCENT, "Pressure times flow, out over in"),
        Output("salinity_increase", PERCENT, "Of the membranes' feed over the raw water"),
        Output("specific_energy", q.ENERGY_PER_VOLUME, "Of the pump and the booster"),
        Output("energy_without_recovery", q.ENERGY_PER_VOLUME, "With the brine throttled"),
        Output("pump_flow", q.FLOW, "The permeate and the leakage"),
        Output("pump_power", q.POWER, "Electric"),
        Output("booster_power", q.POWER, "Electric"),
        Output("hp_outlet_flow", q.FLOW, "Through the booster"),
        Output("lp_inlet_flow", q.FLOW, "Of raw feed"),
    ),
    compute,
)
