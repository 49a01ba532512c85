"""The series that the page plots, boiled down as they pass to a few hundred means each."""

import math
from collections.abc import Mapping

import numpy as np

from twin.asset import Asset
from twin.frame import DAY, Floats, Frame, Times

POINTS = 300
"""Of a trace, at most, however long the history."""

_DAILY_FROM = 45 * DAY
"""In a longer history a point is whole days, or the daily cycle would blur the line."""
_GAP = 4
"""A line is broken where its points are further apart than this many times the usual."""
_TRIMMED_FROM = 4
"""A mean of so many values leaves out the highest and the lowest, which may be spikes."""


class Traces:
    """Call it with successive stretches of each asset's measured and computed series.

    Only steady running is kept, so that measured and expected cover the same moments.
    """

    def __init__(self, assets: Mapping[str, Asset], span: tuple[int, int]) -> None:
        self._assets, self._start = assets, span[0]
        self._width = (span[1] - span[0]) // POINTS + 1
        if span[1] - span[0] > _DAILY_FROM:
            self._width = math.ceil(self._width / DAY) * DAY
        self._sums: dict[tuple[str, str], Floats] = {}
        self._waiting: dict[str, Frame] = {}

    def __call__(self, measured: Mapping[str, Frame], computed: Mapping[str, Frame]) -> None:
        for name, asset in self._assets.items():
            results = computed.get(name, Frame())
            steps = results.rows(~np.isnan(results.column("steady")))
            self._add_results(asset, results)
            # A step has the time of its last reading, and comes only once it is complete.
            readings = Frame.merge([self._waiting.get(name, Frame()), measured.get(name, Frame())])
            step = np.searchsorted(steps.times, readings.times)
            done = step < len(steps)
            self._waiting[name] = readings.rows(~done)
            self._add_readings(asset, readings.rows(done), steps, step[done])

    def get(self, asset: str, name: str) -> tuple[Floats, Floats] | None:
        """Times and values, with NaN at each gap; ``None`` if the series never had a value."""
        if (asset, name) not in self._sums:
            return None
        sums = self._sums[asset, name]
        count, since, total, low, high = sums[:, sums[0] > 0]
        trim = count >= _TRIMMED_FROM
        times, values = (
            self._start + since / count,
            (total - trim * (low + high)) / (count - 2 * trim),
        )
        apart = np.diff(times)
        gaps = 1 + np.flatnonzero(apart > _GAP * (np.median(apart) if len(apart) else 0))
        return np.insert(times, gaps, times[gaps]), np.insert(values, gaps, np.nan)

    def _add_results(self, asset: Asset, results: Frame) -> None:
        steady = results.column("steady") != 0
        for name, values in results.columns.items():
            subject = name.removesuffix("_change").removesuffix("_band").removesuffix("_clean")
            if name.startswith("expected_") or subject in asset.kind.indicator:
                self._add(asset, name, results.times[steady], values[steady])

    def _add_readings(self, asset: Asset, readings: Frame, steps: Frame, step: Times) -> None:
        steady = steps.column("steady") > 0
        for name, values in readings.columns.items():
            signal = asset.kind.signal[name]
            low, high = map(signal.quantity.from_si, signal.plausible)
            kept = (values >= low) & (values <= high) & steady[step]
            self._add(asset, name, readings.times[kept], values[kept])

    def _add(self, asset: Asset, name: str, times: Times, values: Floats) -> None:
        known = np.isfinite(values)
        if not known.any():
            return
        since, values = times[known] - self._start, values[known]
        edges = np.searchsorted(since, self._width * np.arange(POINTS + 1))
        points = np.flatnonzero(counts := np.diff(edges))
        starts = edges[points]
        count, time, total, low, high = self._sums.setdefault(
            (asset.name, name), np.repeat([[0], [0], [0], [np.inf], [-np.inf]], POINTS, axis=1)
        )
        count += counts
        time[points] += np.add.reduceat(since, starts, dtype=float)
        total[points] += np.add.reduceat(values, starts)
        low[points] = np.minimum(low[points], np.minimum.reduceat(values, starts))
        high[points] = np.maximum(high[points], np.maximum.reduceat(values, starts))
