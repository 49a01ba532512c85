"""What a baseline can tell of the constants that no plant knows well.

The temperature constants, the film coefficient and the feed's osmotic pressure decide whether a
permeability holds still through the seasons. Each starts from its stated or published value, with
that value's uncertainty, and moves only as far as the baseline's own changes of temperature and
flow bear out. What uncertainty is left sets how fast the bands widen away from the baseline.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from twin.frame import Floats
from twin.kinds.ro_train.parameters import RoParameters
from twin.physics.ro_train import Train

_STATED_ERROR = 0.05  # of a maker's temperature constant
_WATER_CONSTANT_SPREAD = 450.0  # K: makers give from about 2,400 to 3,300
_SALT_CONSTANT_SPREAD = 1200.0  # K: from no more than water's, to over 5,000
_FILM_IN_CONSTANT = 150.0  # K: a warm film is thinner, by more or less than in the maker's test
_FILM_SPREAD = 0.5  # published correlations differ by a factor of two and more
_OFFSETS = 0.02  # of the osmotic pressure: what the probe's and the gauges' offsets are worth
_BY_DEMAND = 0.3  # what else a change of flow may do, which must not pass for any of these

_BLOCKS, _FEWEST_BLOCKS = 56, 12
_SPIKE = 7  # median absolute deviations
_LEAST_SCATTER = 0.01  # of a block: what the model leaves unexplained, however quiet the sensors
_PRESSURE_SCATTER = 0.0025  # of the pressure: as much in seawater, but far less in brackish water


@dataclass(frozen=True)
class Tuning:
    """Corrections to a ``Train``, with their 95 % bounds.

    Those of the water permeability act on the same seasonal swing, so their errors go together.
    Each ``..._error`` is the part that is independent of those before it.
    """

    salt_shift_error: float
    water_shift_error: float
    film_excess_error: float
    osmotic_excess_error: float
    film_with_shift: float = 0.0
    osmotic_with_shift: float = 0.0
    osmotic_with_film: float = 0.0
    """These three are the parts that go with another's error."""
    water_shift: float = 0.0
    salt_shift: float = 0.0
    """These two are added to the temperature constants, in K."""
    film_excess: float = 0.0
    """How much thicker the film is than the correlation's, as a share."""
    osmotic_excess: float = 0.0
    """How much more osmotic pressure the feed has than its conductivity says, as a share."""

    @staticmethod
    def prior(parameters: RoParameters, osmotic_error: float) -> Tuning:
        water, salt = parameters.water_temperature_constant, parameters.salt_temperature_constant
        water_error = _STATED_ERROR * water if water else _WATER_CONSTANT_SPREAD
        salt_error = _STATED_ERROR * salt if salt else _SALT_CONSTANT_SPREAD
        return Tuning(
            salt_shift_error=math.hypot(salt_error, _FILM_IN_CONSTANT),
            water_shift_error=math.hypot(water_error, _FILM_IN_CONSTANT),
            film_excess_error=_FILM_SPREAD,
            osmotic_excess_error=math.hypot(osmotic_error, _OFFSETS),
        )

    def recall(self, calibration: Mapping[str, float]) -> Tuning:
        return Tuning(**{name: calibration.get(name, own) for name, own in vars(self).items()})

    def reconcile(self, salt_balance: float, conductivity_error: float) -> Tuning:
        """Meet the brine's probe halfway, where it finds more or less salt than the feed's does.

        The further conductivity is from telling a brine's salinity, the less that probe counts.
        """
        if math.isnan(salt_balance):
            return self
        trust = _OFFSETS**2 / (_OFFSETS**2 + conductivity_error**2)
        excess = np.clip(trust * salt_balance / 2, -_OFFSETS, _OFFSETS)
        return replace(self, osmotic_excess=float(excess))

    def learn(self, untuned: Mapping[str, Floats], warmth: Floats) -> Tuning:
        """Update a prior by the coefficients and conditions that it gives, in order of time."""
        cross_flow, load = untuned["log_cross_flow"], untuned["osmotic_load"]
        # The pressure is 1 + load times the driving pressure, and its errors count as many times.
        leverage = 1 + np.median(load[known]) if (known := np.isfinite(load)).any() else np.inf
        (water_shift, film, osmotic, _), factor = _regress(
            np.log(untuned["water_permeability"]),
            [warmth, -untuned["polarisation_load"], -load, cross_flow],
            [self.water_shift_error, self.film_excess_error, self.osmotic_excess_error, _BY_DEMAND],
            min(_LEAST_SCATTER, _PRESSURE_SCATTER * float(leverage)),
        )
        (salt_shift, _), salt_factor = _regress(
            np.log(untuned["salt_permeability"]),
            [warmth, cross_flow],
            [self.salt_shift_error, _BY_DEMAND],
            _LEAST_SCATTER,
        )
        return Tuning(
            salt_shift_error=salt_factor[0, 0],
            water_shift_error=factor[0, 0],
            film_excess_error=factor[1, 1],
            osmotic_excess_error=factor[2, 2],
            film_with_shift=factor[1, 0],
            osmotic_with_shift=factor[2, 0],
            osmotic_with_film=factor[2, 1],
            water_shift=water_shift,
            salt_shift=salt_shift,
            film_excess=film,
            osmotic_excess=self.osmotic_excess + osmotic,
        )

    def apply(self, train: Train) -> Train:
        cold, warm = train.water_constants
        film = train.channel.mass_transfer / (1 + self.film_excess)
        return replace(
            train,
            water_constants=(cold + self.water_shift, warm + self.water_shift),
            salt_constant=train.salt_constant + self.salt_shift,
            channel=replace(train.channel, mass_transfer=film),
            osmotic_factor=1 + self.osmotic_excess,
        )

    def errors(self, warmth: Floats, film: Floats, osmotic: Floats) -> dict[str, Floats]:
        """Independent bounds on the permeabilities, given the loads that ``learn`` takes."""
        return {
            "season_error": self.water_shift_error * warmth
            - self.film_with_shift * film
            - self.osmotic_with_shift * osmotic,
            "film_error": self.film_excess_error * film + self.osmotic_with_film * osmotic,
            "driving_pressure_error": self.osmotic_excess_error * osmotic,
            "salt_season_error": self.salt_shift_error * warmth,
        }


def _regress(
    observed: Floats, regressors: Sequence[Floats], bounds: Sequence[float], least_scatter: float
) -> tuple[Floats, Floats]:
    """Slopes whose prior is zero within ``bounds``, and the Cholesky factor of their new bounds.

    The same sensors feed both sides, so their noise alone would make a slope. Alternate samples
    share the plant's changes and not that noise, so only what they agree on counts.
    """
    prior = np.array(bounds)
    table = np.column_stack([observed, *regressors]) * np.r_[1, prior / 2]  # in prior deviations
    table = table[np.isfinite(table).all(axis=1)]
    if len(table):
        off = abs(table[:, 0] - np.median(table[:, 0]))
        table = table[off <= _SPIKE * np.median(off)]
    count = min(len(table) // 2, _BLOCKS)
    if count < _FEWEST_BLOCKS:
        return np.zeros_like(prior), np.diag(prior)
    pairs = table[: len(table) // 2 * 2].reshape(-1, 2, table.shape[1])
    even, odd = np.stack([block.mean(axis=0) for block in np.array_split(pairs, count)], axis=1)
    blocks, noise = (even + odd) / 2, (even - odd) / 2
    # A steady trend is taken out, so that fouling within the baseline does not pass for a season.
    trend = np.vander(np.linspace(-1, 1, count), 2)
    blocks -= trend @ np.linalg.lstsq(trend, blocks)[0]
    y, x = blocks[:, 0], blocks[:, 1:]
    shared = blocks.T @ blocks - noise.T @ noise
    evidence = _reliability(shared[1:, 1:], x.T @ x) @ shared[1:]

    slopes = np.zeros_like(prior)
    for _ in range(3):  # the scatter and the slopes each depend on the other
        residual = y - x @ slopes
        variance = max(residual @ residual / (count - 2 - len(prior)), least_scatter**2)
        memory = np.clip(residual[1:] @ residual[:-1] / (count * variance), 0, 0.95)
        variance *= (1 + memory) / (1 - memory)  # blocks that wander together say less
        covariance = np.linalg.inv(np.eye(len(prior)) + evidence[:, 1:] / variance)
        slopes = np.clip(covariance @ evidence[:, 0] / variance, -2, 2)
    return slopes * prior / 2, prior[:, None] * np.linalg.cholesky(covariance)


def _reliability(shared: Floats, total: Floats) -> Floats:
    """The matrix ``shared / total``, squared, so that what is mostly noise hardly counts."""
    root = np.linalg.cholesky(total + 1e-12 * np.eye(len(total)))
    whiten = np.linalg.inv(root)
    shares, directions = np.linalg.eigh(whiten @ shared @ whiten.T)
    return np.asarray(root @ (directions * np.maximum(shares, 0) ** 2) @ directions.T @ whiten)
