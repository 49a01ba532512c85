"""A train with its pump and energy recovery, ready to be solved at any flow and recovery."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol, Self, cast, runtime_checkable

import numpy as np

from twin.asset import Asset
from twin.frame import Floats, Frame
from twin.kinds.ro_train.parameters import RoParameters
from twin.kinds.ro_train.scaling import Chemistry, Feedwater
from twin.kinds.ro_train.tuning import Tuning
from twin.physics.ro_train import Feed, Membranes, Operation, Stage
from twin.physics.set_points.energy_recovery import (
    Duty,
    EnergyRecovery,
    Exchanger,
    Load,
    Turbocharger,
)
from twin.physics.set_points.pumps import HighPressurePump
from twin.properties.water.correlation import Values
from twin.spec.model import AdviceContext

METERED_ERROR, RATED_ERROR = 0.02, 0.08
"""Of a pump's efficiency, as a share of it: with a power meter, and from the plant file."""
_NOZZLE_ROUNDS = 6  # each leaves about a tenth of the error in the brine flow


class Reading(NamedTuple):
    """How a train runs, in SI. What is not measured is NaN."""

    permeate_flow: float
    recovery: float
    temperature: float
    salinity: float
    """Of the raw water."""
    feed_pressure: float = math.nan
    brine_pressure: float = math.nan
    permeate_salinity: float = math.nan
    ph: float = math.nan


@runtime_checkable
class Equipment(Protocol):
    """The model of a machine that serves a train."""

    def equip(self, setup: Setup, context: AdviceContext | None) -> Setup:
        """The setup with this machine: as its days show it or, with no context, as it is rated."""


@dataclass(frozen=True, eq=False)
class Setup:
    asset: Asset
    today: Reading
    membranes: Membranes
    pump: HighPressurePump
    energy_recovery: EnergyRecovery
    suction_pressure: float
    feedwater: Feedwater
    tuning: Tuning
    usual_recovery: float
    """The baseline's."""
    span: tuple[int, int] | None = None
    """Of the days that ``today`` is the mean of; ``None`` if it comes from the plant file."""
    pump_error: float = RATED_ERROR
    held: str | None = None
    """Why its set-points must stay as they are, as a sentence."""
    is_scaling: bool = False
    assumptions: tuple[str, ...] = ()

    @property
    def parameters(self) -> RoParameters:
        return cast(RoParameters, self.asset.parameters)

    def read(self, context: AdviceContext | None, *names: str, usual: float = math.nan) -> float:
        """The mean over the same days of the first of an asset's series that is known."""
        days = context.days.between(*self.span) if context and self.span else Frame()
        for column in map(days.column, names):
            if (known := np.isfinite(column)).any():
                return float(column[known].mean())
        return usual

    def assuming(self, *assumptions: str) -> Self:
        return replace(self, assumptions=(*self.assumptions, *assumptions))

    def anchored(self) -> Self:
        """With the membranes that give today's readings, so that errors in them cancel."""
        today = self.today
        if math.isnan(today.feed_pressure):
            return self
        membranes = self.membranes.fitted(
            self._feed(today.permeate_flow, today.recovery, today.temperature, today.salinity),
            today.feed_pressure,
            today.permeate_flow,
            today.permeate_salinity,
            today.brine_pressure,
        )
        return replace(self, membranes=membranes)

    def moved(self, **changes: float) -> Setup:
        """With those fields of ``today`` changed, and the readings that it would then give."""
        today = self.today._replace(**changes)
        run = replace(self, today=today).now.operation
        results = ("feed_pressure", "brine_pressure", "permeate_salinity")
        return replace(self, today=today._replace(**{n: float(getattr(run, n)) for n in results}))

    @cached_property
    def now(self) -> Point:
        return self.at(self.today.permeate_flow, self.today.recovery)

    @cached_property
    def chemistry(self) -> Chemistry | None:
        today = self.today
        ahead = float(self._salinity_ratio(today.recovery))
        return self.feedwater.chemistry(today.salinity, today.temperature, today.ph, ahead)

    def at(
        self,
        permeate_flow: Values,
        recovery: Values,
        temperature: Values | None = None,
        salinity: Values | None = None,
    ) -> Point:
        """In today's water, unless another is given. The arguments broadcast together."""
        temperature = self.today.temperature if temperature is None else temperature
        salinity = self.today.salinity if salinity is None else salinity
        feed = self._feed(permeate_flow, recovery, temperature, salinity)
        operation = self.membranes.for_permeate(feed, permeate_flow)
        shape = operation.feed_pressure.shape
        flows, recoveries = np.broadcast_to(permeate_flow, shape), np.broadcast_to(recovery, shape)
        return Point(self, flows, recoveries, salinity, feed, operation)

    def reach(self, permeate_flow: Floats) -> Floats:
        """The lowest and the highest recovery at each flow, along a new first axis."""
        rotor = self.energy_recovery
        if not isinstance(rotor, Turbocharger):
            return np.multiply.outer([0.0, 1.0], np.ones_like(permeate_flow))
        brine = np.multiply.outer([1.0, 1.0], np.full_like(permeate_flow, rotor.brine_flow))
        for _ in range(_NOZZLE_ROUNDS):
            point = self.at(permeate_flow, permeate_flow / (permeate_flow + brine))
            passed = np.asarray(rotor.passes(point.operation.brine_pressure))
            # More brine needs less pressure, so that a whole step would overshoot.
            brine += 0.85 * (np.stack([passed[1, 0], passed[0, 1]]) - brine)
        return np.asarray(permeate_flow / (permeate_flow + brine))

    @property
    def has_fixed_recovery(self) -> bool:
        rotor = self.energy_recovery
        return isinstance(rotor, Turbocharger) and len(set(rotor.nozzle_constants)) == 1

    def _salinity_ratio(self, recovery: Values) -> Values:
        device = self.energy_recovery
        return device.salinity_ratio(recovery) if isinstance(device, Exchanger) else 1.0

    def _feed(self, flow: Values, recovery: Values, temperature: Values, raw: Values) -> Feed:
        water = self.membranes.train.water
        solids = np.asarray(water.dissolved_solids(raw) * self._salinity_ratio(recovery))
        return Feed(flow / recovery, temperature, water.salinity_of_solids(solids))


class Elements(NamedTuple):
    """The extremes along a train. Flows are those of one vessel."""

    most_flux: Floats
    most_recovery: Floats
    most_pressure: Floats
    most_feed: Floats
    least_brine: Floats
    most_drop: Floats
    """Over one vessel."""
    boosting: Floats
    """The hydraulic power of the interstage pumps."""


@dataclass(frozen=True, eq=False)
class Point:
    """A setup at some set-points. All is NaN where the membranes cannot make them."""

    setup: Setup
    permeate_flow: Floats
    recovery: Floats
    raw_salinity: Values
    feed: Feed
    operation: Operation

    def solved_for(self, other: Setup) -> Point:
        """The same set-points in the same water."""
        return other.at(self.permeate_flow, self.recovery, self.feed.temperature, self.raw_salinity)

    def only(self, which: tuple[int | slice | list[int], ...]) -> Point:
        """Some of its set-points, with nothing solved again."""

        def some(*arrays: Values) -> list[Floats]:
            return [np.asarray(np.broadcast_to(a, self.recovery.shape)[which]) for a in arrays]

        flow, recovery, salinity = some(self.permeate_flow, self.recovery, self.raw_salinity)
        feed, run = (some(*vars(each).values()) for each in (self.feed, self.operation))
        point = Point(self.setup, flow, recovery, salinity, Feed(*feed), Operation(*run))
        vars(point)["elements"] = Elements(*some(*self.elements))
        return point

    @property
    def load(self) -> Load:
        feed, run = self.feed.flow, self.operation
        pressures = run.feed_pressure, run.brine_pressure, self.setup.suction_pressure
        return Load(feed, feed - self.permeate_flow, *pressures)

    @cached_property
    def duty(self) -> Duty:
        duty = self.setup.energy_recovery.duty(self.load)
        if self.setup.membranes.train.boost:
            return duty._replace(spared=duty.spared - self.elements.boosting)
        return duty

    @cached_property
    def power(self) -> Floats:
        """Electric, in W: the pumps, and the supply where its energy is given."""
        setup = self.setup
        return np.asarray(self.duty.power(setup.pump, setup.parameters.supply_energy or 0.0))

    @cached_property
    def elements(self) -> Elements:
        """The train is solved again element by element, since the hardest worked may be any."""
        membranes, feed, pressure = self.setup.membranes, self.feed, self.operation.feed_pressure
        train = membranes.train
        fluxes, recoveries, inlets, fed, left, drops = [], [], [], [], [], []
        boosting = np.zeros_like(pressure)
        for stage in train.stages:
            one = replace(membranes, train=replace(train, stages=(Stage(stage.vessels, 1),)))
            pressure, boosting = pressure + stage.boost, boosting + stage.boost * feed.flow
            inlets.append(pressure)
            fed.append(np.broadcast_to(feed.flow, pressure.shape) / stage.vessels)
            for _ in range(stage.elements):
                run = one.at_pressure(feed, pressure)
                fluxes.append(run.lead_flux)
                recoveries.append(run.permeate_flow / feed.flow)
                feed = Feed(run.brine_flow, feed.temperature, run.brine_salinity)
                pressure = run.brine_pressure
            left.append(run.brine_flow / stage.vessels)
            drops.append(inlets[-1] - pressure)
        most = (np.max(each, axis=0) for each in (fluxes, recoveries, inlets, fed))
        flux, recovery, inlet, flow = most
        least, drop = np.min(left, axis=0), np.max(drops, axis=0)
        return Elements(flux, recovery, inlet, flow, least, drop, boosting)
