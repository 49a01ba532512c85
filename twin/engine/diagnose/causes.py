"""Name what moved an indicator: a fault of the equipment, or a wrong instrument.

A wrong instrument moves every indicator that reads it, in every asset, by amounts that the models
give. A fault moves those that its kind declares. The pattern over the whole group tells them apart.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from twin.engine.diagnose import inference
from twin.engine.estimate import uncertainty
from twin.engine.estimate.drift import DriftEstimate
from twin.engine.estimate.evaluation import Evaluator
from twin.frame import Floats
from twin.spec.kind import Cause, Role

# Prices, in chi-square: 4 is what a change of two standard deviations is worth.
OWN_SYMPTOM = 1.0
ALSO_THERE = 0.5
"""For each further sign of the same cause."""
INSTRUMENT = 4.0
"""Dearer than a fault, so an instrument is blamed only where something else bears that out."""
COINCIDENCE = 9.0
"""For a second thing that happens at the same time."""
DECISIVE = 2.0
"""How much cheaper than its rivals an explanation must be, to be named."""
GROSS = 10.0
"""Accuracies. A larger error is ever less likely, as in a Cauchy distribution of this scale."""
NONLINEARITY = 0.15
"""Directions are straight lines, and hold to about this share of a large change."""

Standing = Collection[tuple[str, str] | int]
"""What has an alarm, and so is no coincidence: an asset's cause, or an instrument's column."""


@dataclass(frozen=True)
class Explanation:
    """A cause in the equipment, or the column of an instrument."""

    subject: Cause | int
    cost: float
    size: float
    """For an instrument, how far it is out, in SI."""
    covers: bool
    """Whether the indicator is a main sign of it, and no mere side effect."""


@dataclass(frozen=True)
class _Direction:
    asset: str
    subject: Cause | int | None
    vector: Floats
    price: float


class Evidence:
    """The group's indicators that can be believed, as one vector with its covariance.

    Each counts by its move since ``before``; where that is NaN, it is left out.
    """

    def __init__(
        self,
        evaluators: Mapping[str, Evaluator],
        reviews: Mapping[str, DriftEstimate],
        before: Mapping[str, Floats],
        trigger: tuple[str, str],
    ) -> None:
        self.evaluators, self.trigger = evaluators, trigger
        self.accuracy = reviews[trigger[0]].accuracy
        self.instrument_map = evaluators[trigger[0]].instrument_map
        self.row: dict[tuple[str, str], int] = {}
        parts: list[tuple[float, float, float, Floats]] = []
        for asset, review in reviews.items():
            now, then, effects = _straightened(evaluators[asset], review, before[asset])
            for which, indicator in enumerate(evaluators[asset].indicators):
                key = (asset, indicator.name)
                # A condition moves as it pleases, so it is no witness for or against anything.
                witness = indicator.role is not Role.CONDITION or key == trigger
                if witness and np.isfinite(now + then + review.band)[which]:
                    self.row[key] = len(parts)
                    parts.append((now[which], then[which], review.own_error[which], effects[which]))
        self.levels, earlier, own_error, self.effects = map(np.array, zip(*parts, strict=True))
        self.changes = self.levels - earlier
        shared = uncertainty.wandering(self.effects, self.instrument_map.assumed) / 2
        variance = (own_error / 2) ** 2 + (NONLINEARITY * self.changes) ** 2
        covariance = shared @ shared.T + np.diag(variance)
        covariance += np.diag(1e-3 * np.diag(covariance) + 1e-30)
        self.whiten = np.linalg.inv(np.linalg.cholesky(covariance))

    def explanations(self, standing: Standing) -> list[Explanation]:
        """The candidates that are not decisively worse than the best, the best first."""
        asset = self.trigger[0]
        directions = list(self._directions(standing))
        vectors = np.array([direction.vector for direction in directions]).T
        one_way = np.array([isinstance(d.subject, Cause) for d in directions])
        base = np.array([direction.price for direction in directions])
        row = self.row[self.trigger]
        changes, whitened = self.whiten @ self.changes, self.whiten @ vectors

        best: dict[str | int, Explanation] = {}
        for first, direction in enumerate(directions):
            subject, part = direction.subject, vectors[row, first] * np.sign(self.changes[row])
            if subject is None or (part <= 0 if isinstance(subject, Cause) else part == 0):
                continue
            known = isinstance(subject, Cause) or subject in standing
            price = OWN_SYMPTOM if known else INSTRUMENT
            # One cause in two stages of a train is no coincidence: they share their water.
            prices = np.where([d.subject is subject for d in directions], ALSO_THERE, base)
            prices[first] = price
            result = inference.fit(changes, whitened, one_way, prices, first)
            if isinstance(subject, Cause):
                covers = self._is_sign(subject, self.changes[row])
                known = covers or (asset, subject.name) in standing
                cost = result.cost + (0 if known else DECISIVE)
                found = Explanation(subject, cost, result.size, covers)
            else:
                cost = result.cost + 2 * np.log1p((result.size / GROSS) ** 2)
                since_baseline = result.size * self.levels[row] / self.changes[row]
                found = Explanation(subject, cost, since_baseline * self.accuracy[subject], True)
            if result.size * vectors[row, first] / self.changes[row] < 0.5:
                continue  # it leaves most of the change to something else
            key = subject.name if isinstance(subject, Cause) else subject
            if key not in best or found.cost < best[key].cost:
                best[key] = found
        ranked = sorted(best.values(), key=lambda found: round(found.cost, 6))
        return [found for found in ranked if found.cost < ranked[0].cost + DECISIVE]

    def _directions(self, standing: Standing) -> Iterator[_Direction]:
        for asset, evaluator in self.evaluators.items():
            for cause in evaluator.asset.kind.causes:
                price = OWN_SYMPTOM if (asset, cause.name) in standing else COINCIDENCE
                for vector in self._signature(asset, cause):
                    yield _Direction(asset, cause, vector, price)
            # Equipment may also get better, or change in a way that no cause describes.
            for indicator in evaluator.indicators:
                key = (asset, indicator.name)
                own = indicator.name in self._parts(*self.trigger) and asset == self.trigger[0]
                free = key in self.row and key != self.trigger and not (own or self._parts(*key))
                if indicator.role is Role.HEALTH and free:
                    yield _Direction(asset, None, self._vector(asset, {key[1]: 1}), COINCIDENCE)
        for column, vector in enumerate(self.effects.T):
            read = np.isfinite(self.accuracy[column]) and not self.instrument_map.assumed[column]
            if read and vector.any():
                price = OWN_SYMPTOM if column in standing else COINCIDENCE + INSTRUMENT
                yield _Direction("", column, vector, price)

    def _signature(self, asset: str, cause: Cause) -> Iterator[Floats]:
        """The edges of the cone of changes that a cause can make."""
        sides = [[(name, 0.0), (name, most)] for name, most in cause.may_move.items()]
        sides = [side for side in sides if (asset, side[0][0]) in self.row]
        for name, direction in cause.moves.items():
            if (asset, name) in self.row and not self._parts(asset, name):
                signs = [direction] if direction else [1, -1]
                for sign, effects in product(signs, product(*sides)):
                    yield self._vector(asset, {**dict(effects), name: sign})

    def _parts(self, asset: str, name: str) -> tuple[str, ...]:
        parts = self.evaluators[asset].asset.kind.indicator[name].parts
        return parts if all((asset, part) in self.row for part in parts) else ()

    def _vector(self, asset: str, moves: Mapping[str, float]) -> Floats:
        vector = np.zeros(len(self.row))
        for (own, name), row in self.row.items():
            if own == asset:
                parts = self._parts(asset, name) or (name,)
                vector[row] = sum(moves.get(part, 0.0) for part in parts) / len(parts)
        return vector

    def _is_sign(self, cause: Cause, change: float) -> bool:
        names = self._parts(*self.trigger) or self.trigger[1:]
        return any(name in cause.moves and cause.moves[name] * change >= 0 for name in names)


def _straightened(
    evaluator: Evaluator, review: DriftEstimate, before: Floats
) -> tuple[Floats, Floats, Floats]:
    """Both levels and the instruments' effects, on a scale where a large change stays straight.

    That is the logarithm for a ratio, with the slope midway between the baseline and the present.
    """
    relative = evaluator.relative
    now, then = (np.maximum(1 + level, 0.05) for level in (review.level, before))
    slopes = review.effects / np.where(relative, now, 1.0)[:, None]
    return (
        np.where(relative, np.log(now), review.level),
        np.where(relative, np.log(then), before),
        (slopes + review.baseline.effects) / 2,
    )
