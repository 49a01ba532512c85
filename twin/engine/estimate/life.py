"""An asset's health since its baseline: its estimator, and what each fault is put down to."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from twin.engine.estimate.drift import DriftEstimate
from twin.engine.estimate.estimator import Estimator
from twin.engine.estimate.reviews import Pool, Review
from twin.frame import Floats, Mask, Times

Origin = Literal["side_effect", "own", "shared", "unknown"]
"""Of a fault: it comes with another, is a cause's main sign, is in all alike, or fits no cause."""


@dataclass
class Life:
    estimator: Estimator
    began: int
    """When its parts were new, as far as the twin knows."""
    as_new: Floats
    """The clean levels then."""
    origins: list[Origin]
    changed_at: Times
    """Each indicator's last change point."""
    earliest: Times
    """The earliest onset of its next change: that of its last, or its last cleaning."""
    readings: Floats
    """The last that there was of each instrument."""
    pool: Pool = field(default_factory=Pool)
    estimate: DriftEstimate | None = None
    """``None`` while the baseline's own reviews are taken in."""
    weighed_at: int = 0
    """When a change was last left undecided."""
    renewed_at: int | None = None
    """When new parts were recognised from the readings."""

    @classmethod
    def start(cls, estimator: Estimator, count: int, first: Review) -> "Life":
        time = estimator.filter.time + 1
        changed, restarted = np.full((2, count), time + 1)
        return cls(
            estimator,
            time,
            np.zeros(count),
            ["side_effect"] * count,
            changed,
            restarted,
            first.values,
        )

    def having(self, origin: Origin) -> Mask:
        return np.array([each == origin for each in self.origins], bool)

    def attribute(self, rows: Mask, origin: Origin) -> None:
        self.origins = [origin if row else old for row, old in zip(rows, self.origins, strict=True)]

    def restart(self, rows: Mask, time: int) -> None:
        self.attribute(rows, "side_effect")
        self.not_before(rows, time)

    def not_before(self, rows: Mask, time: int) -> None:
        self.earliest = np.where(rows, np.maximum(time, self.earliest), self.earliest)
