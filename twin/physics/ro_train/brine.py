"""A water at the temperature of each row, as polynomials that are cheap to evaluate."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from twin.frame import Floats
from twin.physics.ro_train.train import Train
from twin.properties.water.correlation import Values
from twin.properties.water.waters import Property
from twin.spec.quantities import ZERO_CELSIUS

_NODES = np.array([[0.002], [0.045], [0.09]])  # the salinities at which π(c) is matched
_COLDEST, _HOTTEST = -2, 120  # °C: the range of the correlations
_STEPS_IN_A_KELVIN = 64  # Straight lines between them are true to a part in 10^9.
_STEPS = (_HOTTEST - _COLDEST) * _STEPS_IN_A_KELVIN


class Brine(NamedTuple):
    """``ρ = pure_density + d1 S + d2 S²`` in kg/m3, and ``π = p1 c + p2 c² + p3 c³`` in Pa.

    The salinity S is in kg/kg and the concentration c in kg/m3.
    """

    pure_density: Floats
    d1: Floats
    d2: Floats
    swelling: Floats
    p1: Floats
    p2: Floats
    p3: Floats

    @staticmethod
    def of(train: Train, temperature: Values) -> Brine:
        """At a ``temperature`` in K. It is NaN outside the range of the water's correlations."""
        water = train.water
        at_start, rises = _table(water.density, water.osmotic_pressure)
        place = np.asarray((temperature - ZERO_CELSIUS - _COLDEST) * _STEPS_IN_A_KELVIN)
        step = np.where((place >= 0) & (place <= _STEPS), place, -1).astype(np.intp)
        terms = at_start.take(step, 1) + (place - step) * rises.take(step, 1)
        terms[-3:] *= train.osmotic_factor
        return Brine(*terms)

    def density(self, salinity: Values) -> Floats:
        return self.pure_density + salinity * (self.d1 + salinity * self.d2)

    def concentration(self, salt: Floats, flow: Floats) -> Floats:
        """In kg/m3, of a stream whose mass flow is given as a volume of pure water."""
        nominal = salt / flow
        return nominal * (1 + self.swelling * nominal)

    def osmotic(self, c: Floats) -> Floats:
        return c * (self.p1 + c * (self.p2 + c * self.p3))

    def osmotic_slope(self, c: Floats) -> Floats:
        return self.p1 + c * (2 * self.p2 + c * (3 * self.p3))


@cache
def _table(density: Property, osmotic_pressure: Property) -> tuple[Floats, Floats]:
    """The terms at each step of temperature, and their rise to the next. The last step is NaN."""
    celsius = np.linspace(_COLDEST + 1e-9, _HOTTEST - 1e-9, _STEPS + 1)
    pure, salty = density(0.0, ZERO_CELSIUS + celsius), density(_NODES, ZERO_CELSIUS + celsius)
    gain = (salty - pure) / _NODES
    d2 = (gain[2] - gain[1]) / (_NODES[2] - _NODES[1])
    c = salty * _NODES
    y = osmotic_pressure(_NODES, ZERO_CELSIUS + celsius) / c
    slope = (y[1] - y[0]) / (c[1] - c[0])
    p3 = ((y[2] - y[1]) / (c[2] - c[1]) - slope) / (c[2] - c[0])
    p2 = slope - p3 * (c[0] + c[1])
    p1 = y[0] - c[0] * (p2 + p3 * c[0])
    terms = np.array([pure, gain[1] - d2 * _NODES[1], d2, gain[1] / pure**2, p1, p2, p3])
    terms, rises = np.pad([terms, np.diff(terms, append=terms[:, -1:])], [(0, 0), (0, 0), (0, 1)])
    terms[:, -1] = np.nan
    return terms, rises
