"""A small table of numbers that has no dates, such as a vibration record."""

from pathlib import Path

import numpy as np

from ingest.files.headings import cell
from ingest.files.numbers import Numbers, is_number
from ingest.files.opening import open_tables
from ingest.files.options import FileOptions
from ingest.files.table import Table
from ingest.spelling import quoted
from twin.errors import InputError
from twin.frame import Floats

MAX_VALUES = 50_000_000


def read_numbers(path: Path, options: FileOptions | None = None) -> dict[str, Floats]:
    """Each column of numbers by its heading, or as "column 1" if it has none.

    A gap is refused, since the rows may stand for equal steps of time.
    """
    options = options or FileOptions()
    for table in open_tables(path, options):
        rows = [row for row in table.head if any(map(is_number, row))]
        columns = sorted({c for row in rows[-3:] for c, text in enumerate(row) if is_number(text)})
        for start, row in enumerate(table.head):
            # The last rows show which columns are of numbers, and a title fills few of them.
            if (
                columns
                and sum(is_number(cell(row, c)) for c in columns) >= len(columns) / 2
                and len(row) > columns[-1]
            ):
                return _read(table, start, columns, options)
    raise InputError(f"{path}: found no column of numbers")


def _read(table: Table, start: int, columns: list[int], options: FileOptions) -> dict[str, Floats]:
    width = max(map(len, table.head[start:]))
    above = [row for row in table.head[:start] if sum(map(bool, row)) >= len(columns)]
    headings = above[-1 if len(columns) == 1 else 0] if above else []
    names = [cell(headings, column) or f"column {column + 1}" for column in columns]
    if len(set(names)) < len(names):
        raise InputError(f"{table.name}: two columns have the same heading; rename one")

    numbers = Numbers(
        table, columns, table.batches(start, width, (), columns), options.decimal_mark
    )
    parts, size = [], 0
    for batch in table.batches(start, width, (), columns):
        values = np.column_stack([numbers.read(batch, column) for column in columns])
        gaps = np.isnan(values)
        faulty = [*batch.overfull, *batch.lines[gaps.any(axis=1) & ~gaps.all(axis=1)]]
        for word in numbers.words | numbers.states:
            raise InputError(f"{table.name}: {quoted(word)} is not a number")
        if faulty:
            raise InputError(f"{table.name}:{min(faulty)}: must hold {len(columns)} numbers")
        parts.append(values[~gaps.any(axis=1)])
        if (size := size + values.size) > MAX_VALUES:
            raise InputError(f"{table.name}: holds over {MAX_VALUES:,} numbers; cut it shorter")
    return dict(zip(names, np.concatenate(parts).T, strict=True))
