"""Learn what an asset is like when it is healthy."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from twin.engine.arrays import median
from twin.engine.estimate.evaluation import Evaluator
from twin.engine.estimate.reviews import Review, summarise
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
    """For each of ``Evaluator.names``."""
    effects: Floats
    """As in an ``Observation``."""
    resolution: Floats
    """For each condition, how far the instruments' errors alone could move it."""


@dataclass
class Learner:
    """Gathers the steady samples of a baseline."""

    period: tuple[int, int] | None
    wanted_days: int
    times: Times = field(default_factory=lambda: np.empty(0, np.int64))
    values: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """Of the asset's instruments, and then ``Review.restarted_at``."""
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
        signals = evaluator.signals(self.values[:, :-1])
        calibration = model.calibrate(signals)
        usable = np.ones(signals.size, bool)
        for skipped in model.health(signals, calibration).skipped.values():
            usable &= ~skipped
        if usable.any() and not usable.all():
            calibration = model.calibrate(signals.rows(usable))
        return Calibration({name: float(value) for name, value in calibration.items()})

    def finish(self, evaluator: Evaluator, model: Model[Any]) -> tuple[Baseline, list[Review]]:
        """The baseline, and a review of each of its days, from which the estimator starts."""
        calibration, values = self.calibrate(evaluator, model), self.values[:, :-1]
        rows = np.hstack([evaluator.evaluate(model, values, calibration).table, self.values])
        days = summarise(self.times, rows, len(evaluator.names), DAY, self.stride)
        medians, count = median(np.array([day.table for day in days])), len(evaluator.indicators)
        tables, effects = evaluator.linearise(
            model, np.array([day.values for day in days]), calibration
        )
        effects = median(np.where(np.isnan(tables[..., None]), np.nan, effects))
        on_conditions = np.nan_to_num(effects[evaluator.conditions][:, ~evaluator.assumed])
        on_levels = evaluator.indicators.level_effects(
            effects[:count], medians[:count], medians[:count]
        )
        start, end = self.period or (int(self.times[0]), (self.last_day + 1) * DAY)
        resolution = np.linalg.norm(on_conditions, axis=1)
        return Baseline(start, end, dict(calibration), medians, on_levels, resolution), days
