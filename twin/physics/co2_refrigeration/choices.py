"""What can be chosen for a cycle at one operating point: its pressures, and an expander."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from twin.frame import Floats
from twin.physics.co2_refrigeration.cycle import Conditions, solve
from twin.properties import co2
from twin.properties.water.correlation import Values

SUBCOOLING = 3.0  # K: what a condenser is left, so that the valve gets liquid
VALVE_DROP = 10e5  # Pa: the least that the valves need to feed the evaporator
_GOLDEN = (5**0.5 - 1) / 2


def lowest_pressure(conditions: Conditions) -> Floats:
    """The least discharge pressure from which the gas cooler's outlet can be expanded.

    In Pa: the saturation pressure 3 K above the outlet's temperature, or else the critical
    pressure, and at least 10 bar above the suction.
    """
    condensing = co2.saturation_pressure(conditions.outlet_temperature + SUBCOOLING)
    return np.maximum(
        np.fmin(condensing, co2.CRITICAL_PRESSURE), conditions.suction_pressure + VALVE_DROP
    )


def best_pressure(
    cop: Callable[[Floats], Floats], low: Floats, high: Values, rounds: int = 9
) -> Floats:
    """Where each row's COP peaks, by golden section: nine rounds come within 0.5 bar.

    NaN where no pressure in the range cools anything.

    ``cop`` is a function of the discharge pressure. That, ``low``, ``high`` and the result are in
    Pa. Each round narrows the range by the factor 0.618.
    """
    least = low = np.where(low <= high, low, np.nan)
    kept = high - _GOLDEN * (high - low)
    merit = cop(kept)
    for _ in range(rounds):
        tried = low + high - kept
        rival = cop(tried)
        # A cycle fails at too low a pressure, so of two failures the higher is nearer the peak.
        wins = np.where(np.isnan(rival + merit), np.isnan(merit), rival > merit)
        wins &= ~np.isnan(rival) | (tried > kept)
        kept, lost = np.where(wins, tried, kept), np.where(wins, kept, tried)
        merit = np.where(wins, rival, merit)
        low, high = np.where(lost < kept, lost, low), np.where(lost < kept, high, lost)
    # A condenser is best at the least pressure, which the sections only approach.
    return np.where(np.isnan(merit), np.nan, np.where(cop(least) >= merit, least, kept))


def best_first_share(conditions: Conditions) -> float:
    """How two compressors should share the pressure ratio for the highest COP; NaN if none can.

    The result is ``ln(p_between / p_suction) / ln(p_discharge / p_suction)``, the best of 0.2 to
    0.9 in steps of 0.01.
    """
    shares = np.linspace(0.2, 0.9, 71)
    cops = solve(replace(conditions, first_share=shares)).cop
    return float(shares[np.nanargmax(cops)]) if np.isfinite(cops).any() else np.nan


def payback(
    cost: float, saved_power: float, running: float, electricity: float, lost: float = 0.0
) -> float:
    """The simple payback in years; infinite where nothing is saved.

    ``cost / (saved_power × running × electricity)``, with ``saved_power`` in W, ``running`` in
    seconds a year and ``electricity`` in the currency of ``cost`` for each J (Farsi, Ameri and
    Mohammadi 2016, eq. 27). ``lost`` is the worth of any distillate given up, for each second of
    running, and comes off the saving.

    >>> round(payback(19_300, 50e3, 2000 * 3600, 0.0965 / 3.6e6), 6)
    2.0
    """
    saved = (saved_power * electricity - lost) * running
    return cost / saved if saved > 0 else np.inf
