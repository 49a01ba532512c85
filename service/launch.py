"""Starts and stops the whole: ingestion, the scheduled jobs and the HTTP server."""

import logging
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Literal

from apscheduler.schedulers.background import BackgroundScheduler

from alarms.ledger import wall_clock
from alarms.notify import Notifier
from ingest.mqtt.publisher import Publisher
from ingest.mqtt.subscriber import Subscriber
from ingest.settings import MqttSettings
from service.api.server import bound, serving
from service.api.tokens import Tokens
from service.runtime import plant_watch, retention, upkeep
from service.runtime.ingestion import Ingestion, embedded_broker, ingesting
from service.runtime.parts import Parts, chosen_groups, open_parts
from service.runtime.threads import shared_fairly
from service.runtime.watchdog import Watchdog
from service.site import Site
from service.site.disk import Disk, blaming_a_full_disk
from twin.asset import Asset
from twin.errors import InputError
from twin.frame import HOUR, MINUTE

Role = Literal["all", "ingest", "twin"]


log = logging.getLogger(__name__)


class Running:
    """The port, the data directory and the embedded broker outlast a change of the plant file."""

    parts: Parts
    broker: str | None
    _ingestion: Ingestion | None

    def __init__(
        self,
        stack: ExitStack,
        site: Site,
        role: Role,
        assets: Collection[str],
        worker: str | None,
        any_port: bool,
    ) -> None:
        self._role, self._assets, self._worker = role, assets, worker
        self._watched(site)
        stack.enter_context(shared_fairly())
        stack.enter_context(blaming_a_full_disk(site.directory.path))
        self._disk = Disk(site.directory.path)
        if site.directory.path.is_dir():
            self._disk.check(wall_clock())  # On a full disk, the reserve lets it start and say so.
        stack.enter_context(site.directory.claimed())
        self._listener, self.url = stack.enter_context(bound(site.server, any_port=any_port))
        self.tokens = stack.enter_context(closing(Tokens(site.directory.tokens)))
        self._own_broker: str | None = None
        self._broker_stack = stack.enter_context(ExitStack())
        self._jobs = stack.enter_context(ExitStack())
        self._start(site)

    def reload(self, load: Callable[[], Site]) -> None:
        """Go on under the plant file as it now is. If it is faulty, say so and change nothing."""
        old = self.parts.site
        try:
            new = load()
            self._watched(new)
        except InputError as error:
            return self._report(error)
        warnings = list(new.plant.warnings)
        if (new.server.listen, new.directory.path) != (old.server.listen, old.directory.path):
            warnings.append("A new `listen` or `data_dir` takes effect when the service restarts.")
        for warning in warnings:
            log.warning("%s", warning)
        server = new.server.model_copy(update={"listen": old.server.listen})
        # The embedded broker loses what is on its way when a client leaves, so this one stays.
        stays = self._ingestion if new.mqtt == old.mqtt else None
        subscriber = stays.pipeline.hand_over() if stays else None
        self._jobs.close()
        try:
            self._start(replace(new, server=server, directory=old.directory), subscriber)
        except InputError as error:
            self._start(old, subscriber)
            return self._report(error)
        with self.parts.writing():
            plant_watch.report_reloaded(self.parts.ledger, [*self.parts.warnings, *warnings])
        return None

    def _report(self, error: InputError) -> None:
        with self.parts.writing():
            plant_watch.report_faulty(self.parts.ledger, str(error))

    def _watched(self, site: Site) -> list[tuple[Asset, ...]]:
        _check_role(site, self._role, self._assets)
        return [] if self._role == "ingest" else chosen_groups(site.plant, self._assets)

    def _start(self, site: Site, subscriber: Subscriber | None = None) -> None:
        with ExitStack() as jobs:
            ingests, ingestion = self._role != "twin", None
            parts = jobs.enter_context(
                open_parts(site, self._watched(site), ingests=ingests, disk=self._disk)
            )
            mqtt = site.mqtt
            if ingests and not mqtt.broker:
                self._own_broker = self._own_broker or embedded_broker(self._broker_stack, mqtt)
                mqtt = mqtt.model_copy(update={"broker": self._own_broker})
            # Before ingestion, so that a faulty channel does not close the subscriber.
            notifier = Notifier(
                parts.ledger,
                site.plant.notify,
                site.plant.name,
                zone=site.plant.timezone,
                console=self.url,
                publish=partial(_publish, mqtt),
            )
            if parts.spool and mqtt.broker:
                ingestion = jobs.enter_context(
                    ingesting(site, mqtt.broker, parts.store, parts.spool, self._worker, subscriber)
                )
            jobs.enter_context(_scheduled(parts, notifier, ingestion))
            jobs.enter_context(serving(parts, self.tokens, self._listener))
            self.parts, self.broker, self._ingestion = parts, mqtt.broker, ingestion
            self._jobs.push(jobs.pop_all())


@contextmanager
def running(
    site: Site,
    *,
    role: Role = "all",
    assets: Collection[str] = (),
    worker: str | None = None,
    any_port: bool = False,
) -> Iterator[Running]:
    """The service, for the length of a ``with`` block. With no ``assets`` it watches them all.

    With ``any_port`` it listens on a free port if its own is taken.
    """
    with ExitStack() as stack:
        service = Running(stack, site, role, assets, worker, any_port)
        with service.parts.writing():
            service.parts.ledger.alarms.clear_own(plant_watch.FAULTY)
        yield service


def _check_role(site: Site, role: Role, assets: Collection[str]) -> None:
    if role == "ingest" and assets:
        raise InputError("--asset is for a twin: an ingestion worker takes what its topics bring")
    if role == "ingest" and not (site.mqtt.broker and site.storage.influx):
        raise InputError("an ingestion worker needs the servers that all share: --broker, --influx")
    if role == "twin" and site.plant.notify.topics and not site.mqtt.broker:
        raise InputError("a twin worker starts no broker, so its MQTT channel needs --broker")


def _publish(mqtt: MqttSettings, topic: str, payload: bytes) -> None:
    with Publisher(mqtt) as publisher:
        publisher.publish(topic, payload)


@contextmanager
def _scheduled(parts: Parts, notifier: Notifier, ingestion: Ingestion | None) -> Iterator[None]:
    """Each job has a thread, so a hung database or mail server holds up only its own.

    A job never overlaps itself, and the runs that it missed become one.
    """
    runner = parts.runner
    defaults = {"max_instances": 1, "coalesce": True, "misfire_grace_time": None}
    scheduler = BackgroundScheduler(timezone=UTC, job_defaults=defaults)

    def every(period: int, job: Callable[[], None], after: int | None = None) -> None:
        first = datetime.now(UTC) + timedelta(milliseconds=period if after is None else after)
        scheduler.add_job(
            parts.writing()(job), "interval", seconds=period / 1000, next_run_time=first
        )

    every(runner.period, Watchdog(parts).check)
    every(runner.period, notifier.run)
    every(HOUR, partial(upkeep.archive, parts), after=MINUTE)
    if ingestion:
        every(runner.period, ingestion.revive)
    if runner.groups:
        every(runner.period, runner.tick, after=0)
        every(3 * runner.period, partial(upkeep.roll_up, parts))
        if parts.site.storage.influx:
            every(3 * runner.period, upkeep.grafana_export(parts), after=runner.period)
        every(6 * HOUR, partial(retention.expire, parts), after=5 * MINUTE)
    scheduler.start()
    try:
        yield
    finally:
        runner.stopping.set()
        scheduler.shutdown()
        with parts.writing():
            runner.save()
