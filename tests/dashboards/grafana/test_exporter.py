"""What Grafana shows follows the ledger, and each asset's own limits and instruments."""

import tarfile
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from alarms.ledger import Ledger, wall_clock
from dashboards.grafana import sheets
from dashboards.grafana.alert import silence_rule
from ingest.settings import StorageSettings
from ingest.stores import READINGS, TWIN, open_store
from service.plant import parse_plant
from service.runtime.grafana_exporter import GrafanaExporter, Health
from tests.dashboards.grafana.viewer import Viewer, pages, panels
from tests.service.harness import client
from tests.support.conditions import PLANT, T0, Clock, advice, conclude, finding
from twin.asset import Event
from twin.engine import Twin, groups
from twin.frame import DAY, HOUR, MINUTE, Frame
from twin.verdicts import Forecast, Outcome

SECOND_TRAIN = """
[assets.second]
kind = "ro_train"
water = "seawater"
element_area = "37 m2"
stages = [{ vessels = 10, elements = 7 }]
limits = { water_permeability = "7 %" }
target = { permeate_flow = "50 m3/h" }

[assets.second.signals]
feed_flow = { tag = "F3", unit = "m3/h" }
permeate_flow = { tag = "F4", unit = "L/s", accuracy = 0.5 }
feed_pressure = { tag = "P2", unit = "bar" }
feed_temperature = { tag = "T2", unit = "degC" }
feed_conductivity = { tag = "C2", unit = "mS/cm" }
"""


TWO_TRAINS = (
    PLANT.replace("\n[assets.train.s", 'target = { permeate_flow = "100 m3/h" }\n[assets.train.s')
    + SECOND_TRAIN
)
US = TWO_TRAINS.replace("[plant]", '[plant]\nunits = "us"')
OPTION = {"option": "Swap", "best": True, "production_m3_h": 47.8, "payback_days": None}


@cache
def plant_and_pages(text):
    plant = parse_plant(text)
    return plant, pages(plant)


class Rig:
    def __init__(self, influxdb, folder, stack):
        self.influxdb, self.database = influxdb, influxdb.database_url()
        self._folder, self._stack = folder, stack
        self.use(TWO_TRAINS)
        settings = StorageSettings(influx=self.database)
        self.store = stack.enter_context(open_store(settings, self.plant.name, folder / "series"))

    def use(self, text):
        """Take this plant file, with the dashboards that are made from it."""
        self.plant, boards = plant_and_pages(text)
        self.view = {n: Viewer(self.influxdb, self.database, page) for n, page in boards.items()}
        twins = {a.name: Twin(group) for group in groups(self.plant.assets.values()) for a in group}
        self.statuses = {name: twin.status(name) for name, twin in twins.items()}

    def start(self, ledger_name, *assets, clock=wall_clock):
        """A service's ledger, and a function that exports it to Grafana."""
        ledger = self._stack.enter_context(closing(Ledger(self._folder / ledger_name, clock=clock)))
        exporter, watched = GrafanaExporter(self.plant, self.store, ledger), assets or self.statuses

        def copy():
            exporter.copy({n: self.statuses[n] for n in watched}, Health(0.1, True, 5, 0, 0))

        return ledger, copy

    def runs(self, name, state="watching", permeability=None, **latest):
        status = replace(self.statuses[name], state=state, latest=latest, time=wall_clock())
        own = replace(status.indicators["water_permeability"], **permeability or {})
        self.statuses[name] = replace(status, indicators={"water_permeability": own})

    def column(self, page, title, heading):
        return [row[heading] for row in self.view[page].panel(title)]

    def alarms(self, heading="Alarm"):
        return self.column("overview", "What needs attention", heading)

    def heard(self):
        """What the provisioned alert compares with its threshold."""
        query = silence_rule(self.plant.name)["data"][0]["model"]["query"]
        return [row["value"] for row in self.view["overview"].rows(query)]


@pytest.fixture
def rig(influxdb, tmp_path):
    with ExitStack() as stack:
        yield Rig(influxdb, tmp_path, stack)


def test_an_alarm_is_one_row_as_it_is_acknowledged_moved_and_retracted(rig):
    (ledger, copy), raised = rig.start("ledger"), wall_clock() - 5 * DAY
    conclude(ledger, finding(raised_at=raised))
    copy()
    assert rig.alarms("State") == ["new"]
    assert rig.view["alarms"].tile("Unacknowledged alarms") == 1

    ledger.alarms.acknowledge(1, "ana")
    conclude(ledger, finding(raised_at=raised - HOUR))
    copy()
    assert rig.alarms("State") == ["seen"]
    assert rig.column("alarms", "Alarms", "time") == [raised - HOUR]
    [day] = (
        time for time, count in rig.view["alarms"].line("Alarms a day", "alarms").items() if count
    )
    assert f"{datetime.fromtimestamp(day / 1000, rig.plant.timezone):%H:%M}" == "00:00"

    conclude(ledger)
    copy()
    assert rig.alarms() == ["No alarm is open"]
    assert len(rig.view["alarms"].marks("Alarms")) == 1  # It was acknowledged, so it stays.


def test_the_worst_alarm_and_the_most_urgent_advice_come_first(rig):
    (ledger, copy), now = rig.start("ledger"), wall_clock()
    gave = Outcome(30.0, 20.0, "short", "It fell short.", now - 9 * DAY, 500.0, 8, now)
    conclude(
        ledger,
        finding("second", "scaling", now - DAY),
        finding("train", "fouling", now - 9 * DAY, severity="critical"),
        advice("adjust", "second", details={"saving_per_day": 90.0}),
        advice("clean", "train", due=now - DAY, details={"cost_per_day": 12.0}),
        advice("inspect", "train", now - 20 * DAY, withdrawn_at=now - 9 * DAY, outcome=gave),
    )
    copy()
    assert rig.alarms() == ["Fouling", "Scaling"]
    todo = rig.view["overview"].panel("What to do")
    assert [(row["Due"], row["Worth a day"]) for row in todo] == [("now", 12), ("", 90)]
    assert rig.column("trains", "Which to clean first", "Clean by") == ["now", "unknown"]
    [row] = rig.view["advice"].panel("What advice gave")
    assert (row["Verdict"], row["Measured a day"]) == ("short", "20 USD")
    assert rig.view["advice"].tile("Saved in a year") == 8 * 20


def test_the_plants_water_is_added_up_and_a_silent_train_does_not_flatter_it(rig):
    copy, overview = rig.start("ledger")[1], rig.view["overview"]
    rig.runs("train", permeate_flow=100.0, recovery=50.0)
    rig.runs("second", permeate_flow=20.0, recovery=20.0)
    copy()
    tiles = [overview.tile(title) for title in ("Production", "Of target", "Recovery")]
    assert tiles == pytest.approx([120, 100 * 120 / 150, 100 * 120 / (200 + 100)])

    rig.runs("second", "no_data", permeate_flow=20.0, recovery=20.0)
    copy()
    assert (overview.tile("Production"), overview.tile("No data")) == (100, 1)
    assert overview.tile("Of target") < 0  # which is shown as unknown

    rig.runs("second", "stopped", permeate_flow=0.3)
    copy()
    assert (overview.tile("Production"), overview.tile("Of target")) == (100, 100)


def test_only_an_asset_that_is_judged_is_shown_as_normal(rig):
    ledger, copy = rig.start("ledger")
    copy()
    assert rig.column("overview", "Assets", "Condition") == ["no data"] * 2
    assert set(rig.column("ro_train", "Indicators", "State")) == {"no data"}
    for state, condition in ("learning",) * 2, ("stopped",) * 2, ("watching", "normal"):
        rig.runs("train", state)
        copy()
        assert rig.view["ro_train"].tile("Condition") == condition
    rig.runs("train", "no_data")
    rig.runs("second")
    copy()
    assert rig.column("data_quality", "Assets", "Asset") == ["train", "second"]
    rig.runs("train")
    conclude(ledger, finding())
    ledger.alarms.shelve(1, "ana", HOUR, "The cleaning is booked.")
    copy()
    assert rig.view["ro_train"].tile("Condition") == "shelved"


def test_a_dead_service_shows_nothing_as_present_and_raises_the_alert(rig):
    clock = Clock(wall_clock() - sheets.FRESH - MINUTE)
    ledger, copy = rig.start("ledger", clock=clock)
    rig.runs("train", permeate_flow=100.0, recovery=50.0)
    conclude(ledger, finding())
    copy()
    for page in "overview", "ro_train":
        viewer = rig.view[page]
        present = [p["title"] for p in panels(viewer.board) if p["type"] != "timeseries"]
        assert [title for title in present if viewer.panel(title)] == []
    assert rig.heard() == []
    assert silence_rule(rig.plant.name)["noDataState"] == "Alerting"

    clock.time = wall_clock()
    copy()
    assert (rig.alarms(), rig.heard()) == (["Fouling"], [1])


def test_the_present_is_renewed_and_its_old_rows_are_deleted(rig):
    clock = Clock(wall_clock() - DAY)
    copy = rig.start("ledger", clock=clock)[1]
    for clock.time in (clock.time, wall_clock() - sheets.RENEWED - MINUTE, wall_clock()):  # noqa: B020
        copy()
    assert rig.column("overview", "Assets", "Asset") == ["second", "train"]
    old = 'SELECT "number" FROM "assets" WHERE time < now() - 1h'
    assert rig.view["overview"].rows(old) == []


def test_rows_older_than_the_retention_policy_do_not_stop_the_copy(rig, caplog):
    name, now = rig.database.rpartition("/")[2], wall_clock()
    rig.influxdb.query(rig.database, f"CREATE DATABASE {name} WITH DURATION 30d")
    ledger, copy = rig.start("ledger")
    old, new = finding(raised_at=now - 60 * DAY), finding("second", "scaling", now - DAY)
    conclude(ledger, old, new, advice("clean", "second", now - DAY))
    for age in 60 * DAY, DAY:
        ledger.events.add(Event(now - age, "train", "cleaning"), "ana")
    copy()
    assert rig.alarms() == ["Scaling", "Fouling"]  # The old one is open, so it is still listed.
    assert rig.column("alarms", "Alarms", "Cause") == ["scaling"]
    assert rig.column("advice", "All advice", "Advice") == ["Plan a cleaning"]
    assert rig.column("alarms", "Maintenance", "time") == [now - DAY]

    ledger.alarms.acknowledge(1, "ana")
    ledger.alarms.acknowledge(2, "ana")
    copy()
    assert rig.column("alarms", "Alarms", "State") == ["acknowledged"]
    said = [message for message in caplog.messages if "alarms" in message]
    assert len(said) == 1
    assert "retention policy" in said[0]


def test_what_a_restored_ledger_does_not_know_is_struck_out(rig):
    ledger, copy = rig.start("lost")
    conclude(ledger, finding(raised_at=wall_clock() - DAY))
    copy()
    assert rig.alarms() == ["Fouling"]
    rig.start("restored")[1]()
    assert rig.alarms() == ["No alarm is open"]
    assert rig.view["alarms"].panel("Alarms") == []
    assert len(rig.view["ro_train"].panel("Indicators")) == len(rig.statuses["train"].indicators)


def test_two_workers_add_up_and_the_silence_of_one_is_seen(rig):
    heard = []
    for name in rig.plant.assets:
        ledger, copy = rig.start(name, name)
        ledger.alarms.raise_own("stale_twin", "It is late.", "Look at the log.")
        copy()
        heard += rig.heard()
    assert rig.alarms() == ["Twin not running"] * 2
    assert rig.view["overview"].tile("Alarms") == 2
    [threshold] = silence_rule(rig.plant.name)["data"][-1]["model"]["conditions"]
    assert heard[0] < threshold["evaluator"]["params"][0] < heard[1]


def test_a_removed_asset_leaves_the_picker(rig):
    rig.start("ledger")[1]()
    assert rig.view["ro_train"].choices("asset") == ["second", "train"]
    rig.use(PLANT)
    assert rig.view["ro_train"].choices("asset") == ["train"]
    assert rig.view["data_quality"].choices("asset") == ["train"]


def test_the_limit_and_the_band_are_those_of_the_chosen_asset(rig):
    values = {"water_permeability_change": np.array([-3.0]), "expected_permeate_flow": np.ones(1)}
    frame = Frame(np.array([wall_clock() - DAY]), values)
    rig.store.write(TWIN, dict.fromkeys(rig.plant.assets, frame))
    viewer = rig.view["ro_train"]
    assert set(viewer.line("Water permeability: change", "limit").values()) == {-10}  # the default

    viewer.chosen["asset"] = "second"
    assert set(viewer.line("Water permeability: change", "limit").values()) == {-7}
    [row] = (row for row in viewer.panel("Permeate flow") if row["expected"])
    half = 0.5 * 3.6  # the plant file's L/s, in m3/h
    assert [row["accuracy, low"], row["accuracy"]] == pytest.approx([1 - half, 1 + half])


def test_a_stop_of_some_hours_does_not_set_the_measured_apart_from_the_expected(rig):
    hours = np.arange(24)
    times = (wall_clock() // DAY - 2) * DAY + HOUR * hours
    rig.store.write(READINGS, {"train": Frame(times, {"permeate_flow": 50.0 * (hours >= 6)})})
    assert set(rig.view["ro_train"].line("Permeate flow", "measured").values()) == {None, 50}


def test_the_forecast_runs_to_the_limit_and_ends_with_a_cleaning(rig):
    (ledger, copy), now, viewer = rig.start("ledger"), wall_clock(), rig.view["ro_train"]
    forecast = Forecast(now + 10 * DAY, now + 5 * DAY, None)
    rig.runs("train", permeability={"state": "drifting", "change": -6.0, "forecast": forecast})
    copy()
    first, *_, last = viewer.line("Water permeability: change", "forecast").items()
    assert (first[1], last[1]) == (-6, -10)
    assert abs(first[0] - now) < 7 * HOUR
    assert abs(last[0] - forecast.expected) < MINUTE
    assert rig.column("overview", "Assets", "Limit used") == [None, 60]

    ledger.events.add(Event(now - DAY, "train", "cleaning"), "ana")
    rig.runs("train", permeability={"state": "normal", "change": -1.0, "forecast": None})
    copy()
    assert viewer.line("Water permeability: change", "forecast") == {}
    assert sum(filter(None, viewer.line("Water permeability: change", "maintenance").values())) == 1


def test_a_plant_that_reads_us_units_gets_them_and_its_outage_is_a_gap(rig):
    """By NIST SP 811, 1 m3/h is 4.4029 gpm and 1 bar is 14.5038 psi."""
    rig.use(US)
    values = {"permeate_flow": 100.0, "feed_pressure": 60.0, "feed_temperature": 25.0}
    times = wall_clock() - np.array([12 * DAY, DAY])
    rig.store.write(
        READINGS, {"train": Frame(times, {n: np.full(2, v) for n, v in values.items()})}
    )
    rig.runs("train", **values)
    rig.start("ledger")[1]()
    assert rig.view["overview"].tile("Production") == pytest.approx(440.29, abs=0.01)
    for title, name, expected in (
        ("Permeate flow", "measured", 440.29),
        ("Feed pressure", "feed pressure", 870.23),
        ("Feed temperature", "feed temperature", 77),
    ):
        line = list(rig.view["ro_train"].line(title, name).values())
        first, last = (at for at, value in enumerate(line) if value is not None)
        assert (line[first], last - first) == (pytest.approx(expected, abs=0.01), 11)


def test_a_database_of_the_first_layout_still_draws(rig):
    with tarfile.open(Path(__file__).parents[2] / "formats/format-1-influxdb.tar.xz") as packed:
        held = {Path(m.name).name: packed.extractfile(m).read() for m in packed if m.isfile()}
    rig.use(held["plant.toml"].decode())
    name = rig.database.rpartition("/")[2]
    rig.influxdb.query(rig.database, f"CREATE DATABASE {name}")
    with client(rig.influxdb.url) as http:
        query = {"db": name, "precision": "ms"}
        http.post("/write", params=query, content=held["influxdb.lines"]).raise_for_status()
    days = (wall_clock() - T0) // DAY + 1
    for page in "ro_train", "alarms":
        viewer = rig.view[page]
        viewer.board = {**viewer.board, "time": {"from": f"now-{days}d", "to": "now"}}
    assert any(rig.view["ro_train"].line("Water permeability: change", "change").values())
    assert any(rig.view["ro_train"].line("Permeate flow", "measured").values())
    assert "fouling" in rig.column("alarms", "Alarms", "Cause")

    # No field of this release has another type than it had there.
    settings = StorageSettings(influx=rig.database)
    with open_store(settings, rig.plant.name, Path("unused")) as rig.store:
        ledger, copy = rig.start("ledger")
        conclude(ledger, finding(), advice(details={"options": [OPTION], "forecast": []}))
        copy()
    assert rig.alarms() == ["Fouling"]
    assert rig.column("rotor_advisor", "The options", "Flow, m³/h") == [47.8]

    ledger.advice.decide(1, "dismissed", "ana")
    copy()
    assert rig.view["rotor_advisor"].panel("The options") == []
