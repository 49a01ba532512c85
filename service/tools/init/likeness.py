"""Whether an asset of the draft can be written as ``like`` another, and with which replacements."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from service.plant.like import replaced
from twin.kinds.common.drafting import Guess

_ALIKE = 0.15
"""Sizes are guessed from readings, so equal trains get guesses that differ by up to this share."""
_MOST_REPLACEMENTS = 3
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_TOKEN = re.compile(r"[^\W\d_]+|.", re.DOTALL)


class Like(NamedTuple):
    model: Guess
    replacements: dict[str, str]
    own_keys: list[str]
    """The parameters that it must still give."""


def like(guess: Guess, model: Guess, units: Mapping[str, str]) -> Like | None:
    """``None`` unless a few replacements turn each of the model's tags into this asset's."""
    if (
        guess.kind is not model.kind
        or not model.matches.keys() <= guess.matches.keys()
        or not model.parameters.keys() <= guess.parameters.keys()
        or (model.assumed, list(model.wanted)) != (guess.assumed, list(guess.wanted))
    ):
        return None
    pairs = {match.tag.name: guess.matches[n].tag.name for n, match in model.matches.items()}
    if any(units[old] != units[new] for old, new in pairs.items()):
        return None
    replacements: dict[str, str] = {}

    def right(tried: Mapping[str, str]) -> set[str]:
        return {old for old, new in pairs.items() if replaced(old, tried) == new}

    while len(done := right(replacements)) < len(pairs):
        old = next(tag for tag in pairs if tag not in done)
        tries = [replacements | {a: b} for a, b in _differences(old, pairs[old])]
        tries = [tried for tried in tries if done | {old} <= right(tried)]
        if not tries or len(replacements) == _MOST_REPLACEMENTS:
            return None
        # The fuller text is the plainer to read, unless a shorter one saves a replacement.
        replacements = max(tries, key=lambda tried: len(right(tried)))
    own = [
        name
        for name, (value, _) in guess.parameters.items()
        if name in guess.kind.links or not _is_near(value, model.parameters.get(name, ("",))[0])
    ]
    return Like(model, replacements, own) if replacements else None


def _differences(old: str, new: str) -> Iterator[tuple[str, str]]:
    """The part in which two tags differ: with the word before it, and then with less.

    >>> list(_differences("Train 1 Feed", "Train 2 Feed"))
    [('Train 1', 'Train 2'), (' 1', ' 2'), ('1', '2')]
    """
    ours, theirs = _TOKEN.findall(old), _TOKEN.findall(new)
    start = _shared(ours, theirs)
    end = _shared(ours[start:][::-1], theirs[start:][::-1])
    for first in range(max(0, start - 2), start + 1):
        a, b = "".join(ours[first : len(ours) - end]), "".join(theirs[first : len(theirs) - end])
        if a and len(a + b) <= 200:
            yield a, b


def _shared(ours: list[str], theirs: list[str]) -> int:
    pairs = list(zip(ours, theirs, strict=False))
    return next((index for index, (a, b) in enumerate(pairs) if a != b), len(pairs))


def _is_near(ours: str, theirs: str) -> bool:
    """Whether two values, as TOML, differ in nothing but a little in their numbers."""
    numbers = zip(_NUMBER.findall(ours), _NUMBER.findall(theirs), strict=False)
    return _NUMBER.sub("", ours) == _NUMBER.sub("", theirs) and all(
        math.isclose(float(a), float(b), rel_tol=_ALIKE) for a, b in numbers
    )
