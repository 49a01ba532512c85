"""The cartridge filter, against the simulator's planted truth."""

import numpy as np
import pytest

from tests.support.exchanger_plants import PRICE, advice_of, every, exactly
from tests.support.planted import START, day, example, watch, with_parameters, without
from twin.asset import Event
from twin.frame import DAY, HOUR
from twin.kinds.cartridge_filter.simulator import clogging, simulate
from twin.kinds.ro_train.simulated_supply import Supply

FILTER = example("cartridge_filter")["filter"]


def life(days, changes=(), flow=480):
    """Each set of cartridges stays clean for 30 days, and is spent 70 days later."""
    times = every(4, days)
    resistance = clogging(times, [START, *changes], life=70, quiet=30)
    return times, simulate(Supply.alone(times, flow / 3600, 0.0), resistance)


def run(asset, times, truth, events=()):
    return watch({"filter": asset}, times, {"filter": truth}, events=events)


@pytest.mark.parametrize(
    "asset",
    [FILTER, with_parameters(FILTER, housing=None), without(FILTER, "flow", "temperature")],
    ids=["whole", "no housing", "drop alone"],
)
def test_a_clean_filter_raises_nothing_in_a_year(asset):
    times = every(6, 365)
    outcome = run(asset, times, simulate(Supply.alone(times, 480 / 3600, 0.0), 1.0))
    assert (outcome.findings, outcome.advice) == ([], [])


@pytest.mark.parametrize("most", [0.7e5, 1e5])
def test_the_loading_is_whole_at_the_largest_drop_allowed(most):
    times, truth = life(120)
    asset = with_parameters(FILTER, max_pressure_drop=most)
    found = exactly({"filter": asset}, {"filter": truth}, "filter", times < day(28))
    spent = np.argmax(found["loading"] >= 1)
    assert found["corrected_drop"][spent] == pytest.approx(most, rel=0.01)
    assert np.ptp(found["corrected_drop"][times < day(28)]) < 0.01 * found["corrected_drop"][0]


def test_clogging_is_found_early_with_the_date_and_the_worth_of_a_change():
    times, truth = life(120)
    seen, asset = times < day(85), with_parameters(FILTER, change_cost=None)
    outcome = run(asset, times[seen], {name: values[seen] for name, values in truth.items()})
    assert outcome.causes == {("filter", "clogging")}
    advice = advice_of(outcome, "filter", "change_cartridges")
    spent = times[np.argmax(truth["differential_pressure"] >= 1e5)]
    assert advice.due == pytest.approx(spent, abs=5 * DAY)
    changed = life(120, [day(80)])[1]
    saved = (truth["inlet_pressure"] - changed["inlet_pressure"]) * truth["flow"] / 0.8
    assert advice.details["saving_per_day"] == pytest.approx(
        PRICE * saved[seen][-12:].mean(), rel=0.1
    )


def test_cheap_cartridges_are_changed_on_a_day_that_costs_little_more_than_the_best():
    times, truth = life(120)
    seen, asset = times < day(76), with_parameters(FILTER, change_cost=1100.0)
    outcome = run(asset, times[seen], {name: values[seen] for name, values in truth.items()})
    clean = simulate(Supply.alone(times, 480 / 3600, 0.0), 1.0)
    lost = PRICE * (truth["inlet_pressure"] - clean["inlet_pressure"]) * truth["flow"] / 0.8
    daily = (1100 + np.cumsum(lost) / 6) / np.maximum((times - START) / DAY, 1)
    advice = advice_of(outcome, "filter", "change_cartridges")
    assert "costs less than waiting" in advice.summary
    assert daily[np.searchsorted(times, advice.due)] < 1.02 * daily.min()


@pytest.mark.parametrize("recorded", [True, False])
def test_each_change_is_listed_ends_the_alarm_and_confirms_its_advice(recorded):
    changes = [day(100), day(205)]
    events = [Event(time, "filter", "overhaul") for time in changes] * recorded
    outcome = run(FILTER, *life(230, changes), events)
    status = outcome.status("filter")
    assert [done.time for done in status.cleanings] == pytest.approx(changes, abs=DAY)
    assert [done.recorded for done in status.cleanings] == [recorded] * 2
    assert status.baseline[0] == START
    assert [finding.cleared_at for finding in outcome.findings] == pytest.approx(
        changes, abs=4 * DAY
    )
    assert [advice.outcome.verdict for advice in outcome.advice] == ["confirmed"] * 2


def test_cartridges_that_were_spent_before_the_baseline_are_still_advised():
    times = every(6, 32)
    outcome = run(FILTER, times, simulate(Supply.alone(times, 480 / 3600, 0.0), 7.0))
    assert "now" in advice_of(outcome, "filter", "change_cartridges").summary


def test_an_unrecorded_change_in_the_middle_of_a_review_is_found_and_the_next_set_is_followed():
    """That review's median lies half way, so the step takes one review more to prove."""
    times, change = every(1, 170), day(100) + 21 * HOUR
    resistance = clogging(times, [START, change], life=70, quiet=30)
    truth = simulate(Supply.alone(times, 480 / 3600, 0.0), resistance)
    status = run(FILTER, times, truth).status("filter")
    assert [done.time for done in status.cleanings] == pytest.approx([change], abs=DAY)
    planted = exactly({"filter": FILTER}, {"filter": truth}, "filter", times < day(28))["loading"]
    assert status.indicators["loading"].value == pytest.approx(100 * planted[-1], abs=15)


def test_a_set_that_was_changed_before_any_alarm_does_not_hide_the_next():
    """At a quarter of the limit, its growth and its change are both too small to follow."""
    times = every(4, 160)
    resistance = clogging(times, [START, day(65)], life=70, quiet=30)
    outcome = run(FILTER, times, simulate(Supply.alone(times, 480 / 3600, 0.0), resistance))
    [alarm] = outcome.findings
    assert alarm.cause == "clogging"
    assert day(95) < alarm.raised_at < day(145)  # It clogs from day 95, and is spent on day 165.
