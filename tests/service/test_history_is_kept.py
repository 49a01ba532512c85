"""Upgrades, edits and retention, on a plant that fouls from day 36 and needs another rotor."""

import shutil
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import pytest

from ingest.stores import READINGS
from service.runtime import retention
from tests.service.harness import Bench, told
from tests.service.plants import END, T0, assert_same_series, offline, simulate, write_plant
from tests.support.long import long
from tests.support.receivers import webhook
from twin.asset import Event
from twin.engine import Twin, snapshot
from twin.engine import twin as twin_module
from twin.frame import DAY, HOUR, Frame

EDGE = END - 5 * DAY
HIGH = "train", "high_limit"


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """The plant has been followed live up to END, and its alarms have been notified."""
    folder = tmp_path_factory.mktemp("followed")
    with webhook() as (address, requests):
        path = write_plant(folder, tables='[storage]\nretention = "5 d"', webhook=address)
        with Bench(path, T0) as bench:
            raw = simulate(bench.plant, end=END + DAY, warm_from=END - 6 * HOUR)
            bench.deliver(raw.between(None, END))
            assert {("raised", "train", "fouling"), ("raised", *HIGH)} <= set(told(requests))
            [swap] = [a for a in bench.ledger.advice.select() if a.advice.action == "swap_rotor"]
            assert swap.state == "open"
            assert alarm_of(bench, "fouling").finding.raised_at < EDGE
            bench.ledger.alarms.acknowledge(alarm_of(bench, "fouling").id, "shift", "Seen")
            bench.runner.save()
        yield SimpleNamespace(folder=folder, raw=raw, requests=requests)


@pytest.fixture
def plant(followed, tmp_path):
    """A copy of it. `start` takes edits to the plant file."""
    path = shutil.copytree(followed.folder, tmp_path / "plant") / "plant.toml"
    followed.requests.clear()

    def start(*edits):
        for old, new in edits:
            assert old in path.read_text()
            path.write_text(path.read_text().replace(old, new))
        return Bench(path, END)

    return SimpleNamespace(start=start, raw=followed.raw, requests=followed.requests)


@pytest.fixture
def expired(plant):
    """Retention has deleted the readings between the baseline and EDGE."""
    with plant.start() as bench:
        retention.expire(bench.parts)
        bench.cycle()
        assert not len(bench.store.read(READINGS, ["train"], T0 + 40 * DAY, EDGE)["train"])
        plant.record, plant.files = record(bench), bench.site.directory
    return plant


@pytest.fixture
def rows_fed(monkeypatch):
    counts, feed = [], Twin.feed
    monkeypatch.setattr(
        Twin, "feed", lambda twin, rows: counts.append(len(rows["train"])) or feed(twin, rows)
    )
    return counts


def alarm_of(bench, cause):
    return next(alarm for alarm in bench.ledger.alarms.select() if alarm.finding.cause == cause)


def record(bench):
    """The start, state and end of all that is listed, by its id."""
    alarms, advice = bench.ledger.alarms.select(), bench.ledger.advice.select()
    return {
        **{f"alarm {a.id}": (a.finding.raised_at, a.state, a.cleared_at) for a in alarms},
        **{f"advice {a.id}": (a.advice.issued_at, a.state, a.advice.withdrawn_at) for a in advice},
    }


def upgrade(monkeypatch):
    for module in snapshot, twin_module:
        monkeypatch.setattr(module, "model_revision", lambda kinds: "the next")


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


def test_a_restart_resumes_the_snapshot_and_an_upgrade_does_not(
    plant, rows_fed, monkeypatch, caplog
):
    with plant.start() as bench:
        before = record(bench)
    assert (sum(rows_fed), caplog.text) == (0, "")
    upgrade(monkeypatch)
    with plant.start() as bench:
        assert record(bench) == before
    assert sum(rows_fed) == len(plant.raw.between(None, END))
    assert "another revision of the models" in caplog.text
    assert plant.requests == []


def test_an_unreadable_snapshot_is_logged(expired, caplog):
    run_sql(expired.files.snapshots, "UPDATE snapshots SET twin = substr(twin, 1, 99)")
    with expired.start() as bench:
        assert expired.record.items() <= record(bench).items()
    assert "it cannot be read" in caplog.text


@pytest.mark.parametrize("time", [long(T0 + 3 * DAY), T0 + 45 * DAY, long(EDGE)])
def test_a_late_value_rewinds_no_further_than_the_edge(expired, rows_fed, time, caplog):
    with expired.start() as bench:
        late = expired.raw.between(time, time + 1)
        bench.deliver(Frame(late.times, dict([next(iter(late.columns.items()))])), cycles=3)
        assert sum(rows_fed) == (5 * 24 if time == EDGE else 0)
        assert ("from before the retention edge" in caplog.text) == (time < EDGE)
        assert record(bench) == expired.record
        verdicts, series = offline(bench.plant, expired.raw.between(None, END))
        assert bench.verdicts() == verdicts
        kept = bench.series("train").between(EDGE, None)
        assert_same_series(kept, series["train"].between(EDGE, None))
    assert expired.requests == []


@pytest.mark.parametrize("edit", [("price = 0.11", "price = 0.12"), ("cost = 1200", "cost = 1300")])
def test_a_price_edit_loses_no_state(expired, rows_fed, edit):
    with expired.start(edit) as bench:
        assert (record(bench), sum(rows_fed)) == (expired.record, 0)
    assert expired.requests == []


@pytest.mark.parametrize("change", ["plant file", "upgrade", "upgrade from format 1", "old event"])
@pytest.mark.long
def test_a_start_without_the_deleted_readings_keeps_the_record(expired, monkeypatch, change):
    edits = [("accuracy = 2.5", "accuracy = 2.4")] * (change == "plant file")
    if "upgrade" in change:
        upgrade(monkeypatch)
    if change == "upgrade from format 1":
        run_sql(expired.files.ledger, "DROP TABLE memos; PRAGMA user_version = 1")
    with expired.start(*edits) as bench:
        if change == "old event":
            bench.ledger.events.add(Event(T0, "turbo", "calibration", signal="feed_flow"), "shift")
            bench.cycle()
        assert bench.runner.groups[0].past.edge == EDGE
        assert bench.runner.status("train").rows < 40 * 24
        assert expired.record.items() <= record(bench).items()
        assert expired.requests == []
    with expired.start() as bench:
        bench.deliver(expired.raw.between(END, None))
        retention.expire(bench.parts)
        bench.deliver(expired.raw.between(END - DAY, END - DAY + 1), cycles=3)
        after = record(bench)
        assert all(after[key][0] == start for key, (start, *_) in expired.record.items())
        assert alarm_of(bench, "fouling").state == "acknowledged"


def test_an_edit_that_is_undone_finds_the_state_at_the_edge_again(expired):
    edit = "accuracy = 2.5", "accuracy = 2.4"
    with expired.start(edit):
        pass
    with expired.start(edit[::-1]) as bench:
        assert bench.runner.status("train").rows > 70 * 24


def test_an_empty_store_retracts_nothing_and_takes_the_history_back(plant):
    with plant.start() as bench:
        before, files = bench.verdicts(), bench.site.directory
    files.series.unlink(), files.snapshots.unlink()
    with plant.start() as bench:
        assert alarm_of(bench, "fouling").state == "acknowledged"
        bench.deliver(plant.raw.between(None, END), "import")
        assert bench.verdicts() == before


def test_raising_a_limit_is_given_as_the_reason(plant):
    with plant.start(("high = 32", "high = 40")) as bench:
        assert alarm_of(bench, "high_limit").record()["end_reason"] == "plant_file"
    assert told(plant.requests) == [("retracted", *HIGH)]
    assert "The plant file was changed" in plant.requests[0].json["text"]


def test_a_new_baseline_on_a_fouled_train_is_not_back_to_normal(plant):
    with plant.start() as bench:
        bench.ledger.events.add(Event(END, "train", "new_baseline"), "shift")
        bench.deliver(plant.raw.between(END, None))
    [notice] = [r.json for r in plant.requests if r.json["alarm"]["cause"] == "fouling"]
    assert notice["title"].startswith("[Ended]")
    assert "A new baseline was recorded" in notice["text"]
    assert "does not show that the equipment has improved" in notice["text"]
