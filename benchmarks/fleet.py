"""A fleet of healthy seawater trains with turbochargers, for the service's benchmarks."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from service.plant import Plant
from tests.service.plants import write_plant
from tests.support.servers import InfluxDB
from twin.frame import DAY, Frame, Times
from twin.kinds.common.simulation import measure
from twin.kinds.turbocharger import simulator as turbocharger

STORES = "sqlite", "influxdb"


@contextmanager
def fleet(assets: int, store: str, tables: str = "") -> Iterator[tuple[Path, str | None]]:
    """A plant file in a temporary folder, and the address of a new InfluxDB if that is wanted."""
    with TemporaryDirectory() as folder:
        pairs = [(f"train {n}", f"turbo {n}") for n in range(assets // 2)]
        path = write_plant(Path(folder), *pairs, tables=tables)
        if store == "sqlite":
            yield path, None
        else:
            with InfluxDB(Path(folder) / "influxdb") as server:
                yield path, server.database_url()


def readings(plant: Plant, times: Times) -> dict[str, Frame]:
    """By asset. One pair is simulated, and the others read the same."""
    pair = [*plant.assets.values()][:2]
    scenario = turbocharger.Scenario(temperature=298 + np.sin(2 * np.pi * times / (11 * DAY)))
    truth = turbocharger.simulate(pair[1], times, scenario)
    frames = {asset.kind.name: measure(asset, times, truth[asset.name], seed=1) for asset in pair}
    return {name: frames[asset.kind.name] for name, asset in plant.assets.items()}
