"""Which signals of which assets a plant's tags feed."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ingest.scaling import Scaling, Totals, scaled_column
from twin.errors import InputError
from twin.frame import Floats, Frame
from twin.spec.quantities import Quantity


class Route(NamedTuple):
    """One use of a tag: ``stored = raw * scale + offset``."""

    asset: str
    signal: str
    scale: float = 1.0
    offset: float = 0.0


def _loosely(tag: str) -> str:
    return "".join(tag.split()).casefold()


class TagMap:
    """The tags of a plant file. A look-up ignores letter case and spaces, unless two tags of
    the plant differ in nothing else."""

    def __init__(
        self,
        routes: Mapping[str, Sequence[Route]],
        units: Mapping[str, str] | None = None,
        quantities: Mapping[str, Quantity] | None = None,
        scalings: Mapping[str, Scaling] | None = None,
    ) -> None:
        self.quantities = dict(quantities or {})
        self.scalings = dict(scalings or {})
        self.units = dict(units or {})
        """Each tag's unit, as the plant file spells it."""
        self.routes = {tag: tuple(uses) for tag, uses in routes.items()}
        alike = Counter(map(_loosely, routes))
        self._loose = {_loosely(tag): tag for tag in routes if alike[_loosely(tag)] == 1}

    def match(self, name: str) -> str | None:
        """The plant file's spelling of a tag, or ``None`` if it has no such tag."""
        return name if name in self.routes else self._loose.get(_loosely(name))

    def columns(self, names: Iterable[str]) -> dict[str, str]:
        """For each tag that is among a file's column names, the name that it has there."""
        candidates: dict[str, list[str]] = {}
        for name in names:
            if (tag := self.match(name)) is not None:
                candidates.setdefault(tag, []).append(name)
        for tag, found in candidates.items():
            if len(found) > 1 and tag not in found:
                raise InputError(
                    f"the columns {found[0]!r} and {found[1]!r} could both be the tag {tag!r}: "
                    "spell the tag in the plant file exactly as one of them"
                )
        return {tag: tag if tag in found else found[0] for tag, found in candidates.items()}

    def frames(self, raw: Frame, totals: Totals | None = None) -> dict[str, Frame]:
        """Turn columns named by tag into each asset's signals, in stored units.

        ``totals`` carries the totalisers from one frame to the next.
        """
        totals = {} if totals is None else totals
        signals: dict[str, dict[str, Floats]] = {}
        for tag, name in self.columns(raw.columns).items():
            column = raw.columns[name]
            if scaling := self.scalings.get(tag):
                column = scaled_column(tag, scaling, raw.times, column, totals)
            for asset, signal, scale, offset in self.routes[tag]:
                as_is = scale == 1 and offset == 0
                signals.setdefault(asset, {})[signal] = column if as_is else column * scale + offset
        return {asset: Frame(raw.times, columns) for asset, columns in signals.items()}
