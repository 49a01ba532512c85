"""A column of times. Each different date and time of day is read once, however often it occurs."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files import arrays
from ingest.files.numbers import read_number
from ingest.files.options import DateOrder
from ingest.files.stamps import Stamp, read_stamp
from ingest.spelling import quoted
from twin.errors import InputError
from twin.frame import DAY, SECOND, Floats, Mask, Times

_SHEET_DAYS_BEFORE_1970 = 25_569
_EITHER: tuple[DateOrder, DateOrder] = ("day-first", "month-first")


class UnsettledOrderError(InputError):
    """Every date in a file could be either day first or month first."""

    def __init__(self, name: str, example: str) -> None:
        cause = f"{name}: no date in it tells whether {quoted(example)} has the day or month first"
        super().__init__(
            f"{cause}; add --date-order day-first or month-first, or set date_order under [files] "
            "in the plant file"
        )
        self.question = f"{cause}."


class Moments(NamedTuple):
    times: Floats
    """NaN where a cell is not a time."""
    local: Mask
    """Where a time carries no offset, and so is still on the local clock."""


def from_numbers(numbers: Floats) -> Moments:
    """A spreadsheet's count of days, or seconds, ms, µs or ns since 1970, told by their size."""
    days = (numbers > 20_000) & (numbers < 80_000)
    scale = np.select([numbers < 1e11, numbers < 1e14, numbers < 1e17], [1e3, 1.0, 1e-3], 1e-6)
    with np.errstate(over="ignore", invalid="ignore"):
        in_sheet = np.round((numbers - _SHEET_DAYS_BEFORE_1970) * (DAY / SECOND)) * SECOND
        return Moments(np.where(days, in_sheet, np.round(numbers * scale)), days)


def _pieces(cells: pa.Array) -> tuple[list[str], Times, Times]:
    """Cut each cell before its hour: the different pieces, and each row's first and second."""
    colon = arrays.values(pc.find_substring(cells, ":"), np.int32, -1)
    at = np.where(colon > 7, colon - 2, arrays.characters(cells)[0])
    texts, which = arrays.distinct(arrays.cut(cells, at))
    return texts, which[0::2].astype(np.int64), which[1::2].astype(np.int64)


def settle_order(name: str, columns: Iterable[pa.Array]) -> DateOrder | None:
    """The order of day and month, from as many rows as it takes; ``None`` if none is needed."""
    seen: dict[tuple[int, ...], str] = {}
    hints: set[DateOrder] = set()
    for cells in columns:
        if not seen and from_iso(cells) is not None:
            return None
        texts, first, _ = _pieces(cells)
        stamps = {texts[i].strip(): read_stamp(texts[i]) for i in np.unique(first)}
        open_dates = {s.fields: t for t, s in stamps.items() if s and s.fields and not s.order}
        if not open_dates and not seen and any(stamps.values()):
            return None
        seen |= open_dates
        hints |= _by_neighbours([stamp for stamp in stamps.values() if stamp and stamp.fields])
        # With two digits to the year, it is the field that changes least.
        short = all(fields[2] < 32 for fields in seen) and not hints
        if short and len({f[0] for f in seen}) < len({f[2] for f in seen}):
            if len({f[2] for f in seen}) > 2:
                return "year-first"
            continue
        fitting = {o: sum(Stamp(f).midnight(o) is not None for f in seen) for o in _EITHER}
        if len(set(fitting.values())) > 1:
            return max(_EITHER, key=fitting.__getitem__)
    doubtful = [text for (a, b, _), text in seen.items() if a != b]
    if len(hints) == 1:
        return hints.pop()
    if doubtful:
        raise UnsettledOrderError(name, doubtful[0])
    return None


def _by_neighbours(dates: list[Stamp]) -> set[DateOrder]:
    """The orders that put a typed date within a week of a neighbour whose order is certain."""
    found: set[DateOrder] = set()
    for pair in pairwise(dates):
        typed, certain = sorted(pair, key=lambda stamp: stamp.order is not None)
        if not typed.order and certain.order and (day := certain.midnight(certain.order)):
            near = {o for o in _EITHER if abs((typed.midnight(o) or 0) - day) <= 7 * DAY}
            found |= near if len(near) == 1 else set()
    return found


def read_times(cells: pa.Array, order: DateOrder, numeric: bool) -> Moments:
    """``numeric`` says that the column counts days or seconds."""
    if numeric:
        return from_numbers(_numbers(cells))
    if (quick := from_iso(cells)) is not None:
        return quick
    texts, first, second = _pieces(cells)
    parts = _parts(texts, order)
    left, right = parts[first], parts[second]
    split = np.array([bool(text) for text in texts], bool)[second]
    times = left[:, 0] + np.where(split, right[:, 1], np.nan_to_num(left[:, 1]))
    offsets = np.where(split, right[:, 2], left[:, 2])
    # As in "Mon Jan 6 14:30:00 2025", which the cut takes apart in the wrong place.
    if (again := split & (np.isnan(times) | ~np.isnan(left[:, 1]))).any():
        texts, which = arrays.distinct(cells.filter(arrays.to_arrow(again)))
        whole = _parts(texts, order)[which]
        times[again], offsets[again] = whole[:, 0] + whole[:, 1], whole[:, 2]
    return Moments(times - np.nan_to_num(offsets), np.isnan(offsets))


def _parts(texts: list[str], order: DateOrder) -> Floats:
    """A row for each text: its midnight, its time of day and its offset, or NaN."""
    stamps = (read_stamp(text) or Stamp() for text in texts)
    parts = [(stamp.midnight(order), stamp.clock, stamp.offset) for stamp in stamps]
    return np.array(parts, np.float64).reshape(-1, 3)


def from_iso(cells: pa.Array) -> Moments | None:
    for zone in ("UTC", None):
        with suppress(pa.ArrowInvalid):
            # Arrow is slow to fail on a whole column.
            cells[:1].cast(pa.timestamp("us", zone))
            micro = arrays.values(cells.cast(pa.timestamp("us", zone)), np.int64, 0)
            return Moments((micro // 1000).astype(np.float64), np.full(len(cells), zone is None))
    return None


def _numbers(cells: pa.Array) -> Floats:
    try:
        return arrays.floats(cells)
    except pa.ArrowInvalid:
        texts, which = arrays.distinct(cells)
        return np.array([count(text) for text in texts], np.float64)[which]


def count(text: str) -> float | None:
    """A number that may be a time. It is too large for its decimal mark to be in doubt."""
    found = (read_number(text, mark) for mark in (".", ","))
    return min((number for number in found if number is not None), default=None)
