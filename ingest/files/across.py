"""A table with its times across the top and a row for each tag, turned the usual way round."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ingest.files.clocks import is_clock
from ingest.files.grid import Cells, Grid
from ingest.files.headings import cell
from ingest.files.numbers import is_number
from ingest.files.stamps import read_stamp
from ingest.files.table import HEAD_ROWS, TITLE_ROWS, Row, Table
from twin.errors import InputError

_FEWEST_TIMES = 3
_MOST_LABELS = 6
_DAY_AND_MONTH = re.compile(r"\d\d?[- ][^\W\d_]{3,10}\.?|[^\W\d_]{3,10}[- ]\d\d?|\d\d?/\d\d?")


def turned(table: Table) -> Iterator[Table]:
    """The table itself, or else one for each row of times, with the rows beneath it."""
    top = next((index for index, row in enumerate(table.head[:TITLE_ROWS]) if _times_in(row)), None)
    times = top is not None and _times_in(table.head[top])
    if top is None or not times or not _has_tags_down_the_side(table.head[top + 1 :], times[0]):
        yield table
        return
    if len(table.head) >= HEAD_ROWS and any(table.head[-1]):
        raise InputError(
            f"{table.name}: has its times across the top, and {HEAD_ROWS:,} rows or more; split it"
        )
    cells = _typed(table)
    dated = times[1] == "Date"
    tops = [
        index
        for index, row in enumerate(table.head)
        if index == top or (index > top and (_times_in(row) or (0, ""))[1] == times[1] and dated)
    ]
    for start, end in pairwise([*tops, len(table.head)]):
        titles = table.head[:start] if start == top else table.head[start - 2 : start]
        yield _block(table, [row for row in titles if not _has_readings(row)], cells, start, end)


def _times_in(row: Row) -> tuple[int, str] | None:
    """The column at which a row's dates or times of day begin, and a heading for them."""
    filled = [(column, text) for column, text in enumerate(row[:200]) if text]
    for first in range(min(_MOST_LABELS, len(filled) - _FEWEST_TIMES + 1)):
        column, text = filled[first]
        if not (text == "1" or read_stamp(text) or is_clock(text) or _is_day_and_month(text)):
            continue
        texts = [text for _, text in filled[first:] if any(map(str.isdigit, text))]
        stamps = list(filter(None, map(read_stamp, texts)))
        dates = sum(bool(stamp.fields) for stamp in stamps)
        days = [int(text) for text in texts if text.isdecimal() and len(text) < 3]
        dates += sum(map(_is_day_and_month, texts))
        enough = max(_FEWEST_TIMES, 0.8 * len(texts))
        if len(set(texts)) < _FEWEST_TIMES:
            return None
        if dates >= enough or (len(days) >= 28 and days[:28] == list(range(1, 29))):
            return column, "Date"
        if sum(map(is_clock, texts)) >= enough and not dates:
            return column, "Time"
        return None
    return None


def _is_day_and_month(text: str) -> bool:
    return bool(_DAY_AND_MONTH.fullmatch(text)) and any(read_stamp(f"{text}{c}2024") for c in "/ ")


def _has_readings(row: Row) -> bool:
    return sum(map(is_number, row[:200])) >= _FEWEST_TIMES - 1 and not _times_in(row)


def _has_tags_down_the_side(rows: Sequence[Row], first: int) -> bool:
    """Whether rows of numbers begin with a name, and not with a time."""
    labels = [row[:first] for row in rows[:30] if _has_readings(row[first:])]
    named = [
        any(text and not is_number(text) for text in row) and not any(map(read_stamp, row))
        for row in labels
    ]
    return sum(named) > len(named) / 2


def _typed(table: Table) -> list[list[object]]:
    """Every cell. A workbook's numbers stay numbers, so that their decimal mark is in no doubt."""
    width = max(map(len, table.head))
    rows: list[list[object]] = [[*row, *[""] * (width - len(row))] for row in table.head]
    for batch in table.batches(0, width, (), range(width)) if isinstance(table, Grid) else ():
        for column, numbers in batch.numbers.items():
            for line, number in zip(batch.lines.tolist(), numbers.tolist(), strict=True):
                if line <= len(rows) and math.isfinite(number):
                    rows[line - 1][column] = number
    return rows


def _block(table: Table, titles: list[Row], cells: list[list[object]], top: int, end: int) -> Table:
    first, heading = _times_in(table.head[top]) or (0, "")
    columns: list[Cells] = []
    group, grouped = "", False
    for index in range(top, end):
        row, labels = table.head[index], [cell(table.head[index], c) for c in range(first)]
        clocks = index == top + 1 and sum(map(is_clock, row[first:])) > len(row[first:]) / 2
        if index == top or clocks:
            labels = ["Time" if clocks else heading, *[""] * (first - 1)]
        elif not any(row[first:]):
            # A name alone on its row is a group's, such as a train's, if it has no unit beside it.
            group = next(filter(None, labels)) if sum(map(bool, labels)) == 1 else group
            continue
        columns.append([group, *labels, *cells[index][first:]])
        group, grouped = "", grouped or bool(group)
    width = max(2, len(columns))
    above = [" ".join(filter(None, row)) for row in titles if any(row)]
    rows: list[Cells] = [*([title] for title in above), *[()] * bool(above)]
    rows += list(zip(*columns, strict=True))[not grouped :]
    rows = [[*row, *[""] * (width - len(row))] for row in rows]
    block = Grid(f"{table.name} (rows and columns swapped)", lambda: iter(rows), len(rows))
    block.resemble(table)
    block.merged = {}
    return block
