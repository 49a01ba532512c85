"""A high-pressure pump near a duty at which its efficiency is known. All is in SI."""

from dataclasses import dataclass

import numpy as np

from twin.frame import Floats
from twin.physics.pump import Curve, efficiency_at
from twin.properties.water.correlation import Values

USUAL_SLOPE_ERROR = 0.4
"""Of the efficiency's logarithm against the share of the best flow, for a curve that is assumed."""
_HYDRAULIC_EFFICIENCY = 0.85  # It decides only how much a slower pump loses.


@dataclass(frozen=True)
class Displacement:
    """A positive-displacement pump, or any pump whose efficiency is taken to stay the same."""

    efficiency: float
    """From wire to water."""
    flows: tuple[float, float] = (0.0, np.inf)
    """The least and the most that it can give."""

    def power(self, flow: Values, rise: Values) -> Floats:
        return np.asarray(flow * np.maximum(rise, 0) / self.efficiency)


@dataclass(frozen=True)
class Centrifugal:
    efficiency: float
    """From wire to water, at ``duty``."""
    duty: tuple[float, float]
    """A flow, and the rise that the train needed with it."""
    curve: Curve
    """As worn as the pump is."""
    throttled: bool = False
    """It runs at one speed, and a valve takes the pressure that the train does not need."""
    valve: float = 0.0
    """The pressure that is lost after a pump with a drive."""
    top_speed: float = 1.0
    suction_speed: float = np.inf
    """Above which it lacks suction pressure."""
    slope: float = 0.0
    """What its efficiency's logarithm does besides the curve, against the share of best flow."""
    slope_error: float = USUAL_SLOPE_ERROR

    def needed_speed(self, flow: Values, rise: Values) -> Floats:
        return self.curve.speed(flow, rise + self.valve)

    def best_flow_share(self, flow: Values, rise: Values) -> Floats:
        return np.asarray(self.curve.best_flow_share(flow, self._speed(flow, rise)))

    def power(self, flow: Values, rise: Values) -> Floats:
        made = self.curve.rise(flow) if self.throttled else rise + self.valve
        efficiency = self.efficiency * self._off_best(flow, rise) / self._off_best(*self.duty)
        return np.asarray(flow * made / efficiency)

    def _speed(self, flow: Values, rise: Values) -> Values:
        return 1.0 if self.throttled else self.needed_speed(flow, rise)

    def _off_best(self, flow: Values, rise: Values) -> Floats:
        share = self.best_flow_share(flow, rise)
        slowed = efficiency_at(self._speed(flow, rise), _HYDRAULIC_EFFICIENCY)
        return self.curve.relative_efficiency(share) * slowed * np.exp(self.slope * share)


HighPressurePump = Centrifugal | Displacement
