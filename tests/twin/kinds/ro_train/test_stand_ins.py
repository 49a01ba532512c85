"""A differential pressure, a recovery and TDS in place of the ordinary signals, and assumptions.

The expected verdicts are the faults planted in simulated trains.
"""

from dataclasses import replace

import numpy as np
import pytest

from service.plant.coverage import by_lack
from tests.support.planted import day, example, hours, with_parameters, without
from tests.twin.kinds.ro_train.trains import Run
from twin.asset import Sensor
from twin.engine import Settings, Twin
from twin.frame import DAY
from twin.kinds.common.simulation import measure, ramp
from twin.kinds.ro_train.scenario import Fault, Scenario, SensorFault
from twin.kinds.ro_train.simulator import readings
from twin.kinds.turbocharger import simulator as turbocharger
from twin.kinds.turbocharger.calibration import from_readings
from twin.spec.model import model_of

SEAWATER, BRACKISH = example("ro_train")["seawater"], example("ro_brackish")["brackish"]
# Each with the ordinary signals that it takes the place of.
STAND_INS = {
    "differential_pressure": ("brine_pressure",),
    "reported_recovery": ("feed_flow", "brine_flow"),
    "feed_tds": ("feed_conductivity",),
    "permeate_tds": ("permeate_conductivity",),
    "brine_tds": ("brine_conductivity",),
}


def with_sensors(asset, **sensors):
    return replace(asset, sensors={**asset.sensors, **sensors})


def swapped(asset, *stand_ins):
    gone = [signal for name in stand_ins for signal in STAND_INS[name]]
    return with_sensors(without(asset, *gone), **{name: Sensor(name) for name in stand_ins})


def watched(asset, fault=None, drifting=None, by=0.1):
    """The fault goes past its action limit, as two gauges see a blockage no sooner."""
    faults = (Fault(fault, day(30), 20),) if fault else ()
    drifts = (SensorFault(asset.name, drifting, day(30), 30, by),) if drifting else ()
    twin = Twin([asset], settings=Settings(review=DAY))
    twin.feed(readings({asset.name: asset}, hours(62)[::3], Scenario(1, faults, drifts)))
    return twin


def verdict(*arguments, **keys):
    return {(found.cause, found.sensor) for found in watched(*arguments, **keys).findings}


@pytest.mark.parametrize(
    ("asset", "stand_ins", "fault", "cause"),
    [
        (SEAWATER, ["differential_pressure"], "biofouling", "fouling"),
        (SEAWATER, ["reported_recovery"], "fouling", "fouling"),
        (SEAWATER, ["feed_tds"], "salinity", "feed_water"),
        (SEAWATER, ["permeate_tds"], "leak", "membrane_damage"),
        (without(SEAWATER, "feed_conductivity"), ["brine_tds"], "salinity", "feed_water"),
        (BRACKISH, STAND_INS, "scaling", "scaling"),
    ],
)
def test_a_stand_in_gives_the_ordinary_signals_verdict(asset, stand_ins, fault, cause):
    assert verdict(swapped(asset, *stand_ins), fault) == verdict(asset, fault) == {(cause, None)}


@pytest.mark.parametrize("signal", ["feed_pressure", "brine_pressure", "differential_pressure"])
def test_of_three_pressures_the_one_that_drifts_is_blamed(signal):
    asset = with_sensors(SEAWATER, differential_pressure=Sensor("PDT"))
    found = verdict(asset, drifting=signal, by=1.0 if signal == "differential_pressure" else 0.1)
    assert found == {("sensor_fault", asset.sensors[signal].tag)}


def test_a_drifting_recovery_is_not_taken_for_fouling():
    found = verdict(swapped(SEAWATER, "reported_recovery"), drifting="reported_recovery")
    assert {cause for cause, _ in found} == {"sensor_fault"}


def test_a_transmitter_narrows_the_band_that_two_gauges_leave():
    gauges, both = (
        watched(asset).status("seawater").indicators["pressure_drop_coefficient"].band
        for asset in (SEAWATER, with_sensors(SEAWATER, differential_pressure=Sensor("PDT")))
    )
    assert both < 0.6 * gauges


@pytest.mark.parametrize("flow", ["feed_flow", "permeate_flow", "brine_flow"])
def test_a_healthy_train_does_what_is_expected_of_its_stand_ins(flow):
    asset = without(swapped(SEAWATER, *STAND_INS), "permeate_flow")
    run = Run({"seawater": with_sensors(asset, **{flow: Sensor("FT")})}, "seawater", 60, seed=1)
    np.testing.assert_allclose(run.values["inflow"], run.truth["feed_flow"], 2e-3)
    for signal in STAND_INS.keys() - {"feed_tds"}:
        np.testing.assert_allclose(run.values[f"expected_{signal}"], run.truth[signal], 0.03)


@pytest.mark.parametrize("salt", [{}, {"feed_tds": Sensor(value=46.4)}], ids=["read", "assumed"])
def test_a_turbocharger_is_judged_and_its_rotors_compared_with_such_a_train(salt):
    assets, times = example("turbocharger"), hours(62)[::3]
    train = with_sensors(swapped(assets["train"], *STAND_INS), **salt)
    turbo = replace(assets["turbo"], links={"train": train})
    scenario = turbocharger.Scenario(rotor_wear=0.1 * ramp(times, day(30), 30))
    truth = turbocharger.simulate(turbo, times, scenario)
    twin = Twin([train, turbo], settings=Settings(review=DAY))
    twin.feed({a.name: measure(a, times, truth[a.name], 1) for a in (train, turbo)})
    assert {(found.asset, found.cause) for found in twin.findings} == {("turbo", "rotor_wear")}
    assert from_readings(twin.situation("turbo"))


@pytest.mark.parametrize(
    ("signal", "value", "indicator"),
    [
        ("feed_conductivity", 5.6, "feed_salinity"),
        ("permeate_conductivity", 0.04, "salt_permeability"),
        ("brine_pressure", 58e5, "pressure_drop_coefficient"),
    ],
)
def test_what_only_an_assumed_value_would_show_is_not_judged(signal, value, indicator):
    lacking = by_lack(with_sensors(SEAWATER, **{signal: Sensor(value=value)}))
    assert lacking[f"a tag for {signal}, since an assumed value shows no change"] == [indicator]
    assert "water_permeability" in lacking[""]


def test_one_flow_and_an_assumed_conductivity_judge_nothing():
    asset = without(SEAWATER, "feed_flow", "brine_flow")
    assert "" not in by_lack(with_sensors(asset, feed_conductivity=Sensor(value=5.6)))


def test_a_deposit_has_a_cost_where_the_feed_salinity_is_not_judged():
    asset = without(SEAWATER, "brine_conductivity")
    twin = watched(with_sensors(asset, feed_conductivity=Sensor(value=5.68)), "biofouling")
    (advice,) = twin.advice
    assert advice.details["extra_energy_kwh_per_day"] > 0


def test_notes_name_what_is_passed_over_and_an_area_that_may_be_in_square_feet():
    asset = with_sensors(SEAWATER, reported_recovery=Sensor("R"), feed_tds=Sensor("S"))
    notes = " ".join(model_of(with_parameters(asset, element_area=85.0)).notes())
    for said in "not reported_recovery", "not feed_tds", 'write "85 ft2"':
        assert said in notes
