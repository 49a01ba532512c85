"""The dashboards' JSON, for the demo and for each example plant."""

import json
import re
from itertools import combinations

import pytest
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import stat, timeseries
from grafana_foundation_sdk.models import table as table_model
from jsonschema import Draft7Validator

from service.plant import load_plant, parse_plant
from tests.dashboards.grafana.viewer import CONSOLE, demo_plant, named, pages, panels, settings
from tests.support.outside import reference_data
from tests.support.planted import EXAMPLES
from twin.frame import DAY
from twin.kinds import NAMES


@pytest.fixture(scope="module")
def demo():
    return pages(parse_plant(demo_plant()))


@pytest.fixture(scope="module")
def boards(demo):
    examples = [pages(load_plant(path)) for path in sorted(EXAMPLES.glob("*.toml"))]
    assert set(NAMES) <= {name for example in examples for name in example}
    return [board for plant in (demo, *examples) for board in plant.values()]


def of_type(kind, boards):
    return [panel for board in boards for panel in panels(board) if panel["type"] == kind]


def bottom(panel):
    """In pixels. A line of Grafana's grid is 30 high, with 8 between two."""
    return 38 * (panel["gridPos"]["y"] + panel["gridPos"]["h"])


def columns(table):
    """The settings of each column that is shown."""
    names = (n for o in table["fieldConfig"]["overrides"] for n in o["matcher"]["options"]["names"])
    return {name: settings(table, name) for name in names if name != "page"}


def test_no_panels_overlap_or_leave_the_grid(boards):
    for board in boards:
        for group in board["panels"], *(panel.get("panels", []) for panel in board["panels"]):
            boxes = [panel["gridPos"] for panel in group]
            assert all(box["x"] + box["w"] <= 24 for box in boxes)
            for one, other in combinations(boxes, 2):
                assert any(
                    one[at] + one[size] <= other[at] or other[at] + other[size] <= one[at]
                    for at, size in ("xw", "yh")
                ), board["title"]


def test_ids_are_unique_and_the_data_source_is_a_fixed_one(boards):
    for board in boards:
        assert re.fullmatch(r"[\w-]{1,40}", board["uid"], re.ASCII)
        assert len({panel["id"] for panel in panels(board)}) == len(panels(board))
        for panel in panels(board):
            assert re.fullmatch(r"dt-\w{8}-influxdb", panel["datasource"]["uid"])
            assert len({target["refId"] for target in panel["targets"]}) == len(panel["targets"])


def test_the_first_screen_answers_the_three_questions(demo):
    first = {panel["title"] for panel in panels(demo["overview"]) if bottom(panel) <= 600}
    assert first >= {
        "Production",
        "Recovery",
        "Quality",
        "Energy",
        "What needs attention",
        "What to do",
    }


def test_the_overview_has_room_for_five_alarms_of_one_line_each(boards):
    for board in (board for board in boards if board["title"] == "Plant overview"):
        table = named(board, "What needs attention")
        assert not any(column.get("custom.wrapText") for column in columns(table).values())
        # As drawn: the title takes 34 pixels, the headings 34, and a row 36.
        assert 38 * table["gridPos"]["h"] - 8 >= 34 + 34 + 5 * 36


def test_rows_link_to_the_console(demo):
    for title, column, page in (
        ("What needs attention", "Alarm", "alarms"),
        ("What to do", "Advice", "advice"),
        ("Assets", "Why", "assets/${__data.fields.Asset:percentencode}"),
    ):
        [link] = settings(named(demo["overview"], title), column)["links"]
        assert link["url"] == f"{CONSOLE}/#/{page}"


def test_an_asset_leads_with_its_condition_and_health_and_folds_the_rest(demo):
    for name in NAMES:
        assert demo[name]["panels"][0]["title"] == "Condition"
        assert bottom(of_type("timeseries", [demo[name]])[0]) <= 900
        assert max(map(bottom, demo[name]["panels"])) < 2500
    assert max(map(bottom, demo["ro_train"]["panels"])) < 1800


def test_every_table_fits_a_screen_of_1024_pixels(boards):
    """The widths are shared out as in ``computeColWidths`` of Grafana's table."""
    for table in of_type("table", boards):
        room = (1024 + 8) * table["gridPos"]["w"] / 24 - 10
        fixed = sum(column.get("custom.width", 0) for column in columns(table).values())
        least = [c["custom.minWidth"] for c in columns(table).values() if "custom.width" not in c]
        assert fixed + len(least) * max(least) <= room, table["title"]


def test_an_empty_cell_does_not_show_the_message_of_an_empty_table(boards):
    for table in of_type("table", boards):
        headings = set(re.findall('AS "(.*?)"', table["targets"][0]["query"])) - {"page", "order"}
        assert {settings(table, name)["noValue"] for name in headings} <= {" ", "unknown"}


def test_every_page_turns_red_when_the_service_is_silent(boards):
    for board in boards:
        tile = named(board, "Service")
        nothing = tile["fieldConfig"]["defaults"]["mappings"][0]["options"]
        assert tile["gridPos"]["y"] == 0
        assert nothing == {"match": "null+nan", "result": {"text": "SILENT", "color": "red"}}


def test_a_line_breaks_at_an_outage(boards):
    for chart in of_type("timeseries", boards):
        assert 0 < chart["fieldConfig"]["defaults"]["custom"]["spanNulls"] <= 3 * DAY
        if chart["title"] != "Alarms in 10 minutes":
            assert not any("fill(none)" in target["query"] for target in chart["targets"])


def test_bands_are_shaded(demo):
    for title, band in ("Water permeability: change", "error"), ("Permeate flow", "accuracy"):
        chart = named(demo["ro_train"], title)
        lower = settings(chart, band)["custom.fillBelowTo"]
        assert any(f'AS "{lower}"' in target["query"] for target in chart["targets"])


def test_no_two_signals_share_an_axis(boards):
    for chart in of_type("timeseries", boards):
        for target in (each for each in chart["targets"] if '"readings"' in each["query"]):
            assert len(set(re.findall(r'(?:mean|median)\("(\w+)"\)', target["query"]))) <= 1


def test_grafana_finds_no_variable_in_a_name(demo):
    for board in demo.values():
        for target in (target for panel in panels(board) for target in panel["targets"]):
            used = set(re.findall(r"\$[{\w][\w:}]*|\[\[", target["query"]))
            assert used <= {"$timeFilter", "$__interval", "${asset:regex}", "${train:regex}"}


def test_panels_are_in_the_plants_units(demo):
    us = pages(parse_plant(demo_plant().replace("[plant]", '[plant]\nunits = "us"')))
    titles = "Permeate flow", "Brine pressure", "Feed temperature", "Water permeability: change"
    for boards, units in (demo, ["m³/h", "bar", "°C"]), (us, ["gpm", "psi", "°F"]):
        found = [named(boards["ro_train"], t)["fieldConfig"]["defaults"]["unit"] for t in titles]
        assert found == [*(f"suffix:{unit}" for unit in units), "percent"]
    assert not re.findall(
        r"(?:suffix:|, )(?:bara?|°C|K|m³/h|kWh/m³)\b", json.dumps(us, ensure_ascii=False)
    )


def test_the_sdks_models_know_every_option(demo):
    models = {"stat": stat, "table": table_model, "timeseries": timeseries}
    for panel in (panel for board in demo.values() for panel in panels(board)):
        again = models[panel["type"]].Options.from_json(panel["options"])
        assert json.loads(JSONEncoder().encode(again)) == panel["options"]


def test_the_json_passes_grafanas_schemas(demo):
    def check(value, schema_name, definition):
        schema = json.loads(reference_data(f"grafana-schema/{schema_name}.json").read_text())
        if schema_name == "dashboard":
            # An override's value may be anything, which the published schema spells as an object.
            schema["definitions"]["DynamicConfigValue"]["properties"]["value"] = {}
        Draft7Validator({**schema, "$ref": f"#/definitions/{definition}"}).validate(value)

    for board in demo.values():
        check(board, "dashboard", "Dashboard")
        for panel in (panel for panel in panels(board) if panel["type"] != "table"):
            check(panel["options"], panel["type"], "Options")
            if panel["type"] == "timeseries":
                check(panel["fieldConfig"]["defaults"]["custom"], "timeseries", "FieldConfig")
                for override in panel["fieldConfig"]["overrides"]:
                    own = (p for p in override["properties"] if p["id"].startswith("custom."))
                    custom = {p["id"].removeprefix("custom."): p["value"] for p in own}
                    check(custom, "timeseries", "FieldConfig")
