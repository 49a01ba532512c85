"""Follow one asset: run its model step by step, learn its baseline, and review its indicators."""

from dataclasses import dataclass, field

import numpy as np

from twin.asset import Event
from twin.engine.estimate.baseline import Baseline, Learner
from twin.engine.estimate.evaluation import Evaluator
from twin.engine.estimate.reviews import Restarts, Review, summarise
from twin.engine.prepare.quality import Filtered
from twin.engine.settings import Settings
from twin.frame import DAY, Floats, Frame, Mask, Times
from twin.spec.model import Calibration


def renews(evaluator: Evaluator, event: Event) -> bool:
    return event.type == "new_baseline" or event.type in evaluator.asset.kind.renewed_by


@dataclass(frozen=True)
class Stretch:
    """Steps that share one model and one calibration, evaluated."""

    times: Times
    table: Floats
    judged: Mask
    usable: Mask
    """Judged, or steady with a reading missing, for which the estimator may have a substitute."""
    left_out: dict[str, Mask]


@dataclass
class Tracker:
    learner: Learner | None
    baseline: Baseline | None = None
    calibration: dict[str, float] = field(default_factory=dict)
    period_was_empty: bool = False
    events_done: int = 0
    open_times: Times = field(default_factory=lambda: np.empty(0, np.int64))
    open_rows: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """The steps of the review that is still open, as ``summarise`` takes them."""
    backlog: list[Review] = field(default_factory=list)
    """The baseline's own reviews, which go out with the first one after it."""
    restarts: Restarts = field(default_factory=Restarts)
    rows: int = 0
    left_out: dict[str, int] = field(default_factory=dict)
    time: int | None = None
    running: bool = False
    latest: dict[str, float] = field(default_factory=dict)

    @classmethod
    def start(cls, evaluator: Evaluator, settings: Settings) -> "Tracker":
        learner = Learner(evaluator.asset.baseline, max(settings.learning // DAY, 1))
        return cls(learner)

    def advance(
        self, evaluator: Evaluator, filtered: Filtered, settings: Settings
    ) -> tuple[Frame, list[tuple[Baseline, Review]]]:
        """Take in steps. Gives their series in the shown units, and the reviews that closed."""
        times = filtered.steps.times
        operation = filtered.operation[evaluator.asset.name]
        restarts = self.restarts.through(times, operation.running, operation.steady)
        values = np.column_stack([filtered.values[:, evaluator.columns], restarts])
        frames, reviews, start = [], [], 0
        while start < len(times):
            end = self._prepare(evaluator, times[start:], operation.steady[start:], settings)
            rows = slice(start, start + end)
            stretch = self.evaluate(evaluator, filtered, rows)
            self._count(stretch, filtered.steps.rows[rows])
            frames.append(series(evaluator, stretch))
            if self.learner:
                self.learner.add(times[rows], values[rows], operation.steady[rows])
            elif baseline := self.baseline:
                usable, now = stretch.usable, int(filtered.steps.closed_at[rows][-1])
                steady = np.hstack([stretch.table[usable], values[rows][usable]])
                closed = self._review(
                    evaluator, stretch.times[usable], steady, now, settings.review
                )
                reviews += [(baseline, review) for review in closed]
            start = rows.stop
        self.time, self.running = int(times[-1]), bool(operation.running[-1])
        last = zip(evaluator.names, stretch.table[-1].tolist(), strict=True)
        self.latest = {name: value for name, value in last if not np.isnan(value)}
        return Frame.merge(frames), reviews

    def _prepare(self, evaluator: Evaluator, times: Times, steady: Mask, settings: Settings) -> int:
        """Do what is due before the first of these steps. Gives how many can then run together."""
        end = len(times)
        for event in evaluator.events[self.events_done :]:
            if event.time > times[0]:
                end = int(np.searchsorted(times, event.time))
                break
            self._apply(evaluator, event, settings)
        model = evaluator.models[self.events_done]
        early = self.learner if self.learner and self.learner.is_early() else None
        if early and early.period and times[0] >= early.period[0]:
            self.learner = Learner(early.period, early.wanted_days)
        while self.learner:
            if pause := self.learner.pause(times[:end], steady[:end]):
                return pause
            stated = self.learner.period
            complete = self.learner.is_complete(int(times[0]))
            self.period_was_empty |= stated != self.learner.period
            if complete:
                self.baseline, self.backlog = self.learner.finish(evaluator, model)
                self.learner, self.calibration = None, self.baseline.calibration
            elif self.learner.days:
                self.calibration = dict(self.learner.calibrate(evaluator, model))
        return end

    def _apply(self, evaluator: Evaluator, event: Event, settings: Settings) -> None:
        """No review spans any maintenance."""
        self.events_done += 1
        self.open_times, self.open_rows = self.open_times[:0], self.open_rows[:0]
        if renews(evaluator, event):
            period = evaluator.asset.baseline
            rest = (max(period[0], event.time), period[1]) if period else None
            # The plant is known by now, and is unwatched until this ends: half the time will do.
            days = max(settings.learning // DAY // 2, 1)
            self.learner = Learner(rest if rest and rest[0] < rest[1] else None, days)
            self.baseline, self.calibration, self.period_was_empty = None, {}, False
            self.backlog = []

    def evaluate(self, evaluator: Evaluator, filtered: Filtered, rows: slice) -> Stretch:
        operation = filtered.operation[evaluator.asset.name]
        running, steady = operation.running[rows], operation.steady[rows]
        values = filtered.values[rows][:, evaluator.columns]
        table = np.full((len(values), len(evaluator.names)), np.nan, order="F")
        for name in evaluator.asset.sensors:
            table[:, evaluator.names.index(name)] = values[:, evaluator.place[name]]
        left_out = {
            "not running": ~running,
            "starting up": ~operation.settled[rows],
            "not steady": ~steady,
        }
        count = len(evaluator.indicators)
        if running.any():
            model = evaluator.models[self.events_done]
            result = evaluator.evaluate(model, values[running], Calibration(self.calibration))
            table[running] = result.table
            table[~steady, :count] = np.nan
            for reason, mask in result.skipped.items():
                left_out[reason] = np.zeros_like(running)
                left_out[reason][running] = mask
        unjudged = np.isnan(table[:, :count]).all(axis=1)
        incomplete = np.isnan(values).any(axis=1)
        usable = ~unjudged | (incomplete & ~np.any(list(left_out.values()), axis=0) & (count > 0))
        left_out["no indicator has its signals"] = unjudged & (not count)
        left_out["a reading is missing, frozen or impossible"] = unjudged & incomplete
        left_out["before any calibration"] = unjudged & (not self.baseline)
        left_out["outside the model's range"] = unjudged
        return Stretch(filtered.steps.times[rows], table, ~unjudged, usable, left_out)

    def _count(self, stretch: Stretch, rows: Times) -> None:
        """Count each row that was left out under the first reason that applies."""
        self.rows += int(rows.sum())
        uncounted = ~stretch.judged
        for reason, mask in stretch.left_out.items():
            if count := int(rows[mask & uncounted].sum()):
                self.left_out[reason] = self.left_out.get(reason, 0) + count
                uncounted = uncounted & ~mask

    def _review(
        self, evaluator: Evaluator, times: Times, rows: Floats, now: int, period: int
    ) -> list[Review]:
        """Add steady steps to the open review, and give the reviews that are whole by ``now``."""
        if len(self.open_times):
            times, rows = np.append(self.open_times, times), np.vstack([self.open_rows, rows])
        closed = int(np.searchsorted(times, now // period * period))
        self.open_times, self.open_rows = times[closed:].copy(), rows[closed:].copy()
        if not closed:
            return []
        reviews = summarise(times[:closed], rows[:closed], len(evaluator.names), period)
        reviews, self.backlog = self.backlog + reviews, []
        return reviews


def series(evaluator: Evaluator, stretch: Stretch) -> Frame:
    declared = evaluator.asset.kind.series
    known = np.count_nonzero(~np.isnan(stretch.table), axis=0)
    columns = {
        name: declared[name].quantity.from_si(stretch.table[:, column])
        for column, name in enumerate(evaluator.computed)
        if known[column]
    }
    columns["steady"] = np.where(stretch.left_out["not steady"], 0.0, 100.0)
    return Frame(stretch.times, columns)
