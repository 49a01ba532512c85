"""JSON of no particular maker: flat, nested, or lists of records."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ingest.payloads.flags import Flags, reported
from ingest.payloads.keys import ROLES, Role
from ingest.payloads.message import (
    ANY_KEY,
    LONGEST_TAG,
    MOST_DEPTH,
    MOST_VALUES,
    Fault,
    Message,
    PayloadError,
    Row,
    number,
    quoted,
    too_many_values,
)
from ingest.payloads.parsing import Object, too_deep
from ingest.payloads.records import NAMES, device_name, is_record, keys_of, suffixed, value_key_of
from ingest.payloads.stamps import Keys, is_moment, looks_like_a_time, take_time
from twin.frame import DAY

Wanted = Callable[[str, str, tuple[str, ...]], bool]
"""Whether the plant file has a tag for a topic, a name and a device."""

_NUMBERS = {float, int}
_DESCRIPTIONS = {*NAMES, Role.UNIT, Role.QUALITY}
_HOLDERS = {Role.SERIES, Role.SHORT_VALUE}
_BY_TAG = {Role.TIMES, Role.UNIT, Role.QUALITY, Role.STATUS_CODE, Role.STATUS, Role.ERROR}
_MOST_DEVICE_NAMES = 4
_NO_VALUE = Fault(
    "its record has no `value`: set `tag` and `value` to their paths under [[mqtt.payloads]]", True
)
_RECENT = 5 * 365 * DAY


class About(NamedTuple):
    """What the enclosing objects say of the values within them."""

    time: object = None
    fault: Fault | None = None
    unit: str | None = None
    device: tuple[str, ...] = ()
    name: str | None = None
    """Of a record whose value, or series of values, is nested."""
    flagged: bool = False
    timed: bool = False
    """Whether the flag, and the time, came from a mapping's path, so that no other counts."""


class Walk:
    """Gathers each number of a message under its dotted path. It empties the document."""

    def __init__(self, message: Message, flags: Flags, wanted: Wanted) -> None:
        self.rows: list[Row] = []
        self.flags, self.topic = flags, message.topic
        self._received, self._wanted = message.received, wanted
        self._moments: dict[str, str] = {}
        """Texts that spell a time, under keys that are not known for one."""

    def finished(self) -> list[Row]:
        """Values are taken as new only if nothing in the message could be their time."""
        if all(row.time is not None for row in self.rows):
            return self.rows
        time, fault = None, None
        if len(moments := set(self._moments.values())) == 1:
            [time] = moments
        elif key := next(iter(self._moments), None) or next(self._counts_since_1970(), None):
            fault = Fault(
                f"{quoted(key)} may be its time: under [[mqtt.payloads]], set `time` to the "
                'path of the time, or clock = "arrival"',
                fixable=True,
            )
        else:
            return self.rows
        # A fault in place of the time is ignored where the plant file goes by arrival.
        return [row._replace(time=time or fault) if row.time is None else row for row in self.rows]

    def _counts_since_1970(self) -> Iterator[str]:
        earliest, latest = self._received - _RECENT, self._received + DAY
        for row in self.rows:
            for key, value in row.values.items():
                if value > 1e9 and (earliest < value < latest or earliest < value * 1000 < latest):
                    name = row.prefix + key
                    is_tag = self._wanted(self.topic, name, row.device)
                    if not is_tag and ROLES[key] in (Role.NONE, Role.SHORT_TIME):
                        yield name

    def took_plain(self, node: object) -> bool:
        """A short cut for the commonest message: a time, perhaps a device, and only numbers,
        beside them or under one key. It gives the readings that ``through`` would."""
        if type(node) is not dict:
            return False
        time, prefix, values = None, "", node
        device: tuple[str, ...] = ()
        keys = list(filter(ROLES.__getitem__, node))
        for key in keys:
            role, said = ROLES[key], node[key]
            if role is Role.TIME and time is None and (type(said) is int or is_moment(said)):
                time = said
            elif role is Role.DEVICE and type(said) is str and said and not device:
                device = (said[:100],)
                if self._wanted(self.topic, key, device):
                    return False
            elif role in _HOLDERS and type(said) is dict and not prefix and len(keys) == len(node):
                prefix, values = f"{key}.", said
            else:
                return False
        if prefix:
            if any(map(ROLES.__getitem__, values)):
                return False
        else:
            values = node.copy()
            for key in keys:
                del values[key]
        if time is None or not values or not _NUMBERS.issuperset(map(type, values.values())):
            return False
        self.rows.append(Row(time, prefix, values, None, None, device))
        return True

    def through(
        self,
        node: object,
        prefix: str = "",
        about: About = About(),  # noqa: B008 - it cannot change
        depth: int = 0,
    ) -> None:
        if depth > MOST_DEPTH:
            raise too_deep()
        if len(prefix) > LONGEST_TAG:
            raise PayloadError(f"a tag's name is over {LONGEST_TAG} characters long")
        if len(self.rows) > MOST_VALUES:
            raise too_many_values()
        if isinstance(node, dict):
            self._object(node, prefix, about, depth)
        elif not isinstance(node, list):
            self._value(about.name or prefix[:-1] or self.topic, node, about)
        elif len(node) == 2 and looks_like_a_time(node[0]) and not looks_like_a_time(node[1]):
            self.through(node[1], prefix, about._replace(time=node[0]), depth + 1)
        else:
            for index, item in enumerate(node):
                # What names or times itself is a record; anything else is known by its place.
                if isinstance(item, dict) and (len(node) == 1 or not depth or is_record(item)):
                    self.through(item, prefix, about, depth + 1)
                else:
                    self.through(item, f"{prefix}{index}.", about, depth + 1)

    def _value(self, name: str, value: object, about: About) -> None:
        units = {name: about.unit} if about.unit else None
        self.rows.append(
            Row(about.time, "", {name: number(value)}, about.fault, units, about.device)
        )

    def _object(self, node: Object, prefix: str, about: About, depth: int) -> None:
        first, tables, suffixes, series = len(self.rows), [], [], None
        if keys := keys_of(node):
            tables = [(r, k, node[k]) for r, k in keys if r in _BY_TAG and type(node[k]) is dict]
            suffixes = suffixed(node, keys)
            about, series = self._described(node, keys, prefix, about, depth)
        branches = self._take_branches(node, prefix)
        if node:
            units = {ANY_KEY: about.unit} if about.unit else None
            self.rows.append(Row(about.time, prefix, node, about.fault, units, about.device))
        if about.name:
            about = about._replace(name=None)
        for key, branch in branches:
            if not (tables and ROLES[key] in _BY_TAG and isinstance(branch, dict)):
                named = (
                    about._replace(name=series) if series and ROLES[key] is Role.SERIES else about
                )
                self.through(branch, f"{prefix}{key}.", named, depth + 1)
        for role, key, table in tables + suffixes:
            self._apply(role, key, table, first)
        for role, key, table in tables:
            if role is Role.ERROR:
                beside = next((f"{k}." for k, _ in branches if ROLES[k] is Role.SERIES), "")
                self._errors(table, prefix + beside, about)
            self.through(table, f"{prefix}{key}.", about, depth + 1)

    def around(self, node: object, about: About, *, alone: bool = False) -> About:
        """Add what an object says of the values that a mapping has taken out of it."""
        return self._about(node, keys_of(node), about, alone) if isinstance(node, dict) else about

    def _about(self, node: Object, keys: Keys, about: About, alone: bool) -> About:
        """``alone`` says that the object describes just one value."""
        time, fault, unit, device, name, flagged, timed = about
        if not timed:
            time = take_time(node, keys, time, is_record=alone and len(keys) == len(node))
        for role, key in keys:
            if role < Role.NAME:
                continue
            said = node[key]
            if role >= Role.QUALITY:
                if not (flagged or fault):
                    fault = self.flags.fault(key, said, role, alone=alone)
            elif role is Role.UNIT:
                unit = said if isinstance(said, str) else unit
            elif not isinstance(said, dict):
                device += device_name(role, key, said, by_name=not alone)
            elif role >= Role.DEVICE:
                inner = keys_of(said)
                for its_role, its_key in inner:
                    device += device_name(
                        its_role, its_key, said[its_key], by_name=role is Role.DEVICE
                    )
                if time is None and role is Role.HEADER:
                    time = take_time(said, inner, None)
        return About(time, fault, unit, device[:_MOST_DEVICE_NAMES], name, flagged, timed)

    def _described(
        self, node: Object, keys: Keys, prefix: str, about: About, depth: int
    ) -> tuple[About, str | None]:
        """Take out an object's time and its own value. Also give the name of its series."""
        options = [
            f"{prefix}{node[key]}"
            for role, key in keys
            if role in NAMES and isinstance(node[key], str | int)
        ]
        is_a_tag = any(self._wanted(self.topic, name, about.device) for name in options)
        value_key = value_key_of(node, keys, is_a_tag)
        is_series = any(role is Role.SERIES for role, _ in keys)
        about = self._about(
            node, keys, about, value_key is not None or (is_a_tag and not is_series)
        )
        series = None
        if options or is_series:
            known = (*options, about.name or prefix[:-1] or self.topic)
            wanted = (name for name in known if self._wanted(self.topic, name, about.device))
            series = next(wanted, options[0] if options else None)
            about = about._replace(name=series or about.name)
        if value_key is not None:
            value = node.pop(value_key)
            for role, key in keys:
                if role in _DESCRIPTIONS and not isinstance(node.get(key), dict):
                    node.pop(key, None)
            self.through(value, prefix, about, depth + 1)
        elif is_a_tag and series and not is_series and (about.fault or _has_a_number(node)):
            self._value(series, None, about._replace(fault=about.fault or _NO_VALUE))
        return about, series

    def _take_branches(self, node: Object, prefix: str) -> list[tuple[str, object]]:
        """Take out the objects and lists, and make numbers of the rest."""
        if _NUMBERS.issuperset(map(type, node.values())):
            return []
        branches = []
        for key in [key for key, value in node.items() if type(value) not in _NUMBERS]:
            if isinstance(value := node[key], dict | list):
                branches.append((key, node.pop(key)))
            else:
                if is_moment(value) and ROLES[key] is not Role.OTHER_TIME:
                    self._moments[prefix + key] = value
                node[key] = number(value)
        return branches

    def _apply(self, role: Role, key: str, table: Object, first: int) -> None:
        """Give each value its entry in a table such as ``"units": {"PT-102": "psi"}``."""
        rows, used = [], set()
        for row in self.rows[first:]:
            for name in [name for name in row.values if name in table]:
                said, own = table[name], row._replace(values={name: row.values.pop(name)})
                used.add(name)
                if role is Role.TIMES:
                    rows.append(own._replace(time=said))
                elif role is Role.UNIT:
                    rows.append(own._replace(units={name: str(said)} if said else None))
                else:
                    rows.append(own._replace(fault=own.fault or self.flags.fault(key, said, role)))
        self.rows += rows
        for name in used:
            del table[name]

    def _errors(self, table: Object, prefix: str, about: About) -> None:
        """Tags that have an error in place of a value."""
        for name, error in table.items():
            if error and self._wanted(self.topic, prefix + name, about.device):
                self._value(prefix + name, math.nan, about._replace(fault=reported(error)))


def _has_a_number(node: Object) -> bool:
    return any(type(value) in _NUMBERS and not ROLES[key] for key, value in node.items())
