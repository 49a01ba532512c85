"""Average samples into steps, so that a sample a second and a sample a day cost a model alike."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from twin.engine.arrays import first_of_each
from twin.engine.prepare.instrument_map import InstrumentMap
from twin.frame import Floats, Mask, Times

_FEW_SAMPLES = 12


@dataclass(frozen=True)
class Steps:
    """A row for each step that has a sample, and a column for each instrument."""

    times: Times
    """Of each step's last sample, so that samples further apart than a step keep their times."""
    rows: Times
    """How many samples' times it covers."""
    mean: Floats
    deviation: Floats
    constant: Floats
    """The value, where all of a step's samples are the same."""
    impossible: Mask
    """Where there were samples, and none that could be true."""
    closed_at: Times
    """The time of the next sample. Only then is the step known to be whole, so verdicts use it."""
    closed_by: Floats
    """That sample."""


@dataclass
class Resampler:
    """Holds the samples of the step that is still open."""

    times: Times = field(default_factory=lambda: np.empty(0, np.int64))
    values: Floats = field(default_factory=lambda: np.empty((0, 0)))

    def add(
        self, times: Times, values: Floats, instrument_map: InstrumentMap, step: int
    ) -> Steps | None:
        """Take in samples, and give the steps that they close."""
        if len(self.times):
            times = np.concatenate([self.times, times])
            values = np.concatenate([self.values.T, values.T], axis=1).T
        starts = first_of_each(times // step)
        self.times, self.values = times[starts[-1] :].copy(), values[starts[-1] :].copy()
        if len(starts) == 1:
            return None
        return _average(times, values, starts[:-1], starts[1:], instrument_map)

    def open_step(self, instrument_map: InstrumentMap) -> Steps:
        """The open step as if it were closed by its own last sample."""
        last = np.array([len(self.times)])
        times = np.append(self.times, self.times[-1])
        return _average(
            times, np.vstack([self.values, self.values[-1]]), last * 0, last, instrument_map
        )


def _average(
    times: Times, values: Floats, starts: Times, ends: Times, instrument_map: InstrumentMap
) -> Steps:
    samples, sizes = values[: ends[-1]], ends - starts
    usable = (samples >= instrument_map.plausible[0]) & (samples <= instrument_map.plausible[1])
    whole = bool(usable.all())
    clean = samples if whole else np.where(usable, samples, np.nan)
    count = sizes[:, None] if whole else np.add.reduceat(usable, starts, dtype=np.int64)
    low, high = (_by_step(extreme, clean, starts, sizes) for extreme in (np.fmin, np.fmax))
    # Summing the excess over the lowest sample keeps the mean of a constant exact.
    excess = clean - np.repeat(low.T, sizes, axis=1).T
    if not whole:
        excess[~usable] = 0
    mean_excess = np.add.reduceat(excess, starts) / count
    variance = np.add.reduceat(excess * excess, starts) / count - mean_excess**2
    mean = low + mean_excess
    impossible = np.isnan(low)
    if impossible.any():
        impossible &= _by_step(np.logical_or, ~np.isnan(samples), starts, sizes)
    for column in np.flatnonzero(instrument_map.is_state):
        # A state is held until it changes, so a step ends in its last one, and not in their mean.
        rows = np.where(usable[:, column], np.arange(len(clean)), -1)
        last = np.maximum.reduceat(rows, starts)
        mean[:, column] = np.where(last < 0, np.nan, clean[last, column])
    return Steps(
        times=times[ends - 1],
        rows=sizes,
        mean=mean,
        deviation=np.sqrt(np.maximum(variance, 0)),
        constant=np.where(low == high, low, np.nan),
        impossible=impossible,
        closed_at=times[ends],
        closed_by=values[ends],
    )


def _by_step(pick: np.ufunc, samples: NDArray[Any], starts: Times, sizes: Times) -> NDArray[Any]:
    """``pick.reduceat``, which is slow over many short steps. A repeat must not change a pick."""
    size = int(sizes.max())
    if size > _FEW_SAMPLES:
        return np.asarray(pick.reduceat(samples, starts))
    columns = samples.T
    picked: NDArray[Any] = columns.take(starts, axis=1)
    for place in range(1, size):
        pick(picked, columns.take(starts + np.minimum(place, sizes - 1), axis=1), out=picked)
    return picked.T
