"""On- and off-delays for conditions that are watched step by step."""

from dataclasses import dataclass

import numpy as np

from twin.engine.arrays import carry_forward, run_length
from twin.frame import Floats, Mask, Times


@dataclass
class Streak:
    """How long a condition has held, for each column. Rows that say nothing leave it as it is."""

    count: Floats
    since: Floats

    @classmethod
    def start(cls, width: int) -> "Streak":
        return cls(np.zeros(width), np.zeros(width))

    def extend(self, times: Times, holds: Mask, fails: Mask) -> tuple[Floats, Floats]:
        """The streak's count of rows and its duration, at each row."""
        count = run_length(holds, fails, self.count)
        since = carry_forward(times[:, None], holds & (count == 1), self.since)[1:]
        self.count, self.since = count[-1].copy(), since[-1].copy()
        return count, times[:, None] - since


@dataclass(frozen=True)
class Delay:
    """A condition counts once it has held for this many steps and this long."""

    steps: int | Floats
    time: int | Floats


@dataclass
class Latch:
    on: Mask
    bad: Streak
    good: Streak

    @classmethod
    def start(cls, width: int) -> "Latch":
        return cls(np.zeros(width, bool), Streak.start(width), Streak.start(width))

    def update(
        self, times: Times, bad: Mask, good: Mask, seen: Mask, on: Delay, off: Delay
    ) -> Mask:
        """The latch before the first row, and after each. Rows not ``seen`` say nothing."""
        bad, good = bad & seen, good & seen
        if not (bad.any() or self.on.any() or self.bad.count.any()):
            return np.zeros((len(times) + 1, len(self.on)), bool)
        count, duration = self.bad.extend(times, bad, seen & ~bad)
        sets = bad & (count >= on.steps) & (duration >= on.time)
        count, duration = self.good.extend(times, good, seen & ~good)
        resets = good & (count >= off.steps) & (duration >= off.time)
        state = carry_forward(sets, sets | resets, self.on.astype(float)) > 0
        self.on = state[-1].copy()
        return state
