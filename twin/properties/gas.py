"""Air and the products of burning methane in it, as ideal gases of varying heat capacity.

Each heat capacity is a polynomial in T / 1000 K, fitted to CoolProp's ideal-gas values within
0.25 % from 220 to 1900 K. Enthalpy is zero at 25 °C, where heating values are stated.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from twin.frame import Floats

Values: TypeAlias = float | Floats

COLDEST, HOTTEST = 220.0, 1900.0  # K
REFERENCE = 298.15  # K
METHANE = 50.025e6  # J/kg, lower heating value
ISO_HUMIDITY = 0.0064  # kg of water in a kg of air at 15 °C and 60 %
STOICHIOMETRIC = 0.058  # kg of methane that a kg of air can burn


def _polynomial(coefficients: Sequence[float], x: Values) -> Floats:
    total = coefficients[-1] * np.asarray(x, np.float64)
    for coefficient in coefficients[-2:0:-1]:
        total = (total + coefficient) * x
    return total + coefficients[0]


class Gas:
    """An ideal-gas mixture of fixed composition. Temperatures are in K.

    ``heat_capacity`` holds the coefficients of ``cp = Σ c[n] (T / 1000 K)^n``, and ``constant`` is
    the specific gas constant R. Both are in J/(kg K).
    """

    def __init__(self, heat_capacity: Sequence[float], constant: float) -> None:
        self.constant = constant
        self._capacity = tuple(heat_capacity)
        integral = [1000 * c / (n + 1) for n, c in enumerate(heat_capacity)]
        self._enthalpy = [-float(_polynomial([0, *integral], REFERENCE / 1000)), *integral]
        self._entropy = [0.0, *(c / n for n, c in enumerate(heat_capacity) if n)]

    def plus(self, other: Gas, mass: float) -> Gas:
        """The mixture of 1 kg of this gas with ``mass`` kg of the other, weighted by mass."""
        pairs = zip(self._capacity, other._capacity, strict=True)
        capacity = [(ours + mass * theirs) / (1 + mass) for ours, theirs in pairs]
        return Gas(capacity, (self.constant + mass * other.constant) / (1 + mass))

    def heat_capacity(self, temperature: Values) -> Floats:
        """At constant pressure, in J/(kg K).

        >>> round(float(DRY_AIR.heat_capacity(300.0)))
        1004
        """
        return _polynomial(self._capacity, temperature / 1000)

    def enthalpy(self, temperature: Values) -> Floats:
        """In J/kg: ``∫ cp dT`` from 298.15 K."""
        return _polynomial(self._enthalpy, temperature / 1000)

    def log_pressure(self, temperature: Values) -> Floats:
        """The logarithm of pressure along an isentrope, up to a constant: ``∫ cp / (R T) dT``."""
        scaled = temperature / 1000
        entropy = self._capacity[0] * np.log(scaled) + _polynomial(self._entropy, scaled)
        return np.asarray(entropy / self.constant)

    def temperature(self, enthalpy: Values) -> Floats:
        """In K, at an ``enthalpy`` in J/kg, by three steps of Newton's method."""
        temperature = np.asarray(REFERENCE + enthalpy / self.heat_capacity(700.0))
        for _ in range(3):
            error = self.enthalpy(temperature) - enthalpy
            temperature = temperature - error / self.heat_capacity(temperature)
        return temperature

    def polytropic(self, temperature: Values, log_ratio: Values) -> Floats:
        """The temperature after an isentropic change of pressure by ``exp(log_ratio)``.

        For a real compression divide ``log_ratio`` by the polytropic efficiency; for a real
        expansion multiply it.
        """
        target = self.log_pressure(temperature) + log_ratio
        end, error = np.asarray(temperature), np.asarray(log_ratio)
        for _ in range(3):
            end = end * np.exp(error * self.constant / self.heat_capacity(end))
            error = target - self.log_pressure(end)
        return end

    def log_ratio(self, cold: Values, hot: Values) -> Floats:
        """The logarithm of the pressure ratio that links two temperatures isentropically."""
        return self.log_pressure(hot) - self.log_pressure(cold)


DRY_AIR = Gas((1068.16, -560.85, 1500.4, -1293.45, 500.4, -73.7), 287.05)
STEAM = Gas((1885.5, -521.53, 1893.84, -1369.64, 471.7, -67.99), 461.52)
BURNT = Gas((1588.45, 6272.27, -9331.96, 9204.66, -4302.02, 746.38), 518.27)
"""What a kilogram of methane adds by burning: its CO2 and water, less the oxygen that it took."""


def humid_air(humidity: float = ISO_HUMIDITY) -> Gas:
    """Air with ``humidity`` kg of water vapour for each kg of dry air."""
    return DRY_AIR.plus(STEAM, humidity)
