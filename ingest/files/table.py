"""A text file or a sheet, as rows of cells that mean nothing yet."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pyarrow as pa

from ingest.files import arrays
from twin.frame import Floats, Mask, Times

HEAD_ROWS = 1000
MAX_COLUMNS = 20_000

Row = list[str]
Progress = Callable[[float], None]
"""Is told the share of the work that is done, from 0 to 1."""


@dataclass(frozen=True)
class Batch:
    """Some columns of successive rows."""

    lines: Times
    """Where each row is in the file, counted from one."""
    texts: dict[int, pa.Array]
    numbers: dict[int, Floats] = field(default_factory=dict)
    """The cells that a workbook holds as numbers. Their text is empty."""
    progress: float = 0.0
    overfull: tuple[int, ...] = ()
    """The lines left out for having more cells than there are headings."""
    short: tuple[int, ...] = ()
    """The lines that were padded for having fewer."""
    cut: tuple[int, ...] = ()
    """The last line, left out if the file ends in the middle of it."""

    def filled(self, columns: Collection[int]) -> Mask:
        """The rows that have something in one of those columns."""
        rows = np.zeros(len(self.lines), bool)
        for column in columns:
            if not rows.all():
                rows |= arrays.not_blank(self.texts[column])
                if column in self.numbers:
                    rows |= ~np.isnan(self.numbers[column])
        return rows


class Table(Protocol):
    name: str
    head: list[Row]
    """The first rows, each cell stripped of spaces."""
    commas_part_cells: bool

    def batches(
        self, skip: int, width: int, texts: Collection[int], numbers: Collection[int]
    ) -> Iterator[Batch]:
        """Those columns of all rows but the first ``skip``, in a table ``width`` columns wide."""
