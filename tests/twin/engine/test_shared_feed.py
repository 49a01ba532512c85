"""Trains on one feed are each other's control. The truths are planted here."""

from dataclasses import replace

import pytest

from tests.support.planted import day, example
from tests.twin.engine.plants import alter, every, watched
from twin.frame import HOUR
from twin.kinds.common.simulation import ramp
from twin.kinds.ro_train.scenario import Fault, Scenario
from twin.kinds.ro_train.simulator import readings

SHARED = ("feed_temperature", "feed_conductivity")


def three_trains(**faults):
    """They share the feed's thermometer and probe. `faults` are by train."""
    (model,) = example("ro_train").values()
    assets, frames = {}, {}
    for name in "abc":
        sensors = {
            signal: sensor if signal in SHARED else replace(sensor, tag=f"{name}.{sensor.tag}")
            for signal, sensor in model.sensors.items()
        }
        assets[name] = replace(model, name=name, sensors=sensors)
        scenario = Scenario(1, faults.get(name, ()), glitches=False)
        frames |= readings({name: assets[name]}, every(3 * HOUR, 130), scenario)
    return assets, frames


def test_what_all_trains_show_at_once_is_one_alarm_on_their_water():
    upset = (Fault("leak", day(90), 0.1),)
    twin = watched(*three_trains(a=upset, b=upset, c=upset))
    assert [finding.cause for finding in twin.findings] == ["feed_water"]


@pytest.mark.long
def test_a_shared_thermometer_is_one_alarm_and_a_train_s_own_loss_is_still_found():
    assets, frames = three_trains(c=(Fault("fouling", day(100), 12),))
    alter(assets, frames, "SW.TIT-200", lambda times, c: c + 6 * (ramp(times, day(70), 1) > 0))
    thermometer, fouling = watched(assets, frames).findings
    assert (thermometer.cause, thermometer.sensor) == ("sensor_fault", "SW.TIT-200")
    assert (fouling.asset, fouling.cause) == ("c", "fouling")
