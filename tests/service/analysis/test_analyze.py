"""`desaltwin analyze` as a user runs it, on simulated exports with planted faults."""

import json
import re
import subprocess
import sys

import pandas as pd
import pytest

from service.cli import progress
from service.plant import load_plant
from tests.service.analysis import plants
from tests.service.analysis.plants import ROTOR, STOPPED_ROWS, TRAIN, TURBO
from tests.support.planted import day
from twin.frame import iso

UTC_TIME = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ"


def flowing(text):
    return " ".join(text.split())


def test_json_has_the_planted_fault_and_the_rotor(analysed):
    result = analysed.json
    assert list(result["assets"]) == [TRAIN, TURBO]
    alarms = {alarm["cause"]: alarm for alarm in result["alarms"]}
    assert alarms.keys() == {"fouling", "feed_water"}
    fouled = alarms["fouling"]
    assert (fouled["asset"], fouled["indicator"]) == (TRAIN, "water_permeability")
    assert re.fullmatch(UTC_TIME, fouled["raised_at"])
    assert fouled["raised_at"] > iso(day(36))
    assert fouled["cleared_at"] is None
    (swap,) = (advice for advice in result["advice"] if advice["action"] == "swap_rotor")
    assert (swap["asset"], swap["rotor"]) == (TURBO, ROTOR)
    assert re.fullmatch(UTC_TIME, swap["issued_at"])


def test_every_row_left_out_is_counted_with_its_reason(analysed):
    result = analysed.json
    assert result["input"]["rows"] == 80 * 8 + 1
    assert result["input"]["left_out"] == {"repeated_time": 1}
    assert result["input"]["not_numbers"] == {"Bad Input": 1}
    assert result["assets"][TRAIN]["left_out"]["not running"] == STOPPED_ROWS
    assert "1 with a repeated time" in analysed.stderr


def test_the_summary_fits_a_terminal_and_ends_with_what_to_do(run, fouling):
    out = run("analyze", *fouling).out
    assert max(map(len, out.splitlines())) <= 100
    detail, conclusion = map(flowing, out.split("-" * 100))
    assert f"not running ({STOPPED_ROWS})" in detail
    assert re.search(r"water permeability [\d. ]+L/\(m2 h bar\) -\d\.\d % -10 % DRIFTING", detail)
    assert re.match(r"Act (now|by 2025-\d\d-\d\d): fouling and changed feed water in ", conclusion)
    assert f"{TURBO}: swap to the {ROTOR} rotor" in conclusion.split("What to do")[1]


def test_series_holds_each_signal_its_expectation_and_each_indicator_once(analysed, fouling):
    series = pd.read_csv(analysed.series)
    assert list(series.columns) == ["time", "asset", "name", "value"]
    assert not series.duplicated(["time", "asset", "name"]).any()
    for name, asset in load_plant(fouling.plant).assets.items():
        expected = [f"expected_{s}" for s in asset.sensors if asset.kind.signal[s].expected]
        wanted = {*asset.sensors, *expected, *analysed.json["assets"][name]["indicators"]}
        own = series[series.asset == name]
        assert wanted <= set(own.name[own.time == analysed.json["to"]])

    train = series[series.asset == TRAIN].pivot(index="time", columns="name", values="value")
    given = pd.read_csv(fouling.data).drop_duplicates("time").set_index("time")
    assert train.feed_conductivity.to_numpy() == pytest.approx(1000 * given["RO.FEED.CONDUCTIVITY"])
    shortfall = 1 - train.permeate_flow / train.expected_permeate_flow
    assert abs(shortfall[iso(day(29)) : iso(day(36))].mean()) < 0.01 < shortfall[-40:].mean()


def test_an_assumed_temperature_is_a_warning_and_part_of_the_conclusion(run, tmp_path):
    said = run("analyze", *plants.healthy(tmp_path, 35, thermometer=False))
    assert "warning: seawater: The feed temperature is assumed" in said.err
    assert "warning" not in said.out
    assert flowing(said.out).endswith(
        "No fault found. No action is advised for seawater, judged on water permeability, salt "
        "permeability and pressure drop coefficient. Assumed, not measured: feed temperature."
    )


@pytest.mark.parametrize(
    ("days", "verdict"), [(3, "Too early to judge."), (0.1, "Nothing could be judged.")]
)
def test_too_little_data_is_never_called_healthy(run, tmp_path, days, verdict):
    report = tmp_path / "report.html"
    out = run("analyze", *plants.healthy(tmp_path, days), "--report", report).out
    for text in out, report.read_text(encoding="utf-8"):
        assert verdict in text
        assert "No fault" not in text


def test_a_plant_with_no_signal_of_its_health_is_not_called_healthy(run, tmp_path):
    files = plants.healthy(tmp_path, 35)
    lacking = r"(?m)^(feed_flow|brine_\w+|permeate_conductivity) = .*\n"
    files.plant.write_text(re.sub(lacking, "", files.plant.read_text()))
    out = flowing(run("analyze", *files).out)
    assert "Nothing could be judged. No verdict on seawater: too few signals" in out


def test_progress_of_long_work_goes_to_standard_error(run, tmp_path, monkeypatch):
    monkeypatch.setattr(progress, "_LOG_EVERY", 0)
    said = run("analyze", *plants.healthy(tmp_path, 3), "--json")
    assert "Analysing: 100 %" in said.err
    assert json.loads(said.out)["alarms"] == []


def test_only_a_report_loads_the_libraries_that_draw(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "service.cli", "analyze"]
    done = subprocess.run([*command, *plants.healthy(tmp_path, 3)], capture_output=True, check=True)
    loaded = set(re.findall(r"\| +(\w+)", done.stderr.decode()))
    assert "numpy" in loaded
    assert not loaded & {"matplotlib", "jinja2", "dask", "distributed"}


@pytest.mark.parametrize("option", ["--report", "--series"])
@pytest.mark.parametrize("path", ["no-folder/out", "."])
def test_an_output_that_cannot_be_written_fails_before_the_data_is_read(
    run, fouling, tmp_path, option, path
):
    said = run("analyze", fouling.plant, "absent.csv", option, tmp_path / path, status=2)
    assert said.err.startswith(f"error: {tmp_path / path}: ")


@pytest.mark.parametrize("option", ["--report", "--series"])
def test_an_input_is_never_overwritten(run, fouling, option):
    before = fouling.data.read_bytes()
    assert "overwritten" in run("analyze", *fouling, option, fouling.data, status=2).err
    assert fouling.data.read_bytes() == before


@pytest.mark.parametrize("content", [b"", b"time,other\n2025-01-01,1\n", bytes(range(256))])
def test_bad_data_exits_2_and_spares_the_last_report(run, fouling, tmp_path, content):
    data, report = tmp_path / "bad.csv", tmp_path / "report.html"
    data.write_bytes(content)
    report.write_text("last month's")
    said = run("analyze", fouling.plant, data, "--report", report, status=2)
    assert said.err.startswith(f"error: {data}")
    assert not said.out
    assert report.read_text() == "last month's"
    assert sorted(tmp_path.iterdir()) == [data, report]
