"""The engine's time scales."""

from dataclasses import dataclass

from twin.frame import DAY, HOUR, MINUTE


@dataclass(frozen=True)
class Settings:
    step: int = 5 * MINUTE
    """Readings are averaged over this long before a model sees them."""
    review: int = 6 * HOUR
    """Drift is judged this often, on the median of the steady steps."""
    learning: int = 28 * DAY
    """With no baseline given, one is learnt from this many days that have steady running."""
