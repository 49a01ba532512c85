"""Messages to send, and two ways to take them in: a batcher alone, or a whole worker."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC

import numpy as np
import orjson
from paho.mqtt import publish

from ingest.batch import Batcher
from ingest.payloads.message import Message
from ingest.pipeline import Pipeline
from ingest.settings import MqttSettings, StorageSettings, broker_address
from ingest.spool import Spool
from ingest.stores import READINGS, open_store
from ingest.tags import Route, TagMap
from tests.support.servers import wait_until

T0 = 1_735_689_600_000  # 2025-01-01
NOW = T0 + 3_600_000


def tag_map(*tags):
    """Each tag feeds the signal of the same name in the asset `a`."""
    return TagMap({tag: [Route("a", tag)] for tag in tags})


def cells(frame):
    return {
        (int(time), name): value
        for name, column in frame.columns.items()
        for time, value in zip(frame.times, column.tolist(), strict=True)
        if not np.isnan(value)
    }


def reading(n, **values):
    """The message for second `n`; by default it says that `x` is `n`."""
    return orjson.dumps({"time": T0 + 1000 * n, **(values or {"x": n})})


def numbered(numbers):
    """What `reading` stores for each of these."""
    return {(T0 + 1000 * n, "x"): n for n in numbers}


def send(url, payloads, topic="plant/a", retain=False):
    """Publish at QoS 1 with paho's own helper. A payload may be a pair with its topic."""
    pairs = (item if isinstance(item, tuple) else (topic, item) for item in payloads)
    host, port, *_ = broker_address(url)
    publish.multiple([(*pair, 1, retain) for pair in pairs], host, port)


def message(payload, topic="plant/a", received=NOW, **flags):
    whole = payload if isinstance(payload, bytes) else orjson.dumps(payload)
    return Message(topic, whole, received, **flags)


def batch(tags, *messages, zone=UTC, **mqtt):
    return Batcher(MqttSettings(**mqtt), tag_map(*tags), zone).batch(messages)


def taken(made):
    """The cells of a batch."""
    return cells(made.frames["a"]) if made.frames else {}


class Worker:
    """Runs within a `with` block, and may be entered again. Keywords are of `[mqtt]`."""

    def __init__(self, folder, broker, storage=None, tags=("x", "y"), **mqtt):
        self.folder = folder
        self.mqtt = MqttSettings(broker=broker, **mqtt)
        self.storage = StorageSettings(**(storage or {}))
        self.tags = tags

    def __enter__(self):
        path = self.folder / "spool.db"
        self.store = open_store(self.storage, "plant", self.folder / "series.db")
        pipeline = Pipeline(self.mqtt, self.storage, tag_map(*self.tags), self.store, path, UTC)
        self.spool = Spool(path)
        self._stop = threading.Event()
        self._thread = ThreadPoolExecutor(1)
        self._running = self._thread.submit(pipeline.run, self._stop)
        self.wait(lambda status: status.connected or status.broker_error or status.full)
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._running.result()
        self._thread.shutdown()
        self.spool.close()
        self.store.close()

    def wait(self, condition):
        """The first status that meets the condition."""

        def met():
            assert not self._running.done(), self._running.result()
            status = self.spool.status()
            return condition(status) and status

        return wait_until(met, "the worker's status")

    def settled(self, received):
        """What is stored, once so many messages have been dealt with."""
        self.wait(lambda status: status.received >= received and not status.waiting)
        return self.stored()

    def stored(self):
        return cells(self.store.read(READINGS, ["a"])["a"])

    def reasons(self):
        return [refused.reason for refused in reversed(self.spool.refused(10_000))]
