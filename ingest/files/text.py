"""CSV and its relatives. Arrow parses each regular block, and Python's ``csv`` the others."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ingest.files import arrays
from ingest.files.blocks import blocks
from ingest.files.table import HEAD_ROWS, MAX_COLUMNS, Batch, Row, Table
from twin.errors import InputError

# The comma comes late, since a file with decimal commas splits evenly at them too.
_SEPARATORS = "\t;|, "
_MARKUP = re.compile(r'\s*(<\?xml|<!doctype|<html|<table|\[?\s*\{\s*("|$))', re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"\s*[-+]?\d+(,\d+)?([eE][-+]?\d+)?\s*")


class TextTable(Table):
    def __init__(self, path: Path, encoding: str | None, expected: Collection[str]) -> None:
        super().__init__(str(path), [])
        self.file = path.name.partition(".csv")[0]
        self._source = path, encoding, expected
        first, _ = next(blocks(*self._source), (b"", 0))
        lines = [line.decode() for line in first.split(b"\n", HEAD_ROWS)[:HEAD_ROWS]]
        if not any(line.strip() for line in lines):
            raise InputError(f"{path}: is empty")
        if _MARKUP.match("".join(lines[:2])):
            raise InputError(f"{path}: is JSON, XML or a web page; save it as CSV or xlsx")
        self._separator = _separator(lines)
        self.commas_part_cells = self._separator == ","
        records = list(self._records(lines, 1, final=False))
        self.head = [[cell.strip() for cell in row] for _, row in records]
        self._ends = [0, *(line for line, _ in records)]
        if max(map(len, self.head), default=0) > MAX_COLUMNS:
            raise InputError(f"{path}: has over {MAX_COLUMNS:,} columns; export fewer tags")

    def batches(
        self, skip: int, width: int, texts: Collection[int], numbers: Collection[int]
    ) -> Iterator[Batch]:
        wanted = sorted({*texts, *numbers})
        usual = Counter(len(row) for row in self.head[skip:] if any(row)).most_common(1)
        cells = usual[0][0] if usual else width
        line, to_skip, carried = 1, self._ends[skip], b""
        for block, progress in blocks(*self._source):
            if to_skip:
                block, line, to_skip = (
                    b"".join(block.split(b"\n", to_skip)[to_skip:]),
                    to_skip + 1,
                    0,
                )
            block = carried + block
            batch = self._regular(block, line, width, cells, wanted, progress)
            if batch:
                line, carried = line + len(batch.lines), b""
            else:
                lines = block.decode().removesuffix("\n").split("\n")
                records = list(self._records(lines, line, final=False))
                done = records[-1][0] + 1 - line if records else 0
                carried = "".join(f"{text}\n" for text in lines[done:]).encode()
                line += done
                ended = block.endswith(b"\n")
                batch = _gathered(records, width, min(width, cells), wanted, progress, ended)
            yield batch
        list(self._records(carried.decode().split("\n"), line, final=True))

    def _regular(
        self, block: bytes, line: int, width: int, cells: int, wanted: list[int], progress: float
    ) -> Batch | None:
        """The block, if each line is one row of the usual number of cells."""
        last_line = block[block.rfind(b"\n", 0, -1) + 1 :]
        if self._separator == " " or last_line.count(b'"') % 2 or max(wanted) >= cells:
            return None
        names = [str(column) for column in range(cells)]
        read = [*(names[column] for column in wanted), *names[width:]]
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(block),
                pyarrow.csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(block) + 1
                ),
                pyarrow.csv.ParseOptions(delimiter=self._separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(read, pa.string()),
                    include_columns=read,
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        if b'"' in block and len(table) != block.count(b"\n", 0, -1) + 1:
            return None
        columns = {int(name): arrays.whole(table[name]) for name in read}
        if any(arrays.characters(columns[extra])[0].any() for extra in range(width, cells)):
            return None
        return Batch(np.arange(line, line + len(table)), columns, progress=progress)

    def _records(self, lines: Sequence[str], first: int, final: bool) -> Iterator[tuple[int, Row]]:
        """Each row with its last line. One whose quote is still open waits, unless ``final``."""
        source = (f"{line.strip() if self._separator == ' ' else line}\n" for line in lines)
        reader = csv.reader(source, delimiter=self._separator, skipinitialspace=True, strict=True)
        while True:
            start = reader.line_num
            try:
                row = next(reader)
            except StopIteration:
                return
            except csv.Error as error:
                waiting = "end of data" in str(error)
                if waiting and not final:
                    return
                if "field limit" in str(error) or waiting or reader.line_num > start + 1:
                    raise InputError(
                        f"{self.name}:{first + start}: a quotation mark is never closed, or a cell "
                        "is too long; fix that line"
                    ) from None
                row = _split(lines[start], self._separator)
            yield first + reader.line_num - 1, row


def _split(line: str, separator: str) -> Row:
    """One line, forgiving text after a closing quote."""
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _separator(lines: Sequence[str]) -> str:
    if stated := re.match(r'"?sep=([^\w"])', lines[0], re.ASCII | re.IGNORECASE):
        return stated[1] if stated[1].isascii() and stated[1] != "\0" else ","
    filled = [line for line in lines if line.strip()]
    sample = list(islice(reversed(filled), 0, None, 1 + len(filled) // 50))
    words = [line for line in filled if not _DECIMAL_COMMA.fullmatch(line)]
    if 0 < len(words) < len(filled) / 2 and not any("," in line for line in words):
        return ";"  # One column of numbers, under a heading that shows it to be one.
    for separator in _SEPARATORS:
        rows = [_split(line.strip(" "), separator) for line in sample]
        if sum(len(row) > 1 for row in rows) > len(rows) / 2:
            return separator
    return max(_SEPARATORS[:-1], key=lambda separator: sum(separator in line for line in filled))


def _gathered(
    records: list[tuple[int, Row]],
    width: int,
    least: int,
    wanted: list[int],
    progress: float,
    ended: bool,
) -> Batch:
    cut = records[-1:] if records and not ended and 0 < len(records[-1][1]) < least else []
    kept, overfull = [], []
    for line, row in records[: len(records) - len(cut)]:
        if len(row) > width and "".join(row[width:]).strip():
            overfull.append(line)
        elif row:
            kept.append((line, row))
    return Batch(
        np.array([line for line, _ in kept], np.int64),
        {c: arrays.texts([row[c] if c < len(row) else "" for _, row in kept]) for c in wanted},
        progress=progress,
        overfull=tuple(overfull),
        short=tuple(line for line, row in kept if 1 < len(row) < least),
        cut=tuple(line for line, _ in cut),
    )
