"""What a turbocharger does, from its flows (m3/s) and pressure differences (Pa)."""

from typing import TypeVar

import numpy as np

from twin.frame import Floats

_Number = TypeVar("_Number", float, Floats)


def transfer_efficiency(
    boost: _Number, drop: _Number, feed_flow: _Number, brine_flow: _Number
) -> _Number:
    """The hydraulic power given to the feed over that taken from the brine (eq. 2).

    The rotor runs free, so when both flows change in proportion its speed follows, every velocity
    triangle keeps its shape, and the efficiency stays. Only the ratio of the flows moves it.

    >>> round(transfer_efficiency(25e5, 62e5, 150 / 3600, 100 / 3600), 3)
    0.605
    """
    return boost * feed_flow / (drop * brine_flow)


def boost(efficiency: _Number, drop: _Number, feed_flow: _Number, brine_flow: _Number) -> _Number:
    """Eq. 2, solved for the boost."""
    return efficiency * drop * brine_flow / feed_flow


def nozzle_constant(brine_flow: _Number, drop: _Number) -> _Number:
    """``Kv`` in ``brine_flow = Kv * sqrt(drop)``: to the brine, the turbine is an orifice."""
    return brine_flow / _root(drop)


def nozzle_flow(constant: _Number, drop: _Number) -> _Number:
    return constant * _root(drop)


def recovered_power(boost: _Number, feed_flow: _Number) -> _Number:
    """The hydraulic power given to the feed (eq. 15), W."""
    return boost * feed_flow


def recovered_share(
    boost: _Number, rise: _Number, feed_flow: _Number, pump_power: _Number
) -> _Number:
    """The recovered power over what the feed pump would draw with no turbocharger (eq. 18).

    >>> round(recovered_share(25e5, 37e5, 150 / 3600, 205.5e3), 4)
    0.3025
    """
    return recovered_power(boost, feed_flow) / pump_power / (1 + boost / rise)


def pump_efficiency(rise: _Number, feed_flow: _Number, pump_power: _Number) -> _Number:
    """Of the feed pump, from wire to water (eq. 17)."""
    return rise * feed_flow / pump_power


def rotor_speed(rated_speed: float, rated_drop: float, drop: _Number) -> _Number:
    """By similarity: the rotor keeps pace with the nozzle's jet, whose speed goes as sqrt(drop)."""
    return rated_speed * _root(drop / rated_drop)


def _root(value: _Number) -> _Number:
    """NaN below zero, where a float's power would turn complex."""
    root: _Number = np.sqrt(value)
    return root
