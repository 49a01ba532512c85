"""Set-point advice and the scaling alarms, tested by following them on simulated plants."""

from itertools import pairwise

import numpy as np
import pytest

from tests.support.long import first_then_long, long
from tests.support.planted import day, example, hours, with_parameters
from tests.support.set_point_plants import BRACKISH_ANALYSIS, SimulatedPlant, Train, follow
from twin.engine import Twin
from twin.kinds.ro_train import simulator
from twin.kinds.ro_train.analysis import ScalingLimits
from twin.kinds.ro_train.scenario import Fault, Scenario
from twin.properties.scaling import concentrate
from twin.validation.saturation import BRACKISH, composition


def well(recovery, seed=5, keys=BRACKISH_ANALYSIS, **more):
    return SimulatedPlant(
        Train("train", seed, "brackish", recovery, 24, keys=keys, **more), every=6
    )


def calcite(plant):
    """In the concentrate as the plant now runs, by PHREEQC for that very feed."""
    temperature = plant.solve("train", np.array([plant.now]))["train"]["feed_temperature"].item()
    recovery = np.array([plant.recoveries["train"]])
    return concentrate(composition(BRACKISH, 7.3), recovery, temperature)["calcite"].item()


@pytest.mark.parametrize("seed", first_then_long([1, 3, 5, 8, 9, 13]))
def test_each_step_saves_what_it_promised_and_none_is_undone(seed):
    plant = SimulatedPlant(Train(seed=seed, recovery=0.37, supply=0.5))
    steps = follow(plant, 110)
    assert len(steps) >= 2
    for step in steps:
        assert step.true == pytest.approx(step.promised, rel=0.3)
        assert 0 < step.advice.details["recovery_percent"] - 100 * step.was < 2.8
    assert all(later.promised < earlier.promised for earlier, later in pairwise(steps))
    assert max(plant.worst.values()) <= 1
    assert plant.twin.findings == []

    outcome = steps[0].advice.outcome
    assert outcome.verdict == "confirmed"
    assert outcome.measured_per_day == pytest.approx(0.10 * steps[0].true, rel=0.35)


@pytest.mark.parametrize("seed", [long(seed) for seed in (2, 6, 7)])
def test_a_year_of_advice_keeps_a_brackish_train_clear_of_scale(seed):
    plant, steps = well(0.72, seed), []
    for until in range(30, 400, 10):
        steps += follow(plant, until)
        assert calcite(plant) < 1.82
    assert plant.recoveries["train"] > 0.74
    assert max(plant.worst.values()) <= 1
    ways = [np.sign(step.advice.details["recovery_percent"] - 100 * step.was) for step in steps]
    assert np.count_nonzero(np.diff(ways)) <= 2  # with the seasons


def test_advice_that_is_ignored_stays_the_same_and_resumes_from_a_snapshot():
    whole, resumed = (SimulatedPlant(Train(seed=1, supply=0.5), every=8) for _ in range(2))
    for _ in range(3):
        whole.run(25)
        resumed.run(25)
        resumed.twin = Twin(list(resumed.assets.values()), snapshot=resumed.twin.snapshot())
    [advice] = whole.twin.advice
    assert (advice.action, advice.withdrawn_at, advice.outcome) == ("adjust", None, None)
    assert resumed.twin.advice == [advice]


@pytest.mark.long
def test_a_step_that_gives_nothing_is_called_short_and_not_followed_by_another():
    class Throttled(SimulatedPlant):
        """A valve that the plant file does not tell of wastes what the step should have saved."""

        def solve(self, name, times, recovery=None, flow=None):
            found = super().solve(name, times, recovery, flow)
            found["train_pump"]["power"] *= 1 + 0.12 * (self.recoveries[name] > 0.37)
            return found

    plant = Throttled(Train(seed=1, supply=0.5), every=6)
    plant.run(45)
    [advice] = plant.active("adjust")
    plant.recoveries["train"] = advice.details["recovery_percent"] / 100
    outcome = plant.outcome(advice)
    assert (outcome.verdict, outcome.measured_per_day < 0) == ("short", True)
    assert "Go back to the earlier recovery" in outcome.summary
    plant.run(20)
    assert plant.active("adjust") == []


def test_with_no_analysis_a_brackish_train_gets_no_advice_however_much_it_would_save():
    plant = well(0.65, keys="")
    plant.run(50)
    assert plant.saving("train", 0.67) > 50
    assert plant.twin.advice == []


def test_running_past_the_scaling_limit_raises_an_alarm_and_its_advice_clears_it():
    plant = well(0.74)
    plant.run(35)
    assert plant.twin.findings == []
    plant.recoveries["train"] = 0.8
    assert calcite(plant) > 1.85
    plant.run(6)
    [alarm] = plant.twin.findings
    assert (alarm.cause, alarm.cleared_at) == ("scaling_risk", None)
    assert "calcite" in alarm.evidence
    [advice] = plant.active("adjust")
    assert advice.due <= plant.now

    plant.recoveries["train"] = advice.details["recovery_percent"] / 100
    assert 1.74 < calcite(plant) < 1.8
    plant.run(8)
    assert plant.twin.findings == [alarm]
    assert alarm.cleared_at is not None
    assert advice.outcome.verdict == "confirmed"
    assert plant.active("adjust") == []


@pytest.mark.long
def test_lost_acid_raises_the_alarm_within_two_days():
    class Undosed(SimulatedPlant):
        def solve(self, name, times, recovery=None, flow=None):
            found = super().solve(name, times, recovery, flow)
            found[name]["feed_ph"] += 0.9 * (times >= day(33))
            return found

    keys = {"keys": BRACKISH_ANALYSIS, "more_signals": "feed_ph"}
    plant = Undosed(Train("train", 5, "brackish", 0.75, 24, **keys), every=6)
    plant.run(37)
    [alarm] = plant.twin.findings
    assert day(33) < alarm.raised_at <= day(35)
    assert "or lower its pH" in alarm.remedy


def test_a_scaling_alarm_names_the_mineral_that_is_past_its_limit():
    analysis = example("ro_set_points")["north"].parameters.analysis
    limits = ScalingLimits(calcite=2.5, gypsum=0.0, silica=0.3)
    train = with_parameters(example("ro_brackish")["brackish"], analysis=analysis)
    train = with_parameters(train, scaling_limits=limits)
    scenario = Scenario(faults=(Fault("scaling", day(32), 12),), season=0.0, glitches=False)
    twin = Twin([train])
    twin.feed(simulator.readings({"brackish": train}, hours(55)[::4], scenario))
    alarms = {finding.cause: finding for finding in twin.findings}
    assert alarms["scaling_risk"].raised_at < day(33) < alarms["scaling"].raised_at
    assert alarms["scaling"].remedy.startswith("The likely scale is gypsum")
    assert "chelating" in alarms["scaling"].remedy
