"""Advice that was followed, and what it gave. Numbers are in SI."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from twin.frame import DAY, Frame
from twin.spec.advice import Recommendation
from twin.spec.asset import EventType
from twin.spec.kind import Action
from twin.spec.quantities import percent

Verdict = Literal["confirmed", "short", "cannot_tell"]

WORK: Mapping[Action, EventType] = {
    "clean": "cleaning",
    "swap_rotor": "rotor_swap",
    "inspect": "overhaul",
    "overhaul": "overhaul",
    "change_cartridges": "overhaul",
    "replace_membranes": "new_membranes",
}
"""The event that tells that an action was carried out. A setting shows in the readings instead."""
SETTLED_DAYS = 3
"""Of running after the work, from which its result is measured."""
ENOUGH = 2 / 3
"""The share of a promise that confirms it."""
_TREND_DAYS = 7


@dataclass(frozen=True)
class Gain:
    """What some work gave, in any one unit: money a day, watts, or a share of the promise."""

    promised: float = math.nan
    measured: float = math.nan
    error: float = 0.0
    """Of ``measured``, as a 95 % bound."""
    price: float | None = None
    """What one unit is worth in a running day, if that is known."""
    note: str = ""
    """What was seen, as a sentence."""
    kept: bool | None = None
    """Whether the promise was kept, where more than its size decides that."""

    @property
    def verdict(self) -> Verdict:
        """
        >>> [Gain(50, measured, 8).verdict for measured in (45, 20, math.nan)]
        ['confirmed', 'short', 'cannot_tell']
        >>> Gain(50, 20, error=40).verdict
        'cannot_tell'
        """
        if self.kept is not None:
            return "confirmed" if self.kept else "short"
        if self.measured >= ENOUGH * self.promised:
            return "confirmed" if self.measured > self.error else "cannot_tell"
        return "short" if self.measured + self.error < self.promised else "cannot_tell"


@dataclass(frozen=True)
class Followed:
    """A recommendation as it was last given before the work, and when the work was done."""

    advice: Recommendation
    time: int
    restores: Mapping[str, tuple[float, float]]
    """For each indicator that the fault had moved: its value then, and its level without it."""

    def before(self, days: Frame) -> Frame:
        return days.between(None, self.time)

    def after(self, days: Frame) -> Frame:
        """The first days that lie wholly after the work."""
        return days.between((self.time // DAY + 1) * DAY, None).rows(slice(SETTLED_DAYS))

    def step(self, days: Frame, name: str) -> tuple[float, float]:
        """How far the work moved an indicator, and a 95 % bound of that; NaN if it is not known.

        A deposit goes on growing while the result is measured, so the last week's trend is taken
        out of both sides.
        """
        before, after = self.before(days).rows(slice(-_TREND_DAYS, None)), self.after(days)
        # Days with no readings, as while a new baseline is learnt, tell nothing of that trend.
        unseen = max(int(after.times[0]) - self.time - DAY, 0) if len(after) else 0
        times = (np.append(before.times, after.times - unseen) - self.time) / DAY
        values = np.append(before.column(name), after.column(name))
        known, done = np.isfinite(values), np.arange(len(times)) >= len(before)
        if (known & ~done).sum() < SETTLED_DAYS or not (known & done).any():
            return math.nan, math.nan
        terms = np.column_stack([np.ones_like(times), times, done])[known]
        spread = np.linalg.inv(terms.T @ terms)
        fit = spread @ terms.T @ values[known]
        left = values[known] - terms @ fit
        return float(fit[2]), 2 * math.sqrt(left @ left / (len(left) - 3) * spread[2, 2])

    def restored(self, days: Frame) -> Gain:
        """The share of the fault that the work removed, valued as that share of the promise.

        Indicators do not move with load or season, so this is at like conditions. Each counts by
        the square of its promised move over its error, so the clearest one decides.
        """
        shares = []
        for name, (value, sound) in self.restores.items():
            moved, error = self.step(days, name)
            if math.isfinite(moved) and sound != value:
                shares.append((moved / (sound - value), max(error / abs(sound - value), 0.01)))
        if not shares:
            return Gain(note="No indicator shows what it did.")
        found, errors = np.array(shares).T
        share = float(np.average(found, weights=errors**-2))
        note = f"It removed {percent(min(max(share, 0), 1))} of the loss."
        return Gain(1.0, share, float((errors**-2).sum() ** -0.5), self.advice.worth, note)
