"""Whole simulated lives. The expected values are the truths that `tests.support.lives` plants."""

import pytest

from tests.support import lives
from tests.support.long import first_then_long
from tests.support.scoring import score

LIVES = {
    "seawater": lambda: lives.train("ro_train", seed=1),
    "brackish, a cleaning while a meter is wrong": lambda: lives.train("ro_brackish", seed=2),
    "seawater, read by hand": lambda: lives.train("ro_train", seed=3).read(lives.by_hand),
    "seawater, with a deadband": lambda: lives.train("ro_train", 4, 400).read(lives.by_deadband),
    "gas turbine, washed without a stop": lambda: lives.turbine(seed=1),
    "distiller": lambda: lives.distiller(seed=1, days=500).read(lives.by_hand),
}


@pytest.mark.parametrize("name", first_then_long(LIVES))
def test_each_cycle_and_each_fault_is_one_alarm_in_time(name):
    life = LIVES[name]()
    result = score(life, life.watched())
    assert len(result.warnings) >= 3
    assert (result.missed, result.false) == ([], [])
    assert (result.missed_cleanings, result.imagined_cleanings) == ([], [])
