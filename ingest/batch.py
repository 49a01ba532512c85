"""From messages to each asset's frame. A mapped tag's value is stored, or listed with a reason."""

import json
import logging
import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from typing import NamedTuple

import orjson

from ingest.clocks import AHEAD, Clocks
from ingest.columns import Columns, UnmappedTag
from ingest.losses import Dropped, Losing, Refusal
from ingest.names import Names
from ingest.payloads.decoder import Decoder, State
from ingest.payloads.message import Fault, Message, PayloadError, Row, quoted
from ingest.payloads.times import read_time
from ingest.scaling import Totals, UnusableError, scaled
from ingest.settings import MqttSettings
from ingest.stated_units import StatedUnits
from ingest.tags import TagMap
from twin.frame import SECOND, Frame

log = logging.getLogger(__name__)

_MOST_SHAPES = 20_000
_NO_TAG = "none of its tags is in the plant file"
_NO_NUMBER = Fault("it is not a number")
_RETAINED = Fault("it is retained and has no time, so it may be of any age")
_FUTURE = Fault(
    "its time is later than its arrival: set the sender's clock, or `clock_ahead` under "
    "[[mqtt.payloads]]",
    fixable=True,
)
_TWICE = Fault(
    "the message gives it two values for one time: under [[mqtt.payloads]], set `device` or "
    "`time` to the path that tells them apart",
    fixable=True,
)


@dataclass
class Batch:
    frames: dict[str, Frame] = field(default_factory=dict)
    refused: list[Refusal] = field(default_factory=list)
    dropped: dict[tuple[str, str, str], Dropped] = field(default_factory=dict)
    """By topic, tag and reason."""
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
    tags: list[tuple[int, str, Fault | None]]
    """The place and tag of each mapped value, with a fault if the tag is ambiguous."""
    plain: bool
    """Whether no tag is ambiguous, or needs scaling."""
    held: dict[str, str]
    """Tags that name an object here in place of a number, each with a name within it."""


class Batcher:
    def __init__(
        self, settings: MqttSettings, tags: TagMap, zone: tzinfo, state: State | None = None
    ) -> None:
        claims, skews, losing, totals = (
            orjson.loads((state or {}).get(part, b"{}"))
            for part in ("claims", "clocks", "losing", "totals")
        )
        self._tags, self._zone = tags, zone
        self._column_of = {tag: column for column, tag in enumerate(tags.routes)}
        self._names, self._clocks, self._units = (
            Names(tags, claims),
            Clocks(skews),
            StatedUnits(tags),
        )
        self._losing = {tag: Losing(**each) for tag, each in losing.items() if tag in tags.routes}
        self._totals: Totals = {tag: totals[tag] for tag in totals.keys() & tags.scalings}
        self._saved_claims = -1, b""
        self.decoder = Decoder(settings.payloads, state, self._names.wanted)
        self._clear()

    def state(self) -> State:
        """What a later batcher needs in order to go on from here."""
        if self._saved_claims[0] != self._names.changes:
            self._saved_claims = self._names.changes, _dumps(self._names.claims)
        own = {"clocks": self._clocks.skews, "losing": self._losing, "totals": self._totals}
        parts = {name: _dumps(part) for name, part in own.items()}
        return {**self.decoder.state(), **parts, "claims": self._saved_claims[1]}

    def _clear(self) -> None:
        self._batch, self._columns = Batch(), Columns(self._tags)
        self._shapes: dict[tuple[object, ...], _Shape] = {}
        self._untimed: Counter[tuple[str, int]] = Counter()

    def batch(self, messages: Sequence[Message]) -> Batch:
        batch, gaps = self._batch, self.decoder.sparkplug.gaps
        for message in messages:
            try:
                self._add(message)
            except Exception as error:
                # It would come out of the spool again at each start, and hold up all behind it.
                log.exception("a message on %r could not be read", message.topic)
                batch.refused.append(Refusal(message, f"desaltwin failed on it: {error!r:.200}"))
        batch.frames, batch.unmapped = self._columns.frames(), self._columns.unmapped
        batch.counts["values_stored"] = self._columns.stored.total()
        batch.counts["sequence_gaps"] = self.decoder.sparkplug.gaps - gaps
        self._losing = {t: each for t, each in self._losing.items() if not self._columns.stored[t]}
        self._clear()
        return batch

    def _add(self, message: Message) -> None:
        rows, problem = self.decoder.decode(message)
        mapped = []
        held: dict[str, str] = {}
        for row, shape in zip(rows, self._look_up(message, rows), strict=True):
            if shape.tags:
                mapped.append((row, shape))
            else:
                self._columns.add(0, message.received, shape.columns, row.values.values())
            if shape.held:
                held |= shape.held
        faults = self._store(message, mapped) if mapped else []
        if held:
            for tag in held.keys() - {tag for _, shape in mapped for _, tag, _ in shape.tags}:
                why = (
                    f"it holds {quoted(held[tag])}, and no `value`: end the tag with the right key"
                )
                faults.append((tag, Fault(why, fixable=True)))
        for tag, fault in faults:
            reason = self._drop(message, tag, fault)
            problem = problem or (reason if fault.fixable else None)
        if problem or (not mapped and any(row.values for row in rows)):
            self._batch.refused.append(Refusal(message, problem or _NO_TAG, not problem))

    def _store(self, message: Message, rows: list[tuple[Row, _Shape]]) -> list[tuple[str, Fault]]:
        """Gather what can be stored, and return the tags of the rest."""
        times, faults = self._times(message, [row for row, _ in rows]), []
        twice = (
            _given_twice(rows, times)
            if len(rows) > 1 and self.decoder.format != "sparkplug"
            else ()
        )
        for (row, shape), time in zip(rows, times, strict=True):
            values: Collection[float] = row.values.values()
            unusual = row.fault or row.units or twice or isinstance(time, Fault) or not shape.plain
            if unusual or not math.isfinite(sum(values)):
                keys, values = list(row.values), list(values)
                for place, tag, ambiguity in shape.tags:
                    value = ambiguity or row.fault or (_TWICE if (tag, time) in twice else None)
                    reading = value or self._reading(tag, keys[place], row, time)
                    values[place] = math.nan if isinstance(reading, Fault) else reading
                    if isinstance(reading, Fault):
                        faults.append((tag, reading))
            if not isinstance(time, Fault):
                self._batch.sources.append((time, message))
                self._columns.add(time, message.received, shape.columns, values)
        return faults

    def _reading(self, tag: str, key: str, row: Row, time: int | Fault) -> float | Fault:
        """A value as its tag's routes take it, or NaN if it only counts towards a later one."""
        if isinstance(time, Fault):
            return time
        value: float | Fault | None = row.values[key]
        if row.units:
            value = self._units.converted(
                tag, key, row.values[key], row.units, self.decoder.entry.units
            )
        if isinstance(value, int | float) and (scaling := self._tags.scalings.get(tag)):
            try:
                value = scaled(tag, scaling, time, value, self._totals)
            except UnusableError as error:
                return Fault(str(error))
        if value is None:
            self._losing.pop(tag, None)
            return math.nan
        return value if isinstance(value, Fault) or math.isfinite(value) else _NO_NUMBER

    def _times(self, message: Message, rows: list[Row]) -> list[int | Fault]:
        entry, received = self.decoder.entry, message.received
        zone, ahead = entry.timezone or self._zone, round(entry.clock_ahead * SECOND)
        times: list[int | Fault] = []
        arrival = newest = None
        for row in rows:
            if row.time is None or entry.clock == "arrival":
                # The broker repeats a retained value at each connection, however old it is.
                arrival = arrival or (_RETAINED if message.retained else self._arrival(message))
                times.append(arrival)
            elif isinstance(row.time, Fault):
                times.append(row.time)
            else:
                try:
                    times.append(time := read_time(row.time, received, zone, ahead))
                    newest = max(newest or time, time)
                except PayloadError as error:
                    times.append(Fault(str(error), fixable=True))
        if newest is None:
            return times
        skew = 0
        if not (message.retained or message.replayed):
            device = rows[0].device
            sender = f"{message.topic} ({device[0]})" if device else message.topic
            skew = self._clocks.measure(sender, newest, received)
        if newest <= received + AHEAD:
            return times
        if skew:
            return [t if isinstance(t, Fault) or t is arrival else t - skew for t in times]
        return [t if isinstance(t, Fault) or t <= received + AHEAD else _FUTURE for t in times]

    def _arrival(self, message: Message) -> int:
        """Messages that arrive together are set 1 ms apart, so that none overwrites another."""
        self._untimed[message.topic, message.received] += 1
        return message.received + self._untimed[message.topic, message.received] - 1

    def _drop(self, message: Message, tag: str, fault: Fault) -> str:
        reason = f"{tag}: {fault.reason}".encode(errors="replace").decode()
        dropped = self._batch.dropped.setdefault(
            (message.topic, tag, reason), Dropped(message, fault.fixable)
        )
        dropped.last, dropped.times = message, dropped.times + 1
        self._batch.counts["values_dropped"] += 1
        if not (message.replayed or message.retained):
            losing = self._losing.setdefault(tag, Losing(message.received, reason))
            losing.reason, losing.values = reason, losing.values + 1
        return reason

    def _look_up(self, message: Message, rows: list[Row]) -> list[_Shape]:
        """Find every name's column before any is filled, as a later name may be ambiguous."""
        revision, shapes = self._names.revision, []
        for row in rows:
            key = self.decoder.format, message.topic, row.device, row.prefix, *row.values
            shape = self._shapes.get(key)
            if shape is None:
                if len(self._shapes) > _MOST_SHAPES:
                    self._shapes.clear()
                shape = self._shapes[key] = self._shape(message, row)
            shapes.append(shape)
        if self._names.revision == revision:
            return shapes
        self._shapes.clear()
        return self._look_up(message, rows)

    def _shape(self, message: Message, row: Row) -> _Shape:
        format, topic = self.decoder.format, message.topic
        device = () if self.decoder.entry.one_device else row.device
        columns, tags, held = [], [], {}
        for place, key in enumerate(row.values):
            name = row.prefix + key
            tag, why = self._names.tag(format, topic, name, device, message.received)
            columns.append(
                self._column_of[tag] if tag else self._columns.unmapped_column(topic, name)
            )
            if tag:
                tags.append((place, tag, Fault(why, fixable=True) if why else None))
            elif format == "json" and (holder := self._names.holder(topic, name)):
                held[holder] = key
        plain = not any(fault or tag in self._tags.scalings for _, tag, fault in tags)
        return _Shape(columns, tags, plain, held)


def _given_twice(
    rows: list[tuple[Row, _Shape]], times: list[int | Fault]
) -> set[tuple[str, int | Fault]]:
    """The tags and times for which one message has values that differ."""
    seen: dict[tuple[str, int | Fault], float] = {}
    twice = set()
    for (row, shape), time in zip(rows, times, strict=True):
        values = list(row.values.values())
        for place, tag, _ in () if row.fault else shape.tags:
            value = values[place]
            if value == value and seen.setdefault((tag, time), value) != value:
                twice.add((tag, time))
    return twice


def _dumps(part: object) -> bytes:
    try:
        return orjson.dumps(part)
    except TypeError:  # JSON can spell half a character, which cannot be written
        text = json.dumps(part, default=vars, ensure_ascii=False)
        return text.encode(errors="replace")
