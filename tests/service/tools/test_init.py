"""Drafted plant files. The headings are made up in the manner of historians' exports."""

import re
import threading
import tomllib

import pytest

from ingest.files.options import FileOptions
from ingest.files.survey import survey
from service.plant import parse_plant
from service.plant.coverage import by_lack
from service.tools.init import draft, read_tag
from tests.ingest.live.harness import send
from tests.support.command import desaltwin

# Each heading with a running value, and the asset, signal and unit that it is meant to be.
EXPORTS = {
    "two trains on one intake": {
        "RO1_HPP_Disch_Press": (870, "ro_1 feed_pressure psi"),
        "RO1_HPP_Suct_Press": (40, None),
        "RO1_Perm_Flow": (400, "ro_1 permeate_flow gpm"),
        "RO1_Perm_Flow_SP": (400, None),
        "RO1_Conc_Flow": (560, "ro_1 brine_flow gpm"),
        "RO2 Feed Press": (880, "ro_2 feed_pressure psi"),
        "RO2ProductFlow": (390, "ro_2 permeate_flow gpm"),
        "Raw_Water_Temp": (72, "ro_1 feed_temperature degF, ro_2 feed_temperature degF"),
        "Total Permeate Flow": (790, None),
        "Cartridge_Filter_DP": (4, "filter differential_pressure psi"),
    },
    "instrument numbers alone": {
        "FT-1": (50, "train permeate_flow m3/h"),
        "FT-2": (150, "train feed_flow m3/h"),
        "FT-3": (99, "train brine_flow m3/h"),
        "PT-1": (3, None),
        "PT-2": (65, "train feed_pressure bar"),
        "PT-3": (63, "train brine_pressure bar"),
        "TT-1": (25, "train feed_temperature degC"),
        "CT-1": (58, "train feed_conductivity mS/cm"),
        "CT-2": (480, "train permeate_conductivity uS/cm"),
    },
    "two stages of one train": {
        "Feed Pressure psi": (150, "train feed_pressure psi"),
        "1st Stage Conc Pressure": (135, "train interstage_pressure psi"),
        "Stage 2 Conc Pressure": (120, "train brine_pressure psi"),
        "Stage 1 Permeate Flow": (700, "train lead_permeate_flow gpm"),
        "Total Permeate Flow": (1000, "train permeate_flow gpm"),
        "Normalized Permeate Flow": (990, None),
        "Permeate Conductivity (mg/L)": (20, "train permeate_tds mg/L"),
    },
    "a normalisation spreadsheet": {
        "Feed Pressure (psi)": (180, "train feed_pressure psi"),
        "Cartridge DP (psid)": (4, "filter differential_pressure psid"),
        "Differential Pressure": (28, "train differential_pressure psi"),
        "Permeate Flow (gpm)": (400, "train permeate_flow gpm"),
        "Recovery (%)": (75, "train reported_recovery %"),
        "Salt Rejection (%)": (99, None),
        "Feed Chlorine (mg/L)": (0.02, None),
        "Feed TDS (ppm)": (2500, "train feed_tds ppm"),
        "Permeate TDS": (30, "train permeate_tds mg/L"),
        "Concentrate dissolved solids [g/L]": (9.9, "train brine_tds g/L"),
    },
    "a recovery as a fraction, and a drop that the gauges bear out": {
        "Feed pressure": (65, "train feed_pressure bar"),
        "Brine pressure": (63, "train brine_pressure bar"),
        "PDT-101": (0.4, None),
        "Membrane ΔP (kPa)": (190, "train differential_pressure kPa"),
        "Feed flow": (150, "train feed_flow m3/h"),
        "ERD recovery": (95, None),
        "System recovery": (0.42, "train reported_recovery fraction"),
        "Seawater TDS": (38, "train feed_tds g/L"),
    },
    "stand-ins that are not needed, and a drop that the gauges contradict": {
        "Feed pressure": (65, "train feed_pressure bar"),
        "Brine pressure": (63, "train brine_pressure bar"),
        "PDT-101": (0.4, None),
        "Feed flow": (150, "train feed_flow m3/h"),
        "Permeate flow": (60, "train permeate_flow m3/h"),
        "Recovery": (40, None),
        "Feed conductivity": (53, "train feed_conductivity mS/cm"),
        "Feed TDS": (36_000, None),
    },
    "each stage with its own instruments": {
        f"stage {n} {name} ({unit})": (value, f"stage_{n} {signal} {unit}")
        for n in (1, 2)
        for name, unit, value, signal in [
            ("feed pressure", "kPa", 1000, "feed_pressure"),
            ("permeate flowrate", "L/s", 50, "permeate_flow"),
            ("concentrate flowrate", "L/s", 40, "brine_flow"),
        ]
    },
    "folders, and a gas turbine": {
        **{
            f"{site}/{signal}_{suffix}": (50, f"{site} {signal} {unit}")
            for site in ("north", "south")
            for signal, suffix, unit in [
                ("feed_pressure", "bar", "bar"),
                ("permeate_flow", "m3_h", "m3/h"),
                ("brine_flow", "m3h", "m3/h"),
            ]
        },
        "GT_MW": (120, "gas_turbine power MW"),
        "Ambient Temp": (25, "gas_turbine ambient_temperature degC"),
        "Baro Pressure [mbar]": (1010, "gas_turbine ambient_pressure mbara"),
        "GT Exhaust Temp": (550, "gas_turbine turbine_outlet_temperature degC"),
        "CDP": (12, "gas_turbine compressor_outlet_pressure bar"),
    },
    "a folder for each stream, and a pump that stops short of the membranes": {
        "HPP.DISCHARGE.PRESSURE": (40, "turbo pump_inlet_pressure bar"),
        "TURBO.OUTLET.PRESSURE": (1, "turbo turbine_outlet_pressure bar"),
        "RO.FEED.PRESSURE": (65, "train feed_pressure bar, turbo pump_outlet_pressure bar"),
        "RO.FEED.FLOW": (150, "train feed_flow m3/h, turbo feed_flow m3/h"),
        "RO.FEED.CONDUCTIVITY": (53, "train feed_conductivity mS/cm"),
        "RO.BRINE.PRESSURE": (63, "train brine_pressure bar, turbo turbine_inlet_pressure bar"),
        "RO.BRINE.FLOW": (100, "train brine_flow m3/h, turbo brine_flow m3/h"),
        "RO.BRINE.CONDUCTIVITY": (78, "train brine_conductivity mS/cm"),
    },
    "a turbocharger with instrument numbers alone": {
        "PT-1": (3, "turbo feed_pump_suction_pressure bar"),
        "PT-2": (40, "turbo pump_inlet_pressure bar"),
        "PT-3": (65, "train feed_pressure bar, turbo pump_outlet_pressure bar"),
        "PT-4": (63, "train brine_pressure bar, turbo turbine_inlet_pressure bar"),
        "PT-5": (1, "turbo turbine_outlet_pressure bar"),
        "JT-1": (200, "turbo feed_pump_power kW"),
    },
    "paths with a folder for each train and stream": {
        **{
            f"[default]Desal/{site}/{path}": (value, f"{site.lower()} {meant}")
            for site in ("North", "South")
            for path, value, meant in [
                ("Feed/Pressure", 65, "feed_pressure bar"),
                ("Permeate/Flow", 50, "permeate_flow m3/h"),
                ("HP Brine/Flow", 100, "brine_flow m3/h"),
            ]
        },
        "Intake/Temp": (25, "north feed_temperature degC, south feed_temperature degC"),
    },
    "trains numbered by hundreds, with a pH meter": {
        f"SW.{letters}-{n}0{loop}": (value, meant and f"train_{n} {meant}")
        for n in (1, 2)
        for letters, loop, value, meant in [
            ("PIT", 1, 65, "feed_pressure bar"),
            ("FIT", 1, 150, "feed_flow m3/h"),
            ("FIT", 2, 50, "permeate_flow m3/h"),
            ("FIT", 3, 100, "brine_flow m3/h"),
            ("AIT", 1, 7.9, None),
            ("AIT", 2, 480, "permeate_conductivity uS/cm"),
            ("AIT", 3, 53_000, "feed_conductivity uS/cm"),
        ]
    },
    "words run together": {
        f"RO{train}_{name}": (value, meant and f"ro_{train.lower()} {meant}")
        for train in "AB"
        for name, value, meant in [
            ("FEEDPRESS", 65, "feed_pressure bar"),
            ("PERMFLOW", 50, "permeate_flow m3/h"),
            ("AIT1_FEED_PH", 8, None),
        ]
    },
    "german and spanish": {
        "Speisedruck [bar]": (65, "train feed_pressure bar"),
        "Permeatmenge [m3/h]": (50, "train permeate_flow m3/h"),
        "Rohwassertemperatur": (25, "train feed_temperature degC"),
        "Conductividad agua de mar": (53, "train feed_conductivity mS/cm"),
    },
    "a pressure exchanger, and names that the values contradict": {
        "Feed Pressure": (3, "exchanger lp_inlet_pressure bar"),
        "Membrane Pressure": (65, "train feed_pressure bar"),
        "HP Pump Flow": (51, None),
        "Permeate Flow": (50, "train permeate_flow m3/h"),
        "PX HP Out Flow": (98, "exchanger hp_outlet_flow m3/h"),
        "PX LP Out Flow": (100, "train brine_flow m3/h, exchanger lp_outlet_flow m3/h"),
    },
    "a turbocharger": {
        "HP pump discharge (bar)": (40, "turbo pump_inlet_pressure bar"),
        "Membrane feed (bar)": (65, "train feed_pressure bar, turbo pump_outlet_pressure bar"),
        "Brine (bar)": (63, "train brine_pressure bar, turbo turbine_inlet_pressure bar"),
        "Turbo brine outlet (bar)": (1, "turbo turbine_outlet_pressure bar"),
        "Permeate (m³/h)": (50, "train permeate_flow m³/h"),
    },
}


def placed(text):
    """What each tag is, once the draft has been loaded."""
    tags = parse_plant(text).tags
    return {
        tag: ", ".join(f"{route.asset} {route.signal} {tags.units[tag]}" for route in routes)
        for tag, routes in tags.routes.items()
    }


@pytest.mark.parametrize("export", EXPORTS.values(), ids=EXPORTS)
def test_guesses(export):
    tags = [read_tag(name, (), [value]) for name, (value, _) in export.items()]
    text = draft("Test", tags, None, None, {})
    assert placed(text) == {name: meant for name, (_, meant) in export.items() if meant}
    assert all(f'"{name}"' in text for name, (_, meant) in export.items() if not meant)
    assert all(
        "# GUESS" in line for line in text.split("\n") if " tag =" in line and line[0] != "#"
    )
    assert "still marked GUESS" in parse_plant(text).warnings[-1]


@pytest.mark.parametrize(
    "content",
    [
        "Export\nTag;PIT-1;FIT-1\nDescription;Feed;Permeate\nUnits;kPa;L/s\n13.01.2024;60,5;50\n",
        "Time,Tag,Description,Value,Unit\n2024-01-13,PIT-1,Feed,60,kPa\n"
        "2024-01-13,FIT-1,Permeate,50,L/s\n",
        "Plant:,Brine works\nTime,PIT-1,FIT-1\n,Feed,Permeate\n,kPa,L/s\n2024-01-13,60,50\n",
    ],
)
def test_a_files_descriptions_and_units_are_used(content, tmp_path):
    (tmp_path / "export").write_text(content)
    found = survey([tmp_path / "export"], FileOptions())
    text = draft("Test", [read_tag(name, *found[name]) for name in found], None, None, {})
    assert placed(text) == {"PIT-1": "train feed_pressure kPa", "FIT-1": "train permeate_flow L/s"}


def test_it_says_what_to_fill_in_and_what_it_passed_over(tmp_path):
    export, plant = tmp_path / "export.csv", tmp_path / "plant.toml"
    export.write_text("Time,Feed pressure,Permeate flow,Temp,Temp\n2024-01-13,60,50,20,21\n")
    said = desaltwin("init", str(export), "-o", str(plant)).stderr
    line = int(re.search(r"plant.toml:(\d+): brine_flow", said)[1])
    assert plant.read_text(encoding="utf-8").split("\n")[line - 1].startswith("# brine_flow =")
    assert '"Temp" heads several columns' in said


def test_stand_ins_tell_the_water_and_the_size_and_leave_nothing_to_assume():
    export = {"Feed pressure": 30, "Brine flow": 54, "Recovery": 40, "feed_tds_mg_l": 20_000}
    text = draft("Test", [read_tag(n, [], [value]) for n, value in export.items()], None, None, {})
    train = parse_plant(text).assets["train"]
    assert "FILL IN:" not in text
    assert not train.has("feed_conductivity")
    # 36 m3/h at 14 L/(m2 h) takes ten vessels of seven 37 m2 elements.
    assert (train.parameters.water, train.parameters.stages[0].vessels) == ("seawater", 10)
    assert "water_permeability" in by_lack(train)[""]


def test_mass_flows_that_balance_are_not_a_trains():
    tags = [read_tag(f"FT-{flow}", ["kg/h"], [flow]) for flow in (150, 100, 50)]
    assert 'tag = "FT' not in draft("Test", tags, "ro_train", None, {})


def test_a_shared_tag_has_one_unit():
    gauges = {"Feed pressure": 870, "Brine pressure": 850, "Turbo feed inlet pressure (kPa)": 500}
    tags = [read_tag(name, [], [value]) for name, value in {**gauges, "Permeate flow": 9}.items()]
    assert set(parse_plant(draft("Test", tags, None, None, {})).assets) == {"train", "turbo"}


def test_a_tags_text_stays_text():
    name = 'Feed pressure "\n[server]\x7f\\'
    text = draft(name, [read_tag(name, [name], [60]), read_tag(name[4:], [], [1])], None, None, {})
    assert placed(text) == {name: "train feed_pressure bar"}
    assert set(tomllib.loads(text)) == {"format", "plant", "assets"}


def test_from_a_broker(mosquitto):
    payload = b'{"feed_pressure": 64.5, "permeate_flow": 50, "brine_flow": 100}'
    done = threading.Event()

    def publish():
        while not done.wait(0.1):
            send(mosquitto.url, [payload], "plant/ro")

    (thread := threading.Thread(target=publish)).start()
    try:
        text = desaltwin("init", "--broker", mosquitto.url, "--topic=plant/#", "--seconds=3").stdout
    finally:
        done.set()
        thread.join()
    plant = parse_plant(text)
    assert (plant.mqtt.broker, plant.mqtt.topics) == (mosquitto.url, ("plant/#",))
    assert set(plant.tags.routes) == {"feed_pressure", "permeate_flow", "brine_flow"}
    assert "water_permeability" in by_lack(plant.assets["train"])[""]
