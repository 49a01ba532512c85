"""The trend of an indicator's daily change, and the day on which it will reach a limit."""

import math
from dataclasses import dataclass

import numpy as np

from twin.frame import DAY, HOUR, Floats, Times
from twin.verdicts import Forecast

LOOK_BACK = 120
FEWEST_DAYS = 10
BEND = 12.0
"""The F ratio at which a line with one bend is believed over a straight one."""
SIGNIFICANT = 3.0
Z_80 = 1.2816
HORIZON = 730.0
"""Days. A limit further off than this is not forecast."""
SEASON = 365.25 / (2 * math.pi)
"""Days. Model error follows the seasons, so it can tilt a trend by its own size in this time."""


@dataclass(frozen=True)
class Trend:
    """A straight line through the days since the last bend."""

    time: int
    level: float
    """At ``time``."""
    rate: float
    """Per day."""
    level_variance: float
    rate_variance: float
    covariance: float


def fit_trend(times: Times, changes: Floats) -> Trend | None:
    """The present trend, or ``None`` if the slope is within its own uncertainty.

    Residuals that follow each other from day to day count as fewer observations.
    """
    known = np.isfinite(changes)
    times, changes = times[known][-LOOK_BACK:], changes[known][-LOOK_BACK:]
    if len(times) < FEWEST_DAYS:
        return None
    days = (times - times[-1]) / DAY
    start = _last_bend(days, changes)
    days, changes = days[start:], changes[start:]
    middle, count = days.mean(), len(days)
    centred = days - middle
    spread = centred @ centred
    rate = centred @ changes / spread
    residual = changes - changes.mean() - rate * centred
    variance = _long_run_variance(residual, fitted=2)
    rate_variance = variance / spread
    if rate**2 <= SIGNIFICANT**2 * rate_variance:
        return None
    return Trend(
        time=int(times[-1]),
        level=float(changes.mean() - rate * middle),
        rate=float(rate),
        level_variance=float(variance / count + middle**2 * rate_variance),
        rate_variance=float(rate_variance),
        covariance=float(-middle * rate_variance),
    )


def _last_bend(days: Floats, changes: Floats) -> int:
    """Where the best line with one bend has it; 0 if a straight line does about as well."""
    if len(days) < FEWEST_DAYS + 4:
        return 0
    places = np.arange(3, len(days) - FEWEST_DAYS + 1)
    series = np.vstack([changes, np.maximum(days - days[places, None], 0)])
    centred = days - days.mean()
    series -= series.mean(axis=1, keepdims=True)
    series -= np.outer(series @ centred, centred) / (centred @ centred)
    residual, hinges = series[0], series[1:]
    gain = (hinges @ residual) ** 2 / (hinges * hinges).sum(axis=1)
    best = int(gain.argmax())
    hinge = hinges[best]
    left = residual - hinge * (hinge @ residual) / (hinge @ hinge)
    return int(places[best]) if gain[best] > BEND * _long_run_variance(left, fitted=4) else 0


def _long_run_variance(residual: Floats, fitted: int) -> float:
    """That of independent noise with the same effect on a fit, for first-order autocorrelation.

    A fit takes some of the correlation out of its residuals, and the second term puts it back.
    """
    squares, count = float(residual @ residual), len(residual)
    if not squares:
        return 0.0
    seen = float(residual[1:] @ residual[:-1]) / squares
    memory = min(max(seen + (fitted + 4 * seen) / count, 0.0), 0.9)
    return squares / (count - fitted) * (1 + memory) / (1 - memory)


def reach(trend: Trend, limit: float, model_error: float, now: int) -> Forecast | None:
    """When the trend crosses a signed limit, with Fieller's 80 % interval.

    ``model_error`` bounds what may separate the indicator from the truth. It is drawn wide, to keep
    a worst season from raising an alarm, and so counts here as three deviations.
    """
    gap = limit - trend.level if trend.level / limit < 1 else 0.0
    if trend.rate * limit <= 0 or gap / trend.rate >= HORIZON:
        return None
    error = (model_error / 3) ** 2
    a = trend.rate**2 - Z_80**2 * (trend.rate_variance + error / SEASON**2)
    b = gap * trend.rate + Z_80**2 * trend.covariance
    c = gap**2 - Z_80**2 * (trend.level_variance + error)
    root = math.sqrt(max(b * b - a * c, 0.0))
    earliest = max(c / (b + root), 0.0) if b + root > 0 else 0.0
    latest = (b + root) / a if a > 0 else math.inf

    def at(days: float) -> int:
        return max(trend.time + round(days * 24) * HOUR, now)

    return Forecast(at(gap / trend.rate), at(earliest), at(latest) if latest < HORIZON else None)
