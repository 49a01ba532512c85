"""Walk a group through its reviews in time order: maintenance, history, judgement, advice."""

from collections import deque
from collections.abc import Mapping

import numpy as np

from twin.engine.diagnose.advising import advise
from twin.engine.diagnose.finding_tracker import FindingTracker
from twin.engine.diagnose.group_view import GroupView
from twin.engine.diagnose.state import DiagnosisState
from twin.engine.estimate.drift import DriftEstimate
from twin.engine.estimate.evaluation import Evaluator
from twin.engine.estimate.tracking import renews
from twin.engine.prepare.quality import Filtered
from twin.frame import DAY


def review_group(
    state: DiagnosisState,
    evaluators: Mapping[str, Evaluator],
    filtered: Filtered,
    reviews: Mapping[str, list[DriftEstimate]],
    period: int,
) -> None:
    steps = filtered.steps
    waiting = {asset: deque(found) for asset, found in reviews.items()}
    for row in np.flatnonzero(steps.closed_at // period > steps.times // period).tolist():
        last_step, now = int(steps.times[row]), int(steps.closed_at[row])
        daily = now // DAY > state.reviewed_at // DAY
        state.faulty, state.reviewed_at = filtered.faulty[row].copy(), now
        state.reviews += 1

        renewed, reviewed = [], []
        for asset, evaluator in evaluators.items():
            history = state.histories[asset]
            for event in evaluator.events[history.events_done :]:
                if event.time <= last_step:
                    history.apply(evaluator, event)
                    renewed += [asset] * renews(evaluator, event)
            if waiting[asset] and waiting[asset][0].time <= last_step:
                history.add(evaluator, waiting[asset].popleft())
                reviewed.append(asset)
            history.close_day(now)

        group = GroupView(now, evaluators, state)
        tracker = FindingTracker(group)
        for case in state.open_findings.cases:
            if case.asset in renewed:
                tracker.close(case)
        for asset in reviewed:
            tracker.follow_up(asset)
        for asset in reviewed:
            # With a row a day, the next one may find the plant stopped: no time to raise an alarm.
            if filtered.runs_on[asset][row] or now - last_step <= period:
                tracker.examine(asset)

        changes = _changes_so_far(state, now)
        if daily or changes != state.advised_on:
            advise(group)
            state.advised_on = changes


def _changes_so_far(state: DiagnosisState, now: int) -> int:
    times = ((f.raised_at, f.critical_at, f.cleared_at) for f in state.findings)
    return sum(time is not None and time <= now for each in times for time in each)
