import gc
import os
import sys

import pytest
from hypothesis import HealthCheck, settings

from tests.support.servers import InfluxDB, Mosquitto

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does; the workers inherit it


def pytest_xdist_auto_num_workers():
    """One more than the processors, since some tests mostly wait for a server."""
    return min(os.cpu_count() or 1, 7) + 1


def pytest_collection_finish():
    """Every library is loaded by now, and the garbage collector need not go through them again."""
    gc.freeze()


def pytest_unconfigure():
    gc.unfreeze()  # CoolProp reports what is left uncollected at exit


@pytest.fixture
def run(monkeypatch, capsys):
    """The command in this process, which saves its start. Gives its output and its warnings."""
    from service.cli import main

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["desaltwin", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        said = capsys.readouterr()
        assert ended.value.code == status, said.err
        return said

    return run


@pytest.fixture
def mosquitto(tmp_path):
    """A broker of the test's own, which it may stop and start."""
    with Mosquitto(tmp_path / "mosquitto") as server:
        yield server


@pytest.fixture(scope="session")
def influxdb(tmp_path_factory):
    """A server that all tests share. One that stops it takes `own_influxdb`."""
    with InfluxDB(tmp_path_factory.mktemp("influxdb")) as server:
        yield server


@pytest.fixture
def own_influxdb(tmp_path):
    with InfluxDB(tmp_path / "influxdb") as server:
        yield server


@pytest.fixture(params=["sqlite", "influxdb"])
def influx_url(request):
    """Runs a test on both stores: `None` for SQLite, and then a new database's address."""
    if request.param == "sqlite":
        return None
    return request.getfixturevalue("influxdb").database_url()


@pytest.fixture
def store(influx_url, tmp_path):
    """An empty store of each kind."""
    from ingest.settings import StorageSettings
    from ingest.stores import open_store

    with open_store(StorageSettings(influx=influx_url), "plant", tmp_path / "series.db") as store:
        yield store
