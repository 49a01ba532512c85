"""A simulated seawater train with its feed pump and turbocharger, and faults to plant in it."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from twin.asset import Asset
from twin.frame import DAY, Floats, Times
from twin.kinds.common.simulation import Simulation, Truth, ramp
from twin.kinds.ro_train import RoParameters
from twin.kinds.ro_train.stand_ins import stand_ins
from twin.kinds.turbocharger.model import TurbochargerModel
from twin.kinds.turbocharger.parameters import USUAL_OUTLET, USUAL_SUCTION, RatedPoint
from twin.physics.ro_train import Feed
from twin.physics.turbocharger.circuit import Circuit, FeedPump, fitted_curve
from twin.physics.turbocharger.seasons import YEAR
from twin.properties.water.correlation import REFERENCE_TEMPERATURE, Values
from twin.spec.model import model_of

SOLVES = ("train",)
"""The pressure that the membranes get depends on their own brine, so the two are solved as one."""

DESIGN_SALINITY = 0.045
"""A warm gulf's, at which the paper's elements need the paper's pressure."""
_PERMEATE_PRESSURE = 0.5e5
_SHUTOFF = 1.3
"""Of a pump with no curve in the plant file. It is not what the twin assumes, on purpose."""
_FULL_SPEED = 1.1
"""Of a variable-speed pump with no curve, over its speed at the rated point."""


@dataclass(frozen=True, eq=False)
class Scenario:
    """What befalls the plant. Each field is a number, or an array with one for each time."""

    temperature: Values = REFERENCE_TEMPERATURE
    salinity: Values = DESIGN_SALINITY
    demand: Values = 1.0
    """Of the rated production, which a pump with a speed control or a throttle holds."""
    fouling: Values = 0.0
    """The share of water permeability that is lost. The pressure drop grows by the same share."""
    rotor_wear: Values = 0.0
    """The share of efficiency that is lost."""
    nozzle_wear: Values = 0.0
    """The share by which the nozzle constant has grown."""
    pump_wear: Values = 0.0
    """The share of the feed pump's efficiency that is lost."""
    swaps: tuple[tuple[int, str], ...] = ()
    """When another rotor is put in, and which."""


def simulate(
    turbo: Asset, times: Times, scenario: Scenario, design_salinity: float = DESIGN_SALINITY
) -> Truth:
    """The true signals of a turbocharger and its train, in SI, by asset.

    When healthy, at 25 °C and the design salinity, the plant runs at its rotor's rated point.
    """
    model, train = cast(TurbochargerModel, model_of(turbo)), turbo.links["train"]
    rotors = model.parameters.rotors
    rated = rotors[model.installed or ""].rated
    permeate = rated.feed_flow - rated.brine_flow
    new = cast(RoParameters, train.parameters).new_membranes()
    healthy = replace(new, permeate_pressure=_PERMEATE_PRESSURE).fitted(
        Feed(rated.feed_flow, REFERENCE_TEMPERATURE, design_salinity),
        rated.pump_outlet_pressure,
        permeate,
        brine_pressure=rated.turbine_drop + USUAL_OUTLET,
    )
    efficiency = np.full(len(times), rated.efficiency)
    nozzle = np.full(len(times), rated.nozzle_constant)
    for time, name in scenario.swaps:
        efficiency[times >= time] = rotors[name].rated.efficiency
        nozzle[times >= time] = rotors[name].rated.nozzle_constant
    circuit = Circuit(
        _pump(model, rated, scenario.pump_wear),
        efficiency * (1 - scenario.rotor_wear),
        nozzle * (1 + scenario.nozzle_wear),
        replace(
            healthy,
            water_permeability=healthy.water_permeability * (1 - scenario.fouling),
            pressure_drop_coefficient=healthy.pressure_drop_coefficient * (1 + scenario.fouling),
        ),
        USUAL_SUCTION,
        USUAL_OUTLET,
        (rated.feed_flow, permeate),
    )
    point = circuit.operate(scenario.temperature, scenario.salinity, permeate * scenario.demand)

    conductivity = healthy.train.water.conductivity
    flows = {"feed_flow": point.feed_flow, "brine_flow": point.brine_flow}
    truth: dict[str, dict[str, Values]] = {
        train.name: {
            **flows,
            "permeate_flow": point.permeate_flow,
            "feed_pressure": point.membrane_pressure,
            "brine_pressure": point.brine_pressure,
            "permeate_pressure": _PERMEATE_PRESSURE,
            "feed_temperature": scenario.temperature,
            "feed_conductivity": conductivity(scenario.salinity),
            "permeate_conductivity": conductivity(point.permeate_salinity),
            "brine_conductivity": conductivity(point.brine_salinity),
        },
        turbo.name: {
            **flows,
            "feed_pump_suction_pressure": USUAL_SUCTION,
            "pump_inlet_pressure": USUAL_SUCTION + point.rise,
            "pump_outlet_pressure": point.membrane_pressure,
            "turbine_inlet_pressure": point.brine_pressure,
            "turbine_outlet_pressure": USUAL_OUTLET,
            "feed_pump_power": point.power,
        },
    }
    truth[train.name] |= stand_ins(truth[train.name], healthy.train.water)
    return {
        asset: {name: np.full(len(times), values) for name, values in signals.items()}
        for asset, signals in truth.items()
    }


def _pump(model: TurbochargerModel, rated: RatedPoint, wear: Values) -> FeedPump:
    parameters = model.parameters
    if parameters.feed_pump_curve:
        shutoff, droop = fitted_curve([(p.flow, p.rise) for p in parameters.feed_pump_curve])
    else:
        rise = rated.pump_outlet_pressure - rated.boost - USUAL_SUCTION
        droop = (_SHUTOFF - 1) * rise / rated.feed_flow**2
        shutoff = _SHUTOFF * rise * (_FULL_SPEED**2 if parameters.control == "speed" else 1)
    efficiency = parameters.feed_pump_efficiency * (1 - wear)
    return FeedPump(shutoff, droop, efficiency, parameters.control)


def demo(asset: Asset, plant: Simulation) -> Truth:
    """A year of the paper's plant.

    From day 36 the membranes foul, and from day 40 a new outfall nearby makes the feed saltier for
    good. The crew cleans every 120 days and records nothing. A recorded swap is carried out.
    """
    times, start = plant.times, plant.start
    days = (times - start) / DAY

    def swing(period: float) -> Floats:
        return np.sin(2 * np.pi * days / period)

    since_clean = np.maximum(days - 36, 0) % 120
    saltier = np.minimum(ramp(times, start + 40 * DAY, 20), 1)
    scenario = Scenario(
        temperature=REFERENCE_TEMPERATURE + 2.5 * swing(YEAR) + 0.4 * swing(11) + 0.3 * swing(1),
        salinity=DESIGN_SALINITY * (1 + 0.072 * saltier + 0.002 * swing(14.8)),
        fouling=0.125 * -np.expm1(-since_clean / 55),
        swaps=tuple((e.time, e.rotor) for e in plant.work(asset, "rotor_swap") if e.rotor),
    )
    return simulate(asset, times, scenario)
