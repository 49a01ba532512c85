"""Statistics on tables whose rows are moments. The running ones go on from an initial row."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from twin.frame import Floats, Mask, Times


def carry_forward(values: NDArray[Any], present: Mask, initial: Floats) -> Floats:
    """Each column's last present value: row 0 is ``initial``, row ``i + 1`` is as of row ``i``.

    ``values`` and ``present`` are ``(rows, columns)``, and ``initial`` is one row, in the values'
    unit.

    >>> carry_forward(np.array([[1], [2]]), np.array([[False], [True]]), np.zeros(1)).ravel()
    array([0., 0., 2.])
    """
    table = np.empty((len(present) + 1, present.shape[1]))
    table[0], table[1:] = initial, values
    if present.all():
        return table
    source = np.zeros(table.shape, np.intp)
    source[1:] = np.arange(1, len(table))[:, None] * present
    return table[np.maximum.accumulate(source), np.arange(table.shape[1])]


def run_length(extends: Mask, breaks: Mask, initial: Floats) -> Floats:
    """How many rows have extended each column's run since it was last broken.

    The masks are ``(rows, columns)``, as is the result. A row in ``breaks`` sets the count to zero,
    and a row in neither mask leaves it. ``initial`` is each column's count before row 0.
    """
    total = initial + np.cumsum(extends, axis=0)
    return total - carry_forward(total, breaks, np.zeros_like(initial))[1:]


def first_of_each(keys: Times) -> Times:
    """The index at which each run of equal ``keys`` starts."""
    return np.flatnonzero(np.diff(keys, prepend=keys[:1] - 1))


def median(values: Floats, axis: int = 0, at_least: int = 1) -> Floats:
    """The median of what is not NaN. Many times quicker than ``np.nanmedian`` on short axes.

    It is in the values' unit, and NaN where fewer than ``at_least`` values lie along ``axis``.
    """
    axis %= values.ndim
    ordered = values.transpose([*range(axis), *range(axis + 1, values.ndim), axis]).copy()
    ordered.sort()
    size = ordered.shape[-1]
    if size >= at_least and not np.count_nonzero(np.isnan(ordered[..., -1])):
        middle = (ordered[..., (size - 1) // 2] + ordered[..., size // 2]) / 2
    else:
        count = np.add.reduce(~np.isnan(ordered), axis=-1, dtype=np.intp)
        firsts, flat = np.arange(0, ordered.size, size).reshape(count.shape), ordered.ravel()
        low, high = flat[firsts + np.maximum(count - 1, 0) // 2], flat[firsts + count // 2]
        middle = np.where(count >= at_least, (low + high) / 2, np.nan)
    return np.asarray(middle)


def zero_for_nan(values: Floats) -> Floats:
    """``np.nan_to_num`` takes eight times as long over a few values."""
    return np.where(np.isnan(values), 0.0, values)


def median_by(starts: Times, values: Floats) -> Floats:
    """The median of each run of rows, given where the runs start.

    ``values`` is ``(rows, columns)``, and ``starts`` rises from 0. The result is
    ``(runs, columns)``, in the values' unit. NaN is ignored.
    """
    sizes = np.diff(starts, append=len(values))
    run = np.repeat(np.arange(len(starts)), sizes)
    padded = np.full((len(starts), values.shape[1], sizes.max()), np.nan)
    padded[run, :, np.arange(len(values)) - starts[run]] = values
    return median(padded, axis=2)


def trailing(values: Floats, size: int) -> Floats:
    """For each row, the last ``size`` rows along a new last axis, padded with NaN at the start.

    The window ends at its own row, so it holds nothing later. The result is a read-only view.
    """
    padding = np.full((size - 1, *values.shape[1:]), np.nan)
    return sliding_window_view(np.concatenate([padding, values]), size, axis=0)
