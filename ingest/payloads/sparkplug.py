"""Sparkplug B, whose messages mean something only within their edge node's session."""

import math
import zlib
from collections.abc import Callable, Generator, Iterator
from itertools import islice
from typing import Any

import numpy as np
from google.protobuf.message import DecodeError

from ingest.clocks import AHEAD
from ingest.payloads.flags import BAD
from ingest.payloads.message import (
    LONGEST_TAG,
    MOST_BYTES,
    MOST_DEPTH,
    MOST_TAGS,
    Fault,
    Message,
    PayloadError,
    Row,
    number,
)
from ingest.payloads.sparkplug_node import Node
from ingest.payloads.sparkplug_schema import Payload
from ingest.payloads.times import from_epoch

NAMESPACE = "spBv1.0/"
_SIGNED_BITS = {1: 8, 2: 16, 3: 32, 4: 64}  # by data type
_BOOLEAN = 11
_GOOD = 192
_COMPRESSED = b"SPBV1.0_COMPRESSED"
_NOT_READINGS = ("bdSeq", "Node Control/", "Device Control/")
_MOST_NODES = 2000
_MOST_METRICS = 5 * MOST_TAGS
_PARTS = {
    "births": ("born", "session", "aliases", "types", "units", "at_birth"),
    "progress": ("seq", "held", "held_at", "latest", "newest", "backlog", "doubted"),
}
_NEW_BIRTH = "restart the edge node, or set mqtt.sparkplug_rebirth = true"
_IN_DOUBT = Fault(
    "messages were missed, so its alias may now be another instrument's, and its value does not "
    f"continue the last one: {_NEW_BIRTH}"
)

_Metrics = list[tuple[str | None, Any]]
"""Each with its tag, unless that is not known."""


def rebirth_request(node: str, now: int) -> tuple[str, bytes]:
    """The topic and payload that ask ``GROUP/NODE`` to publish its births again."""
    payload = Payload(timestamp=now)
    payload.metrics.add(name=b"Node Control/Rebirth", datatype=_BOOLEAN, boolean_value=True)
    return NAMESPACE + node.replace("/", "/NCMD/"), payload.SerializeToString()


class Sparkplug:
    """``wanted`` says which tags are worth holding. The rest is an earlier one's ``state``."""

    def __init__(
        self, wanted: Callable[[str], bool], births: dict[str, Any], progress: dict[str, Any]
    ) -> None:
        self.nodes = {key: Node(**births[key], **progress[key]) for key in births}
        self.out_of_step: set[str] = set()
        """The nodes of which a birth or other message was missed."""
        self.gaps = 0
        self._wanted = wanted

    def state(self) -> dict[str, object]:
        return {
            part: {key: {n: getattr(node, n) for n in names} for key, node in self.nodes.items()}
            for part, names in _PARTS.items()
        }

    def rows(self, message: Message) -> Iterator[Row]:
        levels = message.topic.split("/")
        if "STATE" in levels[:2] or (len(levels) > 2 and levels[2] in ("NCMD", "DCMD")):
            return
        if len(levels) < 4 or levels[2] not in _kinds(len(levels)):
            raise PayloadError("the topic is not spBv1.0/GROUP/TYPE/NODE or .../NODE/DEVICE")
        payload = _parse(message.payload)
        kind, key = levels[2], f"{levels[1]}/{levels[3]}"
        prefix = "/".join([key, *levels[4:], ""])
        node = self._node(message, kind, key, payload)
        if kind.endswith("DEATH"):
            node.forget(prefix)
            return
        try:
            metrics = list(
                islice(_flattened(payload.metrics, prefix, prefix, node.aliases), MOST_TAGS + 1)
            )
            if len(metrics) > MOST_TAGS:
                raise PayloadError(f"it has over {MOST_TAGS:,} metrics")
            if kind.endswith("BIRTH"):
                self._learn(node, prefix, metrics)
            fresh = yield from self._readings(node, prefix, metrics, payload.timestamp, message)
        except PayloadError:
            node.forget(prefix)  # any of them may have changed in what could not be read
            raise
        if not message.retained and not all(metric.is_historical for _, metric in metrics):
            # A message shows that its node is online, and so that what it leaves out is unchanged.
            # A birth times each value by its last change, which may be long ago.
            unchanged = node.unchanged(
                _order(payload.timestamp, message), () if kind.endswith("BIRTH") else fresh
            )
            yield Row(payload.timestamp or None, "", unchanged, None, node.units)

    def _node(self, message: Message, kind: str, key: str, payload: Any) -> Node:
        """The session that a message belongs to, moved on by it; a blank one if none is known."""
        node, blank = self.nodes.get(key), Node(message.received)
        if message.replayed:
            if node is None or kind.endswith("BIRTH") or message.received <= node.born:
                return blank
            return node.for_replay()
        if kind == "NBIRTH":
            if node is None and len(self.nodes) >= _MOST_NODES:
                raise PayloadError(f"over {_MOST_NODES:,} Sparkplug nodes are alive")
            self.out_of_step.discard(key)
            node = self.nodes[key] = Node(message.received, _session(payload), payload.seq)
        elif kind == "NDEATH":
            # The broker may publish the will of an earlier connection after the next birth.
            if node and (_session(payload) in (None, node.session) or node.session is None):
                del self.nodes[key]
            return blank
        elif node is None:
            self.out_of_step.add(key)
        elif payload.HasField("seq"):
            if node.seq is not None and (payload.seq - node.seq) % 256 > 1:
                self.gaps += 1
                self.out_of_step.add(key)
                node.missed_messages(self._wanted)
            node.seq = payload.seq
        return node or blank

    def _learn(self, node: Node, prefix: str, metrics: _Metrics) -> None:
        known = sum(max(len(n.types), len(n.aliases)) for n in self.nodes.values())
        if known + len(metrics) > _MOST_METRICS:
            raise PayloadError(f"Sparkplug births name over {_MOST_METRICS:,} metrics in all")
        node.forget(prefix)
        own: dict[str, str] = {}
        for tag, metric in metrics:
            if tag:
                node.types[tag] = metric.datatype
                node.doubted.pop(tag, None)
                node.latest.pop(tag, None)
                if (unit := _property(metric, b"engUnit")) and self._wanted(tag):
                    node.units[tag] = unit.string_value[:80].decode(errors="replace")
                if metric.HasField("alias"):
                    # The standard makes an alias unique in its node. Some make it so only in its
                    # device or template.
                    scope = tag.removesuffix(metric.name.decode(errors="replace"))
                    own[f"{scope}{metric.alias}"] = tag
                    own.setdefault(f"{prefix}{metric.alias}", tag)
                    if math.isfinite(value := _value(metric, metric.datatype) or 0.0):
                        node.at_birth[tag] = value
        node.aliases |= own

    def _readings(
        self, node: Node, prefix: str, metrics: _Metrics, sent: int, message: Message
    ) -> Generator[Row, None, set[str]]:
        """Returns the tags that have a new value."""
        unknown, fresh = 0, set()
        for tag, metric in metrics:
            value = _value(metric, metric.datatype or node.types.get(tag, 0)) if tag else None
            if tag is None or value is None:
                unknown += 1
                continue
            if metric.HasField("template_value") or tag.startswith(_NOT_READINGS, len(prefix)):
                continue
            quality = _property(metric, b"Quality")
            fault = BAD if quality and (quality.int_value or quality.long_value) != _GOOD else None
            if not (fault or metric.name or node.trusts(tag, value)):
                fault = _IN_DOUBT
            yield Row(metric.timestamp or sent or None, "", {tag: value}, fault, node.units)
            if not metric.is_historical and tag in node.types and self._wanted(tag):
                when = _order(metric.timestamp or sent, message)
                if node.note(tag, math.nan if fault else value, when, _order(sent, message)):
                    fresh.add(tag)
        if unknown:
            raise PayloadError(
                f"no birth message gives the name and type of some of its metrics: {_NEW_BIRTH}"
            )
        return fresh


def _order(time: int, message: Message) -> int:
    """A time for telling old from new. One from the future must not make all the rest look old."""
    return min(from_epoch(time), message.received + AHEAD) if time else message.received


def _property(metric: Any, name: bytes) -> Any:
    properties = zip(metric.properties.keys, metric.properties.values, strict=False)
    return next((value for key, value in properties if key == name), None)


def _parse(data: bytes) -> Any:
    try:
        payload = Payload.FromString(data)
        if payload.uuid == _COMPRESSED:
            # These window bits take both DEFLATE and gzip.
            data = zlib.decompressobj(47).decompress(payload.body, MOST_BYTES + 1)
            if len(data) > MOST_BYTES:
                raise PayloadError(f"it unpacks to over {MOST_BYTES // 2**20} MiB")
            payload = Payload.FromString(data)
    except (DecodeError, zlib.error):
        raise PayloadError("it is not a Sparkplug B protobuf payload") from None
    return payload


def _kinds(levels: int) -> list[str]:
    return [{4: "N", 5: "D"}.get(levels, "?") + kind for kind in ("BIRTH", "DATA", "DEATH")]


def _session(payload: Any) -> float | None:
    numbers = (metric for metric in payload.metrics if metric.name == b"bdSeq")
    return next((float(metric.long_value or metric.int_value) for metric in numbers), None)


def _flattened(
    metrics: Any, device: str, prefix: str, aliases: dict[str, str], depth: int = 0
) -> Iterator[tuple[str | None, Any]]:
    """Each metric with its tag, and after a template's instance each of its members."""
    if depth > MOST_DEPTH:
        raise PayloadError(f"its templates are nested over {MOST_DEPTH} deep")
    for metric in metrics:
        tag = prefix + metric.name.decode(errors="replace") if metric.name else None
        if tag is None and metric.HasField("alias"):
            tag = aliases.get(f"{prefix}{metric.alias}") or aliases.get(f"{device}{metric.alias}")
        if tag and len(tag) > LONGEST_TAG:
            raise PayloadError(f"a tag's name is over {LONGEST_TAG} characters long")
        yield tag, metric
        if tag and metric.HasField("template_value") and not metric.template_value.is_definition:
            members = metric.template_value.metrics
            yield from _flattened(members, device, f"{tag}/", aliases, depth + 1)


def _value(metric: Any, datatype: int) -> float | None:
    """``None`` if it is an integer of unknown type, whose sign would be a guess."""
    which = metric.WhichOneof("value")
    if metric.is_null or which in (None, "template_value"):
        return math.nan
    value = getattr(metric, which)
    if which in ("int_value", "long_value"):
        if not datatype:
            return None
        # Senders differ in how far they extend the sign, so only the type's own bits count.
        if bits := min(_SIGNED_BITS.get(datatype, 0), 32 if which == "int_value" else 64):
            value = (value + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)
    elif which == "float_value":
        value = str(np.float32(value))  # 58.2, not 58.20000076293945
    elif which == "string_value":
        value = value.decode(errors="replace")
    return number(value)
