"""Drafts of seawater plants, from made-up shift logs whose columns' meanings are planted."""

import random
import tomllib
from datetime import date

import pytest

from ingest.files.options import FileOptions
from ingest.files.survey import survey
from service.plant import parse_plant
from service.tools.init import draft, read_tag
from tests.ingest.files.test_forms import workbook
from tests.support.command import desaltwin

# Each column: its heading in English, French and Spanish, its unit and value, and where it belongs.
OF_A_TRAIN = [
    ("HP pump pressure|Pression pompe HP|Presión bomba de alta presión", "bar", 61,
     "feed_pressure pump.discharge_pressure"),
    ("Reject pressure|Pression rejet|Presión rechazo", "bar", 59.5,
     "brine_pressure exchanger.hp_inlet_pressure"),
    ("Product flow|Débit perméat|Caudal permeado", "m3/h", 210, "permeate_flow"),
    ("Product conductivity|Conductivité eau osmosée|Conductividad producto", "µS/cm", 350,
     "permeate_conductivity"),
    ("PX HP in flow|Débit entrée HP échangeur|Caudal entrada AP intercambiador", "m3/h", 270,
     "brine_flow exchanger.hp_inlet_flow"),
    ("Booster flow|Débit pompe booster|Caudal bomba de recirculación", "m3/h", 266,
     "exchanger.hp_outlet_flow"),
    ("PX low pressure inlet flow|Débit entrée basse pression ERI|Caudal entrada baja presión ERI",
     "m3/h", 268, "exchanger.lp_inlet_flow"),
    ("PX feed outlet|Pression sortie HP échangeur de pression|Presión salida AP recuperador",
     "bar", 58.7, "exchanger.hp_outlet_pressure"),
    ("ERD brine out|Pression sortie saumure PX|Presión salida salmuera PX", "bar", 1.8,
     "exchanger.lp_outlet_pressure"),
    ("HP pump power|Puissance pompe HP|Potencia bomba AP", "kW", 440, "pump.power"),
    ("HPP VFD|Fréquence pompe HP|Frecuencia bomba AP", "Hz", 49, "pump.frequency"),
    ("Cartridge filter DP|ΔP filtre à cartouches|Pérdida de carga filtro de cartuchos", "bar", 0.4,
     "filter.differential_pressure"),
]  # fmt: skip
SHARED = [
    ("Seawater temperature|Température eau de mer|Temperatura agua de mar", "°C", 22,
     "feed_temperature filter.temperature"),
    ("Conductivity|Conductivité eau brute|Conductividad agua bruta", "mS/cm", 55,
     "feed_conductivity exchanger.lp_inlet_conductivity"),
    ("Feed header pressure|Pression d'alimentation|Presión alimentación", "bar", 2.6,
     "exchanger.lp_inlet_pressure pump.suction_pressure"),
    ("Total feed flow|Débit total d'alimentation|Caudal total alimentación", "m3/h", 1900, ""),
    ("Total product flow|Débit total production|Caudal total producto", "m3/h", 840, ""),
]  # fmt: skip
LANGUAGES = {"Train {}": "train", "Ligne N°{}": "line", "Bastidor {}": "train"}


def shift_log(language, merged=True):
    """Four trains, a date on each day's first row, times by hand, and a cleaning of train 3."""
    chance, which = random.Random(1), list(LANGUAGES).index(language)
    columns, width = [*OF_A_TRAIN * 4, *SHARED], len(OF_A_TRAIN)
    rows = [
        [
            "Date",
            "Heure",
            *(c for n in "1234" for c in [language.format(n), *[None] * (width - 1)]),
        ],
        [None, None, *(names.split("|")[which] for names, *_ in columns)],
        [None, None, *(unit for _, unit, *_ in columns)],
    ]
    for day in range(1, 21):
        for hour in (8, 16, 0):
            row = [round(value * chance.gauss(1, 0.003), 2) for _, _, value, _ in columns]
            if day == 9:
                row[2 * width : 3 * width] = ["CIP"] * width
            rows.append([date(2025, 3, day) if hour == 8 else None, f"{hour}h", *row])
    return workbook(["C1:N1", "O1:Z1", "AA1:AL1", "AM1:AX1"] * merged, Log=rows)


def drafted(path):
    found = survey([path], FileOptions())
    return draft("Test", [read_tag(name, *found[name]) for name in found], None, None, {})


@pytest.mark.parametrize("merged", [True, False])
@pytest.mark.parametrize("language", LANGUAGES)
def test_four_trains_with_their_machines(language, merged, tmp_path):
    (path := tmp_path / "log.xlsx").write_bytes(shift_log(language, merged))
    text, which, meant = drafted(path), list(LANGUAGES).index(language), {}
    for n in "1234":
        for columns, group in (OF_A_TRAIN, language.format(n)), (SHARED, ""):
            for names, _, _, places in columns:
                for place in places.split():
                    machine, _, signal = place.rpartition(".")
                    asset = f"{LANGUAGES[language]}_{n}_{machine}".rstrip("_")
                    meant[asset, signal] = f"{group} {names.split('|')[which]}".strip()
    assets = parse_plant(text).assets
    assert {(a, n): s.tag for a in assets for n, s in assets[a].sensors.items()} == meant
    hosts = {name: asset.links["train"].name for name, asset in assets.items() if asset.links}
    assert len(hosts) == 12
    assert all(name.startswith(host) for name, host in hosts.items())
    assert sum("like" in table for table in tomllib.loads(text)["assets"].values()) == 12


@pytest.mark.long
def test_the_draft_passes_check_and_reads_its_log(tmp_path):
    log, plant = tmp_path / "log.xlsx", tmp_path / "plant.toml"
    log.write_bytes(shift_log("Ligne N°{}"))
    desaltwin("init", str(log), "-o", str(plant))
    assert "line_4_exchanger" in desaltwin("check", str(plant)).stdout
    said = desaltwin("analyze", str(plant), str(log)).stdout
    assert "Read 60 rows, and left out none." in said
    assert "line_3: stopped in 3 rows; cleaned 2025-03-10 00:00" in said
    assert said.count("; cleaned") == 1


def assets_of(export, kind=None):
    tags = [read_tag(name, (), [value]) for name, value in export.items()]
    return parse_plant(draft("Test", tags, kind, None, {})).assets


def tags_of(asset):
    return {name: sensor.tag for name, sensor in asset.sensors.items() if sensor.tag}


def test_sixty_bar_is_no_distiller():
    export = {"Pump pressure": 60, "Inlet flow": 480, "Product flow": 210, "Brine flow": 270}
    (train,) = assets_of(export | {"Conductivity": 55, "ΔP (bar) A": 1.5}).values()
    assert (train.kind.name, train.parameters.water) == ("ro_train", "seawater")
    assert set(tags_of(train).values()) == {*export, "Conductivity", "ΔP (bar) A"}


def test_a_distiller_with_motive_steam_stays_one():
    export = {"Steam pressure": 40, "Feed flow": 480, "Distillate flow": 160, "TBT": 65}
    text = draft("Test", [read_tag(n, (), [value]) for n, value in export.items()], None, None, {})
    assert [table["kind"] for table in tomllib.loads(text)["assets"].values()] == ["med"]


@pytest.mark.parametrize("stage", ["Stage 3", "2nd stage", "2ème étage"])
def test_a_later_stage_alone_is_one_stage(stage):
    names = {"inlet pressure": 8, "brine pressure": 7, "permeate flow": 45, "brine flow": 50}
    (train,) = assets_of({f"{stage} {name}": value for name, value in names.items()}).values()
    assert (len(train.parameters.stages), len(tags_of(train))) == (1, 4)


@pytest.mark.parametrize(
    ("name", "is_temperature"),
    [
        ("TMP", False),
        ("UF feed TMP", False),
        ("TMP (bar)", False),
        ("TMP °C", True),
        ("Feed_Tmp", True),
    ],
)
def test_tmp_is_a_temperature_only_if_something_says_so(name, is_temperature):
    tags = tags_of(assets_of({name: 5, "Feed pressure": 5.4, "Permeate flow": 2})["train"])
    assert [signal for signal, tag in tags.items() if tag == name] == [
        "feed_temperature"
    ] * is_temperature


def trains(pattern, names):
    return {pattern.format(n=n, name=name): value for n in "12" for name, value in names.items()}


TRAIN = {"feed pressure": 62, "permeate flow": 200, "brine flow": 250}


def test_numbered_machines_join_their_trains_and_a_common_filter_stands_alone():
    export = trains("RO{n} {name}", TRAIN) | trains("PX-{n} {name}", {"LP in flow": 249})
    assets = assets_of(export | {"Cartridge DP": 0.3, "Permeate header pressure": 0.8})
    assert tags_of(assets["ro_2_exchanger"])["lp_inlet_flow"] == "PX-2 LP in flow"
    assert tags_of(assets["ro_2"])["permeate_pressure"] == "Permeate header pressure"
    assert (assets["filter"].links, len(assets)) == ({}, 5)


def test_repeated_blocks_of_headings_are_trains():
    assert list(assets_of(trains("{name} #{n}", TRAIN))) == ["train_1", "train_2"]


def test_a_train_of_another_size_or_with_fewer_tags_keeps_its_own():
    export = trains("RO{n} {name}", TRAIN) | {"RO2 permeate flow": 400, "RO2 brine flow": 500}
    assets = assets_of(export | {"RO3 feed pressure": 62, "RO3 permeate flow": 200})
    # 200 m3/h at 14 L/(m2 h) takes 55 vessels of seven 37 m2 elements.
    assert [asset.parameters.stages[0].vessels for asset in assets.values()] == [55, 110, 55]
    assert "brine_flow" not in assets["ro_3"].sensors


def test_stages_share_a_pump_and_are_one_train_round_an_exchanger():
    stages = trains("Stage {n} {name}", TRAIN) | {"HP pump power": 400}
    assert assets_of(stages)["pump"].links["train"].name == "stage_1"
    assert list(assets_of(stages | {"PX LP in flow": 250})) == ["train", "exchanger", "pump"]


def test_an_erd_behind_a_pump_that_stops_short_is_a_turbocharger():
    export = TRAIN | {"HP pump discharge pressure": 40, "ERD brine outlet pressure": 1}
    assert list(assets_of(export | {"brine pressure": 60})) == ["train", "turbo"]


def test_a_pump_that_is_asked_for_needs_no_name():
    export = {"Suction pressure": 2, "Discharge pressure": 60, "Flow": 200, "Power": 420}
    assert set(tags_of(assets_of(export, "pump")["pump"]).values()) == set(export)


def test_a_heading_over_instrument_numbers_tells_their_train(tmp_path):
    tags = [tag for n in "123" for tag in (f"PT-{n}01", f"FT-{n}01", f"FT-{n}02", f"FT-{n}03")]
    rows = (
        "Time,Train 1,,,,Train 2,,,,Train 3,,,",
        f",{','.join(tags)}",
        "2025-01-13" + ",62,450,200,250" * 3,
    )
    (path := tmp_path / "log.csv").write_text("\n".join(rows))
    text = drafted(path)
    assert 'replace_in_tags = { "-1" = "-2" }' in text
    assert tags_of(parse_plant(text).assets["train_2"])["permeate_flow"] == "FT-202"
