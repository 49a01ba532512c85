"""Twenty-field JSON at QoS 1, from Mosquitto into InfluxDB, beside Node-RED.

Each candidate gets a new broker and database, and the same messages as fast as the broker takes
them. The clock runs from the first message sent until the last can be read from InfluxDB.
desaltwin makes each message durable before it acknowledges it; Node-RED does not.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import orjson

from benchmarks.measure import DESALTWIN, Command, Watched, verdict
from tests.support.flood import flood, windows
from tests.support.outside import program
from tests.support.servers import InfluxDB, Mosquitto, free_port, wait_until

_PACKAGES = "node-red@4.1", "node-red-contrib-influxdb@0.7"
_TOPIC, _DATABASE = "t/plant", "bench"
_TRAINS = "a", "b"
_SIGNALS = {
    "feed_flow": ("m3/h", 150),
    "permeate_flow": ("m3/h", 50),
    "brine_flow": ("m3/h", 100),
    "feed_pressure": ("bar", 65),
    "brine_pressure": ("bar", 63),
    "permeate_pressure": ("bar", 1),
    "feed_temperature": ("degC", 25),
    "feed_conductivity": ("mS/cm", 55),
    "permeate_conductivity": ("uS/cm", 400),
    "brine_conductivity": ("mS/cm", 79),
}

Candidate = Callable[[Path, Mosquitto, InfluxDB], Command]


class Result(NamedTuple):
    rate: float
    microseconds: float
    """Of the candidate's processor time, for each message."""
    megabytes: float


def _messages(count: int) -> tuple[list[bytes], int]:
    """Simulated readings of two trains, ten a second up to now; and the time of the last."""
    tags = [f"{train}_{signal}" for train in _TRAINS for signal in _SIGNALS]
    usual = np.array([value for _, value in _SIGNALS.values()] * len(_TRAINS))
    rows = (usual * np.random.default_rng(0).normal(1, 0.002, (count, len(tags)))).round(3)
    last = int(time.time()) * 1000 + 1  # off the times that the twin's own series have
    return [
        orjson.dumps({"dev": "ro", "ts": at, "v": dict(zip(tags, row.tolist(), strict=True))})
        for at, row in zip(range(last - 100 * (count - 1), last + 1, 100), rows, strict=True)
    ], last


def _desaltwin(role: str, folder: Path, broker: Mosquitto, influx: InfluxDB) -> Command:
    lines = ['format = 1\n[plant]\nname = "Benchmark"']
    for train in _TRAINS:
        lines += [
            f'[assets.{train}]\nkind = "ro_train"\nwater = "seawater"\nelement_area = "37 m2"',
            f"stages = [{{ vessels = 15, elements = 7 }}]\n[assets.{train}.signals]",
            *(f'{s} = {{ tag = "{train}_{s}", unit = "{u}" }}' for s, (u, _) in _SIGNALS.items()),
        ]
    plant = folder / "plant.toml"
    plant.write_text("\n".join(lines))
    servers = "--broker", broker.url, "--influx", f"{influx.url}/{_DATABASE}"
    return [*DESALTWIN, "run", plant, *servers, "--listen", "127.0.0.1:0", "--role", role]


def _flow() -> list[dict[str, Any]]:
    """Subscribe, make a point of each message, gather a thousand, and write them."""
    point = (
        "const {dev, ts, v} = msg.payload;\n"
        "return {payload: {measurement: 'readings', tags: {dev}, fields: v, timestamp: ts}};"
    )
    chain = [
        {"type": "mqtt in", "broker": "broker", "topic": _TOPIC, "qos": "1", "datatype": "json"},
        {"type": "function", "func": point, "outputs": 1},
        {"type": "join", "mode": "custom", "build": "array", "count": "1000", "timeout": "1"},
        {"type": "influxdb batch", "influxdb": "database", "precision": "ms"},
    ]
    for place, node in enumerate(chain):
        wires = [[f"step{place + 1}"]] if node is not chain[-1] else []
        node.update(id=f"step{place}", z="flow", x=100 + 200 * place, y=100, wires=wires)
    return [
        {"id": "flow", "type": "tab"},
        {"id": "broker", "type": "mqtt-broker", "clientid": "peer", "cleansession": False},
        {"id": "database", "type": "influxdb", "protocol": "http", "influxdbVersion": "1.x"},
        *chain,
    ]


def _node_red(
    home: Path, flow: list[dict[str, Any]], folder: Path, broker: Mosquitto, influx: InfluxDB
) -> Command:
    addresses = {
        "mqtt-broker": {"broker": "127.0.0.1", "port": str(broker.port)},
        "influxdb": {"hostname": "127.0.0.1", "port": str(influx.port), "database": _DATABASE},
    }
    (folder / "flows.json").write_text(json.dumps([n | addresses.get(n["type"], {}) for n in flow]))
    settings = {
        "uiHost": "127.0.0.1",
        "uiPort": free_port(),
        "flowFile": "flows.json",
        "httpAdminRoot": False,
        "telemetry": {"enabled": False},
    }
    (folder / "settings.js").write_text(f"module.exports = {json.dumps(settings)}")
    (folder / "node_modules").symlink_to(home / "node_modules")
    return [program("node"), home / "node_modules/node-red/red.js", "--userDir", folder]


def _time_ingestion(candidate: Candidate, payloads: list[bytes], last: int) -> Result:
    packets = windows(_TOPIC, payloads)
    with (
        tempfile.TemporaryDirectory() as name,
        Mosquitto(Path(name, "broker"), "log_type subscribe") as broker,
        InfluxDB(Path(name, "influx")) as influx,
    ):
        query = partial(influx.query, f"{influx.url}/{_DATABASE}")
        query(f"CREATE DATABASE {_DATABASE}")
        command = candidate(Path(name), broker, influx)
        with Watched(command, stdout=subprocess.DEVNULL) as watched:
            log = broker.folder / "log"
            wait_until(lambda: re.search(r"^\d+: \S+ 1 ", log.read_text(), re.M), "a subscription")
            time.sleep(3)  # for the rest of its start
            before = watched.usage()
            deadline = time.monotonic() + 30 + len(payloads) / 1000
            flood(broker.port, packets)
            while not (found := query(f"SELECT * FROM /.*/ WHERE time = {last}ms")):
                assert time.monotonic() < deadline, f"{command} did not store the last message"
                time.sleep(0.05)
            after = watched.usage()
            time.sleep(2)  # for writes that the last one overtook
            [table] = query(f'SELECT count(*) FROM "{found[0]["name"]}"')
    stored, sent = sum(table["values"][0][1:]), len(payloads) * len(_TRAINS) * len(_SIGNALS)
    assert stored == sent, f"{command} stored {stored:,} values of {sent:,}"
    rate, cpu = len(payloads) / (after.wall - before.wall), after.cpu - before.cpu
    return Result(rate, cpu / len(payloads) * 1e6, after.megabytes)


def main(arguments: Sequence[str] = ()) -> None:
    cache = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--messages", type=int, default=100_000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--flow", type=Path, help="another Node-RED flow, for topics under t/")
    parser.add_argument(
        "--node-red", type=Path, default=cache / "desaltwin-node-red", help="where npm puts it"
    )
    options = parser.parse_args(arguments)
    home = options.node_red.absolute()
    if not (home / "node_modules/node-red-contrib-influxdb").exists():
        subprocess.run([program("npm"), "install", "--prefix", home, *_PACKAGES], check=True)
    flow = json.loads(options.flow.read_text()) if options.flow else _flow()
    candidates: dict[str, Candidate] = {
        "Node-RED": partial(_node_red, home, flow),
        "desaltwin run": partial(_desaltwin, "all"),
        "desaltwin run --role ingest": partial(_desaltwin, "ingest"),
    }
    payloads, last = _messages(options.messages)
    rounds = [
        [_time_ingestion(c, payloads, last) for c in candidates.values()]
        for _ in range(options.rounds)
    ]
    results = [Result(*map(median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)]

    print(f"{options.messages:,} messages; the median of {options.rounds} rounds")
    peer = results[0]
    for name, (rate, microseconds, megabytes) in zip(candidates, results, strict=True):
        line = f"{name:28}{rate:8,.0f} messages/s {microseconds:5.0f} µs each {megabytes:5.0f} MB"
        if name != "Node-RED":
            speed, size = rate / peer.rate, megabytes / peer.megabytes
            line += f"   {speed:.2f} of its rate ({verdict(speed >= 1.1)}),"
            line += f" {size:.2f} of its memory ({verdict(size <= 0.5)})"
        print(line)


if __name__ == "__main__":
    main(sys.argv[1:])
