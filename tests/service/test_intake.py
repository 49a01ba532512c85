"""Readings that are posted, typed or uploaded, through the API of a small simulated plant."""

import socket
from urllib.parse import urlsplit

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest.stores import READINGS, StoreUnavailable
from service.runtime.intake import posts, uploads
from tests.service.harness import Bench, served, told
from tests.service.small_plant import FIRST, MONDAY, as_csv, rounds, write_plant
from tests.support.receivers import webhook
from tests.support.servers import wait_until
from twin.frame import DAY, HOUR, MINUTE, iso

PSI = 0.0689476  # bar; NIST Special Publication 811
ENTRIES = "/api/v1/log-sheet/entries"
_METERS = """
feed_flow = { tag = "meter", unit = "m3/h", total = "m3" }
permeate_pressure = { tag = "loop", unit = "bar", raw = [4, 20], scaled = [0, 4] }
running = { tag = "run" }
"""


@pytest.fixture
def api(tmp_path):
    with webhook() as (url, notices):
        path = write_plant(tmp_path, f'{_METERS}[notify.channels.a]\ntype="webhook"\nurl="{url}"')
        with Bench(path, MONDAY) as bench, served(bench) as api:
            api.notices = notices
            yield api


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return rounds(Bench(write_plant(tmp_path_factory.mktemp("log")), 0).plant)


def stored(api, signal):
    frame = api.bench.store.read(READINGS, ["north"], names=[signal])["north"]
    known = np.isfinite(frame.column(signal))
    return dict(zip(frame.times[known].tolist(), frame.column(signal)[known], strict=True))


def enter(api, time, values, route=ENTRIES, **more):
    return api.operator.post(route, json={"time": iso(time), "values": values, **more})


def trail(api):
    return [(e["who"], e["action"], e["note"]) for e in reversed(api.bench.ledger.audit())]


def test_a_posted_payload_is_read_as_mqtt_would_read_it(api):
    payload = {
        "timestamp": MONDAY,
        "values": [  # as Kepware sends them
            {"id": "north feed", "v": 900, "q": True, "t": MONDAY},
            {"id": "north reject", "v": 0, "q": False, "t": MONDAY},
            {"id": "lights", "v": 1, "q": True, "t": MONDAY},
        ],
    }
    receipt = api.operator.post("/api/v1/readings", json=payload).json()
    assert (receipt["stored"], receipt["unmapped"]) == (1, ["lights"])
    assert receipt["problems"][0].startswith("north reject: ")
    assert stored(api, "feed_pressure") == {MONDAY: pytest.approx(900 * PSI)}
    assert stored(api, "brine_pressure") == {}
    assert trail(api)[-1][:2] == ("operator", "posted readings")
    assert api.viewer.get("/api/v1/quality/refused").json()[0]["topic"] == "http"

    for body, reason in (b"{", "not JSON"), (b'{"lights": 1}', "none of its tags"):
        answer = api.operator.post("/api/v1/readings", content=body)
        assert (answer.status_code, reason in answer.text) == (422, True)
    future = {"time": iso(MONDAY + DAY), "north feed": 900}
    assert "later than its arrival" in api.operator.post("/api/v1/readings", json=future).text


def test_a_sender_that_posts_too_often_must_wait(api, monkeypatch):
    monkeypatch.setattr(posts, "MOST_A_MINUTE", 2)

    def post():
        return api.operator.post("/api/v1/readings", json={"north feed": 900}).status_code

    assert [post(), post(), post()] == [200, 200, 429]
    api.bench.now += MINUTE
    assert post() == 200


def test_an_entry_is_queried_corrected_moved_and_withdrawn(api):
    enter(api, MONDAY - DAY, {"north feed": 850}).raise_for_status()
    for value, impossible, said in (8500, True, "not possible"), (580, False, "unlike the last"):
        answer = enter(api, MONDAY, {"north feed": value})
        (query,) = answer.json()["queries"]
        assert (answer.status_code, query["impossible"]) == (409, impossible)
        assert f"{value:,} psi is {said}" in query["text"]
    assert enter(api, MONDAY, {"north feed": 8500}, confirmed=True).status_code == 409
    assert list(stored(api, "feed_pressure")) == [MONDAY - DAY]

    number = enter(api, MONDAY, {"north feed": 580, "north temp": 77}, confirmed=True).json()["id"]
    assert "already entered" in enter(api, MONDAY, {"north temp": 77}).text
    enter(api, MONDAY, {"north reject": 570}).raise_for_status()
    enter(api, MONDAY - HOUR, {"north feed": 858}, f"{ENTRIES}/{number}").raise_for_status()
    assert stored(api, "feed_pressure")[MONDAY - HOUR] == pytest.approx(858 * PSI)
    assert MONDAY not in stored(api, "feed_pressure")
    assert stored(api, "feed_temperature") == {}
    assert list(stored(api, "brine_pressure")) == [MONDAY]  # The other entry of that time stays.
    assert "north feed from 580 to 858; north temp from 77 to blank" in trail(api)[-1][2]

    api.operator.delete(f"{ENTRIES}/{number}").raise_for_status()
    assert list(stored(api, "feed_pressure")) == [MONDAY - DAY]
    assert len(api.viewer.get("/api/v1/log-sheet").json()["entries"]) == 2


def test_meters_and_raw_signals_are_typed_as_their_displays_show_them(api):
    first = enter(api, MONDAY - DAY, {"meter": 1000, "loop": 1.5, "run": 1}).json()["id"]
    assert "read more at the last entry: 1,000 m3" in enter(api, MONDAY, {"meter": 340}).text
    assert "outside the instrument's range" in enter(api, MONDAY, {"loop": 12}).text
    enter(api, MONDAY, {"meter": 3400}).raise_for_status()
    assert stored(api, "permeate_pressure") == {MONDAY - DAY: pytest.approx(1.5)}
    assert stored(api, "feed_flow") == {MONDAY: pytest.approx(100)}
    enter(api, MONDAY - DAY, {"meter": 1240}, f"{ENTRIES}/{first}").raise_for_status()
    assert stored(api, "feed_flow") == {MONDAY: pytest.approx(90)}


def test_a_typed_reading_past_a_limit_notifies_that_day_and_a_correction_takes_it_back(api, log):
    for time in range(MONDAY - 3 * DAY, MONDAY, DAY):
        enter(api, time, log[time], confirmed=True).raise_for_status()
    high = log[MONDAY] | {"north feed": 1010, "north reject": 995}
    number = enter(api, MONDAY, high, confirmed=True).json()["id"]
    api.bench.cycle(4)
    assert told(api.notices) == [("raised", "north", "high_limit")]
    assert "is 1,010 psi, above its limit of 1,000 psi." in api.notices[0].json["text"]

    enter(api, MONDAY, log[MONDAY], f"{ENTRIES}/{number}", confirmed=True).raise_for_status()
    api.bench.cycle(4)
    assert told(api.notices)[1:] == [("retracted", "north", "high_limit")]

    api.bench.now = MONDAY + DAY
    enter(api, MONDAY + DAY, high, confirmed=True).raise_for_status()
    api.bench.cycle(4)
    api.bench.now = MONDAY + 2 * DAY
    enter(api, MONDAY + 2 * DAY, log[MONDAY], confirmed=True).raise_for_status()
    api.bench.cycle(4)
    assert [event for event, *_ in told(api.notices)[2:]] == ["raised", "returned"]
    assert api.notices[-1].json["alarm"]["raised_at"] == iso(MONDAY + DAY)


def upload(api, content, name="log.csv"):
    return finished(
        api, api.operator.post("/api/v1/uploads", params={"name": name}, content=content)
    )


def finished(api, answer):
    route = f"/api/v1/uploads/{answer.raise_for_status().json()['id']}"

    def state():
        found = api.operator.get(route).json()
        return found["state"] not in ("reading", "storing") and found | {"route": route}

    return wait_until(state, "the upload")


def test_an_upload_that_fails_or_is_discarded_stores_nothing_and_leaves_no_file(api, log):
    failed = upload(api, b"Date,Lights\n2025-01-01,1\n", "../März.csv")
    assert failed["state"] == "failed"
    assert failed["problem"].startswith("../März.csv: ")
    assert api.operator.post(f"{failed['route']}/store").status_code == 409

    ready = upload(api, as_csv(log, MONDAY))
    assert (ready["state"], ready["preview"]["first"]) == ("ready", iso(FIRST))
    api.operator.delete(ready["route"]).raise_for_status()
    assert api.operator.post(f"{ready['route']}/store").status_code == 404
    assert api.bench.store.span(READINGS, ["north", "south"]) == {}
    wait_until(lambda: not list(api.bench.site.directory.path.rglob("*.csv")), "the files to go")


def test_an_upload_asks_the_order_of_its_dates_and_waits_for_the_database(api, log, monkeypatch):
    asked = upload(api, as_csv(log, FIRST + 3 * DAY))
    assert asked["state"] == "question"
    order = {"date_order": "month-first"}
    ready = finished(api, api.operator.post(f"{asked['route']}/date-order", json=order))

    write, failures = api.bench.store.write, [StoreUnavailable("it is restarting")]

    def failing_once(*arguments, **more):
        if failures:
            raise failures.pop()
        return write(*arguments, **more)

    monkeypatch.setattr(uploads, "_RETRY", 0)
    monkeypatch.setattr(api.bench.store, "write", failing_once)
    done = finished(api, api.operator.post(f"{ready['route']}/store"))
    assert (done["state"], done["stored"], failures) == ("stored", 3 * 14, [])
    assert list(stored(api, "feed_pressure")) == [FIRST, FIRST + DAY, FIRST + 2 * DAY]
    assert trail(api)[-1][:2] == ("operator", "uploaded readings")


@pytest.mark.parametrize(
    ("route", "size"), [("uploads?name=a", 200_000_001), ("readings", 2**20 + 1)]
)
def test_a_body_past_the_limit_is_refused_before_any_of_it_is_sent(api, route, size):
    address = urlsplit(api.url)
    with socket.create_connection((address.hostname, address.port), 60) as connection:
        head = f"POST /api/v1/{route} HTTP/1.1\r\nHost: {address.netloc}\r\nContent-Length: {size}"
        connection.sendall(
            f"{head}\r\nAuthorization: Bearer {api.issued['operator']}\r\n\r\n".encode()
        )
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_no_typed_number_fails_the_log_sheet(api):
    tags = st.sampled_from(list(api.bench.plant.tags.routes))
    numbers = st.floats(allow_nan=False, allow_infinity=False) | st.floats(0, 1000)

    @settings(max_examples=40, derandomize=True, deadline=None, database=None)
    @given(st.dictionaries(tags, numbers, max_size=6), st.integers(0, 5), st.booleans())
    def typed(values, days, confirmed):
        answer = enter(api, MONDAY - days * DAY, values, confirmed=confirmed)
        assert answer.status_code in (201, 409, 422)

    typed()
