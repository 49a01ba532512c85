"""The impeller's losses in J/kg, after Galvas (1972) as Akhlaghi et al. (2015) give them."""

from dataclasses import dataclass

import numpy as np

from twin.frame import Floats
from twin.physics.gas_turbine.compressor.impeller import (
    GAMMA,
    HEAT_CAPACITY,
    Flow,
    Impeller,
    Stagnation,
)

# The paper prints neither.
_FRICTION = 0.005  # Fanning's, for a turbulent passage
_WAKE = 0.25  # the share of the outlet that the wake fills


@dataclass(frozen=True)
class Losses:
    """Each loss in J for each kg of air."""

    blade_loading: Floats
    skin_friction: Floats
    clearance: Floats
    mixing: Floats
    incidence: Floats
    """Zero at the design point. These five cost pressure."""
    disc_friction: Floats
    recirculation: Floats
    """These two cost work."""

    def work(self, flow: Flow) -> Floats:
        """In J/kg: Euler's work, with disc friction and recirculation."""
        return flow.euler_work + self.disc_friction + self.recirculation

    def head(self, flow: Flow) -> Floats:
        """The isentropic work that the rise in total pressure is worth, in J/kg."""
        passage = self.blade_loading + self.skin_friction + self.incidence
        return flow.euler_work - passage - self.clearance - self.mixing

    def outlet(self, flow: Flow) -> Stagnation:
        """The total state: ``T0 + work / cp`` and ``p0 (1 + head / (cp T0))^(γ / (γ - 1))``."""
        inlet = flow.inlet
        ideal = 1 + self.head(flow) / (HEAT_CAPACITY * inlet.temperature)
        return Stagnation(
            inlet.temperature + self.work(flow) / HEAT_CAPACITY,
            inlet.pressure * ideal ** (GAMMA / (GAMMA - 1)),
        )


def losses(flow: Flow) -> Losses:
    """The losses of that flow, in J/kg.

    With the diffusion factor D and the tip speed u, blade loading is ``0.05 D² u²`` and
    recirculation ``0.02 sqrt(swirl / radial) D² u²``. Skin friction is eqs. 16-18, disc friction
    eqs. 19-20, clearance eq. 22 and mixing eq. 23.
    """
    loading = (_diffusion_factor(flow) * flow.tip_speed) ** 2
    wheel = flow.impeller
    matched = flow.axial * wheel.inlet_pitch * wheel.mean_diameter
    mismatch = flow.blade_speed(wheel.mean_diameter) - matched
    return Losses(
        blade_loading=0.05 * loading,
        skin_friction=_skin_friction(flow),
        clearance=_clearance(flow),
        # Johnston and Dean's sudden expansion of the jet; the paper's eq. 23 omits the square.
        mixing=np.asarray((_WAKE / (1 - _WAKE) * flow.radial) ** 2 / 2),
        # The velocity across the blade is lost.
        incidence=(mismatch * np.cos(wheel.blade_angle(wheel.mean_diameter))) ** 2 / 2,
        disc_friction=_disc_friction(flow),
        recirculation=0.02 * np.sqrt(np.maximum(flow.swirl / flow.radial, 0)) * loading,
    )


def _diffusion_factor(flow: Flow) -> Floats:
    wheel = flow.impeller
    eye = wheel.shroud_diameter / wheel.diameter
    solidity = wheel.blades / np.pi * (1 - eye) + 2 * eye
    return 0.3 + 0.75 * flow.swirl / (flow.inlet_relative(wheel.shroud_diameter) * solidity)


def _skin_friction(flow: Flow) -> Floats:
    """Eqs. 16-18. The path's length is Galvas's correlation, whose 0.3048 m is a foot."""
    wheel = flow.impeller
    path = (1 - wheel.mean_diameter / 0.3048) / (2 * np.cos(wheel.backsweep))
    entering = flow.inlet_relative(wheel.mean_diameter) ** 2
    leaving = 0.49 * flow.inlet_relative(wheel.shroud_diameter) ** 2
    return np.asarray(5.6 * _FRICTION * path / _hydraulic(wheel) * (entering + leaving) / 2)


def _hydraulic(wheel: Impeller) -> float:
    """The mean hydraulic diameter of a passage, over the impeller's diameter."""
    ratio = wheel.hub_diameter / wheel.shroud_diameter
    lean = 1 / np.cos(wheel.blade_angle(wheel.mean_diameter))
    inlet = 2 / (1 - ratio) + 2 * wheel.blades * lean / (np.pi * (1 + ratio))
    outlet = wheel.blades / (np.pi * np.cos(wheel.backsweep)) + wheel.diameter / wheel.width
    return float(1 / outlet + wheel.shroud_diameter / wheel.diameter / inlet)


def _disc_friction(flow: Flow) -> Floats:
    """Eqs. 19-20, with Sutherland's viscosity."""
    diameter, temperature = flow.impeller.diameter, flow.outlet.temperature
    viscosity = 1.458e-6 * temperature**1.5 / (temperature + 110.4)
    reynolds = flow.tip_speed * diameter * flow.outlet.density() / viscosity
    power = 0.01356 * flow.outlet_density * flow.tip_speed**3 * diameter**2 / reynolds**0.2
    return np.asarray(power / flow.mass_flow)


def _clearance(flow: Flow) -> Floats:
    """Jansen's; the scan of the paper's eq. 22 has lost the square root."""
    wheel = flow.impeller
    compression = flow.outlet_density / flow.inlet.density(flow.axial)
    annulus = (wheel.shroud_diameter**2 - wheel.hub_diameter**2) / 4
    shape = annulus / ((wheel.diameter - wheel.shroud_diameter) / 2 * (1 + compression))
    leak = 4 * np.pi / (wheel.width * wheel.blades) * shape * flow.swirl * flow.axial
    return np.asarray(0.6 * wheel.clearance / wheel.width * flow.swirl * np.sqrt(leak))
