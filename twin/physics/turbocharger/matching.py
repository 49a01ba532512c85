"""The speed of a new rotor: that at which its turbine gives what its pump and friction take.

The paper finds both power curves by CFD (figures 10, 14 and 15). Here each is Euler's equation,
through the point of a rotor whose speed is known.
"""

import math
from dataclasses import dataclass

from twin.physics.turbocharger.friction import DENSITY, Friction, wheel_efficiency

SLIP = 0.85
"""Wiesner's factor, ``1 - sqrt(cos β) / z^0.7``, for eight blades swept back by 65°."""


@dataclass(frozen=True)
class Wheels:
    """A rotor's sizes at the rims, in m."""

    pump_diameter: float
    pump_width: float
    turbine_diameter: float

    def friction(self, speed: float) -> float:
        """In W, at a ``speed`` in rev/s."""
        return Friction.of([self.pump_diameter, self.turbine_diameter], speed).total


@dataclass(frozen=True)
class KnownRotor:
    """A rotor at its best point: ``speed`` in rev/s, flow in m3/s and hydraulic powers in W."""

    wheels: Wheels
    speed: float
    feed_flow: float
    brine_power: float
    feed_power: float

    def matched_speed(self, new: Wheels, feed: float, brine: float, drop: float) -> float:
        """In rev/s. ``feed``, ``brine`` and ``drop`` are the new duty's over this rotor's.

        The pump takes ``ρ Q U (σ U - c)``, where the backsweep's ``c`` goes as ``Q / (d b)``. The
        turbine gives its best power times ``x (2 - x)``, where x is its rim speed over the jet's,
        as a share of the known rotor's.
        """
        old, lost = self.wheels, self.wheels.friction(self.speed)
        efficiency = wheel_efficiency(self.brine_power, self.feed_power, lost)
        rim = math.pi * old.pump_diameter * self.speed
        sweep = SLIP * rim - self.feed_power / efficiency / (DENSITY * self.feed_flow * rim)
        sweep *= feed * old.pump_diameter * old.pump_width / (new.pump_diameter * new.pump_width)

        def surplus(speed: float) -> float:
            tip = math.pi * new.pump_diameter * speed
            x = speed * new.turbine_diameter / (self.speed * old.turbine_diameter * math.sqrt(drop))
            turbine = efficiency * self.brine_power * brine * drop * x * (2 - x)
            pump = DENSITY * self.feed_flow * feed * tip * (SLIP * tip - sweep)
            return turbine - pump - new.friction(speed)

        low, high = self.speed / 4, 2 * self.speed
        for _ in range(30):
            middle = (low + high) / 2
            low, high = (middle, high) if surplus(middle) > 0 else (low, middle)
        return low
