"""What an earlier release stored still opens whole.

Each archive is a plant file and a backup of its data directory, and is never made anew: a new
format adds one. They hold the simulated examples/turbocharger-export.csv, imported and then handled
by an operator called "Control room". Where the series were in InfluxDB, influxdb.lines is the whole
database in line protocol, with times in milliseconds.
"""

import tarfile
from pathlib import Path

import pytest

from tests.service.harness import Command, client
from tests.support.command import desaltwin
from tests.support.servers import wait_until


@pytest.mark.parametrize(
    "archive", sorted(Path(__file__).parent.glob("*.tar.xz")), ids=lambda path: path.name
)
def test_readings_alarms_advice_events_and_tokens_are_all_there(archive, tmp_path, request):
    with tarfile.open(archive) as packed:
        packed.extraction_filter = getattr(tarfile, "data_filter", None)  # new in Python 3.11.4
        packed.extractall(tmp_path)
    with (tmp_path / "plant.toml").open("a") as plant:
        plant.write("\n[mqtt]\nembedded_port = 0\n")
    site = tmp_path / "plant.toml", "--data-dir", tmp_path / "state"
    served, dump = site, tmp_path / "influxdb.lines"
    if dump.exists():
        influxdb = request.getfixturevalue("influxdb")
        url = influxdb.database_url()
        name = url.rpartition("/")[2]
        influxdb.query(url, f"CREATE DATABASE {name}")
        with client(influxdb.url) as http:
            query = {"db": name, "precision": "ms"}
            http.post("/write", params=query, content=dump.read_bytes()).raise_for_status()
        served = *site, "--influx", url

    rows = desaltwin("export", *served).stdout.splitlines()[1:]
    assert len(rows) == 570 * 18
    assert "2025-01-01T00:00:00Z,train,brine_flow,100.4" in rows
    assert "water_permeability" in desaltwin("export", *served, "--twin").stdout
    assert "Control room" in desaltwin("token", "list", *site).stdout

    with Command(tmp_path / "log", "run", *served, "--listen", "127.0.0.1:0") as service:
        wait_until(lambda: service.get("assets/train")["rows"] == 570, "the twin's state")
        alarm, advice = service.get("alarms/1"), service.get("advice/1")
        assert (alarm["cause"], alarm["acknowledged_by"]) == ("fouling", "Control room")
        assert (advice["action"], advice["state"]) == ("clean", "accepted")
        assert [event["note"] for event in service.get("events")] == ["Against the tank"]
        assert [message["topic"] for message in service.get("quality/refused")] == ["plant/train"]
        if dump.exists():
            assert advice["note"] == "Planned for Monday"
            notes = [entry["note"] for entry in service.get("audit", subject="alarm 1")]
            assert "Seen on the night shift" in notes
        assert "its format is 1, and this release reads" in service.output
