"""Where a table keeps its headings, its times and its values, judged from its first rows."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from typing import Literal

import numpy as np

from ingest.files import stamps, times
from ingest.files.headings import (
    DEVICE,
    QUALITY,
    TAG,
    TIME,
    UNIT,
    VALUE,
    cell,
    headed,
    split_unit,
    two_tiers,
    word_of,
)
from ingest.files.numbers import is_number
from ingest.files.table import Row, Table
from ingest.spelling import fold, quoted, suggest
from twin.errors import InputError

EARLIEST = 315_532_800_000  # 1980: an unset clock counts from 1970, or in a spreadsheet from 1900
LATEST = 3_471_292_800_000  # 2080

_Content = Literal["moment", "date", "clock", "count"]

_SAMPLE = 24
_SPAN = re.compile(r"(?<![:\d])\d\d?:\d\d ?- ?(\d\d?:\d\d)$")


class NotDataError(InputError):
    """A table holds no readings at all, as a workbook's cover sheet does not."""


@dataclass(frozen=True)
class TimeColumn:
    columns: tuple[int, ...]
    """One, or those of the date and the time of day."""
    numeric: bool
    zone: tzinfo | None
    """As its heading states it."""


@dataclass(frozen=True)
class Long:
    """The columns of a table with one reading to a row."""

    tag: int
    value: int
    quality: int | None
    unit: int | None
    device: int | None
    """What the tag belongs to, where several things have tags of the same name."""


@dataclass(frozen=True)
class Layout:
    headings: Row
    others: list[Row]
    """The other rows above the data, nearest the headings first, which may hold units."""
    start: int
    """The first row of data."""
    times: list[TimeColumn]
    """One, unless each tag has its own to the left of it."""
    long: Long | None
    notes: list[str]

    @property
    def value_columns(self) -> list[int]:
        timing = {column for time in self.times for column in time.columns}
        return [column for column in range(len(self.headings)) if column not in timing]

    def time_of(self, column: int) -> TimeColumn:
        return next((t for t in reversed(self.times) if t.columns[0] < column), self.times[0])

    def quality_of(self, column: int) -> int | None:
        """The next column, if it is headed "Quality", or as this one with "Quality" or "Status"."""
        own, after = (word_of(cell(self.headings, c)) for c in (column, column + 1))
        suffixed = after.startswith(own) and QUALITY.fullmatch(after.removeprefix(own))
        return column + 1 if suffixed or after == "quality" else None

    def units_of(self, column: int) -> list[str]:
        """Whatever may be a column's unit: what its heading has in brackets, and the cells near."""
        cells = [cell(row, column).strip("[]") for row in self.others]
        bare = [
            text[1:-1] if text.startswith("(") and text.endswith(")") else text for text in cells
        ]
        return [text for text in (split_unit(self.headings[column])[1], *bare) if text]


def find_layout(table: Table, is_tag: Callable[[str], bool], time_column: str | None) -> Layout:
    head = table.head
    start = _first_data_row(head)
    if start is None:
        last = next((" ".join(row[:3]) for row in reversed(head[1:]) if any(row)), None)
        raise NotDataError(
            f"{table.name}: found no rows that hold a time and a number; it needs headings, and a "
            "column of times such as 2025-01-31 14:30"
            + (f", but a row begins {quoted(last)}" if last else "")
        )
    above = [index for index in range(start) if any(head[index])]
    if not above:
        raise NotDataError(f"{table.name}: has no headings; add a first row that names the tags")
    sample = [row for row in head[start:] if any(row)]
    sample = sample[:: 1 + len(sample) // _SAMPLE]

    filled = {index: sum(map(bool, head[index])) for index in above}
    full = [index for index in above if filled[index] >= 0.7 * max(filled.values())]
    named = [i for i in full if any(TIME.search(fold(text)) for text in head[i])]
    usual = next((i for i in reversed(above) if _long_by_name(head[i])), (named or full)[0])
    tagged = max(above, key=lambda index: (sum(map(is_tag, head[index])), index))
    wide = any(map(is_tag, head[tagged])) and (tagged >= usual or not _long_by_name(head[usual]))
    header = tagged if wide else usual

    width = max(len(head[index]) for index in above if index >= header)
    headings = [unicodedata.normalize("NFC", cell(head[header], c)) for c in range(width)]
    if sum(any(row[width:]) for row in sample) > len(sample) / 2:
        raise InputError(
            f"{table.name}: its rows have more cells than it has headings. If the numbers have "
            "decimal commas, export it with semicolons; otherwise add the missing headings"
        )
    others = [head[i] for i in sorted(above, key=lambda i: abs(i - header - 0.1)) if i != header]
    if header - 1 in above:
        headings = two_tiers(head[header - 1], headings, is_tag) or headings
    if header + 1 in above:
        headings = two_tiers(headings, head[header + 1], is_tag) or headings
    labels = [
        " ".join(cell(row, c) for row in [headings, *others[:2]]).strip() for c in range(width)
    ]
    contents = {
        c: content
        for c in range(width)
        if not is_tag(headings[c])
        and (
            content := _content(
                [cell(row, c) for row in sample], headings[c], labels[c], time_column
            )
        )
    }
    found, notes = _time_columns(table.name, headings, labels, contents, time_column)
    _refuse_spans(table.name, [cell(row, found[0].columns[-1]) for row in head[start:]])
    titles = [head[i] for i in above if i < header and filled[i] < max(3, filled[header] / 3)]
    others = [row for row in others if row not in titles]
    long = None if wide else _long(headings, head[start:], contents.keys(), is_tag)
    return Layout(headings, others, start, found, long, notes)


def _timing(text: str) -> _Content | None:
    if stamp := stamps.read_stamp(text):
        if not stamp.fields:
            return "clock"
        if any(stamp.midnight(order) is not None for order in ("day-first", "month-first")):
            return "moment" if stamp.clock else "date"
    if len(text) > 4 and (number := times.count(text)) is not None:
        time = times.from_numbers(np.array([number])).times[0]
        return "count" if EARLIEST <= time < LATEST else None
    return None


def _first_data_row(head: Sequence[Row]) -> int | None:
    """The first of a run of rows with a time in one column. A title may hold a date too."""
    rows = [(index, row[:50] + row[50:][-2:]) for index, row in enumerate(head) if any(row)]

    def timed(row: Row) -> set[int]:
        return {c for c, text in enumerate(row) if text and _timing(text) not in (None, "clock")}

    for position, (index, row) in enumerate(rows):
        if not (columns := timed(row)) or (len(row) == 1):
            continue
        after = [other for _, other in rows[position + 1 : position + 11]]
        words = [other for other in after if not timed(other) and sum(map(bool, other)) > 1]
        before_headings = any(not any(map(is_number, other)) for other in words)
        if any(map(is_number, (text for c, text in enumerate(row) if c != min(columns)))):
            aligned = all(columns & found for found in map(timed, after) if found)
            if not before_headings or (position and aligned):
                return index
        elif position and not before_headings and all(columns & timed(r) for r in after[:2]):
            return index
    return None


def _content(cells: list[str], heading: str, label: str, chosen: str | None) -> _Content | None:
    found = [content for text in cells if (content := text and _timing(text))]
    if len(found) <= sum(map(bool, cells)) / 2:
        return None
    if found.count("count") > len(found) / 2:
        # A conductivity of 45,000 would pass for a spreadsheet's count of days.
        named = TIME.search(fold(label)) or fold(heading) == fold(chosen or "\0")
        return "count" if named else None
    kinds: tuple[_Content, ...] = ("moment", "date", "clock")
    return next(kind for kind in kinds if kind in found)


def _time_columns(
    name: str, headings: Row, labels: Row, contents: dict[int, _Content], chosen: str | None
) -> tuple[list[TimeColumn], list[str]]:
    clocks = [column for column, content in contents.items() if content == "clock"]

    def build(column: int) -> TimeColumn:
        columns: tuple[int, ...] = (column,)
        if contents[column] == "date" and clocks:
            columns = column, min(clocks, key=lambda clock: abs(clock - column - 0.1))
        stated = re.search(
            r"(?<![a-z])(?:utc|gmt)(?![a-z])(?: ?[-+]\d\d?(?::?\d\d)?)?",
            " ".join(fold(labels[c]) for c in columns),
        )
        east = stamps.offset(stated[0]) if stated else None
        zone = None if east is None else timezone(timedelta(milliseconds=east))
        return TimeColumn(columns, contents[column] == "count", zone)

    dated = [column for column in contents if column not in clocks]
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
        if column not in dated and word_of(heading) in ("time", "hour", "zeit", "uhrzeit", "hora"):
            raise InputError(
                f"{name}: cannot read the column {quoted(heading)} as times of day; write them as "
                "14:30 or 14:30:00"
            )


def _refuse_spans(name: str, cells: Sequence[str]) -> None:
    """The end of 08:00-09:00 would pass for an offset from UTC, but a zone has only two."""
    if len({found[1] for text in cells if (found := _SPAN.search(text))}) > 2:
        raise InputError(f"{name}: its times are spans, such as 08:00-09:00; give only the start")


def _long_by_name(row: Row) -> bool:
    return len(row) < 50 and bool(headed(row, TAG) and headed(row, VALUE))


def _long(
    headings: Row, rows: Sequence[Row], timing: Collection[int], is_tag: Callable[[str], bool]
) -> Long | None:
    rest = [column for column in range(min(len(headings), 50)) if column not in timing]
    tags = [c for c in rest if any(map(is_tag, {cell(row, c) for row in rows}))]
    tags = tags or headed(headings, TAG)
    if not tags:
        return None
    quality, unit, device = (
        next((c for c in headed(headings, kind) if c != tags[0]), None)
        for kind in (QUALITY, UNIT, DEVICE)
    )
    values = headed(headings, VALUE) or [
        c
        for c in rest
        if c not in (tags[0], quality, device) and any(is_number(cell(r, c)) for r in rows)
    ]
    return Long(tags[0], values[0], quality, unit, device) if len(values) == 1 else None
