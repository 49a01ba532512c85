"""What the tags of a reverse-osmosis train are, where their names do not say it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import permutations

from twin.kinds.common.drafting import Reader
from twin.kinds.common.tags import Match, Matches, Tag, used
from twin.spec import quantities as q

SEAWATER_CONDUCTIVITY = q.CONDUCTIVITY.to_si(25_000)
SEAWATER_PRESSURE = q.PRESSURE.to_si(35)
"""Above these two, the feed is seawater."""
LOW, HIGH, UNBOOSTED = 0.3, 0.7, 0.85
"""Shares of the pressure at the membranes: below the first, a gauge is on the low-pressure side;
above the second, it may be on the brine; below the third, it may be ahead of a booster."""

_SECOND_FLOWS = (("brine", "flow"), ("feed", "flow"), ("recovery", "opening"))
_MOST_NAMELESS = 30
_LEAST_FEED_PRESSURE = q.PRESSURE.to_si(7)


def _is(tag: Tag, stream: str, measure: str) -> bool:
    at_inlet = "inlet" in tag.words and not tag.words & {"permeate", "brine"}
    return tag.measure == measure and (stream in tag.words or (stream == "feed" and at_inlet))


def renumbered(tags: Sequence[Tag]) -> list[Tag]:
    """Data may begin at a later stage, which is then the first that the twin knows."""
    fed = [tag.stage or 1 for tag in tags if _is(tag, "feed", "pressure")]
    first = min([*fed, *(tag.stage for tag in tags if tag.stage)]) if fed else 1
    return [replace(tag, stage=tag.stage - first + 1) if tag.stage else tag for tag in tags]


def stages(tags: Sequence[Tag]) -> list[int]:
    """The stages, if each has the instruments to be judged as an asset of its own."""

    def has(stage: int, word: str, measure: str) -> bool:
        return any(t.stage == stage and _is(t, word, measure) for t in tags)

    found = sorted({tag.stage for tag in tags if tag.stage is not None})
    complete = all(
        has(stage, "feed", "pressure")
        and has(stage, "permeate", "flow")
        and any(has(stage, *second) for second in _SECOND_FLOWS)
        for stage in found
    )
    return found if complete and len(found) > 1 else []


def as_one_train(reader: Reader, tags: Sequence[Tag]) -> list[Tag]:
    """Each stage's tags by what they are to the whole train, if they are anything."""
    tags = renumbered(tags)
    last = max((tag.stage or 1 for tag in tags), default=1)
    gauges = reader.gauges(tags)
    # As in SW.AIT-230, where it names the train and not a stream.
    everywhere = {"seawater"} if all("seawater" in tag.words for tag in tags) else set()
    streams = {"feed", "brine", "membrane", "pump", "hp"}
    top = max((p for tag, p in gauges.items() if tag.words & streams), default=0)

    def meaning(tag: Tag) -> frozenset[str] | None:
        if gauges.get(tag, top) < LOW * top and "permeate" not in tag.words:
            return None  # Whatever it is called, it is ahead of the pump or past the brine valve.
        stream = next((w for w in ("feed", "brine", "permeate") if w in tag.words), None)
        stream = stream or (
            "feed" if "inlet" in tag.words else "brine" if "outlet" in tag.words else None
        )
        if last == 1 or tag.stage is None or (tag.stage, stream) in ((1, "feed"), (last, "brine")):
            return tag.words - everywhere
        if tag.measure == "pressure" and (tag.stage, stream) in ((1, "brine"), (2, "feed")):
            return frozenset(["interstage"])
        if (tag.measure, stream) == ("flow", "permeate") and (tag.stage == 1 or last == 2):
            return frozenset(["lead" if tag.stage == 1 else "last", "permeate"])
        return None

    return [replace(tag, words=meant) for tag in tags if (meant := meaning(tag)) is not None]


def by_values(reader: Reader, named: Mapping[str, Match], tags: Sequence[Tag]) -> Matches:
    """Signals for tags such as ``FT-101``, whose names say only what they measure."""

    tags = [tag for tag in tags if not tag.words & {"steam", "heating"}]

    def nameless(measure: str) -> list[Tag]:
        if any(tag.measure == measure for tag in used(named)):
            return []
        found = [t for t in tags if t.measure == measure and not t.words & reader.exclusive]
        return sorted((t for t in found if t.typical > 0), key=lambda tag: -tag.typical)

    guesses: dict[str, Tag] = {}
    if pressures := nameless("pressure"):
        guesses["feed_pressure"] = pressures[0]
        if high := [tag for tag in pressures[1:] if tag.typical > HIGH * pressures[0].typical]:
            guesses["brine_pressure"] = [
                t for t in high if t.typical > UNBOOSTED * high[0].typical
            ][-1]
    if "feed_pressure" not in named.keys() | guesses.keys():
        # Beside an exchanger, the pump's pressure is the membranes'.
        pumped = [
            tag
            for tag, pressure in reader.gauges(tags).items()
            if tag.words & reader.exclusive <= {"feed", "pump"} and pressure > _LEAST_FEED_PRESSURE
        ]
        guesses |= {"feed_pressure": pumped[0]} if pumped else {}
    if len(temperatures := nameless("temperature")) == 1:
        guesses["feed_temperature"] = temperatures[0]
    feed = named["feed_pressure"].tag if "feed_pressure" in named else guesses.get("feed_pressure")
    seawater = bool(
        feed and reader.in_si(feed, reader.pressure_unit([feed]), q.PRESSURE) > SEAWATER_PRESSURE
    )
    flows = [tag for tag in nameless("flow") if reader.fits(tag.unit or "m3/h", q.FLOW)]
    guesses |= _flows(flows[:_MOST_NAMELESS], seawater)
    if feed:
        guesses |= _conductivities(reader, nameless("conductivity"), seawater)
    return {name: Match(tag) for name, tag in guesses.items()}


def seawater_probe(reader: Reader, tags: Sequence[Tag]) -> Matches:
    """The feed's conductivity, if a tag that names no stream reads as seawater does."""
    for tag in tags:
        if tag.measure == "conductivity" and tag.words & reader.exclusive <= {"feed", "filter"}:
            unit = tag.unit or ("mS/cm" if tag.typical < 130 else "uS/cm")
            if 1 < reader.in_si(tag, unit, q.CONDUCTIVITY) / SEAWATER_CONDUCTIVITY < 2.8:
                return {"feed_conductivity": Match(tag)}
    return {}


def _flows(flows: Sequence[Tag], seawater: bool) -> dict[str, Tag]:
    """Three that balance. A seawater train recovers less than half, and any other more."""
    for feed, larger, smaller in permutations(flows, 3):
        if larger.typical >= smaller.typical > 0.05 * feed.typical and (
            abs(larger.typical + smaller.typical - feed.typical) < 0.04 * feed.typical
        ):
            permeate, brine = (smaller, larger) if seawater else (larger, smaller)
            return {"feed_flow": feed, "permeate_flow": permeate, "brine_flow": brine}
    return {}


def _conductivities(reader: Reader, meters: Sequence[Tag], seawater: bool) -> dict[str, Tag]:
    """From the top down, since an analyser with a small value may be of pH or turbidity."""

    def level(tag: Tag) -> float:
        usual = "mS/cm" if seawater and 25 < tag.typical < 130 else "uS/cm"
        return reader.in_si(tag, tag.unit or usual, q.CONDUCTIVITY)

    falling, found = sorted(meters, key=level, reverse=True), {}
    if falling[1:] and 1.1 * level(falling[1]) < level(falling[0]) < 8 * level(falling[1]):
        found["brine_conductivity"] = falling.pop(0)
    if not falling:
        return {}
    feed, salt = falling[0], level(falling[0])
    if fresh := [tag for tag in falling if salt / 1000 < level(tag) < salt / 8]:
        found["permeate_conductivity"] = fresh[0]
    sure = salt > SEAWATER_CONDUCTIVITY if seawater else bool(fresh)
    return found | {"feed_conductivity": feed} if sure else {}
