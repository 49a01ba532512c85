"""A draw solution's osmotic pressure as it is diluted. Concentrations are in kg/m3."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from twin.frame import Floats
from twin.properties.water import Water
from twin.properties.water.correlation import REFERENCE_TEMPERATURE, Values

NACL_STRENGTH = 2763e3 / 35  # Pa for each kg/m3 at 25 °C (Achilli, Cath and Childress 2009)
_WEAKEST = 0.01  # kg/kg: a weaker draw is fitted as if it were this strong


def concentration(water: Water, salinity: Values) -> Floats:
    """In kg/m3, of a ``salinity`` S in kg/kg: ``S ρ(S)``.

    Temperature expands every stream alike, so volumes are taken as at 25 °C.
    """
    return salinity * water.density(salinity, REFERENCE_TEMPERATURE)


def salinity(water: Water, concentration: Values) -> Floats:
    """In kg/kg, of a ``concentration`` in kg/m3: the inverse of ``concentration``."""
    found = np.asarray(concentration / (1000 + 0.7 * concentration))
    for _ in range(3):
        found = concentration / water.density(found, REFERENCE_TEMPERATURE)
    return found


@dataclass(frozen=True, eq=False)
class Solution:
    """``π = c (linear + quadratic c)``, and the concentration ``c`` at which it enters.

    π is in Pa and c in kg/m3. The constructors take K, kg/kg and Pa.
    """

    concentration: Values
    linear: Values
    quadratic: Values = 0.0

    @classmethod
    def of_water(cls, water: Water, salinity: Values, temperature: Values) -> Self:
        """Exact at that salinity and at half of it, which is as far as a plant dilutes it."""
        points = [share * np.maximum(salinity, _WEAKEST) for share in (1.0, 0.5)]
        strong, weak = (concentration(water, point) for point in points)
        high = water.osmotic_pressure(points[0], temperature) / strong
        low = water.osmotic_pressure(points[1], temperature) / weak
        quadratic = (high - low) / (strong - weak)
        return cls(concentration(water, salinity), high - quadratic * strong, quadratic)

    @classmethod
    def ideal(cls, osmotic_pressure: Values, temperature: Values) -> Self:
        """Any solute, by its osmotic pressure at 25 °C. It is counted as that much NaCl."""
        warmer = temperature / REFERENCE_TEMPERATURE
        return cls(osmotic_pressure / NACL_STRENGTH, NACL_STRENGTH * warmer)

    def strength(self, concentration: Values) -> Values:
        """The osmotic pressure of each kg/m3, ``π / c``, in Pa m3/kg."""
        return self.linear + self.quadratic * concentration

    def osmotic_pressure(self, concentration: Values) -> Values:
        """In Pa, at a ``concentration`` in kg/m3."""
        return concentration * self.strength(concentration)
