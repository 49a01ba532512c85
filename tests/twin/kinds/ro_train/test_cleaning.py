"""Cleaning advice from the whole engine, on a simulated train that fouls at a planted rate."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.support.planted import day, example, hours, with_parameters
from twin.asset import Event, Prices
from twin.engine import Twin
from twin.frame import DAY
from twin.kinds.common.simulation import measure
from twin.kinds.ro_train.scenario import Fault, Scenario, SensorFault
from twin.kinds.ro_train.simulator import readings, simulate
from twin.physics.ro_train import Feed

TRAIN = example("ro_train")["seawater"]
FOULING = Scenario(
    seed=1, faults=(Fault("fouling", day(30), 90),), season=0, turndown=0, stops_per_year=0
)
LIMIT_DAY = 120


@cache
def frame(scenario, days):
    return readings({"seawater": TRAIN}, hours(days), scenario)["seawater"]


def watch(asset=TRAIN, scenario=FOULING, days=100, events=()):
    twin = Twin([asset], events)
    twin.feed({"seawater": frame(scenario, days)})
    return twin


def given(twin, action="clean"):
    return [advice for advice in twin.advice if advice.action == action]


def true_change(time):
    """Of the water permeability, in percent."""
    return 100 / (1 + FOULING.progress("fouling", np.array([time]))[0] / 9) - 100


def wasted_kilowatt_hours(days):
    """Each day's, from the simulated plant's own pressures with and without the deposit."""
    fouled, clean = (
        simulate({"seawater": TRAIN}, hours(days)[::24], scenario)["seawater"]
        for scenario in (FOULING, replace(FOULING, faults=()))
    )

    def power(plant):
        recovered = 0.95 * plant["brine_flow"] * plant["brine_pressure"]
        return (plant["feed_flow"] * plant["feed_pressure"] - recovered) / 0.8

    return (power(fouled) - power(clean)) * 24 / 1000


def test_a_dear_cleaning_waits_for_the_limit_and_no_longer():
    twin = watch()
    (advice,) = given(twin)
    assert "reaches its limit of -10 %" in advice.summary
    energy = wasted_kilowatt_hours(100)[-2]
    assert advice.details["extra_energy_kwh_per_day"] == pytest.approx(energy, rel=0.15)
    assert advice.details["cost_per_day"] == pytest.approx(0.14 * energy, rel=0.15)
    assert advice.details["lost_water_m3_per_day"] == 0

    # The date leans early, and is no truer than the twin's reading: a point of that is ten days.
    due = advice.due
    twin.feed({"seawater": frame(FOULING, LIMIT_DAY + 10).between(day(100), due)})
    read = twin.status("seawater").indicators["water_permeability"]
    from_baseline = read.change + read.ageing.change
    assert -10 < from_baseline < -9
    assert true_change(due) == pytest.approx(from_baseline, abs=read.band / 2)


def test_a_cheap_cleaning_is_due_when_the_losses_have_paid_for_it():
    price = 0.14 * wasted_kilowatt_hours(105).sum()
    (advice,) = given(watch(with_parameters(TRAIN, cleaning_cost=price), days=90))
    assert abs(advice.due - day(105)) < 7 * DAY
    assert "outweigh the cleaning's" in advice.summary


def test_water_is_lost_only_by_a_train_that_cannot_reach_its_target():
    following = watch(scenario=replace(FOULING, turndown=0.15))
    assert given(following)[0].details["lost_water_m3_per_day"] == 0

    # With its pressure fixed, the same fouling takes flow instead.
    times, healthy = hours(100), TRAIN.parameters.new_membranes()
    left = 1 / (1 + FOULING.progress("fouling", times) / 9)
    feed = Feed(480 / 3600, 298.15, 0.038)
    pressure = healthy.for_permeate(feed, 5000 / 86400).feed_pressure
    fouled = replace(healthy, water_permeability=healthy.water_permeability * left)
    found, conductivity = fouled.at_pressure(feed, pressure), healthy.train.water.conductivity
    truth = vars(found) | {
        "feed_flow": feed.flow,
        "permeate_pressure": 0.0,
        "feed_temperature": feed.temperature,
        "feed_conductivity": conductivity(feed.salinity),
        "permeate_conductivity": conductivity(found.permeate_salinity),
        "brine_conductivity": conductivity(found.brine_salinity),
    }
    twin = Twin([TRAIN])
    twin.feed({"seawater": measure(TRAIN, times, truth, seed=1)})
    details = given(twin)[0].details
    lost = 5000 - 86400 * found.permeate_flow[-48]
    meter = 0.005 * 5000  # the most that its offset may be
    assert details["lost_water_m3_per_day"] == pytest.approx(lost, abs=meter)
    assert details["cost_per_day"] == pytest.approx(0.70 * lost, abs=0.70 * meter)


def test_no_price_is_guessed():
    (advice,) = given(watch(replace(with_parameters(TRAIN, cleaning_cost=None), prices=Prices())))
    assert advice.due == given(watch())[0].due  # by the limit, as a dear cleaning is
    assert "add electricity_price and cleaning_cost" in advice.summary
    assert not {"currency", "cost_per_day", "cleaning_cost"} & set(advice.details)


def test_the_date_neither_jumps_back_nor_leaves_once_it_has_come():
    """Through seasons, changes of demand, stops and a frozen gauge."""
    stuck = SensorFault("seawater", "feed_pressure", day(140))
    whole = frame(Scenario(3, FOULING.faults, (stuck,)), 150)
    twin, dates = Twin([TRAIN]), []
    twin.feed({"seawater": whole.between(None, day(60))})
    for today in range(60, 150, 2):
        twin.feed({"seawater": whole.between(day(today), day(today + 2))})
        dates += [(day(today + 2), advice.due) for advice in given(twin)]
    (advice,) = given(twin)
    assert advice.withdrawn_at is None
    assert advice.summary.startswith("Clean the membranes (CIP) now")
    json.dumps(advice.details, allow_nan=False)
    now, due = np.array(dates).T
    assert (np.diff(due) <= 0.25 * np.maximum(due - now, 0)[:-1] + 2 * DAY).all()
    assert len(set(due[due < now])) == 1


def test_a_good_cleaning_ends_the_advice():
    scenario = replace(FOULING, cleanings=(day(100),))
    (advice,) = watch(scenario=scenario, days=110).advice
    assert day(100) < advice.withdrawn_at < day(105)


def test_new_membranes_are_advised_after_two_failed_cleanings_and_until_they_are_in():
    cleanings = (day(75), day(100), day(125))
    fast = (Fault("fouling", day(30), 30),)
    scenario = replace(FOULING, faults=fast, cleanings=cleanings, restored=0.2)
    events = [Event(time, "seawater", "cleaning") for time in cleanings]
    twin = watch(
        scenario=scenario, days=170, events=[*events, Event(day(140), "seawater", "new_membranes")]
    )
    (advice,) = given(twin, "replace_membranes")
    assert day(100) < advice.issued_at < day(106)
    assert day(140) <= advice.withdrawn_at < day(170)
    # By day 100 the deposit is 2.33 limits, and the cleanings have removed 0.3 and 0.41.
    assert advice.details["left_by_cleaning_percent"] == pytest.approx(-100 * 1.65 / 10.65, abs=1.5)
