"""A table that is held in memory as typed cells, as a workbook's sheet is."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import datetime, time, timedelta
from itertools import islice

import numpy as np

from ingest.files import arrays
from ingest.files.table import HEAD_ROWS, Batch, Table

Cells = Sequence[object]

_CELLS_AT_ONCE = 200_000


def text_of(cell: object) -> str:
    # A sheet counts in fractions of a day, so a time that was filled down drifts a little.
    if isinstance(cell, datetime):
        near = (cell + timedelta(milliseconds=5)).replace(microsecond=0)
        moment = near if abs(near - cell) <= timedelta(milliseconds=5) else cell
        return moment.date().isoformat() if moment.time() == time() else moment.isoformat()
    if isinstance(cell, timedelta):  # As 24:00 is.
        seconds = round(cell.total_seconds())
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return str(cell).strip()


class Grid(Table):
    def __init__(self, name: str, rows: Callable[[], Iterator[Cells]], height: int) -> None:
        """``rows`` gives rows of one width."""
        super().__init__(name, [list(map(text_of, row)) for row in islice(rows(), HEAD_ROWS)])
        self._rows, self._height = rows, height

    def batches(
        self, skip: int, width: int, texts: Collection[int], numbers: Collection[int]
    ) -> Iterator[Batch]:
        rows, line = islice(self._rows(), skip, None), skip + 1
        while some := list(islice(rows, 1 + _CELLS_AT_ONCE // max(1, len(self.head[0])))):
            words = {column: [text_of(row[column]) for row in some] for column in texts}
            figures = {}
            for column in numbers:
                cells = [row[column] for row in some]
                words[column] = ["" if type(c) in (int, float) else text_of(c) for c in cells]
                figures[column] = np.array(
                    [c if type(c) in (int, float) else math.nan for c in cells], np.float64
                )
            yield Batch(
                np.arange(line, line + len(some)),
                {column: arrays.texts(cells) for column, cells in words.items()},
                figures,
                progress=min(1, (line + len(some)) / self._height),
            )
            line += len(some)
