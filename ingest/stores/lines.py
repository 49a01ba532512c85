"""Writing InfluxDB's line protocol."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

import numpy as np
import orjson

from twin.frame import Floats, Frame, Times

# The versions of InfluxDB disagree on backslashes in a tag, and none takes a line break.
_UNWRITABLE = re.compile(r"[\\\x00-\x1f]|%(?=[01][0-9A-F]|25|5C)")
_SEPARATORS = re.compile(r"[,= ]")


def tag_value(name: str) -> str:
    r"""A name as InfluxDB holds it: unchanged, but for backslashes and control characters.

    >>> tag_value("north\\train 1, 50%")
    'north%5Ctrain 1, 50%'
    """
    return _UNWRITABLE.sub(lambda found: f"%{ord(found[0]):02X}", name)


@lru_cache(maxsize=8192)
def _escaped(name: str) -> str:
    return _SEPARATORS.sub(r"\\\g<0>", tag_value(name))


def series_key(measurement: str, tags: Mapping[str, str]) -> str:
    pairs = (f"{_escaped(key)}={_escaped(tags[key])}" for key in sorted(tags) if tags[key])
    return ",".join([_escaped(measurement), *pairs])


def record_line(key: str, fields: Mapping[str, str | float | bool], time: int) -> bytes:
    spelt = [
        f"{_escaped(name)}={_field(value)}"
        for name, value in fields.items()
        if isinstance(value, str) or np.isfinite(value)
    ]
    return f"{key} {','.join(spelt)} {time:d}\n".encode(errors="replace")


def _field(value: str | float | bool) -> str:
    if isinstance(value, str):
        text = " ".join(value.splitlines())
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return str(value).lower() if isinstance(value, bool) else repr(float(value))


def frame_lines(key: str, frame: Frame, rows: int) -> Iterator[bytes]:
    """Runs of up to so many lines. Each row must hold a number, and none an infinite one."""
    names = list(frame.columns)
    for at in range(0, len(frame), rows):
        times = frame.times[at : at + rows]
        values = np.array([column[at : at + rows] for column in frame.columns.values()], float).T
        present = ~np.isnan(values)
        if present.all():
            yield _lines(key, names, times, values)
            continue
        # Rows as bytes sort many times faster than with `axis=0`.
        spelt = np.ascontiguousarray(present).view(f"V{len(names)}").ravel()
        _, firsts, pattern = np.unique(spelt, return_index=True, return_inverse=True)
        for number, used in enumerate(present[firsts]):
            alike = pattern == number
            chosen = [name for name, has in zip(names, used, strict=True) if has]
            yield _lines(key, chosen, times[alike], values[alike][:, used])


def _lines(key: str, names: list[str], times: Times, values: Floats) -> bytes:
    # orjson spells the shortest text that reads back as the same float, many times faster than
    # repr; and one % fills in every line at once.
    cells = orjson.dumps(
        np.column_stack([values, times]).ravel(), option=orjson.OPT_SERIALIZE_NUMPY
    )
    spelt: list[bytes | int] = [*cells[1:-1].split(b",")]
    spelt[len(names) :: len(names) + 1] = times.tolist()
    fields = ",".join(f"{_escaped(name).replace('%', '%%')}=%b" for name in names)
    line = f"{key.replace('%', '%%')} {fields} %d\n".encode()
    return line * len(times) % tuple(spelt)
