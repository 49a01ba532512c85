"""How the service is doing: for people, for an orchestrator, and for Prometheus."""

from collections import Counter
from collections.abc import Iterator
from importlib.metadata import version
from typing import Literal

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.process_collector import ProcessCollector
from prometheus_client.registry import Collector

from service.api.access import GuardedRoute
from service.api.context import Service, guarded_router
from service.api.shapes import Answer, Time, problems
from service.runtime import health, inputs
from service.runtime.parts import Parts

router = guarded_router("health")
probes = APIRouter(tags=["health"])
prometheus = APIRouter(tags=["health"], route_class=GuardedRoute, responses=problems(401))

_VERSION = version("desaltwin")


class Trouble(Answer):
    cause: str
    asset: str
    evidence: str


class Channel(Answer):
    channel: str
    waiting: int
    since: Time
    error: str | None


class Health(Answer):
    status: Literal["ok", "degraded"]
    version: str
    time: Time
    revision: int
    """It rises whenever an alarm, a piece of advice or an event changes."""
    troubles: list[Trouble]
    figures: dict[str, float]
    """The same as in `/metrics`, without the prefix."""
    outbox: list[Channel]
    """The channels for which notifications are waiting."""


class Probe(Answer):
    status: Literal["ok", "unready"]


@router.get("/health", response_model=Health)
def get_health(service: Service) -> dict[str, object]:
    troubles = health.troubles(service)
    return {
        "status": "degraded" if troubles else "ok",
        "version": _VERSION,
        "time": service.ledger.now(),
        "revision": service.ledger.revision(),
        "troubles": [trouble._asdict() for trouble in troubles],
        "figures": health.figures(service),
        "outbox": service.ledger.outbox.records(),
    }


@probes.get("/healthz")
async def liveness() -> Probe:
    """The process answers. Needs no token."""
    return Probe(status="ok")


@probes.get("/readyz", responses={503: {"model": Probe}})
def readiness(service: Service, response: Response) -> Probe:
    """The broker and the database are reachable, and the twin has run. Needs no token."""
    runner = service.runner
    starting = runner.groups and not runner.cycles
    own = (t for t in health.troubles(service) if t.cause not in inputs.REMEDIES)
    if starting or any(not trouble.asset for trouble in own):
        response.status_code = 503
        return Probe(status="unready")
    return Probe(status="ok")


class _Figures(Collector):
    def __init__(self, service: Parts) -> None:
        self._service = service

    def collect(self) -> Iterator[Metric]:
        for name, value in health.figures(self._service).items():
            family = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
            yield family(f"desaltwin_{name}", health.FIGURES[name], value)
        alarms = Counter(
            (alarm.finding.asset, alarm.finding.cause, alarm.life.worst)
            for alarm in self._service.ledger.alarms.present()
            if alarm.life.annunciated
        )
        labels = ["asset", "cause", "severity"]
        gauge = GaugeMetricFamily("desaltwin_alarms", "Active alarms", labels=labels)
        for values, count in alarms.items():
            gauge.add_metric(values, count)
        yield gauge


@prometheus.get("/metrics", response_class=PlainTextResponse)
def metrics(service: Service) -> Response:
    """In Prometheus's text format."""
    registry = CollectorRegistry()
    registry.register(_Figures(service))
    ProcessCollector(registry=registry)
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)
