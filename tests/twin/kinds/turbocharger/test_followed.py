"""Rotor advice carried out in the simulator, whose feed pump is not the one that the twin assumes.

The true saving is that of the simulator's own flows and power, with the work done and without it.
"""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.following import Crew
from tests.support.planted import START
from tests.support.turbo_plants import DRIVEN, NO_CURVE, plant
from twin.frame import DAY
from twin.kinds.turbocharger.calibration import from_rating
from twin.kinds.turbocharger.plan import PERIODS, plan
from twin.kinds.turbocharger.simulator import DESIGN_SALINITY, Scenario, simulate
from twin.kinds.turbocharger.what_if import Overrides, what_if
from twin.spec.model import model_of
from twin.verdicts import YearTotal


class Plant(Crew):
    """It is healthy for five weeks, and then its state is whatever the test sets."""

    def __init__(self, assets, seed=1, **state):
        super().__init__(assets, self.signals, seed)
        self.turbo, self.state = assets["turbo"], Scenario()
        self.run(35)
        self.change(**state)

    def signals(self, times):
        return simulate(self.turbo, times, self.state)

    def true(self):
        """The m3/h that it makes, and a day's cost."""
        truth = self.signals(np.array([START]))
        made = 3600 * truth["train"]["permeate_flow"][0]
        return made, 24 * (0.11e-3 * truth["turbo"]["feed_pump_power"][0] + 0.9 * max(50 - made, 0))

    def change(self, **state):
        before = self.true()[1]
        self.state = replace(self.state, **state)
        return before - self.true()[1]

    def swap(self, rotor, recorded=True, **state):
        if recorded:
            self.record("turbo", "rotor_swap", rotor)
        return self.change(swaps=((START, rotor),), **state)

    def options(self, **supposed):
        return what_if(self.twin.situation("turbo"), Overrides(**supposed))["options"]

    @property
    def faults(self):
        return [f.cause for f in self.twin.findings if f.asset == "turbo" and not f.cleared_at]


def saltier(share=0.07, *edits, seed=1, **state):
    return Plant(plant(NO_CURVE, *edits), seed, salinity=DESIGN_SALINITY * (1 + share), **state)


@pytest.mark.parametrize(("share", "seed"), [(0.06, 2), (0.09, 3)])
def test_a_swap_saves_what_it_promised_and_the_year_counts_it(share, seed):
    crew = saltier(share, seed=seed)
    advice = crew.wait_for("swap_rotor")
    saved = crew.swap(advice.rotor)
    outcome = crew.outcome(advice)
    assert saved > 30
    assert outcome.verdict == "confirmed"
    assert outcome.promised_per_day == pytest.approx(saved, abs=12)
    assert outcome.measured_per_day == pytest.approx(saved, abs=5)
    least, most = advice.details["saving_range_per_day"]
    assert least < saved < most + 12
    assert crew.faults == []

    crew.run(20)
    total, days = YearTotal.of(crew.twin.advice, crew.now), (crew.now - outcome.done_at) / DAY
    assert (total.followed, total.confirmed, total.spent) == (1, 1, 1200)
    assert total.measured == pytest.approx(saved * days, rel=0.15)
    later = YearTotal.of(crew.twin.advice, outcome.done_at + round((365 + days / 2) * DAY))
    assert (later.measured, later.spent) == (pytest.approx(total.measured / 2, rel=0.1), 0)


def test_a_rotor_below_its_rating_is_an_alarm_and_the_old_one_is_advised_back():
    crew = saltier()
    advice, (made, _) = crew.wait_for("swap_rotor"), crew.true()
    saved = crew.swap("high-pressure", rotor_wear=0.13)
    outcome = crew.outcome(advice)
    assert outcome.verdict == "short"
    assert outcome.measured_per_day == pytest.approx(saved, abs=5)
    crew.run(70)
    assert crew.faults == ["below_rating"]
    (back,) = crew.active("swap_rotor")
    (row,) = (option for option in back.details["options"] if option["best"])
    assert (back.rotor, row["swap_back_cost"]) == ("original", 0)
    assert row["production_m3_h"] == pytest.approx(made, rel=0.01)

    saved = crew.swap("original", rotor_wear=0.0)
    assert crew.outcome(back).measured_per_day == pytest.approx(saved, abs=5)
    crew.run(70)
    # The poor rotor is remembered on the shelf, and undoing a loss is no gain.
    assert (crew.faults, crew.active("swap_rotor")) == ([], [])
    assert YearTotal.of(crew.twin.advice, crew.now).measured < 0


@pytest.mark.parametrize(("share", "rotor"), [(0.07, "high-pressure"), (-0.1, "low-pressure")])
def test_a_swap_that_nobody_recorded_is_a_question(share, rotor):
    crew = saltier(share)
    crew.wait_for("swap_rotor")
    done = crew.now
    crew.swap(rotor, recorded=False)
    crew.run(25)
    (question,) = (advice for advice in crew.twin.advice if advice.withdrawn_at is None)
    assert (question.action, question.rotor) == ("confirm_swap", rotor)
    assert np.datetime64(question.details["swapped_at"][:-1], "ms").astype(int) == done
    assert [finding for finding in crew.twin.findings if finding.asset == "turbo"] == []


def test_a_blocked_nozzle_is_still_a_fault_while_a_swap_is_advised():
    crew = saltier()
    crew.wait_for("swap_rotor")
    crew.change(nozzle_wear=-0.04)
    crew.run(10)
    assert (crew.faults, crew.active("confirm_swap")) == (["nozzle_blockage"], [])


def test_too_much_water_is_compared_with_fewer_hours_and_claims_no_payback():
    crew = saltier(-0.1)
    advice, (made, cost) = crew.wait_for("swap_rotor"), crew.true()
    (hours,) = (each for each in advice.details["options"] if each["action"] == "fewer_hours")
    assert hours["saving_per_day"] == pytest.approx(cost * (1 - 50 / made), rel=0.15)
    assert advice.details["payback_days"] is None
    assert "not advised to save money" in advice.summary
    crew.swap(advice.rotor)
    assert crew.true()[0] == pytest.approx(50, rel=0.04)
    assert crew.outcome(advice).verdict == "confirmed"


def test_a_swap_that_would_not_repay_itself_is_not_advised():
    crew = saltier(0.07, ("swap_cost = 1200", "swap_cost = 15000"))
    crew.run(40)
    assert crew.twin.advice == []
    assert "repay a swap" in what_if(crew.twin.situation("turbo"))["verdict"]


def test_a_swap_for_energy_alone_saves_what_it_promised():
    crew = saltier(0.05, DRIVEN, ("swap_cost = 1200", "swap_cost = 600"))
    advice = crew.wait_for("swap_rotor", stride=10)
    saved = crew.swap(advice.rotor)
    outcome = crew.outcome(advice)
    assert (saved > 0, outcome.verdict) == (True, "confirmed")
    assert [outcome.promised_per_day, outcome.measured_per_day] == pytest.approx([saved] * 2, abs=4)


def test_a_cleaning_has_one_worth_and_gives_it():
    crew = saltier(0.0, fouling=0.18)
    crew.run(20)
    (advice,) = crew.active("clean")
    rows = {(option["action"], option["rotor"]): option for option in crew.options()}
    table = rows["clean", "original"]["saving_per_day"]
    assert advice.details["cost_per_day"] == pytest.approx(table, rel=0.03)

    both, fouled = rows["clean_and_swap", "high-pressure"], crew.state
    together = crew.change(fouling=0.0, swaps=((START, "high-pressure"),))
    assert both["saving_per_day"] == pytest.approx(together, abs=12)
    assert both["one_off_cost"] == 3500 + 1200

    crew.state = fouled
    saved = crew.change(fouling=0.0)
    crew.record("train", "cleaning")
    outcome = crew.outcome(advice)
    assert outcome.verdict == "confirmed"
    assert [outcome.promised_per_day, outcome.measured_per_day] == pytest.approx(
        [saved] * 2, abs=12
    )


def test_a_deposit_is_charged_with_the_water_that_the_clean_train_made_inside_its_band():
    crew = saltier(-0.015, fouling=0.18)
    crew.run(20)
    (advice,) = crew.active("clean")
    fouled = crew.true()[0]
    crew.change(fouling=0.0)
    clean = crew.true()[0]
    assert fouled < 50 < 50.5 < clean < 52
    assert advice.details["lost_water_m3_per_day"] == pytest.approx(24 * (clean - fouled), rel=0.15)


def test_a_drive_that_is_set_as_advised_saves_what_it_promised():
    crew = saltier(0.0, DRIVEN, demand=0.9)
    advice = crew.wait_for("adjust")
    saved = crew.change(demand=1.0)
    outcome = crew.outcome(advice)
    assert (saved > 0, outcome.verdict) == (True, "confirmed")
    assert [outcome.promised_per_day, outcome.measured_per_day] == pytest.approx(
        [saved] * 2, abs=12
    )


EXAMPLE = from_rating(model_of(plant()["turbo"]))
ratings = st.tuples(st.floats(0.8, 1.1), st.floats(0.93, 1.07))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    spares=st.lists(ratings, min_size=1, max_size=3),
    level=st.floats(0.9, 1.08),
    swing=st.floats(0, 0.1),
    seed=st.integers(0, 99),
    swap_cost=st.floats(0, 6000),
)
def test_a_further_spare_never_worsens_a_plan(spares, level, swing, seed, swap_cost):
    season = np.sin(2 * np.pi * np.arange(PERIODS) / PERIODS)
    weather = np.random.default_rng(seed).normal(0, 0.015, PERIODS)
    water = 298.15 + 4 * np.roll(season, seed), DESIGN_SALINITY * (level + swing * season + weather)
    own = EXAMPLE.shelf["original"]
    # With no wheel sizes, no new rotors are tried.
    parameters = EXAMPLE.parameters.model_copy(update={"swap_cost": swap_cost, "rotors": {}})
    shelf, plans = {"original": own}, []
    for number, ratios in enumerate(spares):
        shelf = shelf | {f"spare {number}": tuple(np.multiply(own, ratios))}
        plans.append(plan(replace(EXAMPLE, parameters=parameters, shelf=shelf), *water))
    years = [
        (p["days_off_target"], p["cost_per_year"]) for p in (plans[0]["never_swapping"], *plans)
    ]
    assert years == sorted(years, reverse=True)
    for each, year in zip(plans, years[1:], strict=True):
        assert year < years[0] or [stay["rotor"] for stay in each["calendar"]] == ["original"]
