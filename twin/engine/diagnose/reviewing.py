"""Walk a group through its reviews in time order: maintenance, estimate, cause, finding, advice."""

from collections import defaultdict, deque
from collections.abc import Mapping

import numpy as np

from twin.engine.diagnose import ageing, maintenance, suspects
from twin.engine.diagnose.advising import advise
from twin.engine.diagnose.attribution import attribute
from twin.engine.diagnose.finding_tracker import FindingTracker
from twin.engine.diagnose.group_view import GroupView
from twin.engine.diagnose.state import DiagnosisState
from twin.engine.estimate.baseline import Baseline
from twin.engine.estimate.drift import DriftEstimate
from twin.engine.estimate.evaluation import Evaluator
from twin.engine.estimate.reviews import Review
from twin.engine.estimate.tracking import renews
from twin.engine.prepare.quality import Filtered
from twin.frame import DAY

Reviews = deque[tuple[Baseline, Review]]


def review_group(
    state: DiagnosisState,
    evaluators: Mapping[str, Evaluator],
    filtered: Filtered,
    reviews: Mapping[str, list[tuple[Baseline, Review]]],
    period: int,
) -> dict[str, list[tuple[int, DriftEstimate]]]:
    """Returns each asset's estimate at the time of each of its reviews."""
    steps = filtered.steps
    waiting = {asset: deque(found) for asset, found in reviews.items()}
    estimates: dict[str, list[tuple[int, DriftEstimate]]] = defaultdict(list)
    for row in np.flatnonzero(steps.closed_at // period > steps.times // period).tolist():
        last_step, now = int(steps.times[row]), int(steps.closed_at[row])
        daily = now // DAY > state.reviewed_at // DAY
        state.faulty, state.reviewed_at = filtered.faulty[row].copy(), now
        state.reviews += 1

        group = GroupView(now, evaluators, state)
        _apply_events(group, last_step)
        # The asset that measures an instrument's error goes before those that borrow it.
        measuring = {suspect.measured_by for suspect in state.suspects}
        order = sorted(evaluators, key=lambda asset: asset not in measuring)
        closed = {asset: _closed(group, asset, waiting[asset], last_step) for asset in order}
        reviewed = [asset for asset in order if _take_in(group, asset, closed[asset])]
        for asset in reviewed:
            attribute(group, asset)
        for asset in reviewed:
            _estimate(group, asset)
        for asset, found in closed.items():
            estimates[asset] += [(review.time, group.estimate(asset)) for review in found[-1:]]

        tracker = FindingTracker(group)
        for asset in reviewed:
            suspects.follow_up(group, asset)
            tracker.follow_up(asset)
        for asset in reviewed:
            # With a row a day, the next one may find the plant stopped: no time to raise an alarm.
            if filtered.runs_on[asset][row] or now - last_step <= period:
                tracker.examine(asset)
            ageing.follow_up(group, asset)
        for history in state.histories.values():
            history.close_day(now)

        changes = _changes_so_far(state, now)
        if daily or changes != state.advised_on:
            advise(group)
            state.advised_on = changes
    return estimates


def _apply_events(group: GroupView, until: int) -> None:
    for asset, evaluator in group.evaluators.items():
        history = group.state.histories[asset]
        for event in evaluator.events[history.events_done :]:
            if event.time > until:
                break
            history.apply(evaluator, event)
            calibrated = evaluator.instrument_map.calibrated_by(event)
            for suspect in group.state.suspects:
                if suspect.column in calibrated or suspect.measured_by not in group.lives:
                    suspects.release(group, suspect)
            if renews(evaluator, event):
                FindingTracker(group).forget(asset)
                ageing.close(group, asset)


def _closed(group: GroupView, asset: str, waiting: Reviews, until: int) -> list[Review]:
    """An asset's reviews up to then. Those of a baseline come with the first one after it."""
    if next((r.time for baseline, r in waiting if r.time >= baseline.end), until + 1) > until:
        return []
    due = []
    while waiting and waiting[0][1].time <= until:
        due.append(waiting.popleft())
    baseline = due[-1][0]
    reviews = [review for own, review in due if own is baseline]
    learnt = [review for review in reviews if review.time < baseline.end]
    if learnt:
        _begin(group, asset, baseline, learnt)
    return reviews[len(learnt) :] if group.state.histories[asset].life else []


def _take_in(group: GroupView, asset: str, reviews: list[Review]) -> bool:
    """Returns whether the asset's estimator has had anything new."""
    history = group.state.histories[asset]
    ready = history.due(reviews, group.time)
    for review in ready:
        history.add(group.evaluators[asset], review, suspects.borrowed(group, asset))
    return bool(ready)


def _begin(group: GroupView, asset: str, baseline: Baseline, reviews: list[Review]) -> None:
    """Run the estimator through the baseline, in which there may be cleanings but no findings."""
    history, evaluator = group.state.histories[asset], group.evaluators[asset]
    done = evaluator.events[: history.events_done]
    new = any(event.type in evaluator.asset.kind.renewed_by for event in done)
    for settling in [True] if new else [False, True]:
        history.begin(evaluator, baseline, reviews, new=settling)
        for review in reviews:
            history.add(evaluator, review, np.zeros(len(evaluator.columns)))
            attribute(group, asset)
            history.settle(evaluator)
        # Parts that change in their first weeks, and are not cleaned, were probably new.
        moving = group.lives[asset].estimator.filter.active & evaluator.indicators.ages
        if history.cycles.left or not moving.any():
            break
    maintenance.end_baseline(group, asset)
    _estimate(group, asset)


def _estimate(group: GroupView, asset: str) -> None:
    life, space = group.lives[asset], group.evaluators[asset].space
    group.state.histories[asset].settle(group.evaluators[asset])
    maintenance.rest(group, asset)
    life.estimate = DriftEstimate.of(life.estimator, space)


def _changes_so_far(state: DiagnosisState, now: int) -> int:
    times = ((f.raised_at, f.critical_at, f.cleared_at) for f in state.findings)
    return sum(time is not None and time <= now for each in times for time in each)
