"""What is remembered of an asset from review to review: its days, and its cleanings."""

from dataclasses import dataclass, field

import numpy as np

from twin.asset import Event
from twin.engine.arrays import median
from twin.engine.estimate import forecast
from twin.engine.estimate.drift import SMOOTHING, DriftEstimate, badness
from twin.engine.estimate.evaluation import Evaluator
from twin.engine.estimate.tracking import renews
from twin.frame import DAY, Floats, Frame, Times
from twin.verdicts import Cleaning, Forecast

KEPT_DAYS = 730
WORTH_A_TREND = 0.5
"""Of the band. A slope in a smaller change may be the seasons' doing, so it is no trend."""
NOT_YET_MOVED = 0.25
SETTLED_DAYS = 5
CLEANING_AFTER_A_STOP = 1 / 4
"""Of the action limit: the recovery that marks a cleaning, if the asset stopped for it."""


@dataclass
class History:
    review: DriftEstimate | None = None
    """The last one, while it still describes the asset."""
    events_done: int = 0
    since: int = -(2**62)
    """The last maintenance. A trend does not reach back past it."""
    day_times: Times = field(default_factory=lambda: np.empty(0, np.int64))
    day_rows: Floats = field(default_factory=lambda: np.empty((0, 0)))
    today: list[Floats] = field(default_factory=list)
    today_time: int = 0
    cleanings: list[Cleaning] = field(default_factory=list)
    reviews_since_cleaning: int = 2 * SMOOTHING

    def apply(self, evaluator: Evaluator, event: Event) -> None:
        self.events_done += 1
        self.since = event.time
        if event.type == "cleaning":
            before = _changes(evaluator, self.review.level) if self.review else {}
            self.cleanings.append(Cleaning(event.time, True, before, {}))
            self.reviews_since_cleaning = 0
        if renews(evaluator, event):
            self.review = None

    def add(self, evaluator: Evaluator, review: DriftEstimate) -> None:
        self.close_day(review.time)
        self.today.append(review.medians)
        self.review, self.today_time = review, review.time
        self.reviews_since_cleaning += 1
        if self.reviews_since_cleaning == SMOOTHING:
            self.cleanings[-1].after.update(_changes(evaluator, review.later))
        elif self.reviews_since_cleaning > 2 * SMOOTHING and _was_cleaned(evaluator, review):
            self._recognise(evaluator, review)

    def _recognise(self, evaluator: Evaluator, review: DriftEstimate) -> None:
        self.since = review.resumed_at
        before, after = _changes(evaluator, review.earlier), _changes(evaluator, review.later)
        self.cleanings.append(Cleaning(self.since, False, before, after))
        self.reviews_since_cleaning = SMOOTHING

    def close_day(self, time: int) -> None:
        if self.today and time // DAY > self.today_time // DAY:
            row = median(np.array(self.today))[None]
            rows = np.vstack([self.day_rows, row]) if len(self.day_rows) else row
            self.day_rows = rows[-KEPT_DAYS:]
            self.day_times = np.append(self.day_times, self.today_time)[-KEPT_DAYS:]
            self.today = []

    def days(self, evaluator: Evaluator) -> Frame:
        return Frame(self.day_times, dict(zip(evaluator.names, self.day_rows.T, strict=False)))

    def events(self, evaluator: Evaluator) -> tuple[Event, ...]:
        recognised = [
            Event(cleaning.time, evaluator.asset.name, "cleaning", note="recognised from the data")
            for cleaning in self.cleanings
            if not cleaning.recorded
        ]
        done = [*evaluator.events[: self.events_done], *recognised]
        return tuple(sorted(done, key=lambda event: event.time))

    def _daily_changes(self, evaluator: Evaluator, review: DriftEstimate) -> tuple[Times, Floats]:
        """Each indicator's, on the days since the baseline."""
        count = len(evaluator.indicators)
        start = np.searchsorted(self.day_times, review.baseline.end)
        reference = review.baseline.medians[:count]
        rows = self.day_rows[start:, :count].reshape(-1, count)
        scale = np.where(evaluator.relative, np.abs(reference), 1.0)
        return self.day_times[start:], (rows - reference) / scale

    def onset(self, evaluator: Evaluator, which: int) -> int | None:
        """The last day before an indicator set out on its present change."""
        assert self.review is not None
        times, changes = self._daily_changes(evaluator, self.review)
        progress = changes[:, which] / self.review.level[which]
        before = np.flatnonzero(progress < NOT_YET_MOVED)
        # One odd day in the midst of a change is not its beginning.
        if len(before) and median(progress[: before[-1] + 1][-SETTLED_DAYS:]) < 2 * NOT_YET_MOVED:
            return int(times[before[-1]])
        return None

    def already_moved(self, evaluator: Evaluator, time: int | None) -> Floats:
        """Each indicator's change in the days up to then, where it was worth speaking of."""
        assert self.review is not None
        times, changes = self._daily_changes(evaluator, self.review)
        days = changes[times <= time][-SETTLED_DAYS:] if time else changes[:0]
        if not len(days):
            return np.zeros(len(evaluator.indicators))
        level = median(days)
        return np.where(np.abs(level) > WORTH_A_TREND * self.review.band, level, 0.0)

    def trend(self, evaluator: Evaluator, which: int) -> forecast.Trend | None:
        review = self.review
        if review is None or not abs(review.level[which]) > WORTH_A_TREND * review.band[which]:
            return None
        times, changes = self._daily_changes(evaluator, review)
        start = np.searchsorted(times, self.since)
        return forecast.fit_trend(times[start:], changes[start:, which])

    def outlook(self, evaluator: Evaluator, which: int) -> Forecast | None:
        trend, review = self.trend(evaluator, which), self.review
        if trend is None or review is None:
            return None
        limit = float(evaluator.limit[which] * (evaluator.worse[which] or np.sign(trend.level)))
        if not limit or review.level[which] / limit >= 1:
            return None
        return forecast.reach(trend, limit, float(review.model_error[which]), review.time)


def _changes(evaluator: Evaluator, level: Floats) -> dict[str, float]:
    """Those of the indicators that a cleaning restores, in the shown units."""
    return {
        indicator.name: float(change / indicator.change_quantity.scale)
        for indicator, change, cleanable in zip(
            evaluator.indicators, level, evaluator.cleanable, strict=True
        )
        if cleanable and np.isfinite(change)
    }


def _was_cleaned(evaluator: Evaluator, review: DriftEstimate) -> bool:
    """A fouled asset that is suddenly better, and no worse in anything, has been cleaned.

    After a stop a smaller gain will do, and one that the cleaning may have cost elsewhere.
    """
    before = badness(review.earlier, evaluator.worse)
    enough, watched = review.threshold, ~evaluator.conditions
    if review.after_gap:
        enough = np.maximum(CLEANING_AFTER_A_STOP * evaluator.limit, review.own_error)
        watched = evaluator.cleanable | evaluator.balances
    if not (evaluator.cleanable & (before > enough)).any():
        return False
    gain = before - badness(review.later, evaluator.worse)
    restored = evaluator.cleanable & (gain > enough) & review.just_stepped
    return bool(restored.any() and not (watched & (gain < -review.threshold)).any())
