"""A plant with an asset of every kind, that has only just been set up and needs a token."""

import re
from importlib.resources import files

import numpy as np
import pytest
from playwright.sync_api import expect

from ingest.stores.store import wall_clock
from service.demo.story import readings
from tests.dashboards.console.browsing import Service, answer, button, panel, visit
from tests.service.plants import payloads
from twin.frame import DAY, HOUR, Frame
from twin.kinds import NAMES, get_kind

SUMMER = 1_751_382_000_000  # 2025-07-01T15:00Z

_PLACED = """async (kind) => {
    const { layout, headline } = await import(`./kinds/${kind}.js`);
    if (!layout) return null;
    const sheets = [layout(() => true), layout(() => false)];
    const rows = sheets.flatMap(({ callouts }) => callouts.flatMap((each) => each.slice(3)));
    return [...rows.map((row) => [row].flat()[0]), ...(headline ?? [])];
}"""


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    path = tmp_path_factory.mktemp("plant") / "plant.toml"
    text = files("service.demo").joinpath("demo.toml").read_text("utf-8").replace("demo/#", "#")
    path.write_text(text.replace("[server]", '[server]\nhosts = ["plant.example"]'), "utf-8")
    with Service(path) as service:
        yield service


@pytest.fixture
def viewer(page, service):
    page.goto(f"/sign-in?token={service.viewer}")
    return page


def test_nothing_is_shown_without_a_token(page, service, errors):
    visit(page, "assets", "train")
    expect(page.get_by_role("heading", level=1)).to_have_text("Signed out")
    button(page, "Sign in").click()
    answer(page, "Sign in", Token="mistyped")
    expect(page.get_by_role("dialog")).to_contain_text("This token is not valid")
    assert "401" in errors.pop()
    answer(page, "Sign in", Token=service.viewer)
    expect(panel(page, "Process")).to_be_visible()
    button(page, "Sign out").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Signed out")
    expect(page.locator("body")).not_to_contain_text(service.plant.name)


def test_it_is_empty_and_then_learning(viewer, service):
    page, heading = viewer, viewer.get_by_role("heading", level=1)
    expect(heading).to_have_text("Waiting for the first readings")
    visit(page, "assets", "train")
    expect(panel(page, "Trends")).to_contain_text("No readings yet")
    visit(page, "rotor")
    expect(panel(page, "Options today")).to_contain_text("From the rated point")
    visit(page, "assets", "no such thing")
    expect(heading).to_have_text("Not found")

    # Always the same two summer days, moved up to the present.
    times = np.arange(SUMMER, SUMMER + 2 * DAY, HOUR)
    columns = readings(service.plant, times, SUMMER).columns
    service.publish(payloads(Frame(times - times[-1] + wall_clock() - HOUR, columns)))
    visit(page, "")
    expect(heading).to_have_text("Learning what is normal")
    for name in service.plant.assets:
        visit(page, "assets", name)
        expect(heading).to_have_text(f"{name}Learning")
        expect(page.get_by_role("figure").first).to_contain_text(re.compile(r"Measured\d"))
        expect(page.get_by_label(f"Process diagram of {name}")).not_to_contain_text("–")


def test_an_asset_without_data_is_counted_and_dimmed(viewer):
    """The train's state is put into the service's answers."""

    def silent(route):
        answer = route.fetch().json()
        for asset in answer if isinstance(answer, list) else [answer]:
            if asset["name"] == "train":
                asset.update(state="no_data", summary="No reading since Monday.")
        route.fulfill(json=answer)

    viewer.route(re.compile("/v1/assets(/train)?$"), silent)
    viewer.reload()
    expect(viewer.get_by_role("heading", level=1)).to_contain_text("No current data for ")
    visit(viewer, "assets", "train")
    expect(viewer.get_by_role("heading", level=1)).to_have_text("trainNo data")
    expect(panel(viewer, "Indicators").locator(".old")).to_be_visible()
    viewer.unroute_all(behavior="wait")


def test_each_diagram_places_every_signal_of_its_kind_and_nothing_unknown(viewer):
    placed = {get_kind(name): viewer.evaluate(_PLACED, name) for name in NAMES}
    drawn = {kind: set(names) for kind, names in placed.items() if names is not None}
    assert len(drawn) >= 7
    for kind, names in drawn.items():
        assert {signal.name for signal in kind.signals} <= names <= set(kind.series), kind.name


def test_a_trains_energy_is_shown_by_part_with_its_total(viewer):
    """Two days teach no baseline, so the shares are put into the service's answer."""

    def with_shares(route):
        shares = [
            {"part": n, "title": n, "kwh_per_m3": e, "cost_per_m3": e / 10, "cost_per_day": 500 * e}
            for n, e in (("least", 1.0), ("pump", 0.25))
        ]
        route.fulfill(json=route.fetch().json() | {"energy": shares})

    viewer.route("**/assets/second_train", with_shares)
    visit(viewer, "assets", "second_train")
    rows = panel(viewer, "Where the energy goes").get_by_role("row")
    expect(rows.last.get_by_role("cell")).to_have_text(["Total", "1.25", "100 %", "0.125", "625"])
    viewer.unroute_all(behavior="wait")


def test_a_kind_with_no_drawing_gets_a_plain_one(viewer):
    """Every kind has one, so the train's is replaced by the service's answer for none."""
    empty = {"body": "export {};", "content_type": "text/javascript"}
    viewer.route("**/kinds/ro_train.js", lambda route: route.fulfill(**empty))
    viewer.reload()
    visit(viewer, "assets", "train")
    expect(panel(viewer, "Process")).to_contain_text(re.compile("Measured.*Brine conductivity"))
    viewer.unroute_all(behavior="wait")


def test_it_says_when_it_is_disconnected_and_recovers_by_itself(viewer, service, errors):
    page = viewer
    visit(page, "assets", "train")
    service.__exit__()
    expect(page.get_by_role("alert")).to_contain_text("Disconnected. The service does not answer.")
    expect(panel(page, "Process")).to_be_visible()
    expect(button(page, "Record maintenance")).to_be_disabled()

    service.__enter__()
    expect(button(page, "Record maintenance")).to_be_enabled()
    expect(page.locator("body")).not_to_contain_text("Disconnected")
    errors[:] = [error for error in errors if "net::ERR_" not in error]
