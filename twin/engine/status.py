"""An asset's status, in the shown units."""

import math

import numpy as np

from twin.engine.diagnose import ageing
from twin.engine.diagnose.group_view import GroupView
from twin.engine.diagnose.narrowing import narrowed_by
from twin.engine.estimate.evaluation import Evaluator
from twin.engine.estimate.indicators import Indicators
from twin.engine.estimate.life import Life
from twin.engine.estimate.tracking import Tracker
from twin.engine.state import State
from twin.spec.display import Display
from twin.spec.model import Signals
from twin.verdicts import IndicatorStatus, Status


def status(state: State, group: GroupView, asset: str) -> Status:
    evaluator = group.evaluators[asset]
    tracker, kind = state.trackers[asset], evaluator.asset.kind
    waiting = len(state.resampler.times)
    life = state.histories[asset].life
    left_out = {**tracker.left_out, "waiting for a later reading": waiting}
    baseline = tracker.baseline
    context = group.contexts([asset]).get(asset) if evaluator.asset.attached else None
    return Status(
        kind=kind.name,
        state=(
            "no_data"
            if state.watermark is None
            else "learning"
            if tracker.learner
            else "watching"
            if tracker.running
            else "stopped"
        ),
        summary="Waiting for readings."
        if state.watermark is None
        else _summary(tracker, evaluator.asset.display),
        time=tracker.time,
        baseline=(baseline.start, baseline.end) if baseline else None,
        indicators=_indicators(group, tracker, asset),
        cannot_judge={name: lacks for name, lacks in evaluator.lacking.items() if lacks},
        latest={
            name: kind.series[name].quantity.from_si(value)
            for name, value in tracker.latest.items()
            if name in kind.series
        },
        rows=tracker.rows + waiting,
        left_out={reason: count for reason, count in left_out.items() if count},
        notes=[*evaluator.models[tracker.events_done].notes(), *_notes(evaluator, tracker, life)],
        cleanings=state.histories[asset].cleanings(evaluator, state.watermark or 0),
        energy=context.model.energy_split(context) if context else [],
    )


def _summary(tracker: Tracker, display: Display) -> str:
    learner, baseline = tracker.learner, tracker.baseline
    if learner and learner.period:
        return f"Still learning its baseline, until {display.date(learner.period[1])}."
    if learner:
        return f"Still learning its baseline: {learner.days} of {learner.wanted_days} steady days."
    assert baseline is not None
    span = f"{display.date(baseline.start)} to {display.date(baseline.end)}"
    return f"{'Running' if tracker.running else 'Stopped'}; compared with its baseline of {span}."


def _notes(evaluator: Evaluator, tracker: Tracker, life: Life | None) -> list[str]:
    notes = []
    stopped = tracker.left_out.get("not running", 0)
    if not tracker.running and stopped > tracker.rows / 2:
        latest = Signals(1, {name: np.array([value]) for name, value in tracker.latest.items()})
        with np.errstate(all="ignore"):
            reason = evaluator.models[tracker.events_done].why_not_running(latest)
        if reason:
            share = 100 * stopped / tracker.rows
            notes.append(f"It counts as not running in {share:.0f} % of its rows. {reason}")
    if life and (upsets := life.estimator.upsets):
        notes.append(f"Left out of the trends as short upsets: odd values in {upsets:,} steps.")
    if tracker.period_was_empty:
        notes.append(
            "The plant file's baseline period has too little steady running, "
            "so the baseline is learnt from the first steady days instead."
        )
    if tracker.baseline:
        unseen = [
            indicator.label
            for indicator, value in zip(
                evaluator.indicators, tracker.baseline.medians, strict=False
            )
            if math.isnan(value)
        ]
        if unseen:
            notes.append(
                f"Not judged, because the baseline has no readings for them: {', '.join(unseen)}."
            )
    return notes


def _indicators(group: GroupView, tracker: Tracker, asset: str) -> dict[str, IndicatorStatus]:
    indicators = group.evaluators[asset].indicators
    if group.state.histories[asset].estimate is None or tracker.learner:
        return {
            each.name: IndicatorStatus(
                *_units_and_limit(indicators, row),
                "learning",
                value=_known(each.quantity.from_si(tracker.latest.get(each.name, math.nan))),
            )
            for row, each in enumerate(indicators)
        }
    held, clean = group.held(asset).tolist(), group.clean_values(asset).tolist()
    return {
        each.name: _judged(group, asset, row, clean[row], held=held[row])
        for row, each in enumerate(indicators)
    }


def _units_and_limit(indicators: Indicators, row: int) -> tuple[str, str, float]:
    indicator = indicators[row]
    limit = indicators.limit[row] * (indicator.worse or 1) / indicator.change_quantity.scale
    return indicator.quantity.unit, indicator.change_quantity.unit, round(float(limit), 9)


def _judged(
    group: GroupView, asset: str, row: int, reference: float, *, held: bool
) -> IndicatorStatus:
    """``reference`` is the indicator's clean level, in SI."""
    evaluator, estimate = group.evaluators[asset], group.estimate(asset)
    indicators, change = evaluator.indicators, float(estimate.change[row])
    indicator = indicators[row]
    quantity, scale = indicator.quantity, indicator.change_quantity.scale
    value = reference + change * (abs(reference) if indicator.relative else 1)
    bad, band = indicators.badness(estimate.change)[row], float(estimate.band[row])
    blurred = band > indicators.limit[row] and abs(change) <= band and not held
    return IndicatorStatus(
        *_units_and_limit(indicators, row),
        state=(
            "held"
            if held
            else "learning"
            if math.isnan(change)
            else "cannot_tell"
            if blurred
            else "normal"
            if bad <= estimate.threshold[row]
            else "drifting"
            if bad < indicators.limit[row]
            else "past_limit"
        ),
        baseline=_known(quantity.from_si(reference)),
        value=_known(quantity.from_si(value)),
        change=_known(change / scale),
        band=_known(band / scale),
        forecast=None if held else estimate.outlook(indicators, row),
        narrowed_by=narrowed_by(evaluator, group.lives[asset].estimator, row) if blurred else None,
        ageing=None if math.isnan(change) else ageing.status(group, asset, row),
    )


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None
