"""The kinds of feed water."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from twin.frame import Floats
from twin.properties.water import nacl, seawater
from twin.properties.water.correlation import REFERENCE_TEMPERATURE, Values, within

Property = Callable[[Values, Values], Floats]
"""Of salinity and temperature."""


@dataclass(frozen=True)
class Water:
    """The properties of one kind of feed water, and how well they are known.

    Density in kg/m3, viscosity in Pa s and osmotic pressure in Pa are functions of a salinity in
    kg/kg and a temperature in K. Conductivity is in S/m.
    """

    density: Property
    viscosity: Property
    osmotic_pressure: Property
    conductivity: Callable[[Values], Floats]
    """At 25 °C, of a salinity."""
    salinity: Callable[[Values], Floats]
    """Of a conductivity at 25 °C."""
    osmotic_error: float
    """Of the osmotic pressure that follows from a conductivity: a relative 95 % bound."""
    conductivity_error: float = 0.02
    """The same for the salinity that follows from one, for each factor e of concentration."""
    max_salinity: float = seawater.MAX_SALINITY
    """Past it, the properties are NaN."""

    def dissolved_solids(self, salinity: Values) -> Floats:
        """In kg/m3 at 25 °C, of a ``salinity`` S in kg/kg: ``S ρ(S)``."""
        return salinity * self.density(salinity, REFERENCE_TEMPERATURE)

    def salinity_of_solids(self, dissolved_solids: Floats) -> Floats:
        """In kg/kg, of ``dissolved_solids`` in kg/m3 at 25 °C: the inverse of ``S ρ(S)``."""
        salinity = dissolved_solids / 1030
        for _ in range(2):
            salinity = dissolved_solids / self.density(salinity, REFERENCE_TEMPERATURE)
        return salinity


SEAWATER = Water(
    seawater.density,
    seawater.viscosity,
    seawater.osmotic_pressure,
    seawater.conductivity,
    seawater.salinity,
    osmotic_error=0.015,
)

NACL = Water(
    nacl.density,
    nacl.viscosity,
    nacl.osmotic_pressure,
    nacl.conductivity,
    nacl.salinity,
    osmotic_error=0.03,
    max_salinity=nacl.SATURATION,
)


def brackish(conductivity_factor: float = 0.5) -> Water:
    """Diluted sea salt, with ``conductivity_factor`` mg/L of it for each µS/cm.

    ``dissolved solids = conductivity_factor × conductivity`` at 25 °C. The density, viscosity and
    osmotic pressure are seawater's at the same salinity.

    >>> round(float(brackish(0.5).salinity(0.2)) * 1000, 2)  # 2,000 µS/cm, in g/kg
    1.0
    """
    per_conductivity = 10 * conductivity_factor  # kg/m3 for each S/m
    pure = seawater.density(0.0, REFERENCE_TEMPERATURE)
    slope = (seawater.density(0.01, REFERENCE_TEMPERATURE) - pure) / 0.01

    def conductivity(salinity: Values) -> Floats:
        return (pure + slope * salinity) * salinity / per_conductivity

    def salinity(conductivity: Values) -> Floats:
        concentration = per_conductivity * conductivity
        root = 2 * concentration / (pure + abs(pure**2 + 4 * slope * concentration) ** 0.5)
        return within(root, 0, seawater.MAX_SALINITY)

    # Hard or sulphate-rich water has far fewer ions in a gram than sea salt has, and a constant
    # factor misses that each gram conducts less as a brine grows stronger.
    return replace(
        SEAWATER,
        conductivity=conductivity,
        salinity=salinity,
        osmotic_error=0.2,
        conductivity_error=0.08,
    )
