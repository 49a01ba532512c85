"""Two ingestion workers store what one would."""

import pytest

from tests.ingest.live import sparkplug as sp
from tests.ingest.live.harness import T0, cells, send
from tests.ingest.live.service import Service, kill_in_mid_flow, publish
from tests.support.servers import wait_until

pytestmark = pytest.mark.long

COUNT = 10_000
SIGNALS = ("feed_pressure", "feed_temperature"), ("brine_pressure", "permeate_pressure")
SHARED = '[mqtt]\nclient_id = "twin"\nshared_topics = ["plant/#"]\ntopics = ["spBv1.0/site/+/%s/#"]'


def changes(node, start, seconds):
    return [sp.data(start + second, second, second, node) for second in seconds]


def test_two_workers_with_one_killed_equal_one_process(tmp_path, mosquitto, influxdb):
    url = influxdb.database_url()

    def worker(node):
        flags = "--role", "ingest", "--worker", node
        return Service(tmp_path / node, mosquitto, url, *flags, tables=SHARED % node)

    nodes = {"east": 2000, "west": 3000}  # the second at which each is born
    with (
        worker("east") as east,
        worker("west") as west,
        Service(tmp_path / "alone", mosquitto, influxdb.database_url()) as alone,
    ):
        for node, born in nodes.items():
            send(mosquitto.url, [sp.birth(born, node=node), *changes(node, born, range(1, 10))])
        kill_in_mid_flow(east, mosquitto, range(COUNT // 2))
        publish(mosquitto, range(COUNT // 2, COUNT))
        for node, born in nodes.items():
            send(mosquitto.url, changes(node, born, range(10, 20)))
        # Each Sparkplug message gives its `x`, and the `y` that was born as 2 and is held.
        expected = {(T0 + 100 * n, "permeate_flow"): n for n in range(COUNT)}
        for born, (x, y) in zip(nodes.values(), SIGNALS, strict=True):
            for second in range(20):
                expected |= sp.at(born + second, **{x: second or 1, y: 2})
        for service in alone, east:
            wait_until(lambda: len(cells(service.stored())) >= len(expected), "all the readings")  # noqa: B023
        assert cells(east.stored()) == cells(alone.stored()) == pytest.approx(expected)
        for service in east, west:
            assert COUNT * 0.4 < service.spool.status().received < COUNT
