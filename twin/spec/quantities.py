"""Each physical quantity, with the one unit in which it is stored.

Models compute in SI. Stores and the API use ``Quantity.unit``, and so do pages unless the plant
has other units: see ``display``.
"""

from dataclasses import dataclass
from typing import TypeVar

from twin.frame import Floats

ATMOSPHERE = 101_325.0  # Pa: gauge pressure plus this is absolute pressure
ZERO_CELSIUS = 273.15  # K

_Number = TypeVar("_Number", float, Floats)


@dataclass(frozen=True)
class Quantity:
    """``si = shown * scale + offset``."""

    name: str
    unit: str
    scale: float = 1.0
    offset: float = 0.0
    decimals: int = 1

    def to_si(self, shown: _Number) -> _Number:
        return shown * self.scale + self.offset

    def from_si(self, si: _Number) -> _Number:
        return (si - self.offset) / self.scale

    def show(self, si: float) -> str:
        """Spell an SI value for a person.

        >>> PRESSURE.show(6.5e6)
        '65.0 bar'
        """
        return f"{self.from_si(si):,.{self.decimals}f} {self.unit}".rstrip()

    def show_difference(self, si: float) -> str:
        return self.show(si + self.offset)


def percent(share: float, decimals: int = 0, *, signed: bool = False) -> str:
    """Spell a share for a person.

    >>> percent(0.8), percent(0.012, 1, signed=True)
    ('80 %', '+1.2 %')
    """
    return f"{100 * share:{'+' * signed}.{decimals}f} %"


PRESSURE = Quantity("gauge pressure", "bar", 1e5)
ABSOLUTE_PRESSURE = Quantity("absolute pressure", "bara", 1e5, decimals=3)
PRESSURE_DIFFERENCE = Quantity("pressure difference", "bar", 1e5, decimals=3)
DUCT_PRESSURE_DIFFERENCE = Quantity("pressure difference in a duct", "mbar", 1e2, decimals=2)
TEMPERATURE = Quantity("temperature", "°C", offset=ZERO_CELSIUS)
TEMPERATURE_DIFFERENCE = Quantity("temperature difference", "K")
FLOW = Quantity("volume flow", "m3/h", 1 / 3600)
MASS_FLOW = Quantity("mass flow", "kg/s", decimals=3)
CONDUCTIVITY = Quantity("conductivity", "µS/cm", 1e-4, decimals=0)  # S/m, at 25 °C
SALINITY = Quantity("salinity", "g/kg", 1e-3, decimals=2)  # kg of salt in a kg of solution
CONCENTRATION = Quantity("concentration", "g/L", decimals=2)  # kg/m3
DISSOLVED_SOLIDS = Quantity("dissolved solids", "mg/L", 1e-3, decimals=0)  # kg/m3
POWER = Quantity("power", "kW", 1e3)
POWER_DENSITY = Quantity("power density", "W/m2", decimals=2)
ENERGY_PER_VOLUME = Quantity("energy per volume", "kWh/m3", 3.6e6, decimals=2)
ENERGY_PER_MASS = Quantity("energy per mass", "kJ/kg", 1e3)
SPECIFIC_LOSS = Quantity("loss per mass", "J/kg", decimals=0)
CONDUCTANCE = Quantity("thermal conductance", "kW/K", 1e3, decimals=2)
SPEED = Quantity("rotational speed", "rpm", 1 / 60, decimals=0)  # revolutions a second
VELOCITY = Quantity("velocity", "m/s")
LENGTH = Quantity("length", "mm", 1e-3, decimals=2)
AREA = Quantity("area", "m2")
ANGLE = Quantity("angle", "deg", 0.017453292519943295)  # rad
DURATION = Quantity("duration", "h", 3600)  # s
FRACTION = Quantity("fraction", "%", 0.01)
RATIO = Quantity("ratio", "", decimals=3)
PH = Quantity("pH", "", decimals=2)
FLUX = Quantity("flux", "L/(m2 h)", 1e-3 / 3600)  # m/s
WATER_PERMEABILITY = Quantity("water permeability", "L/(m2 h bar)", 1e-8 / 3600, decimals=3)
SALT_PERMEABILITY = Quantity("salt permeability", "L/(m2 h)", 1e-3 / 3600, decimals=4)
NOZZLE_CONSTANT = Quantity("nozzle constant", "m3/(h bar^0.5)", 1 / 3600 / 1e5**0.5, decimals=2)
