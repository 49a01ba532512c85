"""CO2 chillers through the engine. The truth is what the simulator planted."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.support.long import long
from tests.support.planted import day, example, hours, watch, with_parameters, without
from twin.asset import Sensor
from twin.frame import DAY
from twin.kinds.co2_refrigeration.indicators import CAUSES
from twin.kinds.co2_refrigeration.simulator import Wear, simulate
from twin.kinds.common.simulation import ramp

SPRING = 90
"""A baseline from here on condenses, and what follows it is transcritical."""


@cache
def plants():
    valve = example("co2_refrigeration")["chiller"]

    def variant(layout, *signals):
        sensors = {**valve.sensors, **{name: Sensor(name) for name in signals}}
        return replace(with_parameters(valve, layout=layout), sensors=sensors)

    between = "intermediate_pressure", "first_discharge_temperature"
    return {
        "valve": valve,
        "expander": variant("expander", "expander_power"),
        "two compressors": variant("two_compressors", *between, "intercooler_outlet_temperature"),
        "no heat meter": without(valve, "cooling"),
        "no gas thermometers": without(valve, "suction_temperature", "discharge_temperature"),
    }


FAULTS = {
    "compressor_wear": lambda x: Wear(compressor_efficiency=1 - 0.12 * x),
    "gas_cooler_fouling": lambda x: Wear(gas_cooler_approach=1 + 1.5 * x),
    "evaporator_fouling": lambda x: Wear(evaporator_approach=1 + 0.9 * x),
    "low_charge": lambda x: Wear(superheat=10 * x, evaporator_approach=1 + 0.3 * x),
    "liquid_return": lambda x: Wear(superheat=-7.5 * x),
    "expander_wear": lambda x: Wear(expander_efficiency=1 - 0.25 * x),
}


def run(asset, wear=None, days=85, first=SPRING, spoil=lambda truth, progress: None, **more):
    times = hours(days)[:: 4 if days > 100 else 2] + first * DAY
    progress = np.minimum(ramp(times, day(first + 35), 40), 1)
    truth = simulate(asset.parameters, times, wear and wear(progress), **more)
    spoil(truth, progress)
    return watch({"chiller": asset}, times, {"chiller": truth})


@pytest.mark.long
@pytest.mark.parametrize("plant", ["valve", "expander", "two compressors"])
def test_a_healthy_year_raises_nothing_and_its_power_is_expected(plant):
    outcome = run(plants()[plant], days=365, first=0)
    pressures = outcome.readings["chiller"].column("discharge_pressure")
    assert pressures.min() < 55 < 100 < pressures.max()
    assert outcome.findings == []
    assert outcome.error("chiller", "power", day(30)) < 0.04
    assert len(outcome.advice) < 8


@pytest.mark.parametrize(
    ("plant", "fault"),
    [
        *(("expander" if c.name == "expander_wear" else "valve", c.name) for c in CAUSES),
        long("two compressors", "compressor_wear"),
        long("no gas thermometers", "compressor_wear"),
        long("no heat meter", "gas_cooler_fouling"),
    ],
)
def test_each_fault_gets_its_cause(plant, fault):
    outcome = run(plants()[plant], FAULTS[fault], days=66)
    assert outcome.causes == {("chiller", fault)}
    assert outcome.findings[0].raised_at > day(SPRING + 35)


@pytest.mark.long
def test_wear_of_the_first_of_two_compressors_is_named():
    outcome = run(
        plants()["two compressors"], lambda x: Wear(first_compressor_efficiency=1 - x / 7)
    )
    assert [(f.cause, f.indicator) for f in outcome.findings] == [
        ("compressor_wear", "first_compressor_efficiency")
    ]


def test_a_drifting_discharge_thermometer_is_not_taken_for_wear():
    def drift(truth, progress):
        truth["discharge_temperature"] = truth["discharge_temperature"] + 9 * progress

    outcome = run(plants()["valve"], spoil=drift)
    standing = [(f.cause, f.sensor) for f in outcome.findings if f.cleared_at is None]
    assert standing == [("sensor_fault", "TT-502")]


def test_a_state_that_cannot_be_solved_costs_its_sample_and_is_counted():
    def spoil(truth, _):
        truth["suction_pressure"][400] = 2e5
        truth["gas_cooler_outlet_temperature"][410] += 15
        truth["discharge_temperature"][420] -= 14

    status = run(plants()["valve"], days=40, spoil=spoil).status("chiller")
    assert status.left_out == {
        "CO2 does not boil at this suction pressure": 1,
        "the CO2 leaves the condenser as a gas": 1,
        "the discharge is colder than a perfect compressor's": 1,
        "waiting for a later reading": 1,
    }
