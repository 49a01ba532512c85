"""A review as the filter takes it."""

from dataclasses import dataclass

from twin.frame import Floats, Mask


@dataclass(frozen=True)
class Observation:
    """Errors of instruments are counted in their accuracies."""

    time: int
    steps: int
    restarted_at: int | None
    """The end of any stop or gap between it and the one before."""
    values: Floats
    """Of the instruments, as they read."""
    levels: Floats
    """Of the indicators; NaN where there is none."""
    effects: Floats
    """``[indicator, instrument]``: how far an error of one accuracy moves each level.

    They are the baseline's, unless a reading was corrected.
    """
    conditions: Floats
    """From the baseline's."""
    correction: Floats
    """The error that was taken off each reading before the model saw it."""
    doubt: Floats
    """The deviation of what is left of that error."""
    left_out: Mask
    """The levels that were an upset, or were used up to replace a missing reading."""
