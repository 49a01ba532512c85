"""Recognise what is on record in what the twin has concluded afresh.

The twin's conclusions have no identity of their own, and late data can move them in time.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Span:
    key: Hashable
    """Only spans with the same key can be the same thing."""
    variant: Hashable
    """Tells apart those that have the same key and start."""
    start: int
    end: int | None
    slack: int
    """How far apart two spans may lie and still be one."""
    fixed: bool = False
    """It is on record from before the retention edge, so the twin may find it again much later."""


def match(stored: Sequence[Span], fresh: Sequence[Span]) -> dict[int, int]:
    """Pair positions in ``fresh`` with positions in ``stored``: the unmoved, then the nearest."""
    unmoved: defaultdict[Hashable, list[int]] = defaultdict(list)
    for old, span in enumerate(stored):
        unmoved[span.key, span.variant, span.start].append(old)
    pairs = {}
    for new, span in enumerate(fresh):
        if same := unmoved[span.key, span.variant, span.start]:
            pairs[new] = same.pop(0)

    left: defaultdict[Hashable, set[int]] = defaultdict(set)
    for old in set(range(len(stored))) - set(pairs.values()):
        left[stored[old].key].add(old)
    candidates = sorted(
        (*_distance(stored[old], span), new, old)
        for new, span in enumerate(fresh)
        if new not in pairs
        for old in left[span.key]
        if _reaches(stored[old], span) and _reaches(span, stored[old])
    )
    for *_, new, old in candidates:
        if new not in pairs and old in left[stored[old].key]:
            pairs[new] = old
            left[stored[old].key].remove(old)
    return pairs


def _distance(stored: Span, fresh: Span) -> tuple[bool, int, bool]:
    """An open fault from before the edge is sooner the one that is open now than an ended one."""
    would_end = stored.fixed and stored.end is None and fresh.end is not None
    return would_end, abs(stored.start - fresh.start), stored.variant != fresh.variant


def _reaches(one: Span, other: Span) -> bool:
    return other.start <= (inf if one.end is None else one.end + one.slack)
