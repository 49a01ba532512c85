"""A Kalman filter over one asset's indicators.

Each level is observed as a sum::

    clean level + fault + settling + slopes × conditions + effects × instrument errors + noise

The clean level ages at a rate of its own. The fault is a level with a rate, and both stand still
until a change point frees them. Every part is a state with a variance, so what one part could
explain is not taken as proof of another. Time is in days, and errors are in accuracies.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from twin.engine.estimate import noise as noises
from twin.engine.estimate.indicators import Indicators
from twin.engine.estimate.noise import Noise
from twin.engine.estimate.observation import Observation
from twin.frame import DAY, Floats, Mask

YEAR = 365.25
LONGEST_GROWTH = 3.0
"""Days. Over a longer gap the asset probably stood still, and a fault did not grow."""

# An instrument's constant offset is in the baseline. What counts is how far it wanders.
WANDER, _WANDER_DAYS = 0.2, YEAR
_ASSUMED_WANDER, _ASSUMED_DAYS = 0.5, 90.0
SLOW_DRIFT = 0.05
"""Accuracies a day: about the least at which an instrument that is found wrong goes on drifting."""
_MODEL_ERROR = 1 / 3
"""A declared model error is drawn wide, and counts as three deviations."""
_SETTLING_DAYS = 12.0
# Of the allowed ageing: the mean rate, what all indicators share of its spread, and each one's own.
_USUAL_AGEING, _SHARED_AGEING, _OWN_AGEING = 0.4, 0.25, 0.2
_SLOPE_DAYS = 2 * YEAR
"""A slope along a condition may change by its first uncertainty in this time."""
# In a day, a fault's rate may change by this share of itself, and its level by that share.
_RATE_CHANGE, _LEVEL_CHANGE = 0.08, 0.3
_UNSTEADY = 0.03
"""A fault also moves by this share of itself, since its effect depends on the load."""
SLOW_FAULT = 100.0
"""Days in which a slow fault reaches the usual action limit."""


@dataclass(frozen=True)
class Layout:
    """Where each part lies in the state. The rates follow the levels that they move."""

    clean: slice
    fault: slice
    errors: slice
    ageing: slice
    rate: slice
    drift: slice
    settling: slice
    model_error: slice
    lasting: slice
    slopes: slice

    @property
    def size(self) -> int:
        return int(self.slopes.stop)


@cache
def layout(indicators: int, slopes: int, instruments: int) -> Layout:
    ends = np.cumsum(
        [0, *[indicators, indicators, instruments] * 2, *[indicators] * 3, slopes]
    ).tolist()
    return Layout(*map(slice, ends, ends[1:]))


class StateSpace:
    """The constant parts of one asset's filter."""

    def __init__(self, indicators: Indicators, assumed: Mask) -> None:
        """``assumed`` says which of the instruments are constants in the plant file."""
        self.indicators, self.assumed = indicators, assumed
        count = len(indicators)
        self.at = at = layout(count, len(indicators.slope_rows), len(assumed))
        self.wander = np.where(assumed, _ASSUMED_WANDER, WANDER)
        self.rows = np.arange(count)
        self.coupled = np.outer(~indicators.apart, ~indicators.apart) | np.eye(count, dtype=bool)

        self.forgetting = np.zeros(at.size)
        """One over each state's time constant."""
        self.forgetting[at.settling] = 1 / _SETTLING_DAYS
        self.forgetting[at.model_error] = 1 / noises.SLOW_MEMORY
        self.forgetting[at.lasting] = 1 / noises.MEMORY
        self.forgetting[at.errors] = 1 / np.where(assumed, _ASSUMED_DAYS, _WANDER_DAYS)

        self.walk = np.zeros(at.size)
        """The variance that each state gains in a day, however the asset is."""
        self.walk[at.ageing] = (_OWN_AGEING * indicators.allowed_ageing / YEAR) ** 2 / YEAR
        self.walk[at.slopes] = (_MODEL_ERROR * indicators.slope_bounds) ** 2 / _SLOPE_DAYS
        self.walk[at.fault] = indicators.given * (indicators.scale / 4) ** 2

        self.design = np.zeros((count, at.size))
        for part in at.clean, at.fault, at.settling, at.model_error, at.lasting:
            self.design[:, part] = np.eye(count)
        self.slope_columns = np.arange(at.slopes.start, at.slopes.stop)

    def model_variance(self, noise: Noise, effects: Floats) -> Floats:
        """An indicator that is followed apart carries its instruments' wander here."""
        indicators = self.indicators
        wandering = ((effects * self.wander) ** 2).sum(axis=1) * indicators.wholes
        variance: Floats = (_MODEL_ERROR * indicators.model_error) ** 2 + wandering + noise.slow
        return variance

    def corrected(self, mean: Floats, observations: Sequence[Observation]) -> Floats:
        """Their levels as they would be in the baseline's conditions, by that state's slopes."""
        indicators = self.indicators
        slopes = np.zeros((len(indicators.conditions), len(indicators)))
        slopes[indicators.slope_conditions, indicators.slope_rows] = mean[self.at.slopes]
        conditions = np.array([each.conditions for each in observations])
        levels: Floats = np.array([each.levels for each in observations]) - conditions @ slopes
        return levels

    def clean_level(self, mean: Floats) -> Floats:
        return mean[self.at.clean] + mean[self.at.settling]

    def departure(self, mean: Floats, state: "Filter") -> Floats:
        """The smoothed levels less the clean ones: the faults, and what is put down to error."""
        wander = state.effects @ (mean[self.at.errors] * ~state.suspect) * ~self.indicators.apart
        return mean[self.at.fault] + mean[self.at.model_error] + wander

    def observed(self, observation: Observation, state: "Filter") -> Floats:
        """The matrix that gives an observation's levels from the state."""
        indicators, design = self.indicators, self.design.copy()
        conditions = observation.conditions[indicators.slope_conditions]
        design[indicators.slope_rows, self.slope_columns] = conditions
        effects = np.where(state.suspect, observation.effects, state.effects)
        design[:, self.at.errors] = effects * ~indicators.apart[:, None]
        return design


@dataclass(frozen=True)
class Transition:
    """How a state, or each column of a matrix of states, moves from one review to the next."""

    decay: Floats
    growth: Floats
    """The days for which each clean level, each fault and each error moves at its rate."""

    def __call__(self, states: Floats) -> Floats:
        levels = len(self.growth)
        moved: Floats = states * self.decay.astype(states.dtype)[:, None]
        moved[:levels] += self.growth.astype(states.dtype)[:, None] * states[levels : 2 * levels]
        return moved

    def of_covariance(self, covariance: Floats) -> Floats:
        levels, moved = len(self.growth), self(covariance)
        moved *= self.decay
        moved[:, :levels] += self.growth * moved[:, levels : 2 * levels]
        return moved


@dataclass(frozen=True)
class Innovation:
    """What an observation has that the filter did not expect. A missing level has nothing."""

    residual: Floats
    covariance: Floats
    design: Floats
    cross: Floats
    """The covariance of the levels with the state."""
    seen: Mask

    @property
    def scores(self) -> Floats:
        scores: Floats = self.residual / np.sqrt(self.covariance.diagonal())
        return scores


@dataclass
class Filter:
    time: int
    mean: Floats
    covariance: Floats
    active: Mask
    """The indicators whose fault is free to move."""
    suspect: Mask
    """The instruments whose error is free to move, and is taken off their readings."""
    erratic: Floats
    """The variance that each suspect's error gains in a day, by how it has jumped."""
    unseen: Floats
    """For how many days each indicator has had no level."""
    conditions: Floats
    effects: Floats
    """The instruments' in the baseline. A review's own would follow its noise, and explain it."""

    @classmethod
    def start(
        cls, space: StateSpace, noise: Noise, first: Observation, settling: float
    ) -> "Filter":
        """``settling`` is the share of the usual limit by which new parts may still settle."""
        at, indicators = space.at, space.indicators
        mean, variance = np.zeros((2, at.size))
        allowed = indicators.worse * indicators.allowed_ageing / YEAR
        mean[at.ageing] = _USUAL_AGEING * allowed
        variance[at.ageing] = (_OWN_AGEING * allowed) ** 2
        variance[at.clean] = (3 * indicators.scale) ** 2 + noise.white.diagonal()
        variance[at.settling] = (settling * indicators.scale * indicators.ages) ** 2
        variance[at.model_error] = space.model_variance(noise, first.effects)
        variance[at.slopes] = (_MODEL_ERROR * indicators.slope_bounds) ** 2
        variance[at.errors] = space.wander**2
        covariance = np.diag(variance)
        covariance[at.ageing, at.ageing] += _SHARED_AGEING**2 * np.outer(allowed, allowed)
        covariance[at.lasting, at.lasting] = noise.lasting * space.coupled
        free, suspect = np.zeros(len(indicators), bool), np.zeros(len(first.values), bool)
        return cls(
            first.time - 1,
            mean,
            covariance,
            free,
            suspect,
            suspect * 0.0,
            np.zeros(len(indicators)),
            first.conditions,
            first.effects,
        )

    def copy(self) -> "Filter":
        return replace(self, mean=self.mean.copy(), covariance=self.covariance.copy())

    def predict(
        self, space: StateSpace, noise: Noise, observation: Observation
    ) -> tuple["Filter", Transition]:
        """The filter at the time of an observation, which it has not yet taken in."""
        at, days = space.at, (observation.time - self.time) / DAY
        decay = np.exp(-days * space.forgetting)
        decay[at.errors][self.suspect] = 1
        grown = np.minimum(np.maximum(LONGEST_GROWTH - self.unseen, 0), days)
        move = Transition(
            decay,
            np.concatenate(
                [np.full(len(grown), days), grown, self.suspect * min(days, LONGEST_GROWTH)]
            ),
        )
        mean, covariance = move(self.mean[:, None])[:, 0], move.of_covariance(self.covariance)

        renewed, gained = 1 - decay**2, days * space.walk
        gained[at.model_error] = renewed[at.model_error] * space.model_variance(noise, self.effects)
        gained[at.errors] = renewed[at.errors] * space.wander**2
        if self.suspect.any():
            pace = self.suspect * days * (mean[at.drift] ** 2 + SLOW_DRIFT**2)
            gained[at.drift] += _RATE_CHANGE**2 * pace
            gained[at.errors] += pace + days * self.erratic
        if self.active.any():
            pace = (
                self.active
                * days
                * (mean[at.rate] ** 2 + (space.indicators.scale / SLOW_FAULT) ** 2 / 4)
            )
            gained[at.rate] += _RATE_CHANGE**2 * pace
            gained[at.fault] += (
                _LEVEL_CHANGE**2 * pace + self.active * days * (_UNSTEADY * mean[at.fault]) ** 2
            )
        covariance.ravel()[:: at.size + 1] += gained
        covariance[at.lasting, at.lasting] += renewed[at.lasting] * noise.lasting * space.coupled
        unseen, conditions = self.unseen + days, observation.conditions
        return Filter(
            observation.time,
            mean,
            covariance,
            self.active,
            self.suspect,
            self.erratic,
            unseen,
            conditions,
            self.effects,
        ), move

    def innovation(self, space: StateSpace, noise: Noise, observation: Observation) -> Innovation:
        seen = np.isfinite(observation.levels)
        design = space.observed(observation, self) * seen[:, None]
        state = self.mean.copy()
        state[space.at.errors] -= observation.correction * self.suspect
        residual = np.where(seen, observation.levels - design @ state, 0.0)
        own = noise.white * max(noise.steps / observation.steps, 1)
        if observation.doubt.any():
            doubts = observation.effects * observation.doubt
            own = own + doubts @ doubts.T
        cross = design @ self.covariance
        covariance = cross @ design.T + own * (space.coupled & seen & seen[:, None])
        covariance[space.rows, space.rows] += ~seen
        return Innovation(residual, covariance, design, cross, seen)

    def update(self, innovation: Innovation) -> tuple[Floats, Floats]:
        """Take in an observation. Returns the innovation's whitening matrix, and the gain on it."""
        whiten = np.linalg.inv(np.linalg.cholesky(innovation.covariance))
        gain = (whiten @ innovation.cross).T
        self.mean += gain @ (whiten @ innovation.residual)
        self.covariance -= gain @ gain.T
        self.unseen = self.unseen * ~innovation.seen
        return whiten * innovation.seen, gain
