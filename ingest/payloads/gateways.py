"""The JSON of Kepware, Telegraf, OPC UA PubSub and Siemens Industrial Edge."""

import re
from collections.abc import Iterator, Mapping

from ingest.payloads.flags import BAD, Flags
from ingest.payloads.keys import ROLES, Role
from ingest.payloads.message import (
    ANY_KEY,
    MOST_TAGS,
    Fault,
    Message,
    PayloadError,
    Row,
    number,
    quoted,
)
from ingest.payloads.parsing import Object, objects
from ingest.settings import Format

# These are no part of a name. A host still tells devices apart, but a container's name changes.
_NOT_NAMES = ("host", "unit", "units", "quality", "Quality")
_CONTAINER = re.compile(r"[0-9a-f]{12}|.*-(?=[a-z]*\d)[b-df-hj-np-tv-z2-9]{5}")
_MAKERS_KEYS = {
    "MessageType", "Payload", "fields", "metrics", "values", "vals", "records", "connections",
}  # fmt: skip


def recognise(document: object) -> Format:
    """A maker's format only where its keys leave no doubt, and otherwise plain JSON."""
    if isinstance(document, list) and document:
        document = document[0]
    if not isinstance(document, dict) or document.keys().isdisjoint(_MAKERS_KEYS):
        return "json"
    if str(document.get("MessageType")).startswith("ua-") or (
        "Payload" in document and "DataSetWriterId" in document
    ):
        return "opcua"
    if ("fields" in document and "name" in document) or _lists(document, "metrics", "fields"):
        return "telegraf"
    if _lists(document, "values", "id", "v"):
        return "kepware"
    siemens = (
        _lists(document, "vals", "id", "val")
        or _lists(document, "records", "vals")
        or _lists(document, "connections", "dataPoints")
    )
    return "siemens" if siemens else "json"


def _lists(document: Object, key: str, *keys: str) -> bool:
    """Whether there is a list at the key, whose first item has these keys."""
    items = document.get(key)
    if not isinstance(items, list) or not items or not isinstance(items[0], dict):
        return False
    return all(key in items[0] for key in keys)


def _each(document: object) -> Iterator[Object]:
    return objects(document if isinstance(document, list) else [document], "the message")


def _name(value: object, what: str) -> str:
    if not isinstance(value, str | int):
        raise PayloadError(f"{what} is missing")
    return str(value).encode(errors="replace").decode()  # JSON can spell half a character


def kepware(document: object, flags: Flags) -> Iterator[Row]:
    for message in _each(document):
        for item in objects(message.get("values"), "Kepware's `values`"):
            time = item.get("t", message.get("timestamp"))
            values = {_name(item.get("id"), "a value's `id`"): number(item.get("v"))}
            yield Row(time, "", values, flags.fault("q", item.get("q"), Role.QUALITY))


def metric(
    name: str, tags: Mapping[str, object], fields: Mapping[str, object], time: object, flags: Flags
) -> Row:
    """A point of Telegraf or line protocol, whose tags are named ``NAME.TAG_VALUE.FIELD``."""
    named_by = (_name(tags[key], "a tag's value") for key in sorted(tags) if key not in _NOT_NAMES)
    path = ".".join([name, *named_by])
    fault, values = None, {key: number(value) for key, value in fields.items()}
    for part in tags, fields:
        for key in filter(ROLES.__getitem__, part):
            alone = part is tags or "value" in fields
            fault = fault or flags.fault(key, part[key], ROLES[key], alone=alone)
            if ROLES[key] is Role.QUALITY and isinstance(part[key], str | bool):
                values.pop(key, None)
    prefix = f"{path}."
    if values.keys() == {"value"}:
        prefix, values = "", {path: values["value"]}
    unit = tags.get("unit") or tags.get("units") or fields.get("unit")
    host = str(tags.get("host", ""))[:100]
    device = (host,) if host and not _CONTAINER.fullmatch(host) else ()
    units = {ANY_KEY: unit} if isinstance(unit, str) else None
    return Row(time, prefix, values, fault, units, device)


def telegraf(document: object, flags: Flags) -> Iterator[Row]:
    for message in _each(document):
        for point in objects(message.get("metrics", [message]), "Telegraf's `metrics`"):
            tags, fields = point.get("tags") or {}, point.get("fields")
            if not isinstance(tags, dict) or not isinstance(fields, dict):
                raise PayloadError("Telegraf's `tags` and `fields` are not both objects")
            name = _name(point.get("name"), "`name`")
            yield metric(name, tags, fields, point.get("timestamp"), flags)


def opcua(document: object, flags: Flags) -> Iterator[Row]:
    for network in _each(document):
        if network.get("MessageType", "ua-data") not in ("ua-data", "ua-keyframe", "ua-deltaframe"):
            continue  # metadata, status or a keep-alive
        for dataset in _each(network.get("Messages", network)):
            fields = dataset.get("Payload", {} if "MessageType" in dataset else None)  # keep-alive
            if not isinstance(fields, dict):
                raise PayloadError("it has no OPC UA `Payload` object")
            writer = dataset.get("DataSetWriterName", dataset.get("DataSetWriterId"))
            prefix = f"{writer}." if isinstance(writer, str | int) else ""
            status = dataset.get("Status")
            if isinstance(status, int) and 0 < status < 2**16:
                status <<= 16  # A data set's own status may hold only a code's upper 16 bits.
            of_all = flags.fault("Status", status, Role.STATUS_CODE)
            publisher = network.get("PublisherId", dataset.get("PublisherId"))
            device = (str(publisher)[:100],) if isinstance(publisher, str | int) else ()
            for name, field in fields.items():
                time, value, fault = _data_value(field, dataset.get("Timestamp"), flags)
                yield Row(time, prefix, {name: value}, of_all or fault, None, device)


def _data_value(field: object, time: object, flags: Flags) -> tuple[object, float, Fault | None]:
    if not isinstance(field, dict):
        return time, number(field), None
    value = field.get("Value", field.get("Body"))
    if isinstance(value, dict):
        value = value.get("Body", value.get("Value"))
    key = "StatusCode" if "StatusCode" in field else "Status"
    time = field.get("SourceTimestamp") or field.get("ServerTimestamp") or time
    return time, number(value), flags.fault(key, field.get(key), Role.STATUS_CODE)


class Siemens:
    """Values carry only an id, whose name comes in a message on the metadata topic."""

    def __init__(self, names: dict[str, dict[str, str]]) -> None:
        self.names = names
        """By data topic and id."""

    def rows(self, document: object, message: Message) -> Iterator[Row]:
        for part in _each(document):
            if "connections" in part:
                self._learn(part, message)
            elif "/dp/w" not in message.topic:  # that is a command to a PLC
                for record in objects(part.get("records", [part]), "Siemens's `records`"):
                    yield from self._values(record, message.topic)

    def _learn(self, metadata: Object, message: Message) -> None:
        names = {}
        for connection in objects(metadata["connections"], "Siemens's `connections`"):
            prefix = _name(connection.get("name"), "a connection's `name`")
            for points in objects(connection.get("dataPoints", []), "`dataPoints`"):
                definitions = objects(points.get("dataPointDefinitions"), "`dataPointDefinitions`")
                names[_name(points.get("topic"), "a collection's `topic`")] = {
                    _name(point.get("id"), "an `id`"): f"{prefix[:200]}."
                    + _name(point.get("name"), "a `name`")[:300]
                    for point in definitions
                }
        if sum(len(ids) + 1 for ids in (self.names | names).values()) > 5 * MOST_TAGS:
            raise PayloadError(f"Siemens metadata names over {5 * MOST_TAGS:,} tags in all")
        if not message.replayed:
            self.names = self.names | names

    def _values(self, record: Object, topic: str) -> Iterator[Row]:
        names, unknown = self.names.get(topic, {}), None
        for item in objects(record.get("vals"), "Siemens's `vals`"):
            key = _name(item.get("id"), "a value's `id`")
            if key in names:
                values = {names[key]: number(item.get("val"))}
                fault = None if item.get("qc", 3) in (2, 3) else BAD
                yield Row(item.get("ts", record.get("ts")), "", values, fault)
            else:
                unknown = key
        if unknown is not None:
            raise PayloadError(
                f"no Siemens metadata names the id {quoted(unknown)} on this topic: "
                "add ie/m/j/simatic/v1/+/dp to mqtt.topics"
            )
