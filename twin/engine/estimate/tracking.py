"""Follow one asset: run its model step by step, learn its baseline, and review its indicators."""

from dataclasses import dataclass, field

import numpy as np

from twin.asset import Event
from twin.engine.arrays import first_of_each, median_by
from twin.engine.estimate.baseline import Baseline, Learner
from twin.engine.estimate.drift import DriftEstimate, Medians, Smoother
from twin.engine.estimate.evaluation import Evaluator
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
    left_out: dict[str, Mask]


@dataclass
class Tracker:
    learner: Learner | None
    smoother: Smoother
    baseline: Baseline | None = None
    calibration: dict[str, float] = field(default_factory=dict)
    period_was_empty: bool = False
    events_done: int = 0
    open_times: Times = field(default_factory=lambda: np.empty(0, np.int64))
    open_rows: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """The judged steps of the review that is still open: their table, then their instruments."""
    rows: int = 0
    left_out: dict[str, int] = field(default_factory=dict)
    time: int | None = None
    running: bool = False
    latest: dict[str, float] = field(default_factory=dict)

    @classmethod
    def start(cls, evaluator: Evaluator, settings: Settings) -> "Tracker":
        learner = Learner(evaluator.asset.baseline, max(settings.learning // DAY, 1))
        return cls(learner, Smoother.start(len(evaluator.indicators)))

    def advance(
        self, evaluator: Evaluator, filtered: Filtered, settings: Settings
    ) -> tuple[Frame, list[DriftEstimate]]:
        """Take in steps. Gives their series in the shown units, and the reviews that closed."""
        times = filtered.steps.times
        operation = filtered.operation[evaluator.asset.name]
        frames, reviews, start = [], [], 0
        while start < len(times):
            end = self._prepare(evaluator, times[start:], operation.steady[start:], settings)
            rows = slice(start, start + end)
            stretch = self.evaluate(evaluator, filtered, rows)
            self._count(stretch, filtered.steps.rows[rows])
            frames.append(series(evaluator, stretch))
            if self.learner:
                self.learner.add(times[rows], filtered.values[rows], operation.steady[rows])
            elif self.baseline:
                reviews += self._review(evaluator, self.baseline, filtered, rows, stretch, settings)
            start = rows.stop
        self.time, self.running = int(times[-1]), bool(operation.running[-1])
        last = zip(evaluator.names, stretch.table[-1].tolist(), strict=True)
        self.latest = {name: value for name, value in last if not np.isnan(value)}
        return Frame.merge([*frames, _review_series(evaluator, reviews)]), reviews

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
                self.baseline = self.learner.finish(evaluator, model, settings.review)
                self.learner, self.calibration = None, self.baseline.calibration
            elif self.learner.days:
                self.calibration = dict(self.learner.calibrate(evaluator, model))
        return end

    def _apply(self, evaluator: Evaluator, event: Event, settings: Settings) -> None:
        """After any maintenance, what came before says nothing about the present."""
        self.events_done += 1
        self.smoother = Smoother.start(len(evaluator.indicators))
        self.open_times, self.open_rows = self.open_times[:0], self.open_rows[:0]
        if renews(evaluator, event):
            period = evaluator.asset.baseline
            rest = (max(period[0], event.time), period[1]) if period else None
            # The plant is known by now, and is unwatched until this ends: half the time will do.
            days = max(settings.learning // DAY // 2, 1)
            self.learner = Learner(rest if rest and rest[0] < rest[1] else None, days)
            self.baseline, self.calibration, self.period_was_empty = None, {}, False

    def evaluate(self, evaluator: Evaluator, filtered: Filtered, rows: slice) -> Stretch:
        operation = filtered.operation[evaluator.asset.name]
        running, steady = operation.running[rows], operation.steady[rows]
        values = filtered.values[rows]
        table = np.full((len(values), len(evaluator.names)), np.nan, order="F")
        for name, column in evaluator.instrument_map.own[evaluator.asset.name].items():
            table[:, evaluator.names.index(name)] = values[:, column]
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
        read = list(evaluator.instrument_map.inputs[evaluator.asset.name].values())
        incomplete = np.isnan(values[:, read]).any(axis=1)
        left_out["no indicator has its signals"] = unjudged & (not count)
        left_out["a reading is missing, frozen or impossible"] = unjudged & incomplete
        left_out["before any calibration"] = unjudged & (not self.baseline)
        left_out["outside the model's range"] = unjudged
        return Stretch(filtered.steps.times[rows], table, ~unjudged, left_out)

    def _count(self, stretch: Stretch, rows: Times) -> None:
        """Count each row that was left out under the first reason that applies."""
        self.rows += int(rows.sum())
        uncounted = ~stretch.judged
        for reason, mask in stretch.left_out.items():
            if count := int(rows[mask & uncounted].sum()):
                self.left_out[reason] = self.left_out.get(reason, 0) + count
                uncounted = uncounted & ~mask

    def _review(
        self,
        evaluator: Evaluator,
        baseline: Baseline,
        filtered: Filtered,
        rows: slice,
        stretch: Stretch,
        settings: Settings,
    ) -> list[DriftEstimate]:
        times = np.append(self.open_times, stretch.times[stretch.judged])
        judged = np.hstack([stretch.table, filtered.values[rows]])[stretch.judged]
        if len(self.open_times):
            judged = np.vstack([self.open_rows, judged])
        still_open = filtered.steps.closed_at[rows][-1] // settings.review * settings.review
        closed = int(np.searchsorted(times, still_open))
        self.open_times, self.open_rows = times[closed:].copy(), judged[closed:].copy()
        if not closed:
            return []
        starts = first_of_each(times[:closed] // settings.review)
        ends = np.append(starts[1:], closed)
        table, values = np.hsplit(median_by(starts, judged[:closed]), [len(evaluator.names)])
        model = evaluator.models[self.events_done]
        effects = evaluator.sensitivity(model, values, Calibration(self.calibration))
        medians = Medians(times[ends - 1], ends - starts, table, values, effects)
        return self.smoother.review(evaluator, baseline, medians)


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


def _review_series(evaluator: Evaluator, reviews: list[DriftEstimate]) -> Frame:
    if not reviews:
        return Frame()
    level = np.array([review.level for review in reviews])
    band = np.where(np.isnan(level), np.nan, [review.band for review in reviews])
    columns = {}
    for which, indicator in enumerate(evaluator.indicators):
        columns[f"{indicator.name}_change"] = level[:, which] / indicator.change_quantity.scale
        columns[f"{indicator.name}_band"] = band[:, which] / indicator.change_quantity.scale
    return Frame(np.array([review.time for review in reviews]), columns)
