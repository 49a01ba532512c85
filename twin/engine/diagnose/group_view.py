"""A group at one moment, as the diagnosis and the models' advice see it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from twin.engine.diagnose.state import DiagnosisState
from twin.engine.estimate.drift import DriftEstimate
from twin.engine.estimate.evaluation import Evaluator
from twin.engine.estimate.life import Life
from twin.engine.estimate.observer import Observer
from twin.frame import DAY, Floats, Mask
from twin.spec.advice import Drift
from twin.spec.model import AdviceContext, Calibration
from twin.verdicts import Finding

DEPENDS = 0.03
"""An indicator depends on an instrument whose accuracy is worth this share of its threshold."""


class GroupView:
    def __init__(
        self, time: int, evaluators: Mapping[str, Evaluator], state: DiagnosisState
    ) -> None:
        self.time, self.evaluators, self.state = time, evaluators, state

    @property
    def lives(self) -> dict[str, Life]:
        """Of the assets that have a baseline."""
        return {name: each.life for name, each in self.state.histories.items() if each.life}

    def estimate(self, asset: str) -> DriftEstimate:
        estimate = self.state.histories[asset].estimate
        assert estimate is not None
        return estimate

    def observer(self, asset: str) -> Observer:
        baseline = self.lives[asset].estimator.baseline
        return self.state.histories[asset].observer(self.evaluators[asset], baseline)

    def active(self) -> list[Finding]:
        """By their times, since those of instruments and limits are found ahead of the reviews."""
        return [
            finding
            for finding in self.state.findings
            if finding.raised_at <= self.time
            and (finding.cleared_at is None or finding.cleared_at > self.time)
        ]

    def peers(self, asset: str) -> list[str]:
        """The assets of its kind that run beside it on one feed, since they share an instrument."""
        own = self.evaluators[asset]
        columns = own.instrument_map.own
        return [
            name
            for name, other in self.evaluators.items()
            if name != asset
            and other.asset.kind is own.asset.kind
            and not set(columns[name].values()).isdisjoint(columns[asset].values())
            and asset not in (link.name for link in other.asset.links.values())
            and name not in (link.name for link in own.asset.links.values())
        ]

    def held(self, asset: str) -> Mask:
        """The indicators that rest on a faulty instrument for which there is no substitute."""
        evaluator, life, estimate = self.evaluators[asset], self.lives[asset], self.estimate(asset)
        indicators, last = evaluator.indicators, life.estimator.last
        faulty = self.state.faulty[evaluator.columns]
        alarmed = [suspect.column for suspect in self.state.suspects if suspect.finding]
        if not (faulty.any() or alarmed):
            return np.zeros(len(indicators), bool)
        effects = np.abs(life.estimator.baseline.effects)
        depends = effects > DEPENDS * indicators.least[:, None]
        # A condition that is taken to stay as it was is a guess, and no measurement.
        guessed = (last.left_out & indicators.given).any() and not (
            last.left_out & indicators.balances
        ).any()
        missing = (
            np.isnan(last.levels)
            | guessed
            | (last.time < self.time - 3 * life.estimator.noise.interval * DAY)
        )
        bad = indicators.badness(estimate.fault)
        used_up = indicators.balances | (estimate.band > np.fmax(indicators.limit, bad))
        wrong = np.isin(evaluator.columns, alarmed)
        held: Mask = (missing & depends[:, faulty].any(axis=1)) | (
            used_up & depends[:, wrong].any(axis=1)
        )
        return held

    def clean_values(self, asset: str) -> Floats:
        """Each indicator's clean level, in SI."""
        indicators = self.evaluators[asset].indicators
        return indicators.values(self.estimate(asset).clean, self.observer(asset).reference)

    def all(self) -> dict[str, AdviceContext]:
        """The context of each asset that has a baseline, joined to its neighbours'."""
        return self.contexts(self.evaluators)

    def contexts(self, assets: Iterable[str]) -> dict[str, AdviceContext]:
        """The same for some of them, without the work for the rest of a large group."""
        judged, alone = (
            [name for name, life in self.lives.items() if life.estimate],
            cache(self._alone),
        )

        def linked(asset: str) -> AdviceContext:
            links = self.evaluators[asset].asset.links
            served = [
                alone(other)
                for other in judged
                if any(link.name == asset for link in self.evaluators[other].asset.links.values())
            ]
            upstream = {key: linked(a.name) for key, a in links.items() if a.name in judged}
            return replace(alone(asset), links=upstream, served=tuple(served))

        return {asset: linked(asset) for asset in assets if asset in judged}

    def _alone(self, asset: str) -> AdviceContext:
        evaluator, history = self.evaluators[asset], self.state.histories[asset]
        estimate, held, clean = self.estimate(asset), self.held(asset), self.clean_values(asset)
        if cleaning := history.cycles.unsettled:
            held |= cleaning.which
        baseline, drift = self.lives[asset].estimator.baseline, {}
        for row, indicator in enumerate(evaluator.indicators):
            reference, change = float(clean[row]), float(estimate.change[row])
            if np.isfinite(change) or held[row]:
                aged = history.cycles.left or abs(estimate.clean[row]) > estimate.band[row]
                drift[indicator.name] = Drift(
                    baseline=reference,
                    value=reference + change * (abs(reference) if indicator.relative else 1),
                    change=change,
                    band=float(estimate.band[row]),
                    rate=0.0 if held[row] else float(estimate.rate[row]),
                    held=bool(held[row]),
                    restored=reference if aged else float(baseline.medians[row]),
                    left_by_cleanings=tuple(float(left[row]) for left in history.cycles.left),
                )
        return AdviceContext(
            time=self.time,
            model=evaluator.models[history.events_done],
            calibration=Calibration(baseline.calibration),
            days=history.days(evaluator),
            baseline=dict(zip(evaluator.names, baseline.medians.tolist(), strict=True)),
            drift=drift,
            causes=self._causes(asset),
            events=history.events(evaluator),
            links={},
            memory=self.state.memories.setdefault(asset, {}),
        )

    def _causes(self, asset: str) -> frozenset[str]:
        """A deposit that the water has put on all assets must still be removed from each."""
        causes = {finding.cause for finding in self.active() if finding.asset == asset}
        indicators, fault = self.evaluators[asset].indicators, self.estimate(asset).fault
        for opened in self.state.open_findings:
            if opened.action is None:
                rows = [sign.row for sign in opened.signs if sign.asset == asset]
                found = [indicators.cause_of(row, fault[row]) for row in rows]
                causes |= {c.name for c in found if c and (c.is_deposit or c.action is None)}
        return frozenset(causes)
