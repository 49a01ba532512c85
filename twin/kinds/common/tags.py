"""A plant's tags as `init` reads them, and the words by which a kind knows its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True)
class Words:
    """What a kind adds to the words that all plants use. Its ``words.py`` defines ``WORDS``.

    A tag is read before its kind is known, so all but the last two hold for every kind.
    """

    spellings: Mapping[str, str] = field(default_factory=dict)
    """A word of its signals' names, with the other ways to write it, in lower case."""
    phrases: Mapping[str, str] = field(default_factory=dict)
    """Patterns of several words, without accents, each with the word that it means."""
    symbols: Mapping[str, str] = field(default_factory=dict)
    """What a tag means that is only that symbol. After a colon comes its customary unit."""
    exclusive: tuple[str, ...] = ()
    """A tag with one of these words is only a signal whose own name has it too."""
    machines: tuple[str, ...] = ()
    """Words for equipment that is numbered like its train, as in ``PX-2``."""
    other_names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """What else a signal goes by, without the word for what it measures."""
    clearer_names: Mapping[str, str] = field(default_factory=dict)
    """For signals whose own names mean something else, or too much, in most plants."""


@dataclass(frozen=True, eq=False)
class Tag:
    name: str
    typical: float
    """Its upper quartile, which is a running value even if the plant often stands still."""
    measure: str | None
    unit: str | None
    """As the data states it."""
    customary_unit: str
    words: frozenset[str]
    group: str
    """Such as ``train_2``, or empty."""
    stage: int | None
    description: str
    number: str = ""
    """That of the machine which it names, or of its column among several of one heading."""


class Match(NamedTuple):
    tag: Tag
    score: float = 0.0
    """Nothing for a guess from the values alone."""


Matches = dict[str, Match]
"""By signal."""


def used(matches: Mapping[str, Match]) -> list[Tag]:
    return [match.tag for match in matches.values()]


def unused(tags: Sequence[Tag], *matches: Mapping[str, Match]) -> list[Tag]:
    taken = {tag.name for each in matches for tag in used(each)}
    return [tag for tag in tags if tag.name not in taken]


def supplies(tags: Sequence[Tag]) -> list[Tag]:
    """Those that can tell what several assets are given. A total belongs to none of them."""
    given = (tag for tag in tags if not tag.words & {"permeate", "brine"})
    of_the_water = "temperature", "conductivity", "tds"
    return [tag for tag in given if "ambient" in tag.words or tag.measure in of_the_water]
