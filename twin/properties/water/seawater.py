"""Seawater, after Sharqawy, Lienhard and Zubair (2010), whose equation numbers these are.

Salinity is in kg/kg and temperature in K. Every function gives NaN outside -2 to 120 °C or 0 to
150 g/kg. The paper fits most of them from 0 °C and up to 120 g/kg; they carry on smoothly to
those limits, which a polar intake or the wall of a membrane can reach.
"""

import gsw
import numpy as np

from twin.frame import Floats
from twin.properties.water.correlation import (
    GAS_CONSTANT,
    REFERENCE_TEMPERATURE,
    Values,
    polynomial,
    within,
)
from twin.spec.quantities import ZERO_CELSIUS

MAX_SALINITY = 0.15
MOLAR_MASS = 31.4038e-3  # kg/mol: the mean of sea salt's ions

_PRACTICAL_SALINITY = 35.16504e-3 / 35  # kg/kg for each unit of the practical scale
_REFERENCE_CELSIUS = REFERENCE_TEMPERATURE - ZERO_CELSIUS
_DILUTE_CONDUCTIVITY = 0.01  # S/m
_DILUTE_SALINITY = _PRACTICAL_SALINITY * float(
    gsw.SP_from_C(10 * _DILUTE_CONDUCTIVITY, _REFERENCE_CELSIUS, 0)
)


def _celsius(temperature: Values) -> Floats:
    return within(temperature - ZERO_CELSIUS, -2, 120)


def _salinity(salinity: Values) -> Floats:
    return within(salinity, 0, MAX_SALINITY)


def density(salinity: Values, temperature: Values) -> Floats:
    """In kg/m3, at a ``salinity`` S in kg/kg and a ``temperature`` in K.

    ``ρ = ρw(t) + S f(t, S)``, with polynomials in the Celsius temperature t (eq. 8).

    >>> round(float(density(0.035, 298.15)))
    1024
    """
    s, t = _salinity(salinity), _celsius(temperature)
    return _pure_density(t) + s * polynomial(t, 802.0, -2.001, 1.677e-2 - 1.613e-5 * s, -3.060e-5)


def _pure_density(celsius: Values) -> Floats:
    return polynomial(celsius, 999.9, 2.034e-2, -6.162e-3, 2.261e-5, -4.657e-8)


def _pure_viscosity(celsius: Values) -> Floats:
    return np.asarray(4.2844e-5 + 1 / (0.157 * (celsius + 64.993) ** 2 - 91.296))


def viscosity(salinity: Values, temperature: Values) -> Floats:
    """Dynamic viscosity in Pa s, at a ``salinity`` S in kg/kg and a ``temperature`` in K.

    ``µ = µw (1 + A S + B S²)``, where µw, A and B depend on the temperature (eqs. 22 and 23).
    """
    s, t = _salinity(salinity), _celsius(temperature)
    linear = polynomial(t, 1.541, 1.998e-2, -9.52e-5)
    square = polynomial(t, 7.974, -7.561e-2, 4.724e-4)
    return _pure_viscosity(t) * polynomial(s, 1, linear, square)


def relative_density(temperature: Values) -> Floats:
    """Pure water's density at a ``temperature`` in K, over that at 25 °C (eq. 8)."""
    return _pure_density(_celsius(temperature)) / _pure_density(_REFERENCE_CELSIUS)


def relative_viscosity(temperature: Values) -> Floats:
    """Pure water's viscosity at a ``temperature`` in K, over that at 25 °C (eqs. 22 and 23)."""
    return _pure_viscosity(_celsius(temperature)) / _pure_viscosity(_REFERENCE_CELSIUS)


def osmotic_pressure(salinity: Values, temperature: Values) -> Floats:
    """In Pa, at a ``salinity`` in kg/kg and a ``temperature`` T in K.

    ``π = φ m ρ R T``, with the osmotic coefficient φ of eq. 49, the ions' molality m in mol/kg and
    pure water's density ρ in kg/m3.

    >>> round(float(osmotic_pressure(0.035, 298.15)) / 1e5, 1)
    25.9
    """
    s, t = _salinity(salinity), _celsius(temperature)
    coefficient = polynomial(
        s,
        polynomial(t, 0.89453, 4.1561e-4, -4.6262e-6, 0, 2.2211e-11),
        polynomial(t, -0.11445, -1.4783e-3, 0, -1.3526e-8),
        polynomial(t, 7.0132, 5.696e-2, -2.8624e-4),
    )
    molality = s / (1 - s) / MOLAR_MASS
    return coefficient * molality * _pure_density(t) * GAS_CONSTANT * temperature


def boiling_point_rise(salinity: Values, temperature: Values) -> Floats:
    """In K, at a ``salinity`` S in kg/kg, above pure water that boils at ``temperature`` in K.

    ``A S² + B S``, where A and B are quadratic in the temperature (eq. 36).
    """
    s, t = _salinity(salinity), _celsius(temperature)
    linear = polynomial(t, 6.56, 5.267e-2, 1.536e-4)
    square = polynomial(t, 17.95, 2.823e-1, -4.584e-4)
    return polynomial(s, 0, linear, square)


def heat_capacity(salinity: Values, temperature: Values) -> Floats:
    """At constant pressure, in J/(kg K), at a ``salinity`` in kg/kg and a ``temperature`` T in K.

    ``A + B T + C T² + D T³``, where each coefficient is quadratic in the salinity (eq. 9).
    """
    s = 1000 * _salinity(salinity)
    return 1000 * polynomial(
        _celsius(temperature) + ZERO_CELSIUS,
        polynomial(s, 5.328, -9.76e-2, 4.04e-4),
        polynomial(s, -6.913e-3, 7.351e-4, -3.15e-6),
        polynomial(s, 9.6e-6, -1.927e-6, 8.23e-9),
        polynomial(s, 2.5e-9, 1.666e-9, -7.125e-12),
    )


def enthalpy(salinity: Values, temperature: Values) -> Floats:
    """In J/kg, at a ``salinity`` S in kg/kg and a ``temperature`` in K.

    ``h = hw(t) - S f(t, S)``, with polynomials in the Celsius temperature t (eqs. 43 and 55). It is
    counted from liquid water at its triple point, as in the steam tables.
    """
    s, t = _salinity(salinity), _celsius(temperature)
    pure = polynomial(t, 141.355, 4202.07, -0.535, 0.004)
    return pure - s * polynomial(
        s,
        polynomial(t, -2.348e4, 7.826e3, -44.17, 0.2139),
        polynomial(t, 3.152e5, -1.991e4, 97.28),
        polynomial(t, 2.803e6, 2.778e4),
        -1.446e7,
    )


def latent_heat(temperature: Values) -> Floats:
    """Of pure water, in J/kg, at a ``temperature`` in K: a quartic in °C (eq. 54)."""
    return polynomial(_celsius(temperature), 2.501e6, -2.369e3, 0.2678, -8.103e-3, -2.079e-5)


def conductivity(salinity: Values) -> Floats:
    """In S/m at 25 °C, of a ``salinity`` in kg/kg, by the practical salinity scale (PSS-78).

    The scale is defined up to 42 g/kg, and its polynomial is carried on for brines. Hill's
    extension serves permeate, down to 100 µS/cm; below that, the two are taken as proportional.

    >>> round(float(conductivity(0.03516504)), 2)
    5.31
    """
    s = _salinity(salinity)
    on_scale = gsw.C_from_SP(s / _PRACTICAL_SALINITY, _REFERENCE_CELSIUS, 0) / 10
    return np.where(s < _DILUTE_SALINITY, s * _DILUTE_CONDUCTIVITY / _DILUTE_SALINITY, on_scale)


def salinity(conductivity: Values) -> Floats:
    """In kg/kg, of a ``conductivity`` in S/m at 25 °C: the inverse of ``conductivity``."""
    on_scale = gsw.SP_from_C(10 * conductivity, _REFERENCE_CELSIUS, 0) * _PRACTICAL_SALINITY
    dilute = conductivity * _DILUTE_SALINITY / _DILUTE_CONDUCTIVITY
    return _salinity(np.where(conductivity < _DILUTE_CONDUCTIVITY, dilute, on_scale))
