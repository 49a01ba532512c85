"""How `init` finds a train's high-pressure pump."""

import re
from collections.abc import Mapping, Sequence
from typing import ClassVar

from twin.kinds.common.drafting import Beside, Companion
from twin.kinds.common.tags import Match, Matches, Tag
from twin.kinds.ro_train.guessing import LOW

_SPEED = re.compile(r"speed|freq|fréq|frec|vitesse|velocidad|vfd|vsd", re.IGNORECASE)
_OTHER_PUMPS = frozenset(["booster", "seawater", "lp", "erd", "turbo"])


class PumpDrafter(Companion):
    link = "train"
    remark = "the train whose high-pressure pump it is"
    suffix = "pump"
    shared: ClassVar[Mapping[str, str]] = {"discharge_pressure": "feed_pressure"}

    def match(self, tags: Sequence[Tag], by_value: bool) -> Matches:
        own = [t for t in tags if t.words & {"pump", "drive"} and not t.words & _OTHER_PUMPS]
        speeds = {
            name: Match(tag, 1)
            for tag in own
            if (name := _speed(tag)) and not tag.words & {"setpoint", "other", "permeate"}
        }
        rest = [tag for tag in own if not _speed(tag) and tag.measure != "opening"]
        return self.reader.by_name(self.kind, rest) | speeds

    def find(self, place: Beside) -> Matches:
        """A pump is judged by its power or its speed. Behind a turbocharger it needs a gauge."""
        found, gauges = self.match(place.tags, False), self.reader.gauges(place.tags)
        top = max(gauges.values(), default=0)
        if "discharge_pressure" in found and gauges[found["discharge_pressure"].tag] < LOW * top:
            return {}  # That is the supply pump.
        boosted = any("pump_inlet_pressure" in other.matches for other in place.others)
        if not found.keys() & {"power", "speed", "frequency", "relative_speed"} or (
            boosted and "discharge_pressure" not in found
        ):
            return {}
        if supply := place.supply_gauge(self.reader):
            found.setdefault("suction_pressure", Match(supply))
        return found


def _speed(tag: Tag) -> str | None:
    """Which signal a tag is, if it gives the speed otherwise than in rpm."""
    named = _SPEED.search(f"{tag.name} {tag.description}")
    if (tag.unit or "").lower() == "hz" or (tag.measure == "frequency" and not tag.unit):
        return "frequency"
    return "relative_speed" if named and tag.measure == "opening" else None


DRAFTER = PumpDrafter
