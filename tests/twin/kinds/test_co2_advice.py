"""CO2 advice, followed in TESPy with a gas cooler of finite size. TESPy's power is the truth."""

import numpy as np
import pytest

from tests.support.chillers import Chiller
from tests.support.following import Crew
from tests.support.long import long
from tests.support.planted import example, with_parameters, without
from twin.frame import DAY, HOUR

ASSET = with_parameters(example("co2_refrigeration")["chiller"], expander_cost=None)
A_DAY = 24 * 0.14 / 1e3
"""USD for a watt."""


class Plant(Crew):
    def __init__(self, chiller, bar, asset=ASSET, swing=0.0, seed=1):
        super().__init__({"chiller": asset}, self.signals, seed)
        self.chiller, self.bar, self.state = chiller, bar, {}
        self.weather = [-swing, 0.0, swing]

    def signals(self, times):
        points = [self.chiller.signals(self.bar, warmer, **self.state) for warmer in self.weather]
        hour = np.array([0, 1, 2, 2, 1, 0])[times % DAY // (4 * HOUR)]
        return {"chiller": {n: np.array([p[n] for p in points])[hour] for n in points[0]}}

    @property
    def power(self):
        return np.mean([self.chiller.power(self.bar, w, **self.state) for w in self.weather])

    def change(self, bar=None, **state):
        """The true saving a day."""
        before = self.power
        self.bar, self.state = bar or self.bar, self.state | state
        return (before - self.power) * A_DAY


@pytest.mark.parametrize(
    ("chiller", "bar", "swing"),
    [
        (Chiller(28, 0.3, 0.5), 100, 0),
        long(Chiller(24, 2, 10), 105, 0),
        long(Chiller(26, 1, 5), 104, 3),
        (Chiller(30, 1, 10), 86, 0),
    ],
)
def test_each_step_saves_what_it_promises_and_the_steps_end_near_the_best(chiller, bar, swing):
    plant = Plant(chiller, bar, swing=swing, seed=bar)
    plant.run(35)
    assert plant.active("adjust")
    while plant.active("adjust"):
        (advice,) = plant.active("adjust")
        target = advice.details["discharge_pressure_bar"]
        assert abs(target - plant.bar) <= 4
        saved = plant.change(target)
        outcome = plant.outcome(advice)
        assert saved > 0
        assert outcome.promised_per_day == pytest.approx(saved, rel=0.35, abs=2)
        assert outcome.measured_per_day == pytest.approx(saved, rel=0.3, abs=1.5)
        assert outcome.verdict != "short" or saved < 0.75 * outcome.promised_per_day
        plant.run(2)
    reached, end = plant.power, plant.bar
    for near in (end - 3, end + 3):
        plant.bar = near
        assert plant.power > 0.98 * reached
    assert plant.twin.findings == []


@pytest.mark.long
def test_a_plant_at_its_best_pressure_is_told_nothing():
    chiller = Chiller(28, 0.3, 0.5)
    best = min(range(82, 91, 2), key=chiller.power)
    plant = Plant(chiller, best)
    plant.run(40)
    assert plant.twin.advice == []
    shown = plant.twin.status("chiller").latest["best_discharge_pressure"]
    assert shown == pytest.approx(best, abs=3)


def test_with_no_ambient_thermometer_a_step_still_saves():
    plant = Plant(Chiller(24, 0.5, 5), 108, without(ASSET, "ambient_temperature"))
    plant.run(35)
    assert plant.change(plant.wait_for("adjust").details["discharge_pressure_bar"]) > 0


@pytest.mark.long
def test_a_low_pressure_is_no_fouling_and_is_advised_back():
    plant = Plant(Chiller(28, 0.3, 5), 100)
    plant.run(35)
    (advice,) = plant.active("adjust")
    lost = -plant.change(80)
    outcome = plant.outcome(advice)
    plant.run(10)
    assert plant.chiller.signals(80)["gas_cooler_outlet_temperature"] > 273.15 + 28 + 4
    assert plant.twin.findings == []
    assert outcome.verdict == "short"
    assert outcome.measured_per_day == pytest.approx(-lost, rel=0.3)
    assert plant.change(plant.wait_for("adjust").details["discharge_pressure_bar"]) > 0


def test_a_step_that_lost_is_taken_back_and_not_advised_again():
    plant = Plant(Chiller(28, 0.3, 0.5), 100)
    plant.run(35)
    (step,) = plant.active("adjust")
    plant.change(96, efficiency=0.66)
    assert plant.outcome(step).verdict == "short"
    back = plant.wait_for("adjust")
    assert back.details["discharge_pressure_bar"] == pytest.approx(100, abs=0.5)
    saved = plant.change(100, efficiency=0.7)
    assert plant.outcome(back).measured_per_day == pytest.approx(saved, abs=1.5)
    plant.run(10)
    assert plant.active("adjust") == []


@pytest.mark.parametrize(
    ("fault", "sound", "action", "work"),
    [
        ({"surface": 0.66}, {"surface": 1.0}, "clean", "cleaning"),
        ({"suction": 29.0}, {"suction": 32.0}, "clean", "cleaning"),
        ({"efficiency": 0.63}, {"efficiency": 0.7}, "inspect", "overhaul"),
    ],
)
@pytest.mark.long
def test_a_cleaning_or_a_repair_saves_what_it_promises(fault, sound, action, work):
    fixed = with_parameters(ASSET, min_discharge_pressure=99e5, max_discharge_pressure=101e5)
    plant = Plant(Chiller(26, 1, 5), 100, fixed)
    plant.run(35)
    plant.change(**fault)
    plant.run(12)
    (advice,) = plant.active(action)
    saved = plant.change(**sound)
    plant.record("chiller", work)
    outcome = plant.outcome(advice)
    assert outcome.verdict == "confirmed"
    assert (outcome.promised_per_day, outcome.measured_per_day) == pytest.approx(
        [saved] * 2, rel=0.2
    )


@pytest.mark.long
def test_an_expander_saves_what_it_promises_and_a_dear_one_is_not_advised():
    for cost, advised in ((45_000, True), (1e6, False)):
        plant = Plant(Chiller(), 100, with_parameters(ASSET, expander_cost=cost))
        plant.run(62)
        assert bool(plant.active("retrofit")) == advised
        for advice in plant.active("retrofit"):
            saved = plant.change(expander=0.6)
            assert advice.details["saving_per_day"] == pytest.approx(saved, rel=0.1)
            years = cost / (saved * 8000 / 24)
            assert advice.details["payback_years"] == pytest.approx(years, rel=0.1)
