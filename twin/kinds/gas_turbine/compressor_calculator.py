"""Size a centrifugal impeller. The defaults are Akhlaghi et al.'s, where they print one."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Annotated

import numpy as np
from pydantic import Field

from twin.errors import InputError
from twin.frame import Floats
from twin.kinds.gas_turbine.cycle_calculator import AirPressure, AirTemperature, Share
from twin.physics.gas_turbine.compressor.impeller import Flow, Stagnation, wiesner_slip
from twin.physics.gas_turbine.compressor.losses import losses
from twin.physics.gas_turbine.compressor.profile import meridional
from twin.physics.gas_turbine.compressor.sizing import (
    STALL,
    Eye,
    Rim,
    choking_flow,
    size,
    speed_line,
)
from twin.spec import quantities as q
from twin.spec.kind import Calculator, Chart, Output
from twin.spec.parameters import InUnits, Length, MassFlow, Parameters, Speed

Angle = Annotated[float, InUnits(q.ANGLE)]
_FASTEST_TIP = 650.0  # m/s: beyond a titanium wheel's strength
_WIDEST_EYE = 0.9  # of the outlet diameter
_LARGEST_EYE = 0.25  # m: the correlation for the passage's length fails towards a foot
_NEAR_ENOUGH = 0.03  # of the pressure ratio
_FASTEST_INLET = 1.3  # Mach
_SPEED_LINES = (0.6, 0.7, 0.8, 0.9, 1.0, 1.05)


class Duty(Parameters):
    """What the impeller must do, and the designer's choices."""

    mass_flow: MassFlow = Field(default=0.58, ge=1e-3, le=100)
    """Of air."""
    speed: Speed = Field(default=1500.0, ge=10, le=20e3)
    """Of the shaft."""
    pressure_ratio: float = Field(default=4.0, ge=1.05, le=12)
    """Total, for which the outlet's width is sized."""
    inlet_temperature: AirTemperature = 288.15
    """Total."""
    inlet_pressure: AirPressure = q.ATMOSPHERE
    """Total."""
    hub_ratio: float = Field(default=0.35, ge=0.1, le=0.8)
    """The hub's diameter over the shroud's, at the inlet."""
    blockage: Share = Field(default=0.02, ge=0, le=0.2)
    """Of the inlet, by boundary layers. The paper does not print it."""
    diffusion_ratio: float = Field(default=1.7, ge=1, le=STALL)
    """The relative velocity at the inlet's shroud over that at the outlet."""
    outlet_angle: Angle = Field(default=q.ANGLE.to_si(61.61), ge=0.5, le=1.45)
    """Of the absolute flow, from radial."""
    backsweep: Angle = Field(default=0.0, ge=0, le=1.05)
    """Of the blades at the outlet, from radial."""
    blades: int = Field(default=9, ge=4, le=40)
    """Of full length, without the splitters."""
    blade_thickness: Length = 0.5e-3
    """At the outlet. The paper does not print it."""
    clearance: Length = 0.1e-3
    """Between the blades and the casing. The paper does not print it."""

    @property
    def eye(self) -> Eye:
        inlet = Stagnation(self.inlet_temperature, self.inlet_pressure)
        return Eye(inlet, self.mass_flow, self.speed, self.hub_ratio, self.blockage)


def design(duty: Duty) -> Flow:
    rim = Rim(
        duty.pressure_ratio,
        duty.diffusion_ratio,
        duty.outlet_angle,
        duty.blades,
        duty.backsweep,
        duty.blade_thickness,
        duty.clearance,
    )
    with np.errstate(all="ignore"):
        flow = size(duty.eye, rim)
        head = losses(flow).head(flow)
    wheel = flow.impeller
    refusals = {
        f"the tip speed would pass {_FASTEST_TIP:.0f} m/s: lower speed or outlet_angle": (
            flow.tip_speed <= _FASTEST_TIP
        ),
        "the inlet would be nearly as wide as the outlet: raise outlet_angle": (
            wheel.shroud_diameter <= _WIDEST_EYE * wheel.diameter
        ),
        "the loss correlations hold only for inlets up to 250 mm: raise speed": (
            wheel.mean_diameter <= _LARGEST_EYE
        ),
        "the blades would block the outlet: lower blades or blade_thickness": (
            wheel.open_rim > 0 and wheel.width < wheel.length
        ),
        "the losses would take all of the work: lower clearance": head > 0,
    }
    for reason, holds in refusals.items():
        if not holds:
            raise InputError(reason)
    return flow


def compute(duty: Duty) -> dict[str, float]:
    flow = design(duty)
    wheel, lost = flow.impeller, losses(flow)
    relative = flow.inlet_relative(wheel.shroud_diameter)
    results = {
        "efficiency": lost.head(flow) / lost.work(flow),
        "reached_pressure_ratio": lost.outlet(flow).pressure / duty.inlet_pressure,
        "outlet_diameter": wheel.diameter,
        "outlet_width": wheel.width,
        "inlet_hub_diameter": wheel.hub_diameter,
        "inlet_shroud_diameter": wheel.shroud_diameter,
        "axial_length": wheel.length,
        "inlet_velocity": flow.axial,
        "inlet_relative_velocity": relative,
        "inlet_relative_mach": relative / flow.inlet.sound(flow.axial),
        "hub_blade_angle": wheel.blade_angle(wheel.hub_diameter),
        "shroud_blade_angle": wheel.blade_angle(wheel.shroud_diameter),
        "slip_factor": wiesner_slip(duty.blades, duty.backsweep),
        "tip_speed": flow.tip_speed,
        "outlet_velocity": flow.outlet_absolute,
        "outlet_relative_velocity": flow.outlet_relative,
        "outlet_relative_angle": flow.outlet_relative_angle,
        "outlet_temperature": flow.outlet.temperature,
        "power": duty.mass_flow * lost.work(flow),
        "choking_flow": choking_flow(wheel, flow.inlet, duty.speed),
    }
    results |= {f"{name}_loss": value for name, value in asdict(lost).items() if name in _LOSSES}
    return {name: float(value) for name, value in results.items()}


def cautions(duty: Duty, found: Mapping[str, float]) -> Iterator[str]:
    if (reached := found["reached_pressure_ratio"]) < duty.pressure_ratio * (1 - _NEAR_ENOUGH):
        yield (
            f"with its losses the impeller reaches a pressure ratio of {reached:.2f}, not the "
            f"{duty.pressure_ratio:g} that is asked"
        )
    if (mach := found["inlet_relative_mach"]) > _FASTEST_INLET:
        yield f"the inlet is at Mach {mach:.2f} to the blades, and shock losses are not counted"
    if duty.mass_flow > found["choking_flow"]:
        yield "the inlet chokes below that flow"


def _triangle(meridional: float, swirl: float, blade: float) -> tuple[Floats, Floats]:
    """Closed: from the origin along the absolute velocity, back by the blade's, and home."""
    return np.array([0, swirl, swirl - blade, 0]), np.array([0, meridional, meridional, 0])


def charts(duty: Duty) -> tuple[Chart, ...]:
    flow = design(duty)
    wheel, axial = flow.impeller, float(flow.axial)
    lines = {
        q.SPEED.show(share * duty.speed): speed_line(wheel, flow.inlet, share * duty.speed)
        for share in _SPEED_LINES
    }
    lines = {speed: line for speed, line in lines.items() if len(line[0])}
    mass_flow = Output("mass_flow", q.MASS_FLOW, "From stall to choke")
    velocities = axial * np.linspace(0.4, 1.5, 45)
    triangles = {
        "inlet, hub": _triangle(axial, 0, flow.blade_speed(wheel.hub_diameter)),
        "inlet, mean": _triangle(axial, 0, flow.blade_speed(wheel.mean_diameter)),
        "inlet, shroud": _triangle(axial, 0, flow.blade_speed(wheel.shroud_diameter)),
        "outlet": _triangle(float(flow.radial), float(flow.swirl), flow.tip_speed),
    }
    return (
        Chart(
            "profile",
            Output("axial_position", q.LENGTH, "From the inlet"),
            Output("radius", q.LENGTH, "From the axis"),
            {name: (points[:, 0], points[:, 1]) for name, points in meridional(wheel).items()},
            to_scale=True,
        ),
        Chart(
            "velocity_triangles",
            Output("tangential_velocity", q.VELOCITY, "In the direction of rotation"),
            Output("meridional_velocity", q.VELOCITY, "Through the impeller"),
            triangles,
            to_scale=True,
        ),
        Chart(
            "pressure_map",
            mass_flow,
            Output("pressure_ratio", q.RATIO, "Total, at the impeller's outlet"),
            {speed: (flows, ratios) for speed, (flows, ratios, _) in lines.items()},
        ),
        Chart(
            "efficiency_map",
            mass_flow,
            _EFFICIENCY,
            {speed: (flows, shares) for speed, (flows, _, shares) in lines.items()},
        ),
        Chart(
            "inlet_choice",
            _INLET_VELOCITY,
            _INLET_RELATIVE,
            {"at the shroud": (velocities, duty.eye.relative(velocities))},
        ),
    )


_EFFICIENCY = Output("efficiency", q.FRACTION, "Isentropic, total to total, without a diffuser")
_INLET_VELOCITY = Output("inlet_velocity", q.VELOCITY, "Axial")
_INLET_RELATIVE = Output("inlet_relative_velocity", q.VELOCITY, "At the shroud")
_LOSSES = {
    "blade_loading": "From diffusion and secondary flow",
    "skin_friction": "On the passages' walls",
    "disc_friction": "On the back of the wheel",
    "recirculation": "From back flow at the outlet",
    "clearance": "From leakage over the blades",
    "mixing": "Of jet and wake at the outlet",
}

COMPRESSOR = Calculator(
    "compressor",
    "A centrifugal impeller by the mean-line method: size, triangles, losses, map and profile",
    Duty,
    (
        _EFFICIENCY,
        Output("reached_pressure_ratio", q.RATIO, "That the work and losses give, total"),
        Output("outlet_diameter", q.LENGTH, "Of the impeller"),
        Output("outlet_width", q.LENGTH, "Of the blades at the rim"),
        Output("inlet_hub_diameter", q.LENGTH, "Of the eye"),
        Output("inlet_shroud_diameter", q.LENGTH, "Of the eye"),
        Output("axial_length", q.LENGTH, "Of the impeller"),
        _INLET_VELOCITY,
        _INLET_RELATIVE,
        Output("inlet_relative_mach", q.RATIO, "At the shroud"),
        Output("hub_blade_angle", q.ANGLE, "At the inlet, from axial"),
        Output("shroud_blade_angle", q.ANGLE, "At the inlet, from axial"),
        Output("slip_factor", q.RATIO, "Wiesner's"),
        Output("tip_speed", q.VELOCITY, "Of the blades at the rim"),
        Output("outlet_velocity", q.VELOCITY, "Absolute"),
        Output("outlet_relative_velocity", q.VELOCITY, "To the blades"),
        Output("outlet_relative_angle", q.ANGLE, "From radial"),
        Output("outlet_temperature", q.TEMPERATURE, "Total"),
        Output("power", q.POWER, "At the shaft"),
        Output("choking_flow", q.MASS_FLOW, "At this speed"),
        *(Output(f"{name}_loss", q.SPECIFIC_LOSS, text) for name, text in _LOSSES.items()),
    ),
    compute,
    charts,
    cautions,
)
