"""The real `desaltwin run`, fed with numbered messages."""

import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ingest.spool import Spool
from ingest.stores import READINGS
from service.site import Site
from tests.ingest.live.harness import T0
from tests.support.command import COMMAND
from tests.support.flood import flood, windows
from tests.support.servers import wait_until

PLANT = """
format = 1
[plant]
name = "Numbered"
[assets.a]
kind = "ro_train"
water = "seawater"
element_area = "37 m2"
stages = [{ vessels = 15, elements = 7 }]
[assets.a.signals]
feed_flow = { tag = "F", unit = "m3/h" }
permeate_flow = { tag = "N", unit = "m3/h" }
feed_pressure = { tag = "east/x", unit = "bar" }
brine_pressure = { tag = "west/x", unit = "bar" }
feed_temperature = { tag = "east/y", unit = "degC" }
permeate_pressure = { tag = "west/y", unit = "bar" }
feed_conductivity = { tag = "C", unit = "mS/cm" }
permeate_conductivity = { tag = "CP", unit = "uS/cm" }
"""


class Service:
    """Starts on entering a `with` block, and returns once it has subscribed."""

    def __init__(self, folder, broker, influx, *flags, tables=""):
        folder.mkdir(exist_ok=True)
        plant, self._log = folder / "plant.toml", folder / "log"
        plant.write_text(PLANT + tables)
        self.site = Site.load(plant, influx=influx)
        servers = ["--broker", broker.url, "--listen", "127.0.0.1:0"]
        self._command = [*COMMAND, "run", plant, *servers, *flags]
        self._command += ["--influx", influx] if influx else []

    def __enter__(self):
        self.spool = Spool(self.site.directory.spool)
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()
        self.spool.close()
        assert "Traceback" not in self._log.read_text()

    def start(self):
        with self._log.open("a") as log:
            self.process = subprocess.Popen(
                self._command, stdout=subprocess.PIPE, stderr=log, start_new_session=True
            )
        assert self.process.stdout.readline(), self._log.read_text()

    def kill(self):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.communicate()

    def wait(self, condition):
        wait_until(lambda: condition(self.spool.status()), "the service's status")

    def stored(self):
        with self.site.open_store() as store:
            return store.read(READINGS, ["a"])["a"]

    def has_stored(self, number):
        with self.site.open_store() as store:
            return store.span(READINGS, ["a"]).get("a", (0, 0))[1] >= T0 + 100 * number


def publish(broker, numbers):
    """Message `n` says that the tag `N` was `n`, at `n` tenths of a second."""
    payloads = [b'{"time":%d,"N":%d}' % (T0 + 100 * n, n) for n in numbers]
    flood(broker.port, windows("plant/a", payloads))


def assert_each_once(frame, count):
    np.testing.assert_array_equal(frame.times[:count], T0 + 100 * np.arange(count))
    np.testing.assert_array_equal(frame.columns["permeate_flow"][:count], np.arange(count))


def kill_in_mid_flow(service, broker, numbers):
    """Kill -9 once it has begun on these messages, and publish the last while it is dead."""
    before = service.spool.status().received
    with ThreadPoolExecutor(1) as thread:
        publishing = thread.submit(publish, broker, numbers[:-1000])
        service.wait(lambda status: status.received > before)
        service.kill()
        publishing.result()
    publish(broker, numbers[-1000:])
    service.start()


def restart_with_a_backlog(service, broker, numbers):
    """Stop the broker cleanly while it holds messages, some of them sent and not acknowledged."""
    service.process.send_signal(signal.SIGSTOP)
    publish(broker, numbers)
    broker.stop()
    service.process.send_signal(signal.SIGCONT)
    broker.start()
