"""What a simulated train asks of the pump and the filter that serve it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from twin.asset import Asset
from twin.frame import Floats, Times
from twin.kinds.common.simulation import Simulation, wave
from twin.kinds.ro_train.energy import USUAL_SUCTION
from twin.kinds.ro_train.loop import EXCHANGER
from twin.properties.water.correlation import REFERENCE_TEMPERATURE


@dataclass(frozen=True, eq=False)
class Supply:
    intake: Floats
    """The flow of pretreated water."""
    pumped: Floats
    """The part of it that the high-pressure pump takes."""
    suction_pressure: Floats
    feed_pressure: Floats
    temperature: Floats

    @classmethod
    def of(cls, train: Mapping[str, Floats], exchanger: Mapping[str, Floats] | None) -> "Supply":
        """From the true signals of a train, and of its exchanger if it has one."""
        feed, pressure, temperature = (
            train[f"feed_{n}"] for n in ("flow", "pressure", "temperature")
        )
        if exchanger is None:
            return cls(feed, feed, np.minimum(pressure, USUAL_SUCTION), pressure, temperature)
        pumped = feed - exchanger["hp_outlet_flow"]
        suction = exchanger["lp_inlet_pressure"]
        return cls(pumped + exchanger["lp_inlet_flow"], pumped, suction, pressure, temperature)

    @classmethod
    def alone(cls, times: Times, flow: float, rise: float) -> "Supply":
        """With no train: about that flow and rise, through the weeks and seasons."""
        flows, suction = flow * (0.95 + 0.05 * wave(times, 7)), np.full(len(times), USUAL_SUCTION)
        temperature = REFERENCE_TEMPERATURE + 3 * wave(times, 365.25, 220)
        return cls(flows, flows, suction, suction + rise * (0.8 + 0.2 * flows / flow), temperature)


def supply_of(train: Asset, plant: Simulation) -> Supply:
    exchanger = train.attached.get(EXCHANGER)
    theirs = plant.signals(plant.assets[exchanger.name]) if exchanger else None
    return Supply.of(plant.signals(train), theirs)
