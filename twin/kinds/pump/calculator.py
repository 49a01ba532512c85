"""A centrifugal pump away from its rated point. The defaults are a seawater train's."""

from typing import Annotated

import numpy as np
from pydantic import Field

from twin.errors import InputError
from twin.kinds.pump.parameters import Efficiency, Rise
from twin.kinds.pump.signals import HEAD
from twin.physics import pump as physics
from twin.properties.water import SEAWATER
from twin.spec import parameters as p
from twin.spec import quantities as q
from twin.spec.kind import Calculator, Chart, Output

_SALINITY = 0.035
_RISE = Output("pressure_rise", q.PRESSURE_DIFFERENCE, "At that flow and speed")


class Duty(p.Parameters):
    flow: p.Flow = 190 / 3600
    """Through the pump."""
    speed: Annotated[float, Field(ge=0.2, le=1.5), p.InUnits(q.FRACTION)] = 1.0
    """As a share of the rated speed."""
    rated_flow: p.Flow = 200 / 3600
    """At the point of best efficiency."""
    rated_pressure_rise: Rise = 55e5
    """At that point."""
    rated_efficiency: Efficiency = 0.85
    """Of the pump alone, at that point."""
    motor_efficiency: Efficiency = 0.96
    """Of the motor."""
    drive_efficiency: Efficiency = 0.97
    """Of the variable-speed drive."""
    suction_pressure: Annotated[p.Pressure, Field(gt=-q.ATMOSPHERE)] = 2e5
    """At the inlet."""
    temperature: Annotated[p.Temperature, Field(ge=273.15, le=368.15)] = 298.15
    """Of the seawater."""
    npsh_required: Annotated[float, Field(gt=0), p.InUnits(HEAD)] = 12.0
    """At the rated speed."""


def compute(duty: Duty) -> dict[str, float]:
    curve = physics.Curve.through(duty.rated_flow, duty.rated_pressure_rise)
    rise, share = curve.rise(duty.flow, duty.speed), curve.best_flow_share(duty.flow, duty.speed)
    best = physics.efficiency_at(duty.speed, duty.rated_efficiency)
    if rise <= 0 or best <= 0:
        raise InputError("the pump cannot pass that flow at that speed: lower flow or raise speed")
    efficiency = best * curve.relative_efficiency(share)
    overall = efficiency * duty.motor_efficiency * duty.drive_efficiency
    density = SEAWATER.density(_SALINITY, duty.temperature)
    available = physics.npsh_available(duty.suction_pressure, duty.temperature, density)
    results = {
        "pressure_rise": rise,
        "head": rise / (density * physics.GRAVITY),
        "efficiency": efficiency,
        "power": physics.power(duty.flow, rise, overall),
        "specific_energy": rise / overall,
        "best_flow_share": share,
        "npsh_available": available,
        "suction_margin": available / physics.npsh_required(duty.npsh_required, duty.speed),
    }
    return {name: float(value) for name, value in results.items()}


def charts(duty: Duty) -> tuple[Chart, ...]:
    curve = physics.Curve.through(duty.rated_flow, duty.rated_pressure_rise)
    flows = {s: s * duty.rated_flow * np.linspace(0, 1.5, 31) for s in sorted({0.8, 1, duty.speed})}
    curves = {f"{100 * s:g} % speed": (f, np.asarray(curve.rise(f, s))) for s, f in flows.items()}
    return (Chart("curves", Output("flow", q.FLOW, "Through the pump"), _RISE, curves),)


CALCULATOR = Calculator(
    "pump",
    "A centrifugal pump's pressure, efficiency, power and suction margin at any flow and speed",
    Duty,
    (
        _RISE,
        Output("head", HEAD, "The same, as a height of seawater"),
        Output("efficiency", q.FRACTION, "Of the pump alone"),
        Output("power", q.POWER, "Electric"),
        Output("specific_energy", q.ENERGY_PER_VOLUME, "For each m3 that is pumped"),
        Output("best_flow_share", q.FRACTION, "The flow over that of best efficiency"),
        Output("npsh_available", HEAD, "The net positive suction head"),
        Output("suction_margin", q.RATIO, "The NPSH available over the NPSH required"),
    ),
    compute,
    charts,
)
