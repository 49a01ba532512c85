"""What a model does with readings that are missing, or that it cannot judge."""

from collections.abc import Mapping

import numpy as np

from twin.frame import Floats, Mask
from twin.properties.water.correlation import Values


def first_known(best: Values, *others: Values) -> Floats:
    """Row by row, the first that is not NaN.

    >>> first_known(np.array([1, np.nan, np.nan]), np.array([2, 2, np.nan]), 3).tolist()
    [1.0, 2.0, 3.0]
    """
    for other in others:
        best = np.where(np.isnan(best), other, best)
    return np.asarray(best)


def first_reasons(read: Mask, reasons: Mapping[str, Mask]) -> dict[str, Mask]:
    """Of the rows that were read, those that each reason is the first to rule out.

    ``read`` and each of ``reasons`` are masks over the rows. No row is in two of the results.
    """
    skipped = {}
    for reason, applies in reasons.items():
        skipped[reason] = read & applies
        read = read & ~applies
    return skipped
