"""What Grafana shows follows the ledger, and each asset's own limits and instruments."""

from contextlib import ExitStack, closing

import numpy as np
import pytest

from alarms.ledger import Ledger, wall_clock
from ingest.settings import StorageSettings
from ingest.stores import TWIN, open_store
from service.plant import parse_plant
from service.runtime.grafana_exporter import GrafanaExporter, Health
from tests.dashboards.grafana.viewer import Viewer, pages
from tests.support.conditions import PLANT, conclude, finding
from twin.engine import Twin
from twin.frame import DAY, HOUR, Frame

SECOND_TRAIN = """
[assets.second]
kind = "ro_train"
water = "seawater"
element_area = "37 m2"
stages = [{ vessels = 10, elements = 7 }]
limits = { water_permeability = "7 %" }

[assets.second.signals]
feed_flow = { tag = "F3", unit = "m3/h" }
permeate_flow = { tag = "F4", unit = "L/s", accuracy = 0.5 }
feed_pressure = { tag = "P2", unit = "bar" }
feed_temperature = { tag = "T2", unit = "degC" }
feed_conductivity = { tag = "C2", unit = "mS/cm" }
"""


class Rig:
    def __init__(self, influxdb, folder, stack):
        self.plant, database = parse_plant(PLANT + SECOND_TRAIN), influxdb.database_url()
        self._folder, self._stack = folder, stack
        store = open_store(StorageSettings(influx=database), self.plant.name, folder / "series")
        self.store = stack.enter_context(store)
        self.view = {n: Viewer(influxdb, database, page) for n, page in pages(self.plant).items()}

    def start(self, ledger_name, *assets):
        """A service's ledger, and a function that exports it to Grafana."""
        ledger = self._stack.enter_context(closing(Ledger(self._folder / ledger_name)))
        exporter, watched = (
            GrafanaExporter(self.plant, self.store, ledger),
            assets or self.plant.assets,
        )
        statuses = {name: Twin([self.plant.assets[name]]).status(name) for name in watched}
        return ledger, lambda: exporter.copy(statuses, Health(0.1, True, 5, 0, 0))

    def open_alarms(self):
        return [(row["time"], row["State"]) for row in self.view["alarms"].panel("Open alarms")]


@pytest.fixture
def rig(influxdb, tmp_path):
    with ExitStack() as stack:
        yield Rig(influxdb, tmp_path, stack)


def test_an_alarm_is_one_row_as_it_is_acknowledged_moved_and_retracted(rig):
    (ledger, copy), raised = rig.start("ledger"), wall_clock() - 5 * DAY
    conclude(ledger, finding(raised_at=raised))
    copy()
    assert rig.open_alarms() == [(raised, "unacknowledged")]
    assert rig.view["overview"].panel("Unacknowledged alarms")[0]["unacknowledged"] == 1

    ledger.alarms.acknowledge(1, "ana")
    conclude(ledger, finding(raised_at=raised - HOUR))
    copy()
    assert rig.open_alarms() == [(raised - HOUR, "acknowledged")]
    assert [row["count"] for row in rig.view["alarms"].panel("Alarms a day")] == [1]

    conclude(ledger)
    copy()
    assert rig.open_alarms() == []
    assert len(rig.view["alarms"].marks("Alarms")) == 1  # It was acknowledged, so it stays.


def test_an_asset_without_data_is_not_shown_as_normal(rig):
    rig.start("ledger")[1]()
    assert {row["Condition"] for row in rig.view["overview"].panel("Assets")} == {"no data"}
    assert {row["State"] for row in rig.view["ro_train"].panel("Indicators now")} == {"no data"}


def test_what_a_restored_ledger_does_not_know_is_struck_out(rig):
    ledger, copy = rig.start("lost")
    conclude(ledger, finding())
    copy()
    assert rig.open_alarms()
    rig.start("restored")[1]()
    assert rig.open_alarms() == []


def test_two_workers_add_up(rig):
    for name in rig.plant.assets:
        ledger, copy = rig.start(name, name)
        ledger.alarms.raise_own("stale_twin", "It is late.", "Look at the log.")
        copy()
    assert len(rig.open_alarms()) == 2
    assert rig.view["overview"].panel("Standing alarms")[0]["standing"] == 2


def test_the_limit_and_the_band_are_those_of_the_chosen_asset(rig):
    values = {"water_permeability_change": np.array([-3.0]), "expected_permeate_flow": np.ones(1)}
    frame = Frame(np.array([wall_clock() - DAY]), values)
    rig.store.write(TWIN, dict.fromkeys(rig.plant.assets, frame))
    viewer = rig.view["ro_train"]
    assert viewer.panel("Water permeability: change")[-1]["lower limit"] == -10  # the default

    viewer.chosen["asset"] = "second"
    assert viewer.panel("Water permeability: change")[-1]["lower limit"] == -7
    [row] = viewer.panel("Permeate flow")
    half = 0.5 * 3.6  # the plant file's L/s, in m3/h
    assert [row["band low"], row["band high"]] == pytest.approx([1 - half, 1 + half])
