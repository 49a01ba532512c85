"""A train's elements in some state of health: what they do, and what they must be."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from twin.frame import Floats
from twin.physics.ro_train.brine import Brine
from twin.physics.ro_train.solver import State, Unknown, solve
from twin.physics.ro_train.train import Train
from twin.properties.water import Water
from twin.properties.water.correlation import Values, within


@dataclass(frozen=True, eq=False)
class Feed:
    """A stream: ``flow`` in m3/s, ``temperature`` in K and ``salinity`` in kg/kg."""

    flow: Values
    temperature: Values
    salinity: Values

    def less(self, water: Water, permeate_flow: Values, permeate_salinity: Values) -> Feed:
        """The brine that is left, by the balances of mass and salt.

        ``S_brine = (m S - m_p S_p) / (m - m_p)``, with the mass flows ``m = ρ Q``. The permeate's
        flow is in m3/s and its salinity in kg/kg.
        """
        return self._less(
            lambda salinity: water.density(salinity, self.temperature),
            permeate_flow,
            permeate_salinity,
        )

    def _less(
        self, density: Callable[[Values], Floats], permeate_flow: Values, permeate_salinity: Values
    ) -> Feed:
        fed = self.flow * density(self.salinity)
        drawn = permeate_flow * density(permeate_salinity)
        salinity = (fed * self.salinity - drawn * permeate_salinity) / (fed - drawn)
        flow = (fed - drawn) / density(salinity)
        return Feed(flow, self.temperature, salinity)


@dataclass(frozen=True, eq=False)
class Operation:
    """A train at work. Where the equations have no solution, everything is NaN.

    Pressures are gauge in Pa, flows in m3/s, salinities in kg/kg and the flux in m/s.
    """

    feed_pressure: Floats
    brine_pressure: Floats
    permeate_flow: Floats
    brine_flow: Floats
    permeate_salinity: Floats
    brine_salinity: Floats
    lead_flux: Floats
    """Through the first element, which works hardest."""


@dataclass(frozen=True, eq=False)
class Membranes:
    """A train's elements, with three coefficients that are referred to 25 °C.

    The water permeability A is in m/(s Pa), the salt permeability B in m/s, and the pressure drop
    coefficient in Pa. Pressures are gauge in Pa, flows in m3/s and salinities in kg/kg. ``solver``
    gives the equations.
    """

    train: Train
    water_permeability: Values
    salt_permeability: Values
    pressure_drop_coefficient: Values
    """One element's pressure drop at the reference cross-flow."""
    permeate_pressure: Values = 0.0

    def at_pressure(self, feed: Feed, pressure: Values) -> Operation:
        """What they make of that feed at that pressure.

        >>> from twin.physics.ro_train import Stage, Train
        >>> from twin.properties.water import SEAWATER
        >>> new = Membranes(Train(SEAWATER, (Stage(10, 7),), 37), 3.5e-12, 2e-8, 0.3e5)
        >>> round(float(new.at_pressure(Feed(90 / 3600, 298.15, 0.035), 55e5).permeate_flow * 3600))
        41
        """
        return self._operate("permeate", feed, pressure=pressure)

    def for_permeate(self, feed: Feed, permeate_flow: Values) -> Operation:
        """How they must be run to draw that much permeate from that feed."""
        return self._operate("pressure", feed, permeate=permeate_flow)

    def fitted(
        self,
        feed: Feed,
        pressure: Values,
        permeate_flow: Values,
        permeate_salinity: Values = math.nan,
        brine_pressure: Values = math.nan,
    ) -> Membranes:
        """The membranes that would give those readings.

        Where the permeate's salinity or the brine's pressure is NaN, the coefficient that it
        would have told stays as it is.
        """
        _, state = self._fit(feed, pressure, permeate_flow, permeate_salinity, brine_pressure)
        return self._as_in(state, feed.temperature)

    def fitted_at_work(
        self, feed: Feed, pressure: Values, permeate_flow: Values, brine_pressure: Values
    ) -> tuple[Membranes, Operation]:
        """As ``fitted``, and with what else they do at those readings."""
        brine, state = self._fit(feed, pressure, permeate_flow, math.nan, brine_pressure)
        return self._as_in(state, feed.temperature), self._operation(feed, brine, state)

    def _fit(
        self,
        feed: Feed,
        pressure: Values,
        permeate_flow: Values,
        permeate_salinity: Values,
        brine_pressure: Values,
    ) -> tuple[Brine, State]:
        brine = Brine.of(self.train, feed.temperature)
        passed = within(permeate_salinity, 0, self.train.water.max_salinity)
        return brine, self._solve(
            "resistance",
            feed,
            brine,
            pressure=pressure,
            permeate=permeate_flow,
            salt=permeate_flow * passed * brine.density(passed),
            drop=pressure + self.train.boost - brine_pressure,
        )

    def _as_in(self, state: State, temperature: Values) -> Membranes:
        train = self.train
        return replace(
            self,
            water_permeability=1 / (state.resistance * train.water_correction(temperature)),
            salt_permeability=state.salt_permeability / train.salt_correction(temperature),
            pressure_drop_coefficient=state.friction / train.friction_correction(temperature),
        )

    def _solve(self, unknown: Unknown, feed: Feed, brine: Brine, **known: Values) -> State:
        train, temperature = self.train, feed.temperature
        known |= {
            "feed_flow": feed.flow,
            "salinity": within(feed.salinity, 0, train.water.max_salinity),
            "pressure": known.get("pressure", math.nan) - self.permeate_pressure,
            "resistance": 1 / (self.water_permeability * train.water_correction(temperature)),
            "salt_permeability": self.salt_permeability * train.salt_correction(temperature),
            "friction": self.pressure_drop_coefficient * train.friction_correction(temperature),
        }
        shape = np.broadcast(*known.values()).shape
        fields = [*(known.get(name, math.nan) for name in State._fields), *brine]
        given = np.empty((len(fields), *shape))
        for i, values in enumerate(fields):
            given[i] = values
        solved = solve(train, given.reshape(len(given), -1), unknown)
        return State(*solved.reshape(len(solved), *shape))

    def _operate(self, unknown: Unknown, feed: Feed, **known: Values) -> Operation:
        brine = Brine.of(self.train, feed.temperature)
        return self._operation(feed, brine, self._solve(unknown, feed, brine, **known))

    def _operation(self, feed: Feed, brine: Brine, state: State) -> Operation:
        def density(salinity: Values) -> Floats:
            return brine.density(within(salinity, 0, self.train.water.max_salinity))

        concentration = state.salt / state.permeate
        permeate_salinity = concentration / density(concentration / brine.pure_density)
        left = feed._less(density, state.permeate, permeate_salinity)
        pressure = state.pressure + self.permeate_pressure
        return Operation(
            feed_pressure=pressure,
            brine_pressure=pressure + self.train.boost - state.drop,
            permeate_flow=state.permeate,
            brine_flow=np.asarray(left.flow),
            permeate_salinity=permeate_salinity,
            brine_salinity=np.asarray(left.salinity),
            lead_flux=state.lead_flux,
        )
