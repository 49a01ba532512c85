"""The options and results that all the tables of one import share."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import cached_property

from ingest.files.headings import split_unit
from ingest.files.options import DateOrder, FileOptions
from ingest.files.outages import Outages
from ingest.files.sorter import Sorter
from ingest.files.tally import Tally
from ingest.spelling import fold
from ingest.tags import Route, TagMap


@dataclass
class ReadContext:
    """What all the tables are read with, and read into."""

    tags: TagMap
    options: FileOptions
    zone: tzinfo
    latest: int
    outages: Outages
    sorter: Sorter = field(default_factory=Sorter)
    tally: Tally = field(default_factory=Tally)
    values: Counter[str] = field(default_factory=Counter)
    """How many each tag that was found has."""
    units: dict[tuple[str, str], str] = field(default_factory=dict)
    """Each tag and what may be its unit, with the table that says so."""
    orders: dict[tuple[str, ...], DateOrder] = field(default_factory=dict)
    """By the headings of the table that settled each."""

    def tag_of(self, heading: str) -> str | None:
        """A heading may add a unit in brackets to the tag."""
        for name in heading, split_unit(heading)[0]:
            if tag := self.tags.match(name) or self._folded.get(fold(name)):
                return tag
        return None

    @cached_property
    def _folded(self) -> dict[str, str]:
        """Unicode has two signs for micro, and brackets of two widths."""
        alike = Counter(map(fold, self.tags.routes))
        return {fold(tag): tag for tag in self.tags.routes if alike[fold(tag)] == 1}

    @cached_property
    def signals(self) -> dict[tuple[str, str], tuple[str, Route]]:
        """Each tag and its route by asset and signal, which is how an export names it."""
        routes = self.tags.routes.items()
        return {(r.asset, r.signal): (tag, r) for tag, uses in routes for r in uses}
