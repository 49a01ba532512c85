"""The day on which a trend will reach a limit."""

import math
from dataclasses import dataclass

from twin.frame import HOUR
from twin.verdicts import Forecast

Z_80 = 1.2816


@dataclass(frozen=True)
class Trend:
    """A straight line, with its uncertainty."""

    time: int
    level: float
    """At ``time``."""
    rate: float
    """Per day."""
    level_variance: float
    rate_variance: float
    covariance: float


def reach(trend: Trend, limit: float, horizon: float) -> Forecast | None:
    """When the trend crosses a signed limit, with Fieller's (1954) 80 % interval.

    The interval holds the days ``t`` on which ``|level + rate t - limit|`` is within 1.28 of its
    own deviation. A crossing more than ``horizon`` days away is not forecast.
    """
    gap = limit - trend.level if trend.level / limit < 1 else 0.0
    if trend.rate * limit <= 0 or gap / trend.rate >= horizon:
        return None
    a = trend.rate**2 - Z_80**2 * trend.rate_variance
    b = gap * trend.rate + Z_80**2 * trend.covariance
    c = gap**2 - Z_80**2 * trend.level_variance
    root = math.sqrt(max(b * b - a * c, 0.0))
    earliest = max(c / (b + root), 0.0) if b + root > 0 else 0.0
    latest = (b + root) / a if a > 0 else math.inf

    def at(days: float) -> int:
        return trend.time + round(days * 24) * HOUR

    return Forecast(at(gap / trend.rate), at(earliest), at(latest) if latest < horizon else None)
