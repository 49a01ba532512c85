"""What fouling and scale have cost a train, day by day, since it was last clean."""

from __future__ import annotations

import math
import statistics
from dataclasses import dataclass, replace
from typing import Protocol, cast, runtime_checkable

import numpy as np

from twin.frame import Floats, Frame, Mask, Times
from twin.kinds.common.advice import RECENT_DAYS, SECONDS_A_DAY
from twin.kinds.ro_train.loop import EXCHANGER, Rating
from twin.kinds.ro_train.parameters import RoParameters
from twin.kinds.ro_train.streams import first_known
from twin.physics.ro_train import Feed, Membranes
from twin.spec.model import AdviceContext

_CAPPED_DAYS = 14
_DROP = "pressure_drop_coefficient"


@dataclass(frozen=True, eq=False)
class Losses:
    times: Times
    pressure: Floats
    """What the same flows need, beyond what clean membranes would."""
    energy: Floats
    """In J a day."""
    water: Floats
    """In m3 a day."""


@runtime_checkable
class Circuit(Protocol):
    """The model of an asset that solves the train together with its feed pump."""

    def deposit_loss(self, context: AdviceContext) -> tuple[float, float] | None:
        """The W and the m3/s that a cleaning would bring back today, if it can tell."""


def lately(daily: Floats) -> float:
    last = daily[-RECENT_DAYS:].tolist()
    return math.nan if math.isnan(sum(last)) else float(statistics.median(last))


def losses(context: AdviceContext, clean: Membranes, days: Frame) -> Losses:
    """``clean`` are the membranes that a cleaning would bring back.

    A plant pays either by raising its pressure or by making less. Where it has a target and can
    no longer reach it, what clean membranes would have added is lost water; the rest is energy.
    """
    parameters: RoParameters = context.model.parameters
    salinity = first_known(days.column("mixed_feed_salinity"), days.column("feed_salinity"))
    feed = Feed(days.column("inflow"), days.column("inlet_temperature"), salinity)
    permeate = days.column("flux") * clean.train.area

    def both(name: str, unread: float) -> Floats:
        fouled = first_known(days.column(name), unread)
        return np.stack([fouled, np.full_like(fouled, getattr(clean, name))])

    # The day's own membranes and clean ones, each at the day's flows.
    run = replace(
        clean,
        water_permeability=both("water_permeability", math.nan),
        pressure_drop_coefficient=both(_DROP, float(clean.pressure_drop_coefficient)),
    ).for_permeate(feed, permeate)
    recovered = _energy_recovery(context) * run.brine_flow * run.brine_pressure
    drawn = (feed.flow * run.feed_pressure - recovered) / parameters.pump_efficiency
    pressure, power = run.feed_pressure[0] - run.feed_pressure[1], drawn[0] - drawn[1]

    # Earlier days, when it ran as well as clean, hold nothing but scatter.
    since = np.flatnonzero(np.append(True, pressure <= 0))[-1]
    counted = np.isfinite(power) & (np.arange(len(days)) >= since)
    pressure = pressure[counted]
    if counted.any() and (today := _in_its_circuit(context)):
        # The earlier days' losses went with the pressure that the deposit took.
        shares = SECONDS_A_DAY * pressure / lately(pressure)
        return Losses(days.times[counted], pressure, today[0] * shares, today[1] * shares)

    water = np.zeros(len(days))
    if parameters.target:
        wanted = parameters.target.permeate_flow
        capped = _always_below(permeate, min(wanted, context.calibration["permeate_flow"]))
        if capped.any():
            gain = clean.at_pressure(feed, run.feed_pressure[0]).permeate_flow - permeate
            share = np.where(capped & (gain > 0), np.minimum((wanted - permeate) / gain, 1), 0)
            water, power = share * np.fmax(gain, 0), (1 - share) * power
    rates = (SECONDS_A_DAY * np.maximum(rate[counted], 0) for rate in (power, water))
    return Losses(days.times[counted], pressure, *rates)


def _in_its_circuit(context: AdviceContext) -> tuple[float, float] | None:
    """Where a pump and a rotor set the flows, they decide how the loss is paid for."""
    for other in context.served:
        if isinstance(other.model, Circuit):
            return other.model.deposit_loss(replace(other, links={"train": context}))
    return None


def _always_below(flows: Floats, usual: float) -> Mask:
    """A train that reaches its usual flow now and then is following demand, and loses no water."""
    day = np.arange(len(flows))
    last_reached = np.maximum.accumulate(np.where(flows >= usual, day, 0))
    return np.asarray(day - last_reached >= _CAPPED_DAYS)


def _energy_recovery(context: AdviceContext) -> float:
    """The share of the brine's pressure that comes back to the feed."""
    parameters: RoParameters = context.model.parameters
    if parameters.energy_recovery is not None:
        return parameters.energy_recovery
    if exchanger := context.model.asset.attached.get(EXCHANGER):
        # Its drops do not grow with the pressure, so it returns all of a rise but for its leakage.
        return 1 - cast(Rating, exchanger.parameters).rated_leakage
    for other in context.served:
        if other.model.asset.kind.name == "turbocharger" and "efficiency" in other.drift:
            return other.drift["efficiency"].baseline
    return 0.9 if parameters.water == "seawater" else 0.0
