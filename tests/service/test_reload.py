"""`desaltwin run` while its plant file is edited."""

import json
import re
import threading

from ingest.mqtt.publisher import Publisher
from ingest.settings import MqttSettings
from ingest.stores.store import wall_clock
from service.runtime.plant_watch import PlantWatch
from tests.service.harness import Command, send
from tests.service.small_plant import write_plant
from tests.support.servers import wait_until


def publish(broker, sent, stop):
    with Publisher(MqttSettings(broker=broker)) as publisher:
        while not stop.wait(0.02):
            sent.append(json.dumps({"south feed": 850}).encode())
            publisher.publish("plant", sent[-1])


def test_a_file_is_taken_once_it_has_stopped_changing(tmp_path):
    watch = PlantWatch(path := write_plant(tmp_path))
    assert not watch.has_changed()
    path.unlink()
    assert not watch.has_changed()
    write_plant(tmp_path, "# saved in two steps")
    assert [watch.has_changed() for _ in range(3)] == [False, True, False]


def test_a_faulty_plant_file_is_reported_and_a_good_one_is_taken(tmp_path):
    path = write_plant(tmp_path, '[twin]\ninterval = "0.5 s"\n[mqtt]\nembedded_port = 0\n')
    good = path.read_text()

    def faults():
        return [a["latest"] for a in service.get("alarms") if not a["cleared_at"]]

    with Command(tmp_path / "log", "run", path, "--listen", "127.0.0.1:0") as service:
        service.http.headers["Connection"] = "close"  # A reload closes those that are kept.
        path.write_text(good.replace('unit = "degF"', 'unit = "psi"'))
        assert re.search(
            r"plant.toml:\d+: .*not a unit of temperature", wait_until(faults, "the alarm")[0]
        )

        # This mistake shows only once the jobs are started.
        path.write_text(f'{good}[notify.channels.mail]\ntype = "apprise"\nurl_file = "none"\n')
        wait_until(lambda: "notify.channels.mail" in faults()[0], "the second mistake")
        assert [asset["name"] for asset in service.get("assets")] == ["south", "north"]

        # A gateway goes on sending meanwhile, and none of its messages is lost.
        broker, sent, stop = service.printed(r"Publish:  (\S+)"), [], threading.Event()
        (gateway := threading.Thread(target=publish, args=(broker, sent, stop))).start()
        try:
            path.write_text(good.replace('"us"', '"metric"').replace("north temp", "TT-2"))
            wait_until(lambda: not faults(), "the alarm to end")
        finally:
            stop.set()
            gateway.join()
        assert service.get("plant")["units"] == "metric"
        assert "reloaded" in [entry["action"] for entry in service.get("audit")]
        reading = json.dumps({"time": wall_clock(), "TT-2": 77}).encode()
        send(broker, [reading])
        arrived = wait_until(lambda: service.get("assets/north")["readings"], "the new tag")
        assert round(arrived["feed_temperature"]["value"], 6) == 25
        assert service.figure("messages_received_total") == len(sent) + 1
        assert "closed the connection" not in service.output
