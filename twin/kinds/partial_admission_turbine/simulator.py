"""A simulated gas expander: true SI values through seasons and load changes, with planted faults.

Its truth differs from the twin's model, as a real machine's would. It has coefficients of its own,
shocks off its design pressure ratio, a mixing loss, heat that leaks from its casing, and friction.
"""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from twin.asset import Asset
from twin.frame import Floats, Times
from twin.kinds.common.simulation import Simulation, Truth, wave
from twin.kinds.partial_admission_turbine.parameters import Turbine
from twin.physics.partial_admission_turbine.expansion import Expansion
from twin.properties.water.correlation import Values
from twin.spec import quantities as q

_SUPPLY = 7.5e5  # Pa absolute, for which the nozzles are shaped
_SPEED = q.SPEED.to_si(12_000.0)
_FULL_THROAT = 1.2e-3  # m2, with nozzles all round
_FRICTION = 900.0  # W at that speed
_LEAK = 1.0  # W/K, from the exhaust to the room


@dataclass(frozen=True)
class Wear:
    """Each as a multiple of the new machine's value."""

    efficiency: Values = 1.0
    throat: Values = 1.0
    friction: Values = 1.0


def simulate(asset: Asset, times: Times, wear: Wear | None = None) -> dict[str, Floats]:
    """Its supply follows the day and the season. With nozzle valves, one group shuts at night."""
    turbine, wear = cast(Turbine, asset.parameters), wear or Wear()
    summer, afternoon = wave(times, 365.25, peak=200), wave(times, 1, peak=0.6)
    room = q.TEMPERATURE.to_si(21 + 11 * summer + 4 * afternoon)
    temperature = 445 + 14 * summer + 4 * afternoon + 3 * wave(times, 5.3)
    pressure = _SUPPLY * (1 + 0.07 * summer + 0.05 * afternoon + 0.04 * wave(times, 7))
    behind = q.ATMOSPHERE - 500 * summer + 600 * wave(times, 8.7)
    speed = _SPEED * (1 + 0.03 * wave(times, 4.1))
    shut = (afternoon < -0.5) & asset.has("admission")
    admission = turbine.admission * np.where(shut, 2 / 3, 1.0)

    expansion = Expansion(turbine.fluid, temperature, pressure, behind)
    stage = replace(turbine.stage, nozzle_coefficient=0.93, rotor_coefficient=0.72)
    ratio = stage.blade_speed(speed) / expansion.spouting_velocity
    shocks = 0.15 * np.log(expansion.pressure_ratio * q.ATMOSPHERE / _SUPPLY) ** 2
    mixing = 0.3 * ratio * (1 - admission)
    efficiency = wear.efficiency * stage.efficiency(ratio, admission) * (1 - shocks - mixing)
    mass_flow = _FULL_THROAT * admission * wear.throat * expansion.mass_flux
    outlet = temperature - efficiency * expansion.ideal_cooling
    leak = _LEAK * (outlet - room) / (mass_flow * turbine.fluid.heat_capacity)
    friction = _FRICTION * wear.friction * (speed / _SPEED) ** 2
    power = mass_flow * efficiency * expansion.ideal_work - friction
    return {
        "inlet_pressure": pressure - q.ATMOSPHERE,
        "inlet_temperature": temperature,
        "outlet_pressure": behind - q.ATMOSPHERE,
        "outlet_temperature": outlet - leak,
        "speed": speed,
        "mass_flow": mass_flow,
        "power": power,
        "torque": power / (2 * np.pi * speed),
        "admission": admission,
    }


def demo(asset: Asset, plant: Simulation) -> Truth:
    """It stays healthy."""
    return {asset.name: simulate(asset, plant.times)}
