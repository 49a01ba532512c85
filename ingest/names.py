"""Finding the plant file's tag for a name in a message."""

import re
from collections.abc import Iterator
from functools import lru_cache

from ingest.payloads.message import LONGEST_TAG, MOST_TAGS
from ingest.tags import TagMap
from twin.frame import DAY, HOUR

Claims = dict[str, dict[str, int]]
"""For each tag and scope, the names or devices that have sent it, and the hour of the last time."""

_FORGOTTEN_AFTER = 3 * DAY
_MOST_RIVALS = 4
_WHOLE = ""
_INDEX = re.compile(r"(?:\.\d+)+$")
_NO_READINGS = re.compile(
    r"(?:^|\.)(?:err(?:ors?)?(?:_?codes?)?|alarms?|limits?|thresholds?|set_?points?|sp|targets?"
    r"|min|max|config|settings|desired|metas|units|timestamps)\.$",
    re.IGNORECASE,
)
"""What stands under such a key is about an instrument, and is not its reading."""


def _dotted(name: str) -> str:
    return name.replace("/", ".").replace(";s=", ";s.")


class Names:
    """The tag may be the whole of ``TOPIC/NAME`` or any end of it that starts after a dot or
    slash, and the longest wins. A device's name may stand before such an end. A tag that fits
    two names, or two devices on one topic, belongs to neither.

    Each format spells a name in its own way, so only names of one format are rivals.
    """

    def __init__(self, tags: TagMap, claims: Claims) -> None:
        self._tags = tags
        self._most_parts = 1 + max((_dotted(tag).count(".") for tag in tags.routes), default=0)
        self.claims = {k: v for k, v in claims.items() if k.partition("\0")[0] in tags.routes}
        self._longest = lru_cache(maxsize=MOST_TAGS)(self._find)
        self.revision = 0
        """Rises when an earlier answer may no longer hold."""
        self.changes = 0
        """Rises with each change of the claims."""

    def _ends(self, topic: str, name: str) -> Iterator[tuple[str, bool]]:
        """Each end, the longest first, and whether it covers the whole name."""
        whole, start = f"{topic}/{name}", 0
        for part in _dotted(whole).rsplit(".", self._most_parts):
            if not _NO_READINGS.search(whole[len(topic) + 1 : start]):
                yield whole[start:], start <= len(topic) + 1
            start += len(part) + 1

    def _find(
        self, topic: str, name: str, device: tuple[str, ...]
    ) -> tuple[str | None, bool, bool]:
        """The tag, whether it covers the whole name, and whether it names the device."""
        for spelling in dict.fromkeys([name, _INDEX.sub("", name)]):
            ends = list(self._ends(topic, spelling))
            for before in [*(f"{each}{mark}" for each in device for mark in "./"), ""]:
                for end, is_whole in ends:
                    if tag := self._tags.match(before + end):
                        return tag, is_whole and spelling == name, bool(before)
        return None, False, False

    def wanted(self, topic: str, name: str, device: tuple[str, ...]) -> bool:
        return len(name) <= LONGEST_TAG and self._longest(topic, name, device)[0] is not None

    def holder(self, topic: str, name: str) -> str | None:
        """The tag that names the object which holds this value, if any does."""
        outer = name.rpartition(".")[0] or topic
        return self._longest(topic, outer, ())[0] if len(name) <= LONGEST_TAG else None

    def tag(
        self, format: str, topic: str, name: str, device: tuple[str, ...], now: int
    ) -> tuple[str | None, str | None]:
        """The tag, if there is one; and why it is ambiguous, if it is."""
        if len(name) > LONGEST_TAG:
            return None, None
        tag, is_whole, names_device = self._longest(topic, name, device)
        if tag is None:
            return None, None
        names = self._claim(f"{tag}\0{format}", _WHOLE if is_whole else name.casefold(), now)
        if not is_whole and len(names) > 1:
            if _WHOLE in names:
                return None, None
            return tag, (
                f"it could be {names[0]!r} or {names[1]!r}: write more of its name as the tag"
            )
        if device and not names_device:
            devices = self._claim(f"{tag}\0{format}\0{topic}", "\0".join(device), now)
            for other in devices:
                theirs = other.split("\0")
                differing = {*device} - {*theirs}, {*theirs} - {*device}
                if all(differing):
                    one, two = sorted(map(min, differing))
                    return tag, (
                        f"both {one!r} and {two!r} send it on this topic: write the device "
                        f"before the tag in the plant file, as in {f'{one}.{tag}'!r}"
                    )
        return tag, None

    def _claim(self, scope: str, claim: str, now: int) -> list[str]:
        """Note who has sent a tag, and return all who have lately."""
        if scope not in self.claims and len(self.claims) >= 5 * MOST_TAGS:
            return [claim]
        claims = self.claims.setdefault(scope, {})
        hour = now - now % HOUR
        if claims.get(claim, -1) < hour:
            for old in [old for old, heard in claims.items() if heard < hour - _FORGOTTEN_AFTER]:
                del claims[old]
            if claim in claims or claim == _WHOLE or len(claims) < _MOST_RIVALS:
                self.revision += claim not in claims and bool(claims)
                claims[claim] = hour
                self.changes += 1
        return list(dict.fromkeys([*claims, claim]))
