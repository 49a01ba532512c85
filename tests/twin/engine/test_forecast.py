"""Forecasts of the day on which a planted fault reaches its action limit."""

import numpy as np
import pytest

from tests.support.planted import day
from tests.twin.engine.plants import between, train, watched
from twin.engine import Twin
from twin.frame import HOUR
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


@pytest.mark.long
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


def test_a_healthy_plant_has_no_trend():
    status = watched(*train("ro_brackish", 90, seed=1)).status("brackish")
    assert [name for name, now in status.indicators.items() if now.forecast] == []
