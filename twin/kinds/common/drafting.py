"""How `init` drafts the assets of a kind.

A kind needs nothing from here if its signals can be found by their names. If it has more to say,
its ``drafting.py`` defines ``DRAFTER``, a subclass of ``Drafter`` or of ``Companion``.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Protocol

from twin.kinds.common.tags import Match, Matches, Tag, unused, used
from twin.spec.kind import Kind
from twin.spec.quantities import Quantity

_MOST_SUPPLY_PRESSURE = 8e5  # Pa
_SUPPLY_NAMES = (
    {"feed", "pump", "inlet"},
    {"erd", "lp", "inlet"},
    {"cartridge", "filter", "outlet"},
    {"feed"},
)


class Reader(Protocol):
    """What `init` knows of words and units."""

    exclusive: frozenset[str]
    """Every kind's ``Words.exclusive``."""

    def by_name(self, kind: Kind, tags: Sequence[Tag]) -> Matches:
        """The signals that the tags' names suggest, with each tag used once."""

    def value(self, kind: Kind, matches: Mapping[str, Match], signal: str) -> float:
        """The running value of that signal in SI, or zero if it has no tag."""

    def in_si(self, tag: Tag, unit: str, quantity: Quantity) -> float:
        """A tag's running value, if it is in that unit."""

    def fits(self, unit: str, quantity: Quantity) -> bool:
        """Whether the quantity can be measured in that unit."""

    def gauges(self, tags: Iterable[Tag]) -> dict[Tag, float]:
        """The pressure gauges among them, each with its pressure in SI, the highest first."""

    def pressure_unit(self, tags: Iterable[Tag]) -> str:
        """The likeliest one for the gauges that state none."""


@dataclass
class Guess:
    """One asset of the draft."""

    name: str
    kind: Kind
    matches: Matches
    parameters: dict[str, tuple[str, str]] = field(default_factory=dict)
    """Each as TOML, with a remark."""
    assumed: dict[str, int] = field(default_factory=dict)
    """Constants, in the stored units, for signals that it needs, should they have no tag."""
    wanted: Sequence[str] = ()
    """Signals to ask the user for, besides the required ones."""
    neighbours: Sequence[Tag] = ()
    """Tags of other assets, whose units its own are likely to share."""

    @property
    def lacking(self) -> list[str]:
        """The required signals that have no tag."""
        return [s.name for s in self.kind.signals if s.required and s.name not in self.matches]


@dataclass(frozen=True)
class Beside:
    """Where a companion is looked for."""

    host: Guess
    tags: Sequence[Tag]
    """Those of the host's group."""
    common: Sequence[Tag]
    """Those of no group, which several hosts may share."""
    others: Sequence[Guess]
    """The host's companions so far."""

    @property
    def rest(self) -> list[Tag]:
        """The group's tags that nothing reads yet."""
        return unused(self.tags, self.host.matches, *(other.matches for other in self.others))

    def supply_gauge(self, reader: Reader) -> Tag | None:
        """The feed's gauge ahead of the high-pressure pump: the group's own, or a shared one."""
        for tags in self.tags, self.common:
            low = [tag for tag, p in reader.gauges(tags).items() if 0 < p < _MOST_SUPPLY_PRESSURE]
            for wanted in _SUPPLY_NAMES:
                for tag in low:
                    named = tag.words & (reader.exclusive | {"inlet", "outlet"})
                    if wanted <= tag.words and named <= wanted | {"feed"}:
                        return tag
        return None


class Drafter:
    """Drafts one asset from the tags of one train or unit, by their names."""

    def __init__(self, kind: Kind, reader: Reader) -> None:
        self.kind, self.reader = kind, reader

    def match(self, tags: Sequence[Tag], by_value: bool) -> Matches:
        """The signals that it finds. The kind that fits best is then drafted.

        ``by_value`` allows guesses from the values alone.
        """
        return self.reader.by_name(self.kind, tags)

    def weight(self, matches: Matches) -> float:
        """How well those signals speak for this kind, against the others."""
        lacking = Guess("", self.kind, matches).lacking
        return sum(match.score or 0.5 for match in matches.values()) / (1 + len(lacking))

    def is_evident(self, matches: Matches) -> bool:
        """Whether there is surely such an asset, even if one of its companions fits better."""
        return False

    def draft(
        self, group: str, matches: Matches, own: Sequence[Tag], common: Sequence[Tag]
    ) -> list[Guess]:
        """The assets of a group, whose name may be empty. ``common`` tags belong to no group."""
        return [Guess(group or self.kind.name, self.kind, matches)]


class Companion(Drafter):
    """Also drafts an asset beside the one that it links to, as a turbocharger beside its train.

    The two are drafted from the same group of tags, and an asset may have several companions.
    """

    link: ClassVar[str]
    """The parameter that names the host."""
    remark: ClassVar[str]
    """What the host is to it."""
    suffix: ClassVar[str]
    """Its name, after that of the group."""
    word: ClassVar[str] = ""
    """What its tags' names have in common, as ``words.py`` reduces them; by default ``suffix``."""
    shared: ClassVar[Mapping[str, str]] = {}
    """Its signals that are also the host's, each with the host's name for it."""

    def accompanies(self, kind: Kind) -> bool:
        return kind.name in self.kind.links[self.link]

    def match(self, tags: Sequence[Tag], by_value: bool) -> Matches:
        word = self.word or self.suffix
        return self.reader.by_name(self.kind, [tag for tag in tags if word in tag.words])

    def find(self, place: Beside) -> Matches:
        """Its signals but for the ``shared`` ones, or none if there is no such asset."""
        return self.match(place.tags, False)

    def beside(self, group: str, place: Beside) -> Guess | None:
        """``None`` if the tags show no such asset, or lack a signal that it requires."""
        if not (found := self.find(place)):
            return None
        shared = {
            name: match
            for name, match in self.from_host(place.host).items()
            if match.tag.name not in {tag.name for tag in used(found)}
        }
        link = {self.link: (f'"{place.host.name}"', self.remark)}
        guess = Guess(f"{group}_{self.suffix}".lstrip("_"), self.kind, shared | found, link)
        guess.neighbours = used(place.host.matches)
        return None if guess.lacking else guess

    def from_host(self, host: Guess) -> Matches:
        return {own: host.matches[its] for own, its in self.shared.items() if its in host.matches}

    def alone(self, tags: Sequence[Tag]) -> Guess | None:
        """One that serves several hosts, from the tags of no group."""
        return None
