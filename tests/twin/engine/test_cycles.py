"""Cleanings are found when they are real, and only then. The truths are planted here."""

import numpy as np
import pytest

from tests.support import lives
from tests.support.planted import START, day
from tests.twin.engine.plants import alter, faults, train, watched
from twin.asset import Event
from twin.frame import DAY, HOUR
from twin.kinds.ro_train.scenario import Fault, SensorFault

FORTNIGHTLY = tuple(day(n) for n in range(44, 200, 14))


def weekday_log(frames):
    """One rounded reading a day, from Monday to Friday."""
    rounds = {name: lives.by_hand(frame) for name, frame in frames.items()}
    return {
        name: frame.rows((frame.times // HOUR % 24 == 14) & ((frame.times // DAY + 3) % 7 < 5))
        for name, frame in rounds.items()
    }


def fast_biofouling(events=()):
    """The pressure drop rises by 90 % in each fortnight."""
    planted = (Fault("biofouling", day(30), 14, size=6),)
    quiet = {"glitches": False, "stops_per_year": 0}
    assets, frames = train("ro_train", 208, faults=planted, cleanings=FORTNIGHTLY, **quiet)
    return watched(assets, weekday_log(frames), events)


def test_a_cleaning_every_fortnight_is_found_in_a_weekday_log():
    listed = [cleaning.time for cleaning in fast_biofouling().status("seawater").cleanings]
    assert listed == pytest.approx(FORTNIGHTLY, abs=3 * DAY)


def test_full_cleanings_are_reported_as_full_and_call_for_no_new_membranes():
    twin = fast_biofouling([Event(time=t, asset="seawater", type="cleaning") for t in FORTNIGHTLY])
    for cleaning in twin.status("seawater").cleanings[:-1]:
        assert cleaning.before["pressure_drop_coefficient"] == pytest.approx(85, abs=20)
        assert cleaning.after["pressure_drop_coefficient"] == pytest.approx(0, abs=15)
    assert {finding.cause for finding in faults(twin)} == {"fouling"}
    assert faults(twin)[0].raised_at < FORTNIGHTLY[1]
    assert "replace_membranes" not in {advice.action for advice in twin.advice}


def test_noise_and_changes_of_flow_are_no_cleanings():
    planted = (Fault("fouling", day(40), 120),)
    assets, frames = train("ro_train", 220, 8 * HOUR, faults=planted, turndown=0.35)
    random = np.random.default_rng(1)
    alter(assets, frames, "SW.PIT-240", lambda _, bar: bar + random.normal(0, 0.2, len(bar)))
    twin = watched(assets, frames)
    assert twin.status("seawater").cleanings == []
    assert [finding.cause for finding in faults(twin)] == ["fouling"]


@pytest.mark.long
def test_a_calibration_is_no_cleaning_and_the_drift_before_it_hides_no_fouling():
    drift = SensorFault("seawater", "permeate_flow", day(40), 60, 0.1, calibrated=day(150))
    planted = (Fault("fouling", day(60), 80),)
    twin = watched(*train("ro_train", 180, faults=planted, sensor_faults=(drift,)))
    meter, fouling = sorted(faults(twin), key=lambda finding: finding.cause, reverse=True)
    assert (meter.sensor, fouling.cause) == ("SW.FIT-230", "fouling")
    assert day(150) < meter.cleared_at < day(155)
    assert fouling.raised_at < day(140)
    assert fouling.cleared_at is None
    assert twin.status("seawater").cleanings == []


def test_a_deposit_that_was_cleaned_before_it_was_proven_raises_nothing_afterwards():
    planted = (Fault("fouling", day(40), 60),)
    assets, frames = train("ro_train", 75, 24 * HOUR, faults=planted, cleanings=(day(68),))
    twin = watched(assets, {n: frame.between(START, day(72)) for n, frame in frames.items()})
    assert twin.status("seawater").state == "watching"
    assert [finding for finding in faults(twin) if finding.raised_at > day(68)] == []
