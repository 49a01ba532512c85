"""Dates that a log leaves to its title: day numbers on a monthly sheet, or a sheet for each day."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ingest.files import arrays
from ingest.files.clocks import HEADING, holds_clocks, read_clock
from ingest.files.headings import cell, word_of
from ingest.files.stamps import MONTH_NAMES, plain, read_stamp
from ingest.files.table import TITLE_ROWS, Batch, NotDataError, Row, Table
from ingest.spelling import quoted

_DAY_HEADING = re.compile(r"date|day|dayofmonth|dayno|dd|jours?|journee|dia|fecha|datum|tag|data")
_DAY = re.compile(r"(?:[a-z]{2,10}\.?,? )?(\d\d?)(?:\.0?|st|nd|rd|th|er)?(?: [a-z]{2,10})?")
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/.](\d\d?)\.?")
_YEAR = re.compile(r"(?<!\d)(?:19[89]|20[0-7])\d(?!\d| ?m3)")
_NUMBERED_MONTH = re.compile(
    r"(?<![\d/.-])(?:(?P<y>20\d\d)[-/._ ]?(?P<m>[01]\d)(?:-01)?"
    r"|(?P<m2>[01]?\d)[-/._](?P<y2>20\d\d))(?![-/.]?\d)"
)
_DATE_IN_TEXT = re.compile(
    r"(?<!\d)(?:\d{1,4}[-/._ ]\d\d?[-/._ ]\d{2,4}|\d\d?\w{0,2}[- ](?:de )?[a-z]{3,10}\.?"
    r"[- ](?:de )?\d{2,4}|[a-z]{3,10} \d\d?,? \d{4}|20\d{6})(?!\d)"
)
_OF_THE_FORM = re.compile(r"print|imprim|impres|edit|export|rev\b|revis|version|issue|creat|updat")
_COLUMNS = 12


class Month(NamedTuple):
    year: int | None
    month: int | None


def month_in(text: str) -> Month:
    """
    >>> month_in("Relevés de février 25"), month_in("Agua de mar")
    (Month(year=2025, month=2), Month(year=None, month=None))
    """
    text = plain(text[:200])
    year = int(found[0]) if (found := _YEAR.search(text)) else None
    for word in re.finditer(r"([a-z]{3,})[-_.,' ]*(?:de )?(\d+)?", text):
        dated = len(word[2] or "") == 4 or word[0] == text.lstrip("0123456789 -_.")
        month = MONTH_NAMES.get(word[1])
        if month and (dated or len(word[1]) > 3 or len(word[2] or "") == 2):
            return Month(year or (2000 + int(word[2]) if len(word[2] or "") == 2 else None), month)
    if (found := _NUMBERED_MONTH.search(text)) and 1 <= int(found["m"] or found["m2"]) <= 12:
        return Month(int(found["y"] or found["y2"]), int(found["m"] or found["m2"]))
    return Month(year, None)


def _date_in(cells: Sequence[str]) -> str | None:
    """The first whole date among some cells, unless it is that on which the form was made."""
    for before, text in zip(["", *cells], cells, strict=False):
        for found in _DATE_IN_TEXT.findall(plain(text[:200])):
            date = re.sub(r"(?<=\d)[_ ](?=\d)", "-", found) if found[0].isdigit() else found
            stamp = read_stamp(date)
            if stamp and stamp.fields and not _OF_THE_FORM.search(plain(f"{before} {text}"[:400])):
                return str(date)
    return None


def _is_date(text: str) -> bool:
    stamp = read_stamp(text)
    return bool(stamp and stamp.fields and stamp.fields[0] not in (1899, 1900))


def with_dates(table: Table) -> Table:
    """The table with a column of whole dates, if it has none and its titles supply the rest."""
    for header, row in enumerate(table.head[:TITLE_ROWS]):
        below = table.head[header + 1 :]
        days, clocks = [], []
        for column, heading in enumerate(row[:_COLUMNS]):
            word = word_of(heading)
            if _DAY_HEADING.fullmatch(word) or HEADING.fullmatch(word):
                if _has_dates(below):
                    return table
                cells = [text for other in below if (text := cell(other, column))]
                if _DAY_HEADING.fullmatch(word) and _holds_days(cells):
                    days.append(column)
                elif holds_clocks(heading, cells):
                    clocks.append(column)
        if days or clocks:
            titles = [other for other in table.head[:header] if any(other)]
            if days:
                return _DayNumbers(table, header, days[0], titles)
            texts = [*reversed(titles), [table.sheet], [table.file]]
            if date := next(filter(None, map(_date_in, texts)), None):
                return _DailySheets(table, header, clocks[0], date)
    return table


def _has_dates(rows: Sequence[Row]) -> bool:
    """Whether a column holds little but dates."""
    for column in range(min(50, max(map(len, rows), default=0))):
        cells = [text for row in rows[:100] if (text := cell(row, column))]
        if sum(map(_is_date, cells)) > len(cells) / 2:
            return True
    return False


def _holds_days(cells: Sequence[str]) -> bool:
    numbered = [plain(text) for text in cells if any(map(str.isdigit, text))]
    days = [_DayNumbers.parts(text) for text in numbered]
    return sum(day is not None for day in days) > 0.8 * len(days)


class _DayNumbers(Table):
    """Days as 13, 13 Jan or 13/01. A line such as "February 2025" begins another month."""

    def __init__(self, table: Table, header: int, column: int, titles: Sequence[Row]) -> None:
        super().__init__(table.name, [list(row) for row in table.head])
        self.resemble(table)
        self._table, self._header, self._column = table, header, column
        cells = [cell(row, column) for row in table.head[header + 1 :]]
        self._start = self._first_month(titles, cells)
        dates = self._dates(cells, [*self._start, 0])
        for row, date in zip(self.head[header + 1 :], dates, strict=True):
            if column < len(row):
                row[column] = date

    @staticmethod
    def parts(text: str) -> tuple[int, int | None] | None:
        """The number, and the month by its name or else the other number."""
        if len(text) > 30:
            return None
        if found := _DAY_AND_MONTH.fullmatch(text.removesuffix(".0")):
            return int(found[1]), -int(found[2])
        found = _DAY.fullmatch(text.replace("-", " ").rstrip("."))
        month = next(filter(None, map(MONTH_NAMES.get, re.findall("[a-z]+", text))), None)
        return (int(found[1]), month) if found and 1 <= int(found[1]) <= 31 else None

    def _first_month(self, titles: Sequence[Row], cells: Sequence[str]) -> tuple[int, int]:
        lines = [" ".join(filter(None, row)) for row in reversed(titles)]
        lines = [line for line in lines if not _OF_THE_FORM.search(plain(line[:400]))]
        named = [month_in(text) for text in (self.sheet, *lines, self.file)]
        days = [day for text in cells if (day := self.parts(plain(text)))]
        own = [month for _, month in days[:1] if month and month > 0]
        months = [*own, *(found.month for found in named if found.month)]
        years = [found.year for found in named if found.year]
        if not months or not years:
            raise NotDataError(
                f"{self.name}: its dates are days such as {quoted(next(filter(None, cells)))}, "
                'with no month or year; put these in a title or the sheet\'s name: "March 2025"'
            )
        year, month = years[0], months[0]
        titled = {found.month for found in named[:-1] if found.month}
        if len(titled) > 1 or not any(found.year for found in named[:-1]):
            source = "its name and title differ" if len(titled) > 1 else "by the file's name"
            self.notes.append(f"{self.name}: was taken to be of {year}-{month:02} ({source})")
        # A sheet may open with the last days of the month before.
        numbers = list(dict.fromkeys(day for day, other in days if other is None))
        turn = next((n for n in range(1, len(numbers)) if numbers[n - 1] - numbers[n] > 15), 0)
        return divmod(12 * year + month - 1 - (0 < turn < len(numbers) / 2), 12)

    def _dates(self, cells: Sequence[str], at: list[int]) -> Iterator[str]:
        """``at`` is the year, the month from zero and the day reached so far, and is kept up."""
        for text in cells:
            year, month, last = at
            named, parts = month_in(text), self.parts(plain(text))
            if not parts or (named.year and _YEAR.search(text)):
                if named.year and named.month and not _is_date(text):
                    at[:] = named.year, named.month - 1, 0
                    text = ""
                yield text
                continue
            day, other = parts
            if other and other < 0:
                # Of 01/02, the month is the number that the log has reached, or the next.
                pairs = (day, -other), (-other, day)
                day, other = min(pairs, key=lambda pair: (pair[1] > 12, (pair[1] - 1 - month) % 12))
            ahead = (other - 1 - month + 6) % 12 - 6 if other else int(last >= 26 and day <= 5)
            at[:] = *divmod(12 * year + month + ahead, 12), day
            yield f"{at[0]}-{at[1] + 1:02}-{day:02}"

    def batches(
        self, skip: int, width: int, texts: Collection[int], numbers: Collection[int]
    ) -> Iterator[Batch]:
        at, column = [*self._start, 0], self._column
        list(
            self._dates(
                [cell(row, column) for row in self._table.head[self._header + 1 : skip]], at
            )
        )
        for batch in self._table.batches(skip, width, {*texts, column}, numbers):
            dates = list(self._dates([t.strip() for t in batch.texts[column].to_pylist()], at))
            yield replace(batch, texts={**batch.texts, column: arrays.texts(dates)})


class _DailySheets(Table):
    """Times of day under a date, and perhaps more days beneath, each under its own.

    The dates are put in a new first column.
    """

    def __init__(self, table: Table, header: int, clock: int, date: str) -> None:
        self._table, self._clock, self._date = table, clock, date
        dates = ["Date", *self._dates(table.head[header + 1 :], [date])]
        head = [[d, *row] for d, row in zip([""] * header + dates, table.head, strict=True)]
        super().__init__(table.name, head)
        self.resemble(table)
        self.merged = {
            row: [range(columns.start + 1, columns.stop + 1) for columns in merges]
            for row, merges in table.merged.items()
        }

    def _dates(self, rows: Sequence[Sequence[str]], pending: list[str]) -> Iterator[str]:
        """Each date stands on the first row of its day. ``pending`` holds one that is still to."""
        for row in rows:
            clock = cell(list(row), self._clock)
            if not _is_date(clock) and read_clock(clock) is not None:
                yield pending.pop() if pending else ""
            else:
                pending[:] = [date] if (date := _date_in(row[:_COLUMNS])) else pending
                yield ""

    def batches(
        self, skip: int, width: int, texts: Collection[int], numbers: Collection[int]
    ) -> Iterator[Batch]:
        pending, first = [self._date], range(min(_COLUMNS, width - 1))
        wanted = {*first, *(column - 1 for column in texts if column)}
        for batch in self._table.batches(skip, width - 1, wanted, [c - 1 for c in numbers]):
            rows = list(zip(*(batch.texts[column].to_pylist() for column in first), strict=True))
            dates = arrays.texts(list(self._dates(rows, pending)))
            yield replace(
                batch,
                texts={0: dates, **{c + 1: cells for c, cells in batch.texts.items()}},
                numbers={c + 1: cells for c, cells in batch.numbers.items()},
            )
