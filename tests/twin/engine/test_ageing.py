"""Ageing and settling are no faults. The expected values are the planted rates."""

import pytest

from tests.support.planted import START, day
from tests.twin.engine.plants import train, watched
from twin.frame import DAY, HOUR
from twin.kinds.ro_train.scenario import Ageing


def lived(days, ageing, seed=1):
    return watched(*train("ro_train", days, 8 * HOUR, seed=seed, ageing=ageing))


def causes(twin):
    return [finding.cause for finding in twin.findings if finding.cause != "feed_water"]


def test_ageing_past_the_limit_is_one_notice_with_its_rate_and_its_end():
    twin = lived(1000, Ageing((START,), water=0.06, salt=0.08))
    assert causes(twin) == ["ageing"]
    assert twin.findings[-1].severity == "warning"
    indicators = twin.status("seawater").indicators
    water, salt = indicators["water_permeability"], indicators["salt_permeability"]
    assert (water.state, salt.state) == ("normal", "normal")
    assert water.ageing.per_year == pytest.approx(-6, abs=1.5)
    assert salt.ageing.per_year == pytest.approx(8, abs=2.5)
    # At 8 % a year, the salt permeability is up by half after 5.3 years.
    assert salt.ageing.end_of_life.expected == pytest.approx(day(5.3 * 365), abs=365 * DAY)


def test_ageing_much_faster_than_makers_allow_is_a_fault():
    twin = lived(500, Ageing((START,), water=0.03, salt=0.4))
    assert set(causes(twin)) & {"rapid_ageing", "membrane_damage"}
    assert not set(causes(twin)) & {"fouling", "sensor_fault"}


@pytest.mark.parametrize("seed", range(3))
def test_new_membranes_that_settle_raise_nothing(seed):
    assert causes(lived(150, Ageing((START,), settling=0.1), seed)) == []


@pytest.mark.long
def test_membranes_that_were_changed_without_a_record_are_asked_about():
    twin = lived(800, Ageing((START, day(740)), water=0.07, salt=0.1))
    (question,) = [each for each in twin.advice if "unrecorded_event" in each.details]
    assert day(740) < question.issued_at < day(750)
    assert set(causes(twin)) <= {"ageing"}
    assert all(each.cleared_at for each in twin.findings if each.cause == "ageing")
    assert twin.status("seawater").cleanings == []
