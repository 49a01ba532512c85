"""Telling a JSON object that describes one value, or names a device, from one of many readings."""

import re

from ingest.payloads.keys import ROLES, SUFFIXES, Role
from ingest.payloads.parsing import Object
from ingest.payloads.stamps import Keys, looks_like_a_time

NAMES = {Role.TAG, Role.NAME, Role.ID, Role.OTHER_NAME}
_VALUES = {Role.VALUE, Role.SHORT_VALUE}
# An `id` that is a count or a random text is the message's own.
_DEVICE_ID = re.compile(
    r"(?![0-9a-f-]{6,}$)[a-z]+(?:[-_ .]?(?:[a-z]+|\d{1,3})){0,2}", re.IGNORECASE
)
# Under other keys, such as `meter` or `sn`, a number may be a reading or a count of messages.
_NUMBERED = re.compile(
    r"(id|no|addr|device|dev|node|slave|station|train|skid|line)$", re.IGNORECASE
)
_SUFFIX = re.compile(rf"(.+?)[-_. ]({SUFFIXES}|time(?:_?stamp)?|ts)", re.IGNORECASE)


def keys_of(node: Object) -> Keys:
    return sorted([(ROLES[key], key) for key in filter(ROLES.__getitem__, node)])


def value_key_of(node: Object, keys: Keys, is_a_tag: bool) -> str | None:
    """The key of the one value that an object describes, if it describes one."""
    for role, key in keys:
        if role in _VALUES:
            value, named = node[key], any(role in NAMES for role, _ in keys)
            if isinstance(value, dict):
                is_one = any(ROLES[k] is Role.VALUE or k == "Body" for k in value)
            elif isinstance(value, list):
                is_one = named and not any(isinstance(item, dict) for item in value)
            else:
                says_tag = is_a_tag or any(role is Role.TAG for role, _ in keys)
                is_variant = node.keys() == {"Type", "Body"}  # of OPC UA
                is_one = role is Role.VALUE or says_tag or is_variant or len(keys) == len(node)
            if is_one:
                return key
    return None


def suffixed(node: Object, keys: Keys) -> list[tuple[Role, str, Object]]:
    """Keys such as `PT_quality` beside `PT`, as one table by tag for each suffix, with its role."""
    tables: dict[tuple[Role, str], Object] = {}
    for role, key in keys:
        if role in (Role.SUFFIXED, Role.LIKELY_TIME) and (parts := _SUFFIX.fullmatch(key)):
            name, suffix = parts[1], parts[2].lower()
            said = ROLES[suffix]
            if said is Role.TIME and not looks_like_a_time(node[key]):
                continue
            if name in node and said:
                said = Role.TIMES if said is Role.TIME else said
                tables.setdefault((said, suffix), {})[name] = node[key]
    return [(role, suffix, table) for (role, suffix), table in tables.items()]


def device_name(role: Role, key: str, said: object, by_name: bool) -> tuple[str, ...]:
    """``by_name`` says that a plain `name` or `id` would be the device's, and not a value's."""
    if type(said) is not str and not (
        type(said) is int and role is Role.DEVICE and _NUMBERED.search(key)
    ):
        return ()
    name = str(said)[:100]
    is_one = role is Role.DEVICE or (
        by_name and (role is Role.NAME or (role is Role.ID and _DEVICE_ID.fullmatch(name)))
    )
    return (name,) if is_one and name else ()


def is_record(node: Object) -> bool:
    keys = keys_of(node)
    roles = {role for role, _ in keys}
    if roles & NAMES and roles & {*_VALUES, Role.SERIES, Role.ERROR}:
        return True
    return bool(roles & {Role.SOURCE_TIME, Role.TIME, Role.SHORT_TIME}) or any(
        role <= Role.RELAY_TIME and looks_like_a_time(node[key]) for role, key in keys
    )
