"""Turn reviews into observations: levels, with any wrong instrument corrected."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from twin.engine.arrays import zero_for_nan
from twin.engine.estimate.baseline import Baseline
from twin.engine.estimate.evaluation import Evaluator
from twin.engine.estimate.observation import Observation
from twin.engine.estimate.reviews import Review
from twin.frame import Floats
from twin.spec.model import Calibration, Model


@dataclass(frozen=True)
class Observer:
    """Makes observations for one asset against one baseline."""

    evaluator: Evaluator
    model: Model[Any]
    baseline: Baseline

    @property
    def reference(self) -> Floats:
        return self.baseline.medians[: len(self.evaluator.indicators)]

    def observe(self, review: Review, restarted_at: int | None, previous: Floats) -> Observation:
        """``previous`` are the last conditions. See ``_conditions``."""
        none, levels = np.zeros(len(review.values)), self._levels(review.table)
        return Observation(
            time=review.time,
            steps=review.steps,
            restarted_at=restarted_at,
            values=review.values.copy(),
            levels=levels,
            effects=self.baseline.effects,
            conditions=self._conditions(review.table, previous),
            correction=none,
            doubt=none,
            left_out=np.zeros(len(levels), bool),
        )

    def linearise(self, values: Floats) -> tuple[Floats, Floats]:
        """The model's table for rows of readings, and the instruments' effects on the levels."""
        indicators, calibration = self.evaluator.indicators, Calibration(self.baseline.calibration)
        table, effects = self.evaluator.linearise(self.model, values, calibration)
        count = len(indicators)
        return table, indicators.level_effects(effects[:, :count], table[:, :count], self.reference)

    def true_values(self, observations: list[Observation], corrections: Floats) -> Floats:
        values = np.array([each.values for each in observations])
        true: Floats = values - zero_for_nan(corrections * self.evaluator.accuracy(values))
        return true

    def corrected(
        self, observations: list[Observation], corrections: Floats, previous: Floats
    ) -> tuple[list[Observation], Floats]:
        """The same with those errors taken off the readings, and the model's table for each."""
        true, accuracy = self.true_values(observations, corrections), self.evaluator.accuracy
        table, effects = self.linearise(true)
        # An error counts in the accuracy at the reading, and a nudge in that at the true value.
        read = np.array([each.values for each in observations])
        effects *= np.nan_to_num(accuracy(read) / accuracy(true), posinf=1)[:, None]
        levels, found = self._levels(table), []
        for row, observation in enumerate(observations):
            previous = self._conditions(table[row], previous)
            found.append(
                replace(
                    observation,
                    levels=np.where(observation.left_out, np.nan, levels[row]),
                    effects=effects[row].copy(),
                    conditions=previous,
                    correction=corrections[row].copy(),
                )
            )
        return found, table

    def _levels(self, table: Floats) -> Floats:
        indicators = self.evaluator.indicators
        levels = indicators.levels(table[..., : len(indicators)], self.reference)
        levels[np.isinf(levels)] = np.nan
        return levels

    def _conditions(self, table: Floats, previous: Floats) -> Floats:
        """A condition keeps its last value until it has moved by more than its resolution.

        The same instruments feed conditions and levels, so their noise alone would make a slope.
        """
        columns = self.evaluator.conditions
        now = table[columns] - self.baseline.medians[columns]
        return np.where(np.abs(now - previous) > self.baseline.resolution, now, previous)
