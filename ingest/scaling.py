"""Tags that are not plain readings: raw signals, totalisers, and whether an asset runs."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from twin.frame import HOUR, MINUTE, Floats, Times

# NAMUR NE 43: a 4-20 mA transmitter signals its own failure by 3.6 mA or less, or 21 mA or more.
_BELOW, _ABOVE = 0.4 / 16, 1 / 16
_STATES = dict.fromkeys(["on", "run", "running", "started", "yes", "active", "online"], 1.0) | (
    dict.fromkeys(["off", "stop", "stopped", "no", "standby", "idle", "tripped", "offline"], 0.0)
)


class UnusableError(ValueError):
    """Why a value gives no reading."""


@dataclass(frozen=True)
class Raw:
    """Counts or a current, between two ends. The tag's routes scale it."""

    low: float
    high: float

    @property
    def limits(self) -> tuple[float, float]:
        margin = (self.high - self.low) * (1 - 1e-9)
        return self.low - _BELOW * margin, self.high + _ABOVE * margin


@dataclass(frozen=True)
class Totaliser:
    """A counter, whose rise in an hour is what the tag's routes scale."""

    rollover: float | None = None
    over: int = MINUTE
    """The shortest time over which a rate is taken, since a counter moves in steps."""
    unit: str = ""
    """What it counts in, as the plant file spells it."""


@dataclass(frozen=True)
class RunState:
    """Zero or a word for stopped, and any other number or a word for running."""


Scaling = Raw | Totaliser | RunState
Totals = dict[str, tuple[int, float, float]]
"""For each totaliser, the time and total from which its next rate is taken, and its last rate."""


def scaled(tag: str, scaling: Scaling, time: int, value: float, totals: Totals) -> float | None:
    """What the routes take of one value. ``None`` if it only counts towards a later rate."""
    if isinstance(scaling, RunState):
        value = _STATES.get(getattr(value, "text", ""), value)
    if not math.isfinite(value):
        return value
    if isinstance(scaling, Totaliser):
        return _rate(tag, scaling, time, value, totals)
    if isinstance(scaling, RunState):
        return float(value != 0)
    if not scaling.limits[0] < value < scaling.limits[1]:
        raise UnusableError(
            f"it is outside its raw range of {scaling.low:g} to {scaling.high:g}, as from a "
            "broken wire or a failed transmitter"
        )
    return value


def _rate(tag: str, meter: Totaliser, time: int, total: float, totals: Totals) -> float | None:
    since, before, usual = totals.setdefault(tag, (time, total, 0.0))
    if time < since:
        raise UnusableError("it is older than the totaliser's last reading, and so gives no rate")
    if time - since < max(meter.over, 1):
        return None
    rise, hours = total - before, (time - since) / HOUR
    if rise < 0 and meter.rollover:
        # A reset also looks like a roll-over, but one with far more flow than before.
        most = max(meter.rollover / 100, 3 * usual * hours) if usual else meter.rollover / 10
        rise += meter.rollover if rise + meter.rollover <= most else 0
    if rise < 0:
        if total:  # Zero is also what a gateway sends when it cannot read the meter.
            totals[tag] = time, total, usual
        raise UnusableError("the totaliser went back: it was reset, or its `rollover` is not set")
    totals[tag] = time, total, rise / hours
    return rise / hours


def scaled_column(tag: str, scaling: Scaling, times: Times, raw: Floats, totals: Totals) -> Floats:
    """As ``scaled``, with NaN where there is no reading."""
    if isinstance(scaling, Raw):
        return np.where((raw > scaling.limits[0]) & (raw < scaling.limits[1]), raw, np.nan)
    if isinstance(scaling, RunState):
        return np.where(np.isnan(raw), np.nan, raw != 0)
    rates = np.full(len(raw), np.nan)
    for row in np.flatnonzero(np.isfinite(raw)).tolist():
        with suppress(UnusableError):
            rate = _rate(tag, scaling, int(times[row]), float(raw[row]), totals)
            rates[row] = np.nan if rate is None else rate
    return rates
