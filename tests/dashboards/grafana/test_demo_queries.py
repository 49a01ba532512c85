"""Every query, on a real InfluxDB that the service has filled from the demo's readings."""

import html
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
from tests.dashboards.grafana.viewer import (
    TRAIN,
    TURBO,
    Viewer,
    demo_plant,
    named,
    pages,
    panels,
    settings,
)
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
    # Always the same season and noise, moved up to the present by whole days.
    shift = (now - T0) // DAY * DAY - 100 * DAY
    times = np.arange(T0, now - shift, 3 * HOUR)
    raw = Frame(times + shift, readings(site.plant, times, T0).columns)
    with site.open_store() as store, closing(site.open_ledger()) as ledger:
        store.write(READINGS, site.plant.tags.frames(raw), "import")
        ledger.events.add(Event(now - DAY, TRAIN, "cleaning", note="<i>acid</i>"), "ana")
        # A rate needs two readings of a counter, an interval apart.
        counters = {"messages": 0.0, "refused": 0.0}
        store.write_records(sheets.SERVICE, [Record(now - DAY, {"worker": sheets.PLANT}, counters)])

    with open_parts(site, groups(site.plant.assets.values()), ingests=True) as parts:
        parts.runner.tick()
        grafana_export(parts)()
    return {name: Viewer(influxdb, database, page) for name, page in pages(site.plant).items()}


def test_every_panel_has_a_value_in_each_column(viewers):
    def is_whole(viewer, panel):
        rows = viewer.rows(*(target["query"] for target in panel["targets"]))
        filled = {name for row in rows for name, value in row.items() if value is not None}
        return rows and filled == {name for row in rows for name in row}

    # Only the second train has an exchanger, and so a mixed feed and a split of its energy.
    second = replace(viewers["ro_train"])
    second.chosen["asset"] = "second_train"
    empty = [
        f"{name}: {panel['title']}"
        for name, viewer in viewers.items()
        for panel in panels(viewer.board)
        if not (is_whole(viewer, panel) or (name == "ro_train" and is_whole(second, panel)))
    ]
    # Whether any advice has an outcome yet is chance. The exporter's tests plant one.
    assert set(empty) <= {"advice: What advice gave"}


def test_each_variable_offers_the_value_that_it_starts_with(viewers):
    for viewer in viewers.values():
        for name, value in viewer.chosen.items():
            assert value in viewer.choices(name)
    assert viewers["ro_train"].choices("asset") == [TRAIN, "second_train"]
    assert viewers["rotor_advisor"].choices("asset") == [TURBO]
    assert viewers["rotor_advisor"].choices("train") == [TRAIN]


def test_the_planted_fouling_and_the_rotor_advice_are_shown(viewers):
    alarms = viewers["overview"].panel("What needs attention")
    assert (TRAIN, "Fouling") in {(row["Asset"], row["Alarm"]) for row in alarms}
    assert viewers["trains"].panel("Which to clean first")[0]["Train"] == TRAIN
    advisor = viewers["rotor_advisor"]
    assert advisor.tile("Advice") == "Swap to the high-pressure rotor"
    [best] = (row for row in advisor.panel("The options") if row["Verdict"] == "best")
    assert best["Option"].endswith("wap to high-pressure")


def test_each_row_links_to_a_dashboard_that_offers_its_asset(viewers):
    overview, by_uid = viewers["overview"], {v.board["uid"]: v for v in viewers.values()}
    for title in "What needs attention", "What to do", "Assets":
        [link] = settings(named(overview.board, title), "Asset")["links"]
        path, _, choice = link["url"].partition("?")
        assert choice == "var-asset=${__data.fields.Asset:percentencode}"
        for row in overview.panel(title):
            uid = path.removeprefix("/d/").replace("${__data.fields.page}", row["page"])
            assert row["Asset"] in by_uid[uid].choices("asset")


def test_readings_received_are_those_of_the_chosen_asset(viewers):
    viewer = replace(viewers["data_quality"])
    viewer.chosen["asset"] = "filter"
    rows = viewer.panel("Readings received from the chosen asset")
    assert {name for row in rows for name in row} == {"time", "inlet pressure", "outlet pressure"}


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
