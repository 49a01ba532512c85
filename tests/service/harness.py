"""The service in two forms: its jobs on a clock that the test moves, and the command itself."""

import os
import re
import signal
import subprocess
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from types import SimpleNamespace

import httpx

from alarms.ledger import Ledger
from alarms.notify import Notifier
from ingest.mqtt.publisher import Publisher
from ingest.settings import MqttSettings
from ingest.spool import Spool
from ingest.stores import READINGS, TWIN
from service.api.server import bound, serving
from service.api.tokens import Tokens
from service.plant.server import ServerSettings
from service.runtime.parts import Parts, chosen_groups
from service.runtime.runner import Runner
from service.runtime.snapshots import Snapshots
from service.runtime.watchdog import Watchdog
from service.site import Site
from service.site.disk import Disk
from service.site.edits import review_edits
from tests.service.plants import verdicts
from tests.support.command import COMMAND
from tests.support.servers import wait_until
from twin.frame import DAY, MINUTE


class Bench(ExitStack):
    """Everything but ingestion and HTTP, on a real store. Entering it again is a restart."""

    def __init__(self, plant_file, now, influx=None):
        super().__init__()
        self.site = Site.load(plant_file, influx=influx)
        self.plant, self.now = self.site.plant, now

    def __enter__(self):
        files, plant = self.site.directory, self.plant
        self.store = self.enter_context(self.site.open_store())
        self.ledger = self.enter_context(closing(Ledger(files.ledger, clock=lambda: self.now)))
        snapshots = self.enter_context(closing(Snapshots(files.snapshots)))
        self.warnings = review_edits(self.site, self.ledger, self.store, snapshots.assets())
        self.runner = Runner(plant, chosen_groups(plant, ()), self.store, self.ledger, snapshots)
        self.parts = Parts(
            self.site, self.store, self.ledger, snapshots, self.runner, None, Disk(files.path)
        )
        self._notifier = Notifier(self.ledger, plant.notify, plant.name, zone=plant.timezone)
        self.watchdog = Watchdog(self.parts)
        self.cycle()
        return self

    def cycle(self, times=1, period=MINUTE):
        for _ in range(times):
            self.now += period
            for job in self.runner.tick, self.watchdog.check, self._notifier.run:
                with self.parts.writing():
                    job()

    def deliver(self, raw, source="live", cycles=2):
        """Store readings, no sooner than they were taken, and let the twin take them."""
        self.now = max(self.now, int(raw.times[-1]))
        self.store.write(READINGS, self.plant.tags.frames(raw), source)
        self.cycle(cycles)

    def verdicts(self):
        """Those that the twin holds to now."""
        alarms, advice = self.ledger.alarms.select(), self.ledger.advice.select()
        found = [a.record() for a in alarms if a.source == "twin" and not a.retracted]
        return verdicts(found, [logged.record() for logged in advice if not logged.retracted])

    def standing(self):
        """The asset and cause of each alarm that asks for attention."""
        present = self.ledger.alarms.present()
        return sorted((a.finding.asset, a.finding.cause) for a in present if a.life.annunciated)

    def series(self, asset):
        return self.store.read(TWIN, [asset])[asset]


def send(broker, payloads):
    with Publisher(MqttSettings(broker=broker)) as publisher:
        publisher.publish_all("plant/readings", payloads)


def client(url, token=None):
    """There is no TLS to verify, and loading the certificates is slow."""
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.Client(base_url=url, headers=headers, trust_env=False, verify=False, timeout=120)


@contextmanager
def served(bench, **server):
    """On loopback, whatever the settings say that the service listens on."""
    files = bench.site.directory
    site = replace(bench.site, server=ServerSettings(**server))
    tokens = Tokens(files.tokens)
    with (
        Spool(files.spool) as spool,
        bound(ServerSettings(listen="127.0.0.1:0"), any_port=False) as (listener, url),
        serving(replace(bench.parts, site=site, spool=spool), tokens, listener),
    ):
        spool.note(connected=True, updated=bench.now + 400 * DAY)  # as ingestion would
        issued = {role: tokens.create(role, role, bench.now) for role in ("viewer", "operator")}
        clients = {role: client(url, token) for role, token in {**issued, "anyone": None}.items()}
        yield SimpleNamespace(bench=bench, url=url, tokens=tokens, issued=issued, **clients)
        for each in *clients.values(), tokens:
            each.close()


class Api:
    """A running service's API, within a `with` block."""

    def __init__(self, url, token=None):
        self.http = client(url, token)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()

    def get(self, route, **query):
        return self.http.get(f"/api/v1/{route}", params=query).raise_for_status().json()

    def verdicts(self, rows):
        """Once the twin has taken so many rows of each asset, and put its findings on record."""

        def done():
            return all(a["rows"] == rows and not a["recomputing"] for a in self.get("assets"))

        wait_until(done, "the twin to catch up")
        cycles = self.figure("twin_cycles_total")
        wait_until(lambda: self.figure("twin_cycles_total") > cycles, "another cycle")
        return verdicts(
            [a for a in self.get("alarms") if a["source"] == "twin"], self.get("advice")
        )

    def figure(self, name):
        return self.get("health")["figures"][name]


class Command(Api):
    """`desaltwin run` or `demo`, from when it has printed its address. It may be entered again."""

    def __init__(self, log, *arguments, env=None, within=()):
        self._log, self._env = log, env
        self._command = [*within, *COMMAND, *map(str, arguments)]

    def __enter__(self):
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                self._command, stdout=log, stderr=log, env=self._env, start_new_session=True
            )
        try:
            self.url = self.printed(r"(?:Console:  |\n  )(http://[^/]+)/")
        except BaseException:
            self.process.kill()
            raise
        self.http = client(self.url)
        return self

    def __exit__(self, *_):
        self.http.close()
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGTERM)
            assert self.process.wait() == 0, self.output
        assert "Traceback" not in self.output, self.output

    @contextmanager
    def paused(self):
        """The service sees what is done meanwhile as one step."""
        os.killpg(self.process.pid, signal.SIGSTOP)
        try:
            yield
        finally:
            os.killpg(self.process.pid, signal.SIGCONT)

    @property
    def output(self):
        return self._log.read_text()

    def printed(self, pattern):
        def found():
            assert self.process.poll() is None, self.output
            return re.search(pattern, self.output)

        return wait_until(found, f"{pattern!r} to be printed", 200)[1]


def told(requests):
    """What a webhook has been told: the event, the asset and the cause."""
    return [(r.json["event"], r.json["asset"], r.json["alarm"]["cause"]) for r in requests]
