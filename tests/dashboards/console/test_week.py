"""An operator's week at a simulated plant with no broker, on a phone.

The browser, the HTTP server, the store and the mail server are real. The test moves the clock.
"""

import re
from io import BytesIO
from random import Random

import openpyxl
import pytest
from playwright.sync_api import expect

from service.runtime import upkeep
from tests.dashboards.console.browsing import PHONE, answer, button, panel, refreshed, row, visit
from tests.service.harness import Bench, served
from tests.service.small_plant import CLEANED, MONDAY, as_csv, rounds, write_plant
from tests.support.receivers import mail_server
from twin.frame import DAY, MINUTE


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with mail_server() as (url, mails):
        channel = '[notify.channels.mail]\ntype = "apprise"\nurl_file = "mail"\nadvice = true\n'
        path = write_plant(tmp_path_factory.mktemp("plant"), channel)
        path.with_name("mail").write_text(url)
        with Bench(path, MONDAY) as bench, served(bench) as api:
            api.mails, api.log = mails, rounds(bench.plant)
            yield api


def later(page, service, until=None):
    """Let the service do what it does in a few minutes."""
    service.bench.now = until or service.bench.now
    service.bench.cycle(3)
    upkeep.roll_up(service.bench.parts)
    refreshed(page)


def watch_the_edge(page):
    """After each change of a page, note in `beyond` whatever lies past the screen's edge."""
    page.add_init_script(
        """window.beyond = new Set();
        new MutationObserver(() => {
            for (const each of document.querySelectorAll("main *, #bar *")) {
                if (!each.closest("svg") && each.getBoundingClientRect().right > innerWidth)
                    beyond.add(`${location.hash} ${each.localName}.${each.className}`);
            }
        }).observe(
            document, { subtree: true, childList: true, characterData: true, attributes: true },
        );"""
    )


def mail(service, subject):
    (message,) = (m for _, m in service.mails if re.search(subject, m["Subject"]))
    return message.get_body(["plain"]).get_content().splitlines()


def upload_the_history(page, service):
    visit(page, "readings", "upload")
    content = as_csv(service.log, MONDAY - 2 * DAY)
    file = {"name": "log.csv", "mimeType": "text/csv", "buffer": content}
    page.get_by_label("File").set_input_files(file)
    button(page, "Upload").click()
    read = panel(page, "log.csv")
    expect(read).to_contain_text(re.compile("From2025-01-06 08:00.*14 of 14.*Read 103 rows"))
    friday = service.log[MONDAY - 3 * DAY]["north feed"]
    cells = read.get_by_role("row").filter(has_text="north: feed pressure").get_by_role("cell")
    expect(cells.nth(5)).to_have_text(f"{friday:.0f}")
    expect(cells.nth(6)).to_have_text("psi")
    assert service.bench.store.span("readings", ["north"]) == {}

    button(page, "Store these readings").click()
    expect(read).to_contain_text("Stored 1,442 values.")
    later(page, service)
    assert ("north", "fouling") in service.bench.standing()
    assert service.mails == []  # Friday's readings are history by Monday.


def enter_mondays_round(page, service, errors):
    visit(page, "readings")
    for tag, value in service.log[MONDAY].items():
        page.get_by_label(re.compile(f"{tag}$")).fill(str(value).replace(".", ","))
    flow, right = page.get_by_label("north product flow"), service.log[MONDAY]["north product flow"]
    flow.fill(str(right + 100))
    button(page, "Save").click()
    expect(panel(page, "New entry")).to_contain_text(re.compile(r"gpm is unlike the last readings"))
    expect(flow).to_be_focused()
    assert "409" in errors.pop()
    expect(panel(page, "Entries")).to_contain_text("Nothing has been entered yet")

    button(page, "The values are right: save").click()
    button(panel(page, "Entries"), "Correct").click()
    flow.fill(str(right))
    button(page, "Save the correction").click()
    expect(panel(page, "Entries")).to_contain_text(re.compile(f"corrected by.*{right:g} gpm"))
    later(page, service)

    lines = mail(service, "north: fouling")
    assert [line.partition(":")[0] for line in lines[:2]] == ["What to do", "By when"]
    advice = " ".join(mail(service, "Advice.*north: Plan a cleaning"))
    assert " psi" in advice
    assert " bar" not in advice


def compare_the_trains(page, service):
    visit(page, "trains")
    rows = panel(page, "Which needs cleaning first").locator("tbody tr")
    expect(rows).to_contain_text([re.compile("north.*Fouling.*Due"), re.compile("south.*Not adv")])
    expect(rows.first).to_contain_text(str(service.log[MONDAY]["north product flow"]))
    expect(panel(page, "Trends").get_by_role("figure").first).to_contain_text(
        re.compile(r"south.*\d.*north−\d")
    )
    page.get_by_label("Sort by").select_option("Last cleaned")
    expect(rows).to_contain_text(["south", "north"])


def record_the_cleaning(page, service):
    """It shows before the service's next cycle, and a day before the next reading."""
    later(page, service, until=CLEANED)
    visit(page, "assets", "north")
    expect(panel(page, "Process").locator(".streams")).to_contain_text(re.compile(r"\d °F.*\d gpm"))
    chart = panel(page, "Trends").locator(".chart").first
    room = chart.evaluate("(chart) => chart.clientWidth")
    expect(chart.locator(".uplot")).to_have_js_property("offsetWidth", room)
    button(page, "Record maintenance").click()
    answer(page, "Record")
    expect(row(page, "Fouling")).to_contain_text("Work done: Cleaning, 2025-04-22 14:03.")
    expect(page.locator("main")).not_to_contain_text("Plan a cleaning")
    visit(page, "maintenance")
    expect(panel(page, "What each cleaning restored")).to_contain_text("the logNot known yet")


def see_it_take_effect(page, service):
    for time in range(MONDAY + 2 * DAY, MONDAY + 8 * DAY, DAY):
        service.bench.now = time + 10 * MINUTE
        entry = {"values": service.log[time], "confirmed": True}
        service.operator.post("/api/v1/log-sheet/entries", json=entry).raise_for_status()
        later(page, service)
    expect(panel(page, "What each cleaning restored")).to_contain_text("% of the loss restored")
    assert service.bench.standing() == []
    assert mail(service, "Back to normal.*north: fouling")


def download_the_report(page):
    visit(page, "reports")
    page.get_by_label("Month").fill("2025-04")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the workbook").click()
    book = openpyxl.load_workbook(BytesIO(download.value.path().read_bytes()))
    cells = " ".join(str(cell) for sheet in book for line in sheet.values for cell in line)
    assert "north" in cells
    assert "cleaning" in cells.lower()


def test_a_typed_number_is_read_in_any_usual_spelling_or_is_refused(page):
    """Seeded numbers in Python's spellings, and seeded noise."""
    random, cases = Random(1), {"1,234": None, "0,234": 0.234, "1,234.5": 1234.5, "1e3": None}
    for value in (round(random.uniform(-9e4, 9e4), 2) for _ in range(200)):
        spellings = f"{value}", f"{value:,.2f}", f" {value:.2f}".replace(".", ",")
        cases |= dict.fromkeys(spellings, value)
    noise = ["".join(random.choices("0123456789.,-+ ex", k=5)) for _ in range(500)]
    page.goto("/")
    script = """async (texts) => {
        const { readTyped } = await import("./readings/typed.js");
        return texts.map((text) => readTyped(text).value ?? null);
    }"""
    assert page.evaluate(script, list(cases)) == list(cases.values())
    for text, value in zip(noise, page.evaluate(script, noise), strict=True):
        assert value is None or value == float(text.replace(",", ".")), text


def test_the_week(page, service, errors):
    page.set_viewport_size(PHONE)
    watch_the_edge(page)
    page.goto(f"/sign-in?token={service.issued['operator']}")
    upload_the_history(page, service)
    enter_mondays_round(page, service, errors)
    compare_the_trains(page, service)
    record_the_cleaning(page, service)
    see_it_take_effect(page, service)
    download_the_report(page)
    assert page.evaluate("[...beyond]") == []
