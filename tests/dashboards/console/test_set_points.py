"""The set-points page and its routes, on a simulated brackish train whose people read psi."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from ingest.stores.store import wall_clock
from tests.dashboards.console.browsing import PHONE, Service, button, panel, visit
from tests.support.command import desaltwin
from tests.support.servers import wait_until
from tests.support.set_point_plants import BRACKISH_ANALYSIS, HEAD, SimulatedPlant, Train
from twin.frame import DAY, HOUR


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    train = Train("well", 5, "brackish", 0.72, 24, keys=BRACKISH_ANALYSIS)
    plant = SimulatedPlant(train, head=f'{HEAD}units = "us"\n')
    now = wall_clock() // HOUR * HOUR
    times = np.arange(now - 33 * DAY, now, 6 * HOUR)
    path, readings = plant.export(tmp_path_factory.mktemp("plant"), times)
    desaltwin("import", path, readings)
    with Service(path) as service:
        wait_until(
            lambda: all(a["baseline"] and not a["recomputing"] for a in service.get("assets"))
        )
        service.path = path
        yield service


def test_the_page_shows_the_services_set_points_and_answers_a_what_if(page, service, errors):
    found = service.get("optimise")
    well = found["trains"]["well"]
    visit(page, "set-points")
    plan = panel(page, "For the present demand")
    expect(plan).to_contain_text(found["verdict"])
    best = plan.get_by_role("row").filter(has_text="Best")
    flow, recovery, _, pressure = best.locator(".numeric").all_inner_texts()[:4]
    assert float(flow) == pytest.approx(4.4029 * well["permeate_flow_m3_h"], abs=0.1)
    assert float(recovery) == pytest.approx(well["recovery_percent"], abs=0.06)
    assert float(pressure) == pytest.approx(14.504 * well["feed_pressure_bar"], abs=0.6)
    binding = panel(page, "Limits").get_by_role("row").filter(has_text="Binds")
    expect(binding).to_contain_text("safe from calcite")
    expect(page.locator("main")).not_to_contain_text("`")

    page.get_by_label("Feed temperature, °F").fill("86")
    page.get_by_label("Feed pH").fill("7.9")
    button(page, "Compare").click()
    supposed = service.get("what-if", asset="well", temperature=30, ph=7.9)
    expect(panel(page, "With these values")).to_contain_text(supposed["verdict"])
    calcite = panel(page, "Scaling").get_by_role("row").filter(has_text="Calcite")
    expect(calcite).to_contain_text("Past the limit")
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]

    page.get_by_label("Recovery, %").fill("99")
    button(page, "Compare").click()
    expect(panel(page, "What if").get_by_role("alert")).to_contain_text("outside the model's range")
    assert "422" in errors.pop()
    button(page, "Back to today").click()
    expect(binding).to_be_visible()


def test_the_command_reads_the_store_of_a_running_service_and_agrees_with_its_route(service):
    printed = json.loads(desaltwin("optimise", service.path, "--json").stdout)
    assert printed["basis"] == "readings"
    assert printed == service.get("optimise")
