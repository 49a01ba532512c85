"""From messages to each asset's frame, with a record of all that was left out."""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ingest.names import Names
from ingest.payloads.decoder import Decoder, State
from ingest.payloads.message import LONGEST_TAG, MOST_TAGS, Message, PayloadError, Row
from ingest.payloads.times import read_time
from ingest.settings import MqttSettings
from ingest.tags import TagMap
from twin.frame import Floats, Frame, Times

log = logging.getLogger(__name__)

_MOST_UNSORTED = 100_000
_NOWHERE = -1
_NO_TAG = "none of its tags is in the plant file"


class Refusal(NamedTuple):
    message: Message
    reason: str
    unmapped: bool = False
    """Whether it was read, and only lacks a tag of the plant file."""


class UnmappedTag(NamedTuple):
    """A tag that the plant file lacks."""

    topic: str
    tag: str
    times_seen: int
    last_value: float | None
    last_seen: int


@dataclass
class Batch:
    frames: dict[str, Frame] = field(default_factory=dict)
    refused: list[Refusal] = field(default_factory=list)
    unmapped: list[UnmappedTag] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    """By the names of ``spool.Status``."""
    sources: list[tuple[int, Message]] = field(default_factory=list)
    """The time of each row, with the message that it came in."""

    def rejected(self, reasons: Mapping[int, str]) -> "Batch":
        """The same, if the database would not take the rows at these times."""
        hit = {message: reasons[time] for time, message in self.sources if time in reasons}
        more = [Refusal(m, f"the database rejected it: {reason}") for m, reason in hit.items()]
        return replace(self, refused=self.refused + more)


class _Shape(NamedTuple):
    """Where the values of a row go, which is the same for all rows of the same names."""

    columns: list[int]
    mapped: bool
    ambiguity: str | None


class Batcher:
    """Values are gathered in one long list, and sorted into their columns all at once."""

    def __init__(
        self, settings: MqttSettings, tags: TagMap, zone: tzinfo, state: State | None = None
    ) -> None:
        self._routes = list(tags.routes.values())
        self._column_of = {tag: column for column, tag in enumerate(tags.routes)}
        self._zone = zone
        self._names = Names(tags)
        self.decoder = Decoder(settings.payloads, state, self._names.wanted)
        self._clear()

    def _clear(self) -> None:
        self._batch = Batch()
        self._frames: dict[str, list[Frame]] = defaultdict(list)
        self._unmapped_columns: dict[tuple[str, str], int] = {}
        """The columns of unmapped names, which follow those of the tags."""
        self._untimed: Counter[tuple[str, int]] = Counter()
        self._empty_lists()

    def _empty_lists(self) -> None:
        self._shapes: dict[tuple[str, ...], _Shape] = {}
        self._widths: list[int] = []
        self._columns: list[int] = []
        self._values: list[float] = []

    def batch(self, messages: Sequence[Message]) -> Batch:
        batch, gaps = self._batch, self.decoder.sparkplug.gaps
        for message in messages:
            try:
                self._add(message)
            except Exception as error:
                # It would come out of the spool again at each start, and hold up all behind it.
                log.exception("a message on %r could not be read", message.topic)
                batch.refused.append(Refusal(message, f"desaltwin failed on it: {error!r:.200}"))
            # A few bytes of Sparkplug can expand to hundreds of held values.
            if len(self._values) > _MOST_UNSORTED:
                self._sort()
        if self._values:
            self._sort()
        batch.frames = {asset: Frame.merge(parts) for asset, parts in self._frames.items()}
        batch.counts["sequence_gaps"] = self.decoder.sparkplug.gaps - gaps
        self._clear()
        return batch

    def _add(self, message: Message) -> None:
        rows, problem = self.decoder.decode(message)
        any_named = any_mapped = False
        arrival = None
        shapes = self._look_up(message.topic, rows)
        for (raw_time, _, values), (columns, mapped, ambiguity) in zip(rows, shapes, strict=True):
            if raw_time is not None:
                try:
                    time = read_time(raw_time, message.received, self._zone)
                except PayloadError as error:
                    problem = problem or str(error)
                    continue
            elif message.retained:
                # The broker repeats a retained value at each connection, however old it is.
                self._batch.counts["values_dropped"] += len(values)
                continue
            else:
                time = arrival = arrival or self._arrival(message)
            self._batch.sources.append((time, message))
            self._widths.append(len(columns))
            self._columns += columns
            self._values += values.values()
            any_named, any_mapped = any_named or bool(columns), any_mapped or mapped
            problem = problem or ambiguity
        if problem or (any_named and not any_mapped):
            self._batch.refused.append(Refusal(message, problem or _NO_TAG, not problem))

    def _arrival(self, message: Message) -> int:
        """Messages that arrive together are set 1 ms apart, so that none overwrites another."""
        self._untimed[message.topic, message.received] += 1
        return message.received + self._untimed[message.topic, message.received] - 1

    def _look_up(self, topic: str, rows: list[Row]) -> list[_Shape]:
        """Find every name's column before any is filled, as a later name may be ambiguous."""
        revision, shapes = self._names.revision, []
        for _, prefix, values in rows:
            key = self.decoder.format, topic, prefix, *values
            shapes.append(self._shapes.get(key) or self._shapes.setdefault(key, self._shape(*key)))
        if self._names.revision == revision:
            return shapes
        self._shapes.clear()
        return self._look_up(topic, rows)

    def _shape(self, format: str, topic: str, prefix: str, *keys: str) -> _Shape:
        columns, mapped, ambiguity = [], False, None
        for key in keys:
            tag, why = self._names.tag(format, topic, prefix + key)
            columns.append(
                self._column_of[tag] if tag else self._unmapped_column(topic, prefix + key)
            )
            mapped, ambiguity = mapped or bool(tag), ambiguity or why
        return _Shape(columns, mapped, ambiguity)

    def _unmapped_column(self, topic: str, name: str) -> int:
        key = topic, name[:LONGEST_TAG].encode(errors="replace").decode()
        if len(self._unmapped_columns) >= MOST_TAGS:
            return self._unmapped_columns.get(key, _NOWHERE)
        return self._unmapped_columns.setdefault(
            key, len(self._routes) + len(self._unmapped_columns)
        )

    def _sort(self) -> None:
        sources = self._batch.sources[-len(self._widths) :]
        received = max(message.received for _, message in sources)
        columns = np.array(self._columns)
        order = np.argsort(columns, kind="stable")
        times = np.repeat([time for time, _ in sources], self._widths)[order]
        values = np.array(self._values, np.float64)[order]
        edges = np.searchsorted(
            columns[order], range(len(self._routes) + len(self._unmapped_columns) + 1)
        )
        parts = [slice(*pair) for pair in pairwise(edges.tolist())]

        signals: dict[str, dict[str, tuple[Times, Floats]]] = defaultdict(dict)
        for routes, part in zip(self._routes, parts, strict=False):
            if part.stop > part.start:
                finite = np.isfinite(values[part])
                when, raw = times[part][finite], values[part][finite]
                self._batch.counts["values_stored"] += len(raw)
                self._batch.counts["values_dropped"] += len(finite) - len(raw)
                with np.errstate(over="ignore"):  # the store leaves out what overflows
                    for asset, signal, scale, offset in routes if len(raw) else ():
                        signals[asset][signal] = when, raw * scale + offset
        for asset, series in signals.items():
            self._frames[asset].append(_aligned(series))

        for (topic, name), column in self._unmapped_columns.items():
            if len(seen := values[parts[column]]):
                last = float(seen[-1]) if math.isfinite(seen[-1]) else None
                self._batch.unmapped.append(UnmappedTag(topic, name, len(seen), last, received))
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
