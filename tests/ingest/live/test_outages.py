"""A database that is down or never answers, and a spool or disk that is full."""

import shutil
import socket
import sqlite3

import pytest

from ingest.batch import Batch, Refusal
from ingest.refusals import MOST_REFUSED
from ingest.settings import StorageSettings
from ingest.spool import Spool
from ingest.stores.influx_api import InfluxApi
from tests.ingest.live.harness import T0, Worker, message, numbered, reading, send
from tests.support.flood import flood, windows


def test_a_full_spool_leaves_messages_with_the_broker_and_drains_afterwards(
    tmp_path, mosquitto, own_influxdb
):
    storage = {"influx": own_influxdb.database_url(), "spool_megabytes": 0.05}
    own_influxdb.stop()
    with Worker(tmp_path, mosquitto.url, storage) as worker:
        flood(mosquitto.port, windows("plant/a", [reading(n) for n in range(10_000)]))
        status = worker.wait(lambda status: status.full and status.store_error)
        assert status.full == "the spool has reached its 0.05 MB"
        assert status.received < 10_000
    own_influxdb.start()
    with Worker(tmp_path, mosquitto.url, storage | {"spool_megabytes": 0.3}) as worker:
        assert worker.settled(10_000) == numbered(range(10_000))
        assert worker.spool.status().received == 10_000
        worker.wait(lambda status: status.connected and not status.full and not status.store_error)


def test_a_database_that_never_answers_times_out_while_readings_are_taken(
    tmp_path, mosquitto, own_influxdb
):
    own_influxdb.stop()
    silent = socket.create_server(("127.0.0.1", own_influxdb.port))
    storage = {"influx": own_influxdb.database_url(), "timeout": 1}
    with silent, Worker(tmp_path, mosquitto.url, storage) as worker:
        send(mosquitto.url, [reading(1)])
        assert "timed out" in worker.wait(lambda status: status.store_error).store_error
        send(mosquitto.url, [reading(2)])
        worker.wait(lambda status: status.waiting == 2)
        silent.close()
        own_influxdb.start()
        worker.wait(lambda status: not status.waiting)
    with Worker(tmp_path, mosquitto.url, storage | {"timeout": 60}) as worker:
        assert worker.stored() == numbered([1, 2])


def test_what_the_database_rejects_is_kept_and_can_be_replayed(tmp_path, mosquitto, influxdb):
    url = influxdb.database_url()
    InfluxApi(url, StorageSettings()).write(b"readings y=1i %d\n" % T0)  # by some other program
    with Worker(tmp_path, mosquitto.url, {"influx": url}) as worker:
        send(mosquitto.url, [reading(1), reading(2, y=2.5), reading(3)])
        assert worker.settled(3) == numbered([1, 3])
        [reason] = worker.reasons()
        assert "field type conflict" in reason
    fixed = {"influx": influxdb.database_url()}
    with Worker(tmp_path, mosquitto.url, fixed) as worker:
        worker.spool.replay()
        assert worker.settled(3) == {(T0 + 2000, "y"): 2.5}


def test_a_nearly_full_disk_stops_the_intake_until_there_is_room(tmp_path, mosquitto, monkeypatch):
    """The free space is a mock, since a test cannot mount a small disk."""
    with Worker(tmp_path, mosquitto.url) as worker:
        with monkeypatch.context() as patch:
            full = shutil.disk_usage(tmp_path)._replace(free=2**20)
            patch.setattr(shutil, "disk_usage", lambda _: full)
            assert "MiB free" in worker.wait(lambda status: not status.connected).full
            send(mosquitto.url, map(reading, range(50)))
            assert worker.spool.status().received == 0
        assert worker.settled(50) == numbered(range(50))


@pytest.mark.parametrize("protocol", ["3.1.1", "5"])
def test_what_cannot_be_written_is_not_acknowledged(tmp_path, mosquitto, monkeypatch, protocol):
    def fail(*_):
        raise sqlite3.OperationalError("database or disk is full")

    worker = Worker(tmp_path, mosquitto.url, protocol=protocol)
    with monkeypatch.context() as patch, worker:
        patch.setattr(Spool, "append", fail)
        send(mosquitto.url, map(reading, range(50)))
        assert "disk is full" in worker.wait(lambda status: status.full).full
    with worker:  # It remembers nothing, so they can only come from the broker.
        assert worker.settled(50) == numbered(range(50))


def test_the_spool_gives_its_room_back(tmp_path):
    with Spool(tmp_path / "spool.db") as spool:
        spool.append([message(bytes(2**20))] * 20)
        spool.settle(spool.oldest(1)[1], Batch(), {})
        spool.shrink()
        assert sum(file.stat().st_size for file in tmp_path.iterdir()) < 2**20


def test_the_refused_list_is_bounded_and_other_traffic_does_not_crowd_out_a_fault(tmp_path):
    unmapped = [Refusal(message(n), "no tag", unmapped=True) for n in range(MOST_REFUSED + 10)]
    with Spool(tmp_path / "spool.db") as spool:
        spool.settle(0, Batch(refused=[Refusal(message(b"{"), "broken"), *unmapped]), {})
        kept = [refused.payload for refused in reversed(spool.refused(10**6))]
    assert kept == [*(refusal.message.payload for refusal in unmapped[10:]), b"{"]
