"""An impeller's shape, and its velocity triangles. Air enters axially, with no swirl.

Angles are from the meridional direction, in radians. Air is a perfect gas here, as in the paper.
"""

from dataclasses import dataclass

import numpy as np

from twin.frame import Floats
from twin.properties.gas import Values

GAMMA = 1.4
HEAT_CAPACITY = 1005.0  # J/(kg K)
GAS_CONSTANT = HEAT_CAPACITY * (GAMMA - 1) / GAMMA


@dataclass(frozen=True)
class Stagnation:
    """The total state of a stream, in K and Pa (absolute). A ``velocity`` c is in m/s."""

    temperature: Values
    pressure: Values

    def static_temperature(self, velocity: Values) -> Floats:
        """In K: ``T = T0 - c² / (2 cp)``."""
        return np.asarray(self.temperature - velocity**2 / (2 * HEAT_CAPACITY))

    def density(self, velocity: Values = 0.0) -> Floats:
        """Static, in kg/m3: ``p0 / (R T0) (T / T0)^(1 / (γ - 1))`` (eqs. 7-8)."""
        cooled = self.static_temperature(velocity) / self.temperature
        at_rest = self.pressure / (GAS_CONSTANT * self.temperature)
        return np.asarray(at_rest * cooled ** (1 / (GAMMA - 1)))

    def sound(self, velocity: Values = 0.0) -> Floats:
        """The speed of sound in m/s: ``sqrt(γ R T)``, at the static temperature."""
        return np.sqrt(GAMMA * GAS_CONSTANT * self.static_temperature(velocity))


def wiesner_slip(blades: int, backsweep: float) -> float:
    """The slip factor, 1 - sqrt(cos backsweep) / blades^0.7 (Wiesner 1967; eq. 6).

    ``backsweep`` is the blades' angle from the radial direction at the outlet, in radians.

    >>> round(wiesner_slip(9, 0.0), 3)
    0.785
    """
    return float(1 - np.sqrt(np.cos(backsweep)) / blades**0.7)


@dataclass(frozen=True)
class Impeller:
    """An impeller's shape. Lengths are in m, areas in m2 and angles in radians."""

    hub_diameter: float
    shroud_diameter: float
    """These two are at the inlet."""
    diameter: float
    width: float
    """These two are at the outlet."""
    blades: int
    """Of full length. The paper's triangles and losses leave the splitters out."""
    backsweep: float
    blade_thickness: float
    clearance: float
    blockage: float
    """The share of the inlet that boundary layers take."""
    inlet_pitch: float
    """The blade's tangential run for a unit of axial run and of diameter, at the inlet."""

    @property
    def mean_diameter(self) -> float:
        """At the inlet, by root mean square."""
        return float(np.hypot(self.hub_diameter, self.shroud_diameter) / np.sqrt(2))

    @property
    def inlet_area(self) -> float:
        """The annulus between hub and shroud, less the blockage."""
        return np.pi / 4 * (self.shroud_diameter**2 - self.hub_diameter**2) * (1 - self.blockage)

    @property
    def open_rim(self) -> float:
        """The outlet's circumference, less the blades (eq. 11)."""
        return float(
            np.pi * self.diameter - self.blades * self.blade_thickness / np.cos(self.backsweep)
        )

    @property
    def length(self) -> float:
        """Axial: 0.35 of the diameter, as in the paper's table 2."""
        return 0.35 * self.diameter

    def blade_angle(self, diameter: float) -> float:
        """At that ``diameter`` of the inlet: ``arctan(inlet_pitch × diameter)``."""
        return float(np.arctan(self.inlet_pitch * diameter))


@dataclass(frozen=True)
class Flow:
    """An impeller's flow: ``mass_flow`` in kg/s, ``speed`` in rev/s and velocities in m/s."""

    impeller: Impeller
    inlet: Stagnation
    mass_flow: Values
    speed: float
    axial: Values
    """The velocity at the inlet."""
    radial: Values
    swirl: Values
    """These two are the velocities at the outlet."""
    outlet: Stagnation

    def blade_speed(self, diameter: float) -> float:
        """At a ``diameter`` in m: ``u = π diameter speed``."""
        return np.pi * diameter * self.speed

    def inlet_relative(self, diameter: float) -> Floats:
        """The air's velocity past the blade, at a ``diameter`` in m: ``sqrt(axial² + u²)``."""
        return np.asarray(np.hypot(self.axial, self.blade_speed(diameter)))

    @property
    def tip_speed(self) -> float:
        """The blade speed at the outlet."""
        return self.blade_speed(self.impeller.diameter)

    @property
    def outlet_absolute(self) -> Floats:
        """The velocity ``sqrt(radial² + swirl²)``."""
        return np.asarray(np.hypot(self.radial, self.swirl))

    @property
    def outlet_relative(self) -> Floats:
        """The velocity past the blade: ``sqrt(radial² + (tip speed - swirl)²)``."""
        return np.asarray(np.hypot(self.radial, self.tip_speed - self.swirl))

    @property
    def outlet_relative_angle(self) -> Floats:
        """In radians from the radial direction: ``arctan((tip speed - swirl) / radial)``."""
        return np.asarray(np.arctan2(self.tip_speed - self.swirl, self.radial))

    @property
    def outlet_density(self) -> Floats:
        """Static, in kg/m3."""
        return self.outlet.density(self.outlet_absolute)

    @property
    def diffusion_ratio(self) -> Floats:
        """The relative velocity at the inlet's shroud over that at the outlet."""
        return self.inlet_relative(self.impeller.shroud_diameter) / self.outlet_relative

    @property
    def euler_work(self) -> Values:
        """In J/kg, with no swirl at the inlet: ``tip speed × swirl``."""
        return self.tip_speed * self.swirl
