"""From a real broker to a real store. Expected values are those that were published."""

import tracemalloc

import orjson
import pytest

from ingest.mqtt.broker import EmbeddedBroker
from ingest.stores import READINGS, Change
from tests.ingest.live.harness import T0, Worker, numbered, reading, send
from tests.support.flood import flood, windows
from tests.support.servers import Mosquitto


@pytest.mark.parametrize("protocol", ["3.1.1", "5"])
def test_readings_reach_either_store(tmp_path, mosquitto, influx_url, protocol):
    with Worker(tmp_path, mosquitto.url, {"influx": influx_url}, protocol=protocol) as worker:
        send(mosquitto.url, map(reading, range(300)))
        assert worker.settled(300) == numbered(range(300))


def test_the_embedded_broker_passes_on_all_that_it_acknowledged(tmp_path):
    with EmbeddedBroker(0) as broker, Worker(tmp_path, broker.url) as worker:
        send(broker.url, map(reading, range(300)))
        assert worker.settled(300) == numbered(range(300))


def test_data_flows_after_the_broker_restarts_without_its_sessions(tmp_path):
    with (
        Mosquitto(tmp_path / "broker", persistent=False) as broker,
        Worker(tmp_path, broker.url) as worker,
    ):
        broker.kill()
        worker.wait(lambda status: status.broker_error and not status.connected)
        broker.start()
        assert worker.wait(lambda status: status.connected).broker_error is None
        send(broker.url, [reading(1)])
        assert worker.settled(1) == numbered([1])


def test_a_good_message_is_stored_after_thousands_of_unusable_ones(tmp_path):
    # Mosquitto's own window, which stalls a client that waits for a batch or never acknowledges.
    with (
        Mosquitto(tmp_path / "broker", "max_inflight_messages 20") as broker,
        Worker(tmp_path, broker.url) as worker,
    ):
        flood(broker.port, windows("plant/a", [b"junk %d" % n for n in range(2000)] + [reading(1)]))
        assert worker.settled(2001) == numbered([1])
        assert worker.spool.status().refused == 2000
        assert [r.split(" is not JSON")[0] for r in worker.reasons()] == [
            f"'junk {n}'" for n in range(2000)
        ]


def test_only_the_broken_message_is_refused(tmp_path, mosquitto):
    broken = [b'{"v":', b"\xff\xfe", b"", b"null", b"[]"]
    with Worker(tmp_path, mosquitto.url) as worker:
        send(mosquitto.url, [each for n, bad in enumerate(broken) for each in (bad, reading(n))])
        assert worker.settled(10) == numbered(range(5))
        assert [refused.payload for refused in reversed(worker.spool.refused())] == broken


def test_a_retained_value_with_no_time_is_not_a_new_reading_after_a_restart(tmp_path, mosquitto):
    worker = Worker(tmp_path, mosquitto.url)
    with worker:
        send(mosquitto.url, [("plant/y", b"7"), reading(1)], retain=True)
        live = worker.settled(2)
        assert sorted(live.values()) == [1, 7]
    with worker:
        assert worker.settled(4) == live
        assert worker.spool.status().values_dropped == 1


def test_numbers_are_floats_and_a_non_number_is_dropped_alone(tmp_path, mosquitto, influx_url):
    with Worker(tmp_path, mosquitto.url, {"influx": influx_url}) as worker:
        send(mosquitto.url, [reading(0, x=0, y=20)])
        worker.settled(1)  # so that InfluxDB has fixed the field's type
        spellings = enumerate([b"20.1", b"NaN", b'"nan"', b"1e999"], 1)
        send(mosquitto.url, [reading(n)[:-1] + b',"y":%b}' % y for n, y in spellings])
        assert worker.settled(5) == numbered(range(5)) | {(T0, "y"): 20, (T0 + 1000, "y"): 20.1}
        status = worker.spool.status()
        assert (status.values_dropped, status.refused, status.rows_rejected) == (3, 0, 0)


def test_one_instant_in_any_spelling_is_one_time_and_a_wrong_clock_is_refused(
    tmp_path, mosquitto, influx_url
):
    same = [T0 // 1000, T0, T0 * 10**3, T0 * 10**6, "2025-01-01T03:00:00+03:00"]
    wrong = [86_400, "1970-01-01T00:00:05Z", "2099-01-01T00:00:00Z"]
    tags = [f"t{n}" for n in range(8)]
    with Worker(tmp_path, mosquitto.url, {"influx": influx_url}, tags) as worker:
        times = zip(tags, same + wrong, strict=True)
        send(mosquitto.url, [orjson.dumps({"time": time, tag: 1}) for tag, time in times])
        assert worker.settled(8) == {(T0, tag): 1 for tag in tags[:5]}
        assert ["set the sender's clock" in reason for reason in worker.reasons()] == [True] * 3
        # The twin's clock goes by this.
        assert worker.store.changes(["a"], None)[0] == [Change(READINGS, "a", T0, T0, "import")]


@pytest.mark.parametrize("protocol", ["3.1.1", "5"])
def test_a_huge_message_is_refused_without_being_held_in_memory(tmp_path, mosquitto, protocol):
    packets = windows("plant/a", [reading(1), bytes(30_000_000), reading(2)])
    with Worker(tmp_path, mosquitto.url, protocol=protocol) as worker:
        tracemalloc.start()
        try:
            flood(mosquitto.port, packets)
            assert worker.settled(3) == numbered([1, 2])
            assert tracemalloc.get_traced_memory()[1] < 20_000_000
        finally:
            tracemalloc.stop()
        assert worker.reasons() == ["it is over 1 MiB: send smaller messages"]


def test_what_was_refused_is_replayed_once_the_plant_file_is_fixed(tmp_path, mosquitto):
    with Worker(tmp_path, mosquitto.url, tags=["y"]) as worker:
        send(mosquitto.url, [reading(1), b"{", reading(2)])
        assert worker.settled(3) == {}
        assert [seen[:4] for seen in worker.spool.unmapped()] == [("plant/a", "x", 2, 2)]
    with Worker(tmp_path, mosquitto.url, tags=["x"]) as worker:
        assert worker.spool.replay() == 3
        assert worker.settled(3) == numbered([1, 2])
        assert [refused.payload for refused in worker.spool.refused()] == [b"{"]
        assert worker.spool.unmapped() == []
