"""A kind takes one folder and one line.

The folder is `made_up`, beside this file. It is added to a copy of `twin`, on which the unchanged
rest of the product then runs. Its simulator plants a blockage from day 35.
"""

import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import twin
from tests.service.harness import Command
from tests.support.command import desaltwin
from tests.support.planted import EXAMPLES

_DUCT = """
[assets.duct]
kind = "made_up"
train = "seawater"
signals.flow = { tag = "DUCT.FLOW", unit = "m3/h" }
signals.duct_drop = { tag = "DUCT.DP", unit = "bar" }
"""
_SIMULATE = """
import numpy as np
from service.demo.story import readings
from service.plant import load_plant
from twin.frame import DAY, HOUR, iso

start = 20_000 * DAY
raw = readings(load_plant("plant.toml"), np.arange(start, start + 60 * DAY, 3 * HOUR), start)
print("time", *raw.columns, sep=",")
for time, *row in zip(raw.times.tolist(), *raw.columns.values()):
    print(iso(time), *row, sep=",")
"""


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    """Python looks in the working directory first, so commands that run here get this `twin`."""
    tree = tmp_path_factory.mktemp("tree")
    shutil.copytree(Path(twin.__file__).parent, tree / "twin")
    shutil.copytree(Path(__file__).with_name("made_up"), tree / "twin/kinds/made_up")
    listing = tree / "twin/kinds/__init__.py"
    listing.write_text(listing.read_text().replace("NAMES = (\n", 'NAMES = (\n    "made_up",\n'))
    (tree / "plant.toml").write_text((EXAMPLES / "ro_train.toml").read_text() + _DUCT)
    return tree


def python(tree, *arguments):
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=tree, stdout=subprocess.PIPE, text=True, check=True).stdout


def test_check_knows_it(tree):
    assert "Made-up duct" in desaltwin("check", "plant.toml", cwd=tree).stdout


def test_init_drafts_it_beside_each_train_from_its_own_words(tree):
    values = {"feed pressure": 65, "feed flow": 150, "permeate flow": 60, "conducto dp": 0.5}
    values |= {"brine pressure": 63, "conducto flow": 149}
    columns = {f"RO{n} {name}": value for n in (1, 2) for name, value in values.items()}
    rows = ["time", *columns], ["2025-01-13", *map(str, columns.values())]
    (tree / "log.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    desaltwin("init", "log.csv", "-o", "draft.toml", cwd=tree)
    assets = tomllib.loads((tree / "draft.toml").read_text("utf-8"))["assets"]
    assert list(assets) == ["ro_1", "ro_1_duct", "ro_2", "ro_2_duct"]
    duct = assets["ro_2_duct"]
    assert (duct["kind"], duct["train"]) == ("made_up", "ro_2")
    assert duct["signals"]["duct_drop"]["tag"] == "RO2 conducto dp"
    desaltwin("check", "draft.toml", cwd=tree)


def test_the_demo_simulates_it_and_the_report_tells_of_its_fault(tree):
    (tree / "readings.csv").write_text(python(tree, "-c", _SIMULATE))
    arguments = "analyze", "plant.toml", "readings.csv", "--json", "--report", "report.html"
    alarms = json.loads(desaltwin(*arguments, cwd=tree).stdout)["alarms"]
    assert [alarm["cause"] for alarm in alarms if alarm["asset"] == "duct"] == ["blockage"]
    report = (tree / "report.html").read_text("utf-8")
    assert "Made-up duct" in report
    assert "Clear the duct." in report


def test_the_api_declares_it_and_gives_the_console_no_drawing(tree, monkeypatch):
    monkeypatch.chdir(tree)
    plant = tree / "served.toml"
    plant.write_text((tree / "plant.toml").read_text() + "[mqtt]\nembedded_port = 0\n")
    with Command(tree / "log", "run", plant, "--listen", "127.0.0.1:0") as service:
        assert "blockage" in service.get("assets/duct")["declaration"]["causes"]
        assert service.http.get("/kinds/made_up.js").text.strip() == "export {};"
        assert "export const layout" in service.http.get("/kinds/ro_train.js").text
        assert service.http.get("/kinds/common.js").status_code == 404


def test_it_has_a_dashboard(tree):
    desaltwin("grafana", "export", "plant.toml", "grafana", cwd=tree)
    (board,) = (tree / "grafana").rglob("*made_up*.json")
    assert "Resistance: change" in [p["title"] for p in json.loads(board.read_text())["panels"]]


@pytest.mark.long
def test_the_reference_and_validate_list_it(tree):
    assert "## `made_up`: [Made-up duct]" in python(tree, "-m", "service.tools.reference")
    rows = json.loads(desaltwin("validate", "--json", cwd=tree).stdout)
    assert rows[0]["source"] == "A made-up source"
