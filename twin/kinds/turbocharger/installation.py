"""A turbocharger with its feed pump, membranes and shelf, ready to be solved for any water."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from twin.asset import Prices
from twin.frame import Floats, Mask
from twin.kinds.common.advice import SECONDS_A_DAY
from twin.kinds.ro_train import RoTrain
from twin.kinds.turbocharger.parameters import Turbocharger
from twin.physics.ro_train import Feed, Membranes, Operation
from twin.physics.turbocharger.circuit import Circuit, Point
from twin.properties.water.correlation import Values
from twin.spec.display import Display

USUAL_TOLERANCE = 0.05
"""Round the present production, for a train that has no target."""
LEAST_TOLERANCE = 0.005
"""No flow meter resolves a narrower band."""
_VALVE_STEPS = 6
_FAR = 1e3

Rating = tuple[float, float]
"""A rotor's efficiency and nozzle constant, as they would be measured in this plant."""


@dataclass(frozen=True, eq=False)
class Conditions:
    """What the plant is given and asked for. The fields broadcast together."""

    temperature: Values
    salinity: Values
    wanted: Values
    """The permeate flow."""
    permeability: Values = 1.0
    friction: Values = 1.0
    """These two are the membranes' coefficients over today's."""

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast(*vars(self).values()).shape


@dataclass(frozen=True, eq=False)
class Solution:
    """Each rotor at its best setting. Every array is by rotor, and then by condition."""

    rotors: list[str]
    point: Point
    opening: Floats
    """Of the auxiliary valve."""
    miss: Floats
    """The production over what is wanted, less one."""
    in_band: Mask
    allowed: Mask
    """There is an operating point, and it is within the pressure and flux limits."""
    cost: Floats
    """Of a day's running: electricity, and the water that is not made. NaN without prices."""

    @property
    def suits(self) -> Mask:
        return self.in_band & self.allowed

    @property
    def distance(self) -> Floats:
        """From the target, for ranking: past a limit is worse, and no operating point is worst."""
        distance = np.nan_to_num(np.abs(self.miss), nan=_FAR)
        return np.where(self.allowed, distance, distance + _FAR)


@dataclass(frozen=True, eq=False)
class Installation:
    parameters: Turbocharger
    train: RoTrain
    prices: Prices
    circuit: Circuit
    """With the membranes as they are today, and the auxiliary valve shut."""
    shelf: Mapping[str, Rating]
    """The installed rotor comes first."""
    today: Conditions
    assumptions: tuple[str, ...]
    assured: Mapping[str, float] = field(default_factory=dict)
    """The share of its boost that is sure, for each spare that has not been measured here."""
    previous: str | None = None
    """The rotor that the installed one replaced. Going back to it needs no further swap."""
    power: float = math.nan
    """That the feed pump draws as the plant is run today, whatever its best setting."""

    @property
    def installed(self) -> str:
        return next(iter(self.shelf))

    @property
    def display(self) -> Display:
        return self.train.asset.display

    @property
    def tolerance(self) -> float:
        target = self.train.parameters.target
        return max(target.tolerance, LEAST_TOLERANCE) if target else USUAL_TOLERANCE

    @property
    def cost_as_read(self) -> float:
        """Of a day's running, with the controls as they are set."""
        made = self.circuit.usual_flows[1]
        return float(self._cost(np.array(self.power), made, self.today.wanted))

    def solve(self, conditions: Conditions, shelf: Mapping[str, Rating] | None = None) -> Solution:
        shelf = shelf or self.shelf
        reach, cases = self.parameters.auxiliary_valve, [1] * len(conditions.shape)
        openings = np.linspace(0, 1, _VALVE_STEPS if reach else 1)
        efficiency, nozzle = np.array(list(shelf.values())).T.reshape(2, -1, *cases)
        circuit = replace(
            self.circuit,
            efficiency=efficiency,
            nozzle_constant=nozzle * (1 + reach * openings.reshape(-1, 1, *cases)),
            membranes=self._membranes(conditions),
        )
        point = circuit.operate(conditions.temperature, conditions.salinity, conditions.wanted)
        miss = point.permeate_flow / conditions.wanted - 1
        allowed = self.within_limits(point.membrane_pressure, point.lead_flux)

        # The valve is set first to keep the limits, then to meet the target, then to save power.
        best = np.lexsort((point.power, np.abs(miss).round(3), ~allowed), axis=0)[:1]
        point = point.map(lambda values: np.take_along_axis(values, best, 0)[0])
        miss = np.take_along_axis(miss, best, 0)[0]
        return Solution(
            rotors=list(shelf),
            point=point,
            opening=openings[best[0]],
            miss=miss,
            in_band=np.abs(miss) <= self.tolerance,
            allowed=np.take_along_axis(allowed, best, 0)[0],
            cost=self._cost(point.power, point.permeate_flow, conditions.wanted),
        )

    def usable(self, when_clean: Values, wanted: Values) -> Values:
        """The production that a fouled train falls short of: its clean one, inside the band."""
        return np.clip(np.nan_to_num(when_clean), wanted, wanted * (1 + self.tolerance))

    def priced(self, solution: Solution, wanted: Values) -> Solution:
        point = solution.point
        return replace(solution, cost=self._cost(point.power, point.permeate_flow, wanted))

    def need(self, conditions: Conditions) -> Operation:
        """How the membranes must be run to make what is wanted, at the target's recovery."""
        target = self.train.parameters.target
        feed, permeate = self.circuit.usual_flows
        if target and target.feed_flow:
            feed, permeate = target.feed_flow, target.permeate_flow
        flow = conditions.wanted * feed / permeate
        water = Feed(flow, conditions.temperature, conditions.salinity)
        with np.errstate(all="ignore"):
            return self._membranes(conditions).for_permeate(water, conditions.wanted)

    def within_limits(self, pressure: Floats, lead_flux: Floats) -> Mask:
        limits = self.train.parameters
        return (pressure <= limits.pressure_limit) & (lead_flux <= limits.flux_limit)

    def _membranes(self, conditions: Conditions) -> Membranes:
        today = self.circuit.membranes
        return replace(
            today,
            water_permeability=today.water_permeability * conditions.permeability,
            pressure_drop_coefficient=today.pressure_drop_coefficient * conditions.friction,
        )

    def _cost(self, power: Floats, permeate: Values, wanted: Values) -> Floats:
        """Water beyond what is wanted earns nothing, so overdriving never looks like a saving."""
        if self.prices.electricity is None:
            return np.full_like(power, np.nan)
        short = np.maximum(wanted - permeate, 0)
        rate = power * self.prices.electricity + short * (self.prices.water or 0.0)
        return np.asarray(rate * SECONDS_A_DAY)
