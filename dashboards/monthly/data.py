"""All that a monthly report holds. Numbers are in the stored units, and NaN is not known."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dashboards.monthly.month import Month
from twin.asset import Asset, Event
from twin.frame import Floats
from twin.spec.asset import Prices
from twin.spec.display import Display
from twin.spec.kind import Output
from twin.spec.totals import Total
from twin.verdicts import Advice, Finding, Outcome


class Measure(NamedTuple):
    title: str
    unit: str


MEASURES: Mapping[Total, Measure] = {
    "production": Measure("Production", "m3"),
    "feed": Measure("Feed", "m3"),
    "energy": Measure("Electricity used", "kWh"),
    "generated": Measure("Power generated", "kWh"),
    "fuel": Measure("Fuel", "kWh"),
    "heat": Measure("Heat recovered", "kWh"),
    "cooling": Measure("Cooling", "kWh"),
}


def ratio(part: float, whole: float) -> float:
    return part / whole if whole > 0 else math.nan


@dataclass(frozen=True)
class Amount:
    """A total, such as of the water made."""

    days: Floats
    """NaN for a day with no data."""
    data: float
    """The share of the month for which it is known, in %."""

    @property
    def total(self) -> float:
        return float(np.nansum(self.days)) if self.data else math.nan


@dataclass(frozen=True)
class Quality:
    """A signal while the asset ran. Means are weighted by the production."""

    signal: Output
    days: Floats
    mean: float
    hours_outside: float
    """Of the plant file's ``low`` and ``high``; NaN without those."""


@dataclass(frozen=True)
class Normalised:
    output: Output
    days: Floats
    """Medians in steady running."""
    baseline: float
    latest: float
    """The median of the month's last few running days."""

    @property
    def mean(self) -> float:
        return float(np.nanmean(self.days))

    @property
    def change(self) -> float:
        """Of ``latest`` from the baseline, in %."""
        return 100 * (ratio(self.latest, self.baseline) - 1)


@dataclass(frozen=True)
class AssetMonth:
    asset: Asset
    running: Floats
    stopped: Floats
    no_data: Floats
    """The three are hours of each day."""
    amounts: Mapping[Total, Amount]
    specific_energy: float
    quality: Sequence[Quality]
    normalised: Sequence[Normalised]
    baseline: tuple[int, int] | None
    notes: Sequence[str]

    @property
    def hours(self) -> tuple[float, float, float]:
        return float(self.running.sum()), float(self.stopped.sum()), float(self.no_data.sum())

    @property
    def availability(self) -> float:
        """The share of the time with data in which it ran, in %."""
        running, stopped, _ = self.hours
        return 100 * ratio(running, running + stopped)

    @property
    def data(self) -> float:
        running, stopped, _ = self.hours
        return 100 * (running + stopped) / sum(self.hours)


@dataclass(frozen=True)
class MonthAlarm:
    finding: Finding
    cleared_at: int | None
    """``None`` if it was active at the end of the month."""
    wrong: bool = False
    """An operator marked it as wrong."""


@dataclass(frozen=True)
class Work:
    event: Event
    recorded: bool = True
    """False for a cleaning that was recognised from the data."""


@dataclass(frozen=True)
class Saving:
    """Advice that was followed, and what it gave in this month."""

    advice: Advice
    outcome: Outcome
    running_days: float
    promised: float
    saved: float
    spent: float
    """On the work, if it was done in this month."""


@dataclass(frozen=True)
class MonthlyReport:
    plant: str
    month: Month
    display: Display
    prices: Prices
    source: str
    """Where the readings came from."""
    assets: Mapping[str, AssetMonth]
    amounts: Mapping[Total, Amount]
    """Of the plant, with nothing counted twice."""
    specific_energy: float
    alarms: Sequence[MonthAlarm]
    """Those that were active at any time in the month, oldest first."""
    maintenance: Sequence[Work]
    savings: Sequence[Saving]
    notes: Sequence[str]

    @property
    def main(self) -> list[AssetMonth]:
        """The assets that make the water, or all if none does."""
        every = list(self.assets.values())
        return [each for each in every if "production" in each.amounts] or every

    @property
    def data(self) -> float:
        return sum(each.data for each in self.main) / len(self.main)

    @property
    def availability(self) -> float:
        running, stopped, _ = np.sum([each.hours for each in self.main], axis=0).tolist()
        return 100 * ratio(running, running + stopped)

    @property
    def energy_cost(self) -> float:
        energy, price = self.amounts.get("energy"), self.prices.electricity
        return math.nan if energy is None or price is None else energy.total * 3.6e6 * price

    @property
    def raised(self) -> list[MonthAlarm]:
        return [alarm for alarm in self.alarms if alarm.finding.raised_at in self.month]

    @property
    def alarm_counts(self) -> dict[str, int]:
        critical = (alarm.finding.critical_at for alarm in self.alarms)
        return {
            "raised": len(self.raised),
            "critical": sum(time is not None and time in self.month for time in critical),
            "wrong": sum(alarm.wrong for alarm in self.raised),
            "active_at_end": sum(alarm.cleared_at is None for alarm in self.alarms),
        }

    @property
    def saved(self) -> float:
        """NaN if advice was followed and none of it could be valued."""
        known = [each.saved for each in self.savings if math.isfinite(each.saved)]
        return sum(known) if known or not self.savings else math.nan
