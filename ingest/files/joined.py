"""A time whose parts are in columns of their own, such as the year, the minute, or AM and PM."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from ingest.files import arrays
from ingest.files.headings import cell, word_of
from ingest.files.numbers import is_number
from ingest.files.stamps import read_stamp
from ingest.files.table import TITLE_ROWS, Batch, Row, Table

_HEADINGS = {
    "year": "year yr yyyy jahr ano annee",
    "month": "month mo monat mes mois",
    "day": "day dd tag dia jour",
    "hour": "hour hr hh stunde hora heure",
    "minute": "minute min minuto",
    "second": "second sec sekunde segundo seconde",
}
_PART = {heading: part for part, headings in _HEADINGS.items() for heading in headings.split()}


class _Join(NamedTuple):
    """The first column stands for them all."""

    columns: list[int]
    heading: str
    glue: str

    def of(self, parts: Sequence[pa.Array]) -> pa.Array:
        parts = [pc.replace_substring_regex(part, r"^\s+|(\.0)?\s*$", "") for part in parts]
        if self.glue == ":":
            parts[1:] = [pc.utf8_lpad(part, 2, "0") for part in parts[1:]]
        whole = pc.binary_join_element_wise(*parts, arrays.text(self.glue))
        return pc.if_else(arrays.to_arrow(arrays.not_blank(parts[0])), whole, arrays.text(""))


def joined(table: Table) -> Table:
    """The table with such parts in one column, as most tables have them."""
    for index, row in enumerate(table.head[:TITLE_ROWS]):
        if sum(map(is_number, row[:50])) > len(row[:50]) / 2:
            continue
        below = [other for other in table.head[index + 1 : index + 30] if any(other)]
        if sum(map(bool, row)) > 2 and below and (joins := list(_joins(row[:50], below))):
            return _Joined(table, index, joins)
    return table


def _joins(headings: Row, rows: list[Row]) -> Iterator[_Join]:
    def holds(column: int, pattern: str) -> bool:
        cells = (cell(row, column).removesuffix(".0") for row in rows)
        found = (re.fullmatch(pattern, text, re.IGNORECASE) for text in cells)
        return sum(map(bool, found)) > len(rows) / 2

    at = {_PART.get(word_of(text)): column for column, text in enumerate(headings)}
    stamps = [stamp for text in rows[len(rows) // 2][:50] if (stamp := read_stamp(text))]
    date = [at[part] for part in ("year", "month", "day") if part in at]
    if len(date) == 3 and not any(stamp.fields for stamp in stamps) and holds(date[0], r"\d{4}"):
        yield _Join(date, "date", "-")
    units = ("hour", "minute", "second")
    clock = [at[p] for p in takewhile(lambda p: p in at and holds(at[p], r"[0-5]?\d"), units)]
    if clock[1:] and holds(clock[0], r"[01]?\d|2[0-4]") and not any(s.clock for s in stamps):
        yield _Join(clock, "time", ":")
    for column, heading in enumerate(headings[:-1]):
        if heading and holds(column + 1, r"[ap]\.? ?m\.?") and holds(column, r".*\d"):
            yield _Join([clock[0] if column in clock else column, column + 1], heading, " ")


class _Joined(Table):
    def __init__(self, table: Table, header: int, joins: list[_Join]) -> None:
        super().__init__(table.name, [list(row) for row in table.head])
        self.resemble(table)
        self._table, self._joins = table, joins
        for join in joins:
            rows = [row for row in self.head[header:] if len(row) > max(join.columns)]
            whole = join.of([arrays.texts([row[c] for row in rows]) for c in join.columns])
            for row, text in zip(rows, [join.heading, *whole.to_pylist()[1:]], strict=True):
                for column in join.columns:
                    row[column] = text if column == join.columns[0] else ""

    def batches(
        self, skip: int, width: int, texts: Collection[int], numbers: Collection[int]
    ) -> Iterator[Batch]:
        parts = {column for join in self._joins for column in join.columns}
        for batch in self._table.batches(skip, width, {*texts, *parts}, numbers):
            columns = dict(batch.texts)
            for join in self._joins:
                columns[join.columns[0]] = join.of([columns[c] for c in join.columns])
            yield replace(batch, texts=columns)
