"""JSON of no particular maker: flat, nested, lists of records, or as the plant file maps it."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

import orjson

from ingest.payloads.message import (
    LONGEST_TAG,
    MOST_DEPTH,
    MOST_VALUES,
    PayloadError,
    Row,
    is_good,
    number,
    quoted,
    too_many_values,
)
from ingest.settings import Payload

Object = dict[str, Any]


def _spellings(*words: str) -> dict[str, None]:
    return dict.fromkeys(s for w in words for s in (w, w[0].upper() + w[1:], w.upper()))


_TIME = _spellings(
    "sourceTimestamp", "time", "timestamp", "timeStamp", "datetime", "dateTime", "_time"
) | dict.fromkeys(["ts", "@timestamp"])
# These are as likely to be a temperature, so they count only if they look like a time.
_MAYBE_TIME = dict.fromkeys(["t", "T", "TS"])
_VALUE = _spellings("value", "val", "v")
_TAG = _spellings("tag", "tagName", "name", "id")
_QUALITY = _spellings("quality", "q")
_ABOUT_A_VALUE = {*_TIME, *_MAYBE_TIME, *_VALUE, *_TAG, *_QUALITY, *_spellings("unit", "units")}
_SPECIAL = {*_TIME, *_MAYBE_TIME, *_VALUE, *_QUALITY}
_NUMBERS = {float, int}
_C_NON_NUMBER = re.compile(r"(?<=[:,\[]) ?-?(?:nan|inf)(?= ?[,}\]])")


def parse(payload: bytes) -> Any:
    """Raises ``ValueError`` if it is not JSON."""
    try:
        return orjson.loads(payload)
    except orjson.JSONDecodeError:
        pass
    # Devices write NaN, 1e999, a byte order mark or Latin-1, and mean the rest of the message.
    try:
        text = payload.decode(json.detect_encoding(payload))
    except UnicodeDecodeError:
        text = payload.decode("latin-1")
    try:
        return json.loads(_C_NON_NUMBER.sub("NaN", text.rstrip("\0")), parse_int=_integer)
    except RecursionError:
        raise _too_deep() from None


def _integer(digits: str) -> float:
    return int(digits) if len(digits) < 21 else float(digits)


def _too_deep() -> PayloadError:
    return PayloadError(f"it is nested more than {MOST_DEPTH} deep")


def rows(document: object, topic: str) -> list[Row]:
    """Each number under its dotted path, timed by the nearest object that has a time."""
    found: list[Row] = []
    _walk(document, "", None, topic, found, 0)
    return found


def _walk(
    node: object, prefix: str, time: object, topic: str, found: list[Row], depth: int
) -> None:
    _check_limits(prefix, found, depth)
    if isinstance(node, list):
        for index, item in enumerate(node):
            # What names or times itself is a record; anything else is known by its place.
            if isinstance(item, dict) and (len(node) == 1 or _is_record(item) or not depth):
                _walk(item, prefix, time, topic, found, depth + 1)
            else:
                _walk(item, f"{prefix}{index}.", time, topic, found, depth + 1)
    elif not isinstance(node, dict):
        found.append(Row(time, "", {prefix[:-1] or topic: number(node)}))
    else:
        good, first = True, len(found)
        if special := _SPECIAL.intersection(node):
            time = _take_time(node, time)
            if not special.issubset(_TIME):
                good = _take_reading(node, prefix, time, topic, found) and _take_quality(node)
        for key, branch in _take_branches(node):
            _walk(branch, f"{prefix}{key}.", time, topic, found, depth + 1)
        if node:
            found.append(Row(time, prefix, node))
        if not good:
            found[first:] = map(with_bad_quality, found[first:])


def _check_limits(prefix: str, found: list[Row], depth: int) -> None:
    if depth > MOST_DEPTH:
        raise _too_deep()
    if len(prefix) > LONGEST_TAG:
        raise PayloadError(f"a tag's name is over {LONGEST_TAG} characters long")
    if len(found) > MOST_VALUES:
        raise too_many_values()


def _take_branches(node: Object) -> list[tuple[str, object]]:
    """Take out the objects and lists, and make numbers of the rest."""
    if _NUMBERS.issuperset(map(type, node.values())):
        return []
    branches = []
    for key in [key for key, value in node.items() if type(value) not in _NUMBERS]:
        if isinstance(node[key], dict | list):
            branches.append((key, node.pop(key)))
        else:
            node[key] = number(node[key])
    return branches


def with_bad_quality(row: Row) -> Row:
    return row._replace(values=dict.fromkeys(row.values, math.nan))


def _first(node: Object, keys: dict[str, None]) -> str | None:
    return next(filter(node.__contains__, keys), None)


def _is_record(node: Object) -> bool:
    return bool(_first(node, _TIME | _MAYBE_TIME) or (_first(node, _TAG) and _first(node, _VALUE)))


def _take_time(node: Object, inherited: object) -> object:
    key = _first(node, _TIME)
    if key is None and (key := _first(node, _MAYBE_TIME)):
        raw_time = node[key]
        looks_like_one = number(raw_time) > 1e8 or (isinstance(raw_time, str) and ":" in raw_time)
        if not looks_like_one and not (_first(node, _VALUE) and node.keys() <= _ABOUT_A_VALUE):
            return inherited
    time = None if key is None else node.pop(key)
    return inherited if time is None else time


def _take_reading(node: Object, prefix: str, time: object, topic: str, found: list[Row]) -> bool:
    """Take the value out of an object that describes one. False if its quality is bad."""
    key = _first(node, _VALUE)
    if key is None or isinstance(node[key], dict | list):
        return True
    if key.lower() != "value" and not node.keys() <= _ABOUT_A_VALUE:
        return True  # volts, perhaps
    about = {name: node.pop(name) for name in list(node) if name in _ABOUT_A_VALUE}
    tag = about.get(_first(about, _TAG) or "")
    name = f"{prefix}{tag}" if isinstance(tag, str | int) else prefix[:-1] or topic
    found.append(Row(time, "", {name: number(about[key])}))
    return is_good(about.get(_first(about, _QUALITY) or ""))


def _take_quality(node: Object) -> bool:
    """Among other readings a number called Q is a flow, so only a word or truth value counts."""
    key = _first(node, _QUALITY)
    if key is None or not isinstance(flag := node[key], bool | str):
        return True
    is_flag = isinstance(flag, bool) or (len(key) > 1 and math.isnan(number(flag)))
    return is_good(node.pop(key)) if is_flag else True


def mapped_rows(document: object, topic: str, paths: Payload) -> list[Row]:
    """The rows of a document whose parts are where the plant file says."""
    found: list[Row] = []
    for message in document if isinstance(document, list) else [document]:
        outer = [_take(message, path) for path in (paths.time, paths.device, paths.quality)]
        if outer[0] is None and not paths.time and isinstance(message, dict):
            outer[0] = _take_time(message, None)
        body = _take(message, paths.values) if paths.values else message
        if body is None:
            raise PayloadError(f"it has nothing at {quoted(paths.values)}, the path of its values")
        for record in body if isinstance(body, list) else [body]:
            found += _mapped_record(record, topic, paths, outer)
    return found


def _mapped_record(record: object, topic: str, paths: Payload, outer: list[object]) -> list[Row]:
    inner = [_take(record, path) for path in (paths.time, paths.device, paths.quality)]
    time, device, quality = (o if i is None else i for i, o in zip(inner, outer, strict=True))
    for path, part in (paths.time, time), (paths.device, device):
        if path and not isinstance(part, str | int | float):
            raise PayloadError(f"it has no text or number at {quoted(path)}")
    prefix = f"{device}." if paths.device else ""
    if paths.tag or paths.value:
        tag = _take(record, paths.tag) if paths.tag else device or topic
        if not isinstance(tag, str | int):
            raise PayloadError(f"it has no tag's name at {quoted(paths.tag)}")
        prefix = f"{prefix if paths.tag else ''}{tag}."
        if isinstance(record, dict) and not paths.time:
            time = _take_time(record, time)
        record = _take(record, paths.value or "value")
    found: list[Row] = []
    _walk(record, prefix, time, topic, found, 1)
    good = quality in paths.good if paths.good else is_good(quality)
    return found if good else list(map(with_bad_quality, found))


def _take(node: object, path: str | None) -> object:
    """Remove and return what is at a dotted path, whose keys may hold dots themselves."""
    while path and isinstance(node, dict):
        if path in node:
            return node.pop(path)
        key, _, path = path.partition(".")
        node = node.get(key)
    return None


def objects(node: object, what: str) -> Iterator[Object]:
    """The items of what a format says is a list of objects."""
    if not isinstance(node, list) or not all(isinstance(item, dict) for item in node):
        raise PayloadError(f"{what} is not a list of objects")
    return iter(node)
