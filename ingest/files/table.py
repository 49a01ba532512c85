"""A text file or a sheet, as rows of cells that mean nothing yet."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from ingest.files import arrays
from twin.errors import InputError
from twin.frame import Floats, Mask, Times

HEAD_ROWS = 1000
TITLE_ROWS = 50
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


class NotDataError(InputError):
    """A table holds no readings at all, as a workbook's cover sheet does not."""


class Table(ABC):
    def __init__(self, name: str, head: list[Row]) -> None:
        self.name = name
        self.head = head
        """The first rows, each cell stripped of spaces."""
        self.commas_part_cells = False
        self.file, self.sheet = "", ""
        """Their bare names, which may tell a month or a train."""
        self.merged: Mapping[int, Sequence[range]] = {}
        """By row, the columns of each cell that is merged sideways."""
        self.notes: list[str] = []

    def resemble(self, source: "Table") -> None:
        """Take over what is known of the table that this one rearranges."""
        self.commas_part_cells, self.merged = source.commas_part_cells, source.merged
        self.file, self.sheet, self.notes = source.file, source.sheet, list(source.notes)

    @abstractmethod
    def batches(
        self, skip: int, width: int, texts: Collection[int], numbers: Collection[int]
    ) -> Iterator[Batch]:
        """Those columns of all rows but the first ``skip``, in a table ``width`` columns wide."""
