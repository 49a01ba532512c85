"""What the correlations share."""

from typing import TypeAlias, cast

import numpy as np

from twin.frame import Floats

Values: TypeAlias = float | Floats
"""One number or an array of them; arguments are broadcast against each other."""

GAS_CONSTANT = 8.314462618  # J/(mol K)
REFERENCE_TEMPERATURE = 298.15  # K: conductivities and permeabilities are referred to it


def polynomial(x: Values, *coefficients: Values) -> Floats:
    """``c0 + c1 x + c2 x² + ...``, where a coefficient may be an array too.

    >>> float(polynomial(2.0, 1, 0, 3))
    13.0
    """
    total = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    # One number stays a scalar, on which NumPy works ten times as fast as on an array.
    return cast(Floats, np.float64(total))


def within(value: Values, low: float, high: float) -> Floats:
    """The value, or NaN where it is outside a correlation's range, whose ends are included."""
    if isinstance(value, float):  # NumPy takes ten times as long over one number
        return cast(Floats, np.float64(value if low <= value <= high else np.nan))
    return np.where((value >= low) & (value <= high), value, np.nan)
