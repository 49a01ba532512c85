"""The monthly report's totals, against truths that are planted here. The plants are simulated."""

import json
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboards.monthly.month import Month
from dashboards.monthly.record import as_json
from service.plant import load_plant
from service.tools.monthly.assembly import Assembly
from service.tools.monthly.replay import Replay, totals_of
from tests.support.planted import EXAMPLES
from twin.engine import Twin, groups
from twin.errors import InputError
from twin.frame import DAY, HOUR, MINUTE, SECOND, Frame, from_datetime
from twin.verdicts import Advice, Outcome

MADRID = ZoneInfo("Europe/Madrid")
MARCH = Month.named("2025-03", MADRID, from_datetime(datetime(2025, 6, 1, tzinfo=MADRID)))
HOURS = 743  # The clocks go forward on the 30th.
TRAIN = """
[assets.{0}]
kind = "ro_train"
water = "brackish"
element_area = "37 m2"
stages = [{{ vessels = 10, elements = 6 }}]
{1}
[assets.{0}.signals]
feed_pressure = {{ tag = "{0}.p", unit = "bar" }}
permeate_flow = {{ tag = "{0}.q", unit = "m3/h" }}
"""
PUMP = """
[assets.{0}]
kind = "pump"
train = "{1}"
[assets.{0}.signals]
discharge_pressure = {{ tag = "{1}.p", unit = "bar" }}
suction_pressure = {{ value = 2, unit = "bar" }}
flow = {{ tag = "{1}.f", unit = "m3/h" }}
power = {{ tag = "{2}", unit = "kW" }}
"""
ONE = TRAIN.format("a", "") + PUMP.format("pump", "a", "kw")


class Unjudged(Twin):
    """Totals need no health, and judging a month would take most of these tests' time."""

    def feed(self, readings):
        return super().feed({})


def report(folder, assets, times, columns, month=MARCH, advice=()):
    path = folder / "plant.toml"
    path.write_text(f'format = 1\n[plant]\nname = "P"\ntimezone = "Europe/Madrid"\n{assets}')
    plant = load_plant(path)
    frames, assembly = plant.tags.frames(Frame(times, columns)), Assembly(plant, month, [])
    for group in groups(plant.assets.values()):
        replay = Replay(group, Unjudged(group), month)
        replay.feed(frames)
        assembly.add(replay)
    return json.loads(as_json(assembly.report("a test", [], advice)))


def during(times, *periods):
    """Each period is from a day of March up to another, counted from 0."""
    return np.any(
        [(times >= MARCH.midnight(a)) & (times < MARCH.midnight(b)) for a, b in periods], axis=0
    )


def truth(times):
    """A load that wanders by a fifth, and stops for three days in all."""
    on = ~during(times, (4, 6), (20, 21))
    flow = on * 50 * (1 + 0.2 * np.sin((times - MARCH.start) / (3 * DAY)))
    # In a stop the flow meter shows an offset, and the drive draws a little.
    flows = {"a.q": flow + 0.4 * ~on, "a.f": flow / 0.75}
    return {"a.p": 14.0 * on, "kw": 0.8 * flow + 0.1 * ~on, **flows}, flow


def assert_as_planted(found, gaps):
    minutes = np.arange(MARCH.start, MARCH.end, MINUTE)
    columns, flow = truth(minutes)
    seen = ~during(minutes, *gaps)
    running, made = (flow > 0)[seen].sum() / 60, flow[seen].sum() / 60
    expected = {
        "production_m3": made,
        "energy_kwh": columns["kw"][seen].sum() / 60,
        "specific_energy_kwh_m3": 0.8,
        "running_hours": running,
        "stopped_hours": 72,
        "no_data_hours": HOURS - seen.sum() / 60,
        "availability_percent": 100 * running / (running + 72),
        "data_percent": 100 * seen.mean(),
    }
    assert {key: found["assets"]["a"][key] for key in expected} == pytest.approx(expected, rel=0.01)
    assert found["totals"]["production_m3"] == pytest.approx(made, rel=0.01)
    assert found["totals"]["energy_kwh"] == found["assets"]["pump"]["energy_kwh"]


def every(step, first=0):
    return np.arange(MARCH.start - DAY + first, MARCH.end + DAY, step)


def by_hand(*hours):
    """Only March's own rounds, each up to twenty minutes late."""
    rounds = np.array([MARCH.midnight(day) + hour * HOUR for day in range(31) for hour in hours])
    return rounds + np.random.default_rng(1).integers(20 * MINUTE, size=len(rounds))


LOGS = {
    "each second, on two days": np.union1d(every(MINUTE), np.arange(*MARCH.days[[3, 5]], SECOND)),
    "hourly": every(HOUR),
    "three rounds a day": by_hand(6, 14, 22),
    "one round a day": by_hand(9),
    "by hand, then a gateway": np.union1d(by_hand(9)[:16], every(5 * MINUTE)[17 * 288 :]),
}


@pytest.mark.parametrize("log", LOGS)
def test_totals_agree_with_the_truth_and_a_gap_is_neither_production_nor_a_stop(tmp_path, log):
    gaps = (10, 13), (25, 26)
    times = LOGS[log][~during(LOGS[log], *gaps)]
    found = report(tmp_path, ONE, times, truth(times)[0])
    assert_as_planted(found, gaps)
    days = found["assets"]["a"]["days"]["production_m3"]
    assert (days[11], days[5]) == (None, pytest.approx(0, abs=20))
    assert "% of the time has no data" in found["notes"][0]


@pytest.mark.parametrize("stated", [True, False])
def test_readings_that_come_on_change_are_held_through_a_stop_and_not_through_a_gap(
    tmp_path, stated
):
    times = every(10 * MINUTE)
    times = times[~during(times, (10, 13))]
    columns, random = truth(times)[0], np.random.default_rng(2)
    for values in columns.values():
        sent = (values > 1) & (random.random(len(times)) < 0.3)
        sent |= np.abs(np.diff(values, prepend=np.inf)) > 2
        values[~sent] = np.nan
    assets = ONE.replace('", unit', '", on_change = true, unit') if stated else ONE
    found = report(tmp_path, assets, times, columns)["assets"]["a"]
    minutes = np.arange(MARCH.start, MARCH.end, MINUTE)
    made = truth(minutes)[1][~during(minutes, (10, 13))].sum() / 60
    assert found["production_m3"] == pytest.approx(made, rel=0.01)
    assert (found["stopped_hours"], found["no_data_hours"]) == pytest.approx((72, 72), abs=1)


def test_a_totaliser_counts_the_water_made_between_rounds(tmp_path):
    """The train runs for ten hours a day, and its meter is read on weekdays only."""
    days = np.arange(-3, 35)
    days = days[days % 7 > 1]
    times = np.array([MARCH.midnight(day) + 12 * HOUR for day in days.tolist()])
    assets = TRAIN.format("a", "").replace(
        '"a.q", unit = "m3/h"', '"a.q", unit = "m3/h", total = "m3"'
    )
    found = report(
        tmp_path, assets, times, {"a.p": np.full(len(days), 14.0), "a.q": 9e4 + 500 * days}
    )
    assert found["totals"]["production_m3"] == pytest.approx(31 * 500, rel=0.01)


def test_a_meter_that_falls_silent_is_missed_and_leaves_the_specific_energy_right(tmp_path):
    times = every(HOUR)
    columns = truth(times)[0]
    columns["kw"][times >= MARCH.midnight(16)] = np.nan
    found = report(tmp_path, ONE, times, columns)["assets"]
    assert found["a"]["specific_energy_kwh_m3"] == pytest.approx(0.8, rel=0.01)
    assert found["a"]["data_percent_of"]["energy_kwh"] == pytest.approx(100 * 17 / 31, abs=0.2)
    assert "Electricity used: its readings cover only 55 % of the month." in found["pump"]["notes"]


@pytest.mark.parametrize(
    "assets", [TRAIN.format("a", ""), ONE, ONE.replace('tag = "kw"', "value = 40")]
)
def test_energy_that_is_not_measured_is_not_zero(tmp_path, assets):
    times = every(HOUR)
    found = report(tmp_path, assets, times, truth(times)[0] | {"kw": np.full(len(times), np.nan)})
    for figures in found["totals"], found["assets"]["a"]:
        assert figures["production_m3"] > 0
        assert (figures["energy_kwh"], figures["specific_energy_kwh_m3"]) == (None, None)


def steadily(folder, assets, **values):
    times = every(HOUR)
    columns = {tag.replace("_", "."): np.full(len(times), float(v)) for tag, v in values.items()}
    return report(folder, assets, times, columns)


def test_stages_in_series_add_their_water_and_share_their_feed_and_pump(tmp_path):
    assets = ONE + TRAIN.format("b", 'feed_from = "a"') + TRAIN.format("c", "")
    found = steadily(
        tmp_path, assets, a_p=14, a_q=50, a_f=100, kw=60, b_p=12, b_q=25, c_p=14, c_q=40
    )
    totals = found["totals"]
    assert (totals["production_m3"], totals["feed_m3"]) == pytest.approx((115 * HOURS, 100 * HOURS))
    assert totals["specific_energy_kwh_m3"] == pytest.approx(60 / 75)
    assert found["assets"]["a"]["specific_energy_kwh_m3"] == pytest.approx(60 / 75)
    assert found["assets"]["b"]["energy_kwh"] is None
    assert found["notes"] == ["The electricity is not complete: none is measured for c."]


def test_water_for_a_second_pass_and_a_shared_power_meter_count_once(tmp_path):
    second = TRAIN.format("b", "") + PUMP.format("other", "b", "kw")
    second = second.replace(
        "\npermeate_flow", '\nfeed_flow = { tag = "a.q", unit = "m3/h" }\npermeate_flow'
    )
    found = steadily(tmp_path, ONE + second, a_p=14, a_q=50, a_f=100, kw=90, b_p=9, b_q=45, b_f=50)
    totals = found["totals"]
    assert (totals["production_m3"], totals["energy_kwh"]) == pytest.approx(
        (45 * HOURS, 90 * HOURS)
    )
    assert totals["specific_energy_kwh_m3"] == pytest.approx(2)


def test_quality_is_weighted_by_the_water_made_and_leaves_stops_out(tmp_path):
    times = every(HOUR)
    late, stop = times >= MARCH.midnight(15), during(times, (30, 31))
    columns = {"a.p": 14.0 * ~stop, "a.q": np.where(late, 20.0, 60) * ~stop}
    columns["a.c"] = np.where(stop, 3000, np.where(late, 50.0, 10))
    assets = (
        TRAIN.format("a", "") + 'permeate_conductivity = { tag = "a.c", unit = "uS/cm", high = 40 }'
    )
    quality = report(tmp_path, assets, times, columns)["assets"]["a"]["quality"]
    assert quality["permeate_conductivity"]["mean"] == pytest.approx(20, rel=0.01)
    assert quality["permeate_conductivity"]["hours_outside_limits"] == pytest.approx(15 * 24 - 1)


def test_a_saving_counts_on_the_running_days_of_the_month_alone(tmp_path):
    def followed(done, until):
        done_at, last = MARCH.midnight(done), MARCH.midnight(until) + 12 * HOUR
        outcome = Outcome(12.0, 10.0, "confirmed", "", done_at, 500.0, until - done, last)
        return Advice("a", "clean", done_at, "Clean.", outcome=outcome)

    times = every(HOUR)
    advice = followed(-60, -21), followed(-20, 9), followed(15, 60)
    found = report(tmp_path, ONE, times, truth(times)[0], advice=advice)
    assert [saving["spent"] for saving in found["savings"]] == [None, 500]
    assert found["totals"]["saved"] == pytest.approx(10 * ((10 - 2) + (16 - 1)), rel=0.01)


def test_a_month_under_way_ends_now(tmp_path):
    month = Month.named("2025-03", MADRID, MARCH.midnight(3) + HOUR // 2)
    times = np.arange(month.start, month.end, HOUR)
    found = report(tmp_path, ONE, times, truth(times)[0], month)
    assert (found["assets"]["a"]["running_hours"], found["totals"]["data_percent"]) == (72.5, 100)


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_each_kind_declares_its_own_series_and_no_data_gives_no_total(example):
    plant = load_plant(example)
    assembly = Assembly(plant, MARCH, [])
    for group in groups(plant.assets.values()):
        assembly.add(Replay(group, Twin(group), MARCH))
    for name, found in json.loads(as_json(assembly.report("", [], [])))["assets"].items():
        kind, declared = plant.assets[name].kind, totals_of(plant.assets[name])
        assert {*(m.signal for m in declared.meters.values()), *declared.quality} <= {*kind.signal}
        assert set(declared.normalised) <= set(kind.series)
        assert (found["no_data_hours"], found["production_m3"]) == (HOURS, None)


@given(
    st.tuples(st.integers(1960, 2030), st.sampled_from("-/. ٣"), st.integers(-1, 13)).map(
        lambda parts: "".join(map(str, parts))
    )
)
def test_any_text_is_a_month_or_is_refused(text):
    try:
        month = Month.named(text, MADRID, MARCH.now)
    except InputError:
        return
    assert str(month.first.year) in text
    assert month.start < month.end <= MARCH.now
