"""A simulated distiller: true SI values through seasons and load changes, with planted faults.

Its surfaces follow other laws than the twin assumes, and it loses some heat, as a real one would.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np

from twin.asset import Asset
from twin.frame import DAY, Floats, Times
from twin.kinds.common.simulation import Simulation, Truth, ramp, wave
from twin.kinds.med.parameters import MedParameters
from twin.kinds.med.running import heat_sources
from twin.physics.med.effects import Feed, distil
from twin.physics.med.rating import Surfaces, settle
from twin.properties.water import seawater
from twin.properties.water.correlation import Values
from twin.spec import quantities as q
from twin.spec.model import Signals


@dataclass(frozen=True)
class _Size:
    heat: float
    """What the first effect usually takes, in W. The other surfaces and flows go with it."""
    source_rate: float
    """The source's usual capacity rate, in W/K."""
    transfer_units: float
    """Of the first effect."""


_SIZES = {
    None: _Size(1000e3, 90e3, 1.2),
    "co2_refrigeration": _Size(80e3, 1.4e3, 2.0),
    "gas_turbine": _Size(95e3, 0.45e3, 1.7),
}
_USUAL_TOP = q.ZERO_CELSIUS + 62
_COLLECTED = 0.96  # of the distillate that effects with no loss of heat would make


@dataclass(frozen=True)
class Wear:
    """Multiples of the healthy values, but for the carryover, which is added in S/m."""

    effect_conductance: Values = 1.0
    heater_conductance: Values = 1.0
    condenser_conductance: Values = 1.0
    distillate: Values = 1.0
    carryover: Values = 0.0


def scaled(progress: Values) -> Wear:
    """Scale grows fastest in the hottest effect."""
    return Wear(effect_conductance=1 - 0.25 * progress, heater_conductance=1 - 0.3 * progress)


def simulate(
    asset: Asset, times: Times, wear: Wear | None = None, heater: Mapping[str, Floats] | None = None
) -> dict[str, Floats]:
    """``heater`` is the true signals of the asset that heats it, if hot water does not."""
    wear, plant = wear or Wear(), cast(MedParameters, asset.parameters)
    link = asset.links.get("heated_by")
    size = _SIZES[link.kind.name if link else None]
    summer, afternoon = wave(times, 365.25, peak=215), wave(times, 1, peak=0.6)
    given = {
        "heating_inlet_temperature": q.TEMPERATURE.to_si(77 + 3 * summer + 2 * afternoon),
        "heating_flow": size.source_rate / 4.1e6 * (1 + 0.08 * wave(times, 9.3)),
        **{f"heated_by.{name}": values for name, values in (heater or {}).items()},
    }
    sources = heat_sources(asset, Signals(len(times), given))
    sea = q.TEMPERATURE.to_si(22 + 6 * summer + 0.7 * wave(times, 11))
    offered = sources[0].heat_above(_USUAL_TOP) * -np.expm1(-size.transfer_units)
    feed_flow = 2.2 * plant.effects * np.sqrt(offered * size.heat) / 2.33e6
    feed_flow *= 1 + 0.03 * wave(times, 5.7)
    cooling_rate = size.heat / 9 * (1 + 0.15 * summer)
    condenser = 1.5 * size.heat / 9 * (1 + 0.15 * summer) ** 0.5 * wear.condenser_conductance
    heater_size = size.transfer_units * size.source_rate * wear.heater_conductance
    effect_size = size.heat * (plant.effects - 1) / 27 * wear.effect_conductance

    top, rise = np.full(len(times), _USUAL_TOP + 6), np.full(len(times), 8.0)
    for _ in range(5):  # the vacuum follows the condenser's duty, which follows the vacuum
        dew = sea + rise / -np.expm1(-condenser / cooling_rate)
        last = dew + seawater.boiling_point_rise(1.6 * plant.feed_salinity, dew)
        sprayed = top - 2.5 if plant.arrangement == "forward" else sea + rise
        feed = Feed(feed_flow, plant.feed_salinity, sea + rise, sprayed)
        film = 1 + 0.004 * (top - _USUAL_TOP)
        surfaces = _surfaces(size, heater_size * film, effect_size * film)
        top, heat, _ = settle(plant.design, surfaces, sources, feed, last, top, rounds=2)
        run = distil(plant.design, sources, feed, top, last, heat)
        rise = run.condenser_heat / cooling_rate

    distillate = _COLLECTED * run.distillate * wear.distillate
    brine = feed_flow - distillate
    brine_density = seawater.density(feed_flow * plant.feed_salinity / brine, last)
    sea_capacity = seawater.heat_capacity(plant.feed_salinity, sea)
    return {
        "distillate_flow": distillate / seawater.density(0.0, last),
        "feed_flow": feed_flow / seawater.density(plant.feed_salinity, feed.temperature),
        "brine_flow": brine / brine_density,
        "heating_flow": given["heating_flow"],
        "heating_inlet_temperature": given["heating_inlet_temperature"],
        "heating_outlet_temperature": sources[0].temperature_after(heat),
        "top_brine_temperature": top,
        "last_effect_temperature": last,
        "feed_temperature": sprayed,
        "cooling_inlet_temperature": sea,
        "cooling_outlet_temperature": np.asarray(feed.temperature),
        "cooling_flow": cooling_rate / sea_capacity / seawater.density(plant.feed_salinity, sea),
        "distillate_conductivity": 5e-4 + 3e-4 * heat / size.heat + wear.carryover,
    }


def _surfaces(size: _Size, heater: Floats, effect: Floats) -> Surfaces:
    return Surfaces(
        lambda rate: heater * (rate / size.source_rate) ** 0.3,
        lambda heat: effect * (heat / size.heat) ** 0.1,
    )


def demo(asset: Asset, plant: Simulation) -> Truth:
    """The tubes start to scale in the third month."""
    wear = scaled(np.minimum(ramp(plant.times, plant.start + 60 * DAY, 85), 1.1))
    heater = plant.signals(asset.links["heated_by"]) if asset.links else None
    return {asset.name: simulate(asset, plant.times, wear, heater)}
