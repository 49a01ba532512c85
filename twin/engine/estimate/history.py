"""What is remembered of an asset from review to review: its life, its days and its cleanings."""

from dataclasses import dataclass, field
from typing import cast

import numpy as np

from twin.asset import Event, EventType
from twin.engine.arrays import median
from twin.engine.estimate import correction, detection
from twin.engine.estimate.baseline import Baseline
from twin.engine.estimate.change_points import NEW_PARTS_SETTLE, ChangePoint
from twin.engine.estimate.cycles import Cycles, shown_changes
from twin.engine.estimate.drift import DriftEstimate
from twin.engine.estimate.estimator import Estimator
from twin.engine.estimate.evaluation import Evaluator
from twin.engine.estimate.life import Life
from twin.engine.estimate.observation import Observation
from twin.engine.estimate.observer import Observer
from twin.engine.estimate.reviews import Review
from twin.engine.estimate.tracking import renews
from twin.frame import DAY, HOUR, Floats, Frame, Mask, Times
from twin.verdicts import Cleaning

KEPT_DAYS = 730
_MAY_BE_NEW = 0.1
"""Parts of unknown age settle by this share of what new ones do."""
_UNLIKE = 7.0
"""Deviations of a day, by which a review must differ from the last to be judged at once."""
_GAP, _SHORTEST_GAP = 1.5, 6 * HOUR
"""A pause that is so many times the usual one may hide a stop."""


@dataclass
class History:
    life: Life | None = None
    """``None`` while a baseline is being learnt."""
    cycles: Cycles = field(default_factory=Cycles)
    events_done: int = 0
    cut_short: list[Review] = field(default_factory=list)
    """The part of a day before some maintenance."""
    day_times: Times = field(default_factory=lambda: np.empty(0, np.int64))
    day_rows: Floats = field(default_factory=lambda: np.empty((0, 0)))
    today: list[Floats] = field(default_factory=list)
    today_time: int = 0

    @property
    def estimate(self) -> DriftEstimate | None:
        return self.life.estimate if self.life else None

    def observer(self, evaluator: Evaluator, baseline: Baseline) -> Observer:
        return Observer(evaluator, evaluator.models[self.events_done], baseline)

    def apply(self, evaluator: Evaluator, event: Event) -> None:
        self.events_done += 1
        self.cut_short += self.life.pool.close() if self.life else []
        if event.type in evaluator.asset.kind.restored_by:
            before = shown_changes(evaluator.space, self.estimate.change) if self.estimate else {}
            self.cycles.record(event.time, before)
        if renews(evaluator, event):
            self.life, self.cycles, self.cut_short = None, Cycles(self.cycles.cleanings), []

    def begin(
        self, evaluator: Evaluator, baseline: Baseline, reviews: list[Review], *, new: bool
    ) -> None:
        """Start a life. The baseline's reviews tell its noise, and are yet to be added.

        ``new`` says that the parts are, and will settle.
        """
        observer, still = self.observer(evaluator, baseline), np.zeros(len(evaluator.conditions))
        seen = [observer.observe(review, None, still) for review in reviews]
        settling = NEW_PARTS_SETTLE * (1 if new else _MAY_BE_NEW)
        estimator = Estimator.start(evaluator.space, baseline, seen, settling)
        self.life = Life.start(estimator, len(evaluator.indicators), reviews[0])

    def due(self, reviews: list[Review], now: int) -> list[Review]:
        """Pool new reviews, and give those that are ready to be added."""
        if self.life is None:
            return []
        pool, urgent = self.life.pool, bool(self.life.estimator.waiting)
        ready, self.cut_short = self.cut_short, []
        for review in reviews:
            ready += pool.add(review, urgent=urgent)
        return ready + pool.due(now)

    def add(self, evaluator: Evaluator, review: Review, borrowed: Floats) -> None:
        """``borrowed`` are the errors of its instruments that other assets have measured."""
        life, space = self.life, evaluator.space
        assert life is not None
        estimator = life.estimator
        observer = self.observer(evaluator, estimator.baseline)
        last = estimator.last if estimator.observations or estimator.waiting else None
        since = last.time if last else review.time
        self._maintain(evaluator, life, since, review.time)
        usual = estimator.noise.interval * DAY
        gap = review.time - since > max(_GAP * usual, usual + _SHORTEST_GAP)
        previous = last.conditions if last else estimator.filter.conditions
        restarted_at = review.restarted_at if review.restarted_at > since else None
        observation = observer.observe(
            review, restarted_at or (review.time if gap else None), previous
        )
        table = None
        if np.isnan(review.values).any():
            observation, table = correction.substitute(
                observer, estimator, observation, life.readings
            )
        life.readings = np.where(np.isnan(observation.values), life.readings, observation.values)
        # A part of a day is noisier than the whole.
        read = space.indicators.levels(review.table[: len(space.rows)], observer.reference)
        reach = np.maximum(space.indicators.least, _UNLIKE * estimator.noise.deviation)
        life.pool.low, life.pool.high = space.indicators.values(
            read + np.outer([-1, 1], reach), observer.reference
        )
        if last:
            observation, corrected = correction.correct(observer, estimator, observation, borrowed)
            table = table if corrected is None else corrected
        estimator.add(space, observation)
        if review.time >= estimator.baseline.end:
            self._add_to_day(observer, estimator, observation, review.table, table)

    def clean(self, evaluator: Evaluator, time: int) -> None:
        """A cleaning takes away the deposit and its side effects, and no other fault."""
        life, indicators = self.life, evaluator.indicators
        assert life is not None
        better = indicators.badness(life.estimator.filter.mean[evaluator.space.at.fault]) < 0
        rows: Mask = indicators.cleanable | (
            indicators.with_deposits & (life.having("side_effect") | better)
        )
        life.estimator.flush(evaluator.space, time)
        if missed := detection.last_deposit(life.estimator, evaluator.space, time, life.earliest):
            life.estimator.change(evaluator.space, missed)
        self.cycles.begin(life.estimator, evaluator.space, time, rows)
        if not self.cycles.unsettled:
            life.attribute(rows & ~life.estimator.filter.active, "side_effect")
        life.changed_at = np.where(rows, time, life.changed_at)
        life.earliest = np.where(rows, time, life.earliest)

    def settle(self, evaluator: Evaluator) -> None:
        """Once a cleaning's result is known, only the faults that go on keep their origin."""
        life, cleaning = self.life, self.cycles.unsettled
        if life and cleaning:
            self.cycles.settle(life.estimator, evaluator.space)
            if not self.cycles.unsettled:
                life.attribute(cleaning.which & ~life.estimator.filter.active, "side_effect")

    def _maintain(self, evaluator: Evaluator, life: Life, since: int, until: int) -> None:
        """Put the work that was recorded between two reviews into the filter."""
        for cleaning in self.cycles.cleanings[::-1]:
            if cleaning.time <= since:
                break
            if cleaning.time <= until:
                self.clean(evaluator, cleaning.time)
                break
        for time, instruments in evaluator.calibrations:
            if since < time <= until:
                point = ChangePoint(time, "calibration", instruments, instruments / 2)
                life.estimator.change(evaluator.space, point)

    def _add_to_day(
        self,
        observer: Observer,
        estimator: Estimator,
        observation: Observation,
        read: Floats,
        corrected: Floats | None,
    ) -> None:
        """The days hold the best that is known: corrected for instruments and for conditions."""
        space = observer.evaluator.space
        row = read.copy() if corrected is None else np.where(np.isnan(corrected), read, corrected)
        levels = space.corrected(estimator.filter.mean, [observation])[0]
        row[: len(levels)] = space.indicators.values(levels, observer.reference)
        self.close_day(observation.time)
        self.today.append(row)
        self.today_time = observation.time

    def close_day(self, time: int) -> None:
        if self.today and time // DAY > self.today_time // DAY:
            row = median(np.array(self.today))[None]
            rows = np.vstack([self.day_rows, row]) if len(self.day_rows) else row
            self.day_rows = rows[-KEPT_DAYS:]
            self.day_times = np.append(self.day_times, self.today_time)[-KEPT_DAYS:]
            self.today = []

    def days(self, evaluator: Evaluator) -> Frame:
        return Frame(self.day_times, dict(zip(evaluator.names, self.day_rows.T, strict=False)))

    def cleanings(self, evaluator: Evaluator, until: int) -> list[Cleaning]:
        """With those that were recorded since the last review."""
        listed = Cycles(list(self.cycles.cleanings))
        for event in evaluator.events[self.events_done :]:
            if event.time <= until and event.type in evaluator.asset.kind.restored_by:
                listed.record(event.time, {})
        return listed.cleanings

    def events(self, evaluator: Evaluator) -> tuple[Event, ...]:
        name, work = evaluator.asset.name, cast(EventType, evaluator.asset.kind.restored_by[0])
        recognised = [
            Event(cleaning.time, name, work, note="recognised from the data")
            for cleaning in self.cycles.cleanings
            if not cleaning.recorded
        ]
        done = [*evaluator.events[: self.events_done], *recognised]
        return tuple(sorted(done, key=lambda event: event.time))
