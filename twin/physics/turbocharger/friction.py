"""Disc and bearing friction (eqs. 3 to 7), and the rotor's power balance.

Each coefficient is the sum of a laminar and a turbulent term, so it holds at any Reynolds number.
Speeds are in revolutions a second.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

# The paper's water (table 3) and clearances (table 1). Friction is about 2 % of the brine's power
# and goes as viscosity to the power 0.2, so a plant's own values would change little.
DENSITY = 998.0
VISCOSITY = 1e-3
SIDE_CLEARANCE = 3.5e-3
BEARING_CLEARANCE = 0.6e-3
BEARING_LENGTH = 54e-3
SHAFT_TO_WHEEL = 0.35
"""The ratio of their diameters, which the paper does not print. Its bearing takes under 0.1 %."""


def _coefficient(
    laminar: float, turbulent: float, radius: float, clearance: float, omega: float
) -> float:
    reynolds = DENSITY * radius**2 * omega / VISCOSITY
    gap = clearance / radius
    widening = (1 + gap) / (1 + gap / 2)
    return laminar / (reynolds * gap) + turbulent / math.pow(reynolds, 0.2) * widening


def disc_friction(diameter: float, speed: float, clearance: float = SIDE_CLEARANCE) -> float:
    """The power lost on one face of a wheel (eqs. 3 and 5), W.

    ``k ρ ω³ r⁵``, with ``k = π / (2 Re g) + 0.02 Re^-0.2 (1 + g) / (1 + g / 2)``,
    ``Re = ρ ω r² / µ`` and ``g = clearance / r``. Lengths are in m, and ``speed`` in rev/s.

    >>> round(disc_friction(0.086, 16_570 / 60), -1)
    800.0
    """
    radius, omega = diameter / 2, math.tau * speed
    coefficient = _coefficient(math.pi / 2, 0.02, radius, clearance, omega)
    return coefficient * DENSITY * omega**3 * radius**5


def bearing_friction(
    diameter: float,
    speed: float,
    length: float = BEARING_LENGTH,
    clearance: float = BEARING_CLEARANCE,
) -> float:
    """The power lost by a shaft in its water-lubricated bearing (eqs. 4 and 6), W.

    ``k ρ ω³ r⁴ length``, with ``k = 2 π / (Re g) + 0.075 Re^-0.2 (1 + g) / (1 + g / 2)``, and Re
    and g as in ``disc_friction``. Lengths are in m, and ``speed`` in rev/s.
    """
    radius, omega = diameter / 2, math.tau * speed
    coefficient = _coefficient(math.tau, 0.075, radius, clearance, omega)
    return coefficient * DENSITY * omega**3 * radius**4 * length


@dataclass(frozen=True)
class Friction:
    """Of a whole rotor, W."""

    discs: float
    bearing: float

    @staticmethod
    def of(diameters: Sequence[float], speed: float) -> "Friction":
        """Of both faces of each wheel, and one bearing: ``diameters`` in m, ``speed`` in rev/s."""
        discs = sum(2 * disc_friction(diameter, speed) for diameter in diameters)
        return Friction(discs, bearing_friction(SHAFT_TO_WHEEL * min(diameters), speed))

    @property
    def total(self) -> float:
        """Discs and bearing together, in W."""
        return self.discs + self.bearing


def wheel_efficiency(brine_power: float, feed_power: float, friction: float) -> float:
    """The hydraulic efficiency ``e`` that solves the balance ``(e brine - friction) e = feed``.

    All three are powers in W. Readings taken outside the casing cannot tell the two wheels apart,
    so both get the same.
    """
    return (friction + math.sqrt(friction**2 + 4 * brine_power * feed_power)) / (2 * brine_power)


def delivered_power(brine_power: float, wheel_efficiency: float, friction: float) -> float:
    """The power that reaches the feed: ``(e brine_power - friction) e``, with all powers in W."""
    return (wheel_efficiency * brine_power - friction) * wheel_efficiency
