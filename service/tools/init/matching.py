"""Which signal of a kind each tag is, going by its name, and which unit it is in."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from ingest import units
from service.tools.init.tags import Tag
from service.tools.init.words import (
    CLEARER_NAMES,
    EXCLUSIVE,
    MEASURES,
    OTHER_NAMES,
    measure_of,
    words,
)
from twin.spec import quantities as q
from twin.spec.kind import Kind, Signal

TELLING = EXCLUSIVE | {"inlet", "outlet", "turbine", "compressor", "ambient", "cooling", "heating"}
_USUAL_UNITS = {
    "bar": ("bar", "psi", "kPa"),
    "bara": ("bara", "mbara", "kPaa", "psia"),
    "°C": ("degC", "degF", "K"),
    "µS/cm": ("uS/cm",),
    "kW": ("kW", "W"),
}
_MOST_BAR, _MOST_PSI = 100, 1500
_THOUSANDS = {"µS/cm": "mS/cm", "mg/L": "g/L"}
_MOST_THOUSANDS = 150


class Match(NamedTuple):
    tag: Tag
    score: float = 0.0
    """Nothing for a guess from the values alone."""


@cache
def _names(signal: str) -> list[frozenset[str]]:
    names = CLEARER_NAMES.get(signal, signal), *OTHER_NAMES.get(signal, ())
    return [frozenset(words(name)).difference(MEASURES) for name in names]


def _score(tag: Tag, signal: Signal) -> float:
    exact = tag.name == signal.name and signal.name not in CLEARER_NAMES
    if not (exact or (tag.measure and tag.measure == measure_of(signal.quantity))):
        return 0
    if tag.unit and not units.fits(tag.unit, signal.quantity):
        return 0
    scores = [2.0 * exact]
    for rank, name in enumerate(_names(signal.name)):
        extra = (tag.words - name) & TELLING
        if name <= tag.words and not extra & EXCLUSIVE and (name or _is_plain(tag, signal)):
            fit = 1 + len(name) / 10 if rank else 2 + len(name) / 2
            scores.append(fit - 0.3 * len(extra))
    return max(scores)


def _is_plain(tag: Tag, signal: Signal) -> bool:
    """Whether a tag that says only what it measures could be that signal."""
    least, most = signal.plausible
    value = in_si(tag, unit_of(tag, signal, ()), signal.quantity)
    return not tag.words & TELLING and least <= value <= most


def by_name(kind: Kind, tags: Sequence[Tag]) -> dict[str, Match]:
    """The best pairs first, and each tag once."""
    pairs = [(_score(tag, signal), signal.name, tag) for signal in kind.signals for tag in tags]
    matches: dict[str, Match] = {}
    for score, name, tag in sorted(pairs, key=lambda pair: -pair[0]):
        if score > 0 and name not in matches and tag.name not in {t.name for t in used(matches)}:
            matches[name] = Match(tag, score)
    return matches


def used(matches: Mapping[str, Match]) -> list[Tag]:
    return [match.tag for match in matches.values()]


def unit_of(tag: Tag, signal: Signal, neighbours: Iterable[Tag]) -> str:
    """The unit that the data states, or else the likeliest in which its value is possible."""
    quantity = signal.quantity
    if tag.unit:
        barometer = quantity == q.ABSOLUTE_PRESSURE and not units.datum(tag.unit)
        return f"{tag.unit}a" if barometer and tag.typical > 0 else tag.unit
    least, most = signal.plausible
    likely = [*filter(None, [tag.customary_unit]), *_likely(tag, signal, list(neighbours))]
    likely += _USUAL_UNITS.get(quantity.unit, (quantity.unit,))
    likely = [unit for unit in likely if units.fits(unit, quantity)]
    possible = (unit for unit in likely if least <= in_si(tag, unit, quantity) <= most)
    return next(possible, likely[0])


def in_si(tag: Tag, unit: str, quantity: q.Quantity) -> float:
    change = units.conversion(unit, quantity)
    return quantity.to_si(tag.typical * change.scale + change.offset)


def pressure_unit(tags: Iterable[Tag]) -> str:
    """One for all the gauges of an asset."""
    gauges = [t for t in tags if t.measure == "pressure" and not t.words & {"ambient", "effect"}]
    highest = max((tag.typical for tag in gauges), default=0)
    usual = "bar" if highest < _MOST_BAR else "psi" if highest < _MOST_PSI else "kPa"
    return next(
        (tag.unit for tag in gauges if tag.unit and units.fits(tag.unit, q.PRESSURE)), usual
    )


def _likely(tag: Tag, signal: Signal, neighbours: list[Tag]) -> list[str]:
    if larger := _THOUSANDS.get(signal.quantity.unit):
        salty = not {"permeate", "distillate"} & set(words(signal.name))
        return [larger] if salty and tag.typical < _MOST_THOUSANDS else []
    if signal.name == "reported_recovery":
        return ["fraction"] if tag.typical < 1 else []
    if signal.quantity == q.ABSOLUTE_PRESSURE:
        return []
    stated = [other.unit for other in neighbours if other.unit and other.measure == tag.measure]
    pressure = pressure_unit(neighbours)
    if signal.quantity in (q.PRESSURE, q.PRESSURE_DIFFERENCE):
        return [pressure]
    return [*stated, "gpm", "degF"] if "psi" in pressure.lower() else stated
