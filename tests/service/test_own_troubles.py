"""A client id that is used twice, and a disk that is full or fails."""

import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

from ingest.mqtt.subscriber import Subscriber
from ingest.settings import MqttSettings
from service.launch import running
from service.site import Site
from tests.service.harness import Api, Bench, Command, send, told
from tests.service.plants import T0, payloads, simulate, write_plant
from tests.support.command import COMMAND
from tests.support.receivers import webhook
from tests.support.servers import wait_until
from twin.frame import DAY

QUICK = '[twin]\ninterval = "0.5 s"\n'


def test_two_services_with_one_client_id_both_raise_an_alarm(tmp_path, mosquitto):
    path = write_plant(tmp_path, tables=QUICK + '[mqtt]\nclient_id = "twice"')
    one, other = (
        Site.load(path, broker=mosquitto.url, listen="127.0.0.1:0", data_dir=tmp_path / name)
        for name in ("one", "other")
    )
    with running(one) as first, running(other) as second:
        for service in first, second:
            with Api(service.url) as api:
                [alarm] = wait_until(
                    lambda: [a for a in api.get("alarms") if a["cause"] == "duplicate_client_id"]
                )
                assert (alarm["severity"], alarm["state"]) == ("critical", "unacknowledged")
                assert "client id 'twice'" in alarm["evidence"]
                assert api.get("health")["status"] == "degraded"


def test_a_broker_that_restarts_often_is_not_taken_for_another_client(mosquitto):
    subscriber = Subscriber(MqttSettings(broker=mosquitto.url), ["#"], "alone")
    for _ in range(5):
        wait_until(lambda: subscriber.poll(0.05) or subscriber.subscribed)
        mosquitto.kill()
        wait_until(lambda: subscriber.poll(0.05) or "reached" in (subscriber.error or ""))
        mosquitto.start()
        assert subscriber.contested is None


@pytest.fixture
def small_disk(tmp_path):
    """A disk of 100 MiB that only some processes see: the start of a command that runs there, the
    disk's path for that command, and its path for the test."""
    folder = tmp_path / "disk"
    folder.mkdir()
    script = f"mount -t tmpfs -o size=100m none '{folder}' && echo mounted && read line"
    if not (shutil.which("unshare") and shutil.which("nsenter")):
        pytest.skip("a small disk needs Linux's unshare and nsenter")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["unshare", "-rm", "sh", "-c", script], **pipes) as holder:
        if not holder.stdout.readline():
            pytest.skip("this user may not mount a disk in a namespace of its own")
        enter = ["nsenter", "-t", str(holder.pid), "-U", "-m", "--preserve-credentials"]
        yield [*enter, f"--wd={Path.cwd()}"], folder, Path(f"/proc/{holder.pid}/root{folder}")


def fill(folder):
    with suppress(OSError), (folder / "filler").open("ab", buffering=0) as file:
        while True:
            file.write(bytes(2**22))


@pytest.mark.long
def test_a_disk_that_fills_at_once_is_one_notification_and_loses_nothing(
    tmp_path, mosquitto, small_disk
):
    within, disk, seen = small_disk
    with webhook() as (url, requests):
        path = write_plant(tmp_path, tables=QUICK, webhook=url)
        messages = payloads(simulate(Site.load(path).plant, end=T0 + 2 * DAY))
        flags = "--broker", mosquitto.url, "--listen", "127.0.0.1:0", "--data-dir", disk / "state"
        service = Command(tmp_path / "log", "run", path, *flags, within=within)
        with service:
            send(mosquitto.url, messages[:10])
            wait_until(lambda: service.get("assets/train")["rows"] == 10, "the first readings")
            with service.paused():  # A disk that is only nearly full has an alarm of its own.
                fill(seen)
            send(mosquitto.url, messages[10:])
            wait_until(lambda: ("raised", "", "disk_full") in told(requests), "the alarm")
            fill(seen)  # Now the reserve is gone too.
            wait_until(lambda: service.figure("twin_idle_seconds") > 2, "writes to fail")
            assert service.get("health")["troubles"][0]["cause"] == "disk_full"
        assert [cause for *_, cause in told(requests)] == ["disk_full"]

        fill(seen)
        run = [*within, *COMMAND, "run", path, *flags]
        refused = subprocess.run(run, capture_output=True, text=True, check=False, timeout=60)
        assert refused.returncode == 2
        assert f"error: {disk}/state: the disk is full" in refused.stderr
        assert "snapshots" not in refused.stderr

        (seen / "filler").unlink()
        with service:
            wait_until(lambda: service.get("assets/train")["rows"] == 48, "the readings")
            wait_until(lambda: ("returned", "", "disk_full") in told(requests), "the alarm's end")
        fill(seen)
        with service:  # It starts on its reserve.
            wait_until(lambda: told(requests).count(("raised", "", "disk_full")) == 2, "the alarm")


def test_a_disk_fault_that_kept_its_own_alarm_from_the_ledger_is_notified_afterwards(tmp_path):
    """SQLite's read-only mode stands in for the disk."""
    with webhook() as (url, requests), Bench(write_plant(tmp_path, webhook=url), T0) as bench:
        bench.ledger._db.run("PRAGMA query_only = ON")
        bench.cycle(20, 5000)
        assert requests == []
        bench.ledger._db.run("PRAGMA query_only = OFF")
        bench.cycle(10, 5000)
        assert told(requests) == [("raised", "", "disk_error"), ("returned", "", "disk_error")]
        assert "failed at 2025-01-01 00:01 UTC" in requests[0].json["alarm"]["evidence"]
