"""Give every step a value of every signal, though they arrive at different rates or on change.

How long a value is held is learnt from how its instrument has been reporting.
"""

from dataclasses import dataclass

import numpy as np

from twin.engine.arrays import carry_forward
from twin.engine.prepare.instrument_map import InstrumentMap
from twin.engine.prepare.resampling import Steps
from twin.frame import DAY, HOUR, MINUTE, Floats, Mask

ALWAYS_FRESH = 15 * MINUTE
# An instrument is periodic when this share of its intervals are about as long as the one before.
PERIODIC_SHARE = 0.8
PERIODIC_AFTER = 8
SILENT_INTERVALS = 6
SILENT_AT_LEAST = 2 * HOUR
# Any other reports on change. Its value is held for many times its mean interval.
ON_CHANGE_INTERVALS = 20
ON_CHANGE_AT_LEAST = 3 * DAY
# A reading that follows the load, taken only now and then, describes the plant just for a while.
SPOT_SAMPLES_APART = 6 * HOUR
SPOT_SAMPLE_VALID_FOR = HOUR


@dataclass(frozen=True)
class Aligned:
    values: Floats
    """NaN where the last value is too old to use."""
    last_known: Floats
    reported_at: Floats
    silent: Mask


@dataclass
class Aligner:
    """Each instrument's last report and its timing. Intervals are counted in the group's steps."""

    value: Floats
    time: Floats
    step: Floats
    interval: Floats
    first_time: Floats
    reports: Floats
    regular: Floats
    steps: int = 0

    @classmethod
    def start(cls, width: int) -> "Aligner":
        value, time, step, interval, first_time = np.full((5, width), np.nan)
        return cls(value, time, step, interval, first_time, np.zeros(width), np.zeros(width))

    def align(self, steps: Steps, instrument_map: InstrumentMap) -> Aligned:
        reported = ~np.isnan(steps.mean) | steps.impossible
        now = steps.times[:, None].astype(float)
        number = self.steps + np.arange(len(now), dtype=float)[:, None]

        value = carry_forward(steps.mean, ~np.isnan(steps.mean), self.value)[1:]
        time = carry_forward(now, reported, self.time)[1:]
        step = carry_forward(number, reported, self.step)
        interval = carry_forward(number - step[:-1], reported, self.interval)
        like_last = reported & (np.abs(np.diff(interval, axis=0)) <= 0.25 * interval[:-1])
        reports = self.reports + np.cumsum(reported, axis=0)
        regular = self.regular + np.cumsum(like_last, axis=0)
        self.first_time = np.fmin(self.first_time, np.fmin.reduce(time))

        age, missed = now - time, number - step[1:]
        periodic = (reports >= PERIODIC_AFTER) & (regular >= PERIODIC_SHARE * (reports - 2))
        mean_interval = np.where(reports > 2, (time - self.first_time) / (reports - 1), np.inf)
        lapsed = age > np.maximum(ON_CHANGE_INTERVALS * mean_interval, ON_CHANGE_AT_LEAST)
        overdue = (missed > 2 * (interval[1:] - 1)) & (age > ALWAYS_FRESH)
        gone = (missed >= SILENT_INTERVALS * interval[1:]) & (age >= SILENT_AT_LEAST)
        spot = instrument_map.follows_load & (periodic | (mean_interval > SPOT_SAMPLES_APART))
        stale = np.where(periodic, overdue, lapsed) | (spot & (age > SPOT_SAMPLE_VALID_FOR))
        stale &= ~instrument_map.on_change
        silent = np.where(periodic, gone, lapsed) & ~instrument_map.on_change

        self.value, self.time, self.step = value[-1].copy(), time[-1].copy(), step[-1].copy()
        self.interval, self.steps = interval[-1].copy(), self.steps + len(now)
        self.reports, self.regular = reports[-1].copy(), regular[-1].copy()

        value = np.where(instrument_map.assumed, instrument_map.constants, value)
        return Aligned(np.where(stale | steps.impossible, np.nan, value), value, time, silent)
