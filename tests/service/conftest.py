import pytest

from service.runtime import upkeep
from tests.service.harness import Bench, served
from tests.service.plants import END, TRAIN, TURBO, simulate, write_plant


@pytest.fixture
def serve(tmp_path):
    """Starts the API of a plant with no readings. Keywords are of `[server]`."""
    with Bench(write_plant(tmp_path), END) as bench:
        yield lambda **server: bench.enter_context(served(bench, **server))


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    """The API of a fouled plant whose assets have awkward names."""
    path = write_plant(tmp_path_factory.mktemp("api"), (TRAIN, TURBO))
    with Bench(path, END) as bench, served(bench) as api:
        api.raw = simulate(bench.plant)
        bench.deliver(api.raw)
        upkeep.roll_up(bench.parts)
        yield api
