"""Sources of sensible heat, and the exchangers that take it."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from twin.frame import Floats
from twin.properties.water.correlation import Values, within


class Source(Protocol):
    """A stream that cools as it gives up heat. Temperatures are in K and heats in W."""

    @property
    def temperature(self) -> Values:
        """With which it arrives."""

    def heat_above(self, temperature: Values) -> Floats:
        """What it gives in cooling to that temperature; nothing if it is colder already."""

    def temperature_after(self, heat: Values) -> Floats:
        """Once it has given that much."""


@dataclass(frozen=True)
class Stream:
    """A source with a constant heat capacity, such as hot water or exhaust gas.

    It gives ``capacity_rate × (temperature - T)`` W in cooling to T, both in K.
    """

    temperature: Values
    capacity_rate: Values
    """Mass flow times heat capacity, in W/K."""

    def heat_above(self, temperature: Values) -> Floats:
        """In W: what it gives in cooling to that ``temperature`` in K."""
        return np.asarray(self.capacity_rate * np.maximum(self.temperature - temperature, 0))

    def temperature_after(self, heat: Values) -> Floats:
        """In K, once it has given that ``heat`` in W."""
        return np.asarray(self.temperature - heat / self.capacity_rate)


def conductance(heat: Values, most: Values, difference: Values) -> Floats:
    """UA in W/K between a stream and something that boils or condenses: ``-C ln(1 - ε)``.

    ``most`` is the heat that an endless surface would pass, and ``difference`` that of the
    temperatures where the stream enters. NaN where the stream leaves too close to the other side
    for a thermometer to tell the surface from an endless one.

    Heats are in W and ``difference`` in K. ``C = most / difference`` and ``ε = heat / most``.

    >>> round(float(conductance(63.212, 100, 10)), 3)
    10.0
    """
    effectiveness = within(heat / most, 0, 0.99)
    return np.asarray(-most / difference * np.log1p(-effectiveness))


def transferred(conductance: Values, most: Values, difference: Values) -> Floats:
    """The heat that passes, in W: ``most (1 - exp(-UA difference / most))``.

    It is the inverse of ``conductance``, with UA in W/K, ``most`` in W and ``difference`` in K.
    """
    units = conductance * np.maximum(difference, 0) / np.maximum(most, 1e-9)
    return np.asarray(-most * np.expm1(-units))
