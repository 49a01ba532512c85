"""Forgiving what people type: near misses of a name, and numbers in any locale's spelling."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

_LONGEST_SHOWN = 60


def fold(name: str) -> str:
    """A name without its letter case and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def quoted(text: object) -> str:
    """A user's text for a message: in quotes, of bounded length, with no control character."""
    whole = str(text)
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in whole[:_LONGEST_SHOWN])
    return f'"{shown}..."' if len(whole) > _LONGEST_SHOWN else f'"{shown}"'


def nearest(name: str, known: Iterable[str]) -> str | None:
    folded = {fold(candidate): candidate for candidate in known}
    typed = fold(name[: 4 * _LONGEST_SHOWN])
    begun = [candidate for candidate in folded if candidate.startswith(f"{typed}_")]
    found = begun if len(begun) == 1 else get_close_matches(typed, folded, n=1, cutoff=0.7)
    return folded[found[0]] if found else None


def suggest(name: str, known: Iterable[str]) -> str:
    """The suggestion for a name that is not known: the nearest one, or else what there is."""
    choices = list(known)
    if near := nearest(name, choices):
        return f"did you mean {quoted(near)}?"
    if not choices:
        return "there is none to choose from"
    more = ", ..." if len(choices) > 24 else ""
    return f"use one of {', '.join(quoted(choice) for choice in choices[:24])}{more}"


def number(text: str) -> float:
    """Read one number that has no neighbours to tell its decimal mark.

    >>> number("37,5"), number("16 570"), number("1,234.5")
    (37.5, 16570.0, 1234.5)
    """
    plain = re.sub(r"[\s_'](?=\d{3})", "", text.strip()).replace("−", "-")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", plain):
        raise ValueError(
            f"the comma in {quoted(text.strip())} could mark decimals or thousands; "
            f"write {plain.replace(',', '')} or {plain.replace(',', '.')}"
        )
    if re.fullmatch(r"[+-]?\d{1,3}(,\d{3})+(\.\d*)?", plain) and not re.match(r"[+-]?0", plain):
        plain = plain.replace(",", "")
    try:
        return float(plain.replace(",", "."))
    except ValueError:
        raise ValueError(f"{quoted(text.strip())} is not a number") from None
