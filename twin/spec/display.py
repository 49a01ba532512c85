"""The units and the time zone in which a plant's people read.

Only what a person reads follows them. Stores and JSON keep ``Quantity.unit`` and UTC.
"""

from dataclasses import dataclass
from datetime import UTC, tzinfo
from typing import Literal, TypeVar

from twin.frame import Floats, to_datetime
from twin.spec.quantities import Quantity

Units = Literal["metric", "us"]

_Number = TypeVar("_Number", float, Floats)


@dataclass(frozen=True)
class Conversion:
    """From a stored unit to the one that is read: ``read = stored * factor + offset``."""

    unit: str
    factor: float = 1.0
    offset: float = 0.0
    """It does not apply to a difference."""
    decimals: int = 0
    """How many more the new unit needs for the same precision."""

    def __call__(self, stored: _Number) -> _Number:
        return stored * self.factor + self.offset


# The definitions are exact: NIST Special Publication 811, appendix B.
_POUND, _INCH, _GALLON = 0.45359237, 0.0254, 3.785411784e-3  # kg, m, m3
_FOOT = 12 * _INCH
_PSI_IN_BAR = 1e5 * _INCH**2 / (_POUND * 9.80665)
_GPM_IN_M3_H = 1 / _GALLON / 60
_GFD_IN_LMH = 24e-3 / _GALLON * _FOOT**2

_US = {
    "bar": Conversion("psi", _PSI_IN_BAR, decimals=-1),
    "bara": Conversion("psia", _PSI_IN_BAR, decimals=-1),
    "mbar": Conversion("inH2O", 100 / (1000 * 9.80665 * _INCH)),
    "°C": Conversion("°F", 1.8, 32.0),
    "K": Conversion("°F", 1.8),
    "m3": Conversion("gal", 1 / _GALLON, decimals=-2),
    "m3/h": Conversion("gpm", _GPM_IN_M3_H),
    "kg/s": Conversion("lb/s", 1 / _POUND),
    "kWh/m3": Conversion("kWh/kgal", 1e3 * _GALLON),
    "kJ/kg": Conversion("Btu/lb", 1 / 2.326),
    "m": Conversion("ft", 1 / _FOOT),
    "mm/s": Conversion("in/s", 1e-3 / _INCH, decimals=1),
    "m/s": Conversion("ft/s", 1 / _FOOT),
    "mm": Conversion("in", 1e-3 / _INCH, decimals=1),
    "m2": Conversion("ft2", 1 / _FOOT**2, decimals=-1),
    "L/(m2 h)": Conversion("gfd", _GFD_IN_LMH),
    "L/(m2 h bar)": Conversion("gfd/psi", _GFD_IN_LMH / _PSI_IN_BAR, decimals=1),
    "m3/(h bar^0.5)": Conversion("gpm/psi^0.5", _GPM_IN_M3_H / _PSI_IN_BAR**0.5),
}


@dataclass(frozen=True)
class Display:
    units: Units = "metric"
    zone: tzinfo = UTC

    @property
    def conversions(self) -> dict[str, Conversion]:
        """By the stored unit. One that is not listed is read as it is stored."""
        return _US if self.units == "us" else {}

    def conversion(self, unit: str) -> Conversion:
        return self.conversions.get(unit) or Conversion(unit)

    def of(self, quantity: Quantity) -> Quantity:
        """The same quantity in the unit that is read."""
        to = self.conversions.get(quantity.unit)
        if to is None:
            return quantity
        scale, decimals = quantity.scale / to.factor, max(quantity.decimals + to.decimals, 0)
        offset = quantity.offset - to.offset * scale
        return Quantity(quantity.name, to.unit, scale, offset, decimals)

    def show(self, quantity: Quantity, si: float) -> str:
        """
        >>> from twin.spec.quantities import TEMPERATURE
        >>> Display("us").show(TEMPERATURE, 298.15)
        '77.0 °F'
        """
        return self.of(quantity).show(si)

    def show_difference(self, quantity: Quantity, si: float) -> str:
        return self.of(quantity).show_difference(si)

    def stored(self, value: float, unit: str, decimals: int = 1) -> str:
        """Spell a value that is in a stored unit, with ``decimals`` for that unit.

        >>> Display("us").stored(62.05, "bar")
        '900 psi'
        """
        to = self.conversion(unit)
        return f"{to(value):,.{max(decimals + to.decimals, 0)}f} {to.unit}".rstrip()

    def date(self, time: int) -> str:
        return f"{to_datetime(time).astimezone(self.zone):%Y-%m-%d}"

    def minute(self, time: int) -> str:
        return f"{to_datetime(time).astimezone(self.zone):%Y-%m-%d %H:%M %Z}"
