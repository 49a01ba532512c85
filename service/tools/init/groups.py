"""Which tags belong to one train or unit."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from service.tools.init.matching import TELLING
from service.tools.init.words import INSTRUMENT, MEASURES, words
from twin.kinds.common.tags import Tag

_OF_A_SIGNAL = TELLING | {*MEASURES, "membrane", "stage"}


def groups_of(tags: Sequence[Tag]) -> dict[str, list[Tag]]:
    """By the train in their names, or else by a place that has the same tags as another.

    Those of no group are under ``""``.
    """
    rest = [tag for tag in tags if not tag.group]
    # Instruments may be numbered by stream, and a stream has few.
    places = _twins(rest, _by_folder, 3) or _twins(rest, _by_hundreds, 6)
    named = {tag: tag.group or places.get(tag, "") for tag in tags}
    by_number = _by_number(list(dict.fromkeys(filter(None, named.values()))), rest)
    groups = defaultdict(list)
    for tag, name in named.items():
        groups[name or by_number.get(tag.number, "")].append(tag)
    return groups


def _by_number(groups: Sequence[str], tags: Sequence[Tag]) -> dict[str, str]:
    """The group for each number, as "PX-2" belongs to train 2, and "Flow #2" to the second."""
    ends = Counter(name.rpartition("_")[2] for name in groups)
    if len(groups) > 1:
        last = {name.rpartition("_")[2]: name for name in groups}
        return {end: name for end, name in last.items() if ends[end] == 1}
    copies = Counter(tag.number for tag in tags if f"#{tag.number}" in tag.name and tag.number)
    return {number: f"train_{number}" for number, count in copies.items() if count > 2}


def _twins(
    tags: Sequence[Tag], split: Callable[[str], tuple[str, str]], fewest: int
) -> dict[Tag, str]:
    found = {tag: split(tag.name) for tag in tags}
    leaves = defaultdict(set)
    for place, leaf in found.values():
        leaves[place].add(leaf)
    large = {place: names for place, names in leaves.items() if place and len(names) >= fewest}
    parts = {
        place: re.findall("[a-z0-9]+", place.lower())
        for place, names in large.items()
        if any(other != place and len(names & large[other]) >= fewest - 1 for other in large)
    }
    levels = enumerate(zip(*parts.values(), strict=False))
    shared = next((depth for depth, level in levels if len(set(level)) > 1), 0)
    names = {place: "_".join(own[shared:] or own)[-60:] for place, own in parts.items()}
    names = {place: f"train_{name}" if name.isdecimal() else name for place, name in names.items()}
    return {tag: names[place] for tag, (place, _) in found.items() if place in names}


def _by_folder(name: str) -> tuple[str, str]:
    """
    >>> _by_folder("Works/North/Feed/Pressure")
    ('Works/North/', 'Feed/Pressure')
    """
    end = 0
    for part in re.findall(r"[^./\\_]*[./\\_]", name):
        if _OF_A_SIGNAL.intersection(words(part)) or INSTRUMENT.match(name, end):
            break
        end += len(part)
    return name[:end], name[end:]


def _by_hundreds(name: str) -> tuple[str, str]:
    """
    >>> _by_hundreds("FT-201")
    ('2', 'F01')
    """
    found = INSTRUMENT.search(name)
    return (name[: found.start()] + found[2][:-2], found[1] + found[2][-2:]) if found else ("", "")
