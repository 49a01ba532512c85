"""Which tags some data files hold, for when there is no plant file yet."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import UTC
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ingest.files.encoding import USUAL_WORDS, looks_garbled
from ingest.files.headings import cell
from ingest.files.layout import Layout, Long
from ingest.files.long import full_name, names_in
from ingest.files.opening import laid_out
from ingest.files.options import FileOptions
from ingest.files.reader import read
from ingest.files.table import NotDataError, Progress, Table
from ingest.spelling import quoted
from ingest.tags import TagMap
from twin.errors import InputError
from twin.frame import Floats

MAX_TAGS = 5000

_SAMPLE = 50_000


class Found(NamedTuple):
    labels: list[str]
    """What the file says of the tag: perhaps its unit, perhaps a description."""
    values: Floats
    """An even sample."""


class _Sheet(NamedTuple):
    name: str
    labels: dict[str, list[str]]
    times: set[tuple[str, ...]]
    """Of its first rows, as they are written."""

    def is_beside(self, other: "_Sheet") -> bool:
        shared = len(self.times & other.times) > min(len(self.times), len(other.times)) / 2
        return self.name != other.name and shared and bool(self.labels.keys() & other.labels.keys())


def survey(
    paths: Sequence[Path],
    options: FileOptions,
    progress: Progress = lambda share: None,
    warn: Callable[[str], None] = lambda text: None,
) -> dict[str, Found]:
    """Each tag that has a number, read just as it will be once a plant file names it."""
    labels: dict[str, list[str]] = {}
    for path in paths:
        labels |= _labels(path, options, warn)
    samples = defaultdict(list)
    with read(paths, TagMap(dict.fromkeys(labels, ())), options, UTC, progress) as readings:
        stride = 1 + readings.tally.rows * len(labels) // (_SAMPLE * 100)
        for frame in readings:
            for tag, column in frame.columns.items():
                samples[tag].append(column[np.isfinite(column)][::stride].copy())
    found = {
        tag: Found(labels[tag], np.concatenate(samples[tag])) for tag in labels if tag in samples
    }
    return {tag: each for tag, each in found.items() if len(each.values)}


def _labels(path: Path, options: FileOptions, warn: Callable[[str], None]) -> dict[str, list[str]]:
    labels: dict[str, list[str]] = {}
    refusal = f"{path}: has no column of readings"
    wide: list[_Sheet] = []
    for found in laid_out(path, options, USUAL_WORDS, lambda text: False):
        if isinstance(found, NotDataError):
            refusal = str(found)
            continue
        table, layout = found
        if layout.long:
            labels |= _long(table, layout, layout.long)
            continue
        times = {
            tuple(cell(r, c) for c in layout.times[0].columns) for r in table.head[layout.start :]
        }
        wide.append(_Sheet(table.sheet, _wide(layout), {time for time in times if time[0]}))
        for heading in layout.numbered[:1]:
            warn(f"{table.name}: {quoted(heading)} heads several columns, which were numbered")
    for sheet in wide:
        # Sheets with the same headings and the same times are of different trains.
        apart = any(other is not sheet and sheet.is_beside(other) for other in wide)
        prefix = f"{sheet.name} " * apart
        labels |= {prefix + heading: about for heading, about in sheet.labels.items()}
    if not labels:
        raise InputError(refusal)
    _limit(str(path), len(labels))
    if not options.encoding and (garbled := next(filter(looks_garbled, labels), None)):
        warn(
            f"{path}: the heading {quoted(garbled)} looks garbled; name the file's code page with "
            "--encoding, such as cp1251, cp1256, cp932, cp949 or gb18030"
        )
    return labels


def _wide(layout: Layout) -> dict[str, list[str]]:
    repeats = Counter(layout.headings)
    return {
        heading: [*layout.units_of(column), layout.groups[column]]
        for column in layout.value_columns
        if (heading := layout.headings[column]) and repeats[heading] == 1
    }


def _long(table: Table, layout: Layout, long: Long) -> dict[str, list[str]]:
    about = [c for c in layout.value_columns if c not in (long.value, long.quality)]
    labels: dict[tuple[str, str], list[str]] = {}
    for batch in table.batches(layout.start, len(layout.headings), about, ()):
        names, which = names_in(batch, long)
        for name, row in zip(names, np.unique(which, return_index=True)[1], strict=True):
            if name[1] and name not in labels:
                labels[name] = [batch.texts[c][row].as_py().strip() for c in about if c != long.tag]
                _limit(table.name, len(labels))
    shared = len({name for _, name in labels}) < len(labels)
    return {full_name(*name) if shared else name[1]: texts for name, texts in labels.items()}


def _limit(name: str, tags: int) -> None:
    if tags > MAX_TAGS:
        raise InputError(f"{name}: has over {MAX_TAGS:,} tags; export those of a few assets")
