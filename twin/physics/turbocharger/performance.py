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

    ``boost × feed_flow / (drop × brine_flow)``, with pressures in Pa and flows in m3/s.

    >>> round(transfer_efficiency(25e5, 62e5, 150 / 3600, 100 / 3600), 3)
    0.605
    """
    return boost * feed_flow / (drop * brine_flow)


def boost(efficiency: _Number, drop: _Number, feed_flow: _Number, brine_flow: _Number) -> _Number:
    """The pressure that the pump wheel adds, in Pa.

    ``efficiency × drop × brine_flow / feed_flow`` (eq. 2), with ``drop`` in Pa, flows in m3/s.
    """
    return efficiency * drop * brine_flow / feed_flow


def nozzle_constant(brine_flow: _Number, drop: _Number) -> _Number:
    """``Kv`` in ``brine_flow = Kv * sqrt(drop)``: to the brine, the turbine is an orifice.

    In m3/(s √Pa), with ``brine_flow`` in m3/s and ``drop`` in Pa. NaN for a negative drop.
    """
    return brine_flow / _root(drop)


def nozzle_flow(constant: _Number, drop: _Number) -> _Number:
    """The brine flow in m3/s: ``constant × sqrt(drop)``, with ``drop`` in Pa."""
    return constant * _root(drop)


def recovered_power(boost: _Number, feed_flow: _Number) -> _Number:
    """The hydraulic power given to the feed, in W: ``boost`` in Pa times m3/s (eq. 15)."""
    return boost * feed_flow


def recovered_share(
    boost: _Number, rise: _Number, feed_flow: _Number, pump_power: _Number
) -> _Number:
    """The recovered power over what the feed pump would draw with no turbocharger (eq. 18).

    ``boost × feed_flow / pump_power / (1 + boost / rise)``, in Pa, m3/s and W.

    >>> round(recovered_share(25e5, 37e5, 150 / 3600, 205.5e3), 4)
    0.3025
    """
    return recovered_power(boost, feed_flow) / pump_power / (1 + boost / rise)


def pump_efficiency(rise: _Number, feed_flow: _Number, pump_power: _Number) -> _Number:
    """Of the feed pump, from wire to water (eq. 17).

    ``rise × feed_flow / pump_power``, in Pa, m3/s and W.
    """
    return rise * feed_flow / pump_power


def rotor_speed(rated_speed: float, rated_drop: float, drop: _Number) -> _Number:
    """The rotor's speed, in the unit of ``rated_speed``: ``rated_speed sqrt(drop / rated_drop)``.

    By similarity, the rotor follows the nozzle's jet. Both drops are in Pa.
    """
    return rated_speed * _root(drop / rated_drop)


def _root(value: _Number) -> _Number:
    """NaN below zero, where a float's power would turn complex."""
    root: _Number = np.sqrt(value)
    return root
