"""A slow function, made fast by cubic interpolation wherever that proves accurate."""

from collections.abc import Callable
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from twin.frame import Floats

_NODES = (-1, 0, 1, 2)
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))
# Where in a cell its cubic is tried. Off centre, as an S-shaped error vanishes in the middle.
_TRIALS = np.array([[0.3, 0.45], [0.6, 0.7]])
_REFINEMENTS = 2
_SPLIT = 3
_REACH = 1024
"""Cells from the origin to the edge of the coarsest table."""


class Table:
    """A function of one or two arrays, on a grid whose cells are filled when they are first used.

    Each cell is tried against the function itself. One that misses the tolerance, as on a phase
    boundary or near a critical point, hands its samples to a finer table, and the finest to the
    function. So a result never depends on the other samples, or on what was asked before.

    ``steps`` is the grid's spacing in each argument's unit, and ``tolerance`` the absolute error
    allowed at a cell's two trial points. Each cubic passes through four nodes along each axis.
    """

    def __init__(
        self,
        function: Callable[..., Floats],
        steps: tuple[float, ...],
        tolerance: float,
        level: int = 0,
    ) -> None:
        self._function = function
        self._steps = np.array(steps)
        self._tolerance = tolerance
        self._reach = _REACH * _SPLIT**level
        self._nodes: dict[tuple[int, ...], float] = {}
        self._cells: dict[int, Floats] = {}
        self._fallback = function
        if level < _REFINEMENTS:
            finer = tuple(step / _SPLIT for step in steps)
            self._fallback = Table(function, finer, tolerance, level + 1)

    def __call__(self, *arguments: ArrayLike) -> Floats:
        """NaN where the function is, and over a thousand steps from zero."""
        arrays = np.broadcast_arrays(*arguments)
        points = np.array([array.ravel() for array in arrays], float)
        places = points / self._steps[:, None]
        within = (np.abs(places) < self._reach).all(axis=0)
        found = np.full(len(within), np.nan)
        if within.any():
            found[within] = self._interpolate(places[:, within])
            missed = within & np.isnan(found)
            if missed.any():
                found[missed] = self._fallback(*points[:, missed])
        return found.reshape(arrays[0].shape)

    def _interpolate(self, places: Floats) -> Floats:
        corners = np.floor(places)
        keys = (2 * self._reach) ** np.arange(len(corners)) @ corners.astype(np.int64)
        unique, first, which = np.unique(keys, return_index=True, return_inverse=True)
        cubics = []
        for key, sample in zip(unique.tolist(), first.tolist(), strict=True):
            if key not in self._cells:
                self._cells[key] = self._fit(corners[:, sample])
            cubics.append(self._cells[key])
        return _evaluate(np.stack(cubics, axis=-1).take(which, axis=-1), places - corners)

    def _fit(self, corner: Floats) -> Floats:
        """A cell's polynomial coefficients, which are NaN if it failed its trial."""
        nodes = list(product(*([int(index) + node for node in _NODES] for index in corner)))
        new = [node for node in nodes if node not in self._nodes]
        trials = _TRIALS[:, : len(corner)]
        places = np.array([*new, *(corner + trials)])
        exact = self._function(*(places * self._steps).T)
        self._nodes.update(zip(new, exact.tolist(), strict=False))

        cubic = np.reshape([self._nodes[node] for node in nodes], [len(_NODES)] * len(corner))
        for _ in corner:
            cubic = (_TO_POWERS @ cubic).T
        error = _evaluate(cubic[..., None], trials.T) - exact[len(new) :]
        return cubic if (np.abs(error) <= self._tolerance).all() else cubic * np.nan


def _evaluate(cubics: Floats, offsets: Floats) -> Floats:
    for x in offsets:
        cubics = ((cubics[3] * x + cubics[2]) * x + cubics[1]) * x + cubics[0]
    return cubics
