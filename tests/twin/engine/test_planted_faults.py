"""Each planted fault is found once, with its cause, before it reaches its action limit."""

from dataclasses import replace

import pytest

from tests.support.planted import day, example, without
from tests.twin.engine.plants import between, every, faults, train, turbocharged, watched
from twin.frame import DAY, HOUR, MINUTE
from twin.kinds.ro_train.scenario import Fault, Scenario
from twin.kinds.ro_train.simulator import readings

ONSET, LIMIT = day(45), day(105)


@pytest.mark.parametrize(
    ("plant", "planted", "interval", "cause"),
    [
        ("ro_train", "fouling", 5 * MINUTE, "fouling"),
        ("ro_train", "fouling", DAY, "fouling"),
        ("ro_train", "biofouling", HOUR, "fouling"),
        ("ro_train", "oxidation", 8 * HOUR, "membrane_damage"),
        ("ro_brackish", "scaling", 15 * MINUTE, "scaling"),
        ("ro_brackish", "scaling", HOUR, "scaling"),
        ("ro_brackish", "scaling", DAY, "scaling"),
        ("ro_brackish", "fouling", HOUR, "fouling"),
        ("ro_brackish", "oxidation", DAY, "membrane_damage"),
    ],
)
def test_a_slow_fault_of_the_membranes(plant, planted, interval, cause):
    twin = watched(*train(plant, 115, interval, seed=1, faults=(Fault(planted, ONSET, 60),)))
    (finding,) = faults(twin)
    assert finding.cause == cause
    assert ONSET < finding.raised_at < LIMIT
    assert "% " in finding.evidence


@pytest.mark.parametrize("interval", [MINUTE, HOUR])
def test_a_sudden_leak_is_critical_within_two_days(interval):
    leak = Fault("leak", day(33), 0.01)
    (finding,) = faults(watched(*train("ro_train", 36, interval, seed=3, faults=(leak,))))
    assert (finding.cause, finding.severity) == ("membrane_damage", "critical")
    assert day(33) < finding.raised_at < day(35)


@pytest.mark.parametrize("planted", ["rotor_wear", "nozzle_wear", "pump_wear"])
def test_wear_in_the_turbocharger_is_not_put_down_to_the_membranes(planted):
    (finding,) = faults(watched(*turbocharged(115, **{planted: (45, 0.05)})))
    assert (finding.asset, finding.cause) == ("turbo", planted)
    assert ONSET < finding.raised_at < LIMIT - 20 * DAY
    assert finding.critical_at == pytest.approx(LIMIT, abs=8 * DAY)


def test_two_faults_at_once_are_two_alarms():
    twin = watched(*turbocharged(110, fouling=(45, 0.1), rotor_wear=(50, 0.05)))
    assert sorted(finding.cause for finding in faults(twin)) == ["fouling", "rotor_wear"]


def test_a_saltier_feed_is_no_fault_of_the_plant():
    twin = watched(*train("ro_train", 90, seed=1, faults=(Fault("salinity", ONSET, 20),)))
    assert [(f.cause, f.severity) for f in twin.findings] == [("feed_water", "warning")]


def test_scaling_is_not_named_where_the_stages_have_no_instruments():
    assets, frames = train("ro_brackish", 130, seed=1, faults=(Fault("scaling", ONSET, 30),))
    bare = {"brackish": without(assets["brackish"], "interstage_pressure", "last_permeate_flow")}
    causes = {finding.cause for finding in faults(watched(bare, frames))}
    assert "fouling" in causes
    assert "scaling" not in causes


def test_the_user_sets_the_action_limit():
    assets, frames = turbocharged(100, rotor_wear=(45, 0.05))
    assets["turbo"] = replace(assets["turbo"], limits={"efficiency": 0.025})
    (finding,) = faults(watched(assets, frames))
    assert finding.critical_at == pytest.approx(day(75), abs=6 * DAY)


def test_with_no_baseline_it_says_that_it_is_learning():
    assets, frames = train("ro_train", 31)
    early = watched(assets, between(frames, None, day(10))).status("seawater")
    assert (early.state, early.baseline) == ("learning", None)
    assert "Still learning" in early.summary
    assert watched(assets, frames).status("seawater").baseline[1] == day(28)


def staged():
    """The brackish example with an asset for each stage, joined by `feed_from`."""
    whole = example("ro_brackish")["brackish"]
    sensors = without(whole, "interstage_pressure", "last_permeate_flow").sensors
    first, second = (whole.parameters.stages[:1], whole.parameters.stages[1:])
    lead = replace(whole, name="lead", sensors=sensors)
    lead = replace(
        lead, parameters=whole.parameters.model_copy(update={"stages": first, "target": None})
    )
    own = (
        "feed_pressure",
        "brine_pressure",
        "permeate_flow",
        "brine_flow",
        "permeate_conductivity",
    )
    last = replace(
        lead,
        name="last",
        links={"feed_from": lead},
        sensors={name: replace(sensors[name], tag=f"{sensors[name].tag}2") for name in own},
        parameters=lead.parameters.model_copy(update={"stages": second, "feed_from": "lead"}),
    )
    return {"lead": lead, "last": last}


@pytest.mark.parametrize(
    ("planted", "found"),
    [
        ("scaling", {("last", "scaling")}),
        ("oxidation", {("lead", "membrane_damage"), ("last", "membrane_damage")}),
    ],
)
def test_stages_that_are_assets_of_their_own(planted, found):
    assets, scenario = staged(), Scenario(seed=1, faults=(Fault(planted, ONSET, 60),))
    twin = watched(assets, readings(assets, every(2 * HOUR, 105), scenario))
    assert {(finding.asset, finding.cause) for finding in faults(twin)} == found
