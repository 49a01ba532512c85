"""Which signal of a kind each tag is, going by its name, and which unit it is in."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from ingest import units
from service.tools.init.words import EXCLUSIVE, MEASURES, measure_of, names_of, words
from twin.kinds.common.tags import Match, Matches, Tag, used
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


@cache
def _names(kind: str, signal: str) -> list[frozenset[str]]:
    return [frozenset(words(name)).difference(MEASURES) for name in names_of(kind, signal)]


def _score(tag: Tag, kind: Kind, signal: Signal) -> float:
    exact = tag.name == signal.name == names_of(kind.name, signal.name)[0]
    if not (exact or (tag.measure and tag.measure == measure_of(signal.quantity))):
        return 0
    if tag.unit and not units.fits(tag.unit, signal.quantity):
        return 0
    scores = [2.0 * exact]
    for rank, name in enumerate(_names(kind.name, signal.name)):
        extra = (tag.words - name) & TELLING
        if name <= tag.words and not extra & EXCLUSIVE and (name or _is_plain(tag, signal)):
            fit = 1 + len(name) / 10 if rank else 2 + len(name) / 2
            scores.append(fit - 0.3 * len(extra))
    return max(scores)


def _is_plain(tag: Tag, signal: Signal) -> bool:
    """Whether a tag that says only what it measures could be that signal."""
    least, most = signal.plausible
    running = in_si(tag, unit_of(tag, signal, ()), signal.quantity)
    return not tag.words & TELLING and least <= running <= most


def by_name(kind: Kind, tags: Sequence[Tag]) -> Matches:
    """The best pairs first, and each tag once."""
    pairs = [(_score(tag, kind, s), s.name, tag) for s in kind.signals for tag in tags]
    matches: Matches = {}
    for score, name, tag in sorted(pairs, key=lambda pair: -pair[0]):
        if score > 0 and name not in matches and tag.name not in {t.name for t in used(matches)}:
            matches[name] = Match(tag, score)
    return matches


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
    found = [t for t in tags if t.measure == "pressure" and not t.words & {"ambient", "effect"}]
    highest = max((tag.typical for tag in found), default=0)
    usual = "bar" if highest < _MOST_BAR else "psi" if highest < _MOST_PSI else "kPa"
    return next((tag.unit for tag in found if tag.unit and units.fits(tag.unit, q.PRESSURE)), usual)


def gauges(tags: Iterable[Tag]) -> dict[Tag, float]:
    """Each with its pressure, the highest first."""
    tags = list(tags)
    unit = pressure_unit(tags)
    found = {
        tag: in_si(tag, tag.unit or unit, q.PRESSURE)
        for tag in tags
        if tag.measure == "pressure" and not tag.words & {"setpoint", "other"}
    }
    return dict(sorted(found.items(), key=lambda pair: -pair[1]))


def value(kind: Kind, matches: Mapping[str, Match], signal: str) -> float:
    if signal not in matches:
        return 0.0
    tag, declared = matches[signal].tag, kind.signal[signal]
    return in_si(tag, unit_of(tag, declared, used(matches)), declared.quantity)


def _likely(tag: Tag, signal: Signal, neighbours: list[Tag]) -> list[str]:
    if larger := _THOUSANDS.get(signal.quantity.unit):
        salty = not {"permeate", "distillate"} & set(words(signal.name))
        return [larger] if salty and tag.typical < _MOST_THOUSANDS else []
    if signal.quantity.unit == "%" and "recovery" in words(signal.name):
        return ["fraction"] if tag.typical < 1 else []
    if signal.quantity == q.ABSOLUTE_PRESSURE:
        return []
    stated = [other.unit for other in neighbours if other.unit and other.measure == tag.measure]
    pressure = pressure_unit(neighbours)
    if signal.quantity in (q.PRESSURE, q.PRESSURE_DIFFERENCE):
        return [pressure]
    return [*stated, "gpm", "degF"] if "psi" in pressure.lower() else stated


class TagReader:
    """The ``Reader`` that is given to each kind's drafter."""

    exclusive = EXCLUSIVE
    by_name = staticmethod(by_name)
    value = staticmethod(value)
    in_si = staticmethod(in_si)
    fits = staticmethod(units.fits)
    gauges = staticmethod(gauges)
    pressure_unit = staticmethod(pressure_unit)
