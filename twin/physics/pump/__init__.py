"""Centrifugal and positive-displacement pumps, in SI. A speed is a share of the rated one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from twin.frame import Floats
from twin.properties.water.correlation import Values
from twin.spec.quantities import ATMOSPHERE, ZERO_CELSIUS

GRAVITY = 9.80665  # m/s2
PREFERRED_SHARES = 0.7, 1.2
"""The preferred operating region of ANSI/HI 9.6.3, as shares of the flow of best efficiency."""
_LEAST_EFFICIENCY = 0.1  # of the best, where a parabola would go on to nothing


@dataclass(frozen=True)
class Curve:
    """A centrifugal pump: ``rise = shutoff s² + slope s Q − droop Q²``, by the affinity laws.

    The rise is in Pa, the flow Q in m3/s, and s is the speed.
    """

    shutoff: float
    slope: float
    droop: float
    best_flow: float
    """Of best efficiency, at the rated speed."""
    shape: tuple[float, ...] = (-0.995, 1.977, 0.018)
    """The efficiency over the best, as a polynomial in the flow over the best; WaterTAP's."""

    @classmethod
    def through(cls, flow: float, rise: float) -> Curve:
        """From one point, by EPANET's rule: ``rise = rise0 (4 s² − (Q / Q0)²) / 3``."""
        return cls(4 * rise / 3, 0.0, rise / (3 * flow**2), flow)

    @classmethod
    def fitted(cls, flows: Sequence[float], rises: Sequence[float], best_flow: float) -> Curve:
        """By least squares, from three or more points at the rated speed."""
        square, slope, shutoff = np.polyfit(flows, rises, 2).tolist()
        return cls(shutoff, slope, -square, best_flow)

    def with_efficiencies(self, flows: Sequence[float], efficiencies: Sequence[float]) -> Curve:
        """With the best flow and shape of a parabola through these points, if it has a peak."""
        a, b, c = np.polyfit(flows, efficiencies, 2).tolist()
        if not (a < 0 and 0 < -b / (2 * a) < 2 * max(flows)):
            return self
        best, peak = -b / (2 * a), c - b**2 / (4 * a)
        return replace(self, best_flow=best, shape=(a * best**2 / peak, b * best / peak, c / peak))

    def scaled(self, head: float) -> Curve:
        """With that share of its rise at every flow, as wear leaves it."""
        return replace(
            self, shutoff=head * self.shutoff, slope=head * self.slope, droop=head * self.droop
        )

    def rise(self, flow: Values, speed: Values = 1.0) -> Values:
        return self.shutoff * speed**2 + self.slope * speed * flow - self.droop * flow**2

    def flow(self, rise: Values, speed: Values = 1.0) -> Floats:
        """On the falling side of the curve; NaN above its top."""
        spare, slope = self.shutoff * speed**2 - rise, self.slope * speed
        return np.asarray(2 * spare / (np.sqrt(slope**2 + 4 * self.droop * spare) - slope))

    def speed(self, flow: Values, rise: Values) -> Floats:
        """At which it gives that rise at that flow."""
        slope, needed = self.slope * flow, rise + self.droop * flow**2
        return np.asarray(
            (np.sqrt(slope**2 + 4 * self.shutoff * needed) - slope) / (2 * self.shutoff)
        )

    def best_flow_share(self, flow: Values, speed: Values = 1.0) -> Values:
        """``x = Q / (s Q best)``."""
        return flow / (speed * self.best_flow)

    def relative_efficiency(self, best_flow_share: Values) -> Floats:
        """Over the best at the same speed."""
        return np.asarray(np.maximum(np.polyval(self.shape, best_flow_share), _LEAST_EFFICIENCY))


def efficiency_at(speed: Values, rated_efficiency: Values) -> Values:
    """A centrifugal pump's at another speed, by EPANET's rule: ``1 − (1 − η) s^−0.1``."""
    return 1 - (1 - rated_efficiency) * speed**-0.1


def power(flow: Values, rise: Values, efficiency: Values) -> Values:
    """In W, of a flow in m3/s and a pressure rise in Pa: ``Q ΔP / η``."""
    return flow * rise / efficiency


def slip(rated_slip: Values, relative_rise: Values, relative_viscosity: Values) -> Values:
    """What leaks back in a positive-displacement pump. It is laminar, and so goes as ``ΔP / μ``."""
    return rated_slip * relative_rise / relative_viscosity


def vapour_pressure(temperature: Values) -> Floats:
    """Of pure water in Pa, at a temperature in K, by Buck's equation. Seawater's is 2 % less.

    >>> round(float(vapour_pressure(298.15)))  # the steam tables have 3,170
    3169
    """
    celsius = temperature - ZERO_CELSIUS
    return np.asarray(611.21 * np.exp((18.678 - celsius / 234.5) * celsius / (257.14 + celsius)))


def npsh_available(suction: Values, temperature: Values, density: Values) -> Floats:
    """In m, of a gauge pressure in Pa: ``(absolute suction − vapour pressure) / (ρ g)``.

    The velocity head, about 0.3 m, is left out, which errs on the safe side.
    """
    return (suction + ATMOSPHERE - vapour_pressure(temperature)) / (density * GRAVITY)


def npsh_required(rated: Values, speed: Values) -> Values:
    """In m. It goes as the square of the speed."""
    return rated * speed**2
