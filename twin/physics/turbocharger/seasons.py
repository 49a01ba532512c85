"""Where a property of the feed water is heading, from its own daily history."""

import numpy as np

from twin.frame import Floats

YEAR = 365.25  # days
_RECENT = 14  # days


def seasonal_change(days: Floats, values: Floats, ahead: Floats, least_span: float) -> Floats:
    """The change that the season will bring, ``ahead`` days from day 0; the history is before it.

    An annual wave is trusted only if the history spans ``least_span`` days, the wave explains most
    of it, and the last two weeks still lie on the wave. A lasting step fails the last two. With
    no trusted wave the best forecast is no change.

    The wave is ``a + b cos(2 π t / 365.25) + c sin(2 π t / 365.25)``, fitted by least squares to
    the ``values`` at t = ``days``. The result is its change from day 0, in the values' unit.
    """
    known = np.isfinite(values)
    days, values = days[known], values[known]
    if len(days) < least_span / 2 or np.ptp(days) < least_span:
        return np.zeros_like(ahead)
    wave = np.linalg.lstsq(_annual(days), values)[0]
    residual = values - _annual(days) @ wave
    spread = values.std()
    if residual.std() > spread / 2 or abs(residual[-_RECENT:].mean()) > spread / 2:
        return np.zeros_like(ahead)
    return (_annual(ahead) - _annual(np.zeros(1))) @ wave


def recent_rate(days: Floats, values: Floats) -> float:
    """The least-squares slope over the last 14 days, in the values' unit for each day.

    ``days`` count up to 0, the present. It is zero with fewer than seven values.
    """
    recent = np.isfinite(values) & (days >= -_RECENT)
    if recent.sum() < _RECENT / 2:
        return 0.0
    return float(np.polyfit(days[recent], values[recent], 1)[0])


def _annual(days: Floats) -> Floats:
    angle = 2 * np.pi * days / YEAR
    return np.stack([np.ones_like(angle), np.cos(angle), np.sin(angle)], axis=-1)
