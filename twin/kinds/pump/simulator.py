"""A simulated pump, and wear to plant in it. Its curves are not those that the twin assumes."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from twin.asset import Asset
from twin.frame import DAY, Floats
from twin.kinds.common.simulation import Simulation, Truth, since_repair
from twin.kinds.pump.machines import stated_curve
from twin.kinds.pump.parameters import Pump, RatedPoint
from twin.kinds.ro_train.simulated_supply import Supply, supply_of
from twin.physics import pump as physics
from twin.properties.water import seawater
from twin.properties.water.correlation import Values
from twin.spec import quantities as q

_USUAL = RatedPoint(flow=q.FLOW.to_si(200.0), pressure_rise=55e5)
_SPEED, _FREQUENCY = q.SPEED.to_si(2950.0), 50.0
_SHUTOFF, _BEST_FLOW, _SHAPE = 1.25, 1.03, (-0.9, 1.8, 0.1)
_SLIP = 0.05


@dataclass(frozen=True, eq=False)
class Wear:
    """Each is the share that is lost: a number, or an array with one for each time."""

    head: Values = 0.0
    efficiency: Values = 0.0
    flow: Values = 0.0
    """Of a positive-displacement pump, whose efficiency falls by as much."""


def simulate(asset: Asset, supply: Supply, wear: Wear) -> dict[str, Floats]:
    """Its true signals, in SI. At a fixed speed, a valve throttles it to the train's pressure."""
    pump = cast(Pump, asset.parameters)
    rated, flow = pump.rated or _USUAL, supply.pumped
    rise: Values = supply.feed_pressure - supply.suction_pressure
    speed: Values = 1.0
    if pump.type == "positive_displacement":
        viscosity = seawater.relative_viscosity(supply.temperature)
        slip = physics.slip(_SLIP * rated.flow, rise / rated.pressure_rise, viscosity)
        swept = (flow + slip) / (1 - wear.flow)
        speed, relative = swept / (rated.flow * (1 + _SLIP)), flow / swept * (1 + _SLIP)
    else:
        droop = (_SHUTOFF - 1) * rated.pressure_rise / rated.flow**2
        curve = (stated_curve(pump) if pump.curve else None) or physics.Curve(
            _SHUTOFF * rated.pressure_rise, 0.0, droop, _BEST_FLOW * rated.flow, _SHAPE
        )
        if pump.drive == "fixed_speed":
            rise = curve.rise(flow) * (1 - wear.head)
        else:
            speed = curve.speed(flow, rise / (1 - wear.head))
        relative = curve.relative_efficiency(curve.best_flow_share(flow, speed))
    efficiency = pump.overall_efficiency * relative * (1 - wear.efficiency)
    signals = {
        "flow": flow,
        "suction_pressure": supply.suction_pressure,
        "discharge_pressure": supply.suction_pressure + rise,
        "speed": speed * (rated.speed or _SPEED),
        "frequency": speed * (rated.frequency or _FREQUENCY),
        "relative_speed": speed,
        "power": physics.power(flow, rise, efficiency),
        "temperature": supply.temperature,
        "vibration": 2e-3 * speed * (1 + 10 * wear.efficiency),
        "bearing_temperature": supply.temperature + 30 * speed,
    }
    return {name: np.full(len(flow), values) for name, values in signals.items()}


def demo(asset: Asset, plant: Simulation) -> Truth:
    """Its wear rings open from day 60, until an overhaul is recorded."""
    pump, train = cast(Pump, asset.parameters), asset.links.get("train")
    rated = pump.rated or _USUAL
    if train:
        supply = supply_of(train, plant)
    else:
        supply = Supply.alone(plant.times, rated.flow, rated.pressure_rise)
    worn = since_repair(plant.times, plant.start + 60 * DAY, 100, plant.work(asset, "overhaul"))
    wear = Wear(0.03 * worn, 0.05 * worn) if pump.type == "centrifugal" else Wear(flow=0.05 * worn)
    return {asset.name: simulate(asset, supply, wear)}
