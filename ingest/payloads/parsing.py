"""JSON as devices write it."""

import json
import re
from collections.abc import Iterator
from typing import Any

import orjson

from ingest.payloads.message import MOST_DEPTH, PayloadError

Object = dict[str, Any]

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
        raise too_deep() from None


def _integer(digits: str) -> float:
    return int(digits) if len(digits) < 21 else float(digits)


def too_deep() -> PayloadError:
    return PayloadError(f"it is nested more than {MOST_DEPTH} deep")


def objects(node: object, what: str) -> Iterator[Object]:
    """The items of what a format says is a list of objects."""
    if not isinstance(node, list) or not all(isinstance(item, dict) for item in node):
        raise PayloadError(f"{what} is not a list of objects")
    return iter(node)
