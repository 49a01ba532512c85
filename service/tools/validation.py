"""The published values beside the computed ones: as JSON, as text, and as the manual's table.

``python -m service.tools.validation docs/validation.md`` brings that page up to date.
"""

import sys
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from service.tools.calculators.tables import aligned
from twin.spec.published import Row
from twin.validation import all_rows

MARK = "<!-- The rest is written by `python -m service.tools.validation PAGE`. -->"
_HEADINGS = ("Quantity", "Published", "Computed", "Tolerance", "Verdict")


def record(row: Row) -> dict[str, Any]:
    return {
        "source": row.source,
        "quantity": row.quantity,
        "published": float(row.published),
        "computed": float(row.computed),
        "status": row.status,
        "tolerance": row.tolerance,
        "tolerance_is_absolute": row.is_absolute,
        "reason": row.discrepancy.reason if row.discrepancy else None,
        "recomputed": row.discrepancy.recomputed if row.discrepancy else None,
    }


def text(rows: Sequence[Row]) -> Iterator[str]:
    for source, cells, reasons in _sections(rows):
        yield source
        yield from (f"  {line}" for line in aligned([_HEADINGS, *cells], "<>>><"))
        for number, reason in enumerate(reasons, 1):
            yield textwrap.fill(
                reason, 100, initial_indent=f"  ({number}) ", subsequent_indent=" " * 6
            )
        yield ""
    yield _tally(rows)


def page(present: str, rows: Sequence[Row]) -> str:
    """That page, with all that follows its mark written anew: the counts for each source."""
    table = ["| Source | Agree | Differ | Fail |", "|---|---:|---:|---:|"]
    for source, group in groupby(rows, lambda row: row.source):
        count = Counter(row.status for row in group)
        table.append(f"| {source} | {count['agrees']} | {count['differs']} | {count['fails']} |")
    return "\n".join([present.partition(MARK)[0] + MARK, "", _tally(rows), "", *table]) + "\n"


def _sections(rows: Sequence[Row]) -> Iterator[tuple[str, list[tuple[str, ...]], list[str]]]:
    """Each source with its table's cells, and the reasons that they refer to by number."""
    for source, group in groupby(rows, lambda row: row.source):
        own = list(group)
        reasons = list(dict.fromkeys(row.discrepancy.reason for row in own if row.discrepancy))
        cells: list[tuple[str, ...]] = [
            (
                row.quantity,
                _number(row.published, 6),
                _number(row.computed, 4),
                f"{row.tolerance:.2g}" if row.is_absolute else f"{100 * row.tolerance:.2g} %",
                row.status
                + (f" ({reasons.index(row.discrepancy.reason) + 1})" if row.discrepancy else ""),
            )
            for row in own
        ]
        yield source, cells, reasons


def _number(value: float, digits: int) -> str:
    return f"{value:,.0f}" if abs(value) >= 10**digits else f"{value:,.{digits}g}"


def _tally(rows: Sequence[Row]) -> str:
    count = Counter(row.status for row in rows)
    return (
        f"Of {len(rows)} values, {count['agrees']} agree, {count['differs']} differ for the reason "
        f"given, and {count['fails']} fail."
    )


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(page(path.read_text("utf-8"), all_rows()), "utf-8")
