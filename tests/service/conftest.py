from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import pytest

from ingest.spool import Spool
from service.api.server import bound, serving
from service.api.tokens import Tokens
from service.plant.server import ServerSettings
from service.runtime import upkeep
from tests.service.harness import Bench, client
from tests.service.plants import END, TRAIN, TURBO, simulate, write_plant
from twin.frame import DAY


@contextmanager
def _served(bench, **server):
    """On loopback, whatever the settings say that the service listens on."""
    files = bench.site.directory
    site = replace(bench.site, server=ServerSettings(**server))
    tokens = Tokens(files.tokens)
    with (
        Spool(files.spool) as spool,
        bound(ServerSettings(listen="127.0.0.1:0"), any_port=False) as (listener, url),
        serving(replace(bench.parts, site=site, spool=spool), tokens, listener),
    ):
        spool.note(connected=True, updated=END + DAY)  # as ingestion would
        issued = {role: tokens.create(role, role, bench.now) for role in ("viewer", "operator")}
        clients = {role: client(url, token) for role, token in {**issued, "anyone": None}.items()}
        yield SimpleNamespace(bench=bench, url=url, tokens=tokens, issued=issued, **clients)
        for each in *clients.values(), tokens:
            each.close()


@pytest.fixture
def serve(tmp_path):
    """Starts the API of a plant with no readings. Keywords are of `[server]`."""
    with Bench(write_plant(tmp_path), END) as bench:
        yield lambda **server: bench.enter_context(_served(bench, **server))


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    """The API of a fouled plant whose assets have awkward names."""
    path = write_plant(tmp_path_factory.mktemp("api"), (TRAIN, TURBO))
    with Bench(path, END) as bench, _served(bench) as served:
        served.raw = simulate(bench.plant)
        bench.deliver(served.raw)
        upkeep.roll_up(bench.parts)
        yield served
