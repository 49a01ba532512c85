"""What would narrow a band that is too wide to tell a fault from error."""

import numpy as np

from twin.engine.estimate.estimator import Estimator
from twin.engine.estimate.evaluation import Evaluator

_DAYS = 14.0
"""Noise is averaged over about this long."""


def narrowed_by(evaluator: Evaluator, estimator: Estimator, row: int) -> str:
    """A sentence on the largest of the indicator's errors."""
    space, last, noise = evaluator.space, estimator.last, estimator.noise
    instruments = (estimator.baseline.effects[row] * space.wander) ** 2
    slopes = space.observed(last, estimator.filter)[row, space.at.slopes]
    unlearnt = slopes @ estimator.filter.covariance[space.at.slopes, space.at.slopes] @ slopes
    scatter = (noise.white[row, row] * noise.interval + 4 * noise.lasting[row, row]) / _DAYS
    if unlearnt > max(instruments.sum(), scatter):
        return (
            "The twin has few readings at this load or in this season. The error band narrows "
            "as it gets more."
        )
    instrument = evaluator.instruments[int(np.argmax(instruments))]
    if instrument.assumed and instruments.sum() > scatter:
        return (
            f"Measure the {instrument.signal.label}, which is now assumed, or state its `accuracy` "
            "if it moves less than usual."
        )
    if instruments.sum() > scatter:
        return (
            f"A more accurate {instrument.label} would narrow it. If it is better than usual "
            "already, state its `accuracy`."
        )
    return (
        f"More frequent or less rounded readings would narrow it, above all of {instrument.label}."
    )
