"""Name what moved an indicator: a fault of the equipment, maintenance, or a wrong instrument.

A wrong instrument moves every indicator that reads it, in every asset, by amounts that the models
give. A fault moves those that its kind declares. The pattern over the whole group tells them apart.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from twin.engine.diagnose import inference
from twin.engine.estimate.detection import Shift
from twin.engine.estimate.evaluation import Evaluator
from twin.frame import Floats
from twin.spec.kind import Cause

# Prices, in chi-square: 4 is what a change of two standard deviations is worth.
OWN_SYMPTOM = 1.0
ALSO_THERE = 0.5
"""For each further sign of the same cause."""
UNEXPECTED_GAIN = 3.0
"""For equipment that gets better, with no fault to recover from and no stop."""
INSTRUMENT = 4.0
"""Dearer than a fault, so an instrument is blamed only where something else bears that out."""
UNCHECKED = 6.0
"""More for an error that no balance shows, since some instrument fits almost any pattern. Half of
it for one that moves several indicators."""
COINCIDENCE = 9.0
"""For a second thing that happens at the same time."""
SIDE_EFFECT = 2.0
"""For a cause that is found by a side effect, and not by a main sign."""
TELLING = 6.0
"""For or against: an error that returns to zero or shows in its reading, a deposit that goes."""
_ABOUT = 0.35
_WRONG = 3.0
"""Accuracies. An instrument that is this far out needs no further proof."""
GROSS = 10.0
"""Accuracies. A larger error is ever less likely, as in a Cauchy distribution of this scale."""
NONLINEARITY = 0.15
"""Directions are straight lines, and hold to about this share of a large change."""

Subject = Cause | int | Literal["improvement"]
"""A cause in the equipment, the group's column of an instrument, or equipment that got better."""


@dataclass(frozen=True)
class Known:
    """What is no surprise."""

    faults: Collection[tuple[str, str]]
    """Assets with a cause or an indicator that is at fault."""
    errors: Mapping[int, float]
    """The suspect instruments' columns, with their errors in accuracies."""


@dataclass(frozen=True)
class Explanation:
    subject: Subject
    cost: float
    size: float
    """For an instrument, how far it has moved, in accuracies."""


@dataclass(frozen=True)
class _Direction:
    asset: str
    subject: Subject
    vector: Floats
    alone: float
    """Its price as the main explanation."""
    besides: float
    """And as a second one."""


class Evidence:
    """The group's shifts as one vector with its covariance."""

    def __init__(
        self, evaluators: Mapping[str, Evaluator], shifts: Mapping[str, Shift], *, ramp: bool
    ) -> None:
        self._evaluators, self._shifts, self._ramp = evaluators, shifts, ramp
        keys = [
            (a, row) for a, shift in shifts.items() for row in np.flatnonzero(shift.rows).tolist()
        ]
        self._row = {key: number for number, key in enumerate(keys)}
        self._changes = np.array([shifts[asset].size[row] for asset, row in keys])
        self._whiten = np.zeros((len(keys), len(keys)))
        self._deviation = np.array([shifts[asset].deviation[row] for asset, row in keys])
        self._balances = np.array([evaluators[a].indicators.balances[row] for a, row in keys], bool)
        self._limits = np.array([evaluators[a].indicators.scale[row] for a, row in keys])
        self._effects: dict[int, Floats] = {}
        for asset, shift in shifts.items():
            rows = [self._row[asset, row] for row in np.flatnonzero(shift.rows).tolist()]
            covariance = shift.covariance + np.diag((NONLINEARITY * shift.size) ** 2)
            factor = np.linalg.cholesky(covariance[np.ix_(shift.rows, shift.rows)])
            self._whiten[np.ix_(rows, rows)] = np.linalg.inv(factor)
            evaluator = evaluators[asset]
            for place in np.flatnonzero(~evaluator.assumed).tolist():
                effects = self._effects.setdefault(evaluator.columns[place], np.zeros(len(keys)))
                effects[rows] = shift.effects[shift.rows, place]

    def explanations(self, asset: str, row: int, known: Known) -> list[Explanation]:
        """Each subject that could account for that indicator's shift, the likeliest first."""
        directions = list(self._directions(known))
        vectors = np.array([direction.vector for direction in directions]).T
        one_way = np.array([not isinstance(d.subject, int) for d in directions])
        besides = np.array([direction.besides for direction in directions])
        number, indicators = self._row[asset, row], self._evaluators[asset].indicators
        change = self._changes[number]
        changes, whitened = self._whiten @ self._changes, self._whiten @ vectors

        best: dict[str | int, Explanation] = {}
        for first, direction in enumerate(directions):
            subject, part = direction.subject, vectors[number, first] * np.sign(change)
            if part <= 0 if one_way[first] else part == 0:
                continue
            # One cause in two stages of a train is no coincidence: they share their water.
            prices = np.where([d.subject is subject for d in directions], ALSO_THERE, besides)
            prices[first] = direction.alone
            result = inference.fit(changes, whitened, one_way, prices, first)
            cost = result.cost
            if result.size * vectors[number, first] / change < 0.5:
                # It leaves most of the change to something else, which for a balance there is not.
                if not indicators.balances[row]:
                    continue
                cost += COINCIDENCE
            if isinstance(subject, Cause) and subject is not indicators.cause_of(row, change):
                cost += SIDE_EFFECT
            elif isinstance(subject, int):
                cost += self._price_of_error(asset, subject, result.size, known)
            key = subject.name if isinstance(subject, Cause) else subject
            if key not in best or cost < best[key].cost:
                best[key] = Explanation(subject, float(cost), result.size)
        return sorted(best.values(), key=lambda found: round(found.cost, 6))

    def _price_of_error(self, asset: str, column: int, size: float, known: Known) -> float:
        """How unlikely it is that an instrument moved by that many accuracies."""
        error = known.errors.get(column)
        if error is not None and abs(size + error) < _ABOUT * abs(error):
            return -TELLING
        price = 2 * float(np.log1p((size / GROSS) ** 2))
        evaluator, shift = self._evaluators[asset], self._shifts[asset]
        place = evaluator.columns.index(column)
        moved = np.abs(self._effects[column] * size)
        checked = np.linalg.norm((moved / self._deviation)[self._balances]) > 2
        unchecked = 0.0
        if not (checked or abs(error or 0) > _WRONG):
            shares = moved / self._limits
            unchecked = UNCHECKED / min(int(np.sum(shares > _ABOUT * shares.max())), 2)
        # The plant does not steer what it is given, so a jump in that error shows in the reading.
        usual, given = shift.usual_jumps[place], evaluator.instruments[place].signal.is_given
        if self._ramp or not (given and abs(size) > 3 * usual):
            return price + unchecked
        shows = abs(shift.jumps[place] - size) < _ABOUT * abs(size) + 2 * usual
        return price - TELLING if shows else price + unchecked + TELLING

    def _directions(self, known: Known) -> Iterator[_Direction]:
        for asset, shift in self._shifts.items():
            evaluator = self._evaluators[asset]
            for cause in evaluator.asset.kind.causes:
                besides = OWN_SYMPTOM if (asset, cause.name) in known.faults else COINCIDENCE
                for vector in self._signature(asset, cause):
                    yield _Direction(asset, cause, vector, OWN_SYMPTOM, besides)
            indicators, at_a_stop = evaluator.indicators, shift.after_stop and not self._ramp
            for row in np.flatnonzero(shift.rows & ~indicators.balances).tolist():
                faulty = (asset, indicators[row].name) in known.faults
                alone = OWN_SYMPTOM if faulty or at_a_stop else UNEXPECTED_GAIN
                besides = INSTRUMENT if faulty or at_a_stop else COINCIDENCE
                if better := -(indicators.worse[row] or faulty * np.sign(shift.faults[row])):
                    vector = self._vector(asset, {indicators[row].name: better})
                    yield _Direction(asset, "improvement", vector, alone, besides)
        for column, vector in self._effects.items():
            if column in known.errors:
                yield _Direction("", column, vector, OWN_SYMPTOM, OWN_SYMPTOM)
            elif vector.any():
                yield _Direction("", column, vector, INSTRUMENT, COINCIDENCE + INSTRUMENT)

    def _signature(self, asset: str, cause: Cause) -> Iterator[Floats]:
        """The edges of the cone of changes that a cause can make."""
        position = self._evaluators[asset].indicators.position
        there = {name for name, row in position.items() if (asset, row) in self._row}
        sides = [[(n, 0.0), (n, most)] for n, most in cause.may_move.items() if n in there]
        for name, direction in cause.moves.items():
            if name in there:
                for sign, effects in product(
                    [direction] if direction else [1, -1], product(*sides)
                ):
                    yield self._vector(asset, {**dict(effects), name: sign})

    def _vector(self, asset: str, moves: Mapping[str, float]) -> Floats:
        vector, position = np.zeros(len(self._row)), self._evaluators[asset].indicators.position
        for name, move in moves.items():
            vector[self._row[asset, position[name]]] = move
        return vector
