"""A simulated swap that nobody recorded: the question, its answer, and what the swap gave."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from ingest.stores.store import wall_clock
from tests.dashboards.console.browsing import Service, answer, button, panel, row, visit
from tests.support.command import desaltwin
from tests.support.turbo_plants import plant, plant_text
from twin.frame import DAY, HOUR, iso
from twin.kinds.common.simulation import measure
from twin.kinds.turbocharger.simulator import DESIGN_SALINITY, Scenario, simulate

pytestmark = pytest.mark.long

TODAY = wall_clock() // DAY * DAY
SWAPPED = TODAY - 30 * DAY


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, assets = tmp_path_factory.mktemp("plant"), plant()
    times = np.arange(TODAY - 90 * DAY, TODAY, 2 * HOUR)
    salinity = DESIGN_SALINITY * np.where(times < TODAY - 55 * DAY, 1, 1.07)
    scenario = Scenario(salinity=salinity, swaps=((SWAPPED, "high-pressure"),))
    truth, columns = simulate(assets["turbo"], times, scenario), {}
    for name, asset in assets.items():
        for signal, values in measure(asset, times, truth[name], 1).columns.items():
            in_millisiemens = signal in ("feed_conductivity", "brine_conductivity")
            columns[asset.sensors[signal].tag] = values / (1000 if in_millisiemens else 1)
    rows = zip(map(iso, times), *columns.values(), strict=True)
    lines = [",".join(map(str, cells)) for cells in (("time", *columns), *rows)]
    (folder / "data.csv").write_text("\n".join(lines))
    (folder / "plant.toml").write_text(plant_text() + "\n[mqtt]\nembedded_port = 0\n")
    return folder / "plant.toml", folder / "data.csv"


@pytest.fixture(scope="module")
def service(files):
    desaltwin("import", *files)
    with Service(files[0]) as service:
        yield service


def test_answering_the_question_records_the_swap_and_shows_what_it_gave(page, service):
    page.goto(f"/sign-in?token={service.operator}")
    visit(page, "advice")
    button(row(page, "Was the high-pressure rotor put in?"), "Mark done").click()
    answer(page, "Mark done")
    gave = panel(page, "What advice gave")
    expect(gave).to_contain_text("1 time, 1 confirmed")
    assert [(e["time"], e["rotor"]) for e in service.get("events")] == [
        (iso(SWAPPED), "high-pressure")
    ]
    total = service.get("advice/total")
    (outcome,) = (advice["outcome"] for advice in service.get("advice") if advice["outcome"])
    assert total["measured"] == round(outcome["measured_per_day"] * outcome["days"]) > 1000
    expect(gave).to_contain_text(f"{total['measured']:,.0f} USD")


def test_the_summary_the_report_and_the_json_agree(files, tmp_path):
    event = f'[[events]]\ntime = {iso(SWAPPED)}\nasset = "turbo"\ntype = "rotor_swap"\n'
    recorded, report = tmp_path / "plant.toml", tmp_path / "report.html"
    recorded.write_text(f'{files[0].read_text()}\n{event}rotor = "high-pressure"\n')
    summary = desaltwin("analyze", recorded, files[1], "--report", report).stdout
    found = json.loads(desaltwin("analyze", recorded, files[1], "--json").stdout)
    (advice,) = found["advice"]
    for text in (" ".join(summary.split()), report.read_text()):
        assert advice["outcome"]["summary"] in text
        assert f"saved {found['advice_total']['measured']:,} USD so far" in text
