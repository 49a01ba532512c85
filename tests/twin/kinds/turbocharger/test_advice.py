"""Rotor advice and wear alarms on simulated plants, against what was planted in them."""

import json
import math
from itertools import pairwise

import numpy as np
import pytest

from tests.support.planted import START, day, hours, watch
from tests.support.turbo_plants import (
    CHANGES,
    DRIVEN,
    NO_CURVE,
    NO_SPARES,
    added,
    plant,
    rotor_advice,
    run,
    trial,
)
from twin.asset import Event
from twin.engine import Twin
from twin.frame import DAY, Frame
from twin.kinds.common.simulation import Simulation, measure, ramp
from twin.kinds.turbocharger.simulator import DESIGN_SALINITY, Scenario, simulate
from twin.kinds.turbocharger.what_if import what_if
from twin.physics.turbocharger.seasons import YEAR

ONSET = day(35)


def stepped(times, share, days=5):
    return share * np.minimum(ramp(times, ONSET, days), 1)


def salted(times, share, **others):
    return Scenario(salinity=DESIGN_SALINITY * (1 + stepped(times, share)), **others)


def given(outcome):
    return [(advice.action, advice.rotor) for advice in rotor_advice(outcome)]


def settled(assets, scenario):
    """The simulated train's true production, m3/h."""
    truth = simulate(assets["turbo"], np.array([START]), scenario)
    return 3600 * float(truth["train"]["permeate_flow"][0])


@pytest.mark.parametrize(("seed", "change"), list(enumerate([*CHANGES, "saltier", "fresher"])))
def test_a_lasting_change_gets_its_rotor_in_time_and_a_passing_one_gets_none(change, seed):
    verdict = trial(change, seed, days=110)
    assert verdict.right, verdict


def test_the_promised_production_comes_true_with_an_unknown_pump_curve():
    assets, times = plant(NO_CURVE), hours(70)
    (advice,) = rotor_advice(run(assets, times, salted(times, 0.07)))
    options = {option["rotor"]: option for option in advice.details["options"]}
    for rotor, option in options.items():
        after = Scenario(salinity=1.07 * DESIGN_SALINITY, swaps=((START, rotor),))
        assert option["production_m3_h"] == pytest.approx(settled(assets, after), rel=0.015)
    assert [rotor for rotor, option in options.items() if option["best"]] == ["high-pressure"]
    saving = options["original"]["cost_per_day"] - options["high-pressure"]["cost_per_day"]
    assert advice.details["payback_days"] == math.ceil(2 * 1200 / saving)
    json.dumps(advice.details, allow_nan=False)


@pytest.mark.parametrize("limit", ['max_pressure = "67.5 bar"', 'max_flux = "19 L/(m2 h)"'])
def test_no_swap_goes_past_a_limit(limit):
    assets, times = plant(('max_pressure = "72 bar"', limit)), hours(70)
    outcome = run(assets, times, salted(times, 0.07))
    assert given(outcome) == [("adjust", None)]
    assert "lower the target" in rotor_advice(outcome)[0].summary


def test_with_no_spare_the_designed_rotor_would_meet_the_target():
    times = hours(75)
    (advice,) = rotor_advice(run(plant(NO_SPARES), times, salted(times, -0.1)))
    assert advice.action == "design_rotor"
    design = advice.details["design"]
    assert f"{design['pump']['diameter_mm']:.1f} x" in advice.summary
    built = f"""[assets.turbo.rotors.built.rated]
        feed_flow = "{design["feed_flow_m3_h"]} m3/h"
        brine_flow = "{design["brine_flow_m3_h"]} m3/h"
        boost = "{design["boost_bar"]} bar"
        turbine_drop = "{design["turbine_drop_bar"]} bar"
    """
    after = Scenario(salinity=0.9 * DESIGN_SALINITY, swaps=((START, "built"),))
    assert settled(plant((NO_SPARES[0], built)), after) == pytest.approx(50, rel=0.015)


def test_fouling_gets_one_cleaning_and_no_rotor():
    times = hours(80)
    outcome = run(plant(), times, Scenario(fouling=stepped(times, 0.2, days=15)))
    assert [(advice.asset, advice.action) for advice in outcome.advice] == [("train", "clean")]
    options = what_if(outcome.twins["turbo"].situation("turbo"))["options"]
    assert [option["action"] for option in options if option["best"]] == ["clean"]


def test_a_healthy_plant_that_meets_its_demand_is_left_alone():
    """The high-pressure rotor is the most efficient on paper, and the comparison says so."""
    times = hours(100)
    outcome = run(plant(DRIVEN), times, Scenario(demand=np.full(len(times), 0.97)))
    assert (outcome.findings, outcome.advice) == ([], [])
    comparison = what_if(outcome.twins["turbo"].situation("turbo"))
    assert "Keep the original" in comparison["verdict"]
    assert "high-pressure rotor would save" in comparison["verdict"]


def test_where_pump_speed_holds_the_target_the_low_pressure_rotor_loses_money():
    times = hours(105)
    outcome = run(plant(DRIVEN), times, salted(times, -0.1))
    assert given(outcome) == []
    kept, _, low = what_if(outcome.twins["turbo"].situation("turbo"))["options"]
    assert kept["meets_target"]
    assert "of full speed" in kept["setting"]
    assert low["saving_per_day"] < 0


def test_months_at_a_spares_pressure_earn_a_swap_that_saves_energy():
    times = hours(115)
    (advice,) = rotor_advice(run(plant(DRIVEN, NO_CURVE), times, salted(times, 0.05)))
    assert advice.rotor == "high-pressure"
    assert advice.issued_at > ONSET + 50 * DAY
    assert 0 < advice.details["payback_days"] < 180


def test_a_valve_that_could_hold_the_target_comes_before_a_swap():
    times = hours(65)
    truth = simulate(plant()["turbo"], times, salted(times, -0.1))
    outcome = watch(plant(added("throttle_valve = true")), times, truth)
    assert given(outcome) == [("adjust", None)]
    assert "throttle valve taking" in rotor_advice(outcome)[0].summary


def test_advice_is_withdrawn_once_the_water_is_back():
    times = hours(100)
    share = stepped(times, 0.07) * (times < day(75))
    (advice,) = rotor_advice(run(plant(), times, Scenario(salinity=DESIGN_SALINITY * (1 + share))))
    assert advice.issued_at < day(75) < advice.withdrawn_at < day(90)


def test_a_drifting_flow_meter_gets_no_rotor():
    assets, times = plant(), hours(80)
    truth = simulate(assets["turbo"], times, Scenario())
    truth["train"]["permeate_flow"] *= 1 + stepped(times, -0.1, days=10)
    outcome = watch(assets, times, truth)
    assert outcome.causes == {("train", "sensor_fault")}
    assert given(outcome) == []


@pytest.mark.long
def test_heeded_through_two_seasonal_years_swaps_are_few_and_far_apart():
    assets, times = plant(), hours(730)[::3]
    elapsed, rng = (times - START) / DAY, np.random.default_rng(1)
    weather = np.interp(elapsed, np.arange(0, 735, 5), rng.normal(0, 0.004, 147))
    salinity = DESIGN_SALINITY * (1 + 0.07 * np.sin(np.pi * elapsed / YEAR) ** 2 + weather)
    twin, events, made = Twin(list(assets.values())), [], []
    for month in np.array_split(np.arange(len(times)), 36):
        swaps = tuple((event.time, event.rotor) for event in events)
        scenario = Scenario(salinity=salinity[month], swaps=swaps)
        truth = simulate(assets["turbo"], times[month], scenario)
        made.append(3600 * truth["train"]["permeate_flow"])
        twin.feed({name: measure(a, times[month], truth[name], 1) for name, a in assets.items()})
        for advice in twin.advice:
            if advice.action == "swap_rotor" and advice.withdrawn_at is None:
                events.append(Event(twin.watermark + 1, "turbo", "rotor_swap", advice.rotor))
        twin.record(events)

    advised = [advice for advice in twin.advice if advice.action == "swap_rotor"]
    assert [advice.rotor for advice in advised] == [event.rotor for event in events]
    assert [event.rotor for event in events][:3] == ["high-pressure", "original", "high-pressure"]
    assert len(events) <= 4
    assert min(b.time - a.time for a, b in pairwise(events)) > 90 * DAY
    assert np.mean(np.abs(np.concatenate(made) / 50 - 1) <= 0.04) > 0.7


@pytest.mark.parametrize("fault", ["rotor_wear", "nozzle_wear", "pump_wear"])
def test_wear_is_named_before_its_limit(fault):
    times = hours(85)
    scenario = Scenario(demand=0.95, **{fault: 0.05 * ramp(times, ONSET, 50)})
    outcome = run(plant(DRIVEN, vessels=40), times, scenario)
    assert outcome.causes == {("turbo", fault)}
    assert outcome.findings[0].raised_at > ONSET


def test_a_healthy_rotor_does_what_is_expected_of_it():
    times = hours(45)
    demand = 0.9 + 0.08 * (times // (4 * DAY) % 2)
    outcome = run(plant(DRIVEN), times, Scenario(demand=demand))
    for signal in ("pump_outlet_pressure", "brine_flow", "feed_pump_power"):
        assert outcome.error("turbo", signal, ONSET) < 0.006


@pytest.mark.long
def test_the_demo_plant_fouls_and_needs_a_rotor_and_is_fixed_by_both():
    assets, times, done = plant(), hours(190), day(150)
    events = [Event(done, "turbo", "rotor_swap", "high-pressure")]
    truth = Simulation(assets, times, START, events).truth()
    outcome = watch(assets, times, truth, events=events)
    assert outcome.causes <= {("train", "fouling"), ("train", "feed_water")}
    fouling = next(finding for finding in outcome.findings if finding.cause == "fouling")
    (swap,) = rotor_advice(outcome)
    assert swap.rotor == "high-pressure"
    assert max(fouling.raised_at, swap.issued_at) < day(75)
    assert done <= min(fouling.cleared_at, swap.withdrawn_at)
    made = Frame(times, truth["train"]).between(fouling.cleared_at, None).column("permeate_flow")
    assert 3600 * made.mean() == pytest.approx(50, rel=0.04)
