"""The instruments are checked before the equipment is blamed."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.long import long
from tests.support.planted import day
from tests.twin.engine.plants import alter, faults, train, turbocharged, watched
from twin.frame import DAY, HOUR
from twin.kinds.common.simulation import ramp


def stuck(start, end=np.inf):
    def change(times, values):
        return np.where((times >= start) & (times < end), values[times >= start][0], values)

    return change


@pytest.mark.parametrize("error", [0.1, long(-0.1)])
@pytest.mark.parametrize("signal", ["feed_flow", "permeate_flow", "brine_flow"])
def test_a_drifting_flow_meter_is_named_and_nothing_else_is_blamed(signal, error):
    assets, frames = turbocharged(110)
    tag = assets["train"].sensors[signal].tag
    alter(assets, frames, tag, lambda times, flow: flow * (1 + error * ramp(times, day(40), 45)))
    twin = watched(assets, frames)

    (finding,) = faults(twin)
    assert (finding.cause, finding.sensor) == ("sensor_fault", tag)
    assert day(40) < finding.raised_at < day(85)
    assert ("too high" if error > 0 else "too low") in finding.evidence
    assert [advice.action for advice in twin.advice] == ["calibrate"]
    assert twin.status("train").indicators["flow_balance"].state == "held"
    # The meter ends 15 % out, and the equipment is judged on its corrected readings.
    for asset, name in ("train", "water_permeability"), ("turbo", "efficiency"):
        corrected = twin.status(asset).indicators[name]
        assert (corrected.state, corrected.change) == ("normal", pytest.approx(0, abs=1.5))


def test_a_wrong_meter_does_not_hide_a_fault_that_it_cannot_explain():
    assets, frames = turbocharged(120, rotor_wear=(70, 0.08))
    tag = assets["train"].sensors["permeate_flow"].tag
    alter(assets, frames, tag, lambda times, flow: flow * np.where(times > day(40), 0.92, 1))
    assert [f.cause for f in faults(watched(assets, frames))] == ["sensor_fault", "rotor_wear"]


def test_a_frozen_gauge_holds_back_both_assets_until_it_moves_again():
    assets, frames = turbocharged(50)
    tag = assets["train"].sensors["brine_pressure"].tag
    alter(assets, frames, tag, stuck(day(35), day(42)))
    twin = watched(assets, {name: f.between(None, day(41)) for name, f in frames.items()})
    assert twin.status("train").indicators["pressure_drop_coefficient"].state == "held"
    assert twin.status("turbo").indicators["nozzle_constant"].state == "held"

    twin.feed({name: frame.between(day(41), None) for name, frame in frames.items()})
    (finding,) = twin.findings
    assert (finding.cause, finding.sensor) == ("sensor_fault", tag)
    assert day(35) < finding.raised_at < day(36.5)
    assert finding.cleared_at == pytest.approx(day(42), abs=6 * HOUR)
    assert twin.status("turbo").indicators["nozzle_constant"].state == "normal"


def test_a_reading_at_the_end_of_its_range_is_no_measurement():
    assets, frames = train("ro_train", 40)
    asset = assets["seawater"]
    sensor = replace(asset.sensors["permeate_conductivity"], range=(0.0, 0.2))  # 2,000 µS/cm
    assets["seawater"] = replace(asset, sensors={**asset.sensors, "permeate_conductivity": sensor})
    alter(assets, frames, sensor.tag, lambda times, read: np.where(times > day(35), 2000, read))
    (finding,) = watched(assets, frames).findings
    assert (finding.cause, finding.sensor) == ("sensor_fault", sensor.tag)
    assert "end of its range" in finding.evidence


def test_a_silent_instrument_is_no_data():
    assets, frames = train("ro_train", 40)
    tag = assets["seawater"].sensors["feed_temperature"].tag
    alter(assets, frames, tag, lambda times, read: np.where(times > day(35), np.nan, read))
    (finding,) = watched(assets, frames).findings
    assert (finding.cause, finding.sensor) == ("no_data", tag)
    assert day(35) < finding.raised_at < day(36)


def test_a_gateway_that_repeats_itself_is_one_alarm():
    assets, frames = turbocharged(45)
    for tag in {sensor.tag for asset in assets.values() for sensor in asset.sensors.values()}:
        alter(assets, frames, tag, stuck(day(35), day(40)))
    (finding,) = watched(assets, frames).findings
    assert finding.cause == "no_data"
    assert "stopped changing together" in finding.evidence
    assert finding.cleared_at == pytest.approx(day(40), abs=DAY / 4)


def test_a_plain_limit_has_a_delay_and_a_deadband():
    assets, frames = train("ro_train", 2, HOUR // 12, glitches=False, stops_per_year=0)
    asset, frame = assets["seawater"], frames["seawater"]
    sensor = replace(asset.sensors["feed_pressure"], high=80e5, deadband=2e5, delay=HOUR // 2)
    assets["seawater"] = replace(asset, sensors={**asset.sensors, "feed_pressure": sensor})
    pressure = frame.columns["feed_pressure"]
    pressure[50:54], pressure[100:120], pressure[120:140] = 81, 81, 79  # bar

    (finding,) = watched(assets, frames).findings
    assert finding.cause == "high_limit"
    assert (finding.raised_at, finding.cleared_at) == (frame.times[107], frame.times[147])


def test_brine_that_reads_purer_than_the_permeate_is_a_fault_of_that_probe_alone():
    assets, frames = train("ro_train", 90)
    alter(assets, frames, "SW.AIT-240", lambda t, read: np.where(t < day(60), read, read * 2e-4))
    (alarm,) = watched(assets, frames).findings
    assert (alarm.cause, alarm.sensor) == ("sensor_fault", "SW.AIT-240")
