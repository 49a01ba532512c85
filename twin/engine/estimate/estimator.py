"""One asset's filter with its recent past, so that a change point can be put where it belongs.

A change is known for sure only some time after it began. The estimator keeps the observations of
the last months and a filter from before them, and replays them whenever a change point is added.
"""

from bisect import bisect_left
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from twin.engine.arrays import median
from twin.engine.estimate import change_points, noise
from twin.engine.estimate.baseline import Baseline
from twin.engine.estimate.change_points import ChangePoint
from twin.engine.estimate.kalman import Filter, Innovation, StateSpace, Transition
from twin.engine.estimate.noise import Noise
from twin.engine.estimate.observation import Observation
from twin.engine.estimate.onsets import Onsets
from twin.frame import DAY, HOUR, Floats

WINDOW = 150 * DAY
"""How far back a change point can be put."""
UPKEEP = 14 * DAY
"""How often the noise is measured again, and the oldest observations are let go."""
PERSISTENCE = 3
PERSISTS_FOR = 12 * HOUR
"""A change counts once it has shown in that many reviews, over at least this long."""
_SURPRISE, _ODD = 4.5, 2.5
"""Deviations. An observation with a surprising level waits. If it was an upset, its odd ones go."""
_MOST_WANDER = 0.4
"""Of the usual action limit. What wanders further is a fault, however often it does."""
_LEAST_NOISE = 0.05
"""Of the instruments' accuracy and the model's error. Rounded readings can hide all noise."""


class _Prior(NamedTuple):
    """The filter just before it takes in an observation, and how it got there."""

    observation: Observation
    state: Filter
    innovation: Innovation
    days: float
    jump: Floats | None
    """The linear map of the change points that it has passed."""
    move: Transition


@dataclass
class Estimator:
    baseline: Baseline
    noise: Noise
    earlier: Filter
    """As it was before the first of ``observations``."""
    filter: Filter
    onsets: Onsets
    observations: list[Observation] = field(default_factory=list)
    path: list[Floats] = field(default_factory=list)
    """The filter's mean after each of them."""
    waiting: list[Observation] = field(default_factory=list)
    """Surprising observations, until the next ones show whether they were an upset."""
    points: list[ChangePoint] = field(default_factory=list)
    kept_up_at: int = 0
    upsets: int = 0
    """How many steps had a level left out as an upset."""

    @classmethod
    def start(
        cls, space: StateSpace, baseline: Baseline, seen: list[Observation], settling: float
    ) -> "Estimator":
        """``seen`` are the baseline's observations. They tell the noise, and are not yet added."""
        floor = _floor(space, baseline.effects)
        # Until it is measured, the noise is taken to be as large as the instruments' accuracy.
        guess = np.diag((floor / _LEAST_NOISE / 2) ** 2)
        levels = np.array([each.levels for each in seen])
        found = _measured(seen, levels, [], Noise(guess, guess, 0 * floor, 1.0, 1.0), floor)
        first = Filter.start(space, found, seen[0], settling)
        onsets = Onsets.start(space.at.size, len(space.indicators))
        return cls(baseline, found, first, first.copy(), onsets, kept_up_at=seen[-1].time)

    @property
    def last(self) -> Observation:
        return (self.waiting or self.observations)[-1]

    def add(self, space: StateSpace, observation: Observation) -> None:
        prior = self._prior(space, self.filter, observation)
        innovation = prior.innovation
        large = np.abs(innovation.residual) > space.indicators.least
        surprises = (large & (np.abs(innovation.scores) > _SURPRISE)).any()
        if surprises or (self.waiting and self._goes_on(space, innovation)):
            self.waiting.append(observation)
            lasted = observation.time - self.waiting[0].time
            if len(self.waiting) >= PERSISTENCE and lasted >= PERSISTS_FOR:
                self._release(space, lasting=True)
        elif self.waiting:
            self._release(space, lasting=False)
            self._take(space, self._prior(space, self.filter, observation))
        else:
            self._take(space, prior)
        if self.filter.time >= self.kept_up_at + UPKEEP:
            self._keep_up(space)

    def innovation(self, space: StateSpace, observation: Observation) -> Innovation:
        """How far an observation is from the filter's prediction. This changes nothing."""
        return self._prior(space, self.filter, observation).innovation

    def change(self, space: StateSpace, *points: ChangePoint) -> None:
        """Add change points, or none after the observations were changed, and catch up."""
        self.points = sorted([*self.points, *points], key=lambda point: point.time)
        if points and all(point.time > self.filter.time for point in points):
            return
        observations, self.observations, self.path = self.observations, [], []
        self.filter, self.onsets = self.earlier.copy(), self.onsets.emptied()
        for observation in observations:
            self._take(space, self._prior(space, self.filter, observation), replayed=True)

    def flush(self, space: StateSpace, time: int) -> None:
        """After maintenance at that time, no later observation can vouch for those that wait."""
        if self.waiting and self.waiting[-1].time < time:
            self._release(space, lasting=len(self.waiting) > 1)

    def index(self, time: int) -> int:
        """Of the first observation at or after that time."""
        return bisect_left(self.observations, time, key=lambda observation: observation.time)

    def _goes_on(self, space: StateSpace, innovation: Innovation) -> bool:
        """Whether it lies nearer to the last surprise than to the prediction.

        The prediction grows less sure while observations wait, so it need not surprise by itself.
        """
        last = self.innovation(space, self.waiting[-1])
        row = np.nan_to_num(np.abs(last.scores)).argmax()
        return bool(innovation.residual[row] / last.residual[row] > 0.5)

    def _release(self, space: StateSpace, *, lasting: bool) -> None:
        """Take in those that waited, without the levels that stand alone."""
        waiting, self.waiting = self.waiting, []
        innovations = [self.innovation(space, each) for each in waiting]
        scores = np.array([each.scores for each in innovations])
        if lasting:
            residuals = np.array([each.residual for each in innovations])
            scores = np.nan_to_num(residuals / median(residuals / scores))
        usual = median(scores) * lasting
        alone = np.abs(scores - usual) > (np.maximum(_SURPRISE, np.abs(usual)) if lasting else _ODD)
        for observation, odd in zip(waiting, alone, strict=True):
            self.upsets += observation.steps * bool(odd.any())
            kept = replace(
                observation,
                levels=np.where(odd, np.nan, observation.levels),
                left_out=odd | observation.left_out,
            )
            self._take(space, self._prior(space, self.filter, kept))

    def _prior(self, space: StateSpace, state: Filter, observation: Observation) -> _Prior:
        days, jump = (observation.time - state.time) / DAY, None
        if due := [point for point in self.points if state.time < point.time <= observation.time]:
            state, jump = state.copy(), np.eye(space.at.size)
            for point in due:
                change_points.apply(point, state, space, observation, jump)
        state, move = state.predict(space, self.noise, observation)
        innovation = state.innovation(space, self.noise, observation)
        return _Prior(observation, state, innovation, days, jump, move)

    def _take(self, space: StateSpace, prior: _Prior, *, replayed: bool = False) -> None:
        observation, state, innovation, days, jump, move = prior
        if not replayed:
            self.onsets.open(observation, self.earlier.time)
        faults = np.append(state.mean[space.at.fault], state.mean[space.at.rate])
        self.onsets.predict(jump, move, observation.time, days, faults)
        self.onsets.update(observation.time, innovation, *state.update(innovation))
        self.filter = state
        self.observations.append(observation)
        self.path.append(state.mean)

    def _keep_up(self, space: StateSpace) -> None:
        now = self.kept_up_at = self.filter.time
        old = sum(each.time < now - WINDOW for each in self.observations[:-30])
        for observation in self.observations[:old]:
            prior = self._prior(space, self.earlier, observation)
            self.earlier = prior.state
            self.earlier.update(prior.innovation)
        del self.observations[:old], self.path[:old]
        self.points = [point for point in self.points if point.time > self.earlier.time]
        levels = space.corrected(self.filter.mean, self.observations)
        # How a large fault moves says nothing about the noise.
        faults = np.array([mean[space.at.fault] for mean in self.path]) * ~space.indicators.given
        levels[np.abs(faults) > space.indicators.scale] = np.nan
        floor = _floor(space, self.baseline.effects)
        found = _measured(self.observations, levels, self.points, self.noise, floor)
        self.noise = replace(
            found, slow=np.minimum(found.slow, (_MOST_WANDER * space.indicators.scale) ** 2)
        )


def _floor(space: StateSpace, effects: Floats) -> Floats:
    indicators = space.indicators
    squares = ((effects * ~space.assumed) ** 2).sum(axis=1) + indicators.model_error**2
    floor: Floats = _LEAST_NOISE * np.sqrt(squares + (indicators.scale / 20) ** 2)
    return floor


def _measured(
    observations: list[Observation],
    levels: Floats,
    points: list[ChangePoint],
    known: Noise,
    floor: Floats,
) -> Noise:
    """From the observations that are about a whole day."""
    times, steps = np.array([(each.time, each.steps) for each in observations]).T
    usual = float(np.median(np.repeat(steps, steps)))
    whole = steps > usual / 2
    jumps = [point.time for point in points if point.type in ("cleaning", "renewal", "jump")]
    stretches = np.searchsorted(jumps, times[whole], "right")
    return noise.measure(times[whole], levels[whole], stretches, usual, known, floor)
