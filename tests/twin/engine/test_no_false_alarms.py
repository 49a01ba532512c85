"""Healthy simulated plants, with seasons, set-point changes, stops, spikes and gaps."""

import numpy as np
import pytest

from tests.support.planted import day
from tests.twin.engine.plants import faults, train, watched
from twin.engine import Settings, Twin
from twin.frame import DAY, HOUR, MINUTE, SECOND
from twin.kinds.ro_train.scenario import Fault


@pytest.mark.long
def test_twenty_healthy_years_raise_at_most_one_fault_alarm():
    raised = []
    for year in range(20):
        plant = "ro_train" if year % 2 else "ro_brackish"
        interval = (2 * HOUR, 8 * HOUR, DAY, DAY, 4 * HOUR)[year % 5]
        twin = watched(*train(plant, 28 + 365, interval, seed=100 + year))
        assert twin.status(next(iter(twin.preview()))).baseline
        raised += faults(twin)
    assert len(raised) <= 1, raised


def test_a_sample_a_second_with_frequent_stops():
    assets, frames = train("ro_train", 6, SECOND, seed=4, stops_per_year=200)
    twin = Twin(list(assets.values()), settings=Settings(learning=3 * DAY))
    twin.feed(frames)
    status = twin.status("seawater")
    assert status.indicators["water_permeability"].state == "normal"
    assert status.left_out["not running"] > 0
    assert status.left_out["starting up"] > 0
    assert twin.findings == []


def irregular(frames):
    """Temperature on change, conductivities hourly and out of step, a lab-like daily one."""
    (frame,) = frames.values()
    columns, minute = frame.columns, frame.times // MINUTE
    coarse = np.round(columns["feed_temperature"])
    columns["feed_temperature"] = np.where(np.diff(coarse, prepend=0) != 0, coarse, np.nan)
    columns["feed_conductivity"][minute % 60 != 20] = np.nan
    columns["brine_conductivity"][minute % 60 != 40] = np.nan
    columns["permeate_conductivity"][minute % 1440 != 600] = np.nan
    return frames


@pytest.mark.parametrize(("planted", "causes"), [((), []), (("fouling",), ["fouling"])])
def test_signals_at_different_rates_or_only_on_change(planted, causes):
    planted = tuple(Fault(name, day(40), 30) for name in planted)
    assets, frames = train("ro_train", 75, 10 * MINUTE, seed=1, faults=planted)
    twin = watched(assets, irregular(frames))
    assert [finding.cause for finding in twin.findings] == causes
    status = twin.status("seawater")
    assert sum(status.left_out.values()) < 0.1 * status.rows
