"""Values whose message states a unit, which may not be the plant file's."""

from collections.abc import Mapping
from functools import lru_cache

from ingest import units
from ingest.payloads.message import ANY_KEY, Fault, quoted
from ingest.scaling import Raw, Totaliser
from ingest.tags import TagMap
from ingest.units import Conversion

_AS_IS = Conversion()
_NO_UNIT = ("", "-", "none", "n/a", "null")


class StatedUnits:
    def __init__(self, tags: TagMap) -> None:
        self._tags = tags
        self._change = lru_cache(maxsize=4096)(self._find)

    def converted(
        self, tag: str, key: str, value: float, stated: Mapping[str, str], meant: Mapping[str, str]
    ) -> float | Fault:
        """The value in the plant file's unit. ``meant`` translates the sender's spellings."""
        unit = stated.get(key) or stated.get(ANY_KEY, "")
        change = self._change(tag, meant.get(unit, unit)[:80].strip())
        if isinstance(change, Fault):
            return change if key in stated else value
        return value if change is _AS_IS else value * change.scale + change.offset

    def _find(self, tag: str, unit: str) -> Conversion | Fault:
        quantity, own = self._tags.quantities.get(tag), self._tags.units.get(tag, "")
        if quantity is None or not own or unit == own or unit.lower() in _NO_UNIT:
            return _AS_IS
        scaling = self._tags.scalings.get(tag)
        if isinstance(scaling, Raw):
            if not units.fits(unit, quantity):
                return _AS_IS  # such as mA or counts
            return _fault(unit, "the plant file scales it from `raw`")
        per_hour = "/h" if isinstance(scaling, Totaliser) else ""
        try:
            theirs = units.conversion(unit + per_hour, quantity)
        except ValueError:
            return _fault(unit, f"that cannot be converted to {quoted(own)}")
        ours = self._tags.routes[tag][0]
        # A message seldom says whether a pressure is absolute, so the plant file's word holds.
        has_zero = not per_hour and (quantity.offset or units.datum(unit))
        shift = theirs.offset - ours.offset if has_zero else 0.0
        return Conversion(theirs.scale / ours.scale, shift / ours.scale)


def _fault(unit: str, why: str) -> Fault:
    return Fault(
        f"the message gives it in {quoted(unit)}, and {why}: correct the signal, or say what "
        "that unit means with `units` under [[mqtt.payloads]]",
        fixable=True,
    )
