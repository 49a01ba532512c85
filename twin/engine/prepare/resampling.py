"""Average samples into steps, so that a sample a second and a sample a day cost a model alike."""

from dataclasses import dataclass, field

import numpy as np

from twin.engine.arrays import first_of_each
from twin.engine.prepare.instrument_map import InstrumentMap
from twin.frame import Floats, Mask, Times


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
            values = np.concatenate([self.values, values])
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
    samples = values[: ends[-1]]
    usable = (samples >= instrument_map.plausible[0]) & (samples <= instrument_map.plausible[1])
    clean = np.where(usable, samples, np.nan)
    count = np.add.reduceat(usable, starts, dtype=np.int64)
    low, high = np.fmin.reduceat(clean, starts), np.fmax.reduceat(clean, starts)
    # Summing the excess over the lowest sample keeps the mean of a constant exact.
    excess = np.where(usable, clean - np.repeat(low, ends - starts, axis=0), 0.0)
    mean_excess = np.add.reduceat(excess, starts) / count
    variance = np.add.reduceat(excess * excess, starts) / count - mean_excess**2
    mean = low + mean_excess
    for column in np.flatnonzero(instrument_map.is_state):
        # A state is held until it changes, so a step ends in its last one, and not in their mean.
        rows = np.where(usable[:, column], np.arange(len(clean)), -1)
        last = np.maximum.reduceat(rows, starts)
        mean[:, column] = np.where(last < 0, np.nan, clean[last, column])
    return Steps(
        times=times[ends - 1],
        rows=ends - starts,
        mean=mean,
        deviation=np.sqrt(np.maximum(variance, 0)),
        constant=np.where(low == high, low, np.nan),
        impossible=np.logical_or.reduceat(~np.isnan(samples), starts) & (count == 0),
        closed_at=times[ends],
        closed_by=values[ends],
    )
