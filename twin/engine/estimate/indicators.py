"""The indicators that one asset is judged by, with their declarations as arrays.

The estimator works with *levels*: the logarithm of the ratio to the baseline for a relative
indicator, and the difference for any other. Ageing, a deposit and errors then add up.
"""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from twin.asset import Asset
from twin.frame import Floats, Mask
from twin.spec.kind import Cause, Indicator, Role

EARLIEST_WARNING = 1 / 3
"""A change below this share of the action limit may be real, but is not worth an alarm."""
_LEAST_RATIO = 0.05


class Indicators(Sequence[Indicator]):
    def __init__(self, asset: Asset, judged: Sequence[Indicator]) -> None:
        self._judged, self._causes = tuple(judged), asset.kind.causes
        self.position = {i.name: row for row, i in enumerate(judged)}
        self.relative = np.array([i.relative for i in judged], bool)
        self.worse = np.array([i.worse for i in judged], float)
        self.limit = np.array([asset.limit(i.name) for i in judged], float)
        self.scale = np.array([asset.kind.indicator[i.name].limit for i in judged], float)
        """The usual action limit. It tells how large faults are, whatever limit the user sets."""
        self.model_error = np.array([i.model_error for i in judged], float)
        self.allowed_ageing = np.array([i.ageing.allowed if i.ageing else 0 for i in judged], float)
        self.ages: Mask = self.allowed_ageing > 0
        self.given = np.array([i.role is Role.CONDITION for i in judged], bool)
        self.balances = np.array([i.role is Role.BALANCE for i in judged], bool)
        self.cleanable = self.among([n for c in self._causes if c.is_deposit for n in c.moves])
        self.with_deposits = self.among(
            [n for c in self._causes if c.is_deposit for n in c.may_move]
        )
        """Those that a deposit moves as a side effect."""
        self.parts = np.array([self.among(i.parts) for i in judged], bool).reshape(
            len(self), len(self)
        )
        """``[whole, part]``, where all the parts of a whole are judged."""
        self.parts[self.parts.sum(axis=1) < [len(i.parts) for i in judged]] = False
        self.wholes: Mask = self.parts.sum(axis=1) > 0
        self.apart: Mask = self.wholes | self.given
        """These are followed on their own, and are no evidence for or against the others."""
        signs = [[c.moves.get(i.name, 0) for i in judged] * ~self.apart for c in self._causes]
        self.several_signs = [each for each in signs if np.count_nonzero(each) > 1]
        """For each cause that has more than one here, the way that it moves each indicator."""
        # A condition moves with every season and is no fault, so it gets no early warning.
        self.least = self.limit * np.where(self.given, 1.0, EARLIEST_WARNING)

        terms = [(r, n, g) for r, i in enumerate(judged) for n, g in i.error_growth.items() if g]
        self.conditions = list(dict.fromkeys(name for _, name, _ in terms))
        self.slope_rows = np.array([row for row, _, _ in terms], np.int64)
        self.slope_conditions = np.array([self.conditions.index(n) for _, n, _ in terms], np.int64)
        self.slope_bounds = np.array([growth for _, _, growth in terms], float)
        """These three list each slope of an indicator along a condition, with its 95 % bound."""

    def __len__(self) -> int:
        return len(self._judged)

    def __iter__(self) -> Iterator[Indicator]:
        return iter(self._judged)

    def __getitem__(self, row: int) -> Indicator:  # type: ignore[override]
        return self._judged[row]

    def among(self, names: Collection[str]) -> Mask:
        return np.array([i.name in names for i in self._judged], bool)

    def badness(self, change: Floats) -> Floats:
        """A change as a distance towards the bad side; either side where both are bad."""
        return np.where(self.worse == 0, np.abs(change), self.worse * change)

    def cause_of(self, row: int, change: float) -> Cause | None:
        """The cause whose main sign is that change of that indicator."""
        name = self._judged[row].name
        signs = (c for c in self._causes if name in c.moves and c.moves[name] * change >= 0)
        return next(signs, None)

    def levels(self, values: Floats, baseline: Floats) -> Floats:
        ratio = np.maximum(1 + (values - baseline) / np.abs(baseline), _LEAST_RATIO)
        return np.where(self.relative, np.log(ratio), values - baseline)

    def changes(self, levels: Floats) -> Floats:
        """Levels on the scale of ``Indicator.limit``."""
        return np.where(self.relative, np.expm1(levels), levels)

    def values(self, levels: Floats, baseline: Floats) -> Floats:
        return baseline + np.where(self.relative, np.abs(baseline) * np.expm1(levels), levels)

    def level_effects(self, effects: Floats, values: Floats, baseline: Floats) -> Floats:
        """Effects on the values, as ``[..., indicator, instrument]``, as effects on the levels."""
        size = np.abs(baseline) * np.exp(self.levels(values, baseline))
        scaled: Floats = effects / np.where(self.relative, size, 1.0)[..., None]
        scaled[~np.isfinite(scaled)] = 0
        return scaled
