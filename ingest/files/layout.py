"""Where a table keeps its headings, its times and its values, judged from its first rows."""

import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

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
from ingest.files.table import NotDataError, Row, Table
from ingest.files.tiers import MOST_TIERS, Names, Tier, holds_units, name_columns
from ingest.files.time_columns import (
    SAMPLE,
    TimeColumn,
    content_of,
    first_data_row,
    refuse_spans,
    stale_moments,
    time_columns,
)
from ingest.spelling import fold, quoted
from twin.errors import InputError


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
    start = first_data_row(head)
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
    sample = sample[:: 1 + len(sample) // SAMPLE]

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
            content := content_of(cells, heading, labels[column], time_column)
        ):
            contents[column] = content
    contents |= stale_moments(contents, headings, head[start:])
    found, notes = time_columns(table.name, headings, labels, contents, time_column)
    refuse_spans(table.name, [cell(row, found[0].columns[-1]) for row in head[start:]])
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
