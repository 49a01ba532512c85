"""A simulated CO2 chiller: true SI values through seasons and load changes, with planted faults.

Its compressors and exchangers follow other curves than the twin assumes, as a real plant's would.
"""

from dataclasses import dataclass
from typing import cast

import numpy as np

from twin.asset import Asset
from twin.frame import DAY, Floats, Times
from twin.kinds.co2_refrigeration.parameters import Co2Parameters
from twin.kinds.common.simulation import Simulation, Truth, ramp, wave
from twin.physics.co2_refrigeration.cycle import Conditions, solve
from twin.properties import co2
from twin.properties.water.correlation import Values
from twin.spec import quantities as q

_RATED_COOLING = 200e3
_RATED_REJECTION = 300e3
_DRIVE_EFFICIENCY = 0.91
HEAT_RECOVERY_PRESSURE = 102e5
"""What a plant that heats a distiller holds, absolute, so that its discharge is hot all year."""


@dataclass(frozen=True)
class Wear:
    """Multiples of the healthy values, but for the superheat, which is added in K."""

    compressor_efficiency: Values = 1.0
    first_compressor_efficiency: Values = 1.0
    expander_efficiency: Values = 1.0
    gas_cooler_approach: Values = 1.0
    evaporator_approach: Values = 1.0
    superheat: Values = 0.0


def simulate(
    plant: Co2Parameters, times: Times, wear: Wear | None = None, least_pressure: float = 50e5
) -> dict[str, Floats]:
    """From frost in winter to 38 °C in summer, with a load that follows the weather."""
    wear = wear or Wear()
    summer, afternoon = wave(times, 365.25, peak=200), wave(times, 1, peak=0.6)
    ambient = q.TEMPERATURE.to_si(18 + 13 * summer + 4.5 * afternoon + 2.5 * wave(times, 6.3))
    load = 0.8 + 0.1 * summer + 0.08 * afternoon + 0.04 * wave(times, 7)
    chilled = q.TEMPERATURE.to_si(3 + 0.5 * wave(times, 3.1))
    suction = co2.saturation_pressure(chilled - 5.5 * load**0.8 * wear.evaporator_approach)
    superheat = np.maximum(8 + 1.5 * (load - 0.8) + 0.6 * wave(times, 0.37) + wear.superheat, 0.2)

    rejected = _RATED_REJECTION * load
    for _ in range(3):  # the outlet follows the heat rejected, which follows the outlet
        approach = 4.5 * (rejected / _RATED_REJECTION) ** 0.85 * wear.gas_cooler_approach
        outlet = np.maximum(ambient + approach, plant.min_outlet_temperature)
        conditions = Conditions(
            suction,
            superheat,
            np.maximum(_controlled_pressure(outlet), least_pressure),
            outlet,
            0.55 if plant.layout == "two_compressors" else None,
            ambient + 12,
        )
        health = (wear.first_compressor_efficiency, wear.compressor_efficiency)
        ratios = conditions.pressure_ratios
        efficiencies = [
            (0.7 - 0.012 * (ratio - 2) - 0.008 * (ratio - 2) ** 2) * (0.97 + 0.04 * load) * share
            for ratio, share in zip(ratios, health[-len(ratios) :], strict=True)
        ]
        cycle = solve(conditions, efficiencies)
        if plant.layout == "expander":
            cycle = cycle.with_expander((0.52 + 0.06 * load) * wear.expander_efficiency)
        flow = _RATED_COOLING * load / cycle.cooling
        rejected = flow * cycle.gas_cooler_heat

    first, last = cycle.stages[0], cycle.stages[-1]
    truth = {
        "suction_pressure": suction - q.ATMOSPHERE,
        "suction_temperature": conditions.evaporating_temperature + superheat,
        "discharge_pressure": np.asarray(last.pressure) - q.ATMOSPHERE,
        "discharge_temperature": last.temperature,
        "gas_cooler_outlet_temperature": outlet,
        "ambient_temperature": ambient,
        "chilled_temperature": chilled,
        "power": flow * cycle.compressor_work / _DRIVE_EFFICIENCY,
        "cooling": _RATED_COOLING * load,
        "refrigerant_flow": flow,
        "expander_power": flow * cycle.expander_work,
    }
    if first is not last:
        truth |= {
            "intermediate_pressure": np.asarray(first.pressure) - q.ATMOSPHERE,
            "first_discharge_temperature": first.temperature,
            "intercooler_outlet_temperature": co2.temperature(first.pressure, last.inlet),
        }
    return truth


def _controlled_pressure(outlet: Floats) -> Floats:
    """A usual controller: 3 K of subcooling, and then a straight line past the critical point."""
    knee = q.ZERO_CELSIUS + 25
    condensing = co2.saturation_pressure(np.minimum(outlet, knee) + 3)
    return np.minimum(condensing + 2.2e5 * np.maximum(outlet - knee, 0), 110e5)


def demo(asset: Asset, plant: Simulation) -> Truth:
    """The gas cooler starts to foul in the fourth month."""
    progress = ramp(plant.times, plant.start + 100 * DAY, 80)
    wear = Wear(gas_cooler_approach=1 + np.minimum(progress, 1.3))
    least = HEAT_RECOVERY_PRESSURE if plant.served(asset) else 50e5
    return {asset.name: simulate(cast(Co2Parameters, asset.parameters), plant.times, wear, least)}
