"""The dashboards' JSON, for the demo and for each example plant."""

import json
import re
from itertools import combinations

import pytest
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import stat, table, timeseries
from jsonschema import Draft7Validator

from service.plant import load_plant, parse_plant
from tests.dashboards.grafana.viewer import demo_plant, pages, panels
from tests.support.outside import reference_data
from tests.support.planted import EXAMPLES
from twin.kinds import NAMES


@pytest.fixture(scope="module")
def demo():
    return pages(parse_plant(demo_plant()))


@pytest.fixture(scope="module")
def boards(demo):
    examples = [pages(load_plant(path)) for path in sorted(EXAMPLES.glob("*.toml"))]
    assert set(NAMES) <= {name for example in examples for name in example}
    return [board for plant in (demo, *examples) for board in plant.values()]


def test_no_panels_overlap_or_leave_the_grid(boards):
    for board in boards:
        boxes = [panel["gridPos"] for panel in board["panels"]]
        assert all(box["x"] + box["w"] <= 24 for box in boxes)
        for one, other in combinations(boxes, 2):
            assert any(
                one[at] + one[size] <= other[at] or other[at] + other[size] <= one[at]
                for at, size in ("xw", "yh")
            ), board["title"]


def test_ids_are_unique_and_the_data_source_is_a_fixed_one(boards):
    for board in boards:
        assert re.fullmatch(r"[\w-]{1,40}", board["uid"], re.ASCII)
        assert len({panel["id"] for panel in board["panels"]}) == len(board["panels"])
        for panel in panels(board):
            assert re.fullmatch(r"dt-\w{8}-influxdb", panel["datasource"]["uid"])
            assert len({target["refId"] for target in panel["targets"]}) == len(panel["targets"])


def test_grafana_finds_no_variable_in_a_name(demo):
    for board in demo.values():
        for target in (target for panel in panels(board) for target in panel["targets"]):
            used = set(re.findall(r"\$[{\w][\w:}]*|\[\[", target["query"]))
            assert used <= {"$timeFilter", "$__interval", "${asset:regex}", "${train:regex}"}


def test_panels_are_in_the_stored_units(demo):
    units = {p["title"]: p["fieldConfig"]["defaults"].get("unit") for p in panels(demo["ro_train"])}
    assert units["Permeate flow"] == "suffix: m³/h"
    assert units["Brine pressure"] == "suffix: bar"
    assert units["Feed temperature"] == "celsius"
    assert units["Water permeability: change"] == "percent"


def test_the_sdks_models_know_every_option(demo):
    models = {"stat": stat, "table": table, "timeseries": timeseries}
    for panel in (panel for board in demo.values() for panel in panels(board)):
        again = models[panel["type"]].Options.from_json(panel["options"])
        assert json.loads(JSONEncoder().encode(again)) == panel["options"]


def test_the_json_passes_grafanas_schemas(demo):
    def check(value, schema_name, definition):
        schema = json.loads(reference_data(f"grafana-schema/{schema_name}.json").read_text())
        Draft7Validator({**schema, "$ref": f"#/definitions/{definition}"}).validate(value)

    for board in demo.values():
        check(board, "dashboard", "Dashboard")
        for panel in (panel for panel in panels(board) if panel["type"] != "table"):
            check(panel["options"], panel["type"], "Options")
            if panel["type"] == "timeseries":
                check(panel["fieldConfig"]["defaults"]["custom"], "timeseries", "FieldConfig")
