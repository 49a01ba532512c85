"""What was read from an uploaded file, for a person to check before it is stored."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from service.plant import Plant
from service.runtime.intake.fields import fields_of
from twin.frame import Floats, Frame
from twin.spec.kind import Signal

if TYPE_CHECKING:
    from ingest.files.reader import Readings


@dataclass
class TagRead:
    """The numbers are in the stored ``unit``."""

    tag: str
    asset: str
    signal: str
    unit: str
    decimals: int
    values: int = 0
    impossible: int = 0
    """So many of the values are outside what that signal can be. The twin leaves them out."""
    lowest: float = math.inf
    highest: float = -math.inf
    last: float = math.nan

    def add(self, values: Floats, signal: Signal) -> None:
        if len(values):
            si, (low, high) = signal.quantity.to_si(values), signal.plausible
            self.values += len(values)
            self.impossible += int(((si < low) | (si > high)).sum())
            self.lowest = min(self.lowest, float(values.min()))
            self.highest = max(self.highest, float(values.max()))
            self.last = float(values[-1])


@dataclass(frozen=True)
class Preview:
    first: int
    last: int
    summary: str
    warnings: list[str]
    tags: list[TagRead]
    cleanings: int
    """That the file tells of, and that will enter the maintenance log."""


def preview_of(readings: Readings, plant: Plant, progress: Callable[[float], None]) -> Preview:
    fields, read = fields_of(plant), {}
    for tag, field in fields.items():
        quantity = field.signal.quantity
        read[tag] = TagRead(tag, field.asset, field.signal.name, quantity.unit, quantity.decimals)
    for frames, share in readings.by_asset():
        for tag, field in fields.items():
            column = frames.get(field.asset, Frame()).column(field.signal.name)
            read[tag].add(column[np.isfinite(column)], field.signal)
        progress(share)
    wrong_unit = [
        f"most values of {each.tag} are not possible for a {fields[each.tag].signal.label}; "
        "check its unit in the plant file"
        for each in read.values()
        if 2 * each.impossible > each.values
    ]
    tally = readings.tally
    return Preview(
        *readings.span,
        tally.summary(),
        [*wrong_unit, *tally.warnings()],
        list(read.values()),
        len(tally.outages.cleanings),
    )
