"""Which columns of a table hold its times, and at which row they begin."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from typing import Literal

import numpy as np

from ingest.files import clocks, stamps, times
from ingest.files.headings import TIME, cell, word_of
from ingest.files.numbers import is_number
from ingest.files.states import state_of
from ingest.files.table import NotDataError, Row
from ingest.spelling import fold, quoted, suggest
from twin.errors import InputError

EARLIEST = 315_532_800_000  # 1980: an unset clock counts from 1970, or in a spreadsheet from 1900
LATEST = 3_471_292_800_000  # 2080

_Content = Literal["moment", "date", "clock", "count"]

SAMPLE = 24
_TIME_OF_DAY = ("time", "hour", "zeit", "uhrzeit", "hora", "heure")
_SPAN = re.compile(r"(?<![:\d])\d\d?:\d\d ?- ?(\d\d?:\d\d)$")


@dataclass(frozen=True)
class TimeColumn:
    columns: tuple[int, ...]
    """One, or those of the date and the time of day."""
    numeric: bool
    zone: tzinfo | None
    """As its heading states it."""


def _timing(text: str) -> _Content | None:
    if stamp := stamps.read_stamp(text):
        if clocks.is_clock(text):
            return "clock"
        if any(stamp.midnight(order) is not None for order in ("day-first", "month-first")):
            return "moment" if stamp.clock else "date"
    if len(text) > 4 and (number := times.count(text)) is not None:
        time = times.from_numbers(np.array([number])).times[0]
        return "count" if EARLIEST <= time < LATEST else None
    return None


def first_data_row(head: Sequence[Row]) -> int | None:
    """The first of a run of rows with a time in one column. A title may hold a date too."""
    rows = [(index, row[:50] + row[50:][-2:]) for index, row in enumerate(head) if any(row)]

    def timed(row: Row) -> set[int]:
        return {c for c, text in enumerate(row) if text and _timing(text) not in (None, "clock")}

    def has_clock(row: Row) -> bool:
        return any(map(clocks.is_clock, filter(None, row[:5])))

    def is_heading(row: Row) -> bool:
        cells = [text for text in row if text and not state_of(text)]
        return len(cells) > 1 and not (timed(row) or has_clock(row) or any(map(is_number, row)))

    for position, (index, row) in enumerate(rows):
        if not (columns := timed(row)) or (len(row) == 1):
            continue
        earlier = [other for _, other in rows[max(0, position - 10) : position]]
        after = [other for _, other in rows[position + 1 : position + 11]]
        before_headings = any(is_heading(other) and other not in earlier for other in after)
        aligned = all(columns & found for found in map(timed, after) if found)
        if any(map(is_number, (text for c, text in enumerate(row) if c != min(columns)))):
            is_data = not before_headings or (position and aligned)
        else:
            # The plant may be stopped, or the date may have a row of its own.
            goes_on = [columns & timed(r) or (not timed(r) and not is_heading(r)) for r in after]
            is_data = position and not before_headings and all(goes_on[:2])
        if is_data:
            # Rows of the night before may come first, with no date.
            while (
                position > 1
                and has_clock(rows[position - 1][1])
                and not timed(rows[position - 1][1])
            ):
                position -= 1
            return min(index, rows[position][0])
    return None


def content_of(cells: list[str], heading: str, label: str, chosen: str | None) -> _Content | None:
    """What most of a column's filled cells are."""
    some = cells[: SAMPLE // 2] + cells[SAMPLE // 2 :: 1 + len(cells) // SAMPLE]
    if not cells and word_of(heading) in _TIME_OF_DAY:
        return "clock"  # A daily log may leave it empty.
    if TIME.search(fold(label)):
        some = [text for text in some if any(map(str.isdigit, text))] or some
    found = Counter(filter(None, map(_timing, some)))
    dates = found["moment"] + found["date"]
    if dates <= len(some) / 2 and found["count"] <= len(some) / 2:
        is_clock = found["clock"] > len(some) / 2 or clocks.holds_clocks(heading, cells)
        return "clock" if is_clock else None
    if found["count"] > dates:
        # A conductivity of 45,000 would pass for a spreadsheet's count of days.
        named = TIME.search(fold(label)) or fold(heading) == fold(chosen or "\0")
        return "count" if named else None
    return "moment" if found["moment"] > dates / 4 else "date"


def stale_moments(
    contents: dict[int, _Content], headings: Row, rows: Sequence[Row]
) -> dict[int, _Content]:
    """Times of day that were copied down with one date in them, beside the column of true dates."""

    def days(column: int) -> int:
        read = (stamps.read_stamp(cell(row, column)) for row in rows)
        return len({stamp.fields for stamp in read if stamp and stamp.fields})

    return {
        column: "clock"
        for column, content in contents.items()
        if (content, contents.get(column - 1)) == ("moment", "date")
        and clocks.HEADING.fullmatch(word_of(headings[column]))
        and 2 * days(column) <= days(column - 1)
    }


def time_columns(
    name: str, headings: Row, labels: Row, contents: dict[int, _Content], chosen: str | None
) -> tuple[list[TimeColumn], list[str]]:
    of_day = [column for column, content in contents.items() if content == "clock"]

    def build(column: int) -> TimeColumn:
        columns: tuple[int, ...] = (column,)
        named_date = contents[column] == "count" and word_of(headings[column]) == "date"
        if (contents[column] == "date" or named_date) and of_day:
            columns = column, min(of_day, key=lambda clock: abs(clock - column - 0.1))
        stated = re.search(
            r"(?<![a-z])(?:utc|gmt)(?![a-z])(?: ?[-+]\d\d?(?::?\d\d)?)?",
            " ".join(fold(labels[c]) for c in columns),
        )
        east = stamps.offset(stated[0]) if stated else None
        zone = None if east is None else timezone(timedelta(milliseconds=east))
        return TimeColumn(columns, contents[column] == "count", zone)

    dated = [column for column in contents if column not in of_day]
    if chosen is not None:
        known = {fold(headings[column]): column for column in reversed(dated)}
        if fold(chosen) not in known:
            fix = suggest(chosen, [headings[column] for column in dated])
            raise NotDataError(f"{name}: has no column of dates called {quoted(chosen)}; {fix}")
        return [build(known[fold(chosen)])], []
    if not dated:
        raise NotDataError(
            f"{name}: found no column of dates and times, such as 2025-01-31 14:30; if one counts "
            "seconds or days, name it as time_column under [files] in the plant file"
        )
    stride = dated[1] - dated[0] if len(dated) > 1 else 0
    regular = stride > 1 and dated == list(range(dated[0], len(headings) - 1, stride))
    if regular and all(not labels[c] or TIME.search(fold(labels[c])) for c in dated):
        return [build(column) for column in dated], []
    best = min(
        map(build, dated),
        key=lambda time: (
            not TIME.search(fold(labels[time.columns[0]])),
            contents[time.columns[0]] == "date" and len(time.columns) == 1,
            time.zone is None,
            word_of(headings[time.columns[0]]) not in ("time", "timestamp", "datetime"),
        ),
    )
    dateless = contents[best.columns[0]] == "date" or word_of(headings[best.columns[0]]) == "date"
    if dateless and contents[best.columns[0]] != "moment" and len(best.columns) == 1:
        _refuse_unread_clock(name, headings, dated)
    note = (
        f"{name}: has several columns of times, and {quoted(headings[best.columns[0]])} was used; "
        "to use another, set time_column under [files] in the plant file"
    )
    return [best], [note] if len(dated) > 1 else []


def _refuse_unread_clock(name: str, headings: Row, dated: Collection[int]) -> None:
    """Dates alone would fold each day's readings into one."""
    for column, heading in enumerate(headings):
        if column not in dated and word_of(heading) in _TIME_OF_DAY:
            raise InputError(
                f"{name}: cannot read the column {quoted(heading)} as times of day; write them as "
                "14:30 or 14:30:00"
            )


def refuse_spans(name: str, cells: Sequence[str]) -> None:
    """The end of 08:00-09:00 would pass for an offset from UTC, but a zone has only two."""
    if len({found[1] for text in cells if (found := _SPAN.search(text))}) > 2:
        raise InputError(f"{name}: its times are spans, such as 08:00-09:00; give only the start")
