"""`desaltwin model` and `desaltwin validate`. Expected values are the papers' and TESPy's."""

import csv
import json
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from typer.testing import CliRunner

from service.cli.app import build
from service.tools import validation
from tests.support.command import desaltwin
from tests.support.planted import EXAMPLES
from twin.errors import InputError
from twin.kinds import NAMES, get_kind
from twin.validation import all_rows

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"
rows = cache(all_rows)


def invoke(*words):
    """In this process, which has CoolProp loaded already."""
    return CliRunner().invoke(build(), list(map(str, words)), catch_exceptions=False)


def points(*words):
    return json.loads(invoke("model", *words, "--json").stdout)["points"]


@pytest.mark.parametrize(
    ("kind", "calculator"),
    [pytest.param(n, c, id=f"{n}-{c.name}") for n in NAMES for c in get_kind(n).calculators],
)
def test_every_calculator_computes_lists_its_inputs_and_exports_its_charts(
    kind, calculator, tmp_path
):
    export = ["--points", tmp_path / "points.csv"] if calculator.charts else []
    (point,) = points(kind, calculator.name, *export)
    assert point["outputs"][calculator.outputs[0].name] is not None
    listed = invoke("model", kind, calculator.name, "--inputs").stdout
    assert all(f"\n{name} " in listed for name in calculator.inputs.model_fields)
    assert calculator.description in invoke("model").stdout
    if export:
        assert len(export[1].read_text("utf-8").splitlines()) > 2


def test_inputs_take_any_unit_and_spelling():
    (point,) = points(
        "CO2-refrigeration", "Discharge-Pressure=10570 kPaa", "outlet_temperature=104 degF"
    )
    assert point["inputs"]["outlet_temperature"] == pytest.approx(40)
    assert point["outputs"]["cop"] == pytest.approx(1.6914, abs=1e-4)
    assert "1.691" in invoke("model", "co2_refrigeration").stdout


def test_a_sweep_loses_only_its_impossible_points(tmp_path):
    picture, exported = tmp_path / "cop.svg", tmp_path / "cop.csv"
    done = invoke(
        *("model", "co2_refrigeration", "--sweep", "discharge_pressure=60..120 bara"),
        *("--steps", 4, "--sweep", "layout=valve,expander", "--output", "cop"),
        *("--plot", picture, "--points", exported),
    )
    assert "2 of 8 points left out: the CO2 does not condense" in done.stderr
    assert "discharge pressure, bara" in picture.read_text("utf-8")
    with exported.open(encoding="utf-8") as file:
        valve = {r["x"]: float(r["y"]) for r in csv.DictReader(file) if r["curve"] == "valve"}
    assert list(valve) == ["80", "100", "120"]
    assert max(valve, key=valve.get) == "100"
    assert f"{valve['100']:.3f}" in done.stdout


def test_a_sweep_of_a_count_takes_whole_numbers():
    found = points("med", "distiller", "--sweep", "effects=4..6", "arrangement=plain")
    assert [point["inputs"]["effects"] for point in found] == [4, 5, 6]
    gains = [point["outputs"]["gain_ratio"] for point in found]
    assert gains == sorted(gains)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["mde"], 'not a kind of asset; .*"med"'),
        (["med", "distiler"], 'did you mean "distiller"'),
        (["med", "colling=1 kW"], 'did you mean "cooling"'),
        (["med", "cooling"], "cooling=VALUE"),
        (["med", "cooling=200"], 'no unit; write it as in "200 kW"'),
        (["med", "cooling=2 bar"], "not a unit of power"),
        (["med", "cooling=-5 kW"], "cooling: must be greater than 0.0 kW"),
        (["med", "cooling=1 kW", "cooling=2 kW"], "given twice"),
        (["med", "effects=2.5"], "effects: must be a whole number"),
        (["med", "effects=nan"], "effects: must be a finite number"),
        (["med", "layout=turbine"], "not a choice"),
        (["med", "discharge_pressure=300 bara"], "over 160 bara"),
        (["med", "--sweep", "cooling=5 kW"], "FROM..TO kW"),
        (["med", "--sweep", "effects=25..30"], "no point can be computed"),
        (["med", "--sweep", "pinch=1..2 K", "--sweep", "layout", "--steps", 999], "2,000 points"),
        (["med", "--output", "watr"], "not an output"),
        (["med", "--plot", "picture.doc"], "must end in"),
        (["med", "--sweep", "layout=valve", "--plot", "never.png"], "--sweep of a number"),
    ],
)
def test_bad_input_says_how_to_fix_it(words, message):
    with pytest.raises(InputError, match=message):
        invoke("model", *words)


def test_bad_input_exits_with_two():
    assert desaltwin("model", "med", "cooling=200", status=2).stderr.startswith("error: cooling")


def test_validate_covers_the_five_papers_and_explains_each_difference(monkeypatch):
    monkeypatch.setattr("twin.validation.all_rows", rows)
    done = invoke("validate", "--json")
    found = json.loads(done.stdout)
    assert [row["quantity"] for row in found if row["status"] == "fails"] == []
    assert done.exit_code == 0
    for author in ("Eskandari Sani", "Farsi", "Akhlaghi", "Fallah", "Aghaei Tog"):
        assert any(author in row["source"] for row in found), author
    assert all(row.keys() >= {"source", "quantity", "published", "computed"} for row in found)
    assert all(row["reason"] for row in found if row["status"] == "differs")


def test_a_value_that_moves_fails_even_where_the_paper_has_an_error(monkeypatch):
    moved = [replace(row, computed=2 * row.computed + 1) for row in rows()]
    monkeypatch.setattr("twin.validation.all_rows", lambda: moved)
    done = invoke("validate")
    assert done.exit_code == 1
    assert f"and {len(moved)} fail" in done.stdout


def test_the_manual_shows_the_present_table():
    present = PAGE.read_text("utf-8")
    assert present == validation.page(present, rows()), (
        "run `python -m service.tools.validation docs/validation.md`"
    )


def test_check_loads_neither_coolprop_nor_scipy():
    command = [sys.executable, "-X", "importtime", "-m", "service.cli", "check"]
    done = subprocess.run(
        [*command, EXAMPLES / "cogeneration.toml"], capture_output=True, text=True, check=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "twin.physics.co2_refrigeration.cycle" in loaded
    assert not {name for name in loaded if name.startswith(("CoolProp", "scipy."))}


@pytest.mark.parametrize(
    ("kind", "inputs", "warning"),
    [
        (["ro_train"], ["feed_pressure=111 bar"], "111.0 bar"),
        (["turbocharger"], ["brine_flow=70 m3/h"], "each wheel would have to be 9"),
        (["co2_refrigeration"], ["evaporating_temperature=-35 degC"], "discharged at 2"),
        (["med"], ["evaporating_temperature=-35 degC"], "discharged at 2"),
        (["gas_turbine", "compressor"], ["pressure_ratio=7"], "not the 7 that is asked"),
        (["gas_turbine", "cycle"], ["turbine_inlet_temperature=1400 degC"], "recuperator"),
    ],
)
def test_an_answer_that_no_equipment_can_give_comes_with_a_warning(kind, inputs, warning):
    assert points(*kind)[0]["warnings"] == []
    assert warning in " ".join(points(*kind, *inputs)[0]["warnings"])
    assert warning in invoke("model", *kind, *inputs).stderr


def test_the_distillers_pumps_lift_all_its_feed_out_of_the_vacuum():
    """By steam tables, the effects boil between 0.31 bara at 70 °C and 0.15 bara at 54 °C."""
    found = points("med")[0]["outputs"]
    least, most = (found["feed"] / 1000 * (101.3 - kpa) / 0.85 for kpa in (31, 15))
    assert least < found["pump_power"] < most
