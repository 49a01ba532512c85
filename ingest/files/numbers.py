"""Columns of numbers as any locale writes them, with the words that historians put among them."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files import arrays
from ingest.files.options import DecimalMark
from ingest.files.states import state_of
from ingest.files.table import Batch, Table
from ingest.spelling import quoted
from twin.errors import InputError
from twin.frame import Floats

_OTHER: dict[DecimalMark, DecimalMark] = {".": ",", ",": "."}
_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_PLAIN = {mark: rf"^-?[0-9]+(?:[{mark}][0-9]+)?{_EXPONENT}$" for mark in _OTHER}
_WRITTEN = {
    mark: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{other} ']\d{{2,3}})*[{other} ']\d{{3}}|\d+|(?=[{mark}]\d))"
        rf"(?:[{mark}]\d*)?{_EXPONENT}"
    )
    for mark, other in _OTHER.items()
}
_ENOUGH_VOTES = 50
_FEW = 0.1
"""The share of a column's cells that may have been typed with the other decimal mark."""
_TYPOGRAPHY = str.maketrans("−–’\u00a0\u202f\u2009\u066b\uff0e\uff0d", "--'   ..-")


def read_number(text: str, mark: DecimalMark) -> float | None:
    """The number in a cell, or ``None`` if it is not one with that decimal mark.

    >>> read_number("1.234,5", ","), read_number("1.5", ",")
    (1234.5, None)
    """
    # A spreadsheet guards a cell's text as '1.5 or ="1.5".
    plain = text.strip().lstrip("'=").strip('"').translate(_TYPOGRAPHY)
    if len(plain) > 400 or not _WRITTEN[mark].fullmatch(plain):
        return None
    return float(re.sub(f"[{_OTHER[mark]} ']", "", plain).replace(",", "."))


def is_number(text: str) -> bool:
    return any(read_number(text, mark) is not None for mark in _OTHER)


class Numbers:
    """Reads a table's columns of numbers, with the one decimal mark that they share."""

    def __init__(
        self,
        table: Table,
        columns: Collection[int],
        batches: Iterable[Batch],
        stated: DecimalMark | None,
    ) -> None:
        """Takes as many batches as it needs to find a number that can be read only one way."""
        self._name = table.name
        self._stated = stated
        self.mark = stated or self._settle(table, columns, batches)
        self.words: Counter[str] = Counter()
        """The cells that were not numbers."""
        self.states: Counter[str] = Counter()
        """Those that tell of a stop or a cleaning, and are read as ``states.state_of`` gives."""

    def _settle(
        self, table: Table, columns: Collection[int], batches: Iterable[Batch]
    ) -> DecimalMark:
        doubt = None
        votes: Counter[DecimalMark] = Counter()
        for batch in batches:
            for column in columns:
                cells = batch.texts[column]
                marked = cells.filter(pc.match_substring_regex(cells, "[0-9][.,]|[.,][0-9]"))
                for text in _worth_reading(marked):
                    marks = [mark for mark in _OTHER if read_number(text, mark) is not None]
                    if len(marks) == 1:
                        votes[marks[0]] += 1
                        if votes[marks[0]] > _ENOUGH_VOTES:
                            return marks[0]
                    elif marks and not doubt and _typical(batch, column) is None:
                        in_doubt = "," in text or not table.commas_part_cells
                        doubt = (_line(batch, cells, text), text.strip()) if in_doubt else None
            if votes:
                return votes.most_common(1)[0][0]
        if doubt:
            raise InputError(
                f"{self._name}:{doubt[0]}: {quoted(doubt[1])} may have three decimals or be in "
                'thousands, and no other number tells; set decimal_mark = "." or "," under [files] '
                "in the plant file"
            )
        return "."

    def read(self, batch: Batch, column: int, rows: pa.Array | None = None) -> Floats:
        """A column's values, NaN where there is none; ``rows`` is a mask of those that matter."""
        cells = batch.texts[column]
        if rows is not None:
            cells = pc.if_else(rows, cells, arrays.text(""))
        typical = _typical(batch, column)
        values = self._quickly(cells) if typical is None else None
        if values is None:
            values = self._carefully(batch, cells, typical)
        if column in batch.numbers:
            values = np.where(np.isfinite(batch.numbers[column]), batch.numbers[column], values)
        return values

    def _cast(self, cells: pa.Array) -> Floats:
        return arrays.floats(cells if self.mark == "." else arrays.with_points(cells))

    def _quickly(self, cells: pa.Array) -> Floats | None:
        """The values, if each cell is a plain number or empty."""
        lengths, characters = arrays.characters(cells)
        # Arrow is slow to fail, so what it would fail on is looked for first.
        if len(characters) and (
            characters.max() > ord("9")
            or characters.min() < ord(",")
            or (characters == ord(_OTHER[self.mark])).any()
        ):
            return None
        filled = lengths > 0
        values = np.full(len(cells), np.nan)
        with suppress(pa.ArrowInvalid):
            values[filled] = self._cast(
                cells if filled.all() else cells.filter(arrays.to_arrow(filled))
            )
            return None if np.isinf(values).any() else values
        return None

    def _carefully(self, batch: Batch, cells: pa.Array, typical: float | None) -> Floats:
        """``typical`` is the size of the column's cells that a workbook holds as numbers."""
        cells = pc.ascii_trim_whitespace(cells)
        values = np.full(len(cells), np.nan)
        if typical is None:
            plain = arrays.mask(pc.match_substring_regex(cells, _PLAIN[self.mark]))
            values[plain] = self._cast(cells.filter(arrays.to_arrow(plain)))
        odd = ~np.isfinite(values)
        texts, which = arrays.distinct(cells.filter(arrays.to_arrow(odd)))
        read, other_mark = np.full(len(texts), np.nan), Counter[str]()
        for index, (text, count) in enumerate(zip(texts, np.bincount(which), strict=True)):
            number = read_number(text, self.mark)
            other = None if self._stated else read_number(text, _OTHER[self.mark])
            if number is None and other is not None:
                number, other_mark[text] = other, count
            elif number and other and typical:
                number = min(number, other, key=lambda n: abs(math.log(abs(n)) - math.log(typical)))
            if number is not None and math.isfinite(number):
                read[index] = number
            elif state := state_of(text):
                read[index] = state
                self.states[text.strip()] += int(count)
            elif text.strip():
                self.words[text.strip()] += int(count)
        # Many mean that two exports were pasted together, so that 1,234 could be either.
        if other_mark and not batch.numbers and other_mark.total() > _FEW * len(cells):
            text = next(iter(other_mark))
            raise InputError(
                f"{self._name}:{_line(batch, cells, text)}: {quoted(text)} has another decimal "
                f'mark than the other numbers; fix it, or set decimal_mark = "{self.mark}" '
                "under [files] in the plant file to leave such cells out"
            )
        values[odd] = read[which]
        return values


def _worth_reading(marked: pa.Array) -> list[str]:
    """Each number that may tell the decimal mark, and one for each mark of those that cannot."""
    samples = []
    for mark in _OTHER:
        either = pc.match_substring_regex(marked, rf"^-?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}$")
        samples += marked.filter(either)[:1].to_pylist()
        marked = marked.filter(pc.invert(either))
    return arrays.distinct(marked)[0] + samples


def _typical(batch: Batch, column: int) -> float | None:
    """The median size of the cells that a workbook holds as numbers, if it has any but zeros."""
    sizes = np.abs(batch.numbers.get(column, np.empty(0)))
    sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
    return float(np.median(sizes)) if len(sizes) else None


def _line(batch: Batch, cells: pa.Array, text: str) -> int:
    return int(batch.lines[cells.to_pylist().index(text)])
