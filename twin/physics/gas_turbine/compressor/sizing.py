"""Size an impeller for a duty (Japikse's method; eqs. 1-11), and run it off design."""

from dataclasses import dataclass, replace

import numpy as np

from twin.frame import Floats
from twin.physics.gas_turbine.compressor.impeller import (
    GAMMA,
    HEAT_CAPACITY,
    Flow,
    Impeller,
    Stagnation,
    wiesner_slip,
)
from twin.physics.gas_turbine.compressor.losses import losses
from twin.properties.gas import Values

STALL = 1.9
"""The greatest diffusion ratio that the paper allows a small impeller."""


@dataclass(frozen=True)
class Eye:
    """The inlet annulus that passes a duty, for each choice of the air's velocity.

    ``mass_flow`` is in kg/s, ``speed`` in rev/s and velocities in m/s. ``hub_ratio`` is the hub's
    diameter over the shroud's, and ``blockage`` the share of the area that boundary layers take.
    """

    inlet: Stagnation
    mass_flow: float
    speed: float
    hub_ratio: float
    blockage: float

    def diameter(self, velocity: Values) -> Floats:
        """The shroud's, in m, from ``mass_flow = ρ velocity area (1 - blockage)``."""
        area = self.mass_flow / (self.inlet.density(velocity) * velocity * (1 - self.blockage))
        return np.sqrt(4 * area / (np.pi * (1 - self.hub_ratio**2)))

    def relative(self, velocity: Values) -> Floats:
        """The relative velocity at the shroud: ``sqrt(velocity² + (π speed diameter)²)``."""
        return np.hypot(velocity, np.pi * self.speed * self.diameter(velocity))

    def best_velocity(self) -> float:
        """That at which the relative velocity, and with it the shock loss, is least."""
        from scipy.optimize import minimize_scalar

        sonic = float(self.inlet.sound()) * np.sqrt(2 / (GAMMA + 1))
        return float(minimize_scalar(self.relative, bounds=(1e-3, sonic)).x)


@dataclass(frozen=True)
class Rim:
    """The designer's choices at the outlet.

    The pressure ratio is of total pressures. ``flow_angle``, of the absolute velocity, and
    ``backsweep`` are in radians from the radial direction. Thickness and clearance are in m.
    """

    pressure_ratio: float
    diffusion_ratio: float
    flow_angle: float
    blades: int
    backsweep: float
    blade_thickness: float
    clearance: float


def size(eye: Eye, rim: Rim) -> Flow:
    """The impeller for that duty, with its flow at the design point.

    The diameter follows from the diffusion ratio and ``swirl = slip u - radial tan(backsweep)``.
    The width follows from the pressure ratio and ``mass_flow = ρ radial open_rim width``.
    """
    axial = eye.best_velocity()
    shroud = float(eye.diameter(axial))
    slip, spin = wiesner_slip(rim.blades, rim.backsweep), np.tan(rim.flow_angle)
    tip_by_radial = (spin + np.tan(rim.backsweep)) / slip
    relative = eye.relative(axial) / rim.diffusion_ratio
    radial = float(relative / np.hypot(1, tip_by_radial - spin))
    diameter = float(radial * tip_by_radial / (np.pi * eye.speed))
    impeller = Impeller(
        hub_diameter=eye.hub_ratio * shroud,
        shroud_diameter=shroud,
        diameter=diameter,
        width=diameter,
        blades=rim.blades,
        backsweep=rim.backsweep,
        blade_thickness=rim.blade_thickness,
        clearance=rim.clearance,
        blockage=eye.blockage,
        inlet_pitch=np.pi * eye.speed / axial,
    )
    flow = Flow(
        impeller, eye.inlet, eye.mass_flow, eye.speed, axial, radial, radial * spin, eye.inlet
    )
    work = flow.euler_work
    for _ in range(6):  # the losses that heat the air depend on its density
        temperature = eye.inlet.temperature + work / HEAT_CAPACITY
        flow = replace(
            flow, outlet=Stagnation(temperature, rim.pressure_ratio * eye.inlet.pressure)
        )
        width = float(eye.mass_flow / (flow.outlet_density * radial * impeller.open_rim))
        flow = replace(flow, impeller=replace(impeller, width=width))
        work = losses(flow).work(flow)
    return flow


def choking_flow(impeller: Impeller, inlet: Stagnation, speed: float) -> float:
    """The mass flow at which the inducer's throat, or the annulus before it, turns sonic.

    In kg/s, at a ``speed`` in rev/s: ``A t ρ0 a0 (2 / (γ + 1))^e``, with
    ``e = (γ + 1) / (2 (γ - 1))``. At the mean diameter's blade angle β and blade Mach number M,
    ``t = min(cos β (1 + (γ - 1) M² / 2)^e, 1)``.
    """
    mach = np.pi * impeller.mean_diameter * speed / inlet.sound()
    relative = (1 + (GAMMA - 1) / 2 * mach**2) ** ((GAMMA + 1) / (2 * (GAMMA - 1)))
    throat = min(float(np.cos(impeller.blade_angle(impeller.mean_diameter)) * relative), 1.0)
    sonic = (2 / (GAMMA + 1)) ** ((GAMMA + 1) / (2 * (GAMMA - 1)))
    return float(impeller.inlet_area * throat * inlet.density() * inlet.sound() * sonic)


def run(impeller: Impeller, inlet: Stagnation, mass_flow: Floats, speed: float) -> Flow:
    """The flow that satisfies continuity and the losses. Its ``radial`` is NaN if none does.

    ``mass_flow`` is in kg/s and ``speed`` in rev/s. The densities are found by substitution.
    """
    slipping = wiesner_slip(impeller.blades, impeller.backsweep) * np.pi * impeller.diameter * speed
    axial = radial = np.zeros_like(mass_flow)
    density = inlet.density() * np.exp(slipping**2 / (HEAT_CAPACITY * inlet.temperature))
    outlet = Stagnation(inlet.temperature + slipping**2 / HEAT_CAPACITY, inlet.pressure)
    for _ in range(100):
        axial, before = mass_flow / (inlet.density(axial) * impeller.inlet_area), radial
        radial = mass_flow / (density * impeller.open_rim * impeller.width)
        swirl = slipping - radial * np.tan(impeller.backsweep)
        flow = Flow(impeller, inlet, mass_flow, speed, axial, radial, swirl, outlet)
        outlet = losses(flow).outlet(flow)
        density = outlet.density(flow.outlet_absolute)
    return replace(flow, radial=np.where(np.isclose(radial, before), radial, np.nan))


def speed_line(
    impeller: Impeller, inlet: Stagnation, speed: float
) -> tuple[Floats, Floats, Floats]:
    """Mass flows in kg/s from stall to choke, with the total pressure ratios and efficiencies.

    ``speed`` is in rev/s. The efficiency is isentropic, ``head / work``.
    """
    mass_flow = np.linspace(0.3, 1, 71) * choking_flow(impeller, inlet, speed)
    with np.errstate(invalid="ignore"):
        flow = run(impeller, inlet, mass_flow, speed)
        lost = losses(flow)
    stable = (flow.diffusion_ratio <= STALL) & (lost.head(flow) > 0)
    ratio = np.asarray(flow.outlet.pressure / inlet.pressure)
    return mass_flow[stable], ratio[stable], (lost.head(flow) / lost.work(flow))[stable]
