"""Values are gathered in one long list, and sorted into their columns all at once."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ingest.payloads.message import LONGEST_TAG, MOST_TAGS
from ingest.tags import TagMap
from twin.frame import Floats, Frame, Times

NOWHERE = -1
_MOST_UNSORTED = 100_000


class UnmappedTag(NamedTuple):
    """A tag that the plant file lacks."""

    topic: str
    tag: str
    times_seen: int
    last_value: float | None
    last_seen: int


class Columns:
    """A column for each tag in the plant file's order, and then one for each unmapped name."""

    def __init__(self, tags: TagMap) -> None:
        self.stored: Counter[str] = Counter()
        self.unmapped: list[UnmappedTag] = []
        self._routes = tags.routes
        self._frames: dict[str, list[Frame]] = defaultdict(list)
        self._unmapped_columns: dict[tuple[str, str], int] = {}
        self._received = 0
        self._empty_lists()

    def _empty_lists(self) -> None:
        self._times: list[int] = []
        self._widths: list[int] = []
        self._columns: list[int] = []
        self._values: list[float] = []

    def unmapped_column(self, topic: str, name: str) -> int:
        key = topic, name[:LONGEST_TAG].encode(errors="replace").decode()
        if len(self._unmapped_columns) >= MOST_TAGS:
            return self._unmapped_columns.get(key, NOWHERE)
        return self._unmapped_columns.setdefault(
            key, len(self._routes) + len(self._unmapped_columns)
        )

    def add(self, time: int, received: int, columns: list[int], values: Iterable[float]) -> None:
        self._times.append(time)
        self._widths.append(len(columns))
        self._columns += columns
        self._values += values
        self._received = received
        # A few bytes of Sparkplug can expand to hundreds of held values.
        if len(self._values) > _MOST_UNSORTED:
            self._sort()

    def frames(self) -> dict[str, Frame]:
        if self._values:
            self._sort()
        return {asset: Frame.merge(parts) for asset, parts in self._frames.items()}

    def _sort(self) -> None:
        received = self._received
        columns = np.array(self._columns)
        order = np.argsort(columns, kind="stable")
        times = np.repeat(self._times, self._widths)[order]
        values = np.array(self._values, np.float64)[order]
        edges = np.searchsorted(
            columns[order], range(len(self._routes) + len(self._unmapped_columns) + 1)
        )
        parts = [slice(*pair) for pair in pairwise(edges.tolist())]

        signals: dict[str, dict[str, tuple[Times, Floats]]] = defaultdict(dict)
        for (tag, routes), part in zip(self._routes.items(), parts, strict=False):
            if part.stop > part.start:
                finite = np.isfinite(values[part])
                when, raw = times[part][finite], values[part][finite]
                self.stored[tag] += len(raw)
                with np.errstate(over="ignore"):  # the store leaves out what overflows
                    for asset, signal, scale, offset in routes if len(raw) else ():
                        signals[asset][signal] = when, raw * scale + offset
        for asset, series in signals.items():
            self._frames[asset].append(_aligned(series))

        for (topic, name), column in self._unmapped_columns.items():
            if len(seen := values[parts[column]]):
                last = float(seen[-1]) if math.isfinite(seen[-1]) else None
                self.unmapped.append(UnmappedTag(topic, name, len(seen), last, received))
        self._empty_lists()


def _aligned(series: dict[str, tuple[Times, Floats]]) -> Frame:
    distinct = {times.tobytes(): times for times, _ in series.values()}
    if len(distinct) == 1:
        [times] = distinct.values()
        return Frame.ordered(times, {name: values for name, (_, values) in series.items()})
    every = np.unique(np.concatenate(list(distinct.values())))
    columns = {name: np.full(len(every), np.nan) for name in series}
    for name, (times, values) in series.items():
        columns[name][np.searchsorted(every, times)] = values
    return Frame(every, columns)
