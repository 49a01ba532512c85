"""What one tag's name, labels and values suggest about it."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ingest import units
from ingest.files.headings import split_unit
from ingest.files.numbers import is_number
from service.tools.init.words import MACHINES, MEASURES, instrument, symbol, words
from twin.frame import Floats
from twin.kinds.common.tags import Tag

_NUMBERED = (
    *("train", "ro", "swro", "bwro", "skid", "rack", "bank", "line", "unit", "module"),
    *("pass", "gt"),
)
_ROMAN = {
    name: str(n) for n, name in enumerate(("i", "ii", "iii", "iv", "v", "vi", "vii", "viii"), 1)
}
_OTHER_UNIT = re.compile(r"\S{1,5}/\S{1,5}|ppm|NTU|mV|A|V")
_SUFFIXES = {
    "m3h": "m3/h",
    "m3d": "m3/d",
    "uscm": "uS/cm",
    "mscm": "mS/cm",
    "kgs": "kg/s",
    "mgl": "mg/L",
}


def read_tag(name: str, labels: Sequence[str], values: Floats | Sequence[float]) -> Tag:
    bare, bracketed = split_unit(name)
    # As in "ΔP (bar) Train 1", where a second heading follows the unit.
    if inner := next(filter(_measured_in, re.findall(r"[(\[]([^()\[\]]{1,12})[)\]]", bare)), None):
        bare, labels = re.sub(rf"[(\[]{re.escape(inner)}[)\]]", " ", bare), [inner, *labels]
    labels = [label for label in labels if len(label) < 4 or label not in bare]
    labels = [label for label in dict.fromkeys([bracketed, *labels]) if label]
    labels = [label for label in labels if not is_number(label)]
    unit = next((label for label in labels if _measured_in(label)), None)
    description = " ".join(label for label in labels if label != unit)[:200]
    meaning, customary = symbol(bare.rpartition("/")[2])
    said = words(f"{meaning or bare[-200:]} , {description}")
    if "tmp" in said:
        # It is also the transmembrane pressure, unless its unit or its stream says otherwise.
        unit = unit or _suffix(bare, None)
        of_water = {"feed", "seawater", "water", "inlet", "outlet", "ambient"} & set(said)
        is_warmth = (
            _measured_in(unit) == "temperature" if unit else of_water and "filter" not in said
        )
        said.append("temperature" if is_warmth else "other")
    if "hp" in said and not {"brine", "erd", "booster"} & set(said):
        said.append("feed")
    named = [measure for measure in MEASURES if measure in said]
    measure = "drop" if "drop" in named else named[0] if named else instrument(name)

    if "recovery" in said and not named:
        measure = "opening"  # as every share is

    unit = unit or _suffix(bare, measure)
    if unit and (measure, _measured_in(unit)) != ("drop", "pressure"):
        measure = _measured_in(unit)
        # Much else is in mg/L or ppm too, so only a name makes it the salt.
        if units.fits(unit, *MEASURES["tds"]) and {"tds", "conductivity"} & set(named):
            measure = "tds"
        elif measure == "tds":
            measure = None
    elif not unit and ("assay" in said or any(map(_OTHER_UNIT.fullmatch, labels))):
        measure = None  # No signal is a measure of that.

    numbers = {
        word: _ROMAN.get(number, number)
        for word, number in reversed(list(pairwise(said)))
        if re.fullmatch(r"\d\d?|[a-h]", number) or (word in _NUMBERED and number in _ROMAN)
    }
    copy = re.search(r" #(\d+)$", bare)
    of_machine = [number for word, number in numbers.items() if word in MACHINES | {"hp"}]
    stage = numbers.get("stage", "")
    return Tag(
        name,
        float(np.quantile(values, 0.75, method="nearest")),
        measure,
        unit,
        customary,
        frozenset(said).difference(MEASURES, ["feed"] * ("brine" in said)),
        _group(numbers),
        int(stage) if stage.isdecimal() else None,
        description,
        (copy[1] if copy else of_machine[0] if of_machine else "").lstrip("0"),
    )


def _group(numbers: dict[str, str]) -> str:
    """``RO1`` in a tag and ``Train 1`` in its description are one thing, but a pass is another."""
    parts = [word for word in _NUMBERED if word in numbers and word != "pass"][:1]
    parts += ["pass"] * ("pass" in numbers)
    return "_".join(f"{word}_{numbers[word].lstrip('0') or 0}" for word in parts)


def _measured_in(unit: str) -> str | None:
    if unit.lower() == "hz":
        return "frequency"  # of a drive, which is not the shaft's speed
    fitting = (m for m, quantities in MEASURES.items() for q in quantities if units.fits(unit, q))
    return next(fitting, None)


def _suffix(name: str, measure: str | None) -> str | None:
    """The unit at the end of a name such as ``feed_flow_m3_h``."""
    pieces = re.split(r"[\s_,]+", name)
    for count in (2, 1):
        if len(pieces) > count:
            text = "/".join(pieces[-count:])
            text = _SUFFIXES.get(text.lower(), text)
            found = _measured_in(text)
            agrees = found == measure or (measure, found) in (
                ("drop", "pressure"),
                ("tds", "opening"),
            )
            if found and (agrees or (measure is None and len(text) > 1)):
                return text
    return None
