"""The properties of CO2 that the cycle needs, from Span and Wagner's equation of state."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from twin.frame import Floats
from twin.properties.fluids import state, tabulated

CRITICAL_PRESSURE = 7_377_300.0
CRITICAL_TEMPERATURE = 304.128
TRIPLE_PRESSURE = 517_950.0

# Each table's tolerance is about a hundred-thousandth of what the property spans in a cycle.
_J_KG, _J_KG_K, _K, _PA = 3.0, 0.01, 0.002, 50.0

enthalpy = tabulated("CO2", "enthalpy", {"pressure": 4e5, "temperature": 3.0}, _J_KG)
entropy = tabulated("CO2", "entropy", {"pressure": 4e5, "temperature": 3.0}, _J_KG_K)
vapour_enthalpy = tabulated(
    "CO2", "enthalpy", {"pressure": 1e5, "temperature": 2.0}, _J_KG, vapour=True
)
vapour_entropy = tabulated(
    "CO2", "entropy", {"pressure": 1e5, "temperature": 2.0}, _J_KG_K, vapour=True
)
isentropic_enthalpy = tabulated("CO2", "enthalpy", {"pressure": 8e5, "entropy": 40.0}, _J_KG)
temperature = tabulated("CO2", "temperature", {"pressure": 10e5, "enthalpy": 10e3}, _K)

_boiling_point = tabulated("CO2", "temperature", {"pressure": 1e5}, _K, quality=1)
_boiling_pressure = tabulated("CO2", "pressure", {"temperature": 1.0}, _PA, quality=1)


def saturation_temperature(pressure: ArrayLike) -> Floats:
    """The boiling point in K, at an absolute ``pressure`` in Pa.

    NaN where nothing boils: past the critical point, or below the triple point.
    """
    p = np.asarray(pressure)
    return _boiling_point(np.where((p > TRIPLE_PRESSURE) & (p < CRITICAL_PRESSURE), p, np.nan))


def saturation_pressure(temperature: ArrayLike) -> Floats:
    """The absolute vapour pressure in Pa, at a ``temperature`` in K; NaN past the critical point.

    >>> round(float(saturation_pressure(273.15)) / 1e5, 2)
    34.85
    """
    t = np.asarray(temperature)
    return _boiling_pressure(np.where(t < CRITICAL_TEMPERATURE, t, np.nan))


def saturation_dome() -> tuple[Floats, Floats]:
    """Enthalpies in J/kg and pressures in Pa, up the boiling line and down the dew line."""
    rising = CRITICAL_PRESSURE - np.linspace(1, 0.01, 40) ** 2 * 64e5
    pressure = np.concatenate([rising, rising[::-1]])
    return state("CO2", "enthalpy", pressure=pressure, quality=np.repeat([0, 1], 40)), pressure


def condensed(pressure: ArrayLike, temperature: ArrayLike) -> Floats:
    """The temperature, brought down to the liquid's side of the saturation line if there is one.

    A thermometer on saturated liquid reads above the line half of the time.

    ``min(temperature, saturation temperature - 0.01 K)`` in K, at an absolute ``pressure`` in Pa.
    """
    liquid = saturation_temperature(pressure) - 5 * _K
    return np.where(np.asarray(temperature) > liquid, liquid, temperature)


_BAR, _ISOBARS = 1e5, 205
_ENTHALPIES = np.arange(100e3, 760e3, 2e3)


class Isobars:
    """The temperature along isobars, into the two-phase region too, for integrals over a cooler.

    It is linear between whole bars and steps of 2 kJ/kg. That is within 0.02 K, or 0.2 K on the
    saturation line, and many times quicker than ``temperature`` near the critical point.
    """

    def __init__(self, pressure: ArrayLike) -> None:
        """``pressure`` is absolute, in Pa."""
        bars = np.asarray(pressure) / _BAR
        known = (bars > 10) & (bars < _ISOBARS)
        below = np.where(known, bars, 100).astype(int)
        used, rows = np.unique(below, return_inverse=True)
        self._low, self._high = (
            np.ravel([_isobar(bar + up) for bar in used.tolist()]) for up in (0, 1)
        )
        self._start = rows.reshape(below.shape) * len(_ENTHALPIES)
        self._share = np.where(known, bars - below, np.nan)

    def temperature(self, enthalpy: Floats) -> Floats:
        """In K, at an ``enthalpy`` in J/kg that broadcasts with the pressure."""
        place = (enthalpy - _ENTHALPIES[0]) / (_ENTHALPIES[1] - _ENTHALPIES[0])
        cell = np.fmin(np.fmax(place, 0), len(_ENTHALPIES) - 2).astype(int)
        left, right, along = self._start + cell, self._start + cell + 1, place - cell
        low, high = (t[left] * (1 - along) + t[right] * along for t in (self._low, self._high))
        return np.asarray(low + self._share * (high - low))


@cache
def _isobar(bar: int) -> Floats:
    """The temperatures at ``_ENTHALPIES``, from states that are dense where the isobar bends."""
    kelvin = np.r_[225:280:2.5, 280:299:1.0, 299:312:0.2, 312:345:1.0, 345:400:2.5, 400:600:8.0]
    found = state("CO2", "enthalpy", pressure=bar * _BAR, temperature=kelvin)
    if bar * _BAR < CRITICAL_PRESSURE:
        at, ends = bar * _BAR, np.array([0.0, 1.0])
        kelvin = np.append(kelvin, state("CO2", "temperature", pressure=at, quality=ends))
        found = np.append(found, state("CO2", "enthalpy", pressure=at, quality=ends))
    order = np.argsort(found)[: np.isfinite(found).sum()]
    return np.asarray(np.interp(_ENTHALPIES, found[order], kelvin[order]))
