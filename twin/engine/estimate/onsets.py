"""The evidence that a step or a ramp began at each of some past moments.

This is the generalised likelihood ratio of Willsky and Jones (1976). For each onset it follows how
much of a unit change the filter would have absorbed, as ageing, a season or wander, and matches the
rest with the innovations. With ``G`` that rest and ``v`` the innovation, both whitened::

    score = Σ Gᵀ v        information = Σ Gᵀ G        change = information⁻¹ score
"""

from dataclasses import dataclass

import numpy as np

from twin.engine.arrays import zero_for_nan
from twin.engine.estimate.kalman import LONGEST_GROWTH, Innovation, Transition
from twin.engine.estimate.observation import Observation
from twin.frame import DAY, Floats, Mask, Times

KEPT = 20
"""Onsets. They lie further apart as they get older."""
_NEVER = 2**62
_STOPS_MATTER = 20 * DAY


@dataclass
class Onsets:
    """Each array has a row for each onset. A change has each indicator's step, then its rate."""

    times: Times
    """Of the first observation that a change would show in."""
    after_stop: Mask
    days: Floats
    """For which a ramp would have grown."""
    reviews: Floats
    """Since the onset, for each indicator."""
    faults: Floats
    """The filter's faults and their rates, at the onset."""
    score: Floats
    information: Floats
    absorbed: Floats
    """``[state, onset and change]``: what the filter would have taken up of a unit change."""

    @classmethod
    def start(cls, states: int, indicators: int) -> "Onsets":
        changes = 2 * indicators
        return cls(
            np.full(KEPT, _NEVER),
            np.zeros(KEPT, bool),
            np.zeros(KEPT),
            np.zeros((KEPT, indicators)),
            np.zeros((KEPT, changes)),
            np.zeros((KEPT, changes)),
            np.zeros((KEPT, changes, changes)),
            np.zeros((states, KEPT * changes), np.float32),
        )

    def emptied(self) -> "Onsets":
        """The same onsets with no evidence yet, for a replay."""
        fresh = Onsets.start(len(self.absorbed), self.reviews.shape[1])
        fresh.times, fresh.after_stop = self.times, self.after_stop
        return fresh

    def open(self, observation: Observation, earliest: int) -> None:
        """Make an observation's time an onset, in place of the one that is least missed."""
        slot, changes = self._least_missed(observation.time, earliest), self.score.shape[1]
        self.times[slot], self.after_stop[slot] = observation.time, bool(observation.restarted_at)
        self.days[slot] = self.reviews[slot] = self.score[slot] = self.information[slot] = 0
        self.absorbed[:, slot * changes : (slot + 1) * changes] = 0

    def _least_missed(self, now: int, earliest: int) -> int:
        order = np.argsort(self.times)
        if self.times[order[-1]] == _NEVER:
            return int(order[-1])
        if self.times[order[0]] < earliest:
            return int(order[0])
        ages = np.append(now - self.times[order], 0)
        missed = (ages[:-2] - ages[2:]) / ages[1:-1]
        inner = order[1:]
        missed[self.after_stop[inner] & (ages[1:-1] < _STOPS_MATTER)] *= 3
        count = self.reviews.shape[1]
        steps = self.score[inner, :count] ** 2 / self.information.diagonal(0, 1, 2)[inner, :count]
        missed[zero_for_nan(steps).max(axis=1).argmax()] = np.inf
        return int(inner[missed.argmin()])

    def predict(
        self, jump: Floats | None, move: Transition, time: int, days: float, faults: Floats
    ) -> None:
        if jump is not None:
            self.absorbed = (jump @ self.absorbed).astype(np.float32)
        self.absorbed = move(self.absorbed)
        self.days += (self.times <= time) * min(days, LONGEST_GROWTH)
        self.faults[self.times == time] = faults

    def update(self, time: int, innovation: Innovation, whiten: Floats, gain: Floats) -> None:
        count, begun = len(whiten), self.times <= time
        absorbed = ((whiten @ innovation.design).astype(np.float32) @ self.absorbed).reshape(
            count, KEPT, 2, count
        )
        shapes = np.array([begun, self.days]).T
        rest = (whiten[:, None, None, :] * shapes[:, :, None] - absorbed).reshape(count, -1)
        self.absorbed += gain.astype(np.float32) @ rest.astype(np.float32)
        self.score += (whiten @ innovation.residual @ rest).reshape(KEPT, -1)
        by_onset = np.ascontiguousarray(rest.reshape(count, KEPT, -1).transpose(1, 0, 2))
        self.information += by_onset.transpose(0, 2, 1).copy() @ by_onset
        self.reviews += begun[:, None] & innovation.seen

    def nearest(self, time: int, now: int) -> int | None:
        """The onset that can stand for that time, if there is one."""
        slot = int(np.abs(self.times - time).argmin())
        return slot if abs(self.times[slot] - time) <= (now - time) / 4 else None
