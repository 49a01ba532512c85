"""A wheel for another pressure difference, by the similarity laws (eqs. 13 and 14)."""

import math

CASING_LIMIT = 0.20
"""The largest change of a wheel's diameter that the same casing takes."""


def resize_wheel(
    diameter: float, width: float, pressure_ratio: float, flow_ratio: float = 1.0
) -> tuple[float, float]:
    """The diameter and outlet width for a new duty, given as ratios to the old one.

    At the same speed, scaling the whole wheel by ``K = sqrt(pressure_ratio)`` gives the pressure
    and ``K**3`` times the flow. The width alone then brings the flow to what is wanted.

    ``diameter × K`` and ``width × flow_ratio / K²``, in the unit given (eqs. 13 and 14).

    >>> [round(size, 2) for size in resize_wheel(86, 18, 28 / 25)]
    [91.01, 16.07]
    """
    return diameter * math.sqrt(pressure_ratio), width * flow_ratio / pressure_ratio
