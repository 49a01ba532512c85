"""A group at one moment, as the judge and the models' advice see it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from twin.engine.diagnose.open_findings import OpenFinding
from twin.engine.diagnose.state import DiagnosisState
from twin.engine.estimate.evaluation import Evaluator
from twin.frame import Mask
from twin.spec.advice import Drift
from twin.spec.model import AdviceContext, Calibration
from twin.verdicts import Finding

DEPENDS = 0.03
"""An indicator depends on an instrument whose accuracy is worth this share of its threshold."""
SWAYS = 0.25
"""A suspect's error sways an indicator that it would move by this share of its threshold."""
SAFE_MARGIN = 2.0
"""A change stands all the same if it would survive this many times that error."""


class GroupView:
    def __init__(
        self, time: int, evaluators: Mapping[str, Evaluator], state: DiagnosisState
    ) -> None:
        self.time, self.evaluators, self.state = time, evaluators, state
        self.reviews = {n: h.review for n, h in state.histories.items() if h.review is not None}

    def standing(self) -> list[Finding]:
        """By their times, since those of instruments and limits are found ahead of the reviews."""
        return [
            finding
            for finding in self.state.findings
            if finding.raised_at <= self.time
            and (finding.cleared_at is None or finding.cleared_at > self.time)
        ]

    def blind(self, asset: str) -> Mask:
        """Which of an asset's indicators depend on an instrument that gives no true reading."""
        review, faulty = self.reviews[asset], self.state.faulty
        # A reading that is left out has no effect now, so the baseline tells what depends on it.
        effects = np.maximum(np.abs(review.effects), np.abs(review.baseline.effects))
        blind: Mask = effects[:, faulty].max(axis=1, initial=0) > DEPENDS * review.threshold
        return blind

    def held(self, asset: str) -> Mask:
        """Those, and the ones whose verdict a suspect instrument's error could sway."""
        review, held = self.reviews[asset], self.blind(asset)
        for case in self.state.open_findings.cases:
            for suspect in case.suspects:
                swing = review.effect_of(suspect.column, suspect.error)
                its_part = np.maximum(swing * np.sign(review.level), 0)
                stands = np.abs(review.level) > review.threshold + SAFE_MARGIN * its_part
                held |= (np.abs(swing) > SWAYS * review.threshold) & ~stands
                # An error that doubles a health parameter has taken the model out of its depth.
                held |= (self.evaluators[asset].relative & (np.abs(swing) > 1) & ~stands).any()
        return held

    def is_held(self, case: OpenFinding) -> bool:
        position = self.evaluators[case.asset].position
        return bool(self.held(case.asset)[[position[name] for name in case.thresholds]].any())

    def all(self) -> dict[str, AdviceContext]:
        """The situation of each asset that has a baseline, joined to its neighbours'."""
        alone = {asset: self._alone(asset) for asset in self.reviews}

        def linked(asset: str) -> AdviceContext:
            links = self.evaluators[asset].asset.links
            served = [
                situation
                for other, situation in alone.items()
                if any(link.name == asset for link in self.evaluators[other].asset.links.values())
            ]
            upstream = {key: linked(a.name) for key, a in links.items() if a.name in alone}
            return replace(alone[asset], links=upstream, served=tuple(served))

        return {asset: linked(asset) for asset in alone}

    def _alone(self, asset: str) -> AdviceContext:
        evaluator, history = self.evaluators[asset], self.state.histories[asset]
        review, held = self.reviews[asset], self.held(asset)
        drift = {}
        for which, indicator in enumerate(evaluator.indicators):
            reference, change = float(review.baseline.medians[which]), float(review.level[which])
            if np.isfinite(change) or held[which]:
                trend = None if held[which] else history.trend(evaluator, which)
                drift[indicator.name] = Drift(
                    baseline=reference,
                    value=reference + change * (abs(reference) if indicator.relative else 1),
                    change=change,
                    band=float(review.band[which]),
                    rate=trend.rate if trend else 0.0,
                    held=bool(held[which]),
                )
        return AdviceContext(
            time=self.time,
            model=evaluator.models[history.events_done],
            calibration=Calibration(review.baseline.calibration),
            days=history.days(evaluator),
            baseline=dict(zip(evaluator.names, review.baseline.medians.tolist(), strict=True)),
            drift=drift,
            causes=frozenset(f.cause for f in self.standing() if f.asset == asset),
            events=history.events(evaluator),
            links={},
            memory=self.state.memories.setdefault(asset, {}),
        )
