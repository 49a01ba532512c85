"""The osmotic power plant through the engine. The truth is what the simulator planted."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from service.plant import load_plant
from tests.support.long import first_then_long
from tests.support.planted import (
    EXAMPLES,
    START,
    day,
    example,
    hours,
    watch,
    with_parameters,
    without,
)
from twin.asset import Event, Sensor
from twin.kinds.common.simulation import Simulation, ramp
from twin.kinds.pro.simulator import Wear, fouled, simulate
from twin.kinds.ro_train import simulator as ro_train
from twin.kinds.ro_train.scenario import Scenario
from twin.spec.model import model_of

ONSET = day(40)
FAULTS = {
    "fouling": fouled,
    "membrane_damage": lambda x: Wear(salt_permeability=1 + 0.8 * x),
    "turbine_wear": lambda x: Wear(turbine_efficiency=1 - 0.08 * x),
    "exchanger_wear": lambda x: Wear(exchanger_loss=1 + 1.5 * x),
}


@cache
def plants():
    full = example("pro")["osmotic"]
    kept = ("draw_pressure", "draw_flow", "feed_flow", "permeate_flow", "temperature")
    few = {name: full.sensors[name] for name in kept}
    bare = few | {"draw_conductivity": full.sensors["draw_conductivity"]}
    loop = few | {"draw_osmotic_pressure": Sensor(value=55e5)}
    return {
        "full": full,
        "bare": replace(full, sensors=bare),
        "closed loop": replace(full, sensors=loop),
    }


def run(plant, fault=None, days=100, spoil=lambda truth, progress: None, **operation):
    asset, times = plants()[plant], hours(days)[::3]
    progress = np.minimum(ramp(times, ONSET, 45), 1)
    truth = simulate(asset, times, FAULTS[fault](progress) if fault else None, **operation)
    spoil(truth, progress)
    return watch({"osmotic": asset}, times, {"osmotic": truth})


@pytest.mark.parametrize("plant", first_then_long(plants()))
def test_a_healthy_year_raises_nothing_and_its_water_is_expected(plant):
    """The bare plant cannot see that its feed is saltier in summer."""
    outcome = run(plant, days=365)
    assert outcome.findings == []
    assert outcome.advice == []
    assert outcome.error("osmotic", "permeate_flow", day(30)) < (0.03 if plant == "bare" else 0.015)


@pytest.mark.parametrize(
    ("plant", "fault"), [*(("full", f) for f in FAULTS), ("closed loop", "fouling")]
)
def test_a_planted_fault_gets_its_cause(plant, fault):
    outcome = run(plant, fault)
    assert outcome.causes == {("osmotic", fault)}
    assert outcome.findings[0].raised_at > ONSET


@pytest.mark.parametrize("signal", ["permeate_flow", "draw_conductivity"])
@pytest.mark.long
def test_a_drifting_sensor_is_named_and_not_the_membrane(signal):
    def drift(truth, progress):
        truth[signal] = truth[signal] * (
            1 + (0.06 if "conductivity" in signal else -0.1) * progress
        )

    findings = run("full", spoil=drift).findings
    assert {(f.cause, f.indicator) for f in findings} == {("sensor_fault", signal)}


def net_power(truth):
    boost = truth["draw_flow"] * (truth["draw_pressure"] - truth["exchanger_pressure"])
    pumps = (boost + truth["feed_flow"] * truth["feed_pressure"]) / 0.8
    return np.mean(truth["turbine_power"] - pumps) / 1e3


def test_cleaning_advice_prices_the_power_that_the_planted_fouling_takes():
    (advice,) = (a for a in run("full", "fouling").advice if a.action == "clean")
    new, old = (net_power(simulate(plants()["full"], hours(100)[-72:], fouled(x))) for x in (0, 1))
    lost = advice.details["lost_power_kw"]
    assert lost == pytest.approx(new - old, rel=0.15)
    assert advice.details["payback_days"] == pytest.approx(600 / (lost * 24 * 0.14), rel=0.01)


@pytest.mark.parametrize("cost", [600.0, None])
def test_a_cleaning_is_due_before_the_limit_is_forecast(cost):
    asset, times = with_parameters(plants()["full"], cleaning_cost=cost), hours(62)[::3]
    truth = simulate(asset, times, fouled(ramp(times, ONSET, 45)))
    outcome = watch({"osmotic": asset}, times, {"osmotic": truth})
    (finding,), (advice,) = outcome.findings, outcome.advice
    assert day(62) < advice.due < finding.forecast.expected


def test_the_advised_pressure_nets_nearly_the_most_that_the_simulated_plant_can():
    (advice,) = run("full", days=40, pressure=12e5).advice

    def net(bar):
        return net_power(simulate(plants()["full"], hours(40)[-168::8], pressure=bar * 1e5))

    advised = net(advice.details["pressure_bar"])
    assert advised > 0.99 * max(map(net, range(16, 30, 2)))
    # The gain is stated as a bound, since a baseline at 12 bar cannot show what 22 bar deforms.
    assert 0.75 * advice.details["gain_kw"] < advised - net(12) < advice.details["gain_kw"]


def test_a_pressure_past_the_limit_is_to_be_lowered_at_once():
    (advice,) = run("full", days=35, pressure=32e5).advice
    assert "limit is 30.0 bar" in advice.summary
    assert advice.details["pressure_bar"] < 30


def test_an_impossible_sample_costs_only_itself():
    def weaken(truth, progress):
        truth["draw_conductivity"][260:263] /= 4
        truth["draw_conductivity"][280:282] /= 1.5

    outcome = run("full", days=40, spoil=weaken)
    left_out = outcome.status("osmotic").left_out
    assert left_out["pressure above what the draw can pull against"] == 3
    assert left_out["more water than the osmotic difference can draw"] == 2
    assert outcome.findings == []


def test_it_says_what_it_cannot_judge():
    asset = without(plants()["closed loop"], "draw_osmotic_pressure")
    (lack,) = model_of(asset).missing(asset.kind.indicator["water_permeability"])
    assert "draw_osmotic_pressure" in lack


def test_a_trains_brine_solids_give_the_draws_strength():
    train = replace(example("ro_train")["seawater"], sensors={"brine_tds": Sensor("AT-103")})
    asset = replace(without(plants()["bare"], "draw_conductivity"), links={"draw_from": train})
    assert model_of(asset).missing(asset.kind.indicator["water_permeability"]) == []


def test_on_a_trains_brine_it_needs_no_instruments_for_its_draw(tmp_path):
    own = (EXAMPLES / "pro.toml").read_text().split("[assets.osmotic]")[1].splitlines()
    upstream = ("draw_flow", "temperature", "draw_conductivity")
    own = [
        line.replace("# draw_from", "draw_from") for line in own if not line.startswith(upstream)
    ]
    path = tmp_path / "plant.toml"
    path.write_text("\n".join([(EXAMPLES / "ro_train.toml").read_text(), "[assets.osmotic]", *own]))
    assets, times = dict(load_plant(path).assets), hours(100)[::3]
    truth = ro_train.simulate(assets, times, Scenario(seed=1, stops_per_year=0))
    wear = fouled(np.minimum(ramp(times, ONSET, 45), 1))
    truth["osmotic"] = simulate(assets["osmotic"], times, wear, truth["seawater"], pressure=14e5)
    outcome = watch(assets, times, truth)
    assert outcome.causes == {("osmotic", "fouling")}
    assert {advice.action for advice in outcome.advice} == {"clean", "adjust"}


def test_the_demo_fouls_until_it_is_cleaned():
    assets, times = example("pro"), hours(175)[::3]
    events = [Event(day(160), "osmotic", "cleaning")]
    truth = Simulation(assets, times, START, events).truth()
    (finding,) = watch(assets, times, truth, events=events).findings
    assert finding.cause == "fouling"
    assert finding.raised_at < day(150) < day(160) <= finding.cleared_at
