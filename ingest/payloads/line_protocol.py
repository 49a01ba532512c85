"""InfluxDB's line protocol, as Telegraf and many gateways publish it."""

import re
from collections.abc import Iterator

from ingest.payloads.flags import Flags
from ingest.payloads.gateways import metric
from ingest.payloads.message import PayloadError, Row, quoted

# Every repeat is possessive, so that no input makes the match backtrack.
_NAME = r"(?:[^\\,= ]++|\\.)++"
_FIELD = rf'({_NAME})=("(?:[^\\"]++|\\.)*+"|[^, "]++)'
_LINE = re.compile(
    rf"(?P<name>(?:[^\\, ]++|\\.)++)(?P<tags>(?:,{_NAME}={_NAME})*+) ++"
    rf"(?P<fields>{_FIELD}(?:,{_FIELD})*+)(?: ++(?P<time>-?[0-9]++))?"
)
_TAGS = re.compile(rf"({_NAME})=({_NAME})")
_FIELDS = re.compile(_FIELD)
_ESCAPE = re.compile(r'\\([,= "\\])')


def _lines(payload: bytes) -> Iterator[str]:
    stripped = (line.strip() for line in payload.decode("utf-8-sig", "replace").split("\n"))
    return (line for line in stripped if line and not line.startswith("#"))


def recognise(payload: bytes) -> bool:
    return _LINE.fullmatch(next(_lines(payload), "")) is not None


def rows(payload: bytes, flags: Flags) -> Iterator[Row]:
    bad = None
    for line in _lines(payload):
        if found := _LINE.fullmatch(line):
            tags = {_plain(key): _plain(value) for key, value in _TAGS.findall(found["tags"])}
            fields = {_plain(key): _value(value) for key, value in _FIELDS.findall(found["fields"])}
            yield metric(_plain(found["name"]), tags, fields, found["time"], flags)
        else:
            bad = bad or line
    if bad:
        raise PayloadError(f"the line {quoted(bad)} is not line protocol")


def _plain(text: str) -> str:
    return _ESCAPE.sub(r"\1", text) if "\\" in text else text


def _value(text: str) -> object:
    if text.startswith('"'):
        return text[1:-1]
    if text.lower() in ("t", "true", "f", "false"):
        return text[0] in "tT"
    try:
        return float(text[:-1] if text[-1] in "iu" else text)
    except ValueError:
        return None
