"""The monthly report of a simulated plant, from files, from the store and over HTTP."""

import json
import re
from datetime import datetime
from io import BytesIO

import numpy as np
import openpyxl
import pytest

from service.plant import load_plant
from tests.service.plants import FOULING, T0, simulate, write_csv, write_plant
from twin.asset import Event
from twin.frame import DAY, HOUR

TRAIN, TURBO = '=HYPERLINK("x")', "<b>turbo</b>"
FEBRUARY = T0 + 31 * DAY, T0 + 59 * DAY
GALLON = 3.785411784e-3  # m3


@pytest.fixture
def plant(tmp_path, monkeypatch):
    """The `serve` fixture finds this plant file in place of its own."""

    def write(folder):
        path = write_plant(folder, (TRAIN, TURBO))
        path.write_text(path.read_text().replace("[plant]", '[plant]\nunits = "us"'))
        return path

    monkeypatch.setattr("tests.service.conftest.write_plant", write)
    return write(tmp_path)


def test_files_an_import_and_a_running_service_give_one_report(plant, serve, run, tmp_path):
    api = serve()
    raw = simulate(api.bench.plant, end=T0 + 60 * DAY, step=6 * HOUR, warm_from=T0 + 58 * DAY)
    month = "report", plant, "--month", "2025-02", "--json"
    data = write_csv(tmp_path / "export.csv", raw)
    from_files = json.loads(run(*month, data, "-o", tmp_path / "out.xlsx").out)

    train, rows = from_files["assets"][TRAIN], raw.between(*FEBRUARY).columns
    made, used = (6 * rows[tag].sum() for tag in ("0.RO.PERMEATE.FLOW", "0.HPP.POWER"))
    assert (train["production_m3"], train["energy_kwh"]) == pytest.approx((made, used))
    assert from_files["totals"]["energy_cost"] == pytest.approx(0.11 * used)
    flow = train["normalised"]["normalised_permeate_flow"]
    assert flow["change_percent"] == pytest.approx(-100 * FOULING * (57 - 36), abs=1.5)
    assert "high_limit" in [alarm["cause"] for alarm in from_files["alarms"]]
    summary = dict(row[:2] for row in openpyxl.load_workbook(tmp_path / "out.xlsx").active.values)
    assert summary["Production"] == pytest.approx(made / GALLON)

    run("import", plant, data)
    assert json.loads(run(*month).out) == from_files
    api.bench.cycle(2)
    assert api.viewer.get("/api/v1/report?month=2025-02&format=json").json() == from_files

    ledger = api.bench.ledger
    (warm,) = (alarm for alarm in ledger.alarms.select() if alarm.finding.cause == "high_limit")
    ledger.alarms.mark_wrong(warm.id, "operator", "The probe was in the sun.")
    ledger.events.add(Event(T0 + 58 * DAY, TRAIN, "calibration", note="=1+1"), "operator")
    answer = api.viewer.get("/api/v1/report?month=2025-02&format=xlsx")
    assert answer.headers["content-disposition"] == 'attachment; filename="report-2025-02.xlsx"'
    book = openpyxl.load_workbook(BytesIO(answer.content))
    assert not [c for sheet in book for row in sheet for c in row if c.data_type == "f"]
    work = [datetime.fromisoformat("2025-02-28"), TRAIN, "Calibration", "=1+1"]
    assert [cell.value for cell in book["Maintenance"][2]] == work
    assert sum("marked as wrong" in row[2] for row in book["Alarms"].values) == 1
    headings, *days = book["Days"].values
    daily = [row[headings.index("Production, gal")] for row in days if row[1] == TRAIN]
    assert (len(daily), sum(daily)) == (28, pytest.approx(summary["Production"]))

    page = api.viewer.get("/api/v1/report?month=2025-02")
    assert "style-src 'unsafe-inline'" in page.headers["content-security-policy"]
    assert "&lt;b&gt;turbo" in page.text
    assert "<b>" not in page.text
    warmth = np.average(rows["0.RO.FEED.TEMPERATURE"], weights=rows["0.RO.PERMEATE.FLOW"])
    assert f">{warmth * 1.8 + 32:.1f}</td>" in page.text
    assert "m3" not in page.text
    assert "no data for this month" in api.viewer.get("/api/v1/report?month=2024-02").text
    assert api.viewer.get("/api/v1/report?month=March").status_code == 422


def test_the_tables_and_the_analysis_are_printed_in_us_units(plant, run, tmp_path):
    raw = simulate(load_plant(plant), end=T0 + 2 * DAY)
    data, page = write_csv(tmp_path / "export.csv", raw), tmp_path / "page.html"
    tables = run("report", plant, data, "--month", "2025-1")
    assert "Production, gal" in tables.out
    assert "93.5 % of the time has no data" in tables.err
    outside = run("report", plant, data, "--month", "2025-03", status=2)
    assert "no readings in 2025-03; they run from 2025-01-01 to 2025-01-02" in outside.err

    summary = run("analyze", plant, data, "--report", page).out
    found = json.loads(run("analyze", plant, data, "--json").out)["assets"][TRAIN]["indicators"]
    assert found["water_permeability"]["unit"] == "L/(m2 h bar)"
    line = next(line for line in summary.split("\n") if "gfd/psi" in line)
    # 1 gfd/psi is 24.62 L/(m2 h bar).
    assert float(line.split()[2]) == pytest.approx(
        found["water_permeability"]["value"] / 24.62, 1e-3
    )
    plots = re.findall(r"<figure>.*?</figure>", page.read_text(), re.DOTALL)
    (pressure,) = (plot for plot in plots if "Brine pressure" in plot)
    assert re.search(r"psi\s+</figcaption>", pressure)
    marks = [float(mark) for mark in re.findall(r">(\d{3})</text>", pressure)]
    assert min(marks) < 14.5 * raw.columns["0.RO.BRINE.PRESSURE"].mean() < max(marks)


@pytest.mark.parametrize(
    ("command", "fix"),
    [
        ("report plant.toml -o x.pdf", ".html or .xlsx or .json. A browser prints"),
        ("analyze plant.toml data.csv --report r.PDF", "end the name in .html"),
        ("analyze plant.toml data.csv --series s.csv.gz", "end the name in .csv"),
        ("export plant.toml -o x.xlsx", "end the name in .csv"),
        ("model pump --points p.json", "end the name in .csv"),
        ("init data.csv -o plant.yaml", "end the name in .toml"),
    ],
)
def test_an_ending_that_cannot_be_honoured_is_refused(run, tmp_path, monkeypatch, command, fix):
    monkeypatch.chdir(tmp_path)
    assert fix in run(*command.split(), status=2).err
    assert not list(tmp_path.iterdir())
