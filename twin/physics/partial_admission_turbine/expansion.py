"""The expansion of a perfect gas, and the efficiency that its end states give."""

from dataclasses import dataclass

import numpy as np

from twin.frame import Floats
from twin.properties.water.correlation import GAS_CONSTANT, Values


@dataclass(frozen=True)
class PerfectGas:
    """A gas of constant heat capacity: ``molar_mass`` in kg/mol, viscosity at 300 K in Pa s."""

    molar_mass: float
    ratio: float
    """Of the heat capacities."""
    viscosity_at_300: float
    viscosity_exponent: float
    """Of the absolute temperature."""

    @property
    def constant(self) -> float:
        """The specific gas constant R, in J/(kg K)."""
        return GAS_CONSTANT / self.molar_mass

    @property
    def exponent(self) -> float:
        """Of the pressure ratio, in the isentropic temperature ratio."""
        return (self.ratio - 1) / self.ratio

    @property
    def heat_capacity(self) -> float:
        """At constant pressure, in J/(kg K): ``R k / (k - 1)``, with k the ``ratio``."""
        return self.constant / self.exponent

    def viscosity(self, temperature: Values) -> Values:
        """In Pa s, at a ``temperature`` in K: ``µ300 (T / 300)^viscosity_exponent``."""
        return self.viscosity_at_300 * np.power(temperature / 300, self.viscosity_exponent)


GASES = {
    "air": PerfectGas(28.965e-3, 1.4, 18.5e-6, 0.74),
    "nitrogen": PerfectGas(28.013e-3, 1.4, 17.9e-6, 0.72),
    "helium": PerfectGas(4.0026e-3, 5 / 3, 19.9e-6, 0.69),
    "methane": PerfectGas(16.043e-3, 1.3, 11.2e-6, 0.8),
    "co2": PerfectGas(44.01e-3, 1.28, 15.0e-6, 0.88),
    "steam": PerfectGas(18.015e-3, 1.31, 9.7e-6, 1.13),
    "combustion": PerfectGas(28.9e-3, 1.33, 18.5e-6, 0.71),
}


@dataclass(frozen=True, eq=False)
class Expansion:
    """From a total temperature T01 in K and pressure P01 to a static pressure p2.

    Pressures are absolute, in Pa. In the equations, k is the ratio of the heat capacities.
    """

    gas: PerfectGas
    temperature: Values
    pressure: Values
    outlet_pressure: Values

    @property
    def pressure_ratio(self) -> Floats:
        """Total to static: ``P01 / p2``."""
        return np.asarray(self.pressure / self.outlet_pressure)

    @property
    def ideal_cooling(self) -> Floats:
        """The isentropic fall in temperature, in K: ``T01 (1 - (p2 / P01)^((k - 1) / k))``."""
        return np.asarray(self.temperature * (1 - self.pressure_ratio**-self.gas.exponent))

    @property
    def ideal_work(self) -> Floats:
        """In J/kg: ``cp × ideal_cooling``."""
        return self.gas.heat_capacity * self.ideal_cooling

    @property
    def spouting_velocity(self) -> Floats:
        """What the gas would reach with no loss, in m/s: ``sqrt(2 ideal_work)``."""
        return np.sqrt(2 * self.ideal_work)

    @property
    def mass_flux(self) -> Floats:
        """In kg/(m2 s), through an ideal throat: ``ρ c`` after an isentropic expansion.

        It chokes where ``p2 / P01`` falls to ``(2 / (k + 1))^(k / (k - 1))``.
        """
        gas = self.gas
        critical = (2 / (gas.ratio + 1)) ** (1 / gas.exponent)
        fall = np.maximum(1 / self.pressure_ratio, critical)
        density = self.pressure / (gas.constant * self.temperature) * fall ** (1 / gas.ratio)
        work = gas.heat_capacity * self.temperature * (1 - fall**gas.exponent)
        return np.asarray(density * np.sqrt(2 * work))

    def efficiency(self, outlet_temperature: Values) -> Floats:
        """Total to static: ``(T01 - T02) / (T01 (1 - (p2 / P01)^((k - 1) / k)))``.

        Run 4 of Aghaei Tog and Tousi's table 9:

        >>> round(float(Expansion(GASES["air"], 371.83, 7.42e5, 0.996e5).efficiency(334.65)), 3)
        0.229
        """
        return (self.temperature - outlet_temperature) / self.ideal_cooling

    def uncertainty(self, efficiency: Values, errors: tuple[Values, ...]) -> Floats:
        """Of that efficiency, by Kline and McClintock (Aghaei Tog and Tousi's eq. 20).

        ``errors`` are of the inlet and outlet temperatures, then the inlet and outlet pressures.

        They are in K and Pa, and the result is ``sqrt(Σ (error × ∂efficiency/∂reading)²)``.
        """
        cooling = self.ideal_cooling
        by_pressure = efficiency * self.gas.exponent * (self.temperature / cooling - 1)
        slopes = (
            1 / cooling - efficiency / self.temperature,
            1 / cooling,
            by_pressure / self.pressure,
            by_pressure / self.outlet_pressure,
        )
        terms = [(slope * error) ** 2 for slope, error in zip(slopes, errors, strict=True)]
        return np.asarray(np.sqrt(sum(terms)))
