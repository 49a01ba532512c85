"""The report as an Excel workbook, with real numbers and dates. Text is never a formula."""

import math
from collections.abc import Sequence
from datetime import date, datetime
from io import BytesIO
from typing import Any

import xlsxwriter

from alarms.records import one_line
from dashboards.monthly.data import MonthlyReport
from dashboards.monthly.tables import Cell, Number, Table, Tables, spelt

_NARROWEST, _WIDEST = 12, 70  # characters
_HEADING = {"bold": True, "text_wrap": True, "valign": "bottom", "bottom": 1}


def as_workbook(report: MonthlyReport) -> bytes:
    tables, file = Tables(report), BytesIO()
    about: list[Sequence[Cell]] = [
        ["Plant", report.plant, ""],
        ["First day", report.month.dates[0], ""],
        ["Last day", report.month.dates[-1], ""],
        ["Time zone", str(report.month.zone), ""],
        *tables.summary(),
    ]
    sheets = [Table("Summary", ["Monthly report", report.month.title, "Unit"], about)]
    sheets += [*tables.all(), tables.days()]
    notes = [f"{table.title}: {table.note}" for table in sheets if table.note]
    notes += [f"The readings are from {report.source}.", *tables.notes()]
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for table in *sheets, Table("Notes", ["Note"], [[note] for note in notes]):
            _Sheet(book, table).write()
    return file.getvalue()


class _Sheet:
    def __init__(self, book: Any, table: Table) -> None:
        self._book, self._table = book, table
        self._sheet = book.add_worksheet(table.title)
        self._formats: dict[str, Any] = {}

    def write(self) -> None:
        table, sheet = self._table, self._sheet
        for column, heading in enumerate(table.headings):
            side = "right" if table.is_numeric(column) else "left"
            style = self._book.add_format(_HEADING | {"align": side})
            sheet.write_string(0, column, one_line(heading), style)
            words = [*heading.split(), *(spelt(row[column]) for row in table.rows)]
            sheet.set_column(column, column, min(max(_NARROWEST, *map(len, words)) + 2, _WIDEST))
        for row, cells in enumerate(table.rows, 1):
            for column, cell in enumerate(cells):
                self._cell(row, column, cell)
        if not table.rows:
            sheet.write_string(1, 0, table.otherwise)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def _cell(self, row: int, column: int, cell: Cell) -> None:
        """What is not known stays empty, so that no sum takes it for zero unseen."""
        if isinstance(cell, Number):
            digits = "#,##0" + ("." + "0" * cell.decimals) * bool(cell.decimals)
            pattern = f"+{digits};-{digits};{digits}" if cell.signed else digits
            if math.isfinite(cell.value):
                self._sheet.write_number(row, column, cell.value, self._format(pattern, "right"))
        elif isinstance(cell, date):
            pattern = "yyyy-mm-dd" + " hh:mm" * isinstance(cell, datetime)
            self._sheet.write_datetime(row, column, cell, self._format(pattern))
        elif cell:
            self._sheet.write_string(row, column, one_line(cell), self._format("@"))

    def _format(self, pattern: str, side: str = "left") -> Any:
        if pattern not in self._formats:
            style = {"num_format": pattern, "align": side, "valign": "top"}
            self._formats[pattern] = self._book.add_format(style | {"text_wrap": pattern == "@"})
        return self._formats[pattern]
