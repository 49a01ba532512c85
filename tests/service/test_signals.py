"""Units in payloads, scaled signals, run states, and the alarms about what arrives.

Values are planted. 1 psi is 0.0689476 bar, by NIST SP 811.
"""

import subprocess
import sys
import time

import numpy as np
import orjson
import pytest

from ingest.batch import Batcher
from ingest.spool import Spool
from service.plant import parse_plant
from service.runtime import inputs
from tests.ingest.live import sparkplug as sp
from tests.ingest.live.harness import NOW, T0, cells, message
from tests.service.harness import Command, send
from tests.support.servers import wait_until
from twin.engine import Twin
from twin.errors import InputError
from twin.frame import HOUR, MINUTE, Frame

SIGNALS = {
    "feed_pressure": 'tag = "PT", unit = "bar"',
    "feed_flow": 'value = 150, unit = "m3/h"',
    "permeate_flow": 'value = 50, unit = "m3/h"',
    "feed_temperature": 'value = 25, unit = "degC"',
    "feed_conductivity": 'value = 58, unit = "mS/cm"',
}


def text(more="", **signals):
    return (
        f'format = 1\n[plant]\nname = "Works"\n{more}\n[assets.a]\nkind = "ro_train"\n'
        'water = "seawater"\nelement_area = "37 m2"\nstages = [{ vessels = 15, elements = 7 }]\n'
        "[assets.a.signals]\n"
    ) + "".join(f"{name} = {{ {keys} }}\n" for name, keys in (SIGNALS | signals).items())


def live(plant, *messages, state=None):
    batcher = Batcher(plant.mqtt, plant.tags, plant.timezone, state)
    made = batcher.batch(messages)
    return list(cells(made.frames.get("a", Frame())).values()), made, batcher.state()


@pytest.mark.parametrize(
    "sent",
    [
        message({"PT": {"value": 844.12, "unit": "psi"}}),
        message({"PT": 5820, "unit": "kPa"}),
        message({"PT": 5820, "PT_unit": "kPa"}),
        message({"Name": "PT", "Value": 5820, "UnitsAbbreviation": "kPa"}),
        message({"PT": 58.2, "unit": "RO-1"}),
        message({"PT": 5.82, "units": {"PT": "MPa"}}),
        message({"tag": "PT", "value": 59.21325, "engUnit": "bar(a)"}),
        message({"tag": "PT", "value": 844.12, "uom": "PS"}, "coded"),
        message(b"ro,unit=psi PT=844.12"),
    ],
)
def test_a_unit_in_the_payload_is_converted(sent):
    plant = parse_plant(text('[[mqtt.payloads]]\ntopic = "coded"\nunits = { PS = "psi" }'))
    assert live(plant, sent)[0] == pytest.approx([58.2], abs=1e-3)


def test_a_sparkplug_birth_s_unit_holds_for_its_data():
    psi = sp.field(1, "engUnit") + sp.field(2, sp.field(8, "psi"))
    born = sp.metric(name="PT", alias=1, type=sp.DOUBLE, properties=psi, double=844.12)
    packets = sp.packet("NBIRTH", 0, 0, born), sp.data(1, 1, 0), sp.data(2, 2, 844.12)
    stored = live(parse_plant(text()), *(message(payload, topic) for topic, payload in packets))[0]
    assert stored == pytest.approx([58.2, 0, 58.2], abs=1e-3)


@pytest.mark.parametrize("unit", ["m3/h", "PS"])
def test_a_unit_that_does_not_fit_is_listed(unit):
    stored, made, _ = live(parse_plant(text()), message({"PT": {"value": 1, "unit": unit}}))
    assert stored == []
    assert f"PT: the message gives it in '{unit}'" in made.refused[0].reason


@pytest.mark.parametrize(
    ("signal", "keys", "sent", "right", "listed"),
    [
        (
            "feed_pressure",
            'unit = "bar", raw = [4, 20], scaled = [0, 100]',
            [12, 3.9, 3.6, 21],
            [50, -0.625],
            2,
        ),
        (
            "feed_pressure",
            'unit = "kPa", raw = [0, 27648], range = [0, 8000]',
            [13824, 32767],
            [40],
            1,
        ),
        (
            "permeate_flow",
            'unit = "m3/h", total = "m3", rollover = 1000',
            [998, 999, 0.5, 1.5],
            [60, 90, 60],
            0,
        ),
        (
            "permeate_flow",
            'unit = "gpm", total = "10 L"',
            [500, 600, 0, 800, 3, 103],
            [60, 60, 60],
            2,
        ),
        (
            "permeate_flow",
            'unit = "m3/h", total = "m3", rollover = 1000',
            [700, 701, 1, 2],
            [60, 60],
            1,
        ),
        (
            "permeate_flow",
            'unit = "m3/h", total = "m3", over = "2 min"',
            [7, 7, 8, 8, 9],
            [30, 30],
            0,
        ),
        ("running", "", [1, 0, 3], [1, 0, 1], 0),
    ],
)
def test_a_scaled_signal_is_the_same_from_a_file_and_live_across_restarts(
    signal, keys, sent, right, listed
):
    plant = parse_plant(text(**{signal: f'tag = "X", {keys}'.rstrip(", ")}))
    times = T0 + MINUTE * np.arange(len(sent))
    state, totals, stored, read, dropped = None, {}, [], [], 0
    for at, value in zip(times.tolist(), sent, strict=True):
        values, made, state = live(plant, message({"time": at, "X": value}), state=state)
        stored, dropped = stored + values, dropped + len(made.dropped)
        row = Frame(np.array([at]), {"X": np.array([value], float)})
        read += cells(plant.tags.frames(row, totals)["a"]).values()
    assert stored == read == pytest.approx(right)
    assert dropped == listed


@pytest.mark.parametrize(
    ("keys", "why"),
    [
        ("raw = [4, 20]", "give both ends twice"),
        ("raw = [20, 4], scaled = [0, 1]", "lower end first"),
        ("rollover = 100", "are for a totaliser"),
        ('total = "m3"', "gives no gauge pressure"),
    ],
)
def test_a_scaling_that_cannot_work_says_why(keys, why):
    with pytest.raises(InputError, match=why):
        parse_plant(text(feed_pressure=f'tag = "PT", unit = "bar", {keys}'))


def test_an_asset_whose_run_tag_says_stopped_is_not_judged():
    plant = parse_plant(text(running='tag = "RUN"'))
    # The short stop and the start that follows it fall into one step.
    said = {0: "Running", 120: "OFF", 240: True, 300: False, 302: "on"}
    sent = [
        message(
            {"time": T0 + n * MINUTE, "PT": 60, **({"RUN": said[n]} if n in said else {})},
            received=T0 + n * MINUTE,
        )
        for n in range(420)
    ]
    twin = Twin(list(plant.assets.values()))
    steady = twin.feed(live(plant, *sent)[1].frames)["a"].column("steady")
    assert [bool(steady[minute // 5]) for minute in (60, 180, 280, 400)] == [
        True,
        False,
        True,
        True,
    ]


@pytest.mark.parametrize(
    ("time_of", "alarm"),
    [
        (lambda n: NOW + n * MINUTE - 900, None),
        (lambda n: NOW + n * MINUTE - 3 * HOUR, "3 h behind"),
        (lambda n: NOW + n * MINUTE + 7 * MINUTE, 'clock_ahead = "7 min"'),
        (lambda n: NOW - 9 * HOUR + n * 10 * MINUTE, None),  # a backlog
        (lambda n: NOW - 9 * HOUR, None),  # the time of its last change
        (lambda n: NOW + n * MINUTE + 3 * HOUR * (n == 9), None),
    ],
)
def test_only_a_steady_skew_is_a_wrong_clock(tmp_path, time_of, alarm):
    plant = parse_plant(text())
    sent = [message({"time": time_of(n), "PT": 1}, received=NOW + n * MINUTE) for n in range(10)]
    _, made, state = live(plant, *sent)
    with Spool(tmp_path / "spool.db") as spool:
        spool.settle(0, made, state)
        found = list(inputs.troubles(spool, plant.tags, NOW + 10 * MINUTE, MINUTE))
    assert [alarm in evidence for _, evidence, _ in found] == [True] * bool(alarm)
    assert made.frames["a"].times[-1] <= NOW + 10 * MINUTE


def test_the_service_raises_and_ends_the_alarms_about_its_inputs(tmp_path, mosquitto):
    plant = tmp_path / "plant.toml"
    signals = {
        "feed_pressure": 'tag = "PT", unit = "bar", high = 70, delay = "1 s"',
        "feed_flow": 'tag = "FT", unit = "m3/h"',
        "brine_pressure": 'tag = "BT", unit = "bar"',
    }
    plant.write_text(text('[twin]\ninterval = "1 s"\nstep = "1 s"', **signals))
    options = "--data-dir", tmp_path / "state", "--broker", mosquitto.url, "--listen", "127.0.0.1:0"

    def active(ahead, quality):
        flagged = {"value": 74, "quality": quality}
        now = int(time.time() * 1000)
        send(
            mosquitto.url, [orjson.dumps({"time": now + ahead, "PT": 75, "FT": 150, "BT": flagged})]
        )
        time.sleep(0.2)
        return {a["cause"]: a["evidence"] for a in service.get("alarms") if a["cleared_at"] is None}

    with Command(tmp_path / "log", "run", plant, *options) as service:
        causes = {"clock_skew", "values_dropped", "high_limit"}
        wait_until(lambda: active(3 * HOUR, 0).keys() >= causes, "three alarms")
        alarms = active(3 * HOUR, 0)
        assert "plant/readings is 3 h ahead" in alarms["clock_skew"]
        assert "BT: it is not known whether quality = 0 is good" in alarms["values_dropped"]
        assert {entry["tag"] for entry in service.get("quality/refused")} == {"PT", "FT", "BT"}
        assert service.http.get("/readyz").status_code == 200
        wait_until(lambda: active(0, 192).keys() & causes == {"high_limit"}, "two alarms to end")


def test_the_service_does_not_load_arrow():
    code = "import sys, service.cli.run, service.launch; sys.exit('pyarrow' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
