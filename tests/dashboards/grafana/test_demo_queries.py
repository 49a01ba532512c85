"""Every query, on a real InfluxDB that the service has filled from the demo's readings."""

import html
import re
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from dashboards.grafana import sheets
from ingest.stores import READINGS, Record
from ingest.stores.store import wall_clock
from service.demo.story import readings
from service.runtime.parts import open_parts
from service.runtime.upkeep import grafana_export
from service.site import Site
from tests.dashboards.grafana.viewer import TRAIN, TURBO, Viewer, demo_plant, pages, panels
from tests.service.plants import T0
from twin.asset import Event
from twin.engine import groups
from twin.frame import DAY, HOUR, Frame


@pytest.fixture(scope="module")
def viewers(influxdb, tmp_path_factory):
    path, database = tmp_path_factory.mktemp("demo") / "plant.toml", influxdb.database_url()
    # The demo's first hundred days, sampled and reviewed less often, to be quick.
    path.write_text(demo_plant().replace("[twin]", '[twin]\nreview = "12 h"'), "utf-8")
    site, now = Site.load(path, influx=database), wall_clock()
    # Always the same season and noise, moved up to the present.
    times = np.arange(T0, T0 + 100 * DAY, 3 * HOUR)
    raw = Frame(times - times[-1] + now - 3 * HOUR, readings(site.plant, times, T0).columns)
    with site.open_store() as store, closing(site.open_ledger()) as ledger:
        store.write(READINGS, site.plant.tags.frames(raw), "import")
        ledger.events.add(Event(now - DAY, TRAIN, "cleaning", note="<i>acid</i>"), "ana")
        # A rate needs two readings of a counter, an interval apart.
        counters = {"messages": 0.0, "refused": 0.0}
        store.write_records(
            sheets.SERVICE, [Record(now - HOUR, {"worker": sheets.PLANT}, counters)]
        )

    with open_parts(site, groups(site.plant.assets.values()), ingests=True) as parts:
        parts.runner.tick()
        grafana_export(parts)()
    return {name: Viewer(influxdb, database, page) for name, page in pages(site.plant).items()}


def test_every_query_of_every_panel_returns_a_value_in_each_column(viewers):
    def is_whole(viewer, query):
        rows = viewer.rows(query)
        return rows and all(any(row.get(column) is not None for row in rows) for column in rows[0])

    # Only the second train has an exchanger, and so a mixed feed and a split of its energy.
    second = replace(viewers["ro_train"])
    second.chosen["asset"] = "second_train"
    empty = [
        f"{name}: {panel['title']}: {target['query']}"
        for name, viewer in viewers.items()
        for panel in panels(viewer.board)
        for target in panel["targets"]
        if not is_whole(
            second if re.search("mixed_feed|least_energy", target["query"]) else viewer,
            target["query"],
        )
    ]
    assert empty == []


def test_each_variable_offers_the_value_that_it_starts_with(viewers):
    for viewer in viewers.values():
        for name, value in viewer.chosen.items():
            assert value in viewer.choices(name)
    assert viewers["ro_train"].choices("asset") == [TRAIN, "second_train"]
    assert viewers["rotor_advisor"].choices("asset") == [TURBO]
    assert viewers["rotor_advisor"].choices("train") == [TRAIN]


def test_the_planted_fouling_and_the_rotor_advice_are_shown(viewers):
    alarms = viewers["overview"].panel("Open alarms")
    assert (TRAIN, "fouling") in {(row["Asset"], row["Cause"]) for row in alarms}
    assert "swap rotor" in {row["Action"] for row in viewers["rotor_advisor"].panel("Advice")}


def test_maintenance_is_marked_as_text_on_the_pages_that_it_concerns(viewers):
    for page in "overview", "ro_train", "turbocharger", "rotor_advisor":
        mark = viewers[page].marks("Maintenance")[-1]
        assert html.unescape(mark["title"]) == f"{TRAIN}: cleaning"
        assert "<" not in mark["title"]
        assert mark["text"] == "&lt;i&gt;acid&lt;/i&gt;"
    assert viewers["gas_turbine"].marks("Maintenance") == []


def test_alarms_are_marked(viewers):
    marks = {name: viewer.marks("Alarms") for name, viewer in viewers.items()}
    for page in "alarms", "rotor_advisor":
        assert any("fouling" in mark["title"] for mark in marks[page])
    assert any(html.escape(TRAIN) in mark["title"] for mark in marks["rotor_advisor"])
