"""Read a quantity from whichever instruments a plant has for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from twin.asset import Asset
from twin.frame import Floats
from twin.spec.model import Calibration, Signals


@dataclass(frozen=True)
class Source:
    """A sum of signals, each with its factor. An empty one is false, and reads as NaN."""

    terms: Mapping[str, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.terms)

    def read(self, signals: Signals) -> Floats:
        total = np.full(signals.size, 0.0 if self else np.nan)
        for name, factor in self.terms.items():
            total += factor * signals[name]
        return total

    def is_measured(self, asset: Asset) -> bool:
        """Whether it can show a change, which assumed values alone cannot."""
        return any(map(asset.measures, self.terms))


def first_source(asset: Asset, *choices: str | Mapping[str, float]) -> Source:
    """The first signal or sum that has tags for all its terms, or else assumed values.

    It serves for all time: to fall back on another for some rows would make a step of the
    difference between their offsets.
    """
    sums = [{choice: 1.0} if isinstance(choice, str) else choice for choice in choices]
    there = [terms for terms in sums if all(map(asset.has, terms))]
    return Source(min(there, key=lambda terms: not all(map(asset.measures, terms)), default={}))


def less(first: str, *others: str) -> dict[str, float]:
    """One signal less others, as a choice for ``first_source``."""
    return {first: 1.0} | dict.fromkeys(others, -1.0)


def medians(columns: Mapping[str, Floats]) -> Calibration:
    """Of each column that has any known value."""
    known = {name: column[np.isfinite(column)] for name, column in columns.items()}
    return Calibration({name: float(np.median(v)) for name, v in known.items() if len(v)})
