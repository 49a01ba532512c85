"""Finding which key of a JSON object holds its time."""

import re

from ingest.payloads.keys import Role
from ingest.payloads.message import number
from ingest.payloads.parsing import Object

Keys = list[tuple[Role, str]]
"""An object's keys that have a role, in the order of the roles."""

_DAY = r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\w{1,3}[-/.]\d{2,4})"
_DATE = re.compile(_DAY)
_CLOCK = re.compile(r"\d\d?:\d\d")
_MOMENT = re.compile(
    rf"(?:\w+#)?{_DAY}[T _-]+\d\d?:\d\d|20\d{{6}}[T_ ]\d{{6}}|/Date\("
    r"|.*\d:\d\d:\d\d.* 20\d\d|.* 20\d\d \d\d:"
)
_SECONDS = 1.4e9, 2.2e9  # from 2014 to 2039


def is_moment(text: object) -> bool:
    """Whether it spells a date with a time of day, in a way that can be read or not."""
    return isinstance(text, str) and 14 < len(text) < 50 and _MOMENT.match(text) is not None


def looks_like_a_time(value: object) -> bool:
    count = number(value)
    if count != count:
        return is_moment(value)
    scaled = (count / unit for unit in (1, 1e3, 1e4, 1e6, 1e9))  # 1e4 is for 20250131140000
    return any(_SECONDS[0] < seconds < _SECONDS[1] for seconds in scaled)


def take_time(node: Object, keys: Keys, inherited: object, *, is_record: bool = False) -> object:
    """Remove and return an object's time. ``is_record`` says that it describes just one value."""
    for role, key in keys:
        if role > Role.RELAY_TIME:
            break
        value = node.get(key)
        if value is None:
            continue
        if role <= Role.TIME:
            if isinstance(value, str) and _CLOCK.match(value):
                dates = (node.get(key) for role, key in keys if role is Role.DATE)
                value = f"{next(dates, '')} {value}"
        elif role is Role.SHORT_TIME:
            if not (is_record or number(value) > 1e8 or (isinstance(value, str) and ":" in value)):
                continue
        elif role is Role.DATE and isinstance(value, str) and _DATE.fullmatch(value):
            clocks = (v for v in node.values() if isinstance(v, str) and _CLOCK.match(v))
            # A day alone cannot be read, since all its readings would overwrite each other.
            value = f"{value} {next(clocks, 'at no time of day')}"
        elif not looks_like_a_time(value) or (role is Role.RELAY_TIME and inherited is not None):
            continue
        del node[key]
        return value
    return inherited
