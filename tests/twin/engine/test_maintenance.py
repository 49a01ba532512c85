"""Cleanings, replacements and the baseline."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.planted import day
from tests.twin.engine.plants import between, faults, train, watched
from twin.asset import Event
from twin.engine import Twin
from twin.frame import DAY
from twin.kinds.ro_train.scenario import Fault

CLEANED = day(90)


def fouled_and_cleaned(restored):
    fouling = Fault("fouling", day(30), 40)  # 15 % of the first stage's permeability by day 90
    return train(
        "ro_brackish", 110, seed=1, faults=(fouling,), cleanings=(CLEANED,), restored=restored
    )


@pytest.mark.parametrize("recorded", [True, False])
def test_a_cleaning_is_reported_with_what_it_restored(recorded):
    events = [Event(CLEANED, "brackish", "cleaning")] * recorded
    twin = watched(*fouled_and_cleaned(restored=1.0), events)
    status = twin.status("brackish")

    (cleaning,) = status.cleanings
    assert cleaning.recorded is recorded
    assert cleaning.time == pytest.approx(CLEANED, abs=DAY)
    before, after = (side["lead_water_permeability"] for side in (cleaning.before, cleaning.after))
    assert after - before == pytest.approx(15, abs=2.5)
    assert faults(twin)[0].cleared_at == pytest.approx(CLEANED, abs=4 * DAY)
    assert status.baseline[1] == day(28)


def test_a_poor_cleaning_leaves_the_alarm_active():
    twin = watched(*fouled_and_cleaned(restored=0.4), [Event(CLEANED, "brackish", "cleaning")])
    (finding,) = faults(twin)
    assert finding.cleared_at is None


@pytest.mark.parametrize("event", ["new_membranes", "new_baseline"])
def test_only_a_person_or_a_replacement_moves_the_baseline(event):
    plant = train("ro_train", 70, seed=1, faults=(Fault("leak", day(35), 0.1),))
    left = watched(*plant)
    assert faults(left)[0].cleared_at is None
    assert left.status("seawater").baseline[1] == day(28)

    renewed = watched(*plant, [Event(day(45), "seawater", event)])
    (finding,) = faults(renewed)
    assert finding.cleared_at == pytest.approx(day(45), abs=DAY)
    assert renewed.status("seawater").baseline[0] == pytest.approx(day(45), abs=DAY)


def test_rows_before_a_stated_baseline_get_expected_values_and_change_no_verdict():
    assets, frames = train("ro_train", 70, seed=1, faults=(Fault("leak", day(60), 0.1),))
    stated = [replace(assets["seawater"], baseline=(day(20), day(48)))]
    whole, late = Twin(stated), Twin(stated)
    early = whole.feed(frames)["seawater"].between(day(2), day(20))
    late.feed(between(frames, day(20), None))

    assert np.isfinite(early.column("expected_permeate_flow")).mean() > 0.9
    assert [f.evidence for f in whole.findings] == [f.evidence for f in late.findings] != []
