"""Live ingestion: from the broker to the spool, and from the spool to the store."""

import logging
import sqlite3
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future
from datetime import tzinfo
from pathlib import Path
from typing import Protocol

import orjson

from ingest.batch import Batcher
from ingest.drain import Drain
from ingest.mqtt.subscriber import Subscriber
from ingest.payloads.message import Message
from ingest.payloads.sparkplug import rebirth_request
from ingest.settings import MqttSettings, StorageSettings
from ingest.spool import Spool
from ingest.stores import Store
from ingest.stores.store import wall_clock
from ingest.tags import TagMap
from twin.frame import MINUTE

log = logging.getLogger(__name__)

_POLL = 0.1  # seconds, like the next two
_HEARTBEAT = 2.0
_TIME_TO_FINISH = 5.0
_RESUME_BELOW = 0.9  # of the spool's size


class Stop(Protocol):
    """An event of ``threading`` or ``multiprocessing``."""

    def is_set(self) -> bool: ...


class Pipeline:
    """One ingestion worker. Its state is read through ``Spool(spool_path)``, from any process.

    ``worker`` tells it from others that have the same ``mqtt.client_id``. ``ignored`` are the
    topics on which the service itself publishes. ``subscriber`` is one that an earlier pipeline
    with the same ``mqtt`` has left connected.
    """

    def __init__(
        self,
        mqtt: MqttSettings,
        storage: StorageSettings,
        tags: TagMap,
        store: Store,
        spool_path: Path,
        timezone: tzinfo,
        worker: str | None = None,
        ignored: Sequence[str] = (),
        subscriber: Subscriber | None = None,
    ) -> None:
        self._spool = Spool(spool_path)
        facts = self._spool.facts()
        client_id = facts["client_id"]
        if mqtt.client_id:
            client_id = f"{mqtt.client_id}-{worker}" if worker else mqtt.client_id
        topics = mqtt.subscriptions()
        earlier = orjson.loads(facts.get("topics", "[]"))
        self._topics = orjson.dumps(topics).decode()
        dropped = sorted({*earlier} - {*topics})
        self._subscriber = subscriber or Subscriber(mqtt, topics, client_id, dropped)
        self._hands_over = False
        batcher = Batcher(mqtt, tags, timezone, self._spool.decoder_state())
        self._drain = Drain(self._spool, batcher, store)
        self._spool.forget_unmapped()  # the plant file may have gained them
        self._ignored = frozenset(ignored)
        self._asks_for_births = mqtt.sparkplug_rebirth
        self._asked: dict[str, int] = {}
        self._capacity = storage.spool_megabytes * 1e6
        self._waiting_bytes: int = facts.get("waiting_bytes", 0)
        self._unsaved: list[Message] = []
        self._full: str | None = None
        self._reported: dict[str, str | int | None] = {}
        self._next_report = 0.0
        self._report_written = True

    def hand_over(self) -> Subscriber:
        """Call it before the stop, which then leaves the connection open for the next pipeline."""
        self._hands_over = True
        return self._subscriber

    def run(self, stop: Stop) -> None:
        """Ingest until told to stop, then store what has arrived if the store is up."""
        finish = threading.Event()
        drained: Future[None] = Future()
        # A daemon, since a database that never answers must not hold up the end.
        thread = threading.Thread(target=self._run_drain, args=(finish, drained), daemon=True)
        thread.start()
        try:
            while not stop.is_set() and not drained.done():
                self._receive()
                self._ask_for_births()
                self._report()
            deadline = time.monotonic() + _TIME_TO_FINISH / 5
            while self._subscriber.subscribed and self._receive() and time.monotonic() < deadline:
                pass
        finally:
            if self._unsaved or not self._hands_over:
                self._subscriber.disconnect()
            finish.set()
            thread.join(_TIME_TO_FINISH)
            self._report()
            self._spool.close()
        if drained.done():
            drained.result()

    def _run_drain(self, finish: threading.Event, drained: Future[None]) -> None:
        try:
            drained.set_result(self._drain.run(finish))  # type: ignore[func-returns-value]
        except Exception as error:  # noqa: BLE001 - raised again by `run`
            drained.set_exception(error)

    def _receive(self) -> bool:
        """Make one batch of messages durable and acknowledge it. False if there was none."""
        if self._full:
            time.sleep(2 * _POLL)
            self._waiting_bytes = self._spool.status().waiting_bytes
        elif not self._unsaved:
            self._unsaved = self._subscriber.poll(_POLL)
        arrived = bool(self._unsaved)
        problem = self._save() or self._spool.disk_problem()
        if self._waiting_bytes > self._capacity * (_RESUME_BELOW if self._full else 1):
            problem = f"the spool has reached its {self._capacity / 1e6:g} MB"
        if problem and not self._full:
            # Leaving, unlike falling silent, makes any broker queue for the session.
            self._subscriber.disconnect()
        self._full = problem
        return arrived

    def _save(self) -> str | None:
        if messages := [m for m in self._unsaved if m.topic not in self._ignored]:
            try:
                self._waiting_bytes = self._spool.append(messages)
            except sqlite3.Error as error:
                return f"the spool cannot be written: {error}"
        self._unsaved = []
        self._subscriber.acknowledge()
        return None

    def _ask_for_births(self) -> None:
        while self._asks_for_births and self._subscriber.subscribed and self._drain.out_of_step:
            node, now = self._drain.out_of_step.popleft(), wall_clock()
            self._asked = {key: at for key, at in self._asked.items() if now - at < MINUTE}
            if node not in self._asked:
                self._asked[node] = now
                self._subscriber.publish(*rebirth_request(node, now))

    def _report(self) -> None:
        facts: dict[str, str | int | None] = {
            "connected": self._subscriber.subscribed,
            "broker_error": self._subscriber.error,
            "store_error": self._drain.error,
            "full": self._full,
            "contested": self._subscriber.contested,
        }
        if self._subscriber.subscribed:
            facts["topics"] = self._topics
        if facts == self._reported and time.monotonic() < self._next_report:
            return
        for name in ["contested"] if facts["contested"] else ["broker_error", "full"]:
            if facts[name] and facts[name] != self._reported.get(name):
                harm = (
                    "readings are being lost"
                    if name == "contested"
                    else "no readings are being taken"
                )
                log.warning("%s: %s", harm, facts[name])
        self._reported, self._next_report = facts, time.monotonic() + _HEARTBEAT
        try:
            self._spool.note(**facts, updated=wall_clock())
        except sqlite3.Error as error:
            if self._report_written:
                log.warning("the ingestion's status cannot be written: %s", error)
            self._report_written = False
        else:
            self._report_written = True
