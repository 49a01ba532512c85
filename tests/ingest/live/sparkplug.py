"""Sparkplug B payloads, encoded byte by byte from the specification's field numbers, so that the
product's own schema is not used to test itself."""

import struct

from tests.ingest.live.harness import T0

INT8, INT16, INT32, INT64, UINT32, UINT64, FLOAT, DOUBLE, BOOLEAN, TEMPLATE = (
    *(1, 2, 3, 4, 7, 8, 9, 10, 11, 19),
)
_METRIC = {
    "name": 1,
    "alias": 2,
    "time": 3,
    "type": 4,
    "historical": 5,
    "null": 7,
    "properties": 9,
    "int": 10,
    "long": 11,
    "float": 12,
    "double": 13,
    "boolean": 14,
    "template": 18,
}


def _varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + _varint(value >> 7)


def field(number, value):
    if isinstance(value, int):
        return _varint(number << 3) + _varint(value)
    if isinstance(value, float):
        wire_type, layout = (5, "<f") if number == _METRIC["float"] else (1, "<d")
        return _varint(number << 3 | wire_type) + struct.pack(layout, value)
    data = value.encode() if isinstance(value, str) else value
    return _varint(number << 3 | 2) + _varint(len(data)) + data


def metric(**parts):
    """As a field of a payload or of a template, in both of which it has the same number."""
    return field(2, b"".join(field(_METRIC[name], value) for name, value in parts.items()))


def quality(code):
    return field(1, "Quality") + field(2, field(1, INT32) + field(3, code))


def packet(kind, second, seq, *metrics, node="edge"):
    """A topic and its payload. A device's node is written `NODE/DEVICE`."""
    count = b"" if seq is None else field(3, seq)
    return f"spBv1.0/site/{kind}/{node}", field(1, T0 + 1000 * second) + b"".join(metrics) + count


def session(number):
    return metric(name="bdSeq", type=UINT64, long=number)


def birth(second=0, number=0, node="edge"):
    """`x` is 1 under alias 1, and `y` is 2 under alias 2."""
    x = metric(name="x", alias=1, type=DOUBLE, double=1.0)
    y = metric(name="y", alias=2, type=INT16, int=2)
    return packet("NBIRTH", second, 0, session(number), x, y, node=node)


def data(second, seq, x, node="edge"):
    return packet("NDATA", second, seq, metric(alias=1, double=float(x)), node=node)


def at(second, **values):
    return {(T0 + 1000 * second, name): value for name, value in values.items()}
