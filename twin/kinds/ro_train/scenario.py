"""What befalls a simulated reverse-osmosis plant: weather, demand, stops, ageing and faults.

Everything follows from the seed and the time alone, so any stretch of time, at any sampling
rate, is a view of the same history.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from twin.frame import DAY, HOUR, Floats, Times
from twin.kinds.common.simulation import ramp
from twin.properties.water.correlation import REFERENCE_TEMPERATURE

FaultName = Literal["fouling", "biofouling", "scaling", "leak", "oxidation", "salinity"]

_CYCLE = 4096  # days before the draws repeat
_CLEANING_STOP = 8 * HOUR
_SETTLING_DAYS = 8.0
_DEPOSITS = ("fouling", "biofouling", "scaling")


@dataclass(frozen=True)
class Fault:
    """It grows steadily from its onset, and after ``days`` it has reached ``size`` times:

    ==========  ==================================================================
    fouling     10 % less water permeability in the first stage, and 4 % in others
    biofouling  15 % more pressure drop in the first stage, and 6 % in others
    scaling     10 % less water permeability in the last stage
    oxidation   15 % more salt permeability, and 2.5 % more water permeability
    leak        40 % more salt permeability, where it stays
    salinity    10 % more salt in the feed, where it stays
    ==========  ==================================================================
    """

    name: FaultName
    onset: int
    days: float
    size: float = 1.0
    repaired: int | None = None
    """When a fault that is no deposit is put right."""


@dataclass(frozen=True)
class SensorFault:
    asset: str
    signal: str
    onset: int
    days: float | None = None
    """How long it takes to drift by ``error`` of the reading. Without this, it sticks."""
    error: float = 0.1
    calibrated: int | None = None
    """When it is put right."""


@dataclass(frozen=True)
class Ageing:
    """What membranes lose with time, and no cleaning brings back."""

    installed: tuple[int, ...]
    """When each set of membranes went in, in order. A new set has none of the old one's deposit."""
    water: float = 0.05
    """The share of the water permeability that is lost in a year."""
    salt: float = 0.08
    """The share by which the salt permeability rises in a year."""
    settling: float = 0.04
    """How much more water new membranes pass until they have compacted, in their first weeks."""


@dataclass(frozen=True)
class Scenario:
    seed: int = 0
    faults: tuple[Fault, ...] = ()
    sensor_faults: tuple[SensorFault, ...] = ()
    cleanings: tuple[int, ...] = ()
    """When each one ends, in order."""
    restored: float = 1.0
    """The share of fouling and scale that a cleaning removes."""
    ageing: Ageing | None = None
    season: float = 6.0
    """How far the feed's temperature swings either side of 25 °C, in K."""
    turndown: float = 0.15
    """The most by which the demand falls short of the target."""
    stops_per_year: float = 20.0
    glitches: bool = True
    """Whether the readings have spikes and gaps."""

    @cached_property
    def _draws(self) -> Floats:
        return np.random.default_rng(self.seed).random((8, _CYCLE))

    def _wander(self, row: int, days: Floats) -> Floats:
        """Between -1 and 1, with a new value every four days."""
        drawn: Floats = np.interp(days / 4, np.arange(_CYCLE), self._draws[row], period=_CYCLE)
        return 2 * drawn - 1

    def _summer(self, days: Floats) -> Floats:
        return np.asarray(np.sin(2 * np.pi * (days / 365.25 + self._draws[0, 0])))

    def temperature(self, times: Times) -> Floats:
        days = times / DAY
        weather = 0.8 * self._wander(1, days) + 0.3 * np.sin(2 * np.pi * days)
        return REFERENCE_TEMPERATURE + self.season * self._summer(days) + weather

    def salinity(self, times: Times) -> Floats:
        """Over the usual one."""
        days = times / DAY
        natural = 0.002 * self.season * self._summer(days) + 0.005 * self._wander(2, days)
        return 1 + natural + 0.1 * self.progress("salinity", times)

    def demand(self, times: Times) -> Floats:
        """Over the target. It has a new set-point every 61 hours."""
        drawn: Floats = self._draws[3, times // (61 * HOUR) % _CYCLE]
        return 1 - self.turndown * drawn

    def progress(self, name: FaultName, times: Times) -> Floats:
        """How far faults of that name have come, less what cleanings have removed."""

        def grown(at: Times) -> Floats:
            most = 1 if name in ("leak", "salinity") else np.inf
            total = np.zeros(len(at))
            for fault in (fault for fault in self.faults if fault.name == name):
                present = at < (fault.repaired or np.inf)
                total += present * fault.size * np.minimum(ramp(at, fault.onset, fault.days), most)
            return total

        if name not in _DEPOSITS:
            return grown(times)
        work = dict.fromkeys(self.cleanings, self.restored) | dict.fromkeys(self._replacements, 1.0)
        ends = np.array(sorted(work), np.int64)
        removed = [0.0]
        for end, by_then in zip(ends, grown(ends), strict=True):
            removed.append(removed[-1] + work[end] * (by_then - removed[-1]))
        gone: Floats = np.take(removed, np.searchsorted(ends, times, "right"))
        return grown(times) - gone

    def clean_permeabilities(self, times: Times) -> tuple[Floats, Floats]:
        """For water and for salt, over those of new membranes that have settled."""
        if self.ageing is None:
            return np.ones(len(times)), np.ones(len(times))
        installed = np.array(self.ageing.installed, np.int64)
        latest = np.maximum(np.searchsorted(installed, times, "right") - 1, 0)
        days = np.maximum(times - installed[latest], 0) / DAY
        unsettled = 1 + self.ageing.settling * np.exp(-days / _SETTLING_DAYS)
        years = days / 365.25
        water, salt = (1 - self.ageing.water) ** years, (1 + self.ageing.salt) ** years
        return unsettled * water, unsettled * salt

    @property
    def _replacements(self) -> tuple[int, ...]:
        return self.ageing.installed[1:] if self.ageing else ()

    def since_start(self, times: Times) -> Floats:
        """How long the plant has run since its last stop, in ms; negative while it stands."""
        days = np.arange(times[0] // DAY - 2, times[-1] // DAY + 1)
        chance, hour, length = self._draws[4:7, days % _CYCLE]
        begins = (days + hour) * DAY
        stops = np.stack([begins, begins + (1 + 9 * length) * HOUR], axis=1)
        stops = stops[chance < self.stops_per_year / 365.25]
        cleanings = [(end - _CLEANING_STOP, end) for end in self.cleanings + self._replacements]
        stopped, started = np.array(sorted([(-np.inf, -np.inf), *map(tuple, stops), *cleanings])).T
        last = np.searchsorted(stopped, times, "right") - 1
        return np.asarray(times - np.maximum.accumulate(started)[last])
