"""Learn what an asset is like when it is healthy, and how much it scatters even then."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from twin.engine.arrays import first_of_each, median, median_by, robust_deviation
from twin.engine.estimate.evaluation import Evaluator
from twin.frame import DAY, Floats, Mask, Times
from twin.spec.model import Calibration, Model

MOST_SAMPLES = 4096
FEWEST_DAYS = 3
"""A stated period with fewer steady days than this is no baseline, and one is learnt."""


@dataclass(frozen=True)
class Baseline:
    start: int
    end: int
    calibration: dict[str, float]
    medians: Floats
    low: Floats
    high: Floats
    """These three have a column for each of ``Evaluator.names``; the last two bound the usual."""
    noise: Floats
    """For each indicator, the deviation of one review from the next. Smoothing reduces it."""
    wander: Floats
    """The rest of its scatter, which is correlated in time, so that smoothing does not."""
    reviews: int
    effects: Floats
    """``[indicator, instrument]`` at the median readings, on the scale of the change."""


@dataclass
class Learner:
    """Gathers the steady samples of a baseline."""

    period: tuple[int, int] | None
    wanted_days: int
    times: Times = field(default_factory=lambda: np.empty(0, np.int64))
    values: Floats = field(default_factory=lambda: np.empty((0, 0)))
    seen: int = 0
    stride: int = 1
    days: int = 0
    last_day: int = -(2**62)
    fitted_days: int = 0
    """How many days the provisional calibration has had."""

    def pause(self, times: Times, steady: Mask) -> int:
        """The first row before which there is something to do: fit again, or finish."""
        rows = np.flatnonzero(steady)
        new_day = rows[np.diff(times[rows] // DAY, prepend=self.last_day) > 0]
        due = max(4 * self.fitted_days, 1)
        end = len(times)
        if self.period:
            start, finish = self.period
            end = int(np.searchsorted(times, start if times[0] < start else finish))
        else:
            due = min(due, self.wanted_days)
        return min([end, *new_day[max(due - self.days, 0) :][:1].tolist()])

    def is_early(self) -> bool:
        """Whether its samples come before the stated period, and serve only until that begins."""
        return bool(self.period and self.seen and self.times[0] < self.period[0])

    def add(self, times: Times, values: Floats, steady: Mask) -> None:
        times, values = times[steady], values[steady]
        if not len(times):
            return
        self.days += int(np.count_nonzero(np.diff(times // DAY, prepend=self.last_day)))
        self.last_day = int(times[-1] // DAY)
        kept = (self.seen + np.arange(len(times))) % self.stride == 0
        self.values = np.vstack([self.values, values[kept]]) if self.seen else values[kept]
        self.times, self.seen = np.append(self.times, times[kept]), self.seen + len(times)
        while len(self.times) > MOST_SAMPLES:
            self.times, self.values = self.times[::2].copy(), self.values[::2].copy()
            self.stride *= 2

    def is_complete(self, time: int) -> bool:
        """Whether the baseline is whole at that time. A period that was too empty is given up."""
        if self.period and time >= self.period[1]:
            stated_days = max((self.period[1] - self.period[0]) // DAY, 1)
            if self.days >= min(FEWEST_DAYS, stated_days):
                return True
            self.period = None
            return False
        return self.period is None and self.days >= self.wanted_days

    def calibrate(self, evaluator: Evaluator, model: Model[Any]) -> Calibration:
        """Fit the model, and again without the samples that it then cannot judge."""
        self.fitted_days = self.days
        signals = evaluator.instrument_map.signals(evaluator.asset.name, self.values)
        calibration = model.calibrate(signals)
        usable = np.ones(signals.size, bool)
        for skipped in model.health(signals, calibration).skipped.values():
            usable &= ~skipped
        if usable.any() and not usable.all():
            calibration = model.calibrate(signals.rows(usable))
        return Calibration({name: float(value) for name, value in calibration.items()})

    def finish(self, evaluator: Evaluator, model: Model[Any], review: int) -> Baseline:
        calibration = self.calibrate(evaluator, model)
        table = evaluator.evaluate(model, self.values, calibration).table
        reviews = median_by(first_of_each(self.times // review), table)
        medians = median(reviews)
        low, high = np.array([_usual_range(column) for column in table.T]).T

        count = len(evaluator.indicators)
        scale = np.where(evaluator.relative, np.abs(medians[:count]), 1.0)
        changes = reviews[:, :count] / scale
        steps = np.diff(changes, axis=0, prepend=np.nan)
        noise = np.nan_to_num(robust_deviation(steps) / np.sqrt(2))
        wander = np.sqrt(np.maximum(robust_deviation(changes) ** 2 - noise**2, 0))
        start, end = self.period or (int(self.times[0]), (self.last_day + 1) * DAY)
        effects = evaluator.sensitivity(model, median(self.values)[None], calibration)[0]
        effects = np.nan_to_num(effects / scale[:, None])
        return Baseline(
            start, end, dict(calibration), medians, low, high, noise, wander, len(reviews), effects
        )


def _usual_range(values: Floats) -> Floats:
    known = values[~np.isnan(values)]
    return np.percentile(known, [10, 90]) if len(known) else np.full(2, np.nan)
