"""How large a change must be before error cannot explain it. Bounds are at about 95 %."""

import numpy as np

from twin.engine.estimate.baseline import Baseline
from twin.engine.estimate.evaluation import Evaluator
from twin.frame import Floats, Mask

WANDERING_SHARE = 0.5
"""Most of an instrument's error is an offset that the baseline shares. This much of it may move."""
LONE_SHARE = 0.75
"""Or this much, of the one instrument that matters most."""
MEDIAN_INEFFICIENCY = np.pi / 2
"""The variance of a median of normal noise, over that of the mean."""


def wandering(effects: Floats, assumed: Mask) -> Floats:
    """What each instrument may add to a change. Nothing of an assumed value's error cancels."""
    return effects * np.where(assumed, 1.0, WANDERING_SHARE)


def sensor_error(effects: Floats, assumed: Mask) -> Floats:
    """All instruments wandering together, or one alone by more, whichever is more."""
    together = np.sqrt((wandering(effects, assumed) ** 2).sum(axis=-1))
    bound: Floats = np.maximum(together, LONE_SHARE * np.abs(effects).max(axis=-1))
    return bound


def noise(baseline: Baseline, reviews: Floats) -> Floats:
    """What is left of it in a median of so many reviews.

    Noise is drawn anew each day, so over a year it has many chances: it gets three deviations.
    """
    return 3 * baseline.noise * np.sqrt(MEDIAN_INEFFICIENCY / reviews)


def scatter(baseline: Baseline, reviews: Floats) -> Floats:
    """What such a median does in a healthy asset, by the baseline's own record."""
    against_baseline = 1 / (1 / reviews + 1 / baseline.reviews)
    bound: Floats = np.hypot(noise(baseline, against_baseline), 2 * baseline.wander)
    return bound


def model_error(evaluator: Evaluator, baseline: Baseline, reviews: Floats) -> Floats:
    """Each indicator's own, grown by how far each condition has moved from the baseline.

    The baseline's scatter already holds the error over its own range, so that part is taken off.
    """
    distance = reviews - baseline.medians
    covered = np.where(distance > 0, baseline.high, baseline.low) - baseline.medians
    outside = np.sqrt(np.fmax(distance**2 - covered**2, 0))
    error = np.empty((len(reviews), len(evaluator.indicators)))
    for which, indicator in enumerate(evaluator.indicators):
        grown = sum(
            (growth * outside[:, evaluator.names.index(condition)]) ** 2
            for condition, growth in indicator.error_growth.items()
        )
        error[:, which] = np.sqrt(indicator.model_error**2 + grown)
    return error
