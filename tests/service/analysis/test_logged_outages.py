"""Words for a stop or a cleaning, planted in a made-up log, reach the twin."""

import json

import pytest

from ingest.files import sorter
from ingest.files.states import CLEANING, STOP, state_of
from service.analysis import analyze
from service.plant import parse_plant
from service.plant.readings import read_files
from tests.ingest.files.test_forms import workbook
from tests.ingest.files.test_logs import text
from tests.support.command import desaltwin
from twin.frame import iso

TRAIN = """
[assets.t{n}]
kind = "ro_train"
water = "seawater"
element_area = "37 m2"
stages = [{{ vessels = 14, elements = 7 }}]
signals.feed_pressure = {{ tag = "P{n}", unit = "bar" }}
signals.permeate_flow = {{ tag = "Q{n}", unit = "m3/h" }}
signals.brine_flow = {{ tag = "B{n}", unit = "m3/h" }}
signals.permeate_conductivity = {{ tag = "C{n}", unit = "uS/cm" }}
signals.feed_temperature = {{ tag = "Sea", unit = "degC" }}
signals.feed_conductivity = {{ value = 53, unit = "mS/cm" }}
"""
ONE = 'format = 1\nplant.name = "Test"\n' + TRAIN.format(n=1)
TWO = ONE + TRAIN.format(n=2)
HEADING = ["Time", "P1", "Q1", "B1", "C1", "P2", "Q2", "B2", "C2", "Sea", "Remarks"]
BLANK = [None] * 3


def log(words, length=12):
    """A row at noon of each day of March. ``words`` replaces cells, by the day and first column."""
    table = [HEADING]
    for day in range(1, length + 1):
        train = [62 + day / 100, 50, 75, 400 + day]
        table.append([f"2025-03-{day:02} 12:00", *train, *train, 25, None])
    for (day, heading), cells in words.items():
        first = HEADING.index(heading)
        table[day][first : first + len(cells)] = cells
    return table


def analysed(folder, content, plant=TWO):
    (path := folder / "log").write_bytes(content.encode() if isinstance(content, str) else content)
    plant = parse_plant(plant)
    with read_files(plant, [path]) as readings:
        return analyze(plant, readings)


def stopped(result):
    return [status.left_out.get("not running", 0) for status in result.statuses.values()]


def cleanings(result):
    return [(event.asset, iso(event.time)[5:13]) for event in result.account().events]


@pytest.mark.parametrize(
    ("state", "words"),
    [
        (STOP, "OFF|off-line|H.S.|HS|Arrêt|à l’arrêt|EN ARRET|S/D|Stand by|Parada|Train 2 stopped"),
        (STOP, "arrêt pour maintenance|Out of service|fuera de servicio"),
        (CLEANING, "CIP|C.I.P|cip 2|NEP|Nettoyage chimique|arrêt pour lavage|Limpieza|acid wash"),
        (None, "Bad|Scan Off|offset|n/a|-|OK|CIP due|après CIP|filter cleaning|contre-lavage"),
    ],
)
def test_the_words(state, words):
    assert {word: state_of(word) for word in words.split("|")} == dict.fromkeys(
        words.split("|"), state
    )


@pytest.mark.parametrize(
    "cells", [["OFF"] * 4, ["arrêt", *BLANK], [*BLANK, "HS"], [1.5, "off", "off", 900]]
)
def test_a_stop_is_of_the_train_whose_columns_say_so(cells, tmp_path):
    result = analysed(tmp_path, text(*log({(day, "P2"): cells for day in (4, 5, 6)})))
    assert (stopped(result), cleanings(result), result.findings) == ([0, 3], [], [])
    assert "t2: stopped in 3 rows" in result.tally.summary()
    assert not result.tally.words


@pytest.mark.parametrize("column", ["Q1", "C1", "Sea"])
def test_one_instrument_out_of_service_stops_nothing(column, tmp_path):
    result = analysed(tmp_path, text(*log({(4, column): ["HS"]})))
    assert stopped(result) == [0, 0]
    assert "1 taken as gaps" in result.tally.summary()


def test_a_merged_word_covers_its_rows(tmp_path):
    result = analysed(tmp_path, workbook(["B5:E7"], Log=log({(4, "P1"): ["CIP"]})))
    assert (stopped(result), cleanings(result)) == ([3, 0], [("t1", "03-06T12")])


@pytest.mark.parametrize("values_at_once", [1, 10**6])
def test_rows_are_one_cleaning_until_the_train_runs(values_at_once, tmp_path, monkeypatch):
    monkeypatch.setattr(sorter, "VALUES_AT_ONCE", values_at_once)
    monkeypatch.setattr(sorter, "_STRIDE", 1)
    words = {3: "CIP", 4: "OFF", 5: "CIP", 6: "OFF", 9: "CIP"}
    table = log({(day, "P1"): [word, *BLANK] for day, word in words.items()})
    result = analysed(tmp_path, text(*table))
    assert cleanings(result) == [("t1", "03-05T12"), ("t1", "03-09T12")]
    assert "t1: stopped in 5 rows; cleaned 2025-03-05 12:00, 2025-03-09" in result.tally.summary()


def test_a_remark_counts_where_it_can_be_of_one_train_only(tmp_path):
    content = text(*log({(4, "Remarks"): ["CIP done"], (8, "Remarks"): ["CIP needed"]}))
    assert cleanings(analysed(tmp_path, content, ONE)) == [("t1", "03-04T12")]
    assert cleanings(analysed(tmp_path, content, TWO)) == []


def test_a_cleaning_that_the_plant_file_lists_is_not_added(tmp_path):
    plant = TWO + '[[events]]\ntime = 2025-03-04\nasset = "t1"\ntype = "cleaning"\n'
    result = analysed(tmp_path, text(*log({(4, "P1"): ["CIP"] * 4})), plant)
    assert cleanings(result) == [("t1", "03-04T00")]


@pytest.mark.long
def test_import_records_each_cleaning_once(tmp_path):
    plant, path = tmp_path / "plant.toml", tmp_path / "log.csv"
    plant.write_text(TWO)
    table = log({(day, "P2"): ["CIP"] * 4 for day in (4, 5, 9)})

    def imported(rows):
        path.write_text(text(*table[: rows + 1]))
        desaltwin("import", str(plant), str(path))
        events = json.loads(desaltwin("event", "list", str(plant), "--json").stdout)
        return {event["time"][5:10]: event["id"] for event in events if event["asset"] == "t2"}

    assert list(imported(4)) == ["03-04"]  # while it is under way
    whole = imported(12)
    assert (list(whole), imported(12)) == (["03-05", "03-09"], whole)
    desaltwin("event", "remove", str(plant), str(whole["03-09"]))
    assert list(imported(12)) == ["03-05"]
    assert "2025-03-04T12:00:00Z,t2,permeate_flow,0" in desaltwin("export", str(plant)).stdout
