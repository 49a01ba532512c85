"""InfluxDB 3 Core's framing and file limit, on a stand-in. Expected values are planted."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from orjson import dumps, loads

from ingest.settings import StorageSettings
from ingest.stores import READINGS, Change, open_store
from ingest.stores.influx_api import _chunks
from tests.support.influxdb3 import influxdb3
from twin.frame import DAY, HOUR, MINUTE, Frame

T0 = 1_735_689_600_000


@pytest.fixture
def core(influxdb):
    with influxdb3(influxdb) as server:
        yield server


def opened(url):
    return open_store(StorageSettings(influx=url), "plant", None)


def counted(start, end, step=MINUTE):
    times = np.arange(start, end, step)
    return Frame(times, {"x": (times - T0) / MINUTE})


@pytest.fixture
def clock(monkeypatch):
    now = [T0]
    for module in "store", "influx":
        monkeypatch.setattr(f"ingest.stores.{module}.wall_clock", lambda: now[0])
    return now


@given(
    st.lists(st.sampled_from(['}{"results":', "}{", "\n", "\\", "é"]), max_size=4),
    st.sampled_from([b"", b"\n"]),
    st.integers(1, 60),
)
def test_chunks_are_found_wherever_an_answer_is_cut(texts, separator, size):
    chunks = [{"results": [{"tags": {"results": text}}]} for text in texts] + [{"error": "late"}]
    answer = b"".join(dumps(chunk) + separator for chunk in chunks)
    pieces = (answer[at : at + size] for at in range(0, len(answer), size))
    assert list(map(loads, _chunks(pieces))) == chunks


def test_twelve_days_are_read_and_summarised_past_the_file_limit(core):
    end = T0 + 12 * DAY
    frames = {"a": counted(T0, end), "late": counted(T0 + 9 * DAY, T0 + 10 * DAY)}
    with opened(core.url) as store:
        store.write(READINGS, frames)
        assets = ["a", "late", "absent"]
        assert store.span(READINGS, assets) == {
            "a": (T0, end - MINUTE),
            "late": (T0 + 9 * DAY, T0 + 10 * DAY - MINUTE),
        }
        for limit in None, 1, 7000:
            found = store.read(READINGS, assets, limit=limit)
            for name, frame in frames.items():
                assert found[name].column("x").tolist() == frame.column("x")[:limit].tolist()
        for _ in "from the readings", "from the summaries":
            trend = store.trend(READINGS, "a", ["x"], T0, end, buckets=48)
            means = frames["a"].column("x").reshape(len(trend.mean), -1).mean(axis=1)
            assert trend.mean.column("x").tolist() == means.tolist()
            store.roll_up(store.changes(assets, None)[0])
    assert core.refusals


def test_the_journal_is_followed_for_days_and_after_a_long_stop(core, clock):
    def write(store):
        clock[0] += 10 * MINUTE
        store.write(READINGS, {"a": counted(clock[0], clock[0] + 1)})

    with opened(core.url) as writer, opened(core.url) as reader:
        _, at_start = reader.changes(["a"], None)
        cursor = at_start
        for _ in range(10):
            first = clock[0] + 10 * MINUTE
            for _ in range(48):
                write(writer)
            changes, cursor = reader.changes(["a"], cursor)
            assert changes == [Change(READINGS, "a", first, clock[0], "live")]
        assert core.refusals == 0
        changes, _ = reader.changes(["a"], at_start)
        assert changes == [Change(READINGS, "a", T0 + 10 * MINUTE, clock[0], "live")]


def test_a_quiet_journal_is_still_told_from_another_database_s(influxdb, clock):
    with opened(influxdb.database_url()) as store, opened(influxdb.database_url()) as other:
        for each in store, other:
            each.write(READINGS, {"a": counted(T0, T0 + 1)})
        _, cursor = store.changes(["a"], None)
        for _ in range(3):
            clock[0] += DAY + HOUR
            changes, cursor = store.changes(["a"], cursor)
            assert changes == []
        assert other.changes(["a"], cursor)[0] == [Change(READINGS, "a", T0, T0, "import")]
