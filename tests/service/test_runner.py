"""The scheduled twin against the engine given every row at once, and who is told of what."""

import pytest

from ingest.stores import READINGS
from service.runtime import retention
from tests.service.harness import Bench, told
from tests.service.plants import END, T0, assert_same_series, offline, simulate, write_plant
from tests.support.receivers import webhook
from twin.asset import Event
from twin.engine import Twin
from twin.frame import DAY, HOUR, MINUTE, Frame


@pytest.fixture
def hook():
    with webhook() as address_and_requests:
        yield address_and_requests


def day(number):
    return T0 + number * DAY


def deliver_daily(bench, raw, first, last):
    for number in range(first, last):
        bench.deliver(raw.between(day(number), day(number + 1)))


def assert_as_offline(bench, raw, events=()):
    expected, series = offline(bench.plant, raw, events)
    assert bench.verdicts() == expected
    for asset, frame in series.items():
        assert_same_series(bench.series(asset), frame)


@pytest.fixture
def rows_fed(monkeypatch):
    """The number of the train's rows in each call on the engine."""
    counts, feed = [], Twin.feed

    def counting(twin, readings):
        counts.append(len(readings["train"]))
        return feed(twin, readings)

    monkeypatch.setattr(Twin, "feed", counting)
    return counts


def test_late_data_recomputes_what_it_touches_and_tells_nobody_twice(
    tmp_path, influx_url, hook, rows_fed
):
    with Bench(write_plant(tmp_path, webhook=hook[0]), T0, influx_url) as bench:
        raw = simulate(bench.plant, end=day(60))
        late = raw.between(day(46), day(50))
        bench.deliver(raw.between(None, day(44)))
        deliver_daily(bench, raw, 44, 46)
        deliver_daily(bench, raw, 50, 60)
        assert told(hook[1]) == [("raised", "train", "fouling")]
        [alarm] = bench.ledger.alarms.select()
        bench.ledger.alarms.acknowledge(alarm.id, "shift")

        rows_fed.clear()
        bench.deliver(late, cycles=3)
        assert len(late) < sum(rows_fed) < len(raw) / 2
        assert_as_offline(bench, raw)
        [after] = bench.ledger.alarms.select()
        assert (after.id, after.state) == (alarm.id, "acknowledged")
        assert len(hook[1]) == 1


def test_a_tag_that_always_comes_late_is_waited_for(tmp_path):
    with Bench(write_plant(tmp_path), T0) as bench:
        raw = simulate(bench.plant, end=T0 + 2 * HOUR, step=MINUTE)
        slow = {"0.RO.FEED.TEMPERATURE": raw.columns["0.RO.FEED.TEMPERATURE"]}
        prompt = {tag: column for tag, column in raw.columns.items() if tag not in slow}
        for minute in range(len(raw) + 4):
            for columns, row in (prompt, minute), (slow, minute - 4):
                if 0 <= row < len(raw):
                    bench.deliver(Frame(raw.times, columns).rows(slice(row, row + 1)), cycles=0)
            bench.cycle()
        assert bench.runner.rewinds <= 3
        bench.cycle(10)
        assert_as_offline(bench, raw)


@pytest.mark.parametrize(("source", "age"), [("import", 3 * DAY), ("live", 400 * DAY)])
def test_history_is_listed_and_notifies_nobody(tmp_path, hook, source, age):
    """An old export may be imported, or be replayed through the broker."""
    with (bench := Bench(write_plant(tmp_path, webhook=hook[0]), END + age)):
        raw = simulate(bench.plant, warm_from=END - 6 * HOUR)
        bench.deliver(raw, source)
        assert_as_offline(bench, raw)
        assert {("train", "fouling"), ("train", "high_limit")} <= set(bench.standing())
        said = "No reading since" if source == "import" else "The readings end at"
        assert said in bench.runner.status("train").summary
    with bench:
        bench.cycle()
    assert hook[1] == []


@pytest.mark.parametrize("source", ["live", "import"])
def test_recent_readings_notify_however_they_came(source, tmp_path, hook):
    with Bench(write_plant(tmp_path, webhook=hook[0]), T0) as bench:
        raw = simulate(bench.plant, warm_from=END - 6 * HOUR)
        bench.deliver(raw.between(None, END - 8 * HOUR), "import")
        assert ("raised", "train", "fouling") in told(hook[1])
        bench.deliver(raw.between(END - 8 * HOUR, None), source)
        causes = "feed_water", "fouling", "high_limit"
        assert sorted(told(hook[1])) == [("raised", "train", cause) for cause in causes]


def test_a_restart_goes_on_from_the_watermark_and_tells_of_the_outage(tmp_path, hook, rows_fed):
    bench = Bench(write_plant(tmp_path, webhook=hook[0]), T0)
    raw = simulate(bench.plant, end=day(60))
    with bench:
        bench.deliver(raw.between(None, day(50)))
        bench.runner.save()
        bench.deliver(missed := raw.between(day(50), None), cycles=0)
    rows_fed.clear()
    with bench:
        bench.cycle()
        assert sum(rows_fed) == len(missed)
        assert_as_offline(bench, raw)
        assert told(hook[1]) == [("raised", "train", "fouling")]


def test_an_event_in_the_past_is_recomputed_from(tmp_path):
    with Bench(write_plant(tmp_path), T0) as bench:
        bench.deliver(raw := simulate(bench.plant))
        before = bench.verdicts()
        event = Event(day(45), "train", "new_baseline")
        logged = bench.ledger.events.add(event, "shift")
        bench.cycle()
        assert bench.verdicts() != before
        assert_as_offline(bench, raw, [event])

        bench.ledger.events.remove(logged.id, "shift")
        bench.cycle()
        assert_as_offline(bench, raw)


@pytest.mark.long
def test_a_changed_plant_file_is_applied_to_all_history(tmp_path):
    path = write_plant(tmp_path)
    with Bench(path, T0) as bench:
        bench.deliver(raw := simulate(bench.plant))
        before = bench.verdicts()
    path.write_text(path.read_text().replace("cleaning_cost = 3500", "cleaning_cost = 35"))
    with Bench(path, bench.now) as bench:
        assert bench.verdicts() != before
        assert_as_offline(bench, raw)


def test_a_twin_that_fails_is_an_alarm_and_holds_up_no_other(tmp_path, monkeypatch):
    feed = Twin.feed

    def failing(twin, readings):
        if "a" in readings:
            raise ZeroDivisionError("planted")
        return feed(twin, readings)

    with Bench(write_plant(tmp_path, ("a", "a turbo"), ("b", "b turbo")), T0) as bench:
        raw = simulate(bench.plant, end=day(2))
        with monkeypatch.context() as patch:
            patch.setattr(Twin, "feed", failing)
            bench.deliver(raw)
        assert bench.standing() == [("a", "stale_twin")]
        assert (len(bench.series("a")), len(bench.series("b"))) == (0, len(raw) - 1)

        bench.cycle(6)
        assert bench.standing() == []
        assert_as_offline(bench, raw)


def test_retention_keeps_the_baseline_and_what_is_recent(tmp_path, influx_url):
    path = write_plant(tmp_path, tables='[storage]\nretention = "10 d"')
    with Bench(path, T0, influx_url) as bench:
        bench.deliver(simulate(bench.plant))
        before = bench.verdicts()
        retention.expire(bench.parts)
        bench.cycle(2)
        kept = bench.store.read(READINGS, ["train"])["train"]
        assert len(kept.between(None, day(28))) == 28 * 24
        assert len(kept.between(day(30), END - 11 * DAY)) == 0
        assert len(kept.between(END - 10 * DAY, None)) == 10 * 24
        assert bench.series("train").times[0] >= END - 11 * DAY
        assert bench.verdicts() == before


def test_a_first_reading_is_computed_without_waiting_for_its_step_to_close(tmp_path):
    with Bench(write_plant(tmp_path), T0) as bench:
        bench.deliver(simulate(bench.plant).rows(slice(1)), cycles=3)
        assert bench.series("turbo").column("efficiency") == pytest.approx([60], abs=2)
        assert "Still learning" in bench.runner.groups[0].statuses["turbo"].summary
