"""How `init` finds a turbocharger beside a train: by its name, or by the boost that it gives."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from twin.kinds.common.drafting import Beside, Companion, Reader
from twin.kinds.common.tags import Match, Matches, Tag, unused, used
from twin.kinds.ro_train.guessing import LOW, SEAWATER_PRESSURE, UNBOOSTED


class TurbochargerDrafter(Companion):
    link = "train"
    remark = "the train that it feeds"
    suffix = "turbo"
    shared: ClassVar[Mapping[str, str]] = {
        "feed_flow": "feed_flow",
        "brine_flow": "brine_flow",
        "pump_outlet_pressure": "feed_pressure",
        "turbine_inlet_pressure": "brine_pressure",
    }

    def match(self, tags: Sequence[Tag], by_value: bool) -> Matches:
        return self.reader.by_name(self.kind, tags)

    def find(self, place: Beside) -> Matches:
        tags = place.tags
        named = self.from_host(place.host) | self.match(tags, False)
        boosted = _boosted(self.reader, named, unused(place.rest, named))
        called = any(tag.words & {"turbo", "turbine"} and tag.measure == "pressure" for tag in tags)
        return boosted | named if called or boosted else {}


def _boosted(reader: Reader, named: Mapping[str, Match], rest: Sequence[Tag]) -> Matches:
    """A turbocharger's other signals, if seawater leaves the pump well short of the membranes."""
    gauges, exclusive = reader.gauges([*used(named), *rest]), reader.exclusive
    pressure = {name: gauges.get(match.tag, 0) for name, match in named.items()}
    top = pressure.get("pump_outlet_pressure", 0)
    free = [t for t in gauges if t in rest and t.words & exclusive <= {"turbo", "erd", "brine"}]
    pumps = [named["pump_inlet_pressure"].tag] if "pump_inlet_pressure" in pressure else free
    pumps = [tag for tag in pumps if LOW * top < gauges.get(tag, 0) < UNBOOSTED * top]
    if top < SEAWATER_PRESSURE or len(pumps) != 1:
        return {}
    found = {"pump_inlet_pressure": pumps[0]}
    low = [tag for tag in free if gauges[tag] < LOW * top]
    if len(low) > 1 and "feed_pump_suction_pressure" not in named and not low[0].words & exclusive:
        found["feed_pump_suction_pressure"] = low.pop(0)
    if low:
        found["turbine_outlet_pressure"] = low[0]
    if len(powers := [tag for tag in rest if tag.measure == "power"]) == 1:
        found["feed_pump_power"] = powers[0]
    return {name: Match(tag) for name, tag in found.items()}


DRAFTER = TurbochargerDrafter
