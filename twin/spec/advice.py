"""How far an indicator has drifted, and the advice that a model gives. Numbers are in SI."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from twin.spec.kind import Action


@dataclass(frozen=True)
class Drift:
    """Where an indicator stands against its baseline, and where it is going."""

    baseline: float
    """Today's clean level: the baseline, less ageing and what cleanings have left."""
    value: float
    """Smoothed over the last day or so."""
    change: float
    band: float
    """A smaller change may be only measurement error."""
    rate: float
    """Of the change, per day; zero where there is no trend."""
    held: bool
    """It rests on a faulty sensor, or a cleaning's result is not yet known: conclude nothing."""
    restored: float
    """The value that a cleaning should bring back. Ageing is taken off only once it is proven: by
    a cleaning, or by being larger than the band."""
    left_by_cleanings: tuple[float, ...] = ()
    """The change that each cleaning since the baseline left, from the clean level before it."""


@dataclass(frozen=True)
class Recommendation:
    action: Action
    summary: str
    """What to do and why, in a sentence or two with numbers."""
    rotor: str | None = None
    due: int | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    """JSON values in shown units, each key ending in its unit, such as ``saving_per_day``."""
    basis: Mapping[str, Any] = field(default_factory=dict)
    """The model's own JSON notes, in SI, for when it checks the result. Users do not see them."""
    lasts: float = 365.0
    """The most days for which its saving counts towards the year's total."""

    @property
    def worth(self) -> float | None:
        return worth_of(self.details)

    @property
    def outlay(self) -> float | None:
        """What the work itself costs."""
        found: float | None = self.details.get("one_off_cost", self.details.get("cleaning_cost"))
        return found


def worth_of(details: Mapping[str, Any]) -> float | None:
    """The money a day that advice promises: what it saves, or what waiting costs."""
    found: float | None = details.get("saving_per_day", details.get("cost_per_day"))
    return found


@dataclass(frozen=True)
class Concern:
    """A fault that a model finds by itself, such as a part that was poor from its first day."""

    cause: str
    series: str
    """The signal or output that shows it."""
    evidence: str
    remedy: str


@dataclass(frozen=True)
class EnergyShare:
    """One part of the energy for a cubic metre of product. It is in the shown units."""

    part: str
    title: str
    kwh_per_m3: float
    cost_per_m3: float | None
    cost_per_day: float | None
    """For a day of running. Both are ``None`` with no electricity price."""
