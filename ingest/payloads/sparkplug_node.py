"""What is known of a Sparkplug edge node since its birth."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace

from twin.frame import SECOND

_HOLD_EVERY = SECOND
_CONTINUES_WITHIN = 0.2  # of the last value
_SAME_WITHIN = 0.005
_MUCH_NEARER = 4


@dataclass
class Node:
    """A tag is named ``GROUP/NODE/DEVICE/METRIC``."""

    born: int
    session: float | None = None
    seq: int | None = None
    aliases: dict[str, str] = field(default_factory=dict)
    types: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    at_birth: dict[str, float] = field(default_factory=dict)
    """The first value of each metric that has an alias."""
    held: dict[str, float] = field(default_factory=dict)
    """The current values, which hold until they change, since only changes are sent."""
    held_at: int = 0
    latest: dict[str, tuple[int, float]] = field(default_factory=dict)
    """The time and value of each mapped tag's newest reading, held or not."""
    newest: int = 0
    """The time of the newest message."""
    backlog: dict[str, float] = field(default_factory=dict)
    """As ``held``, within a run of older messages that are not flagged as history."""
    doubted: dict[str, bool] = field(default_factory=dict)
    """The tags whose aliases a missed birth may have given to other metrics."""

    def forget(self, prefix: str) -> None:
        self.held = {tag: value for tag, value in self.held.items() if not tag.startswith(prefix)}
        self.backlog = {}

    def missed_messages(self, wanted: Callable[[str], bool]) -> None:
        """Any value may have changed in what was missed, and so may any alias."""
        self.latest = {tag: (self.held_at, value) for tag, value in self.held.items()} | self.latest
        self.forget("")
        self.doubted = dict.fromkeys(filter(wanted, self.aliases.values()), True)

    def for_replay(self) -> "Node":
        """A copy that holds nothing, for a message that comes out of its order."""
        return replace(self, held={}, backlog={}, latest={**self.latest}, doubted={**self.doubted})

    def note(self, tag: str, value: float, time: int, sent: int) -> bool:
        """Take in a value, or NaN. False if it is older than its message, and is not held."""
        is_current = time >= self.latest.get(tag, (time,))[0]
        if not is_current and sent >= self.newest:
            return False
        held = self.held if is_current else self.backlog
        held.pop(tag, None)
        if math.isfinite(value):
            held[tag] = value
            if is_current:
                self.latest[tag] = time, value
        return True

    def unchanged(self, sent: int, fresh: Collection[str]) -> dict[str, float]:
        """The values that hold at a message's time, but not more often than once a second."""
        if sent < self.newest - _HOLD_EVERY:
            held = {t: v for t, v in self.held.items() if self.latest.get(t, (0,))[0] <= sent}
            held |= self.backlog
        else:
            held, self.backlog, self.newest = self.held, {}, max(sent, self.newest)
        if abs(sent - self.held_at) < _HOLD_EVERY:
            return {}
        self.held_at = sent
        return {tag: value for tag, value in held.items() if tag not in fresh}

    def trusts(self, tag: str, value: float) -> bool:
        """Whether a value that came by its alias alone can be taken as this tag's."""
        if tag not in self.doubted or not math.isfinite(value):
            return True
        last = self.at_birth | {name: known for name, (_, known) in self.latest.items()}
        own = last.pop(tag, math.nan)
        step = abs(value - own)
        rival = min((abs(value - other) for other in last.values()), default=math.inf)
        if not step <= _CONTINUES_WITHIN * abs(own):
            return False
        if _MUCH_NEARER * step < rival:
            del self.doubted[tag]
        return step <= _SAME_WITHIN * abs(own) or step <= rival
