"""Simulated gas turbines: true SI values through seasons and load changes, with planted faults."""

from dataclasses import dataclass

import numpy as np

from twin.asset import Asset
from twin.frame import DAY, Floats, Times
from twin.kinds.common.simulation import Simulation, Truth, since_repair, wave
from twin.kinds.gas_turbine.cycle_calculator import Cycle, build
from twin.physics.gas_turbine.cycle import Machine, Wear
from twin.properties.gas import ISO_HUMIDITY, Values
from twin.spec import quantities as q

_CLEAN_FILTER = 400.0  # Pa, at the design's air flow
_RECOVERED = 0.9  # of the heat that could be


@dataclass(frozen=True)
class Engine:
    machine: Machine
    speed: float
    variable_speed: bool
    """Or else it has guide vanes."""


MICROTURBINE = Engine(
    build(Cycle(generator_efficiency=0.95, humidity=ISO_HUMIDITY)), 1500.0, variable_speed=True
)
FRAME = Engine(
    build(
        Cycle(
            rated_power=40e6,
            pressure_ratio=12.5,
            turbine_inlet_temperature=1400.0,
            compressor_efficiency=0.86,
            turbine_efficiency=0.88,
            recuperator_effectiveness=0.0,
            combustor_efficiency=0.995,
            mechanical_efficiency=0.99,
            generator_efficiency=0.98,
            pressure_loss=0.045,
            back_pressure=0.025,
            least_air=0.72,
        )
    ),
    85.0,
    variable_speed=False,
)


def simulate(
    engine: Engine,
    times: Times,
    wear: Wear | None = None,
    filter_resistance: Values = 1.0,
    stack_temperature: float = 393.15,
) -> dict[str, Floats]:
    """A coastal site whose demand follows the day, and is highest in summer."""
    summer, afternoon = wave(times, 365.25, peak=200), wave(times, 1, peak=0.6)
    temperature = q.TEMPERATURE.to_si(21 + 11 * summer + 4 * afternoon + 2 * wave(times, 6.3))
    pressure = q.ATMOSPHERE - 500 * summer + 600 * wave(times, 8.7)
    demand = 0.62 + 0.15 * summer + 0.3 * afternoon + 0.1 * wave(times, 7)
    throttle, machine = np.clip(demand, 0, 1), engine.machine
    share = machine.air_share(throttle)

    density = pressure / temperature * machine.design.ambient_temperature / q.ATMOSPHERE
    volume = share * (wear or Wear()).compressor_flow
    drop = _CLEAN_FILTER * filter_resistance * (0.3 * volume + 0.7 * density * volume**2)
    state = machine.run(throttle, temperature, pressure, drop, wear)
    vanes = np.ones_like(share) if engine.variable_speed else share
    return {
        "power": state.power,
        "ambient_temperature": temperature,
        "ambient_pressure": pressure,
        "inlet_filter_drop": drop,
        "compressor_outlet_pressure": np.asarray(state.compressor_pressure) - q.ATMOSPHERE,
        "compressor_outlet_temperature": state.compressor_outlet,
        "recuperator_outlet_temperature": state.combustor_inlet,
        "turbine_inlet_temperature": np.asarray(state.turbine_inlet),
        "turbine_outlet_temperature": state.turbine_outlet,
        "exhaust_temperature": state.exhaust,
        "fuel_flow": state.fuel_flow,
        "speed": engine.speed * (share / vanes) ** 0.6,
        "guide_vane_angle": np.arcsin(0.995 * vanes),
        "recovered_heat": _RECOVERED * state.recoverable_heat(stack_temperature),
    }


def fouled(progress: Values) -> Wear:
    """A salted compressor loses about twice as much flow as efficiency."""
    return Wear(compressor_efficiency=1 - 0.02 * progress, compressor_flow=1 - 0.04 * progress)


def demo(asset: Asset, plant: Simulation) -> Truth:
    """The compressor starts to foul in the third month, until it is washed."""
    washes = plant.work(asset, "cleaning", "overhaul")
    progress = since_repair(plant.times, plant.start + 70 * DAY, 90, washes)
    return {asset.name: simulate(MICROTURBINE, plant.times, fouled(progress))}
