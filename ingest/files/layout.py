"""Where a table keeps its headings, its times and its values, judged from its first rows."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from typing import Literal

import numpy as np

from ingest.files import clocks, stamps, times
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
    word_of,
)
from ingest.files.numbers import is_number
from ingest.files.states import state_of
from ingest.files.table import NotDataError, Row, Table
from ingest.files.tiers import MOST_TIERS, Names, Tier, holds_units, name_columns
from ingest.spelling import fold, quoted, suggest
from twin.errors import InputError

EARLIEST = 315_532_800_000  # 1980: an unset clock counts from 1970, or in a spreadsheet from 1900
LATEST = 3_471_292_800_000  # 2080

_Content = Literal["moment", "date", "clock", "count"]

_SAMPLE = 24
_TIME_OF_DAY = ("time", "hour", "zeit", "uhrzeit", "hora", "heure")
_SPAN = re.compile(r"(?<![:\d])\d\d?:\d\d ?- ?(\d\d?:\d\d)$")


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
    groups: Row
    """What the headings that span several columns say of each."""
    numbered: list[str]
    """The headings that had to be numbered to tell their columns apart."""
    above: list[Row]
    """All the rows above the data, as they were written."""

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
    worded = [index for index in above if not holds_units(head[index])] or above
    most = max(filled[index] for index in worded)
    full = [index for index in worded if filled[index] >= 0.7 * most]
    named = [i for i in full if any(TIME.search(fold(text)) for text in head[i])]
    usual = next((i for i in reversed(above) if _long_by_name(head[i])), (named or full)[0])
    tagged = max(above, key=lambda index: (sum(map(is_tag, head[index])), index))
    wide = any(map(is_tag, head[tagged])) and (tagged >= usual or not _long_by_name(head[usual]))
    header = tagged if wide else usual

    tiers = _tiers(head, above, header)
    width = max(len(head[index]) for index in above if index >= tiers[0])
    if sum(any(row[width:]) for row in sample) > len(sample) / 2:
        raise InputError(
            f"{table.name}: its rows have more cells than it has headings. If the numbers have "
            "decimal commas, export it with semicolons; otherwise add the missing headings"
        )
    others = [head[i] for i in sorted(above, key=lambda i: abs(i - header - 0.1)) if i != header]
    is_long = not wide and _long_by_name(head[header])
    names = _names(table, [header] if is_long else tiers, header, width, is_tag)
    headings = names.headings
    wide = wide or (not is_long and any(map(is_tag, headings)))
    labels = [
        " ".join(cell(row, c) for row in [headings, *others[:2]]).strip() for c in range(width)
    ]
    contents = {}
    for column, heading in enumerate(headings):
        # A date may stand on few rows. The time is seldom far to the right.
        rows = head[start:] if column < 50 else sample
        cells = [text for row in rows if (text := cell(row, column))]
        if not is_tag(heading) and (
            content := _content(cells, heading, labels[column], time_column)
        ):
            contents[column] = content
    found, notes = _time_columns(table.name, headings, labels, contents, time_column)
    _refuse_spans(table.name, [cell(row, found[0].columns[-1]) for row in head[start:]])
    titles = [head[i] for i in above if i < header and filled[i] < max(3, filled[header] / 3)]
    others = [row for row in others if row not in titles]
    long = None if wide else _long(headings, head[start:], contents.keys(), is_tag)
    notes += table.notes
    return Layout(
        headings, others, start, found, long, notes, names.groups, names.numbered, head[:start]
    )


def _tiers(head: Sequence[Row], above: Sequence[int], header: int) -> list[int]:
    """The rows of headings: the main one, and those next to it that are not titles."""
    top = header
    while top - 1 in above and any(head[top - 1][1:]):
        top -= 1
    near = sorted((i for i in above if i >= top), key=lambda index: abs(index - header + 0.1))
    return sorted(near[:MOST_TIERS])


def _names(
    table: Table, rows: list[int], header: int, width: int, is_tag: Callable[[str], bool]
) -> Names:
    def cells(index: int) -> Row:
        return [unicodedata.normalize("NFC", cell(table.head[index], c)) for c in range(width)]

    tiers = [Tier(cells(index), table.merged.get(index, ())) for index in rows]
    return name_columns(tiers, rows.index(header), table.sheet, is_tag)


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


def _first_data_row(head: Sequence[Row]) -> int | None:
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


def _content(cells: list[str], heading: str, label: str, chosen: str | None) -> _Content | None:
    """What most of a column's filled cells are."""
    some = cells[: _SAMPLE // 2] + cells[_SAMPLE // 2 :: 1 + len(cells) // _SAMPLE]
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


def _time_columns(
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
