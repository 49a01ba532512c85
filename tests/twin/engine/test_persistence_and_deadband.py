"""A short upset raises no alarm, and a value that hovers about a threshold raises only one.

The readings are simulated, with planted changes. The tests do not know the engine's thresholds.
"""

import numpy as np
import pytest

from service.plant import parse_plant
from tests.support.planted import START, day, hours
from twin.engine import Twin
from twin.frame import DAY, HOUR, Frame

PLANT = """format = 1
[plant]
name = "Simulated"
[assets.turbo]
kind = "turbocharger"
[assets.turbo.signals]
feed_flow = { tag = "F1", unit = "m3/h", accuracy = 0.5 }
brine_flow = { tag = "F2", unit = "m3/h", accuracy = 0.4 }
pump_inlet_pressure = { tag = "P1", unit = "bar", accuracy = 0.1 }
pump_outlet_pressure = { tag = "P2", unit = "bar", accuracy = 0.1 }
turbine_inlet_pressure = { tag = "P3", unit = "bar", accuracy = 0.1 }
turbine_outlet_pressure = { tag = "P4", unit = "bar", accuracy = 0.1 LIMIT }
"""
ONSET = 40  # days: the baseline is complete by then


def findings(times, loss=0.0, back_pressure=1.0, limit=""):
    """What the twin finds when the rotor has lost the share `loss` of its efficiency."""
    truth = {
        "feed_flow": 150.0,
        "brine_flow": 100.0,
        "pump_inlet_pressure": 65 - 25 * (1 - loss),
        "pump_outlet_pressure": 65.0,
        "turbine_inlet_pressure": 62 + back_pressure,
        "turbine_outlet_pressure": back_pressure,
    }
    noise = np.random.default_rng(1)
    columns = {name: value + noise.normal(0, 0.01, len(times)) for name, value in truth.items()}
    twin = Twin(list(parse_plant(PLANT.replace("LIMIT", limit)).assets.values()))
    twin.feed({"turbo": Frame(times, columns)})
    return twin.findings


def upset(times, *periods):
    """A loss of 8 %, past the action limit of 5 %, in each period of hours from the onset."""
    elapsed = (times - day(ONSET)) / HOUR
    return 0.08 * sum((elapsed >= start) & (elapsed < end) for start, end in periods)


@pytest.mark.parametrize(
    "periods",
    [[(0, 1)], [(0, 6)], [(0, 6), (18, 24)], [(0, 3), (21, 24), (42, 45)]],
    ids=["one hour", "one for six hours", "two in a day", "three in two days"],
)
def test_short_upsets_raise_nothing(periods):
    times = hours(ONSET + 10)
    assert findings(times, upset(times, *periods)) == []


def test_the_same_change_raises_an_alarm_when_it_lasts():
    times = hours(ONSET + 10)
    [found] = findings(times, upset(times, (0, np.inf)))
    assert (found.indicator, found.cleared_at) == ("efficiency", None)
    assert day(ONSET) < found.raised_at < day(ONSET + 3)


def test_a_loss_that_hovers_about_the_alarm_threshold_is_one_alarm():
    """It swings by 15 % of itself as it grows, so it crosses any threshold several times."""
    times = hours(ONSET + 300)
    days = np.maximum(times - day(ONSET), 0) / DAY
    loss = 0.05 * days / 300 * (1 + 0.15 * np.sin(2 * np.pi * days / 12))
    found = findings(times, loss)
    assert [(each.indicator, each.cleared_at) for each in found] == [("efficiency", None)]


@pytest.mark.parametrize(
    ("limit", "cause", "side", "deadband"),
    [
        (", high = 3, deadband = 0.5", "high_limit", 1, 0.5),
        (", low = 3, deadband = 0.5", "low_limit", -1, 0.5),
        (", high = 3", "high_limit", 1, 0.1),  # by default, the deadband is the accuracy
    ],
)
def test_a_reading_that_hovers_about_a_plain_limit_is_one_alarm(limit, cause, side, deadband):
    """Each value lasts six hours, far longer than the limit's delay."""
    past_limit = np.repeat([-2, 1, -0.6, 1, -0.6, 1, -1.5, -1.5], 6)  # in deadbands
    found = findings(hours(2), back_pressure=3 + side * deadband * past_limit, limit=limit)
    assert [each.cause for each in found] == [cause]
    assert 6 <= (found[0].raised_at - START) / HOUR < 9
    assert 36 <= (found[0].cleared_at - START) / HOUR < 39
