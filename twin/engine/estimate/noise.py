"""How much an asset's levels scatter from review to review, learnt from its own record."""

import math
from dataclasses import dataclass

import numpy as np

from twin.engine.arrays import median
from twin.frame import DAY, Floats, Times

MEMORY = 4.0
"""Days. The time constant of the noise that one review shares with the next."""
SLOW_MEMORY = 60.0
"""And that of what wanders with the seasons."""
_LONG_LAGS, _CLEARLY = 2, 1.5
"""Slow wander is sought at so many times the longer lag, beyond this multiple of the rest."""
_FEWEST = 8
_LEAST_LASTING = 0.15
"""Of the variance. A short record cannot show that none of the noise lasts."""
_CLIPPED, _KEPT_VARIANCE = 0.9, 0.83
"""Squares are clipped at this quantile, which leaves that share of a normal variance."""
_MOST_CORRELATION = 0.95


@dataclass(frozen=True)
class Noise:
    """Covariances of the levels."""

    white: Floats
    """New in each review."""
    lasting: Floats
    """Shared by the reviews of a few days: weather, or a value that a historian holds."""
    slow: Floats
    """The variances of what wanders for months, where the record clearly shows any."""
    steps: float
    """In a usual review. One with fewer is noisier."""
    interval: float
    """Between reviews, in days."""

    @property
    def deviation(self) -> Floats:
        deviation: Floats = np.sqrt(self.white.diagonal() + self.lasting.diagonal())
        return deviation


def measure(
    times: Times, levels: Floats, stretches: Times, steps: float, known: Noise, floor: Floats
) -> Noise:
    """Fit white and first-order autoregressive noise to second differences at two lags.

    A second difference does not see a trend. With white variance ``w``, lasting variance ``s`` and
    a correlation ``φ`` over its lag, its own variance is ``6 w + s (6 - 8 φ + 2 φ²)``. Only reviews
    with the same number in ``stretches`` are compared, since a change point lies between the
    others. An indicator with too few reviews keeps its ``known`` noise, and none gets a deviation
    below ``floor``.
    """
    interval = float(np.median(np.diff(times))) / DAY if len(times) > 1 else known.interval
    lag = max(round(1.5 * MEMORY / interval), 2)
    near, far = (
        _second_differences(levels, stretches, 1),
        _second_differences(levels, stretches, lag),
    )
    near, near_variance = _clipped(near)
    far_variance = np.fmax(_clipped(far)[1], near_variance)
    near_share, far_share = _share(interval, MEMORY), _share(lag * interval, MEMORY)
    lasting = (far_variance - near_variance) / (far_share - near_share)
    lasting = np.clip(lasting, _LEAST_LASTING * near_variance, near_variance / near_share * 4)
    white = np.maximum(near_variance - near_share * lasting, _LEAST_LASTING * near_variance)
    white = np.where(np.isnan(white), known.white.diagonal(), np.maximum(white, floor**2))
    lasting = np.where(np.isnan(lasting), known.lasting.diagonal(), np.maximum(lasting, floor**2))

    longer = _clipped(_second_differences(levels, stretches, _LONG_LAGS * lag))[1]
    unexplained = np.maximum(longer - _CLEARLY * (white + lasting), 0) / _share(
        _LONG_LAGS * lag * interval, SLOW_MEMORY
    )
    slow = np.where(np.isnan(unexplained), known.slow, (unexplained + known.slow) / 2)

    scores = np.nan_to_num(near / np.sqrt(np.nansum(near**2, axis=0)))
    trust = _MOST_CORRELATION * len(near) / (len(near) + 2 * len(floor))
    correlation = trust * scores.T @ scores
    np.fill_diagonal(correlation, 1.0)
    white, lasting = (correlation * np.sqrt(np.outer(part, part)) for part in (white, lasting))
    return Noise(white, lasting, slow, steps, interval)


def _share(lag: float, memory: float) -> float:
    """Of an autoregressive variance, what a second difference shows."""
    correlation = math.exp(-lag / memory)
    return 1 - 4 / 3 * correlation + correlation**2 / 3


def _second_differences(levels: Floats, stretches: Times, lag: int) -> Floats:
    """Scaled so that white noise keeps its variance. One review in a few may have a level."""
    found = np.full_like(levels, np.nan)
    for column, series in enumerate(levels.T):
        rows = np.flatnonzero(np.isfinite(series))
        own = lag
        if 1 < len(rows) < len(series):
            own = max(round(lag / float(median(np.diff(rows).astype(float)))), min(lag, 2))
        first, middle, last = rows[: -2 * own], rows[own:-own], rows[2 * own :]
        if len(last):
            bend = (series[first] - 2 * series[middle] + series[last]) / np.sqrt(6)
            apart = (last - first).astype(float)
            together = (stretches[first] == stretches[last]) & (apart <= 2 * median(apart))
            found[last, column] = np.where(together, bend, np.nan)
    return found


def _clipped(differences: Floats) -> tuple[Floats, Floats]:
    """The differences with the largest cut back, and each column's variance if it has enough."""
    sizes = np.sort(np.abs(differences), axis=0)
    count = np.count_nonzero(np.isfinite(sizes), axis=0)
    most = sizes[(_CLIPPED * np.maximum(count - 1, 0)).astype(int), np.arange(len(count))]
    # In a short record one step is more than a tenth of the differences.
    usual = median(sizes)
    most = np.where(usual > 0.1 * most, np.minimum(most, 4 * usual), most)
    clipped = np.clip(differences, -most, most)
    variance = np.nansum(clipped**2, axis=0) / count / _KEPT_VARIANCE
    return clipped, np.where(count >= _FEWEST, variance, np.nan)
