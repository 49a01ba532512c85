"""`desaltwin run` as a user starts it, on real Mosquitto and InfluxDB."""

import json
import os
import socket
import threading
from contextlib import ExitStack

import pytest

from ingest.stores import READINGS, TWIN
from ingest.stores.store import wall_clock
from service.launch import running
from service.plant import load_plant
from service.site import Site
from tests.service.harness import Api, Command, client, send, told
from tests.service.plants import (
    DAYS,
    T0,
    assert_same_series,
    offline,
    payloads,
    simulate,
    verdicts,
    write_csv,
    write_plant,
)
from tests.support.command import desaltwin
from tests.support.receivers import webhook
from tests.support.servers import free_port, wait_until
from twin.engine import Twin
from twin.errors import InputError
from twin.frame import DAY, HOUR

QUICK = '[twin]\ninterval = "0.5 s"\n[mqtt]\nembedded_port = 0'
ANY_PORT = "127.0.0.1:0"


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    """Simulated rows, and what `desaltwin analyze` makes of them."""
    folder = tmp_path_factory.mktemp("analysed")
    path = write_plant(folder)
    raw = simulate(load_plant(path))
    found = json.loads(
        desaltwin("analyze", path, write_csv(folder / "a.csv", raw), "--json").stdout
    )
    assert "fouling" in [alarm["cause"] for alarm in found["alarms"]]
    assert "swap_rotor" in [advice["action"] for advice in found["advice"]]
    return raw, verdicts(found["alarms"], found["advice"])


def test_rows_through_a_broker_give_what_analyze_gives_despite_kill_9(
    tmp_path, mosquitto, influx_url, analysed
):
    raw, expected = analysed
    messages, path = payloads(raw), write_plant(tmp_path, tables=QUICK)
    flags = [
        "--broker",
        mosquitto.url,
        "--listen",
        ANY_PORT,
        *["--influx", influx_url] * bool(influx_url),
    ]
    with Command(tmp_path / "log", "run", path, *flags) as first:
        send(mosquitto.url, messages[:1400])
        wait_until(lambda: first.get("alarms"), "the first alarm")
        send(mosquitto.url, messages[1400:1600])
        first.process.kill()
        first.process.wait()
    send(mosquitto.url, messages[1600:])
    site = Site.load(path, broker=mosquitto.url, influx=influx_url, listen=ANY_PORT)
    with running(site) as second, Api(second.url) as api:
        assert api.verdicts(len(raw)) == expected
    with site.open_store() as store:
        assert len(store.read(READINGS, ["train"])["train"]) == len(raw)
        for asset, frame in offline(site.plant, raw)[1].items():
            assert_same_series(store.read(TWIN, [asset])[asset], frame)


def test_a_backup_made_while_running_restores_the_service(tmp_path, analysed):
    raw, expected = analysed
    messages, path = payloads(raw), write_plant(tmp_path, tables=QUICK)
    site, copy = Site.load(path, listen=ANY_PORT), tmp_path / "copy"
    with (
        running(site) as first,
        Api(first.url, token := first.tokens.create("shift", "operator", 0)) as api,
    ):
        send(first.broker, messages[:1400])
        [alarm] = wait_until(lambda: api.get("alarms"), "the first alarm")
        api.http.post(f"/api/v1/alarms/{alarm['id']}/acknowledge").raise_for_status()
        wait_until(lambda: api.figure("messages_received_total") == 1400, "the messages")
        desaltwin("backup", path, copy)
        with pytest.raises(InputError, match="is not empty"):
            site.directory.copy_to(copy)

    site = Site.load(path, listen=ANY_PORT, data_dir=copy)
    with running(site) as restored, Api(restored.url, token) as api:
        send(restored.broker, messages[1400:])
        assert api.verdicts(len(raw)) == expected
        assert api.get(f"alarms/{alarm['id']}")["acknowledged_by"] == "shift"
        assert api.http.get("/session").json()["role"] == "operator"


@pytest.mark.long
def test_two_twin_workers_equal_one_process_and_no_notification_doubles(tmp_path, influxdb):
    pairs, url = [("a", "a turbo"), ("b", "b turbo")], influxdb.database_url()
    end = wall_clock() // HOUR * HOUR
    with webhook() as (hook, requests), ExitStack() as stack:
        path = write_plant(tmp_path, *pairs, tables=QUICK, webhook=hook)
        flags = ["--role=twin", "--asset=a", "--asset=a turbo", f"--influx={url}"]
        flags += ["--data-dir", tmp_path / "a", "--listen", ANY_PORT]
        workers = [stack.enter_context(Command(tmp_path / "log", "run", path, *flags))]
        site = Site.load(path, influx=url, listen=ANY_PORT)
        second = stack.enter_context(running(site, role="twin", assets=pairs[1]))
        workers.append(stack.enter_context(Api(second.url)))
        wait_until(lambda: all(w.http.get("/readyz").is_success for w in workers), "the workers")
        raw = simulate(site.plant, end - DAYS * DAY, end, warm_from=end - 6 * HOUR)
        store = stack.enter_context(site.open_store())
        store.write(READINGS, site.plant.tags.frames(raw))

        expected, series = offline(site.plant, raw)
        one, other = (worker.verdicts(len(raw)) for worker in workers)
        assert {key: one[key] + other[key] for key in one} == expected
        for asset, frame in series.items():
            assert_same_series(store.read(TWIN, [asset])[asset], frame)
        standing = sorted(("raised", asset, cause) for asset, _, cause, *_ in expected["alarms"])
        wait_until(lambda: len(requests) >= len(standing), "the notifications")
        copied = "SELECT cause FROM alarms WHERE cause = 'fouling' GROUP BY asset"
        wait_until(lambda: len(influxdb.query(url, copied)) == 2, "the copies for Grafana")
    assert sorted(told(requests)) == standing


def test_a_cycle_that_outlasts_its_interval_stalls_nothing_and_is_caught_up(
    tmp_path, mosquitto, monkeypatch
):
    feed, busy, release = Twin.feed, [], threading.Event()

    def slow(twin, readings):
        busy.append(twin)
        while not release.is_set():
            sum(range(1000))  # holds the interpreter, as a long computation does
        return feed(twin, readings)

    monkeypatch.setattr(Twin, "feed", slow)
    site = Site.load(write_plant(tmp_path, tables=QUICK), broker=mosquitto.url, listen=ANY_PORT)
    messages = payloads(simulate(site.plant, end=T0 + 2 * DAY))
    with running(site) as service, client(service.url) as http:

        def figure(name):
            return http.get("/api/v1/health").json()["figures"][name]

        try:
            send(mosquitto.url, messages[:24])
            wait_until(lambda: busy, "a cycle to begin")
            send(mosquitto.url, messages[24:])
            series = "/api/v1/series?asset=train"
            wait_until(lambda: len(http.get(series).json()["times_ms"]) == 48, "the readings")
            wait_until(lambda: figure("twin_idle_seconds") > 1.5, "three intervals")
            assert len(busy) == 1
        finally:
            release.set()
        wait_until(lambda: http.get("/api/v1/assets/train").json()["rows"] == 48, "the twin")


def test_no_secret_is_logged_or_answered(tmp_path, mosquitto):
    """With servers that refuse it, since a failure's message is where one would slip out."""
    secrets = {name: f"secret-{name}" for name in ("MQTT_PASSWORD", "INFLUX_PASSWORD", "HOOK")}
    env = {**os.environ, **{f"DESALTWIN_{name}": value for name, value in secrets.items()}}
    with webhook(*[500] * 1000) as (hook, requests), socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        env["DESALTWIN_HOOK"] = f"{hook}/{secrets['HOOK']}"
        env["DESALTWIN_BROKER"] = mosquitto.url
        env["DESALTWIN_INFLUX"] = f"http://127.0.0.1:{closed.getsockname()[1]}/plant"
        env |= {"DESALTWIN_LISTEN": ANY_PORT, "DESALTWIN_DATA_DIR": str(tmp_path / "state")}
        tables = f"""{QUICK}\nusername = "twin"
            [notify.channels.hook]\ntype = "webhook"\nurl_env = "DESALTWIN_HOOK"\n"""
        path = write_plant(tmp_path, tables=tables)
        secrets["token"] = token = desaltwin("token", "create", path, "a", env=env).stdout.strip()
        with Command(tmp_path / "log", "run", path, env=env) as service:
            wait_until(lambda: requests, "the database's alarm")
            wait_until(lambda: service.get("health")["outbox"][0]["error"], "the failure")
            assert service.http.get("/readyz").status_code == 503
            assert service.http.get("/healthz").status_code == 200
            assert service.http.get("/sign-in", params={"token": token}).status_code == 303
            routes = service.http.get("/openapi.json").json()["paths"]
            answers = [service.http.get(f"{route}?asset=train").text for route in routes]
    kept = [file.read_bytes().decode("latin-1") for file in (tmp_path / "state").iterdir()]
    for text in service.output, *answers, *kept, str([request.json for request in requests]):
        assert not [name for name, secret in secrets.items() if secret in text]


def test_a_flag_wins_over_the_plant_file_and_that_over_the_default(tmp_path, monkeypatch):
    path = write_plant(tmp_path, tables='[server]\nlisten = "[::1]:81"\ndata_dir = "state"')
    written, given = Site.load(path), Site.load(path, listen="localhost:82", data_dir=tmp_path)
    assert (written.server.listen, written.directory.path) == ("[::1]:81", tmp_path / "state")
    assert (given.server.listen, given.directory.path) == ("localhost:82", tmp_path)

    assert Site.load(write_plant(tmp_path)).directory.path == tmp_path / "desaltwin-data" / "plant"
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "home"))
    tmp_path.chmod(0o555)
    assert Site.load(path).directory.path.parent == tmp_path / "home" / "desaltwin"
    tmp_path.chmod(0o700)
    with pytest.raises(InputError, match=r"--influx .*names no database"):
        Site.load(path, influx="http://127.0.0.1:1")


def test_a_start_that_cannot_work_says_why(tmp_path):
    site = Site.load(write_plant(tmp_path, tables=QUICK), listen=f"127.0.0.1:{free_port()}")

    def refusal(site, **options):
        with pytest.raises(InputError) as refused, running(site, **options):
            pass
        return str(refused.value)

    assert "did you mean" in refusal(site, assets=["trian"])
    assert "give them all to one worker" in refusal(site, assets=["train"])
    assert "--broker, --influx" in refusal(site, role="ingest")
    with running(site, role="twin"):
        assert "another desaltwin is running" in refusal(site)
        elsewhere = Site.load(tmp_path / "plant.toml", listen=site.server.listen, data_dir=tmp_path)
        assert "another program is using that port" in refusal(elsewhere)


@pytest.mark.parametrize("name", ["ledger", "snapshots", "spool", "tokens"])
def test_a_file_that_is_damaged_past_its_header_is_named_and_left_alone(tmp_path, name):
    site = Site.load(write_plant(tmp_path), listen=ANY_PORT)
    with running(site, role="twin"):
        pass
    file = getattr(site.directory, name)
    sound = file.read_bytes()
    file.write_bytes(damaged := sound[:4096].ljust(len(sound), b"\xa5"))
    with (
        pytest.raises(InputError, match=rf"{name}\.sqlite: is damaged"),
        running(site, role="twin"),
    ):
        pass
    assert file.read_bytes() == damaged


def test_a_file_that_this_user_cannot_write_is_named(tmp_path, monkeypatch):
    site = Site.load(write_plant(tmp_path))
    site.open_ledger().close()
    monkeypatch.setattr(os, "access", lambda *_: False)  # a file mode would not stop root
    with pytest.raises(InputError, match=r"ledger\.sqlite: this user may not write it"):
        site.open_ledger()
