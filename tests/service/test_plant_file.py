"""The plant file: what it means, and what is said of one that is wrong."""

import subprocess
import sys
from pathlib import Path

import pytest

from ingest import units
from service.plant import load_plant, parse_plant
from service.plant.coverage import describe
from service.plant.readings import read_files
from service.tools import reference
from tests.ingest.files.tables import PLANT
from twin import kinds
from twin.errors import InputError
from twin.frame import iso
from twin.spec import quantities as q

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted((ROOT / "examples").glob("*.toml"))


# The factors are those of NIST Special Publication 811, appendix B.
@pytest.mark.parametrize(
    ("written", "quantity", "si"),
    [
        ("100 psi", q.PRESSURE, 689_475.7),
        ("100 PSIG", q.PRESSURE, 689_475.7),
        ("100 psia", q.PRESSURE, 689_475.7 - 101_325),
        ("2 bar", q.ABSOLUTE_PRESSURE, 301_325),
        ("1013 mbar(a)", q.ABSOLUTE_PRESSURE, 101_300),
        ("1 kg/cm²", q.PRESSURE, 98_066.5),
        ("77 °F", q.TEMPERATURE, 298.15),
        ("9 degF", q.TEMPERATURE_DIFFERENCE, 5),
        ("1 gpm", q.FLOW, 6.309020e-5),
        ("86 400 m³/day", q.FLOW, 1),
        ("37,5 m2", q.AREA, 37.5),
        ("53 ms/cm", q.CONDUCTIVITY, 5.3),
        ("35 000 ppm", q.DISSOLVED_SOLIDS, 35),
        ("35 g/l", q.DISSOLVED_SOLIDS, 35),
        ("1 hp", q.POWER, 745.6999),
        ("36 L/m2h", q.FLUX, 1e-5),
    ],
)
def test_units(written, quantity, si):
    assert units.parse(written, quantity) == pytest.approx(si, rel=1e-6)


SIGNALS = "assets.train.signals"
MISTAKES = [
    ("element_area", "element_aera", r':10: assets.train.element_aera: .*mean "element_area"'),
    ("vessels", "vesels", r'stages\[1\].vesels: .*did you mean "vessels"'),
    ("feed_pressure", "feed_presure", r'did you mean "feed_pressure"'),
    ('"psi"', '"pssi"', rf':14: {SIGNALS}.feed_pressure: "pssi" is not a unit.*mean "psi"'),
    ('"psi"', '"m3/h"', r'"m3/h" is not a unit of gauge pressure; use one such as "bar"'),
    (', unit = "psi"', "", r'has no unit; add one, such as unit = "bar"'),
    ("feed_pressure =", "# ", rf"{SIGNALS}: feed_pressure is missing; add feed_pressure = "),
    ('"37 m2"', "37", r'37 has no unit; write it as in "37 m2"'),
    ('"37 m2"', '"400 m2"', r'too much for one element; .* write "400 ft2"'),
    ("water =", 'pump_efficiency = "120 %"\nwater =', r"must be less than or equal to 100.0 %"),
    ("= 15", "= true", r"stages\[1\].vessels: must be a number, and not true or false"),
    ("water =", "cleaning_cost = false\nwater =", r"cleaning_cost: must be a number, and not true"),
    ("water =", 'limits = { water_permeability = "150 %" }\nwater =',
     r'water permeability cannot fall by 150 %; .* such as "10 %"'),
    ("permeate_flow =", "recovery =", r'write a tag for it as "reported_recovery"'),
    ('"37 m2"', "37 m2", r":10: not valid TOML: put a number and its unit in quotes"),
    ('"Test"', "“Test”", r":4: not valid TOML: it has curly quotes"),
    ('"ro_train"', '"ro-train"', r'did you mean "ro_train"'),
    ('"seawater"', '"sea water"', r'did you mean "seawater"'),
    ("Asia/Riyadh", "Riyad", r'did you mean "Asia/Riyadh"'),
    ("Asia/Riyadh", "UTC+3", r'write "Etc/GMT-3"'),
    ('"ro_train"', '"RO"', r'did you mean "ro_train"'),
    ("= 15", "= 1.5", r"vessels: must be a whole number"),
    ("[assets.train.signals]", "", r":14: assets.train.feed_pressure: is a signal; put"),
    ("water =", "baseline = { from = 2025-1-1 }\nwater =", r":9: .*write a date as 2025-01-31"),
    ("water =", "baseline = { from = 2025-02-30 }\nwater =", r":9: .*has no such day"),
    ("water =", "cleaning_cost = ...\nwater =", r":9: .*in place of the dots"),
    ("format = 1", "", r"must begin with the line: format = 1"),
    ("format = 1", "format = 2", r"is in format 2, and this desaltwin reads format 1; upgrade"),
    ("water =", 'feed_from = "train"\nwater =', r"its links go round in a circle"),
    ("[plant]", '[alarms]\nsuppress = [{ cause = "fouling", asset = "trian" }]\n[plant]',
     r'alarms.suppress\[1\].asset: .*did you mean "train"'),
    ("[plant]", '[notify.channels.a]\ntype = "mqtt"\ntopic = "t"\nassets = ["trian"]\n[plant]',
     r'notify.channels.a.assets: .*did you mean "train"'),
    ("[plant]", '[[events]]\ntime = 2024-01-01\nasset = "trian"\ntype = "cleaning"\n[plant]',
     r'events\[1\]: .*did you mean "train"'),
    ("[plant]", "a = " + "[" * 5000 + "\n[plant]", r"nested too deeply"),
]  # fmt: skip


@pytest.mark.parametrize(("right", "wrong", "message"), MISTAKES, ids=lambda text: text[:20])
def test_a_mistake_is_named_once_with_its_fix(right, wrong, message):
    with pytest.raises(InputError, match=message) as refusal:
        parse_plant(PLANT.replace(right, wrong))
    assert "\n" not in str(refusal.value)


def test_all_mistakes_are_listed_at_once():
    with pytest.raises(InputError, match="has 3 problems"):
        parse_plant(PLANT.replace("psi", "x").replace("m3/d", "y").replace("Riyadh", "z"))


def test_a_suppressed_cause_that_is_misspelt_is_pointed_out():
    plant = parse_plant(
        PLANT + '[alarms]\nsuppress = [{ cause = "feedwater" }, { cause = "no_data" }]'
    )
    assert len(plant.warnings) == 1
    assert 'did you mean "feed_water"' in plant.warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_saved_as_windows_saves_it(encoding, tmp_path):
    (tmp_path / "plant.toml").write_bytes(PLANT.replace("\n", "\r\n").encode(encoding))
    plant = load_plant(tmp_path / "plant.toml")
    assert plant.tags.routes == parse_plant(PLANT).tags.routes
    assert bool(plant.warnings) == (encoding == "cp1252")


def test_signals_under_a_misspelt_asset():
    with pytest.raises(InputError, match=r':13: assets.trian: .*did you mean "train"'):
        parse_plant(PLANT.replace("train.signals", "trian.signals"))


def test_a_japanese_code_page_is_not_taken_for_curly_quotes(tmp_path):
    text = PLANT.replace("Test", "東京ソ").replace("ö", "o")
    (tmp_path / "plant.toml").write_bytes(text.encode("cp932"))
    with pytest.raises(InputError, match=r":4: .*save the plant file as UTF-8"):
        load_plant(tmp_path / "plant.toml")


@pytest.mark.parametrize("again", ["time,PT-102 (bar)\n", "time,PT-102\n,bar\n"])
def test_a_unit_that_changes_between_pasted_exports_is_warned_of(again, tmp_path):
    (tmp_path / "data").write_text(
        f"time,PT-102\n2024-01-01,900\n2024-01-02,900\n{again}2024-01-03,62\n2024-01-04,62\n"
    )
    with read_files(parse_plant(PLANT), [tmp_path / "data"]) as readings:
        assert 'gives "PT-102" in "bar"' in readings.tally.notes[-1]


def test_dates_are_in_the_plants_zone():
    text = PLANT.replace("water =", "baseline = { from = 2025-01-01, to = 2025-01-29 }\nwater =")
    assert iso(parse_plant(text).assets["train"].baseline[0]) == "2024-12-31T21:00:00Z"


def test_check_says_what_cannot_be_judged():
    text = PLANT + (
        'brine_flow = { tag = "FT-103", unit = "m3/h" }\n'
        'feed_temperature = { tag = "TT-101", unit = "degC" }\n'
        'feed_conductivity = { value = 53, unit = "mS/cm" }'
    )
    report = " ".join(describe(parse_plant(text)).split())
    assert "Assumed feed_conductivity = 53,000 µS/cm" in report
    assert "Judged on water_permeability" in report
    assert "Not judged on salt_permeability: needs permeate_conductivity" in report


def test_check_of_every_example_loads_nothing_heavy():
    program = (
        "import sys\n"
        "from service.cli.app import build\n"
        "for path in sys.argv[1:]:\n"
        "    build()(['check', path], standalone_mode=False)\n"
        "print({'CoolProp', 'scipy', 'pyarrow', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, *EXAMPLES], capture_output=True, text=True, check=False
    )
    assert done.stdout.count("the plant file is valid") == len(EXAMPLES) > 0, done.stderr
    assert done.stdout.endswith("set()\n")


@pytest.mark.parametrize("name", kinds.NAMES)
def test_kinds_describes_all_that_a_kind_declares(name):
    kind, text = kinds.get_kind(name), " ".join(" ".join(reference.describe(name.upper())).split())
    for each in *kind.signals, *kind.indicators, *kind.causes, *kind.outputs:
        assert each.name in text
        assert " ".join(each.description.split()) in text
    with pytest.raises(InputError, match=f'did you mean "{name}"'):
        list(reference.describe(f"{name}s"))


def test_the_reference_page_is_current():
    page = (ROOT / "docs" / "kinds.md").read_text(encoding="utf-8")
    assert page == reference.page(), "run: python -m service.tools.reference > docs/kinds.md"
