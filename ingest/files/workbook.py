"""Spreadsheets: xlsx, and with it xls, xlsb and ods."""

import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from ingest.files import arrays, xlsx
from ingest.files.grid import Cells, Grid
from ingest.files.states import state_of
from ingest.files.table import HEAD_ROWS, Batch
from ingest.spelling import fold, quoted, suggest
from twin.errors import InputError

_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error),
    *(EOFError, OSError, RuntimeError, UnicodeError),
)
_DAY = re.compile(r"(\d{4}-)?(\d\d?)[-/.](\d\d?)(?(1)|[-/.]\d\d)")


def sheets(path: Path, only: str | None) -> Iterator["Sheet"]:
    with _reading(path), path.open("rb") as file:
        errors = xlsx.inspect(path) if zipfile.is_zipfile(path) else {}
        book = CalamineWorkbook.from_filelike(file)
    names = [name for name in book.sheet_names if only is None or fold(name) == fold(only)]
    if only is not None and not names:
        raise InputError(f"{path}: has no sheet {quoted(only)}; {suggest(only, book.sheet_names)}")
    for name in names:
        with _reading(path):
            cells = book.get_sheet_by_name(name)
            sheet = Sheet(path, name, cells, errors.get(name, {})) if cells.height else None
        if sheet:
            yield sheet


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in the Rust reader has no class that can be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{path}: cannot be read as a workbook. If it is a zip archive, unpack it; if it has "
            "a password or is damaged, save it again without one, or as CSV"
        ) from None


class Sheet(Grid):
    def __init__(self, path: Path, name: str, cells: CalamineSheet, errors: xlsx.Errors) -> None:
        self._cells = cells
        # The reader begins at the first row, but at the first column that is used.
        left = cells.start[1] if cells.start else 0
        self._errors: dict[int, dict[int, str]] = defaultdict(dict)
        for (row, column), text in errors.items():
            if 0 <= column - left < cells.width:
                self._errors[row][column - left] = text
        self._merges: dict[int, list[tuple[range, int]]] = defaultdict(list)
        """By its first row: the columns of each merged cell, and its last row."""
        for (top, first), (bottom, last) in cells.merged_cell_ranges or ():
            if 0 <= first - left < cells.width and first <= last:
                columns = range(first - left, min(last - left + 1, cells.width))
                self._merges[top].append((columns, bottom))
        super().__init__(f"{path}, sheet {quoted(name)}", self._read, cells.total_height + 1)
        self.sheet, self.file = name, path.stem
        self.merged = {
            row: [columns for columns, _ in merges if len(columns) > 1]
            for row, merges in self._merges.items()
            if row < HEAD_ROWS
        }

    def _read(self) -> Iterator[Cells]:
        """With the error cells, and with a merged "OFF" or "CIP" in each cell that it covers."""
        covering: dict[int, tuple[str, int]] = {}
        for index, row in enumerate(self._cells.iter_rows()):
            for columns, bottom in self._merges.get(index, ()):
                if isinstance(word := row[columns[0]], str) and state_of(word):
                    covering |= dict.fromkeys(columns, (word, bottom))
            for column, (word, bottom) in list(covering.items()):
                row[column] = word
                if bottom <= index:
                    del covering[column]
            for column, text in self._errors.get(index, {}).items():
                row[column] = text
            yield row

    def batches(
        self, skip: int, width: int, texts: Collection[int], numbers: Collection[int]
    ) -> Iterator[Batch]:
        days: set[str] = set()
        for batch in super().batches(skip, width, texts, numbers):
            cells = (text for column in texts for text in arrays.distinct(batch.texts[column])[0])
            days.update(filter(_DAY.match, {text[:10] for text in cells}))
            yield batch
        self._refuse_half_converted(days)

    def _refuse_half_converted(self, days: Collection[str]) -> None:
        """Given another country's dates, a sheet swaps those it can, and keeps the rest as text."""
        found = [(day[1], int(day[2]), int(day[3])) for day in map(_DAY.match, days) if day]
        dates = [(a, b) for year, a, b in found if year and year >= "1980"]
        texts = [(a, b) for year, a, b in found if not year]
        swappable = all(max(date) <= 12 for date in dates) and any(a != b for a, b in dates)
        # Swapped, the first days of one month become one day of each month.
        swapped = len({month for month, _ in dates}) >= len({day for _, day in dates})
        if swappable and swapped and texts and all(max(text) > 12 for text in texts):
            raise InputError(
                f"{self.name}: its dates up to the 12th are date cells and the later ones are "
                "text, so a spreadsheet has probably swapped day and month; use the original export"
            )
