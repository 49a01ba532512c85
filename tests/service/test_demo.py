"""`desaltwin demo`, against the faults that its simulators plant."""

import os
import signal
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files

import numpy as np
import pytest

from service.api.server import bound
from service.demo import show, story
from service.plant import load_plant
from service.plant.server import ServerSettings
from tests.service.harness import Api, Command
from tests.service.plants import T0
from tests.support.servers import wait_until
from twin.asset import Event
from twin.engine import Twin
from twin.errors import InputError
from twin.frame import DAY, HOUR, SECOND

PLANT = load_plant(files("service.demo") / show.PLANT_FILE)


def test_it_finds_the_fouling_advises_a_swap_stops_and_goes_on_next_time(tmp_path):
    demo = Command(tmp_path / "log", "demo", "--listen", "127.0.0.1:0", "--data-dir", tmp_path)
    with demo:
        link = demo.printed(r"(http://\S+/sign-in\S+)")
        assert demo.http.get(link, follow_redirects=True).status_code == 200
        demo.printed("(Alarm +train: fouling)")
        demo.printed("(Swap to the high-pressure rotor)")
        [swap] = [advice for advice in demo.get("advice") if advice["action"] == "swap_rotor"]
        demo.http.post(f"/api/v1/advice/{swap['id']}/accept").raise_for_status()
        assert demo.get("plant")["simulated"]
        rows = demo.get("assets/train")["rows"]
        os.killpg(demo.process.pid, signal.SIGINT)  # as Ctrl-C does
        assert demo.process.wait() == 0

    stop = threading.Event()
    with show.demo_service("127.0.0.1:0", tmp_path, None) as again, Api(again.url) as api:
        show.sign_in_link(again)
        assert api.http.get(link.replace(demo.url, again.url)).status_code == 401
        with ThreadPoolExecutor() as thread:
            playing = thread.submit(show.play, again, stop, print)
            try:
                wait_until(lambda: api.get("assets/train")["rows"] > rows + 240, "more readings")
            finally:
                stop.set()
            playing.result()
        assert api.get(f"advice/{swap['id']}")["state"] == "accepted"
        assert api.figure("twin_rewinds_total") == 0


def test_a_swap_that_is_recorded_raises_no_alarm_on_the_turbocharger():
    swap = Event(T0 + 70 * DAY, "turbo", "rotor_swap", "high-pressure")
    raw = story.readings(PLANT, np.arange(T0, T0 + 90 * DAY, HOUR), T0, [swap])
    twin = Twin([PLANT.assets["train"], PLANT.assets["turbo"]], [swap])
    twin.feed(PLANT.tags.frames(raw))
    assert {finding.asset for finding in twin.findings} == {"train"}
    boost = raw.columns["RO.FEED.PRESSURE"] - raw.columns["HPP.DISCHARGE.PRESSURE"]
    assert boost[-24:].mean() > boost[69 * 24 : 70 * 24].mean() + 1


@pytest.mark.long
def test_the_distillers_scale_is_an_alarm_by_the_present():
    start = T0 + 204 * DAY  # from summer into winter, which widens its band of error
    raw = story.readings(PLANT, np.arange(start, start + story.HISTORY, 4 * HOUR), start)
    twin = Twin([PLANT.assets["chiller"], PLANT.assets["distiller"]])
    twin.feed(PLANT.tags.frames(raw))
    assert [found.cause for found in twin.findings if found.asset == "distiller"] == ["scaling"]


def test_its_times_reach_the_present_and_never_run_a_minute_past_it():
    now = T0 + 150 * DAY + 47 * 60 * SECOND + 321
    blocks = [story.following(T0 - 1, now)]
    while blocks[-1][-1] < now:
        blocks.append(story.following(int(blocks[-1][-1]), now))
    times = np.concatenate(blocks)
    assert times[0] == T0
    assert now <= times[-1] <= now + 60 * SECOND
    assert np.diff(times).min() == 5 * SECOND
    assert np.diff(times).max() == HOUR


def test_it_takes_another_port_if_its_own_is_busy():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        taken = f"127.0.0.1:{busy.getsockname()[1]}"
        with bound(ServerSettings(listen=taken), any_port=True) as (_, url):
            assert url != f"http://{taken}"


def test_it_keeps_out_of_a_real_plants_directory(tmp_path):
    (tmp_path / "series.sqlite").touch()
    with (
        pytest.raises(InputError, match="another plant's state"),
        show.demo_service(None, tmp_path, None),
    ):
        pass
