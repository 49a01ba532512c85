"""The report of a simulated plant with a planted fouling, in Chromium."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from dashboards.report import Traces
from tests.service.analysis import plants
from tests.service.analysis.plants import PLANT, ROTOR, TRAIN, TURBO
from tests.support.outside import program
from tests.support.planted import START, day, example
from twin.frame import HOUR, MINUTE, Frame


@pytest.fixture(scope="module")
def page(analysed):
    chromium, complaints = program("chromium"), []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(offline=True)
        page.on("request", lambda request: complaints.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.goto(analysed.report.as_uri())
        yield page
    assert complaints == [analysed.report.as_uri()]


def test_it_opens_with_what_is_wrong_what_to_do_when_and_for_how_much(page):
    first = page.locator("section").first
    assert first.locator("h2").inner_text().startswith("Act ")
    assert "Fouling." in first.inner_text()
    clean = first.locator("tr", has_text="Plan a cleaning:").inner_text()
    assert "costs 3,500 USD; waiting costs" in clean
    assert "By 2025-" in clean or "Now" in clean
    assert f"Swap to the {ROTOR} rotor: costs 1,200 USD, and 1,200 to" in first.inner_text()


def test_the_rotor_comparison_shows_the_figures_of_the_advice(page, analysed):
    (swap,) = (advice for advice in analysed.json["advice"] if advice["action"] == "swap_rotor")
    options, rows = swap["details"]["options"], page.locator(".options tbody tr")
    made = [row.locator("td").first.inner_text() for row in rows.all()]
    assert made == [f"{option['production_m3_h']:.1f}" for option in options]
    assert ROTOR in rows.filter(has_text="advised").inner_text()


def test_each_indicator_is_plotted_and_only_the_abnormal_has_colour(page, analysed):
    for section, status in zip(
        page.locator(".asset").all(), analysed.json["assets"].values(), strict=True
    ):
        assert section.locator("figure", has_text="from baseline").count() == len(
            status["indicators"]
        )
        assert section.locator("figure", has_text="Brine flow").count() == 1
    coloured = page.locator("figure:has([style*='#d98e00'], [style*='#d12b2b']) strong")
    assert coloured.all_inner_texts() == ["Water permeability", "Feed salinity"]
    for alarm in analysed.json["alarms"]:
        assert alarm["evidence"] in " ".join(page.locator("#alarms").inner_text().split())


def test_names_stay_text(page):
    assert page.locator("h1").inner_text() == PLANT
    assert page.title().startswith(PLANT)
    headings = page.locator(".asset h2").all_inner_texts()
    assert headings == [f"{TRAIN} Reverse-osmosis train", f"{TURBO} Hydraulic turbocharger"]
    assert page.locator("script, b, i:not(.key), [src], link").count() == 0


def test_it_is_small_sound_and_no_wider_than_a_phone_or_a_sheet(page, analysed):
    assert analysed.report.stat().st_size < 300_000
    ids = page.locator("[id]").evaluate_all("all => all.map(each => each.id)")
    links = page.locator("[href]").evaluate_all("all => all.map(each => each.getAttribute('href'))")
    assert len(set(ids)) == len(ids)
    assert set(links) <= {f"#{each}" for each in ids}
    for media, width in ("screen", 390), ("print", 688):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_it_tells_of_maintenance_and_of_an_asset_with_no_data_in_the_plants_dates(run, tmp_path):
    files, report = plants.healthy(tmp_path, 35), tmp_path / "report.html"
    text = files.plant.read_text().replace('"UTC"', '"America/Lima"')
    spare = text[text.index("[assets.") :].replace("assets.seawater", "assets.spare")
    events = """
        [[events]]
        time = 2025-02-01T02:00:00Z
        asset = "seawater"
        type = "cleaning"
        [[events]]
        time = 2025-02-02T12:00:00Z
        asset = "seawater"
        type = "calibration"
        signal = "feed_flow"
        note = "<u>by the maker</u>"
    """
    files.plant.write_text(text + spare.replace("SW.", "SPARE.") + events)
    run("analyze", *files, "--report", report)
    shown = " ".join(re.sub(r"<[^>]*>", " ", report.read_text(encoding="utf-8")).split())
    assert "No fault found in what could be judged." in shown
    assert "No verdict on spare: no readings." in shown
    assert "2025-01-31 Cleaning, recorded." in shown
    assert "2025-02-02 Calibration: feed flow. &lt;u&gt;by the maker" in shown


def test_traces_keep_steady_running_however_the_readings_are_split():
    """A ramp with a stop and a spike, read each minute and computed every five."""
    assets = {"a": replace(example("ro_train")["seawater"], name="a")}
    times = np.arange(START, day(100), MINUTE)
    running = (times < day(40)) | (times >= day(50))
    flow = np.where(running, 100 + (times - START) / (day(1) - START), 0.0)
    flow[1000] = 900
    readings = Frame(times, {"permeate_flow": flow})
    steps = Frame(times, {"steady": 100.0 * running}).rows(slice(4, None, 5))

    traces = Traces(assets, (START, int(times[-1])))
    for start, end in pairwise([*range(START, day(100), 77 * HOUR + 2 * MINUTE), day(100)]):
        traces({"a": readings.between(start, end)}, {"a": steps.between(start, end)})
    when, values = traces.get("a", "permeate_flow")

    (gap,) = np.flatnonzero(np.isnan(values))
    assert when[gap - 1] < day(40) < day(50) < when[gap + 1]
    assert len(values) == 90 + 1
    ramp = 100 + (when - START) / (day(1) - START)
    assert np.delete(values, gap) == pytest.approx(np.delete(ramp, gap), abs=0.002)
