"""How `init` finds a cartridge filter: a train's own, or one that trains share."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from twin.kinds.common.drafting import Beside, Companion, Guess
from twin.kinds.common.tags import Matches, Tag


class FilterDrafter(Companion):
    link = "train"
    remark = "the train that takes all of its water"
    suffix = "filter"
    word = "cartridge"
    shared: ClassVar[Mapping[str, str]] = {"temperature": "feed_temperature"}

    def find(self, place: Beside) -> Matches:
        return self._with_a_drop(place.tags)

    def alone(self, tags: Sequence[Tag]) -> Guess | None:
        matches = self._with_a_drop(tags)
        wanted = ["flow"] * ("flow" not in matches)
        return Guess(self.suffix, self.kind, matches, wanted=wanted) if matches else None

    def _with_a_drop(self, tags: Sequence[Tag]) -> Matches:
        found = self.match(tags, False)
        gauges = {"inlet_pressure", "outlet_pressure"}
        return found if "differential_pressure" in found or gauges <= found.keys() else {}


DRAFTER = FilterDrafter
