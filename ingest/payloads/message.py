"""What every decoder takes and gives."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

MOST_BYTES = 2**20
MOST_DEPTH = 16
MOST_TAGS = 20_000
MOST_VALUES = 50_000
LONGEST_TAG = 512


class PayloadError(ValueError):
    """Why a message, or the rest of it, cannot be used."""


def too_many_values() -> PayloadError:
    return PayloadError(f"it holds over {MOST_VALUES:,} values: send smaller messages")


class Message(NamedTuple):
    topic: str
    payload: bytes
    received: int
    retained: bool = False
    replayed: bool = False
    """It was refused once, and so comes out of its order."""


class Fault(NamedTuple):
    """Why a value is not stored. The reason omits the value, so that repeats add up."""

    reason: str
    fixable: bool = False
    """Whether the plant file can settle it, so that the message is worth keeping for a replay."""


class Row(NamedTuple):
    """Values of one moment. Each one's name is ``prefix + key``, and NaN is no number."""

    time: object
    """As the message spells it, or ``None`` if it gives none."""
    prefix: str
    values: dict[str, float]
    fault: Fault | None = None
    units: Mapping[str, str] | None = None
    """The units that the message states, by key or under ``ANY_KEY``."""
    device: tuple[str, ...] = ()
    """The names by which the message says who measured them."""


ANY_KEY = ""
"""A unit that stands beside several values, and is taken for those that it fits."""


class Word(float):
    """Text in place of a number. It is NaN, but for a tag that says whether an asset runs."""

    __slots__ = ("text",)
    text: str


_TRUTH = {"true": 1.0, "false": 0.0}


def number(value: object) -> float:
    """A number, a truth value or the text of either; anything else is NaN.

    >>> number(20), number(" 20.1"), number(True), number("Bad"), number("1_0")
    (20.0, 20.1, 1.0, nan, nan)
    """
    if isinstance(value, str):
        text = value.strip().lower()
        if text in _TRUTH:
            return _TRUTH[text]
        if not text[:1].isalpha() and "_" not in text:
            with suppress(ValueError):
                return float(text)
        word = Word(math.nan)
        word.text = text
        return word
    try:
        return float(value) if isinstance(value, int | float) else math.nan
    except OverflowError:
        return math.nan


def quoted(value: object) -> str:
    """Part of a message, short and printable, for the reason why it was refused."""
    return repr(value[:60]) if isinstance(value, str | bytes) else type(value).__name__
