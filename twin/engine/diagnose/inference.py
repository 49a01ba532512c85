"""Weigh explanations for a pattern of changes.

This is gross-error detection by the generalised likelihood ratio (Narasimhan and Mah 1987). An
explanation is a few directions in the space of indicators. Its cost is the chi-square that it
leaves, plus a price for each direction that it uses, so that a simpler story wins a tie.
"""

from dataclasses import dataclass

import numpy as np

from twin.frame import Floats, Mask


@dataclass(frozen=True)
class Fit:
    cost: float
    size: float
    """How far it goes along the direction that it started from."""


def fit(changes: Floats, directions: Floats, one_way: Mask, prices: Floats, first: int) -> Fit:
    """Explain ``changes`` from the column ``first`` on, adding each column that pays its price.

    Both arrays are already whitened. A ``one_way`` column may only be used forwards.
    """
    chosen = [first]
    residual, remaining = changes.copy(), directions.copy()
    smallest = 1e-6 * np.linalg.norm(directions, axis=0)
    while True:
        unit = remaining[:, chosen[-1]] / np.linalg.norm(remaining[:, chosen[-1]])
        residual -= unit * (unit @ residual)
        remaining -= np.outer(unit, unit @ remaining)
        length = np.linalg.norm(remaining, axis=0)
        along = np.where(length > smallest, residual @ remaining / length, 0.0)
        gain = np.where(one_way & (along < 0), 0.0, along**2) - prices
        # Columns that differ only along those chosen gain the same. Rounding must not rank them.
        gain = gain.round(6)
        for candidate in np.argsort(-gain, kind="stable")[: np.count_nonzero(gain > 0)]:
            if (_sizes(changes, directions, [*chosen, candidate]) >= 0)[
                one_way[[*chosen, candidate]]
            ].all():
                chosen.append(int(candidate))
                break
        else:
            cost = residual @ residual + prices[chosen].sum()
            return Fit(float(cost), float(_sizes(changes, directions, chosen)[0]))


def _sizes(changes: Floats, directions: Floats, chosen: list[int]) -> Floats:
    used = directions[:, chosen]
    return np.linalg.solve(used.T @ used, used.T @ changes).astype(float)
