"""Starts and stops the whole: ingestion, the scheduled jobs and the HTTP server."""

from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Literal

from apscheduler.schedulers.background import BackgroundScheduler

from alarms.ledger import wall_clock
from alarms.notify import Notifier
from ingest.mqtt.publisher import Publisher
from ingest.settings import MqttSettings
from service.api.server import bound, serving
from service.api.tokens import Tokens
from service.runtime import retention, upkeep
from service.runtime.ingestion import Ingestion, ingesting
from service.runtime.parts import Parts, chosen_groups, open_parts
from service.runtime.threads import shared_fairly
from service.runtime.watchdog import Watchdog
from service.site import Site
from service.site.disk import Disk, blaming_a_full_disk
from twin.errors import InputError
from twin.frame import HOUR, MINUTE

Role = Literal["all", "ingest", "twin"]


@dataclass(frozen=True)
class Running:
    parts: Parts
    tokens: Tokens
    url: str
    broker: str | None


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
    _check_role(site, role, assets)
    watched = [] if role == "ingest" else chosen_groups(site.plant, assets)
    with ExitStack() as stack:
        stack.enter_context(shared_fairly())
        stack.enter_context(blaming_a_full_disk(site.directory.path))
        disk = Disk(site.directory.path)
        if site.directory.path.is_dir():
            disk.check(wall_clock())  # On a full disk, the reserve lets it start and say so.
        stack.enter_context(site.directory.claimed())
        listener, url = stack.enter_context(bound(site.server, any_port=any_port))
        tokens = stack.enter_context(closing(Tokens(site.directory.tokens)))
        parts = stack.enter_context(open_parts(site, watched, ingests=role != "twin", disk=disk))
        ingestion = None
        if parts.spool:
            ingestion = stack.enter_context(ingesting(site, parts.store, parts.spool, worker))
        mqtt = ingestion.mqtt if ingestion else site.mqtt
        notifier = Notifier(
            parts.ledger,
            site.plant.notify,
            site.plant.name,
            zone=site.plant.timezone,
            console=url,
            publish=partial(_publish, mqtt),
        )
        stack.enter_context(_scheduled(parts, notifier, ingestion))
        stack.enter_context(serving(parts, tokens, listener))
        yield Running(parts, tokens, url, mqtt.broker)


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
