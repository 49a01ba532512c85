"""The pump, against the simulator's planted truth and EPANET's rule."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.exchanger_plants import PRICE, advice_of, edited, every, exactly
from tests.support.planted import EXAMPLES, day, watch, with_parameters, without
from twin.asset import Event
from twin.errors import InputError
from twin.frame import DAY
from twin.kinds.common.simulation import ramp
from twin.kinds.pump.parameters import RatedPoint
from twin.kinds.pump.simulator import Wear, simulate
from twin.kinds.ro_train.simulated_supply import Supply
from twin.physics.pump import Curve
from twin.spec.model import model_of

TEXT = (EXAMPLES / "pump.toml").read_text("utf-8")
FIXED, PISTON = edited(TEXT).values()
DRIVEN = with_parameters(replace(PISTON, name="driven"), type="centrifugal", overhaul_cost=1000.0)
TIMES = every(4, 75)
WORN = ramp(TIMES, day(30), 40)


def supply(pump, times=TIMES, load=1.0):
    rated = pump.parameters.rated
    return Supply.alone(times, load * rated.flow, 0.9 * rated.pressure_rise)


def run(pump, truth, times=TIMES):
    return watch({pump.name: pump}, times, {pump.name: truth})


def test_the_curve_through_one_point_is_epanets():
    """Net1's pump gives 250 ft at 1,500 gpm. The rule, worked by hand at 90 % speed, gives this."""
    curve = Curve.through(1500, 250)
    assert curve.rise(1500, 0.9) == pytest.approx(186.7, rel=0.001)
    assert curve.speed(1500, 186.67) == pytest.approx(0.9, rel=0.001)
    assert curve.flow(186.67, 0.9) == pytest.approx(1500, rel=0.001)


def test_a_fitted_curve_finds_the_planted_one_and_its_best_point():
    planted, flows = Curve(60e5, 2e7, 1e9, 0.04, (-1.0, 2.0, 0.0)), np.array([0, 0.02, 0.04, 0.05])
    efficiencies = 0.8 * planted.relative_efficiency(flows[1:] / 0.04)
    curve = Curve.fitted(flows, planted.rise(flows), 1.0).with_efficiencies(flows[1:], efficiencies)
    assert curve.best_flow == pytest.approx(0.04)
    assert curve.flow(planted.rise(0.03, 0.8), 0.8) == pytest.approx(0.03)
    assert curve.speed(0.03, planted.rise(0.03, 0.8)) == pytest.approx(0.8)


@pytest.mark.parametrize(
    "pump",
    [FIXED, PISTON, DRIVEN, with_parameters(DRIVEN, rated=None), without(DRIVEN, "frequency")],
    ids=["fixed", "piston", "driven", "unrated", "unknown speed"],
)
@pytest.mark.long
def test_a_healthy_year_raises_nothing(pump):
    times, built = every(6, 365), pump if pump.parameters.rated else DRIVEN
    outcome = run(pump, simulate(built, supply(built, times), Wear()), times)
    assert (outcome.findings, outcome.advice) == ([], [])
    assert outcome.error(pump.name, "power", day(30)) < 0.012


@pytest.mark.parametrize(
    ("pump", "wear", "indicator"),
    [
        (FIXED, Wear(head=0.05), "head"),
        (DRIVEN, Wear(head=0.05), "head"),
        (DRIVEN, Wear(efficiency=0.05), "efficiency"),
        (PISTON, Wear(flow=0.05), "volumetric_efficiency"),
    ],
)
def test_an_indicator_falls_by_what_was_planted(pump, wear, indicator):
    later = day(63) < TIMES
    wear = Wear(*(share * later for share in vars(wear).values()))
    truth = {pump.name: simulate(pump, supply(pump), wear)}
    values = exactly({pump.name: pump}, truth, pump.name, ~later)[indicator]
    assert values[later].mean() / values[~later].mean() == pytest.approx(0.95, abs=0.005)


@pytest.mark.parametrize(
    ("pump", "wear", "suspect"),
    [
        (DRIVEN, Wear(0.04 * WORN, 0.06 * WORN), "Less head for more power"),
        (DRIVEN, Wear(efficiency=0.06 * WORN), "bearings"),
        (FIXED, Wear(0.03 * WORN, 0.09 * WORN), "wear rings"),
        (PISTON, Wear(flow=0.06 * WORN), "valves"),
        (without(PISTON, "power"), Wear(flow=0.06 * WORN), "valves"),
    ],
)
def test_wear_is_found_before_its_limit_and_an_overhaul_saves_what_it_says(pump, wear, suspect):
    worn, overhauled = (simulate(pump, supply(pump), each) for each in (wear, Wear()))
    outcome = run(pump, worn)
    [finding] = outcome.findings
    assert finding.cause == "pump_wear"
    assert finding.raised_at < day(63)
    advice = advice_of(outcome, pump.name, "overhaul")
    assert suspect in advice.summary
    saved = PRICE * (worn["power"] - overhauled["power"])[-18:].mean()
    assert advice.details["saving_per_day"] == pytest.approx(saved, rel=0.2)


def test_an_overhaul_that_is_recorded_is_confirmed():
    times = every(4, 95)
    worn = ramp(times, day(30), 40)
    before, after = (
        simulate(DRIVEN, supply(DRIVEN, times), Wear(0.04 * share, 0.06 * share))
        for share in (worn, worn * (times < day(70)))
    )
    events = [Event(day(70), "driven", "overhaul")]
    outcome = watch({"driven": DRIVEN}, times, {"driven": after}, events=events)
    result = advice_of(outcome, "driven", "overhaul").outcome
    saved = PRICE * (before["power"] - after["power"])[times >= day(70)][:18].mean()
    assert result.verdict == "confirmed"
    assert result.measured_per_day == pytest.approx(saved, rel=0.25)


def test_the_overhauls_date_costs_little_more_than_the_best_of_all_dates():
    pump, times = with_parameters(DRIVEN, overhaul_cost=4000.0), every(6, 400)
    wear = Wear(efficiency=0.001 * ramp(times, day(30), 1))
    worn, new = (simulate(pump, supply(pump, times), each) for each in (wear, Wear()))
    seen = times < day(80)
    outcome = run(pump, {name: values[seen] for name, values in worn.items()}, times[seen])
    lost = np.cumsum(PRICE * (worn["power"] - new["power"])) / 4
    daily = (4000 + lost) / np.maximum((times - day(30)) / DAY, 1)
    due = advice_of(outcome, pump.name, "overhaul").due
    assert due > times[seen][-1]
    assert daily[np.searchsorted(times, due)] < 1.05 * daily.min()


def test_a_starved_pump_cavitates_and_the_advised_pressure_ends_it():
    starved, fed = day(50) < TIMES, supply(FIXED)
    fed = replace(fed, suction_pressure=np.where(starved, -0.35e5, 0.5e5))
    outcome = run(FIXED, simulate(FIXED, fed, Wear(0.06 * starved, 0.06 * starved)))
    assert outcome.causes == {("intake", "cavitation")}
    raised = 1e5 * advice_of(outcome, "intake", "adjust").details["raise_suction_bar"]
    after = day(62) < TIMES
    fed = replace(fed, suction_pressure=fed.suction_pressure + raised * after)
    followed = run(FIXED, simulate(FIXED, fed, Wear(*[0.06 * (starved & ~after)] * 2)))
    assert followed.status("intake").latest["suction_margin"] > 1.3
    assert advice_of(followed, "intake", "adjust").outcome.verdict == "confirmed"


def test_a_pump_made_for_the_duty_saves_what_the_advice_says():
    fed = supply(DRIVEN, load=0.5)
    oversized = simulate(DRIVEN, fed, Wear())
    details = advice_of(run(DRIVEN, oversized), "driven", "retrofit").details
    duty = {
        "flow": details["flow_m3_h"] / 3600,
        "pressure_rise": details["pressure_rise_bar"] * 1e5,
    }
    suited = with_parameters(DRIVEN, rated=RatedPoint(**duty, efficiency=0.92))
    saved = PRICE * (oversized["power"] - simulate(suited, fed, Wear())["power"]).mean()
    assert details["saving_per_day"] == pytest.approx(saved, rel=0.2)


def test_the_head_is_not_judged_at_an_unknown_speed():
    model = model_of(without(DRIVEN, "frequency"))
    assert "fixed_speed" in model.missing(DRIVEN.kind.indicator["head"])[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"3.25 bar"', '"5 bar"', "must fall as its flow grows"),
        ('drive = "fixed_speed"', 'type = "positive_displacement"', "has no curve"),
    ],
)
def test_an_impossible_curve_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        edited(TEXT.replace(old, new))
