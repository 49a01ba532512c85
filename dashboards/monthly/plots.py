"""A value for each day of the month, placed for the page's small plots.

The running service draws them too, so they do without matplotlib, its memory and its shared state.
"""

import math
from dataclasses import dataclass

import numpy as np

from dashboards.monthly.data import MEASURES, AssetMonth, MonthlyReport
from twin.frame import Floats
from twin.spec.labels import capital

_LEAST_RANGE = 0.2
"""Of a line's scale, as a share of its level, so that noise is not magnified."""
_PARTLY = 1.0
"""A day with more hours than this of no data is marked."""


@dataclass(frozen=True)
class Plot:
    """Heights are shares of the plot's own, from the bottom."""

    title: str
    unit: str
    ticks: list[tuple[float, str]]
    points: list[tuple[int, float]]
    """Each day that has a value, counted from 0, with its height."""
    bars: bool
    baseline: float | None
    gaps: list[int]


def plots(report: MonthlyReport, month: AssetMonth) -> list[Plot]:
    gaps = np.flatnonzero(month.no_data > _PARTLY).tolist()

    def plot(
        title: str, unit: str, days: Floats, level: float = math.nan, bars: bool = False
    ) -> Plot:
        to = report.display.conversion(unit)
        values, level = to(days), to(level)
        ticks = _ticks(np.append(values, 0.0 if bars else level))
        low, size = ticks[0], ticks[-1] - ticks[0]
        return Plot(
            title,
            to.unit,
            [((tick - low) / size, f"{round(tick, 9):z,.9g}") for tick in ticks],
            [(day, (v - low) / size) for day, v in enumerate(values.tolist()) if math.isfinite(v)],
            bars,
            (level - low) / size if math.isfinite(level) else None,
            gaps,
        )

    found = [
        plot(f"{MEASURES[name].title} a day", MEASURES[name].unit, amount.days, bars=True)
        for name, amount in month.amounts.items()
        if amount.data and name != "feed"
    ]
    found += [
        plot(capital(q.signal.label), q.signal.quantity.unit, q.days) for q in month.quality[:1]
    ]
    return found + [
        plot(capital(n.output.label), n.output.quantity.unit, n.days, n.baseline)
        for n in month.normalised
    ]


def _ticks(values: Floats) -> list[float]:
    """Round numbers at equal steps that enclose the values.

    >>> _ticks(np.array([0.0, 1170.0]))
    [0.0, 500.0, 1000.0, 1500.0]
    """
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    spare = max(_LEAST_RANGE * abs(low + high) / 2 - (high - low), 0) / 2
    low, high = low - spare, high + spare if high + spare > low - spare else high + 1
    power = 10.0 ** math.floor(math.log10((high - low) / 4))
    step = next(s * power for s in (1, 2, 5, 10, 20) if 4 * s * power >= high - low)
    return [n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
