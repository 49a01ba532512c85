"""Forecasts of the day on which a planted fault reaches its action limit."""

import numpy as np
import pytest

from tests.support.planted import day
from tests.twin.engine.plants import between, train, watched
from twin.engine import Twin
from twin.engine.estimate.forecast import fit_trend, reach
from twin.frame import DAY, HOUR
from twin.kinds.ro_train.scenario import Fault

PLANTED = [
    ("ro_train", "fouling", "water_permeability"),
    ("ro_train", "biofouling", "pressure_drop_coefficient"),
    ("ro_train", "oxidation", "salt_permeability"),
    ("ro_brackish", "fouling", "lead_water_permeability"),
    ("ro_brackish", "oxidation", "salt_permeability"),
]


def covers(forecast, time):
    return forecast.earliest <= time <= (forecast.latest or np.inf)


def test_the_interval_covers_about_80_percent_of_simulated_plants():
    outcomes = []
    for seed in range(40):
        plant, fault, indicator = PLANTED[seed % len(PLANTED)]
        assets, frames = train(plant, 91, 3 * HOUR, seed=seed, faults=(Fault(fault, day(45), 60),))
        twin = Twin(list(assets.values()))
        for start, end in [(None, day(75)), (day(75), day(90))]:
            twin.feed(between(frames, start, end))
            if forecast := twin.status(next(iter(assets))).indicators[indicator].forecast:
                outcomes.append(covers(forecast, day(105)))
    assert len(outcomes) >= 60
    assert 0.7 <= np.mean(outcomes) <= 0.9


@pytest.mark.parametrize("memory", [0.0, 0.5])
def test_so_it_does_for_a_line_in_correlated_noise(memory):
    random, days = np.random.default_rng(1), np.arange(60)
    outcomes = []
    for _ in range(300):
        noise = np.convolve(random.normal(0, 0.004, 80), memory ** np.arange(21), "valid")
        trend = fit_trend(days * DAY, -0.001 * days + noise)
        if forecast := trend and reach(trend, -0.1, model_error=0, now=0):
            outcomes.append(covers(forecast, 100 * DAY))
    assert len(outcomes) >= 280
    assert 0.7 <= np.mean(outcomes) <= 0.9


def test_a_healthy_plant_has_no_trend():
    status = watched(*train("ro_brackish", 90, seed=1)).status("brackish")
    assert [name for name, now in status.indicators.items() if now.forecast] == []
