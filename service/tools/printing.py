"""A study as text for a person, in the plant's units."""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from alarms.records import one_line
from twin.spec.display import Display

Result = dict[str, Any]


@dataclass(frozen=True)
class Spelling:
    """Each method takes a value in a stored unit, and the decimals that suit that unit."""

    display: Display

    def unit(self, stored: str) -> str:
        return self.display.conversion(stored).unit

    def figure(self, value: float | None, stored: str, decimals: int = 1) -> str:
        to = self.display.conversion(stored)
        return number(None if value is None else to(value), max(decimals + to.decimals, 0))

    def amount(self, value: float | None, stored: str, decimals: int = 1) -> str:
        return f"{self.figure(value, stored, decimals)} {self.unit(stored)}".rstrip()


def show(
    result: Result,
    lines: Callable[[Result, Spelling], Iterator[str]],
    display: Display,
    as_json: bool,
) -> None:
    for warning in result.get("warnings", ()):
        print(f"warning: {one_line(warning)}", file=sys.stderr)
    if as_json:
        print(json.dumps(result, indent=2))
        return
    for line in lines(result, Spelling(display)):
        print(one_line(line).rstrip())


def number(value: float | None, decimals: int = 1, sign: str = "") -> str:
    return "-" if value is None else f"{value:{sign},.{decimals}f}"


def table(rows: Sequence[Sequence[str]], left: int = 1) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, widths, strict=True)
        yield "  ".join(c.ljust(w) if i < left else c.rjust(w) for i, (c, w) in enumerate(cells))


def notes(result: Result) -> Iterator[str]:
    if result["assumptions"]:
        yield ""
    yield from (f"Note: {assumption}" for assumption in result["assumptions"])
