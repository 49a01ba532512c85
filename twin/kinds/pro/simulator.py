"""A simulated osmotic power plant: true SI values through the seasons, with planted faults.

Its truth differs from the twin's model, as a real plant's would. It has finer cells, a membrane of
its own that pressure deforms, its own response to temperature, and a film that thins with flow.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np

from twin.asset import Asset
from twin.frame import DAY, Floats, Times
from twin.kinds.common.simulation import Simulation, Truth, since_repair, wave
from twin.kinds.pro.parameters import Pro
from twin.kinds.pro.plumbing import across
from twin.physics.pro.flux import Membrane
from twin.physics.pro.module import outlet
from twin.physics.pro.solution import Solution, concentration, salinity
from twin.properties.water.correlation import REFERENCE_TEMPERATURE, Values
from twin.spec import quantities as q

_PRESSURE = 23e5
# For each square metre of membrane.
_DRAW, _FEED = q.FLUX.to_si(24.0), q.FLUX.to_si(16.0)
_CLOSED_LOOP = 55e5  # Pa of osmotic pressure


@dataclass(frozen=True)
class Wear:
    """Each as a multiple of the new plant's value."""

    water_permeability: Values = 1.0
    salt_permeability: Values = 1.0
    support_resistance: Values = 1.0
    channel_resistance: Values = 1.0
    turbine_efficiency: Values = 1.0
    exchanger_loss: Values = 1.0


def fouled(progress: Values) -> Wear:
    """Organic matter in the support layer mostly, and some growth in the draw channel."""
    return Wear(
        water_permeability=1 - 0.12 * progress,
        support_resistance=1 + 0.3 * progress,
        channel_resistance=1 + 0.15 * progress,
    )


def simulate(
    asset: Asset,
    times: Times,
    wear: Wear | None = None,
    train: Mapping[str, Floats] | None = None,
    pressure: Values = _PRESSURE,
) -> dict[str, Floats]:
    """RO brine against treated waste water. ``train`` is the truth of a train that supplies it."""
    plant, wear = cast(Pro, asset.parameters), wear or Wear()
    water, area = plant.water, plant.membrane_area
    summer, afternoon = wave(times, 365.25, peak=200), wave(times, 1, peak=0.6)
    temperature = q.TEMPERATURE.to_si(23 + 6 * summer + 0.5 * afternoon + 0.7 * wave(times, 9.3))
    brine = 0.064 * (1 + 0.025 * summer + 0.01 * wave(times, 14.8))
    draw_flow = _DRAW * area * (1 + 0.05 * summer + 0.05 * afternoon)
    if train:
        temperature, draw_flow = train["feed_temperature"], train["brine_flow"]
        brine = water.salinity(train["brine_conductivity"])
    draw = Solution.of_water(water, brine, temperature)
    fresh = 0.0005 * (1 + 0.25 * summer + 0.1 * wave(times, 5.1))
    if asset.has("draw_osmotic_pressure"):
        draw = Solution.ideal(np.full(len(times), _CLOSED_LOOP), temperature)
        fresh = fresh / 50  # its feed is distilled from the diluted draw
    feed_flow = _FEED * area * (1 + 0.04 * wave(times, 7))
    inlet = pressure * (1 + 0.02 * wave(times, 6.1))

    load, warmth = draw_flow / (_DRAW * area), 1 / REFERENCE_TEMPERATURE - 1 / temperature
    drop = 0.6e5 * wear.channel_resistance * load**1.6 * np.exp(-450 * warmth)
    supply = 0.4e5 * (feed_flow / (_FEED * area)) ** 1.3
    squeeze = (inlet / _PRESSURE) ** 0.2
    membrane = Membrane(
        0.92 * plant.water_permeability * wear.water_permeability * np.exp(2750 * warmth),
        1.1 * plant.salt_permeability * wear.salt_permeability * np.exp(4400 * warmth) * squeeze,
        1.1 * plant.support_resistance * wear.support_resistance * np.exp(-2200 * warmth) * squeeze,
        0.6 * plant.mass_transfer * np.sqrt(load) * np.exp(1900 * warmth),
    )
    pressures = inlet, supply, inlet - drop
    streams = across(draw, (draw_flow, feed_flow), concentration(water, fresh), pressures)
    end = outlet(membrane, area, streams, cells=24)
    part_load = 1 - 0.25 * (end.permeate / (0.75 * _FEED * area) - 1) ** 2
    turbine = 0.84 * wear.turbine_efficiency * part_load
    truth = {
        "draw_pressure": inlet,
        "diluted_pressure": inlet - drop,
        "feed_pressure": supply,
        "exchanger_pressure": inlet - drop - 0.6e5 * wear.exchanger_loss * load**2,
        "draw_flow": draw_flow,
        "feed_flow": feed_flow,
        "permeate_flow": end.permeate,
        "bleed_flow": end.bleed_flow,
        "temperature": temperature,
        "draw_conductivity": water.conductivity(brine),
        "draw_osmotic_pressure": _CLOSED_LOOP,
        "feed_conductivity": water.conductivity(fresh),
        "bleed_conductivity": water.conductivity(salinity(water, end.bleed_concentration)),
        "diluted_conductivity": water.conductivity(salinity(water, end.diluted_concentration)),
        "turbine_power": turbine * end.permeate * (inlet - drop),
    }
    return {name: np.full(len(times), values) for name, values in truth.items()}


def demo(asset: Asset, plant: Simulation) -> Truth:
    """The modules start to foul in the fourth month, until they are cleaned."""
    cleanings = plant.work(asset, "cleaning", "new_membranes", "overhaul")
    progress = since_repair(plant.times, plant.start + 95 * DAY, 90, cleanings)
    train = plant.signals(asset.links["draw_from"]) if asset.links else None
    return {asset.name: simulate(asset, plant.times, fouled(progress), train)}
