"""The plant's power, and the pressure that gives the most.

Of the diluted draw, as much as came in drives a pressure exchanger, which pressurises the fresh
draw with a booster's help. The rest, which is the water that crossed, drives the turbine.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from twin.frame import Floats
from twin.properties.water.correlation import Values

_GRID = 81


@dataclass(frozen=True, eq=False)
class Powers:
    """In W. ``hydraulic`` is what the water that crossed brings to the turbine."""

    hydraulic: Values
    turbine: Values
    booster: Values
    feed_pump: Values
    auxiliaries: float

    @property
    def net(self) -> Floats:
        """What the turbine gives, less the pumps and auxiliaries."""
        return np.asarray(self.turbine - self.booster - self.feed_pump - self.auxiliaries)


@dataclass(frozen=True, eq=False)
class Machinery:
    """The machines around a module: efficiencies from 0 to 1, and ``auxiliaries`` in W."""

    turbine_efficiency: Values
    exchanger_efficiency: Values
    """The pressure that it gives the fresh draw, over that of the diluted draw."""
    pump_efficiency: float
    auxiliaries: float

    def powers(
        self, flows: tuple[Values, Values, Values], pressures: tuple[Values, Values, Values]
    ) -> Powers:
        """Flows are of draw, feed and permeate; gauge pressures of draw, feed and diluted draw.

        They are in m3/s and Pa. The turbine gives ``η Q ΔP``, and each pump takes ``Q ΔP / η``. The
        booster adds ``p_draw - exchanger_efficiency × p_diluted``.
        """
        (draw, feed, permeate), (inlet, supply, outlet) = flows, pressures
        boost = np.maximum(inlet - self.exchanger_efficiency * outlet, 0)
        return Powers(
            hydraulic=permeate * outlet,
            turbine=self.turbine_efficiency * permeate * outlet,
            booster=draw * boost / self.pump_efficiency,
            feed_pump=feed * np.maximum(supply, 0) / self.pump_efficiency,
            auxiliaries=self.auxiliaries,
        )


def best_pressure(
    power: Callable[[Floats], Floats], limit: float, rounds: int = 3
) -> tuple[float, float]:
    """The pressure up to the limit at which ``power`` is greatest, and that power; or two NaNs.

    Each round searches a grid 40 times as fine as the last.

    Pressures are in Pa, from zero. The power is in the unit that ``power`` returns.
    """
    low, high = 0.0, limit
    for _ in range(rounds):
        pressures = np.linspace(low, high, _GRID)
        with np.errstate(all="ignore"):
            powers = power(pressures)
        if np.isnan(powers).all():
            return np.nan, np.nan
        best = int(np.nanargmax(powers))
        low, high = pressures[max(best - 1, 0)], pressures[min(best + 1, _GRID - 1)]
    return float(pressures[best]), float(powers[best])
