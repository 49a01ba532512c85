"""Windows over each indicator's own last reviews, since one may be known daily and one hourly."""

from typing import NamedTuple

import numpy as np

from twin.engine.arrays import median
from twin.frame import Floats, Mask


class Windows:
    """``known`` says in which reviews (rows) each indicator (column) has a value."""

    def __init__(self, known: Mask) -> None:
        self.known = known
        self._count = np.cumsum(known, axis=0)
        self._rows = np.argsort(~known, axis=0, kind="stable")

    def last(self, values: Floats, size: int) -> Floats:
        """The last ``size`` known as of each row, along a new last axis; NaN pads the start.

        >>> Windows(np.array([[True], [False], [True]])).last(np.array([[1.], [2], [3]]), 2)[:, 0]
        array([[nan,  1.],
               [nan,  1.],
               [ 1.,  3.]])
        """
        rows, columns = self.known.shape
        packed = np.full((columns, size + rows), np.nan)
        packed[:, size:] = np.take_along_axis(values, self._rows, axis=0).T
        windows = np.lib.stride_tricks.sliding_window_view(packed, size, axis=1)
        return windows[np.arange(columns), self._count]

    def needed(self, size: int) -> Mask:
        """The rows that windows of that size will still reach."""
        needed: Mask = (self.known & (self._count > self._count[-1] - size)).any(axis=1)
        needed[-size:] = True
        return needed


class Level(NamedTuple):
    value: Floats
    reviews: Floats
    """How many it is the median of."""

    @classmethod
    def of(cls, windows: Floats, at_least: int) -> "Level":
        count = np.count_nonzero(~np.isnan(windows), axis=-1)
        return cls(median(windows, axis=-1, at_least=at_least), np.maximum(count, 1.0))

    def unless(self, reason: Mask, other: "Level") -> "Level":
        """An asset's indicators change window together, so that their pattern stays true."""
        use = reason.any(axis=1, keepdims=True) & ~np.isnan(other.value)
        return Level(*(np.where(use, new, old) for new, old in zip(other, self, strict=True)))
