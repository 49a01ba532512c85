"""A simulated reverse-osmosis plant: one train, or a chain of them joined by ``feed_from``.

Its truth differs from the twin's model, as a real plant's would. It has finer cells, elements
that differ, stages that age apart, and a film, a friction law, an osmotic pressure, temperature
constants and permeabilities of its own.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import cast

import numpy as np

from twin.asset import Asset
from twin.frame import DAY, HOUR, MINUTE, Floats, Frame, Times
from twin.kinds.common.simulation import Simulation, Truth, measure, ramp
from twin.kinds.ro_train import RoParameters
from twin.kinds.ro_train.scenario import Ageing, Fault, Scenario
from twin.kinds.ro_train.stand_ins import stand_ins
from twin.physics.ro_train import Channel, Feed, Membranes, Operation, Stage
from twin.spec import quantities as q

_KNOT = 30 * MINUTE  # the membranes are solved this often; faster samples are interpolated
_PERMEATE_PRESSURE = 0.5e5
_PH = 7.3
_SPREAD = 0.07  # the most by which a batch of elements differs from the mean
# The feed's salinity, and the flux and recovery of a plant with no target.
_SEAWATER_DUTY = 0.038, q.FLUX.to_si(13.5), 0.42
_BRACKISH_DUTY = 0.0025, q.FLUX.to_si(22.0), 0.75


def simulate(assets: Mapping[str, Asset], times: Times, scenario: Scenario) -> Truth:
    """The true signals of the trains among ``assets``, which are in the order of flow."""
    trains = [asset for asset in assets.values() if asset.kind.name == "ro_train"]
    knots = np.arange(times[0] // _KNOT, times[-1] // _KNOT + 2) * _KNOT
    if len(knots) >= len(times):
        knots = times
    running = scenario.since_start(times)
    up = np.where(running < 0, 0.0, -np.expm1(-np.abs(running) / (4 * MINUTE)))
    # Salt goes on crossing the membranes during a stop, and a start must rinse it out.
    stale = 1 + 3 * np.exp(-np.maximum(running, 0) / (6 * MINUTE))

    def transient(signal: str) -> Floats | float:
        if signal.endswith(("flow", "pressure", "recovery")):
            return up**2 if "permeate" in signal else up
        return stale if signal in ("permeate_conductivity", "permeate_tds") else 1.0

    return {
        asset: {n: np.interp(times, knots, values) * transient(n) for n, values in signals.items()}
        for asset, signals in _steady(trains, knots, scenario).items()
    }


def readings(assets: Mapping[str, Asset], times: Times, scenario: Scenario) -> dict[str, Frame]:
    """What their instruments report, in the stored units, with glitches and sensor faults."""
    frames: dict[str, Frame] = {}
    for name, truth in simulate(assets, times, scenario).items():
        frame = measure(assets[name], times, truth, scenario.seed)
        if scenario.glitches:
            random = np.random.default_rng([scenario.seed, len(frames), int(times[0])])
            for column in frame.columns.values():
                spikes = np.flatnonzero(random.random(len(times)) < 0.001)
                column[spikes] *= random.uniform(0.5, 1.5, len(spikes))
        for fault in (fault for fault in scenario.sensor_faults if fault.asset == name):
            column = frame.columns[fault.signal]
            wrong = (times >= fault.onset) & (times < (fault.calibrated or np.inf))
            if fault.days:
                column *= 1 + wrong * fault.error * ramp(times, fault.onset, fault.days)
            elif wrong.any():
                column[wrong] = column[wrong][0]
        # Now and then the link to the plant is down for five hours.
        lost = scenario.glitches & ((times // (5 * HOUR) + scenario.seed) % 211 == 0)
        frames[name] = frame.rows(~lost)
    return frames


def demo(asset: Asset, plant: Simulation) -> Truth:
    """The train ages, and fouls from day 40. The crew cleans it every 110 days from day 150."""
    scenario = Scenario(
        faults=(Fault("fouling", plant.start + 40 * DAY, 90),),
        cleanings=tuple(range(plant.start + 150 * DAY, int(plant.times[-1]) + DAY, 110 * DAY)),
        ageing=Ageing((plant.start,), settling=0.0),
        restored=0.9,
        season=3.0,
    )
    return simulate({train.name: train for train in _chain(asset, plant)}, plant.times, scenario)


def _chain(asset: Asset, plant: Simulation) -> list[Asset]:
    """The trains that are joined to it by ``feed_from``, in the order of flow."""
    chain = [asset]
    while before := chain[0].links.get("feed_from"):
        chain.insert(0, before)
    while after := [other for other in plant.served(chain[-1]) if "feed_from" in other.links]:
        chain.append(after[0])
    return chain


def _steady(trains: list[Asset], times: Times, scenario: Scenario) -> Truth:
    parameters = [cast(RoParameters, asset.parameters) for asset in trains]
    new = _as_built(parameters, scenario.seed)
    train, target = new.train, parameters[0].target if len(trains) == 1 else None
    salinity, flux, recovery = (
        _BRACKISH_DUTY if parameters[0].water == "brackish" else _SEAWATER_DUTY
    )
    rated = target.permeate_flow if target else flux * train.area
    rated_feed = (target and target.feed_flow) or rated / recovery
    demand = scenario.demand(times)
    feed = Feed(
        rated_feed * demand**0.7, scenario.temperature(times), salinity * scenario.salinity(times)
    )

    # The pump's controller is set for the stages' mean health, which nearly meets the demand.
    stages = list(_aged(new, times, scenario))
    mean = sum(stage.water_permeability * stage.train.area for stage in stages) / train.area
    pressure = (
        replace(stages[0], train=train, water_permeability=mean)
        .for_permeate(feed, rated * demand)
        .feed_pressure
    )
    spread = np.random.default_rng([scenario.seed, 2]).uniform(-_SPREAD, _SPREAD)
    truth: Truth = {}
    for asset, own in zip(trains, parameters, strict=True):
        inlet = feed
        operations: list[list[Operation]] = []
        for _ in own.stages:
            operations.append([])
            for elements in _halves(stages.pop(0), spread):
                operations[-1].append(last := elements.at_pressure(feed, pressure))
                feed = Feed(last.brine_flow, feed.temperature, last.brine_salinity)
                pressure = last.brine_pressure
        ordinary = _signals(new, inlet, operations)
        truth[asset.name] = ordinary | stand_ins(ordinary, train.water)
    return truth


def _halves(stage: Membranes, spread: float) -> Iterator[Membranes]:
    """The front and the back of a stage's vessels, whose elements came from different batches."""
    (whole,) = stage.train.stages
    back = whole.elements // 2
    front = replace(whole, elements=whole.elements - back)
    for part, factor in (front, 1 + spread), (Stage(whole.vessels, back), 1 - spread):
        if part.elements:
            yield replace(
                stage,
                train=replace(stage.train, stages=(part,)),
                water_permeability=stage.water_permeability * factor,
                salt_permeability=stage.salt_permeability * factor**2,
            )


def _as_built(parameters: list[RoParameters], seed: int) -> Membranes:
    """The whole chain as one train, unlike its plant file by as much as real ones are."""
    draw = np.random.default_rng([seed, 1]).uniform
    first = parameters[0]
    usual = first.new_membranes()
    water, salt = first.water_temperature_constant, first.salt_temperature_constant
    water = water * draw(0.95, 1.05) if water else draw(2500, 3200)
    train = replace(
        usual.train,
        stages=tuple(stage for own in parameters for stage in own.train().stages),
        water_constants=(water, water),
        salt_constant=salt * draw(0.95, 1.05) if salt else draw(3100, 4900),
        channel=Channel(draw(3e-5, 6.5e-5), draw(0.36, 0.75), draw(1.55, 1.85)),
        cells_per_element=3,
        osmotic_factor=1 + usual.train.water.osmotic_error * draw(-1, 1),
    )
    return Membranes(
        train,
        usual.water_permeability * draw(0.85, 1.1),
        usual.salt_permeability * draw(0.85, 1.2),
        usual.pressure_drop_coefficient * draw(0.85, 1.2),
        _PERMEATE_PRESSURE,
    )


def _aged(new: Membranes, times: Times, scenario: Scenario) -> Iterator[Membranes]:
    """Each stage with its age and its faults."""
    fouling, biofilm, scale, leak, oxidation = (
        scenario.progress(name, times)
        for name in ("fouling", "biofouling", "scaling", "leak", "oxidation")
    )
    water, salt = scenario.clean_permeabilities(times)
    count = len(new.train.stages)
    for stage in range(count):
        fouled, scaled = 1.0 if stage == 0 else 0.4, scale * (stage == count - 1)
        resistance = 1 + (fouled * (fouling + 0.3 * biofilm) + scaled) / 9
        passage = 1 + 0.15 * oxidation + 0.4 * leak + 0.1 * scaled
        opened = water * (1 + 0.025 * oxidation)
        blockage = 1 + fouled * (0.15 * biofilm + 0.03 * fouling) + 0.05 * scaled
        yield replace(
            new,
            train=new.train.part(slice(stage, stage + 1)),
            water_permeability=new.water_permeability * opened / resistance,
            salt_permeability=new.salt_permeability * salt * passage,
            pressure_drop_coefficient=new.pressure_drop_coefficient * blockage,
        )


def _signals(new: Membranes, feed: Feed, stages: list[list[Operation]]) -> dict[str, Floats]:
    parts = [part for stage in stages for part in stage]
    first, last = parts[0], parts[-1]
    lead = np.sum([part.permeate_flow for part in stages[0]], axis=0)
    permeate = np.sum([part.permeate_flow for part in parts], axis=0)
    salt = np.sum([part.permeate_flow * part.permeate_salinity for part in parts], axis=0)
    conductivity = new.train.water.conductivity
    return {
        "feed_pressure": first.feed_pressure,
        "interstage_pressure": stages[0][-1].brine_pressure,
        "brine_pressure": last.brine_pressure,
        "permeate_pressure": np.full_like(permeate, _PERMEATE_PRESSURE),
        "feed_flow": np.asarray(feed.flow),
        "permeate_flow": permeate,
        "lead_permeate_flow": lead,
        "last_permeate_flow": permeate - lead,
        "brine_flow": last.brine_flow,
        "feed_temperature": np.asarray(feed.temperature),
        "feed_ph": np.full_like(permeate, _PH),
        "feed_conductivity": conductivity(feed.salinity),
        "permeate_conductivity": conductivity(salt / permeate),
        "brine_conductivity": conductivity(last.brine_salinity),
    }
