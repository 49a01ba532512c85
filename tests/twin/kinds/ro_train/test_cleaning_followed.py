"""A train's cleaning: its date against the limit's, and its promise against the simulator."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.support.following import Crew
from tests.support.planted import day, example, hours, with_parameters
from twin.frame import DAY
from twin.kinds.ro_train.scenario import Fault, Scenario
from twin.kinds.ro_train.simulator import simulate

TRAIN = example("ro_train")["seawater"]


class Train(Crew):
    def __init__(self, scenario, asset=TRAIN):
        super().__init__({"seawater": asset}, self.signals, scenario.seed, every=4)
        self.scenario = scenario

    def signals(self, times):
        return simulate(self.assets, times, self.scenario)

    def cost(self, times):
        """Of a day's pumping, with 95 % of the brine's pressure recovered."""
        plant = self.signals(times)["seawater"]
        recovered = 0.95 * plant["brine_flow"] * plant["brine_pressure"]
        power = (plant["feed_flow"] * plant["feed_pressure"] - recovered) / 0.8
        return np.mean(power) * 24 / 1000 * 0.14


@pytest.mark.parametrize("fault", ["fouling", "biofouling"])
def test_a_cleaning_saves_what_waiting_was_said_to_cost(fault):
    faults = (Fault(fault, day(30), 60),)
    train = Train(Scenario(seed=1, faults=faults, season=0, turndown=0, stops_per_year=0))
    train.run(90)
    (advice,), after = train.active("clean"), hours(1) + 91 * DAY
    fouled = train.cost(after)
    train.scenario = replace(train.scenario, cleanings=(day(90.5),), restored=1.0)
    train.record("seawater", "cleaning", time=day(90.5))
    saved, outcome = fouled - train.cost(after), train.outcome(advice)
    assert (saved > 0, outcome.verdict) == (True, "confirmed")
    found = [outcome.promised_per_day, outcome.measured_per_day]
    assert found == pytest.approx([saved] * 2, rel=0.2)


@settings(max_examples=6, derandomize=True, deadline=None, phases=[Phase.generate])
@given(
    fault=st.sampled_from(["fouling", "biofouling"]),
    days=st.integers(40, 70),
    cost=st.sampled_from([None, 500, 6000, 60_000]),
    seed=st.integers(0, 99),
)
@pytest.mark.long
def test_no_cleaning_is_due_after_its_limit(fault, days, cost, seed):
    """The limit's date is the one that the user is shown on the same day."""
    scenario = Scenario(seed=seed, faults=(Fault(fault, day(30), days),), stops_per_year=0)
    train, checked = Train(scenario, with_parameters(TRAIN, cleaning_cost=cost)), 0
    train.run(33)
    while train.today < 40 + days:
        train.run(3)
        shown = train.twin.status("seawater").indicators
        alarms = [f for f in train.twin.findings if f.cause == "fouling" and not f.cleared_at]
        forecasts = [shown[n].forecast for n in ("water_permeability", "pressure_drop_coefficient")]
        limits = [f.expected for f in (*forecasts, *(alarm.forecast for alarm in alarms)) if f]
        limits += [alarm.critical_at for alarm in alarms if alarm.critical_at]
        for advice in train.active("clean") if limits else ():
            assert advice.due <= max(min(limits), advice.issued_at), advice.summary
            checked += 1
    assert checked, train.twin.findings
