"""Logging in to a real Mosquitto and a real InfluxDB, and what the user is told when it fails."""

import socket
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import pairwise
from types import SimpleNamespace

import pytest
import trustme

from ingest.mqtt.listen import listen
from ingest.mqtt.publisher import Publisher
from ingest.mqtt.subscriber import Subscriber
from ingest.settings import MqttSettings, StorageSettings
from ingest.stores import StoreUnavailable
from ingest.stores.influx_api import InfluxApi
from tests.ingest.live.harness import Worker, numbered, reading, send
from tests.support.outside import program
from tests.support.servers import InfluxDB, Mosquitto, free_port
from twin.errors import InputError


@pytest.fixture(scope="module")
def pems(tmp_path_factory):
    folder, authority = tmp_path_factory.mktemp("pems"), trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca")
    trustme.CA().cert_pem.write_to_path(folder / "other-ca")
    for name, identity in ("server", "127.0.0.1"), ("client", "twin.example"):
        issued = authority.issue_cert(identity)
        issued.cert_chain_pems[0].write_to_path(folder / name)
        issued.private_key_pem.write_to_path(folder / f"{name}.key")
    return folder


def complaint(folder, url, **mqtt):
    with Worker(folder, url, **mqtt) as worker:
        return worker.spool.status().broker_error


@pytest.mark.parametrize("protocol", ["3.1.1", "5"])
def test_tls_with_a_client_certificate(tmp_path, pems, protocol):
    lines = f"cafile {pems}/ca", f"certfile {pems}/server", f"keyfile {pems}/server.key"
    trust = {"protocol": protocol, "ca_file": pems / "ca"}
    login = trust | {"cert_file": pems / "client", "key_file": pems / "client.key"}
    with Mosquitto(tmp_path / "broker", *lines, "require_certificate true") as broker:
        url = broker.url.replace("mqtt", "mqtts")
        with Worker(tmp_path, url, **login) as worker, Publisher(worker.mqtt) as publisher:
            # The last is longer than a TLS record.
            publisher.publish_all("t", [*map(reading, range(99)), reading(99) + b" " * 100_000])
            assert worker.settled(100) == numbered(range(100))
        assert "client certificate" in complaint(tmp_path / "1", url, **trust)
        untrusting = login | {"ca_file": pems / "other-ca"}
        assert "certificate verify failed" in complaint(tmp_path / "2", url, **untrusting)
        assert "wants TLS" in complaint(tmp_path / "3", broker.url, protocol=protocol)
    with pytest.raises(InputError, match="cannot be used for TLS"):
        Subscriber(MqttSettings(broker=url, ca_file=pems / "client.key"), ["#"])


@pytest.mark.parametrize(("scheme", "protocol"), [("ws", "3.1.1"), ("wss", "5")])
def test_websockets_carry_readings_and_keep_the_session(tmp_path, pems, scheme, protocol):
    plain, port = free_port(), free_port()
    lines = [f"listener {plain} 127.0.0.1", f"listener {port} 127.0.0.1", "protocol websockets"]
    lines.append("socket_domain ipv4")
    options = {"protocol": protocol}
    if scheme == "wss":
        lines += f"certfile {pems}/server", f"keyfile {pems}/server.key"
        options["ca_file"] = pems / "ca"
    broker = Mosquitto(tmp_path / "broker", *lines)
    broker.port = port
    with broker:
        worker = Worker(tmp_path, f"{scheme}://127.0.0.1:{port}", **options)
        with worker, Publisher(worker.mqtt) as publisher:
            publisher.publish_all("t", [*map(reading, range(99)), reading(99) + b" " * 400_000])
            assert worker.settled(100) == numbered(range(100))
        send(f"mqtt://127.0.0.1:{plain}", map(reading, range(100, 3000)))
        with worker:
            assert worker.settled(3000) == numbered(range(3000))
        assert "opened no WebSocket" in complaint(tmp_path / "1", f"ws://127.0.0.1:{plain}/mqtt")


def test_the_broker_s_password_comes_from_a_file_or_the_environment(tmp_path, monkeypatch):
    users, secret = tmp_path / "users", tmp_path / "secret"
    subprocess.run([program("mosquitto_passwd"), "-b", "-c", users, "twin", "pä ss"], check=True)
    secret.write_text("pä ss\r\n", encoding="utf-8-sig")
    login = {"username": "twin", "password_file": secret}
    with Mosquitto(
        tmp_path / "broker", "allow_anonymous false", f"password_file {users}"
    ) as broker:
        assert complaint(tmp_path / "1", broker.url, **login) is None
        monkeypatch.setenv("DESALTWIN_MQTT_PASSWORD", "wrong")
        assert "Not authorized" in complaint(tmp_path / "2", broker.url, **login)
        monkeypatch.setenv("DESALTWIN_MQTT_PASSWORD", "pä ss")
        monkeypatch.setenv("DESALTWIN_MQTT_USERNAME", "twin")
        assert complaint(tmp_path / "3", broker.url) is None


def test_attempts_to_connect_grow_further_apart(monkeypatch):
    """The clock is a mock, so that ten minutes pass at once."""
    now, attempts, connect = [0.0], [], socket.create_connection

    def attempt(*arguments, **options):
        attempts.append(now[0])
        return connect(*arguments, **options)

    subscriber = Subscriber(MqttSettings(broker=f"mqtt://127.0.0.1:{free_port()}"), ["#"])
    monkeypatch.setattr(socket, "create_connection", attempt)
    clock = SimpleNamespace(monotonic=lambda: now[0], sleep=lambda s: now.append(now.pop() + s))
    monkeypatch.setattr("ingest.mqtt.subscriber.time", clock)
    while now[0] < 600:
        subscriber.poll(0.1)
    pauses = [later - earlier for earlier, later in pairwise(attempts)]
    assert pauses[0] < 0.5
    assert all(7 < pause < 16 for pause in pauses[7:])
    assert "cannot be reached" in subscriber.error


def test_a_topic_taken_out_of_the_plant_file_leaves_the_session(tmp_path, mosquitto):
    with Worker(tmp_path, mosquitto.url, topics=["old"]):
        pass
    with Worker(tmp_path, mosquitto.url, topics=["new"]) as worker:
        send(mosquitto.url, [("old", reading(1)), ("new", reading(2))])
        assert worker.settled(1) == numbered([2])


def test_listening_names_each_tag_so_that_it_can_be_told_from_the_rest(mosquitto):
    send(mosquitto.url, [("a", reading(1, x=1, y=2)), ("b", reading(1, x=3))], retain=True)
    found = listen(MqttSettings(broker=mosquitto.url), 1)
    assert {name: tag.values for name, tag in found.items()} == {"a/x": [1], "y": [2], "b/x": [3]}


def test_influxdb_with_tls_and_a_password(tmp_path, pems, monkeypatch):
    lines = "auth-enabled = true", "https-enabled = true"
    files = f'https-certificate = "{pems}/server"', f'https-private-key = "{pems}/server.key"'
    settings = StorageSettings(ca_file=pems / "ca")
    with InfluxDB(tmp_path, *lines, *files) as server:
        url = server.database_url().replace("http", "https")
        anonymous = InfluxApi(url, settings)
        list(anonymous.query("CREATE USER desaltwin WITH PASSWORD 'token==' WITH ALL PRIVILEGES"))
        with pytest.raises(StoreUnavailable, match="password in DESALTWIN_INFLUX_PASSWORD"):
            anonymous.write(b"m x=1 1\n")
        monkeypatch.setenv("DESALTWIN_INFLUX_PASSWORD", "token==")
        with pytest.raises(StoreUnavailable, match="certificate verify failed"):
            InfluxApi(url, StorageSettings(ca_file=pems / "other-ca")).write(b"m x=1 1\n")
        api = InfluxApi(url, settings)
        assert api.write(b"m x=1 1\n") == []
        assert next(api.query("SELECT x FROM m"))["values"] == [[1, 1]]


def test_another_web_server_is_not_taken_for_a_database_that_has_stored_it():
    class Anything(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n<html>Sign in</html>")

    with HTTPServer(("127.0.0.1", 0), Anything) as server:
        threading.Thread(target=server.handle_request).start()
        api = InfluxApi(f"http://127.0.0.1:{server.server_port}/plant", StorageSettings())
        with pytest.raises(StoreUnavailable, match="does not answer as InfluxDB does"):
            api.write(b"m x=1 1\n")


def test_a_line_that_influxdb_refuses_is_set_aside_alone(influxdb):
    api = InfluxApi(influxdb.database_url(), StorageSettings())
    api.write(b"m x=0 0\n")
    lines = [b'm x="text" 7\n' if n == 7 else b"m x=%d %d\n" % (n, n) for n in range(20)]
    [(time, reason)] = api.write(b"".join(lines))
    assert time == 7
    assert "field type conflict" in reason
    assert next(api.query("SELECT x FROM m"))["values"] == [[n, n] for n in range(20) if n != 7]
