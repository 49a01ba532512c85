"""Runs the demo: the service, the simulated gateway, and a line for each thing that is found."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib.resources import files
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from alarms.ledger import Ledger
from ingest.mqtt.publisher import Publisher
from ingest.settings import MqttSettings
from ingest.stores import READINGS
from ingest.stores.store import wall_clock
from ingest.stores.summaries import floor
from service.demo.story import HISTORY, story
from service.launch import Running, running
from service.site import Site
from service.site.directory import DataDirectory
from twin.errors import InputError
from twin.frame import DAY, HOUR, SECOND
from twin.spec.display import Display

log = logging.getLogger(__name__)

PLANT_FILE = "demo.toml"
TOPIC = "demo/readings"
SPEED = 5 * DAY // (2 * SECOND)
"""Simulated time over real time, until the simulation reaches the present."""

_BURST = SECOND // 4
_VISITOR = "demo"


@contextmanager
def demo_service(
    listen: str | None, data_dir: Path | None, influx: str | None
) -> Iterator[Running]:
    """With no directory named, it uses one that is deleted at the end."""
    with ExitStack() as stack:
        folder = data_dir or Path(stack.enter_context(TemporaryDirectory(prefix="desaltwin-")))
        site = Site.load(_plant_file(folder), influx=influx, listen=listen)
        site = replace(site, simulated=True)
        yield stack.enter_context(running(site, any_port=listen is None))


def _plant_file(folder: Path) -> Path:
    """It is kept with the state, where other commands can be pointed at it."""
    path = DataDirectory(folder).file(PLANT_FILE)
    if not path.exists() and any(folder.glob("*.sqlite")):
        raise InputError(
            f"{folder}: holds another plant's state, which simulated readings must not enter. "
            "Name another directory with --data-dir"
        )
    path.write_bytes(files(__package__).joinpath(PLANT_FILE).read_bytes())
    return path


def sign_in_link(service: Running) -> str:
    """An earlier run's link stops working."""
    service.tokens.revoke(_VISITOR)
    token = service.tokens.create(_VISITOR, "operator", wall_clock())
    return f"{service.url}/sign-in?token={token}"


def play(service: Running, stop: threading.Event, say: Callable[[str], None]) -> None:
    """Publish until told to stop, from wherever an earlier run had got to."""
    parts, began = service.parts, wall_clock()
    plant, ledger, fresh = parts.site.plant, parts.ledger, floor(began - HISTORY, HOUR)
    spans = parts.store.span(READINGS, plant.assets).values()
    start, after = min(spans, default=(fresh, fresh - 1))
    news, live = _News(ledger, plant.display, say), False

    def due(message: tuple[int, bytes]) -> int:
        return floor(max(message[0], began + (message[0] - after) // SPEED), _BURST)

    messages = story(plant, start, after, lambda: [e.event for e in ledger.events.select()])
    with Publisher(MqttSettings(broker=service.broker)) as publisher:
        for when, burst in groupby(messages, due):
            times, payloads = zip(*burst, strict=True)
            if stop.wait((when - wall_clock()) / SECOND):
                return
            while not _published(publisher, payloads):
                if stop.wait(1):
                    return
            news.tell()
            if not live and times[-1] >= when:
                live = True
                say("The simulation has reached the present, and goes on in real time.")


def _published(publisher: Publisher, payloads: tuple[bytes, ...]) -> bool:
    try:
        publisher.publish_all(TOPIC, payloads)
    except OSError as error:
        log.warning("The simulated gateway will try again: %s", error)
        return False
    return True


class _News:
    """Tells of each alarm and piece of advice once, when the twin has put it on record."""

    def __init__(self, ledger: Ledger, display: Display, say: Callable[[str], None]) -> None:
        self._ledger, self._display, self._say = ledger, display, say
        self._told: set[tuple[str, int]] = set()
        self._revision = 0

    def tell(self) -> None:
        since, self._revision = self._revision, self._ledger.revision()
        lines = [
            (alarm.finding.raised_at, "Alarm", alarm.id, f"{alarm.title}. {alarm.finding.evidence}")
            for alarm in self._ledger.alarms.changed_since(since)
        ]
        for logged in self._ledger.advice.changed_since(since):
            advice = logged.advice
            lines.append(
                (advice.issued_at, "Advice", logged.id, f"{advice.asset}: {advice.summary}")
            )
        for time, what, number, text in sorted(lines, key=lambda line: line[0]):
            if (what, number) not in self._told:
                self._told.add((what, number))
                self._say(f"{self._display.date(time)}  {what:6}  {text}")
