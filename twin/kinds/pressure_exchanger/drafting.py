"""How `init` finds a pressure exchanger beside a train, and which of its ports each tag is at."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from twin.kinds.common.drafting import Beside, Companion
from twin.kinds.common.tags import Match, Matches, Tag
from twin.kinds.ro_train.guessing import HIGH, LOW, SEAWATER_PRESSURE, UNBOOSTED

# Any two of the side, the direction and the stream tell the port.
_PORTS = {
    "hp_inlet": {"hp", "inlet", "brine"},
    "hp_outlet": {"hp", "outlet", "feed"},
    "lp_inlet": {"lp", "inlet", "feed"},
    "lp_outlet": {"lp", "outlet", "brine"},
}
_TELLING = frozenset().union(*_PORTS.values())


class ExchangerDrafter(Companion):
    link = "train"
    remark = "the train whose brine drives it"
    suffix = "exchanger"
    word = "erd"
    shared: ClassVar[Mapping[str, str]] = {
        "hp_inlet_flow": "brine_flow",
        "hp_inlet_pressure": "brine_pressure",
        "hp_inlet_conductivity": "brine_conductivity",
        "lp_inlet_conductivity": "feed_conductivity",
    }

    def match(self, tags: Sequence[Tag], by_value: bool) -> Matches:
        return self._at_ports([tag for tag in tags if self.word in tag.words], tags)

    def find(self, place: Beside) -> Matches:
        gauges = self.reader.gauges(place.tags)
        top = max(gauges.values(), default=0)
        pumped = [p for tag, p in gauges.items() if {"feed", "pump"} <= tag.words and p > LOW * top]
        # Any device may be called an ERD, but with a turbocharger the pump stops well short.
        if any(p < UNBOOSTED * top for p in pumped) or any("turbo" in t.words for t in place.tags):
            return {}
        found = self._at_ports([t for t in place.tags if self.word in t.words], place.tags)
        boosters = [tag for tag in place.rest if "booster" in tag.words]
        # A booster on the low-pressure side is a supply pump.
        if found or any(gauges.get(t, 0) > max(HIGH * top, SEAWATER_PRESSURE) for t in boosters):
            found = _of_booster(boosters, gauges, top) | found
        if not found:
            return {}
        unnamed = [tag for tag in place.rest if tag.words & self.reader.exclusive <= _TELLING]
        found = self._at_ports([t for t in unnamed if "lp" in t.words], place.tags) | found
        mixed = [t for t in place.rest if t.measure == "conductivity" and "membrane" in t.words]
        if mixed and mixed[0].words & {"feed", "inlet"}:
            found["membrane_feed_conductivity"] = Match(mixed[0], 1)
        if supply := place.supply_gauge(self.reader):
            found.setdefault("lp_inlet_pressure", Match(supply))
        return found

    def _at_ports(self, own: Sequence[Tag], tags: Sequence[Tag]) -> Matches:
        gauges = self.reader.gauges(tags)
        found: Matches = {}
        top = max(gauges.values(), default=0)
        for tag in own:
            if tag.words & {"setpoint", "other", "permeate", "filter"}:
                continue
            said = set(tag.words & _TELLING) | ({"feed"} if "seawater" in tag.words else set())
            if tag in gauges and top > SEAWATER_PRESSURE and not said & {"hp", "lp"}:
                said.add("hp" if gauges[tag] > LOW * top else "lp")
            if said & {"inlet", "outlet"} and said & {"hp", "lp"}:
                said -= {"feed", "brine"}
            ports = [port for port, words in _PORTS.items() if len(said) > 1 and said <= words]
            if tag.measure == "drop" and len(sides := said & {"hp", "lp"}) == 1:
                name = f"{sides.pop()}_differential_pressure"
            elif tag.measure == "power":
                name = "booster_power"
            else:
                name = f"{ports[0]}_{tag.measure}" if ports else ""
            signal = self.kind.signal.get(name)
            if signal and (not tag.unit or self.reader.fits(tag.unit, signal.quantity)):
                found.setdefault(name, Match(tag, 2))
        return found


def _of_booster(tags: Sequence[Tag], gauges: Mapping[Tag, float], top: float) -> Matches:
    """The booster draws from the HP outlet."""
    found = {}
    for tag in tags:
        if tag.words & {"setpoint", "other"}:
            continue
        if tag.measure in ("flow", "power"):
            found["hp_outlet_flow" if tag.measure == "flow" else "booster_power"] = Match(tag, 1)
        elif "inlet" in tag.words and gauges.get(tag, 0) > HIGH * top:
            found["hp_outlet_pressure"] = Match(tag, 1)
    return found


DRAFTER = ExchangerDrafter
