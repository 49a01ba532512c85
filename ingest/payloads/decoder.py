"""Choosing each message's format, and keeping what the formats with state have learnt."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

import orjson
from paho.mqtt.client import topic_matches_sub

from ingest.payloads import gateways, line_protocol, mappings, parsing
from ingest.payloads.documents import Walk, Wanted
from ingest.payloads.flags import Flags
from ingest.payloads.message import (
    LONGEST_TAG,
    MOST_BYTES,
    MOST_TAGS,
    MOST_VALUES,
    Fault,
    Message,
    PayloadError,
    Row,
    number,
    quoted,
    too_many_values,
)
from ingest.payloads.sparkplug import NAMESPACE, Sparkplug
from ingest.settings import Format, Payload

State = Mapping[str, bytes]
"""What a decoder has learnt, in parts that change at different rates."""

_BY_RECOGNITION = Payload(topic="#")
_COMMA = Fault("its comma could mean decimals or thousands: send a decimal point", True)
_STATELESS = {"kepware": gateways.kepware, "telegraf": gateways.telegraf, "opcua": gateways.opcua}


class Decoder:
    """``state`` is an earlier decoder's; ``wanted`` says whether a tag is in the plant file."""

    def __init__(
        self,
        payloads: Sequence[Payload] = (),
        state: State | None = None,
        wanted: Wanted = lambda *_: True,
    ) -> None:
        parts = {name: orjson.loads(part) for name, part in (state or {}).items()}
        self.sparkplug = Sparkplug(
            lambda name: wanted("", name, ()), parts.get("births", {}), parts.get("progress", {})
        )
        self._wanted = wanted
        self._siemens = gateways.Siemens(parts.get("siemens", {}))
        self.format: Format = "auto"
        self.entry = _BY_RECOGNITION
        """The format of the latest message, and the plant file's entry for its topic."""
        self._flags = Flags()

        @lru_cache(maxsize=MOST_TAGS)
        def rule(topic: str) -> tuple[Format, Payload, Flags, bool]:
            matching = (entry for entry in payloads if topic_matches_sub(entry.topic, topic))
            entry = next(matching, _BY_RECOGNITION)
            format = "json" if entry.mapped else entry.format
            if format == "auto" and topic.startswith(NAMESPACE):
                format = "sparkplug"
            return format, entry, Flags(entry.good), entry.mapped

        self._rule = rule

    def state(self) -> State:
        parts = {**self.sparkplug.state(), "siemens": self._siemens.names}
        return {name: orjson.dumps(part) for name, part in parts.items()}

    def decode(self, message: Message) -> tuple[list[Row], str | None]:
        """What could be read of a message, and why any of it could not."""
        rows: list[Row] = []
        values = 0
        try:
            for row in self._rows(message):
                values += len(row.values)
                if len(row.prefix) > LONGEST_TAG:
                    return [], f"a tag's name is over {LONGEST_TAG} characters long"
                if values > MOST_VALUES:
                    return [], str(too_many_values())
                rows.append(row)
        except PayloadError as error:
            return rows, str(error)
        return rows, None

    def _rows(self, message: Message) -> Iterable[Row]:
        topic, payload = message.topic, message.payload
        if len(payload) > MOST_BYTES:
            raise PayloadError(f"it is over {MOST_BYTES // 2**20} MiB: send smaller messages")
        if len(topic) > LONGEST_TAG:
            raise PayloadError(f"its topic is over {LONGEST_TAG} characters long")
        self.format, self.entry, self._flags, mapped = self._rule(topic)
        if self.format == "sparkplug":
            return self.sparkplug.rows(message)
        if not payload or payload.isspace():
            raise PayloadError("it is empty")
        if self.format == "line":
            return line_protocol.rows(payload, self._flags)
        if self.format == "value":
            return self._value(message)
        return self._text(message, self.entry if mapped else None)

    def _text(self, message: Message, paths: Payload | None) -> Iterable[Row]:
        """JSON, or else whatever can be recognised."""
        payload = message.payload
        try:
            document = parsing.parse(payload)
        except PayloadError:
            raise
        except ValueError as error:
            if self.format != "auto" or payload.lstrip().startswith((b"{", b"[")):
                raise PayloadError(f"it is not JSON: {error}") from None
            document = None
        if isinstance(document, dict | list):
            return self._json(document, message, paths)
        if self.format != "auto":
            raise PayloadError("it is not a JSON object or list")
        if line_protocol.recognise(payload):
            self.format = "line"
            return line_protocol.rows(payload, self._flags)
        return self._value(message)

    def _value(self, message: Message) -> Iterator[Row]:
        self.format = "value"
        text = message.payload.decode("utf-8-sig", "replace").strip(' \t\r\n\0"')
        value = number(text)
        if value == value or text.lower() == "nan" or self._is_a_tag(message.topic):
            comma = value != value and text.replace(",", "").lstrip("-").isdigit()
            yield Row(None, "", {message.topic: value}, _COMMA if comma else None)
        else:
            raise PayloadError(
                f"{quoted(text)} is not JSON, line protocol or a number with a decimal point"
            )

    def _is_a_tag(self, topic: str) -> bool:
        return self._wanted(topic, topic, ())

    def _json(self, document: object, message: Message, paths: Payload | None) -> Iterable[Row]:
        if self.format == "auto":
            self.format = gateways.recognise(document)
        if self.format == "siemens":
            return self._siemens.rows(document, message)
        if self.format != "json":
            return _STATELESS[self.format](document, self._flags)
        walk = Walk(message, self._flags, self._wanted)
        if paths:
            mappings.follow(paths, document, walk)
        elif walk.took_plain(document):
            return walk.rows
        else:
            walk.through(document)
        if not walk.rows:
            raise PayloadError("it holds no values")
        return walk.finished()
