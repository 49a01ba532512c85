"""The balance over each component, for a kilogram of air. Design and monitoring share them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from twin.frame import Floats
from twin.properties.gas import BURNT, METHANE, Gas, Values, humid_air


@dataclass(frozen=True)
class Components:
    """What stays the same at every load.

    Temperatures are in K, pressures absolute in Pa, and works and heats in J for each kg of air.
    ``heating_value`` is the lower one, in J/kg. A fuel ratio f is in kg for each kg of air.
    """

    pressure_loss: float
    """From the compressor to the turbine, as a share of the compressor's outlet pressure."""
    back_pressure: float
    """At the turbine's outlet, above ambient, as a share of ambient."""
    combustor_efficiency: float = 0.99
    mechanical_efficiency: float = 0.99
    """Of the drive to the compressor."""
    generator_efficiency: float = 0.985
    heating_value: float = METHANE
    air: Gas = field(default_factory=humid_air)
    typical_fuel_ratio: float = 0.018
    """Sets the composition that links the turbine's temperatures to its pressures."""

    @cached_property
    def gas(self) -> Gas:
        """The combustion gas at the typical fuel ratio."""
        return self.air.plus(BURNT, self.typical_fuel_ratio)

    def expansion(self, outlet_pressure: Values, ambient_pressure: Values) -> Floats:
        """The turbine's pressure ratio, from the compressor's absolute outlet pressure.

        ``p_outlet (1 - pressure_loss) / (p_ambient (1 + back_pressure))``
        """
        inlet = outlet_pressure * (1 - self.pressure_loss)
        return np.asarray(inlet / (ambient_pressure * (1 + self.back_pressure)))

    def swallowing(self, outlet_pressure: Values, expansion: Values, firing: Values) -> Floats:
        """Stodola's ellipse: the turbine's mass flow is its flow capacity times this.

        ``p sqrt((1 - 1 / expansion²) / firing)`` in Pa/√K, with p at the turbine's inlet.
        """
        inlet = outlet_pressure * (1 - self.pressure_loss)
        return np.asarray(inlet * np.sqrt((1 - expansion**-2.0) / firing))

    def heating(self, cold: Values, hot: Values) -> Floats:
        """The enthalpy that takes air from one temperature to the other."""
        return self.air.enthalpy(hot) - self.air.enthalpy(cold)

    def cooling(self, hot: Values, cold: Values, fuel_ratio: Values) -> Floats:
        """The enthalpy that a kilogram of air and its burnt fuel give up."""
        return self.heating(cold, hot) + fuel_ratio * (BURNT.enthalpy(hot) - BURNT.enthalpy(cold))

    def cooled(self, hot: Values, heat: Values, fuel_ratio: Values) -> Floats:
        """The inverse of ``cooling``: the temperature after giving up that heat."""
        cold = np.asarray(hot - heat / ((1 + fuel_ratio) * self.gas.heat_capacity(hot)))
        for _ in range(3):
            capacity = self.air.heat_capacity(cold) + fuel_ratio * BURNT.heat_capacity(cold)
            cold = cold + (self.cooling(hot, cold, fuel_ratio) - heat) / capacity
        return cold

    def released(self, temperature: Values) -> Floats:
        """What a kilogram of fuel gives to the air, once its own products are that hot.

        ``combustor_efficiency × heating_value - h_products(temperature)``, in J/kg of fuel.
        """
        return self.combustor_efficiency * self.heating_value - BURNT.enthalpy(temperature)

    def fuel_ratio(self, combustor_inlet: Values, firing: Values) -> Floats:
        """The combustor's balance: ``f = (h_air(firing) - h_air(inlet)) / released(firing)``."""
        return self.heating(combustor_inlet, firing) / self.released(firing)

    def electric(self, turbine_work: Values, compressor_work: Values) -> Floats:
        """At the generator: ``η_generator (turbine_work - compressor_work / η_mechanical)``."""
        shaft = turbine_work - compressor_work / self.mechanical_efficiency
        return np.asarray(self.generator_efficiency * shaft)
