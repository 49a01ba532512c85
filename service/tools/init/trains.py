"""What only a reverse-osmosis train lets one guess: its stages, its size, and nameless tags."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations

from ingest import units
from service.tools.init.matching import Match, in_si, pressure_unit, unit_of, used
from service.tools.init.tags import Tag
from service.tools.init.words import EXCLUSIVE
from twin.spec import quantities as q
from twin.spec.kind import Kind

FLOWS = ("permeate_flow", "brine_flow", "feed_flow")
RECOVERY = "reported_recovery"

_ELEMENT_AREA = 37  # m2: the usual eight-inch element
_ELEMENTS = 7
_FLUX = {"seawater": 14, "brackish": 22}  # L/(m2 h), as trains are usually designed
_CONDUCTIVITY = {"seawater": 53_000, "brackish": 2000}  # µS/cm
_SEAWATER_CONDUCTIVITY = q.CONDUCTIVITY.to_si(25_000)
_SEAWATER_SOLIDS = 15  # kg/m3
_SEAWATER_PRESSURE = q.PRESSURE.to_si(35)
_SECOND_FLOWS = (("brine", "flow"), ("feed", "flow"), ("recovery", "opening"))
_MOST_NAMELESS = 30
# Shares of the pressure at the membranes.
_LOW, _HIGH = 0.3, 0.7
_UNBOOSTED = 0.85


def stages(tags: Sequence[Tag]) -> list[int]:
    """The stages, if each has the instruments to be judged as an asset of its own."""

    def has(stage: int, word: str, measure: str) -> bool:
        return any(t.stage == stage and word in t.words and t.measure == measure for t in tags)

    found = sorted({tag.stage for tag in tags if tag.stage is not None})
    complete = all(
        has(stage, "feed", "pressure")
        and has(stage, "permeate", "flow")
        and any(has(stage, *second) for second in _SECOND_FLOWS)
        for stage in found
    )
    return found if complete and len(found) > 1 else []


def as_one_train(tags: Sequence[Tag]) -> list[Tag]:
    """Each stage's tags by what they are to the whole train, if they are anything."""
    last = max((tag.stage or 1 for tag in tags), default=1)
    gauges = _gauges(tags)
    # As in SW.AIT-230, where it names the train and not a stream.
    everywhere = {"seawater"} if all("seawater" in tag.words for tag in tags) else set()
    top = max((p for t, p in gauges.items() if t.words & {"feed", "brine", "membrane"}), default=0)

    def meaning(tag: Tag) -> frozenset[str] | None:
        if gauges.get(tag, top) < _LOW * top and "permeate" not in tag.words:
            return None  # Whatever it is called, it is ahead of the pump or past the brine valve.
        stream = next((w for w in ("feed", "brine", "permeate") if w in tag.words), None)
        if last == 1 or tag.stage is None or (tag.stage, stream) in ((1, "feed"), (last, "brine")):
            return tag.words - everywhere
        if tag.measure == "pressure" and (tag.stage, stream) in ((1, "brine"), (2, "feed")):
            return frozenset(["interstage"])
        if (tag.measure, stream) == ("flow", "permeate") and (tag.stage == 1 or last == 2):
            return frozenset(["lead" if tag.stage == 1 else "last", "permeate"])
        return None

    return [replace(tag, words=meant) for tag in tags if (meant := meaning(tag)) is not None]


def _gauges(tags: Sequence[Tag]) -> dict[Tag, float]:
    """Each with its pressure, the highest first."""
    unit = pressure_unit(tags)
    found = {
        tag: in_si(tag, tag.unit or unit, q.PRESSURE)
        for tag in tags
        if tag.measure == "pressure" and not tag.words & {"setpoint", "other"}
    }
    return dict(sorted(found.items(), key=lambda pair: -pair[1]))


def by_values(named: Mapping[str, Match], tags: Sequence[Tag]) -> dict[str, Match]:
    """Signals for tags such as ``FT-101``, whose names say only what they measure."""

    def nameless(measure: str) -> list[Tag]:
        if any(tag.measure == measure for tag in used(named)):
            return []
        found = [t for t in tags if t.measure == measure and not t.words & EXCLUSIVE]
        return sorted((t for t in found if t.typical > 0), key=lambda tag: -tag.typical)

    guesses: dict[str, Tag] = {}
    if pressures := nameless("pressure"):
        guesses["feed_pressure"] = pressures[0]
        if high := [tag for tag in pressures[1:] if tag.typical > _HIGH * pressures[0].typical]:
            guesses["brine_pressure"] = [
                t for t in high if t.typical > _UNBOOSTED * high[0].typical
            ][-1]
    if len(temperatures := nameless("temperature")) == 1:
        guesses["feed_temperature"] = temperatures[0]
    feed = named["feed_pressure"].tag if "feed_pressure" in named else guesses.get("feed_pressure")
    seawater = bool(feed and in_si(feed, pressure_unit([feed]), q.PRESSURE) > _SEAWATER_PRESSURE)
    flows = [tag for tag in nameless("flow") if units.fits(tag.unit or "m3/h", q.FLOW)]
    guesses |= _flows(flows[:_MOST_NAMELESS], seawater)
    if feed:
        guesses |= _conductivities(nameless("conductivity"), seawater)
    return {name: Match(tag) for name, tag in guesses.items()}


def _flows(flows: Sequence[Tag], seawater: bool) -> dict[str, Tag]:
    """Three that balance. A seawater train recovers less than half, and any other more."""
    for feed, larger, smaller in permutations(flows, 3):
        if larger.typical >= smaller.typical > 0.05 * feed.typical and (
            abs(larger.typical + smaller.typical - feed.typical) < 0.04 * feed.typical
        ):
            permeate, brine = (smaller, larger) if seawater else (larger, smaller)
            return {"feed_flow": feed, "permeate_flow": permeate, "brine_flow": brine}
    return {}


def _conductivities(meters: Sequence[Tag], seawater: bool) -> dict[str, Tag]:
    """From the top down, since an analyser with a small value may be of pH or turbidity."""

    def level(tag: Tag) -> float:
        usual = "mS/cm" if seawater and 25 < tag.typical < 130 else "uS/cm"
        return in_si(tag, tag.unit or usual, q.CONDUCTIVITY)

    falling, found = sorted(meters, key=level, reverse=True), {}
    if falling[1:] and 1.1 * level(falling[1]) < level(falling[0]) < 8 * level(falling[1]):
        found["brine_conductivity"] = falling.pop(0)
    if not falling:
        return {}
    feed, salt = falling[0], level(falling[0])
    if fresh := [tag for tag in falling if salt / 1000 < level(tag) < salt / 8]:
        found["permeate_conductivity"] = fresh[0]
    sure = salt > _SEAWATER_CONDUCTIVITY if seawater else bool(fresh)
    return found | {"feed_conductivity": feed} if sure else {}


def without_pump_flow(kind: Kind, matches: dict[str, Match]) -> dict[str, Match]:
    """Beside a pressure exchanger, the pump carries only as much of the feed as is permeate."""
    feed, permeate = (_value(kind, matches, name) for name in ("feed_flow", "permeate_flow"))
    alike = 0.9 * permeate < feed < 1.07 * permeate
    return {name: match for name, match in matches.items() if name != "feed_flow" or not alike}


def without_spares(kind: Kind, matches: dict[str, Match]) -> dict[str, Match]:
    """Less the stand-ins that the model would not read, and a drop that the gauges belie."""
    streams = ("feed", "permeate", "brine")
    spare = {f"{stream}_tds" for stream in streams if f"{stream}_conductivity" in matches}
    if len(matches.keys() & FLOWS) > 1:
        spare.add(RECOVERY)
    gauges = "feed_pressure", "brine_pressure", "differential_pressure"
    feed, brine, drop = (_value(kind, matches, name) for name in gauges)
    if feed and brine and abs(feed - brine - drop) > 0.25 * abs(drop) + 0.01 * feed:
        spare.add("differential_pressure")
    return {name: match for name, match in matches.items() if name not in spare}


def boosted(named: Mapping[str, Match], rest: Sequence[Tag]) -> dict[str, Match]:
    """A turbocharger's other signals, if seawater leaves the pump well short of the membranes."""
    gauges = _gauges([*used(named), *rest])
    pressure = {name: gauges.get(match.tag, 0) for name, match in named.items()}
    top = pressure.get("pump_outlet_pressure", 0)
    free = [tag for tag in gauges if tag in rest and tag.words & EXCLUSIVE <= {"turbo", "brine"}]
    pumps = [named["pump_inlet_pressure"].tag] if "pump_inlet_pressure" in pressure else free
    pumps = [tag for tag in pumps if _LOW * top < gauges.get(tag, 0) < _UNBOOSTED * top]
    if top < _SEAWATER_PRESSURE or len(pumps) != 1:
        return {}
    found = {"pump_inlet_pressure": pumps[0]}
    low = [tag for tag in free if gauges[tag] < _LOW * top]
    if len(low) > 1 and "feed_pump_suction_pressure" not in named and not low[0].words & EXCLUSIVE:
        found["feed_pump_suction_pressure"] = low.pop(0)
    if low:
        found["turbine_outlet_pressure"] = low[0]
    if len(powers := [tag for tag in rest if tag.measure == "power"]) == 1:
        found["feed_pump_power"] = powers[0]
    return {name: Match(tag) for name, tag in found.items()}


def _value(kind: Kind, matches: Mapping[str, Match], name: str) -> float:
    if name not in matches:
        return 0.0
    tag, signal = matches[name].tag, kind.signal[name]
    return in_si(tag, unit_of(tag, signal, used(matches)), signal.quantity)


def assumptions(matches: Mapping[str, Match], water: str) -> dict[str, int]:
    told = matches.keys() & {"feed_tds", "brine_conductivity", "brine_tds"}
    salinity = {} if told else {"feed_conductivity": _CONDUCTIVITY[water]}
    return {"feed_temperature": 25, **salinity}


def parameters(kind: Kind, matches: Mapping[str, Match], count: int) -> dict[str, tuple[str, str]]:
    """Each key that a train of ``count`` stages must have, with its guess and the ground for it."""
    value = partial(_value, kind, matches)
    saltiness = (
        value("feed_conductivity") / _SEAWATER_CONDUCTIVITY
        or value("feed_tds") / _SEAWATER_SOLIDS
        or value("feed_pressure") / _SEAWATER_PRESSURE
    )
    water = "seawater" if saltiness > 1 else "brackish"
    feed, brine, recovery = value("feed_flow"), value("brine_flow"), value(RECOVERY)
    drawn = (feed or brine / (1 - recovery)) * recovery if 0 < recovery < 1 else feed - brine
    permeate = value("permeate_flow") or drawn
    vessels = permeate / q.FLUX.to_si(_FLUX[water]) / (_ELEMENTS * _ELEMENT_AREA)
    # Each stage has half the vessels of the one before.
    shares = [2.0**-stage for stage in range(min(count, 6))]
    sizes = [round(min(max(vessels * share / sum(shares), 1), 10_000)) for share in shares]
    listed = ", ".join(f"{{ vessels = {size}, elements = {_ELEMENTS} }}" for size in sizes)
    return {
        "water": (f'"{water}"', '"seawater", "brackish" or "nacl"'),
        "element_area": (f'"{_ELEMENT_AREA} m2"', "see the element's datasheet"),
        "stages": (f"[{listed}]", "from the permeate flow; " * (permeate > 0) + "count them"),
    }
