"""A count of what was read, and of all that was not."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from ingest.spelling import quoted

_MOST_WORDS = 30
_MOST_NAMES = 10_000
_MOST_SHOWN = 6
_OTHER_WORDS = "(others)"
_USUAL_REPEATS = 0.4
_MANY_REPEATS = (
    "many rows repeat a time; unless exports overlap, the times have lost their seconds, or AM and "
    "PM, and should be exported again in full"
)


class Reason(StrEnum):
    """Why a row was left out."""

    NO_TIME = "no time"
    IMPLAUSIBLE_TIME = "an implausible time"
    SKIPPED_TIME = "a time that the clocks skipped"
    DOUBTFUL_TIME = "a time that the clocks passed twice, in no order"
    REPEATED_TIME = "a repeated time"
    OVERFULL = "more cells than headings"
    CUT = "its end cut off"
    BAD_QUALITY = "a bad quality flag"
    UNMAPPED = "a tag that is not in the plant file"


_REMARKS = {
    Reason.SKIPPED_TIME: "; if the logger keeps no summer time, set timezone under [files]",
    Reason.REPEATED_TIME: " (the last value of each tag is kept)",
}


@dataclass
class Tally:
    rows: int = 0
    """Of data, with those that were left out, but not blank ones."""
    left_out: Counter[Reason] = field(default_factory=Counter)
    words: Counter[str] = field(default_factory=Counter)
    """Cells that were not numbers."""
    flagged: int = 0
    """Values in a wide table that were left out for the quality flag beside them."""
    missing: dict[str, str | None] = field(default_factory=dict)
    """Tags that no file holds, each with the unused name nearest to it."""
    unused: dict[str, None] = field(default_factory=dict)
    """Columns, or a long file's tags, that the plant file does not name."""
    notes: list[str] = field(default_factory=list)
    _firsts: dict[Reason, str] = field(default_factory=dict)

    def leave_out(self, reason: Reason, rows: int, first: str | None = None) -> None:
        if rows:
            self.left_out[reason] += rows
            if first:
                self._firsts.setdefault(reason, first)

    def count_words(self, words: Mapping[str, int]) -> None:
        for word, count in words.items():
            known = word in self.words or len(self.words) < _MOST_WORDS
            self.words[word if known else _OTHER_WORDS] += count

    def pass_over(self, names: Iterable[str]) -> None:
        if len(self.unused) < _MOST_NAMES:
            self.unused |= dict.fromkeys(filter(None, names))

    def summary(self) -> str:
        left_out, noun = self.left_out.total(), "row" if self.rows == 1 else "rows"
        lines = [
            f"Read {self.rows:,} {noun}, and left out {f'{left_out:,}' if left_out else 'none'}."
        ]
        for reason, rows in self.left_out.most_common():
            first = f", first at {self._firsts[reason]}" if reason in self._firsts else ""
            lines.append(f"  {rows:,} with {reason}{first}{_REMARKS.get(reason, '')}")
        if self.flagged:
            lines.append(f"Values left out for a bad quality flag: {self.flagged:,}.")
        if self.words:
            words = _some(f"{quoted(word)} ({count:,})" for word, count in self.words.most_common())
            lines.append(f"Cells that were not numbers: {words}.")
        if self.unused:
            lines.append(f"Not in the plant file, so not used: {_some(map(quoted, self.unused))}.")
        return "\n".join(lines)

    def warnings(self) -> list[str]:
        missing = [
            f"the tag {quoted(tag)} is not in the data"
            + (f"; is it {quoted(near)}?" if near else "")
            for tag, near in self.missing.items()
        ]
        if len(missing) > 2 * _MOST_SHOWN:
            missing[_MOST_SHOWN:] = [f"nor are {len(missing) - _MOST_SHOWN:,} other tags"]
        repeated = self.left_out[Reason.REPEATED_TIME] > _USUAL_REPEATS * self.rows
        return [*missing, *[_MANY_REPEATS] * repeated, *self.notes]

    def record(self) -> dict[str, Any]:
        return {
            "rows": self.rows,
            "left_out": {reason.name.lower(): rows for reason, rows in self.left_out.items()},
            "bad_quality_values": self.flagged,
            "not_numbers": dict(self.words),
            "tags_not_found": list(self.missing),
            "not_used": list(self.unused),
        }


def _some(items: Iterable[str]) -> str:
    listed = list(items)
    more = f" and {len(listed) - _MOST_SHOWN:,} more" if len(listed) > _MOST_SHOWN else ""
    return ", ".join(listed[:_MOST_SHOWN]) + more
