"""Ingestion in threads of its own, which get their turn however busy the twin is."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from ingest.mqtt.subscriber import Subscriber
from ingest.pipeline import Pipeline
from ingest.settings import MqttSettings
from ingest.spool import Spool
from ingest.stores import Store
from ingest.stores.store import wall_clock
from service.site import Site
from twin.errors import InputError

log = logging.getLogger(__name__)

_TIME_TO_SUBSCRIBE = 30  # seconds


class Ingestion:
    def __init__(
        self,
        site: Site,
        broker: str,
        store: Store,
        worker: str | None,
        subscriber: Subscriber | None,
    ) -> None:
        self.mqtt = site.mqtt.model_copy(update={"broker": broker})
        self._site, self._store, self._worker = site, store, worker
        self._stop = threading.Event()
        self._thread = self._started(subscriber)

    def _started(self, subscriber: Subscriber | None = None) -> threading.Thread:
        site, plant = self._site, self._site.plant
        self.pipeline = Pipeline(
            self.mqtt,
            site.storage,
            plant.tags,
            self._store,
            site.directory.spool,
            plant.timezone,
            self._worker,
            ignored=sorted(plant.notify.topics),
            subscriber=subscriber,
        )
        thread = threading.Thread(target=self.pipeline.run, args=[self._stop], name="ingestion")
        thread.start()
        return thread

    def revive(self) -> None:
        if not self._thread.is_alive():
            log.warning("Ingestion has ended, and is restarted.")
            try:
                self._thread = self._started()
            except InputError as error:
                log.error("Ingestion cannot start: %s", error)

    def close(self) -> None:
        self._stop.set()
        self._thread.join()


@contextmanager
def ingesting(
    site: Site,
    broker: str,
    store: Store,
    spool: Spool,
    worker: str | None,
    subscriber: Subscriber | None,
) -> Iterator[Ingestion]:
    """From when it has subscribed, or failed to: a broker keeps nothing for a new client."""
    with ExitStack() as stack:
        since = wall_clock()
        ingestion = Ingestion(site, broker, store, worker, subscriber)
        stack.callback(ingestion.close)
        deadline = time.monotonic() + _TIME_TO_SUBSCRIBE
        while time.monotonic() < deadline:
            status = spool.status()
            tried = status.connected or status.broker_error or status.full
            if ((status.updated or 0) >= since and tried) or spool.disk_problem():
                break
            time.sleep(0.02)
        yield ingestion


def embedded_broker(stack: ExitStack, mqtt: MqttSettings) -> str:
    from ingest.mqtt.broker import EmbeddedBroker  # slow to load, and only for trials

    try:
        return stack.enter_context(EmbeddedBroker(mqtt.embedded_port)).url
    except InputError as error:
        if "embedded_port" in mqtt.model_fields_set:
            raise
        log.warning("Taking a free port, since %s", error)
        return stack.enter_context(EmbeddedBroker(0)).url
