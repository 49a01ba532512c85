"""From the unit that a plant writes to the one in which a quantity is stored.

A pressure is gauge unless its unit says absolute. Every function raises ``ValueError`` with the
fix, and leaves it to the caller to name the place.
"""

from __future__ import annotations

import math
import re
import sys
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, cast

from ingest.spelling import nearest, number, quoted
from twin.spec import quantities as q

if TYPE_CHECKING:
    from pint import UnitRegistry

Datum = Literal["gauge", "absolute", "difference"]

_LONGEST = 60
_VALUE = re.compile(r"\s*([-+−]?[\d.,](?:[\d.,_']|\s(?=\d{3}\b))*(?:[eE][-+]?\d+)?)(.*)", re.DOTALL)
_DATUM = re.compile(
    r"(.+?)[ _-]?(?:[(\[] ?)?(?:(?P<absolute>a|abs|absolute)|(?P<gauge>g|gauge)|(?P<difference>d))"
    r"(?: ?[)\]])?",
    re.IGNORECASE,
)
_TOKEN = re.compile(r" ?(?:([A-Za-z]+)|(\))|[*·.-]|([(/])|(^1))(?:(?:\^|\*\*)?(-?\d(?:\.\d+)?))?")
_RESPELLINGS = tuple(
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in (
        (r"μ|micro ?(?=S\b)", "u"),
        (r"(?:°|deg(?:rees?)?\.?) ?_?(C|F|K|R)(?:elsius|ahrenheit)?\b", r"deg\1"),
        (r"°", "deg"),
        (r"%(?: ?RH)?", "percent"),
        (r" ?(?:H2O|w\.?c\.?)$", "WC"),
        (r"\bkg/cm\^?2", "kgf/cm2"),
        (r"^(?:1|r|U)/min$|^min-1$", "rpm"),
        (r" per ", "/"),
        (r"^-$", ""),
        # In L/m2h and kJ/kg.K, all that follows the stroke is below it.
        (r"^([^/()]+)/([^/()]+)$", r"\1/(\2)"),
    )
)
_USUAL = tuple(
    family.split()
    for family in (
        "bar psi kPa MPa mbar",
        "bara psia kPaa MPaa mbara",
        "°C degC degF K",
        "m3/h m3/d L/s gpm MGD",
        "kg/s kg/h t/h lb/h",
        "µS/cm uS/cm mS/cm",
        "g/kg ppm %",
        "mg/L ppm g/L",
        "kW W MW hp",
        "mm m in",
        "m2 ft2",
        "h s min d",
    )
)


@dataclass(frozen=True)
class Conversion:
    """``stored = written * scale + offset``. A difference takes the scale alone."""

    scale: float = 1.0
    offset: float = 0.0


def conversion(unit: str, quantity: q.Quantity) -> Conversion:
    """How a reading in that unit becomes one in ``quantity.unit``.

    >>> conversion("kPa(a)", q.PRESSURE)
    Conversion(scale=0.01, offset=-1.01325)
    """
    return Conversion() if unit == quantity.unit else _convert(unit, quantity)


def fits(unit: str, quantity: q.Quantity) -> bool:
    try:
        conversion(unit, quantity)
    except ValueError:
        return False
    return True


def datum(unit: str) -> Datum | None:
    """What a pressure's unit says that it is measured from, if it says."""
    return _read(unit)[1]


def parse(value: object, quantity: q.Quantity) -> float:
    """The SI value of what a user wrote: a ``twin.spec.parameters.UnitParser``.

    >>> parse("37 m2", q.AREA), parse("25 °C", q.TEMPERATURE)
    (37.0, 298.15)
    """
    amount, unit = _split(value, quantity)
    change = conversion(unit, quantity)
    return _finite(quantity.to_si(amount * change.scale + change.offset))


def parse_difference(value: object, quantity: q.Quantity) -> float:
    """As ``parse``, for a change in the quantity: "9 degF" is five kelvin."""
    amount, unit = _split(value, quantity)
    return _finite(amount * conversion(unit, quantity).scale * quantity.scale)


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise ValueError("the number is too large")
    return value


def _split(value: object, quantity: q.Quantity) -> tuple[float, str]:
    written = isinstance(value, str | int | float) and _VALUE.fullmatch(str(value))
    if not written:
        example = f"10 {quantity.unit}".strip()
        raise ValueError(f'write a number and its unit, such as "{example}"')
    amount, unit = number(written[1]), written[2].strip()
    if not unit and quantity.unit:
        if amount == 0 and not quantity.offset:
            return 0.0, quantity.unit
        shown = amount * 100 if quantity.unit == "%" and abs(amount) < 1 else amount
        raise ValueError(f'{amount:g} has no unit; write it as in "{shown:g} {quantity.unit}"')
    return amount, unit


@lru_cache(maxsize=4096)
def _convert(unit: str, quantity: q.Quantity) -> Conversion:
    try:
        source, stated = _read(unit)
    except ValueError as error:
        raise ValueError(f"{error}; {_suggestion(unit, quantity)}") from None
    target, stored_datum = _read(quantity.unit)
    if quantity.unit == "mg/L" and source.dimensionless:
        source = source * _read("kg/L")[0]  # In the trade, a ppm of dissolved solids is a mg/L.
    if source.dimensionality != target.dimensionality:
        raise ValueError(
            f"{quoted(unit)} is not a unit of {quantity.name}; {_suggestion('', quantity)}"
        )
    registry = _registry()
    written, stored = (cast(float, registry.get_root_units(each)[0]) for each in (source, target))
    # Fifteen digits keep all that is known, and make a thousandth exactly 0.001.
    scale = float(f"{written / stored:.15g}")
    if quantity.offset:
        return Conversion(scale, round(registry.convert(0.0, source, target), 12))
    wanted = stored_datum or ("gauge" if "gauge" in quantity.name else "difference")
    if wanted == "difference" or (stated or "gauge") == wanted:
        return Conversion(scale)
    if stated == "difference":
        raise ValueError(f"{quoted(unit)} is a difference, and this is a {quantity.name}")
    atmosphere = q.ATMOSPHERE / quantity.scale
    return Conversion(scale, atmosphere if wanted == "absolute" else -atmosphere)


def _suggestion(unit: str, quantity: q.Quantity) -> str:
    usual = next((family for family in _USUAL if family[0] == quantity.unit), [quantity.unit])
    if near := nearest(unit, usual):
        return f'did you mean "{near}"?'
    return "use one such as " + ", ".join(f'"{choice}"' for choice in usual)


@lru_cache(maxsize=4096)
def _read(unit: str) -> tuple[Any, Datum | None]:
    """A pint unit, and the datum that a pressure's suffix names."""
    text = " ".join(unicodedata.normalize("NFKC", re.sub("[º˚]", "°", unit)).split())
    if len(text) <= _LONGEST:
        if marked := _DATUM.fullmatch(text):
            plain = _expression(marked[1])
            if plain is not None and plain.dimensionality == _registry().bar.dimensionality:
                datums: tuple[Datum, ...] = ("absolute", "gauge", "difference")
                return plain, next(name for name in datums if marked[name])
        if (plain := _expression(text)) is not None:
            return plain, None
    raise ValueError(f"{quoted(unit)} is not a unit that is known here")


def _expression(text: str) -> Any:
    """Rewrite a unit token by token, so that pint evaluates only names, brackets and powers."""
    text = text.replace("−", "-")
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    parts, position = [], 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None:
            return None
        word, close, operator, one, power = token.groups()
        name = word and (_names().get(word) or _names().get(word.lower()))
        if (word and not name) or (power and not (word or close)):
            return None
        parts.append((name or close or operator or one or "") + (f"**{power}" if power else ""))
        position = token.end()
    try:
        return _registry().parse_units(" ".join(parts))
    except Exception:  # noqa: BLE001 - pint's parser fails in many ways on unbalanced text
        return None


@cache
def _names() -> dict[str, str]:
    """Each unit by its own spelling and, where no other shares that, in lower case."""
    exact = [name for name in _registry() if name.isalpha()]
    return {name.lower(): name for name in exact} | {name: name for name in exact}


@cache
def _registry() -> UnitRegistry[float]:
    # Pint imports SciPy and Dask if it finds them, which triples its start-up time for features
    # that are not used here. A module set to None reads as not installed.
    hidden = [name for name in ("scipy", "dask") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        from pint import UnitRegistry
    finally:
        for name in hidden:
            del sys.modules[name]
    return UnitRegistry(Path(__file__).with_suffix(".txt"))
