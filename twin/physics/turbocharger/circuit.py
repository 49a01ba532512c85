"""The operating point that a feed pump, a rotor and the membranes find together.

    suction --feed pump--> --pump wheel--> membranes --> permeate
                                               |
                         outlet <--turbine-- brine

Two flows are unknown, feed and permeate. The membranes give the pressures that go with them; then
the nozzle must pass the brine, and the pump and the rotor must supply the membranes' pressure.
Every field and argument may be an array, and they broadcast together.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Literal

import numpy as np

from twin.frame import Floats, Mask
from twin.physics.ro_train import Feed, Membranes, Operation
from twin.properties.water.correlation import Values

Control = Literal["none", "throttle", "speed"]

TYPICAL_SHUTOFF = 1.2
"""Of a multistage centrifugal pump, over its rise at its duty; 1.1 to 1.3 is usual."""

_NUDGE = 1e-4
_LONGEST_STEP = 0.25
_LAST_STEP = 5e-4
"""A shorter step leaves about its square, which is less than the membranes' own iteration does."""
_MOST_STEPS = 25
_CLEARLY = 0.02  # of the pump's full rise


@dataclass(frozen=True)
class FeedPump:
    """``rise = shutoff * speed**2 - droop * flow**2``, with the speed as a share of full speed.

    ``rise`` and ``shutoff`` are in Pa, ``flow`` in m3/s and ``droop`` in Pa/(m3/s)². ``efficiency``
    is from wire to water.
    """

    shutoff: float
    droop: float
    efficiency: Values
    control: Control = "none"

    def full_rise(self, flow: Values) -> Floats:
        """In Pa at full speed, at a ``flow`` in m3/s."""
        return np.asarray(self.shutoff - self.droop * flow**2)


def typical_curve(flow: float, rise: float) -> tuple[float, float]:
    """The shutoff and droop of a typical pump whose duty is that point.

    ``shutoff = 1.2 rise`` in Pa and ``droop = 0.2 rise / flow²``, with ``flow`` in m3/s.
    """
    return TYPICAL_SHUTOFF * rise, (TYPICAL_SHUTOFF - 1) * rise / flow**2


def fitted_curve(points: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """The shutoff and droop that best fit some ``(flow, rise)`` points.

    Least squares on ``rise = shutoff - droop flow²``, with rises in Pa and flows in m3/s.
    """
    flow, rise = np.array(points).T
    slope, shutoff = np.polyfit(flow**2, rise, 1)
    return float(shutoff), float(-slope)


@dataclass(frozen=True, eq=False)
class Point:
    """Where the circuit settles. All is NaN where it has no operating point.

    Flows are in m3/s, pressures in Pa (gauge), ``power`` in W, ``lead_flux`` in m/s and salinities
    in kg/kg. ``throttled`` is the pressure that a throttle valve takes off.
    """

    feed_flow: Floats
    permeate_flow: Floats
    brine_flow: Floats
    membrane_pressure: Floats
    brine_pressure: Floats
    boost: Floats
    rise: Floats
    """What the feed pump adds, less what a throttle valve takes off."""
    throttled: Floats
    pump_speed: Floats
    """As a share of full speed."""
    power: Floats
    """That the feed pump draws."""
    lead_flux: Floats
    permeate_salinity: Floats
    brine_salinity: Floats

    def map(self, pick: Callable[[Floats], Floats]) -> Point:
        """The point with ``pick`` applied to each field."""
        return Point(*(pick(getattr(self, field.name)) for field in fields(self)))


@dataclass(frozen=True, eq=False)
class Circuit:
    """A feed pump, a rotor and membranes. Pressures are gauge in Pa, and flows in m3/s.

    The rotor is its transfer ``efficiency`` and its ``nozzle_constant`` Kv, in m3/(s √Pa). At the
    operating point, ``brine = Kv sqrt(drop)``, ``boost = efficiency × drop × brine / feed`` (eq. 2)
    and ``membrane pressure = suction + rise + boost``.
    """

    pump: FeedPump
    efficiency: Values
    nozzle_constant: Values
    membranes: Membranes
    suction_pressure: float
    outlet_pressure: float
    usual_flows: tuple[float, float]
    """Feed and permeate, from which the search starts."""

    def operate(self, temperature: Values, salinity: Values, wanted: Values) -> Point:
        """The operating point at a feed ``temperature`` in K and ``salinity`` in kg/kg.

        A pump with a control holds the ``wanted`` permeate flow if it can, and otherwise runs at
        full speed, unthrottled. A pump with no control ignores ``wanted``.
        """
        membranes = self.membranes
        shape = np.broadcast(
            temperature,
            salinity,
            wanted,
            self.efficiency,
            self.nozzle_constant,
            membranes.water_permeability,
            membranes.salt_permeability,
            membranes.pressure_drop_coefficient,
        ).shape
        modes = [False] if self.pump.control == "none" else [False, True]
        holding = np.array(modes).reshape(-1, *[1] * len(shape))
        with np.errstate(all="ignore"):
            both = self._settle(temperature, salinity, wanted, holding, shape)
        if self.pump.control == "none":
            return both.map(lambda values: values[0])
        can_hold = (both.rise[-1] > 0) & (both.rise[-1] <= self.pump.full_rise(both.feed_flow[-1]))
        return both.map(lambda values: np.where(can_hold, values[-1], values[0]))

    def _settle(
        self,
        temperature: Values,
        salinity: Values,
        wanted: Values,
        holding: Mask,
        shape: tuple[int, ...],
    ) -> Point:
        """Newton's method on the logarithms of the brine and permeate flows, so both stay positive.

        A call to the membranes costs far more than a point in it, so each step sends the flows and
        their two nudges together, and the last step only follows the slopes that those show.
        """
        usual_feed, usual_permeate = self.usual_flows
        brine = np.full((len(holding), *shape), usual_feed - usual_permeate)
        permeate = np.where(holding, wanted, np.full_like(brine, usual_permeate))
        nudges = np.exp(_NUDGE * np.eye(3)[1:]).reshape(2, 3, *[1] * brine.ndim)
        for _ in range(_MOST_STEPS):
            tried = permeate * nudges[1]
            feed = Feed(brine * nudges[0] + tried, temperature, salinity)
            point = self._point(feed, self.membranes.for_permeate(feed, tried), holding)
            drop = point.brine_pressure - self.outlet_pressure
            nozzle = (point.brine_flow / self.nozzle_constant) ** 2 - drop
            supply = np.where(
                holding, tried - wanted, self.pump.full_rise(point.feed_flow) - point.rise
            )
            (a, b), (c, d) = ((gap[1:] - gap[0]) / _NUDGE for gap in (nozzle, supply))
            step = np.array([b * supply[0] - d * nozzle[0], c * nozzle[0] - a * supply[0]])
            step /= a * d - b * c
            size = np.abs(step).max(axis=0)
            moving = size > _LAST_STEP
            if len(holding) > 1:  # Where the control clearly holds, full speed is of no interest.
                rise, most = point.rise[0, 1], self.pump.full_rise(point.feed_flow[0, 1])
                moving[0] &= moving[1] | ~(
                    (rise > _CLEARLY * most) & (rise < (1 - _CLEARLY) * most)
                )
            if not moving.any():
                break
            # A settled point stays put, so its result does not depend on the others in the call.
            factors = np.exp(np.where(moving, step * np.minimum(1, _LONGEST_STEP / size), 0))
            brine, permeate = brine * factors[0], permeate * factors[1]
        here, *nudged = np.array(np.broadcast_arrays(*vars(point).values())).swapaxes(0, 1)
        moved = sum((each - here) * part for each, part in zip(nudged, step / _NUDGE, strict=True))
        return Point(*np.where(size <= _LAST_STEP, here + moved, np.nan))

    def _point(self, feed: Feed, operation: Operation, holding: Mask) -> Point:
        pump, flow = self.pump, np.asarray(feed.flow)
        drop = operation.brine_pressure - self.outlet_pressure
        boost = self.efficiency * drop * operation.brine_flow / flow
        rise = operation.feed_pressure - boost - self.suction_pressure
        surplus = np.where(holding, pump.full_rise(flow) - rise, 0.0)
        throttled = surplus * (pump.control == "throttle")
        return Point(
            feed_flow=flow,
            permeate_flow=operation.permeate_flow,
            brine_flow=operation.brine_flow,
            membrane_pressure=operation.feed_pressure,
            brine_pressure=operation.brine_pressure,
            boost=boost,
            rise=rise,
            throttled=throttled,
            pump_speed=np.sqrt(1 - (surplus - throttled) / pump.shutoff),
            power=(rise + throttled) * flow / pump.efficiency,
            lead_flux=operation.lead_flux,
            permeate_salinity=operation.permeate_salinity,
            brine_salinity=operation.brine_salinity,
        )
