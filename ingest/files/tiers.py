"""A name for each column, from several rows of headings, of which some span groups of columns."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, groupby
from typing import NamedTuple

from ingest.files.headings import QUALITY, TIME, VALUE, split_unit, word_of
from ingest.files.table import Row
from ingest.spelling import fold

MOST_TIERS = 4

_UNIT = re.compile(
    r"[(\[].*[)\]]|\S{1,5} ?/ ?\S{1,5}|[mk]?(?:bar|psi|pa)[agds]?|(?:°|º|deg) ?[cf]|[%cfkav]|ppm"
    r"|ntu|[km]?wh?|rpm|hz|mv|gpm|[mμu]s|m3h?",
    re.IGNORECASE,
)


class Tier(NamedTuple):
    """One row of headings."""

    cells: Row
    merged: Sequence[range] = ()
    """The columns of each merged cell, where the file tells them."""


class Names(NamedTuple):
    headings: Row
    groups: Row
    """What the rows that span several columns say of each, such as ``Train 2``."""
    numbered: list[str]
    """The headings that nothing tells apart, and that are numbered as in ``Temp #2``."""


def holds_units(row: Row) -> bool:
    cells = [fold(text) for text in row if text and not TIME.search(word_of(text))]
    return sum(bool(_UNIT.fullmatch(text)) for text in cells) > len(cells) / 2


def name_columns(
    tiers: Sequence[Tier], main: int, sheet: str, is_tag: Callable[[str], bool]
) -> Names:
    """The ``main`` tier's headings, joined with as few others as it takes to tell them apart.

    A column is given any other join of its headings that is a tag, with the sheet's name or not.

    >>> rows = [Tier(["Date", "Feed", "", "Brine"]), Tier(["", "Flow", "pH", "Flow"])]
    >>> name_columns(rows, 1, "", lambda text: False).headings
    ['Date', 'Feed Flow', 'Feed pH', 'Brine Flow']
    """
    spread = _spread(tiers)
    own = list(zip(*(tier.cells for tier in tiers), strict=True))
    units = {level for level, tier in enumerate(tiers) if level != main and holds_units(tier.cells)}
    readings = [c for c, cells in enumerate(own) if any(cells) and not _is_companion(cells)]

    def joined(levels: Sequence[int]) -> Row:
        names = [_join([row[c] for row in (spread[n] for n in levels)]) for c in range(len(own))]
        for column, cells in enumerate(own):
            # A heading that is merged downwards stands in the top row only.
            if not any(cells[level] for level in levels):
                names[column] = _join([t for level, t in enumerate(cells) if level not in units])
        return names

    def repeats(names: Row) -> int:
        filled = [fold(names[column]) for column in readings if names[column]]
        return len(filled) - len(set(filled))

    others = sorted(
        set(range(len(tiers))) - {main}, key=lambda n: (n in units, abs(n - main + 0.1))
    )
    choices = [sorted([main, *more]) for more in _subsets(others)]
    headings = min(map(joined, sorted(choices, key=lambda c: len(units & set(c)))), key=repeats)
    if len(tiers) > 1 or sheet:
        _prefer_tags(headings, tiers, spread, sheet, is_tag)
    spanning = [row for tier, row in zip(tiers, spread, strict=True) if _has_groups(tier, row)]
    groups = [_join([row[column] for row in spanning]) for column in range(len(own))]
    return Names(headings, groups, _number(headings, readings, is_tag))


def _subsets(items: Sequence[int]) -> Iterator[tuple[int, ...]]:
    return (some for size in range(len(items) + 1) for some in combinations(items, size))


def _is_companion(cells: Sequence[str]) -> bool:
    """Whether a column holds the time or the quality of readings, going by its lowest heading."""
    word = word_of(next((text for text in reversed(cells) if text), ""))
    return bool(QUALITY.fullmatch(word) or TIME.search(word)) and len(word) > 1


def _join(parts: Sequence[str]) -> str:
    filled = list(dict.fromkeys(filter(None, parts)))
    return " ".join(filled[:-1] if filled[1:] and word_of(filled[-1]) == "value" else filled)


def _spread(tiers: Sequence[Tier]) -> list[Row]:
    """Each tier with a group's heading in every column of the group."""
    rows: list[Row] = []
    for level, tier in enumerate(tiers):
        row, below = list(tier.cells), [other.cells for other in tiers[level + 1 :]]
        for columns in tier.merged:
            for column in columns[: max(0, len(row) - columns[0])]:
                row[column] = row[columns[0]]
        # Where no merged cell tells, a heading spans the empty cells to its right.
        for column in range(1, len(row)) if not tier.merged and not holds_units(row) else ():
            parted = any(upper[column] != upper[column - 1] for upper in rows)
            spans = all(any(cells[c] for cells in below) for c in (column - 1, column))
            if (
                not row[column]
                and spans
                and not parted
                and not TIME.match(word_of(row[column - 1]))
            ):
                row[column] = row[column - 1]
        rows.append(row if tier.merged else _without_common_columns(row))
    return rows


def _without_common_columns(row: Row) -> Row:
    """The last of "Train 1" to "Train 4" is no wider than the others. What follows is common."""
    runs = [(text, len(list(run))) for text, run in groupby(row)]
    stem = re.sub(r"\d+|\b[A-H]$", "#", runs[-1][0]) if runs else ""
    widths = [width for text, width in runs[:-1] if re.sub(r"\d+|\b[A-H]$", "#", text) == stem]
    extra = runs[-1][1] - widths[0] if "#" in stem and len(set(widths)) == 1 else 0
    return row[:-extra] + [""] * extra if extra > 0 else row


def _has_groups(tier: Tier, spread: Row) -> bool:
    spanning = {text for text, own in zip(spread, tier.cells, strict=True) if text and not own}
    return len(spanning) > 1 and not any(text.endswith(":") for text in tier.cells)


def _prefer_tags(
    headings: Row,
    tiers: Sequence[Tier],
    spread: Sequence[Row],
    sheet: str,
    is_tag: Callable[[str], bool],
) -> None:
    """Rename each column that is not a tag as it stands, but is by another join of its headings."""
    claims: dict[str, list[tuple[bool, int, str]]] = defaultdict(list)
    leftwards = [""] * len(tiers)
    for column, heading in enumerate(headings):
        own = [tier.cells[column] for tier in tiers]
        leftwards = [text or left for text, left in zip(own, leftwards, strict=True)]
        whole = [row[column] for row in spread]
        is_value = any(VALUE.fullmatch(word_of(text)) for text in own if text)
        joins = {
            _join([above, *(cells[level] for level in levels)])
            for levels in _subsets(range(len(tiers)))
            if is_value or any(own[level] for level in levels)
            for cells in (whole, leftwards)
            for above in {sheet, ""}
        }
        tags = [] if _is_companion(own) and own[-1] else sorted(filter(is_tag, joins))
        name = max(tags, key=len, default=heading)
        if is_tag(name):
            # The fullest name wins: "Train 2 Flow" is that column, even if "Flow" is a tag too.
            claims[fold(split_unit(name)[0])].append((name not in (heading, *own), column, name))
    for rivals in claims.values():
        direct = [rival for rival in rivals if not rival[0]]
        for _, column, name in direct or rivals:
            headings[column] = name


def _number(headings: Row, readings: Sequence[int], is_tag: Callable[[str], bool]) -> list[str]:
    """A tag that heads several columns is left as it is, to be refused."""
    counts = Counter(headings[column] for column in readings)
    repeated = {text for text, count in counts.items() if text and count > 1 and not is_tag(text)}
    seen: Counter[str] = Counter()
    for column in readings:
        if (heading := headings[column]) in repeated:
            seen[heading] += 1
            name, unit = split_unit(heading)
            headings[column] = f"{name} #{seen[heading]}" + f" ({unit})" * bool(unit)
    return sorted(repeated)
