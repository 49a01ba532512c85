"""An operator at work, in Chromium, on a plant with a planted fouling and a saltier feed."""

import json
import re
from datetime import datetime, timedelta
from urllib.parse import parse_qs, urlsplit
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from playwright.sync_api import expect

from ingest.stores.store import wall_clock
from tests.dashboards.console.browsing import (
    TABLET,
    Service,
    answer,
    button,
    panel,
    refreshed,
    row,
    visit,
)
from tests.service.plants import DAYS, TRAIN, TURBO, payloads, simulate, write_plant
from tests.support.servers import wait_until
from twin.frame import DAY, HOUR, Frame, iso

ZONE = ZoneInfo("Asia/Kolkata")
MARKUP = "<img src=x><b>bold</b>"
PAGES = [
    ("", ""),
    ("assets", TRAIN),
    ("assets", TURBO),
    *(("alarms", view) for view in ("", "history", "performance", "audit")),
    ("advice", ""),
    ("rotor", TURBO),
    ("maintenance", ""),
    ("readings", ""),
    ("set-points", TRAIN),
    ("quality", ""),
]


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plant")
    path = write_plant(folder, (TRAIN, TURBO), tables='[twin]\ninterval = "1 s"')
    path.write_text(path.read_text().replace('"UTC"', f'"{ZONE.key}"'))
    with Service(path) as service:
        now = wall_clock() // HOUR * HOUR
        service.raw = simulate(service.plant, now - DAYS * DAY, now)
        service.publish([*payloads(service.raw), json.dumps({MARKUP: 1}).encode()])
        service.verdicts(len(service.raw))
        yield service


@pytest.fixture
def operator(page, service):
    page.goto(f"/sign-in?token={service.operator}")
    return page


def plant_time(stamp):
    return f"{datetime.fromisoformat(stamp).astimezone(ZONE):%Y-%m-%d %H:%M}"


def test_the_overview_names_the_fault_and_leads_to_its_evidence(page, service):
    visit(page, "")
    expect(page.get_by_role("heading", level=1)).to_have_text("1 of 2 assets needs attention")
    expect(panel(page, "Advice")).to_contain_text("Swap to the high-pressure rotor")
    page.get_by_role("link", name=f"{TRAIN}: Fouling").click()

    alarm = service.alarm("fouling")
    expect(row(page, "Fouling")).to_contain_text(alarm["latest"])
    expect(row(page, "Fouling")).to_contain_text(f"since {plant_time(alarm['raised_at'])}")
    published = service.plant.tags.frames(service.raw)[TRAIN].column("permeate_flow")[-1]
    expect(panel(page, "Process")).to_contain_text(f"{published:.1f} m³/h (")
    expect(panel(page, "Indicators")).to_contain_text("At its limit about")


def test_a_viewer_is_asked_for_an_operators_token_and_then_acknowledges(page, service):
    page.goto(f"/sign-in?token={service.viewer}")
    visit(page, "alarms")
    button(row(page, "Fouling"), "Acknowledge").click()
    expect(page.get_by_role("dialog")).to_contain_text("Only an operator")
    assert service.alarm("fouling")["state"] == "unacknowledged"

    answer(page, "Sign in", Token=service.operator)
    answer(page, "Acknowledge", Note="CIP on Friday")
    expect(row(page, "Fouling")).to_contain_text(re.compile("Acknowledged by ana.*: CIP on Friday"))
    assert service.alarm("fouling")["state"] == "acknowledged"
    button(row(page, "Fouling"), "History").click()
    expect(page.get_by_role("dialog")).to_contain_text(service.alarm("fouling")["evidence"])


def test_shelving_by_keyboard_alone_outlasts_a_refresh(operator, service):
    page, keys = operator, operator.keyboard

    def tab_to(target):
        expect(target).to_be_visible()
        for _ in range(40):
            keys.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                return
        pytest.fail("Tab does not reach it")

    tab_to(page.get_by_role("navigation").get_by_role("link", name="Alarms"))
    keys.press("Enter")
    expect(panel(page, "Present alarms")).to_be_visible()
    shelve = button(row(page, "Feed water"), "Shelve")
    tab_to(shelve)
    keys.press("Enter")
    keys.press("Escape")
    expect(shelve).to_be_focused()
    keys.press("Enter")
    keys.type("intake ")
    refreshed(page)
    keys.type("works")
    for key in "Tab", "ArrowDown", "Tab", "Enter":
        keys.press(key)

    expect(panel(page, "Silenced")).to_contain_text("intake works")
    alarm = service.alarm("feed_water")
    left = datetime.fromisoformat(alarm["shelved_until"]) - datetime.now(ZONE)
    assert (alarm["state"], alarm["shelved_by"]) == ("shelved", "ana")
    assert timedelta(hours=23) < left <= timedelta(days=1)
    expect(page.locator("main")).to_be_focused()
    tab_to(button(page, "Unshelve"))
    keys.press("Enter")
    expect(row(page, "Feed water")).to_contain_text("Unacknowledged")


def test_the_rotor_swap_is_compared_and_accepted(operator, service):
    page = operator
    visit(page, "rotor")
    best = next(o for o in service.get("what-if", asset=TURBO)["options"] if o["best"])
    shown = panel(page, "Options today").get_by_role("row").filter(has_text="Best")
    expect(shown).to_contain_text("Swap to high-pressure")
    cells = [
        float(re.sub(r"[,+]", "", text).replace("−", "-"))
        for text in shown.locator(".numeric").all_inner_texts()
    ]
    keys = "production_m3_h off_target_percent recovery_percent membrane_pressure_bar"
    keys += " specific_energy_kwh_m3 cost_per_day saving_per_day one_off_cost payback_days"
    assert cells == pytest.approx([best[key] for key in keys.split()], rel=0.03, abs=0.06)

    button(page, "Accept").click()
    answer(page, "Accept", Note="at the next stop")
    expect(panel(page, "Advice")).to_contain_text("Accepted by ana")
    swap = next(a for a in service.get("advice") if a["action"] == "swap_rotor")
    assert (swap["state"], swap["note"]) == ("accepted", "at the next stop")


def test_what_if_shows_the_services_verdict_or_its_refusal(page, service, errors):
    visit(page, "rotor", TURBO)
    salinity = page.get_by_label("Feed salinity")
    salinity.fill("40")
    salinity.press("Enter")
    verdict = service.get("what-if", asset=TURBO, salinity=40)["verdict"]
    expect(panel(page, "Options with these values")).to_contain_text(verdict)

    salinity.fill("900")
    salinity.press("Enter")
    expect(panel(page, "What if").get_by_role("alert")).to_contain_text("salinity")
    assert "422" in errors.pop()
    button(page, "Back to today").click()
    expect(panel(page, "Options today")).to_be_visible()


def test_a_zoom_fetches_its_stretch_and_outlasts_a_refresh(page):
    visit(page, "assets", TRAIN)
    chart = page.locator(".u-over").first
    chart.scroll_into_view_if_needed()
    box = chart.bounding_box()
    chart.hover(position={"x": 0.5 * box["width"], "y": 40})
    page.mouse.down()
    page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 40, steps=2)
    with page.expect_request("**/series?*") as asked:
        page.mouse.up()
    query = parse_qs(urlsplit(asked.value.url).query)
    start, end = (query[name][0] for name in ("start", "end"))
    days = (datetime.fromisoformat(end) - datetime.fromisoformat(start)) / timedelta(days=1)
    assert days == pytest.approx(0.2 * DAYS, rel=0.05)
    assert "expected_permeate_flow" in query["name"]

    page.get_by_label("Another series").select_option("recovery")
    refreshed(page)
    expect(page.get_by_label("Another series")).to_have_value("recovery")
    button(page, "Add").click()
    expect(page.get_by_role("figure", name="Recovery")).to_contain_text(re.compile(r"Computed\d"))
    expect(panel(page, "Trends")).to_contain_text(f"{plant_time(start)} to {plant_time(end)}")


def test_the_datasheets_first_guess_is_not_charted(page):
    with page.expect_response("**/series?*") as answered:
        visit(page, "assets", TRAIN)
    guess, tuned, *_ = answered.value.json()["series"]["expected_permeate_flow"]["mean"]
    assert guess > tuned + 1
    chart = page.get_by_role("figure", name="Permeate flow").first
    chart.locator(".u-over").hover(position={"x": 1, "y": 40})
    expect(chart).to_contain_text(plant_time(iso(answered.value.json()["times_ms"][0])))
    expect(chart).not_to_contain_text(f"Expected{guess:.1f}")


def test_an_asset_with_no_measure_of_health_is_not_called_sound(page):
    def unjudged(route):
        route.fulfill(json=route.fetch().json() | {"indicators": {}})

    visit(page, "assets", TURBO)
    expect(page.get_by_role("heading", level=1)).to_contain_text("No alarm")
    page.route("**/assets/hall*", unjudged)
    refreshed(page)
    expect(page.get_by_role("heading", level=1)).to_contain_text("Not judged")
    page.unroute_all(behavior="wait")


def test_an_asset_is_taken_out_of_service_and_returned(operator, service, errors):
    page = operator
    visit(page, "assets", TRAIN)
    button(page, "Take out of service").click()
    answer(page, "Take out of service", Reason=" ")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("reason")
    assert "422" in errors.pop()
    answer(page, "Take out of service", Reason="new seals")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Out of service")
    assert service.alarm("fouling")["state"] == "out_of_service"

    visit(page, "alarms")
    button(panel(page, "Out of service"), "Return to service").click()
    answer(page, "Return to service")
    expect(row(page, "Fouling")).to_contain_text("Unacknowledged")


def test_users_text_stays_text_and_every_page_fits_a_tablet(operator, service):
    page = operator
    page.set_viewport_size(TABLET)
    visit(page, "maintenance")
    button(page, "Record maintenance").click()
    expect(page.get_by_role("dialog")).to_contain_text(TRAIN)
    page.get_by_label("Work").select_option("calibration")
    answer(page, "Record", Note=MARKUP)
    expect(panel(page, "Log")).to_contain_text(MARKUP)

    for section, name in PAGES:
        visit(page, section, name)
        expect(page.locator("main")).to_contain_text(TRAIN)
        assert page.locator("b, main img").count() == 0, section
        assert page.evaluate("document.documentElement.scrollWidth") == TABLET["width"], section
    expect(panel(page, "Unmapped tags")).to_contain_text(MARKUP)
    expect(panel(page, "Refused messages")).to_contain_text(MARKUP)
    button(page, "Replay them").click()
    expect(page.get_by_role("status")).to_have_text("1 message queued again.")


def test_advice_marked_done_enters_the_log_at_the_plants_time(operator, service):
    page = operator
    # Among the last readings, so that on most runs no review has followed it.
    when = (datetime.now(ZONE) - timedelta(hours=2, minutes=5)).replace(second=0, microsecond=0)
    visit(page, "advice")
    button(row(page, f"{TRAIN}: Plan a cleaning"), "Mark done").click()
    answer(page, "Mark done", When=f"{when:%Y-%m-%dT%H:%M}")
    expect(panel(page, "Past advice")).to_contain_text("Done by ana")
    (event,) = (e for e in service.get("events") if e["type"] == "cleaning")
    assert datetime.fromisoformat(event["time"]) == when

    visit(page, "maintenance")
    expect(panel(page, "What each cleaning restored")).to_contain_text(f"{when:%Y-%m-%d %H:%M}")
    button(panel(page, "Log").get_by_role("row").filter(has_text="Cleaning"), "Strike out").click()
    answer(page, "Strike out")
    wait_until(lambda: event not in service.get("events"), "the event to be struck out")


def test_advice_is_dismissed_and_can_be_taken_up_again(operator, service):
    page, title = operator, "Swap to the high-pressure rotor"
    visit(page, "advice")
    button(row(page, title), "Dismiss").click()
    answer(page, "Dismiss", Note="no crew")
    expect(panel(page, "Past advice")).to_contain_text(re.compile("Dismissed by ana.*no crew"))
    assert "swap_rotor" not in [advice["action"] for advice in service.get("advice", open=True)]
    button(row(page, title), "Accept").click()
    answer(page, "Accept")
    expect(row(page, title)).to_contain_text("Accepted by ana")


def test_a_gauge_that_sticks_is_marked_suspect_on_the_diagram(page, service):
    """Its last days are sent again, as late data, with one value."""
    tag, stuck = "0.RO.BRINE.PRESSURE", service.raw.rows(slice(-72, None))
    value = stuck.columns[tag][0]
    service.publish(payloads(Frame(stuck.times, {tag: np.full(len(stuck), value)})))
    visit(page, "assets", TRAIN)
    expect(page.get_by_label(f"Process diagram of {TRAIN}")).to_contain_text("suspect")
    assert service.alarm("sensor_fault")["sensor"] == tag
