"""`desaltwin rotor` and `desaltwin what-if`, against the paper and planted truths."""

import json
import wave

import numpy as np
import pytest

from service.plant import load_plant
from tests.support.command import desaltwin
from tests.support.planted import EXAMPLES, START, hours
from tests.support.turbo_plants import DRIVEN, EXAMPLE, NO_SPARES, added, plant, plant_text
from twin.frame import DAY, iso
from twin.kinds.common.simulation import measure
from twin.kinds.turbocharger.simulator import DESIGN_SALINITY, Scenario, simulate

RATE = 12_800
DAYS = np.arange(365)
DRY_SEASON = (DAYS >= 150) & (DAYS < 280)


@pytest.fixture
def write(tmp_path):
    def written(name, *lines):
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return tmp_path / name

    return written


def water_rows(salinity, temperature=25):
    return [f"{iso(START + d * DAY)},{temperature},{s:.2f}" for d, s in enumerate(salinity)]


def export(times, scenario):
    """The example's simulated readings, as lines of a CSV file in the plant file's units."""
    loaded = load_plant(EXAMPLE)
    truth = simulate(loaded.assets["turbo"], times, scenario)
    read = {name: measure(asset, times, truth[name], 1) for name, asset in loaded.assets.items()}
    columns = {
        tag: (read[route.asset].columns[route.signal] - route.offset) / route.scale
        for tag, (route, *_) in loaded.tags.routes.items()
    }
    rows = zip(map(iso, times), *columns.values(), strict=True)
    return [",".join(map(str, row)) for row in [("time", *columns), *rows]]


def vibration(rpm=16_210):
    times = np.arange(RATE) / RATE
    noise = np.random.default_rng(1).normal(0, 0.1, RATE)
    return times, noise + 0.1 * np.sin(2 * np.pi * 8 * rpm / 60 * times)


def test_design_gives_the_papers_high_pressure_rotor():
    done = desaltwin("rotor", "design", EXAMPLE, "--membrane-pressure", "68 bar", "--json")
    design = json.loads(done.stdout)
    sizes = [design[w][s] for w in ("pump", "turbine") for s in ("diameter_mm", "width_mm")]
    assert sizes == pytest.approx([91.0, 16.0, 88.0, 16.7], rel=0.005)


def test_design_takes_any_unit_and_shows_the_power_balance(command):
    text = command("rotor", "design", EXAMPLE, "--membrane-pressure", "870.23 psi")
    assert "76.92" in text
    assert "disc friction" in text
    assert "bearing friction" in text


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("rotor", "design", "--membrane-pressure", "77 bar"), "56.0 bar to 76.0 bar"),
        (("rotor", "design", "--membrane-pressure", "55 bar"), "casing cannot take"),
        (("rotor", "design", "--membrane-pressure", "68 kW"), "--membrane-pressure"),
        (("rotor", "design", "--membrane-pressure", "68 bar", "--asset", "train"), "turbo"),
        (("what-if", "--rotor", "high-presure"), "high-pressure"),
        (("what-if", "--temperature", "80 degC"), "outside the model's range"),
        (("what-if", "--target", "0 m3/h"), "must be more than"),
    ],
)
def test_a_wrong_argument_is_refused_with_its_fix(command, arguments, reason):
    assert reason in command(*arguments, EXAMPLE, status=2)


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (('boost = "25 bar"', 'boost = "65 bar"'), "give the boost, not the outlet pressure"),
        (('installed_rotor = "original"', ""), "add installed_rotor"),
        (('"45 g/kg"', '"450 g/kg"'), "outside the model's range"),
        (('"42.1 bar"', '"30 bar"'), "less rise at more flow"),
        (("\npump = .*", ""), "diameter and width"),
    ],
)
def test_an_impossible_plant_is_refused_with_its_fix(command, write, edit, reason):
    path = write("plant.toml", plant_text(edit))
    assert reason in command("rotor", "design", path, "--membrane-pressure", "68 bar", status=2)


@pytest.mark.parametrize(
    ("salinity", "best"), [(45, "original"), (48, "high-pressure"), (40.5, "low-pressure")]
)
def test_what_if_agrees_with_the_simulated_plant(command, salinity, best):
    result = command("what-if", EXAMPLE, "--salinity", f"{salinity} g/kg", "--json")
    assert [option["rotor"] for option in result["options"] if option["best"]] == [best]
    for option in result["options"]:
        scenario = Scenario(salinity=salinity / 1000, swaps=((START, option["rotor"]),))
        truth = simulate(plant()["turbo"], np.array([START]), scenario)["train"]
        made = 3600 * truth["permeate_flow"][0]
        assert option["production_m3_h"] == pytest.approx(made, rel=0.005)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("--target", "54 m3/h"), "* Swap to high-pressure"),
        (("--rotor", "Low-Pressure"), "* Swap to original"),
        (("--temperature", "28 degC"), "Feed at 28.0 °C"),
        (("--salinity", "37 g/kg"), "No spare rotor meets it"),
        (("--salinity", "99 g/kg"), "lower the target"),
        (("--target", "5000 m3/h"), "lower the target"),
    ],
)
def test_what_if_prints_a_verdict(command, arguments, expected):
    assert expected in command("what-if", EXAMPLE, *arguments)


def test_what_if_gives_no_verdict_on_other_water_from_a_guess_of_its_own(command, write):
    path = write("plant.toml", plant_text(("design_feed = .*", "")))
    result = command("what-if", path, "--salinity", "48 g/kg", "--json")
    assert result["verdict"].startswith("No verdict")
    assert "`design_feed`" in result["verdict"]
    assert not any(option["best"] for option in result["options"])
    assert "* Swap to original" in command("what-if", path, "--rotor", "low-pressure")


def test_an_auxiliary_valve_takes_off_surplus_production(command, write):
    path = write("plant.toml", plant_text(added('auxiliary_valve = "15 %"')))
    valved, plain = (
        command("what-if", each, "--salinity", "41 g/kg", "--json")["options"][0]
        for each in (path, EXAMPLE)
    )
    assert 50 < valved["production_m3_h"] < plain["production_m3_h"]
    assert valved["setting"] == "auxiliary valve 100 % open"


def test_what_if_starts_from_the_readings_and_needs_a_baseline(command, write):
    lines = export(hours(35), Scenario(salinity=0.94 * DESIGN_SALINITY, fouling=0.1))
    result = command("what-if", EXAMPLE, write("data.csv", *lines), "--salinity=47 g/kg", "--json")
    truth = simulate(plant()["turbo"], np.array([START]), Scenario(salinity=0.047, fouling=0.1))
    assert result["basis"] == "readings"
    made = 3600 * truth["train"]["permeate_flow"][0]
    assert result["options"][0]["production_m3_h"] == pytest.approx(made, rel=0.015)
    short = write("short.csv", *lines[:100])
    assert "no baseline" in command("what-if", EXAMPLE, short, status=2)


def test_the_plan_puts_the_high_pressure_rotor_in_for_a_planted_dry_season(command, write):
    year = write("year.csv", "time,temperature,salinity", *water_rows(44.5 + 3.5 * DRY_SEASON))
    plan = command("rotor", "plan", EXAMPLE, year, "--json")
    dry, wet = plan["calendar"]
    assert (dry["rotor"], wet["rotor"]) == ("high-pressure", "original")
    assert "05-20" < dry["from"] < "06-10"
    assert dry["days"] == pytest.approx(DRY_SEASON.sum(), abs=14)
    assert plan["days_off_target"] == 0
    assert plan["cost_per_year"] < plan["never_swapping"]["cost_per_year"]
    assert "The low-pressure rotor is not needed" in command("rotor", "plan", EXAMPLE, year)


def test_the_plan_does_not_overdrive_the_membranes_to_save_money(command, write):
    salinity = 46.2 - 1.2 * DRY_SEASON  # The high-pressure rotor makes 3 to 5 % too much.
    year = write("year.csv", "time,temperature,salinity", *water_rows(salinity))
    assert command("rotor", "plan", EXAMPLE, year, "--json")["days_off_target"] == 0


def test_the_plan_names_a_spare_to_buy_only_where_one_is_needed(command, write):
    path, heading = write("plant.toml", plant_text(NO_SPARES)), "time,temperature,salinity"
    monsoon = write("monsoon.csv", heading, *water_rows(45 - 4.5 * DRY_SEASON))
    new = command("rotor", "plan", path, monsoon, "--json")["new_rotor"]
    assert new["worth_buying"]
    assert new["design"]["pump"]["diameter_mm"] == pytest.approx(76.9, rel=0.06)  # the paper's
    level = write("level.csv", heading, *water_rows(np.full(365, 45.0)))
    plan = command("rotor", "plan", path, level, "--json")
    assert plan["swaps_per_year"] == 0
    assert not (plan["new_rotor"] and plan["new_rotor"]["worth_buying"])


def test_with_a_speed_control_the_plan_never_takes_the_least_efficient_rotor(command, write):
    year = write("year.csv", "time,temperature,salinity", *water_rows(44 - 4.5 * DRY_SEASON))
    plan = command("rotor", "plan", write("plant.toml", plant_text(DRIVEN)), year, "--json")
    assert "low-pressure" not in [stay["rotor"] for stay in plan["calendar"]]


def test_the_example_files_give_a_plan_and_the_papers_blade_pass_speed(command):
    plan = command("rotor", "plan", EXAMPLE, EXAMPLES / "turbocharger-feed.csv", "--json")
    assert [stay["rotor"] for stay in plan["calendar"]] == ["high-pressure", "original"]
    found = command("rotor", "speed", EXAMPLE, EXAMPLES / "turbocharger-casing.wav", "--json")
    assert found["speed_rpm"] == pytest.approx(131_960 / 8, rel=5e-4)


def test_the_plan_reads_the_units_in_headings(command, write):
    salinity = 44.5 + 3.5 * DRY_SEASON
    plain = write("si.csv", "time,temperature,salinity", *water_rows(salinity))
    other = write(
        "us.csv", "Time,Temperature (degF),Salinity (ppm)", *water_rows(1000 * salinity, 77)
    )
    assert command("rotor", "plan", EXAMPLE, other) == command("rotor", "plan", EXAMPLE, plain)


@pytest.mark.parametrize(
    ("heading", "salinity", "reason"),
    [
        ("time,temperature,salinity", np.full(60, 45.0), "at least half a year"),
        ("time,temperature,salinity", np.full(365, 45_000.0), "with the unit that it is in"),
        ("time,temperature,chlorine", np.full(365, 45.0), "has no feed salinity"),
    ],
)
def test_a_year_that_cannot_be_planned_is_refused(command, write, heading, salinity, reason):
    year = write("year.csv", heading, *water_rows(salinity))
    assert reason in command("rotor", "plan", EXAMPLE, year, status=2)


@pytest.mark.parametrize(
    ("heading", "row", "flags"),
    [
        ("time (s),acceleration", "{t:.6f},{a:.4f}", ()),
        ("Time [ms];X;Y", "{ms:.3f};0;{a:.4f}", ()),
        ("acceleration", "{a:.4f}", ("--sample-rate", RATE)),
    ],
)
def test_speed_finds_a_planted_peak_in_a_table(command, write, heading, row, flags):
    rows = [row.format(t=t, ms=1000 * t, a=a) for t, a in zip(*vibration(), strict=True)]
    found = command("rotor", "speed", EXAMPLE, write("v.csv", heading, *rows), *flags, "--json")
    assert found["speed_rpm"] == pytest.approx(16_210, rel=5e-4)


def test_speed_reads_a_wav_file_and_refuses_a_broken_one(command, tmp_path):
    path = tmp_path / "casing.wav"
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes((20_000 * vibration()[1]).astype("<i2").tobytes())
    rpm = command("rotor", "speed", EXAMPLE, path).partition(" rpm")[0]
    assert float(rpm.replace(",", "")) == pytest.approx(16_210, rel=5e-4)
    path.write_bytes(path.read_bytes()[:30])
    assert "WAV" in command("rotor", "speed", EXAMPLE, path, status=2)


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (("acceleration", "0.1", "-0.2", "0.1"), "--sample-rate"),
        (("Frequency (Hz),level", "0,1", "2,3", "4,1"), "give the time waveform"),
        (("time,a", "0,1", "0.001,3", "0.5,1"), "has a gap"),
    ],
)
def test_speed_says_what_a_table_lacks(command, write, lines, reason):
    assert reason in command("rotor", "speed", EXAMPLE, write("v.csv", *lines), status=2)
