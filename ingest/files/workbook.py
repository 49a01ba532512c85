"""Spreadsheets: xlsx, and with it xls, xlsb and ods."""

import math
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path

import numpy as np
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from ingest.files import arrays
from ingest.files.table import HEAD_ROWS, Batch
from ingest.spelling import fold, quoted, suggest
from twin.errors import InputError

# A sheet is held whole in memory, as a rectangle that takes in its furthest cell.
MAX_UNPACKED = 2**30
MAX_CELLS = 30_000_000

_CELLS_AT_ONCE = 200_000
_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error),
    *(EOFError, OSError, RuntimeError, UnicodeError),
)
_DAY = re.compile(r"(\d{4}-)?(\d\d?)[-/.](\d\d?)(?(1)|[-/.]\d\d)")
_EXTENT = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')


def sheets(path: Path, only: str | None) -> Iterator["Sheet"]:
    with _reading(path), path.open("rb") as file:
        if zipfile.is_zipfile(path):
            _check_size(path)
        book = CalamineWorkbook.from_filelike(file)
    names = [name for name in book.sheet_names if only is None or fold(name) == fold(only)]
    if only is not None and not names:
        raise InputError(f"{path}: has no sheet {quoted(only)}; {suggest(only, book.sheet_names)}")
    for name in names:
        with _reading(path):
            cells = book.get_sheet_by_name(name)
            sheet = Sheet(f"{path}, sheet {quoted(name)}", cells) if cells.height else None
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


def _check_size(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise InputError(f"{path}: unpacks to over {MAX_UNPACKED >> 30} GB; save it as CSV")
        for name in archive.namelist():
            if not name.startswith("xl/worksheets/"):
                continue
            with archive.open(name) as member:
                extent = _EXTENT.search(member.read(4096))
            if extent:
                columns = sum((c - 64) * 26**n for n, c in enumerate(reversed(extent[1])))
                if columns * int(extent[2]) > MAX_CELLS:
                    raise InputError(
                        f"{path}: a sheet reaches to {extent[1].decode()}{int(extent[2])}, over "
                        f"{MAX_CELLS:,} cells; delete what is unused, or save it as CSV"
                    )


def _text(cell: object) -> str:
    if isinstance(cell, datetime):
        # A sheet counts in fractions of a day, so a time that was filled down drifts a little.
        near = (cell + timedelta(milliseconds=5)).replace(microsecond=0)
        moment = near if abs(near - cell) <= timedelta(milliseconds=5) else cell
        return moment.date().isoformat() if moment.time() == time() else moment.isoformat()
    if isinstance(cell, timedelta):  # As 24:00 is.
        seconds = round(cell.total_seconds())
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return str(cell).strip()


class Sheet:
    commas_part_cells = False

    def __init__(self, name: str, cells: CalamineSheet) -> None:
        self.name = name
        self._cells = cells
        self.head = [list(map(_text, row)) for row in islice(cells.iter_rows(), HEAD_ROWS)]

    def batches(
        self, skip: int, width: int, texts: Collection[int], numbers: Collection[int]
    ) -> Iterator[Batch]:
        rows, line = islice(self._cells.iter_rows(), skip, None), skip + 1
        days: set[str] = set()
        while some := list(islice(rows, 1 + _CELLS_AT_ONCE // self._cells.width)):
            words = {column: [_text(row[column]) for row in some] for column in texts}
            days.update(filter(_DAY.match, {t[:10] for cells in words.values() for t in cells}))
            figures = {}
            for column in numbers:
                cells = [row[column] for row in some]
                words[column] = ["" if type(c) in (int, float) else _text(c) for c in cells]
                figures[column] = np.array(
                    [c if type(c) in (int, float) else math.nan for c in cells], np.float64
                )
            yield Batch(
                np.arange(line, line + len(some)),
                {column: arrays.texts(cells) for column, cells in words.items()},
                figures,
                progress=min(1, (line + len(some)) / self._cells.height),
            )
            line += len(some)
        self._refuse_half_converted(days)

    def _refuse_half_converted(self, days: Collection[str]) -> None:
        """Given another country's dates, a sheet swaps those it can, and keeps the rest as text."""
        found = [(day[1], int(day[2]), int(day[3])) for day in map(_DAY.match, days) if day]
        dates = [(a, b) for year, a, b in found if year]
        texts = [(a, b) for year, a, b in found if not year]
        swappable = all(max(date) <= 12 for date in dates) and any(a != b for a, b in dates)
        if swappable and texts and all(max(text) > 12 for text in texts):
            raise InputError(
                f"{self.name}: its dates up to the 12th are date cells and the later ones are "
                "text, so a spreadsheet has probably swapped day and month; use the original export"
            )
