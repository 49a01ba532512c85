"""A simulated train's life in every view, and a train of which the twin cannot tell."""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from ingest.stores.store import wall_clock
from service.plant import load_plant
from tests.dashboards.console.browsing import Service, button, visit
from tests.support.command import desaltwin
from tests.support.planted import EXAMPLES, START, day
from twin.frame import DAY, HOUR, iso
from twin.kinds.ro_train.scenario import Ageing, Fault, Scenario
from twin.kinds.ro_train.simulator import readings

pytestmark = pytest.mark.long

LATER = wall_clock() // DAY * DAY - day(400)
"""The same life is moved to end today, so that its readings are current."""
CLEANINGS = day(160), day(275), day(388)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """`blind` is a healthy train whose brine gauge has a shaking needle."""
    folder = tmp_path_factory.mktemp("plant")
    text = (EXAMPLES / "ro_train.toml").read_text()
    text += text[text.index("[assets.") :].replace("s.seawater", "s.blind").replace("SW.", "B.")
    (folder / "plant.toml").write_text(text + "\n[mqtt]\nembedded_port = 0\n")
    fouling = (Fault("fouling", day(50), 100),)
    scenarios = {
        "seawater": Scenario(1, fouling, (), CLEANINGS, ageing=Ageing((START,)), glitches=False),
        "blind": Scenario(2, glitches=False),
    }
    times, columns = np.arange(START, wall_clock() - LATER, 8 * HOUR), {}
    for name, asset in load_plant(folder / "plant.toml").assets.items():
        frame = readings({name: asset}, times, scenarios[name])[name]
        for signal, values in frame.columns.items():
            in_millisiemens = signal in ("feed_conductivity", "brine_conductivity")
            columns[asset.sensors[signal].tag] = values / (1000 if in_millisiemens else 1)
    columns["B.PIT-240"] += np.random.default_rng(1).normal(0, 0.6, len(times))
    rows = zip(map(iso, times + LATER), *columns.values(), strict=True)
    lines = [",".join(map(str, cells)) for cells in (("time", *columns), *rows)]
    (folder / "data.csv").write_text("\n".join(lines))
    return folder / "plant.toml", folder / "data.csv"


@pytest.fixture(scope="module")
def service(files):
    desaltwin("import", *files)
    with Service(files[0]) as service:
        yield service


def test_the_console_shows_the_life_and_says_where_it_cannot_tell(page, service):
    visit(page, "")
    expect(page.locator("main")).to_contain_text("it cannot tell for 1 asset")
    visit(page, "assets", "blind")
    expect(page.locator("main")).to_contain_text("would narrow it")
    visit(page, "assets", "seawater")
    expect(page.locator("main")).to_contain_text(re.compile(r"Ageing: .* a year"))
    with page.expect_response(re.compile("water_permeability_clean")):
        button(page, "Life").click()
    page.wait_for_timeout(1500)


def test_the_summary_the_report_and_the_json_say_the_same(files, tmp_path):
    report = tmp_path / "report.html"
    summary = " ".join(desaltwin("analyze", *files, "--report", report).stdout.split())
    for text in summary, report.read_text():
        assert "Cannot tell whether there is a fault in blind" in text
        assert "would narrow it" in text
        assert "No fault found" not in text
    assets = json.loads(desaltwin("analyze", *files, "--json").stdout)["assets"]
    assert assets["blind"]["indicators"]["pressure_drop_coefficient"]["state"] == "cannot_tell"
    ageing = assets["seawater"]["indicators"]["water_permeability"]["ageing"]
    assert ageing["per_year"] == pytest.approx(-5, abs=2)
    assert len(assets["seawater"]["cleanings"]) == len(CLEANINGS)
