"""Reviews: the medians of an asset's steady steps over some hours, and their pooling into days."""

from dataclasses import dataclass, field

import numpy as np

from twin.engine.arrays import carry_forward, median, median_by, zero_for_nan
from twin.frame import DAY, HOUR, Floats, Mask, Times

SHORTEST_STOP = 2 * HOUR
"""A shorter stop leaves no time for maintenance, and does not end a review."""


@dataclass(frozen=True)
class Review:
    time: int
    """Of its last step."""
    steps: int
    restarted_at: int
    """When the asset had last started again, after a stop that was long enough."""
    table: Floats
    """For each of ``Evaluator.names``."""
    values: Floats
    """Of the asset's instruments."""


def summarise(times: Times, rows: Floats, names: int, period: int, stride: int = 1) -> list[Review]:
    """``rows`` are one steady step in ``stride``: its table, values and ``restarted_at``."""
    restarts = rows[:, -1]
    starts = np.flatnonzero(np.append(True, np.diff(restarts) + np.diff(times // period) > 0))
    ends = np.append(starts[1:], len(times))
    medians = median_by(starts, rows[:, :-1])
    return [
        Review(time, steps * stride, int(restarted), row[:names], row[names:])
        for time, steps, restarted, row in zip(
            times[ends - 1].tolist(),
            (ends - starts).tolist(),
            restarts[starts],
            medians,
            strict=True,
        )
    ]


@dataclass
class Restarts:
    """Follows the stops that left time for maintenance."""

    last: float = -(2.0**53)
    ran_at: float = np.nan
    stopped: bool = False
    steady_since: bool = True

    def through(self, times: Times, running: Mask, steady: Mask) -> Floats:
        """``Review.restarted_at`` for each of these steps."""
        ran_at = carry_forward(times[:, None], running[:, None], np.array([self.ran_at]))[:, 0]
        stopped = np.append(self.stopped, ~running)
        starts = np.flatnonzero(running & stopped[:-1] & (times - ran_at[:-1] > SHORTEST_STOP))
        # Attempts to start that never reach steady running belong to the same stop.
        steadied = np.append(0, np.cumsum(steady)) + self.steady_since
        counted = np.zeros(len(times), bool)
        counted[starts] = np.diff(steadied[starts], prepend=0) > 0
        last = carry_forward(times[:, None], counted[:, None], np.array([self.last]))[1:, 0]
        self.steady_since = bool(steadied[-1] > (steadied[starts[-1]] if len(starts) else 0))
        self.last, self.ran_at, self.stopped = float(last[-1]), float(ran_at[-1]), bool(stopped[-1])
        return last


@dataclass
class Pool:
    """Gathers a day's reviews into one, since a day tells a slow change as well as its hours do.

    A review that differs from the day before goes on alone, so that a sudden fault does not wait.
    """

    reviews: list[Review] = field(default_factory=list)
    low: Floats | None = None
    high: Floats | None = None
    """The indicators' values between which a review is like the last that went on."""

    def add(self, review: Review, *, urgent: bool) -> list[Review]:
        """Returns the reviews that are now whole."""
        if self.low is not None and self.high is not None:
            values = review.table[: len(self.low)]
            urgent = urgent or bool(((values < self.low) | (values > self.high)).any())
        last = self.reviews[-1] if self.reviews else review
        whole = (
            self.close()
            if urgent or review.restarted_at > last.restarted_at
            else self.due(review.time)
        )
        if urgent:
            return [*whole, review]
        self.reviews.append(review)
        return whole

    def due(self, time: int) -> list[Review]:
        return self.close() if self.reviews and time // DAY > self.reviews[-1].time // DAY else []

    def close(self) -> list[Review]:
        parts, self.reviews = self.reviews, []
        if len(parts) < 2:
            return parts
        rows = np.hstack([[part.table for part in parts], [part.values for part in parts]])
        # Within the day's usual spread a mean is surer than a median, and beyond it less so.
        middle, last = median(rows), parts[-1]
        reach = 3 * median(np.abs(rows - middle))
        weights = np.array([part.steps for part in parts])[:, None] * np.isfinite(rows)
        clipped = zero_for_nan(np.minimum(np.maximum(rows - middle, -reach), reach))
        row, names = middle + (weights * clipped).sum(axis=0) / weights.sum(axis=0), len(last.table)
        steps = sum(part.steps for part in parts)
        return [Review(last.time, steps, last.restarted_at, row[:names], row[names:])]
