"""A simulated seawater train with its pressure exchanger, and faults to plant in it.

Its truth differs from the twin's model, as a real plant's would: the leakage follows pressure and
viscosity, the mixing follows the overflush, and the drops do not quite go with the flow squared.
"""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from twin.asset import Asset
from twin.errors import InputError
from twin.frame import DAY, Times
from twin.kinds.common.simulation import Simulation, Truth, since_repair, wave
from twin.kinds.pressure_exchanger.parameters import PressureExchanger
from twin.kinds.ro_train import RoParameters
from twin.kinds.ro_train.stand_ins import stand_ins
from twin.physics import pressure_exchanger as physics
from twin.physics.ro_train import Feed
from twin.properties.water import seawater
from twin.properties.water.correlation import REFERENCE_TEMPERATURE, Values
from twin.spec import quantities as q

SOLVES = ("train",)
"""The membranes' feed is mixed with their own brine, so the two are solved as one."""

_PERMEATE_PRESSURE, _SUPPLY_PRESSURE, _USUAL_PRESSURE = 0.5e5, 2.5e5, 58e5
_HP_DROP, _LP_DROP = 0.8e5, 0.6e5
_FLUX, _RECOVERY = q.FLUX.to_si(13.5), 0.42  # of a train with no target
_FLUSHING = 0.4  # the mixing that each unit of overflush takes away
_ROUNDS = 3  # each leaves a tenth of the error in the mixed feed


@dataclass(frozen=True, eq=False)
class Scenario:
    """What befalls the plant. Each field is a number, or an array with one for each time."""

    temperature: Values = REFERENCE_TEMPERATURE
    salinity: Values = 0.037
    demand: Values = 1.0
    """Of the target, at the same recovery."""
    overflush: Values = 0.02
    fouling: Values = 0.0
    """The share of water permeability that is lost."""
    leakage: Values = 0.0
    """Beyond the rated, as a share of the brine flow."""
    mixing: Values = 0.0
    """Beyond the rated."""
    blockage: Values = 0.0
    """The share by which both drops have grown."""


def simulate(exchanger: Asset, times: Times, scenario: Scenario) -> Truth:
    """The true signals of an exchanger and its train, in SI, by asset."""
    if "train" not in exchanger.links:
        raise InputError(f"{exchanger.name}: an exchanger is simulated only with its train")
    train, rated = exchanger.links["train"], cast(PressureExchanger, exchanger.parameters)
    parameters = cast(RoParameters, train.parameters)
    new, target = parameters.new_membranes(), parameters.target
    membranes = replace(
        new,
        water_permeability=new.water_permeability * (1 - scenario.fouling),
        permeate_pressure=_PERMEATE_PRESSURE,
    )
    made = target.permeate_flow if target else _FLUX * new.train.area
    fed = (target and target.feed_flow) or made / _RECOVERY
    demand, water = np.full(len(times), scenario.demand), new.train.water
    feed, permeate, brine = fed * demand, made * demand, (fed - made) * demand
    mixing = rated.rated_mixing + scenario.mixing - _FLUSHING * (scenario.overflush - 0.02)
    viscosity = seawater.relative_viscosity(scenario.temperature)
    raw = water.dissolved_solids(scenario.salinity)

    mixed: Values = raw * physics.salinity_ratio(made / fed, mixing, rated.rated_leakage)
    for _ in range(_ROUNDS):
        salinity = water.salinity_of_solids(np.full(len(times), mixed))
        run = membranes.for_permeate(Feed(feed, scenario.temperature, salinity), permeate)
        laminar = run.brine_pressure / _USUAL_PRESSURE / viscosity / demand
        leakage = rated.rated_leakage * laminar + scenario.leakage
        flow = physics.flows(brine, leakage, scenario.overflush)
        pressurised = physics.mixed(raw, water.dissolved_solids(run.brine_salinity), mixing)
        mixed = physics.mixed(raw, pressurised, flow.hp_outlet / feed)

    hp_drop = _HP_DROP * (1 + scenario.blockage) * demand**1.9
    lp_drop = _LP_DROP * (1 + scenario.blockage) * (flow.lp_inlet / (fed - made)) ** 1.9
    boost = run.feed_pressure - run.brine_pressure + hp_drop
    of_train: dict[str, Values] = {
        "feed_flow": feed,
        "permeate_flow": permeate,
        "brine_flow": brine,
        "feed_pressure": run.feed_pressure,
        "brine_pressure": run.brine_pressure,
        "permeate_pressure": _PERMEATE_PRESSURE,
        "feed_temperature": scenario.temperature,
        "feed_conductivity": water.conductivity(scenario.salinity),
        "permeate_conductivity": water.conductivity(run.permeate_salinity),
        "brine_conductivity": water.conductivity(run.brine_salinity),
    }
    own: dict[str, Values] = {
        **{f"{port}_flow": value for port, value in vars(flow).items()},
        "hp_inlet_pressure": run.brine_pressure,
        "hp_outlet_pressure": run.brine_pressure - hp_drop,
        "lp_inlet_pressure": _SUPPLY_PRESSURE,
        "lp_outlet_pressure": _SUPPLY_PRESSURE - lp_drop,
        "hp_differential_pressure": hp_drop,
        "lp_differential_pressure": lp_drop,
        "lp_inlet_conductivity": of_train["feed_conductivity"],
        "hp_inlet_conductivity": of_train["brine_conductivity"],
        "hp_outlet_conductivity": water.conductivity(
            water.salinity_of_solids(np.asarray(pressurised))
        ),
        "membrane_feed_conductivity": water.conductivity(salinity),
        "booster_power": flow.hp_outlet * boost / rated.booster_efficiency,
    }
    truth = {train.name: {**of_train, **stand_ins(of_train, water)}, exchanger.name: own}
    return {
        asset: {name: np.full(len(times), values) for name, values in signals.items()}
        for asset, signals in truth.items()
    }


def demo(asset: Asset, plant: Simulation) -> Truth:
    """A rotor of the array stalls on day 110, and stays so until an overhaul is recorded."""
    times = plant.times
    stalled = since_repair(times, plant.start + 110 * DAY, 0.1, plant.work(asset, "overhaul"))
    scenario = Scenario(
        temperature=REFERENCE_TEMPERATURE + 3 * wave(times, 365.25, 220) + 0.3 * wave(times, 1),
        salinity=0.037 * (1 + 0.003 * wave(times, 14.8)),
        demand=0.96 + 0.04 * wave(times, 7),
        mixing=0.05 * stalled,
    )
    return simulate(asset, times, scenario)
