"""The partial-admission turbine through the engine. The truth is what the simulator planted."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.support.long import first_then_long
from tests.support.planted import day, example, hours, watch, without
from twin.asset import Sensor
from twin.kinds.common.simulation import ramp
from twin.kinds.partial_admission_turbine.simulator import Wear, simulate

ONSET = day(40)


@cache
def plants():
    full = example("partial_admission_turbine")["expander"]
    extra = {"torque": Sensor("WT-801"), "admission": Sensor("ZT-801")}
    return {
        "full": full,
        "rig": without(replace(full, sensors={**full.sensors, **extra}), "power"),
        "no flow": without(full, "mass_flow", "outlet_pressure"),
        "no thermometer": without(full, "outlet_temperature"),
        "power alone": without(full, "mass_flow", "outlet_temperature"),
    }


FAULTS = {
    "rotor_wear": lambda x: Wear(efficiency=1 - 0.1 * x),
    "nozzle_wear": lambda x: Wear(throat=1 + 0.08 * x, efficiency=1 - 0.03 * x),
    "nozzle_blockage": lambda x: Wear(throat=1 - 0.1 * x, efficiency=1 - 0.02 * x),
    "bearing_friction": lambda x: Wear(friction=1 + 5 * x),
}


def run(plant, fault=None, days=100, spoil=lambda truth, progress: None, **parameters):
    asset, times = plants()[plant], hours(days)
    asset = replace(asset, parameters=asset.parameters.model_copy(update=parameters))
    progress = np.minimum(ramp(times, ONSET, 45), 1)
    truth = simulate(asset, times, FAULTS[fault](progress) if fault else None)
    spoil(truth, progress)
    return watch({"expander": asset}, times, {"expander": truth})


@pytest.mark.parametrize("plant", first_then_long(plants()))
def test_a_healthy_year_raises_nothing_and_its_output_is_expected(plant):
    outcome = run(plant, days=365)
    assert outcome.findings == []
    assert outcome.advice == []
    assert outcome.error("expander", "torque" if plant == "rig" else "power", day(30)) < 0.015


@pytest.mark.parametrize(
    ("plant", "fault", "cause"),
    [
        *((plant, fault, fault) for plant in ("full", "rig") for fault in FAULTS),
        ("no flow", "nozzle_wear", "nozzle_wear"),
        ("no thermometer", "rotor_wear", "rotor_wear"),
        ("power alone", "nozzle_blockage", "power_loss"),
    ],
)
def test_a_planted_fault_gets_its_cause(plant, fault, cause):
    outcome = run(plant, fault)
    assert outcome.causes == {("expander", cause)}
    assert outcome.findings[0].raised_at > ONSET


@pytest.mark.parametrize(("signal", "error"), [("outlet_temperature", 0.025), ("mass_flow", 0.1)])
def test_a_drifting_sensor_is_named_and_not_the_machine(signal, error):
    def drift(truth, progress):
        truth[signal] = truth[signal] * (1 + error * progress)

    findings = run("full", spoil=drift).findings
    assert {(f.cause, f.indicator) for f in findings} == {("sensor_fault", signal)}


def test_advice_prices_the_power_that_the_planted_wear_takes():
    (advice,) = run("full", "rotor_wear").advice
    asset, last_days = plants()["full"], hours(100)[-72:]
    new, worn = (simulate(asset, last_days, FAULTS["rotor_wear"](x))["power"] for x in (0, 1))
    lost = np.mean(new - worn) / 1e3
    assert advice.details["lost_power_kw"] == pytest.approx(lost, rel=0.1)
    assert advice.details["payback_days"] == pytest.approx(1800 / (lost * 24 * 0.14), rel=0.1)


def test_a_higher_speed_is_advised_up_to_its_limit_and_only_if_it_gains_much():
    (advice,) = run("full", days=45, max_speed=16_000 / 60).advice
    assert (advice.action, advice.details["speed_rpm"]) == ("adjust", 16_000)
    assert run("full", days=45, max_speed=12_500 / 60).advice == []


def test_an_impossible_sample_costs_only_itself():
    def warm(truth, progress):
        truth["outlet_temperature"][800:805] = truth["inlet_temperature"][800:805] + 20

    outcome = run("full", days=40, spoil=warm)
    assert outcome.status("expander").left_out["the gas gives no work"] == 5
    assert outcome.findings == []


def test_the_stated_uncertainty_covers_the_scatter_of_the_efficiency():
    series = run("full", days=20).series["expander"]
    truth = simulate(plants()["full"], series.times)
    ratio = (truth["outlet_pressure"] + 101_325) / (truth["inlet_pressure"] + 101_325)
    cooling = 1 - truth["outlet_temperature"] / truth["inlet_temperature"]
    error = np.abs(series.column("efficiency") - 100 * cooling / (1 - ratio ** (2 / 7)))
    share = error / series.column("efficiency_uncertainty")
    assert 0.3 < np.nanpercentile(share, 95) < 1.2
