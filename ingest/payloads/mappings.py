"""JSON whose parts are where the plant file says."""

from ingest.payloads.documents import About, Walk
from ingest.payloads.keys import Role
from ingest.payloads.message import Fault, PayloadError, quoted
from ingest.payloads.records import keys_of
from ingest.settings import Payload

_NOTHING = object()


def follow(paths: Payload, document: object, walk: Walk) -> None:
    """Add the document's values to the walk's rows."""
    records: list[tuple[object, list[object], About]] = []
    wanted = paths.time, paths.device, paths.quality, paths.unit
    for message in document if isinstance(document, list) else [document]:
        outer = [_take(message, path) for path in wanted]
        body = _take(message, paths.values) if paths.values else message
        if body is None:
            raise PayloadError(f"it has nothing at {quoted(paths.values)}, the path of its values")
        about = About() if body is message else walk.around(message, About())
        for record in body if isinstance(body, list) else [body]:
            inner = (_take(record, path) for path in wanted)
            parts = [o if i is None else i for i, o in zip(inner, outer, strict=True)]
            records.append((record, parts, about))
            walk.flags.may_be_absent |= parts[2] is not None
    for record, parts, about in records:
        _record(record, parts, about, paths, walk)


def _record(record: object, parts: list[object], about: About, paths: Payload, walk: Walk) -> None:
    time, device, quality, unit = parts
    for path, part in (paths.time, time), (paths.device, device):
        if path and not isinstance(part, str | int | float | dict):
            raise PayloadError(f"it has no text or number at {quoted(path)}")
    prefix, fault = f"{device}." if paths.device else "", None
    about = about._replace(flagged=quality is not None, timed=time is not None)
    if paths.time:
        about = about._replace(time=time)
    if paths.quality and quality is not None:
        about = about._replace(fault=walk.flags.stated_fault(paths.quality, quality))
    elif paths.quality and not (walk.flags.may_be_absent or _is_data_value(record)):
        fault = _nothing_at(paths.quality, "quality", ', or add "absent" to `good`')
    if paths.tag or paths.value:
        tag = _take(record, paths.tag) if paths.tag else device or walk.topic
        if not isinstance(tag, str | int):
            raise PayloadError(f"it has no tag's name at {quoted(paths.tag)}")
        prefix = f"{prefix if paths.tag else ''}{tag}."
        path = paths.value or "value"
        value = _take(record, path, _NOTHING)
        about = walk.around(record, about, alone=True)
        # In `Value.Value`, the inner object has the time and the flag.
        about = walk.around(_take(record, path.rpartition(".")[0]), about, alone=True)
        if (record := value) is _NOTHING:
            fault = _nothing_at(path, "value")
    if isinstance(unit, str):
        about = about._replace(unit=unit)
    elif paths.unit:
        fault = _nothing_at(paths.unit, "unit")
    walk.through(record, prefix, about._replace(fault=about.fault or fault), 1)


def _nothing_at(path: str, key: str, otherwise: str = "") -> Fault:
    return Fault(
        f"it has nothing at {quoted(path)}: correct `{key}` in its mapping{otherwise}", True
    )


def _is_data_value(record: object) -> bool:
    """OPC UA leaves the status out of a good value. Any that it has is found without the path."""
    if not isinstance(record, dict):
        return False
    nodes = [record, *(inner for inner in record.values() if isinstance(inner, dict))]
    return any(role is Role.SOURCE_TIME for node in nodes for role, _ in keys_of(node))


def _take(node: object, path: str | None, otherwise: object = None) -> object:
    """Remove and return what is at a dotted path, whose keys may hold dots themselves."""
    while path and isinstance(node, dict):
        if path in node:
            return node.pop(path)
        key, _, path = path.partition(".")
        node = node.get(key)
    return otherwise
