"""An asset that is not being watched never looks healthy. The readings are simulated."""

import numpy as np
import pytest

from alarms.ledger import archive
from ingest.stores import READINGS
from tests.service.harness import Bench, told
from tests.service.plants import T0, simulate, write_plant
from tests.support.receivers import webhook
from twin.frame import DAY, HOUR, MINUTE, Frame


def states(bench):
    return {name: bench.runner.status(name).state for name in bench.plant.assets}


def changed(raw, columns):
    return Frame(raw.times, {**raw.columns, **columns})


def tag(bench, signal):
    return bench.plant.assets["train"].sensors[signal].tag


def imported(bench, raw):
    with bench.site.open_store() as store:
        store.write(READINGS, bench.plant.tags.frames(raw), "import")


def test_history_that_ended_long_ago_is_no_data_from_the_start_and_then_an_alarm(tmp_path):
    with webhook() as (url, requests):
        bench = Bench(write_plant(tmp_path, webhook=url), T0 + 670 * DAY)
        imported(bench, simulate(bench.plant, end=T0 + HOUR, step=MINUTE))
        with bench:
            assert set(states(bench).values()) == {"no_data"}
            assert bench.runner.status("train").summary == "No reading since 2025-01-01 00:59 UTC."
            bench.cycle(6)
            assert told(requests) == [("raised", "", "no_data")]
            bench.deliver(simulate(bench.plant, start=bench.now, end=bench.now + 1))
            assert set(states(bench).values()) == {"learning"}
            assert bench.standing() == []


@pytest.mark.parametrize(("age", "state"), [(2 * DAY, "learning"), (4 * DAY, "no_data")])
def test_a_daily_log_is_overdue_by_its_own_spacing(tmp_path, age, state):
    bench = Bench(write_plant(tmp_path), T0 + 9 * DAY + age)
    imported(bench, simulate(bench.plant, end=T0 + 10 * DAY, step=DAY))
    with bench:
        assert states(bench)["train"] == state


def test_an_asset_whose_gateway_never_speaks_beside_one_that_does(tmp_path):
    with Bench(write_plant(tmp_path), T0) as bench:
        raw = simulate(bench.plant, end=T0 + 100 * MINUTE, step=MINUTE)
        frames = bench.plant.tags.frames(raw)
        for row in range(len(raw)):
            bench.store.write(READINGS, {"train": frames["train"].rows(slice(row, row + 1))})
            bench.cycle()
            if row == 10:
                assert states(bench) == {"train": "learning", "turbo": "no_data"}
                assert bench.standing() == []
        assert bench.standing() == [("turbo", "no_data")]


def test_a_gateway_that_repeats_its_last_reading_is_silent(tmp_path):
    with Bench(write_plant(tmp_path), T0) as bench:
        raw = simulate(bench.plant, end=T0 + 6 * MINUTE, step=MINUTE)
        for row in [*range(6), *[5] * 8]:
            bench.deliver(raw.rows(slice(row, row + 1)), cycles=1)
        assert set(states(bench).values()) == {"no_data"}
        assert bench.standing() == [("", "no_data")]


def test_rows_that_are_all_left_out_are_no_data_and_after_a_day_an_alarm(tmp_path):
    def deliver(raw, first, last):
        for row in range(first, last):
            bench.deliver(raw.rows(slice(row, row + 1)))

    with Bench(write_plant(tmp_path), T0) as bench:
        good = simulate(bench.plant, end=T0 + 40 * HOUR)
        lost = [
            name for name in good.columns if ".RO." in name and name != tag(bench, "permeate_flow")
        ]
        missing = changed(good, dict.fromkeys(lost, np.full(len(good), np.nan)))
        deliver(missing, 0, 6)
        status = bench.runner.status("train")
        assert status.state == "no_data"
        assert "all rows are left out: a reading is missing" in status.summary
        deliver(missing, 6, 28)
        assert ("train", "rows_left_out") in bench.standing()
    with bench:
        assert ("train", "rows_left_out") in bench.standing()
        deliver(good, 28, 34)
        assert states(bench)["train"] == "learning"
        assert bench.standing() == []


def test_a_stop_is_not_taken_for_silence(tmp_path):
    with Bench(write_plant(tmp_path), T0) as bench:
        raw = simulate(bench.plant, end=T0 + 36 * HOUR)
        for name, column in raw.columns.items():
            if "FLOW" in name or "PRESSURE" in name:
                column[6:] = 0
        for row in range(len(raw)):
            bench.deliver(raw.rows(slice(row, row + 1)))
        assert bench.runner.status("train").left_out["not running"] > 24
        assert "no_data" not in states(bench).values()
        assert bench.standing() == []


def test_the_twin_drops_the_findings_that_the_ledger_has_archived(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "ALARMS_KEPT", 3)
    with Bench(write_plant(tmp_path), T0) as bench:
        raw = simulate(bench.plant, end=T0 + 12 * DAY)
        raw.columns[tag(bench, "feed_temperature")][np.arange(len(raw)) % 24 // 4 == 3] += 9
        bench.deliver(raw.between(None, T0 + 10 * DAY))
        [group] = bench.runner.groups
        assert len(group.twin.findings) == 10
        bench.ledger.archive.trim()
        bench.deliver(raw.between(T0 + 10 * DAY, None))
        assert len(group.twin.findings) == 5
        assert [alarm.id for alarm in bench.ledger.alarms.select()] == [12, 11, 10, 9, 8]
