"""Sodium chloride solution, the water of membrane datasheets.

The fits at 25 °C are those of WaterTAP's NaCl property package, and temperature acts
as it does on pure water. Salinity is in kg/kg and temperature in K. Every function gives NaN
outside -2 to 120 °C or past saturation.
"""

import numpy as np

from twin.frame import Floats
from twin.properties.water import seawater
from twin.properties.water.correlation import GAS_CONSTANT, Values, polynomial, within

MOLAR_MASS = 58.44e-3  # kg/mol
SATURATION = 0.26  # kg/kg

_CONDUCTIVITY_RATIO = 1.04  # to seawater of the same salinity


def density(salinity: Values, temperature: Values) -> Floats:
    """In kg/m3, at a ``salinity`` S in kg/kg and a ``temperature`` in K.

    ``995 + 756 S`` at 25 °C (WaterTAP), times pure water's relative density.
    """
    expansion = seawater.relative_density(temperature)
    return polynomial(within(salinity, 0, SATURATION), 995, 756) * expansion


def viscosity(salinity: Values, temperature: Values) -> Floats:
    """Dynamic viscosity in Pa s, at a ``salinity`` S in kg/kg and a ``temperature`` in K.

    ``9.8e-4 + 2.15e-3 S`` at 25 °C (WaterTAP), times pure water's relative viscosity.
    """
    thinning = seawater.relative_viscosity(temperature)
    return polynomial(within(salinity, 0, SATURATION), 9.8e-4, 2.15e-3) * thinning


def osmotic_pressure(salinity: Values, temperature: Values) -> Floats:
    """In Pa, at a ``salinity`` S in kg/kg and a ``temperature`` T in K.

    ``π = 2 φ m ρ R T``, with the salt's molality m in mol/kg, the solvent's density ρ in kg/m3 and
    the osmotic coefficient ``φ = 0.918 + 0.0889 S + 4.92 S²`` (WaterTAP).

    >>> round(float(osmotic_pressure(0.035, 298.15)) / 1e5, 2)
    28.53
    """
    s = within(salinity, 0, SATURATION)
    molality = s / (1 - s) / MOLAR_MASS
    solvent = 1000 * seawater.relative_density(temperature)
    return 2 * polynomial(s, 0.918, 8.89e-2, 4.92) * molality * solvent * GAS_CONSTANT * temperature


def conductivity(salinity: Values) -> Floats:
    """In S/m at 25 °C, of a ``salinity`` in kg/kg: seawater's curve times 1.04, to meet NaCl's.

    >>> round(float(conductivity(0.002)), 2)
    0.39
    """
    return np.asarray(_CONDUCTIVITY_RATIO * seawater.conductivity(salinity))


def salinity(conductivity: Values) -> Floats:
    """In kg/kg, of a ``conductivity`` in S/m at 25 °C: the inverse of ``conductivity``."""
    return seawater.salinity(conductivity / _CONDUCTIVITY_RATIO)
