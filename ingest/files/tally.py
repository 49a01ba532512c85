"""A count of what was read, and of all that was not."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from enum import StrEnum
from typing import Any

from ingest.files.outages import Found
from ingest.spelling import quoted
from twin.frame import iso, to_datetime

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
    states: Counter[str] = field(default_factory=Counter)
    """Cells that tell of a stop or a cleaning."""
    outages: Found = field(default_factory=Found)
    """What those were taken to mean."""
    zone: tzinfo = UTC
    past_midnight: int = 0
    """Rows that were placed on the day after the date that they stand under."""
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

    def count_words(self, words: Mapping[str, int], states: Mapping[str, int]) -> None:
        for counted, more in (self.words, words), (self.states, states):
            for word, count in more.items():
                known = word in counted or len(counted) < _MOST_WORDS
                counted[word if known else _OTHER_WORDS] += count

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
        if self.past_midnight:
            lines.append(f"Rows past midnight, moved to the next date: {self.past_midnight:,}.")
        if self.flagged:
            lines.append(f"Values left out for a bad quality flag: {self.flagged:,}.")
        if self.words:
            lines.append(f"Cells that were not numbers: {_counted(self.words)}.")
        if self.states:
            lines += [f"Words for a stop or a cleaning: {_counted(self.states)}.", *self._outages()]
        if self.unused:
            lines.append(f"Not in the plant file, so not used: {_some(map(quoted, self.unused))}.")
        return "\n".join(lines)

    def _outages(self) -> Iterator[str]:
        found = self.outages
        for asset in dict.fromkeys([*found.stopped, *(done.asset for done in found.cleanings)]):
            rows = found.stopped[asset]
            ends = [to_datetime(done.last) for done in found.cleanings if done.asset == asset]
            times = _some(f"{end.astimezone(self.zone):%Y-%m-%d %H:%M}" for end in ends)
            said = [f"stopped in {rows:,} row{'s' * (rows > 1)}"] * bool(rows)
            yield f"  {asset}: {'; '.join(said + [f'cleaned {times}'] * bool(times))}"
        if found.gaps:
            yield f"  {found.gaps:,} taken as gaps: other readings show the equipment running"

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
            "stopped_rows": dict(self.outages.stopped),
            "cleanings": [
                {"asset": done.asset, "from": iso(done.first), "to": iso(done.last)}
                for done in self.outages.cleanings
            ],
            "tags_not_found": list(self.missing),
            "not_used": list(self.unused),
        }


def _counted(words: Counter[str]) -> str:
    return _some(f"{quoted(word)} ({count:,})" for word, count in words.most_common())


def _some(items: Iterable[str]) -> str:
    listed = list(items)
    more = f" and {len(listed) - _MOST_SHOWN:,} more" if len(listed) > _MOST_SHOWN else ""
    return ", ".join(listed[:_MOST_SHOWN]) + more
