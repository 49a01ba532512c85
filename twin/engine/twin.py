"""The twin of one group of assets: the thin chain over the engine's stages."""

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from typing import Any

import numpy as np

from twin.asset import Asset, Event
from twin.engine import snapshot as snapshots
from twin.engine.diagnose.group_view import GroupView
from twin.engine.diagnose.reviewing import review_group
from twin.engine.estimate.drift import drift_series
from twin.engine.estimate.evaluation import Evaluator
from twin.engine.estimate.history import History
from twin.engine.estimate.tracking import Tracker, series
from twin.engine.prepare.instrument_map import InstrumentMap
from twin.engine.prepare.quality import QualityFilter
from twin.engine.revision import model_revision
from twin.engine.settings import Settings
from twin.engine.state import State
from twin.engine.status import status
from twin.frame import Frame, iso
from twin.spec.model import AdviceContext, Model
from twin.verdicts import Advice, Finding, Status


class Twin:
    """Feed it successive stretches of readings. However they are split, the result is the same.

    Readings and series are in the stored units, with a column for each signal.
    """

    def __init__(
        self,
        assets: Sequence[Asset],
        events: Iterable[Event] = (),
        settings: Settings | None = None,
        snapshot: bytes | None = None,
        *,
        any_prices: bool = False,
    ) -> None:
        """With ``any_prices`` a snapshot is resumed even if prices or costs have changed since."""
        self._instrument_map, self._settings = InstrumentMap(assets), settings or Settings()
        self._take(self._own(events))
        if snapshot is None:
            self._state = self._start()
        else:
            revision = model_revision(asset.kind.name for asset in assets)
            self._state, stored = snapshots.load(snapshot, revision)
            self._fingerprint(self._events).require(stored, any_prices=any_prices)

    @property
    def watermark(self) -> int | None:
        """The time of the newest reading so far."""
        return self._state.watermark

    @property
    def reviews(self) -> int:
        return self._state.reviews

    @property
    def findings(self) -> list[Finding]:
        return _in_order(self._state.findings)

    @property
    def advice(self) -> list[Advice]:
        return list(self._state.advice)

    @np.errstate(all="ignore")
    def feed(self, readings: Mapping[str, Frame]) -> dict[str, Frame]:
        """Take in readings newer than the watermark. Gives the series that they complete."""
        state, settings = self._state, self._settings
        times, values = self._instrument_map.table(readings)
        if not len(times):
            return self._nothing()
        if state.watermark is not None and times[0] <= state.watermark:
            raise ValueError(f"{iso(times[0])} is not after the watermark, {iso(state.watermark)}")
        state.watermark = int(times[-1])
        steps = state.resampler.add(times, values, self._instrument_map, settings.step)
        if steps is None:
            return self._nothing()
        filtered = state.quality_filter.apply(
            steps, self._instrument_map, self._models(), state.findings
        )
        computed, reviews = {}, {}
        for asset, evaluator in self._evaluators.items():
            tracker = state.trackers[asset]
            computed[asset], reviews[asset] = tracker.advance(evaluator, filtered, settings)
        estimates = review_group(state, self._evaluators, filtered, reviews, settings.review)
        for asset, found in estimates.items():
            drift = drift_series(self._evaluators[asset].indicators, found)
            computed[asset] = Frame.merge([computed[asset], drift])
        return computed

    @np.errstate(all="ignore")
    def preview(self) -> dict[str, Frame]:
        """The series of the step that is still open, as it stands. Changes nothing."""
        state = self._state
        if state.watermark is None:
            return self._nothing()
        steps = state.resampler.open_step(self._instrument_map)
        filtered = deepcopy(state.quality_filter).apply(
            steps, self._instrument_map, self._models(), []
        )
        return {
            asset: series(evaluator, state.trackers[asset].evaluate(evaluator, filtered, slice(1)))
            for asset, evaluator in self._evaluators.items()
        }

    @np.errstate(all="ignore")
    def preview_findings(self) -> list[Finding]:
        """The findings, with what the open step does to plain limits and instruments."""
        state = self._state
        if state.watermark is None:
            return []
        quality_filter, findings = deepcopy((state.quality_filter, state.findings))
        steps = state.resampler.open_step(self._instrument_map)
        quality_filter.apply(steps, self._instrument_map, self._models(), findings)
        return _in_order(findings)

    def applied(self, asset: str) -> tuple[Event, ...]:
        """Its events that the readings have passed, and that its status therefore reflects."""
        return tuple(self._evaluators[asset].events[: self._state.histories[asset].events_done])

    @np.errstate(all="ignore")
    def status(self, asset: str) -> Status:
        return status(self._state, self._now(), asset)

    @np.errstate(all="ignore")
    def situation(self, asset: str) -> AdviceContext | None:
        """What its advice is based on; ``None`` until it has been reviewed against a baseline."""
        return self._now().all().get(asset)

    def record(self, events: Iterable[Event]) -> None:
        """Replace the maintenance events. Raises ``StaleSnapshot`` if that changes the past."""
        own = self._own(events)
        if own != self._events:
            self._fingerprint(own).require(self._fingerprint(self._events))
            self._take(own)

    def forget_findings(self, before: Mapping[str, int]) -> None:
        """Drop the findings that ended before a time for each asset. No later verdict changes."""
        state, kept = self._state, []
        for finding in state.findings:
            end, edge = finding.cleared_at, before.get(finding.asset)
            if end is None or edge is None or end >= min(edge, state.reviewed_at):
                kept.append(finding)
            else:
                state.advised_on -= 2 if finding.critical_at is None else 3
        state.findings[:] = kept

    def snapshot(self) -> bytes:
        return snapshots.dump(self._state, self._fingerprint(self._events))

    def _own(self, events: Iterable[Event]) -> tuple[Event, ...]:
        own = (event for event in events if event.asset in self._instrument_map.assets)
        return tuple(sorted(own, key=lambda event: (event.time, event.asset, event.type)))

    def _take(self, events: tuple[Event, ...]) -> None:
        assets = self._instrument_map.assets
        self._evaluators = {
            n: Evaluator(a, self._instrument_map, events) for n, a in assets.items()
        }
        self._events = events

    def _start(self) -> State:
        return State(
            quality_filter=QualityFilter.start(self._instrument_map),
            trackers={
                name: Tracker.start(each, self._settings) for name, each in self._evaluators.items()
            },
            histories={name: History() for name in self._evaluators},
            faulty=np.zeros(len(self._instrument_map.instruments), bool),
        )

    def _fingerprint(self, events: tuple[Event, ...]) -> snapshots.Fingerprint:
        now = self._state.watermark
        past = [event for event in events if now is not None and event.time <= now]
        return snapshots.fingerprint(self._instrument_map.assets.values(), self._settings, past)

    def _models(self) -> dict[str, Model[Any]]:
        """Whether an asset runs does not depend on its maintenance, so the first model tells."""
        return {name: evaluator.models[0] for name, evaluator in self._evaluators.items()}

    def _now(self) -> GroupView:
        return GroupView(self._state.watermark or 0, self._evaluators, self._state)

    def _nothing(self) -> dict[str, Frame]:
        return {name: Frame() for name in self._evaluators}


def _in_order(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda f: (f.raised_at, f.asset, f.indicator))
