"""Gas turbines through the engine. The truth is what the simulator planted."""

from dataclasses import replace
from functools import cache

import numpy as np
import orjson
import pytest

from tests.support.command import desaltwin
from tests.support.long import first_then_long
from tests.support.outside import reference_data
from tests.support.planted import START, day, example, hours, watch, without
from twin.asset import Prices, Sensor
from twin.kinds.common.simulation import Simulation, ramp
from twin.kinds.gas_turbine.parameters import GasTurbine
from twin.kinds.gas_turbine.simulator import FRAME, MICROTURBINE, fouled, simulate
from twin.physics.gas_turbine.cycle import Wear
from twin.spec.model import model_of

T2, T3 = "compressor_outlet_temperature", "turbine_inlet_temperature"
RECUPERATOR = ("recuperator_outlet_temperature", "exhaust_temperature")
ONSET = day(45)


@cache
def plants():
    """Each has the sensors of some real installation."""
    micro = example("gas_turbine")["microturbine"]
    frame = without(micro, *RECUPERATOR, "speed")
    frame = replace(
        frame,
        parameters=GasTurbine(wash_cost=5000, stack_temperature=393.15),
        sensors={**frame.sensors, "guide_vane_angle": Sensor("ZT-701")},
    )
    return {
        "micro": (MICROTURBINE, micro),
        "micro, no firing": (MICROTURBINE, without(micro, T3, RECUPERATOR[0])),
        "micro, fuel only": (MICROTURBINE, without(micro, *RECUPERATOR)),
        "frame": (FRAME, frame),
        "frame, no firing": (FRAME, without(frame, T3)),
        "frame, no fuel": (FRAME, without(frame, "fuel_flow")),
        "frame, historian": (FRAME, without(frame, T2, "fuel_flow", "guide_vane_angle")),
        "frame, bare": (FRAME, without(frame, T2, T3, "fuel_flow", "guide_vane_angle")),
    }


FAULTS = {
    "compressor_fouling": lambda x: {"wear": fouled(x)},
    "turbine_wear": lambda x: {
        "wear": Wear(turbine_efficiency=1 - 0.03 * x, turbine_flow=1 + 0.02 * x)
    },
    "turbine_deposits": lambda x: {
        "wear": Wear(turbine_efficiency=1 - 0.01 * x, turbine_flow=1 - 0.06 * x)
    },
    "recuperator_fouling": lambda x: {"wear": Wear(recuperator_conductance=1 - 0.3 * x)},
    "filter_clogging": lambda x: {"filter_resistance": 1 + 1.2 * x},
}


def run(plant, fault=None, days=110, seed=1, spoil=lambda truth, progress: None, **changes):
    engine, asset = plants()[plant]
    times = hours(days)
    progress = np.minimum(ramp(times, ONSET, 50), 1)
    truth = simulate(engine, times, **(FAULTS[fault](progress) if fault else {}))
    spoil(truth, progress)
    return watch({asset.name: replace(asset, **changes)}, times, {asset.name: truth}, seed)


def causes(outcome):
    return {finding.cause for finding in outcome.findings}


@pytest.mark.parametrize("plant", first_then_long(plants()))
def test_a_healthy_year_raises_nothing_and_its_power_is_expected(plant):
    outcome = run(plant, days=365)
    assert outcome.findings == []
    assert outcome.advice == []
    assert outcome.error("microturbine", "power", day(30)) < 0.015


@pytest.mark.parametrize(
    ("plant", "fault"),
    [
        *(("micro", fault) for fault in FAULTS),
        *(("frame", fault) for fault in FAULTS if fault != "recuperator_fouling"),
        *(
            (plant, fault)
            for plant in (
                "micro, no firing",
                "frame, no firing",
                "frame, no fuel",
                "frame, historian",
            )
            for fault in ("compressor_fouling", "turbine_wear")
        ),
        ("micro, no firing", "recuperator_fouling"),
        ("micro, fuel only", "recuperator_fouling"),
    ],
)
def test_a_planted_fault_gets_its_cause(plant, fault):
    outcome = run(plant, fault)
    assert causes(outcome) == {fault}
    assert outcome.findings[0].raised_at > ONSET


@pytest.mark.parametrize("fault", ["compressor_fouling", "turbine_wear"])
def test_with_only_pressure_and_exhaust_it_does_not_guess_the_component(fault):
    assert causes(run("frame, bare", fault)) == {"gas_path_loss"}


@pytest.mark.parametrize(
    ("plant", "signal", "error"),
    [("micro", "recuperator_outlet_temperature", -0.03), ("frame", "power", -0.06)],
)
def test_a_drifting_sensor_is_named_and_not_the_machine(plant, signal, error):
    def drift(truth, progress):
        truth[signal] = truth[signal] * (1 + error * progress)

    findings = run(plant, spoil=drift).findings
    assert {(f.cause, f.indicator) for f in findings} == {("sensor_fault", signal)}


def test_with_only_a_fuel_meter_it_watches_the_heat_rate():
    sensors = plants()["micro"][1].sensors
    few = {name: sensors[name] for name in ("power", "ambient_temperature", "fuel_flow")}
    healthy = run("micro", days=365, sensors=few)
    assert healthy.findings == []
    assert healthy.error("microturbine", "fuel_flow", day(30)) < 0.015
    assert causes(run("micro", "recuperator_fouling", sensors=few)) == {"efficiency_loss"}


def test_the_indicators_recover_the_planted_sizes():
    indicators = run("frame", "compressor_fouling").status("microturbine").indicators
    assert indicators["compressor_efficiency"].change == pytest.approx(-2.0, abs=0.3)
    assert indicators["compressor_flow_capacity"].change == pytest.approx(-4.0, abs=0.8)


def test_wash_advice_prices_the_power_that_the_planted_fouling_takes():
    (advice,) = run("frame", "compressor_fouling").advice
    last_days = hours(110)[-72:]
    clean = simulate(FRAME, last_days, Wear(compressor_flow=0.96))
    lost = np.mean(clean["power"] - simulate(FRAME, last_days, fouled(1.0))["power"]) / 1e3
    assert advice.action == "clean"
    assert advice.details["lost_power_kw"] == pytest.approx(lost, rel=0.15)
    assert advice.details["saving_per_day"] == pytest.approx(lost * 24 * 0.14, rel=0.15)
    assert advice.details["payback_days"] == pytest.approx(5000 / (lost * 24 * 0.14), rel=0.15)


def test_wash_advice_guesses_no_price():
    (advice,) = run("frame", "compressor_fouling", prices=Prices()).advice
    assert set(advice.details) == {"lost_power_kw"}


def test_fuel_and_heat_are_estimated_without_their_meters():
    series = run("frame, no fuel", days=40).series["microturbine"]
    truth = simulate(FRAME, series.times)
    fuel_heat = truth["fuel_flow"] * GasTurbine().heating_value / 1e3
    assert np.nanmedian(series.column("fuel_heat") / fuel_heat) == pytest.approx(1, abs=0.03)
    recovered = series.column("recoverable_heat") * 0.9e3 / truth["recovered_heat"]
    assert np.nanmedian(recovered) == pytest.approx(1, abs=0.03)


def test_an_impossible_sample_costs_only_itself():
    def swap(truth, progress):
        truth[T3][100:140] = truth["turbine_outlet_temperature"][100:140] - 50

    status = run("frame", days=40, spoil=swap).status("microturbine")
    assert 36 <= status.left_out["gas temperatures in an impossible order"] <= 40
    assert status.state == "watching"


def test_the_expected_power_does_not_look_at_the_measured_one():
    def lower(truth, progress):
        truth["power"] = truth["power"] * (1 - 0.1 * progress)

    runs = (run("frame, historian", days=60, **spoilt) for spoilt in ({}, {"spoil": lower}))
    expected = [outcome.series["microturbine"].column("expected_power") for outcome in runs]
    assert np.isfinite(expected[0][-100:]).all()
    np.testing.assert_array_equal(*expected)


@pytest.mark.parametrize(
    "signal", ["ambient_pressure", "inlet_filter_drop", T3, "turbine_outlet_temperature"]
)
def test_the_expected_power_outlasts_a_lost_reading(signal):
    def lose(truth, progress):
        truth[signal][-48:] = np.nan

    outcome = run("frame, historian", days=35, spoil=lose)
    assert np.isfinite(outcome.series["microturbine"].column("expected_power")[-47:]).all()
    assert outcome.error("microturbine", "power", day(33)) < 0.015


def test_the_flow_band_is_narrow_for_most_of_a_year_after_a_winter_baseline():
    band = run("frame", days=365).series["microturbine"].column("compressor_flow_capacity_band")
    assert np.nanmedian(band) < 3  # against a limit of 4 %


def test_it_says_what_it_cannot_judge():
    _, asset = plants()["frame, historian"]
    lacking = {i.name: model_of(asset).missing(i) for i in asset.kind.indicators}
    judged = {name for name, needs in lacking.items() if not needs}
    assert judged == {"compressor_efficiency", "turbine_efficiency", "filter_resistance"}
    assert lacking["compressor_flow_capacity"] == ["guide_vane_angle"]


def test_the_demo_fouls_its_compressor():
    assets, times = example("gas_turbine"), hours(170)
    outcome = watch(assets, times, Simulation(assets, times, START).truth())
    assert causes(outcome) == {"compressor_fouling"}


def test_a_real_turbine_is_predicted_better_than_by_regression(tmp_path):
    """A linear regression on the same baseline is 0.67 % off on the later rows."""
    import pandas as pd

    files = reference_data("real/gas-turbine.toml"), reference_data("real/gas-turbine-2011.csv")
    done = desaltwin("analyze", *files, "--json", "--series", tmp_path / "series.csv")
    series = pd.read_csv(tmp_path / "series.csv").pivot(index="time", columns="name")["value"]
    later = series[series.index >= "2011-06-04"]
    error = (later["expected_power"] / later["power"] - 1).abs()
    assert error.mean() < 0.0067
    assert error.notna().mean() > 0.99
    assert len(orjson.loads(done.stdout)["alarms"]) <= 2
