"""`desaltwin event` and `desaltwin notify test`, and the plant-file tables behind them."""

import json
import subprocess

import pytest

from service.plant import parse_plant
from service.site.maintenance import read_event
from tests.support.command import desaltwin
from tests.support.conditions import AWKWARD, PLANT
from tests.support.outside import program
from tests.support.receivers import mail_server, webhook
from twin.errors import InputError


def test_events_are_added_listed_with_the_plant_files_and_removed(tmp_path):
    plant = tmp_path / "plant.toml"
    plant.write_text(PLANT + '[[events]]\ntime = 2025-03-01\nasset = "train"\ntype = "overhaul"\n')
    work = "train", "cleaning", "--time", "2025-02-01T08:00", "--by", "ana"
    added = desaltwin("event", "add", plant, *work, "--note", f"{AWKWARD}\x1b[2J [bold]")
    assert added.stdout == (
        f"Recorded event 1: 2025-02-01 08:00 +04  train  cleaning  {AWKWARD} [2J [bold]\n"
    )
    listed = json.loads(desaltwin("event", "list", plant, "--json").stdout)
    assert [(e["id"], e["time"], e["type"], e["recorded_by"]) for e in listed] == [
        (1, "2025-02-01T04:00:00Z", "cleaning", "ana"),
        (None, "2025-02-28T20:00:00Z", "overhaul", None),
    ]
    desaltwin("event", "remove", plant, 1)
    assert (
        desaltwin("event", "list", plant).stdout == "file  2025-03-01 00:00 +04  train  overhaul\n"
    )


@pytest.mark.parametrize(
    ("time", "written", "message"),
    [
        (None, {"asset": "trian"}, 'did you mean "train"'),
        (None, {"type": "clean"}, 'did you mean "cleaning"'),
        (None, {"rotor": "large"}, "only a rotor_swap"),
        (None, {"type": "calibration", "signal": "feed_flw"}, 'did you mean "feed_flow"'),
        ("31/01/2025", {}, "--time: write a date as 2025-01-31"),
        ("2150-01-01", {}, "in the future"),
    ],
)
def test_an_event_that_cannot_have_happened_is_refused_with_the_fix(time, written, message):
    with pytest.raises(InputError, match=message):
        read_event(parse_plant(PLANT), time, {"asset": "train", "type": "cleaning", **written})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('type = "webhook"', "takes one of: url, url_env, url_file"),
        ('type = "mqtt"\ntopic = "alarms/#"', "with no . or #"),
        ('type = "apprise"\nurl = "tgram://s3cr3t/1"', "with url_env or url_file"),
        ('type = "webhook"\nurl = "https://me:s3cr3t@host"', "with url_env or url_file"),
        ('type = "apprise"\nurl_env = "tgram://s3cr3t/1"', "name of an environment variable"),
        ('type = "mqtt"\ntopic = "a"\ntoken_env = "T"', "takes a token"),
        ('type = "mqtt"\ntopic = "a"\nassets = ["trian"]', 'did you mean "train"'),
    ],
)
def test_a_faulty_channel_is_named_without_its_secret(table, message):
    with pytest.raises(InputError, match=rf"notify\.channels\.out.*{message}") as refusal:
        parse_plant(f"{PLANT}[notify.channels.out]\n{table}\n")
    assert "s3cr3t" not in str(refusal.value)


def test_notify_test_tries_every_channel_and_says_which_failed(tmp_path, mosquitto):
    subscribe = [program("mosquitto_sub"), "-h", "127.0.0.1", "-p", str(mosquitto.port)]
    subscribe += ["-t", "alarms", "-q", "1", "-c", "-i", "listener"]
    subprocess.run([*subscribe, "-E"], check=True)
    with mail_server() as (mail_url, mails), webhook(401) as (url, _):
        (tmp_path / "mail.url").write_text(f"{mail_url}\r\n", encoding="utf-8-sig")
        (tmp_path / "plant.toml").write_text(
            f"""{PLANT}[notify.channels]
            hook = {{ type = "webhook", url = "{url}" }}
            chat = {{ type = "apprise", url_env = "NO_SUCH_VARIABLE" }}
            mail = {{ type = "apprise", url_file = "mail.url" }}
            scada = {{ type = "mqtt", topic = "alarms" }}
            """
        )
        done = desaltwin(
            "notify", "test", tmp_path / "plant.toml", "--broker", mosquitto.url, status=1
        )
    assert done.stdout.splitlines() == [
        "hook: failed: the server answered 401 Unauthorized",
        "chat: failed: the environment variable NO_SUCH_VARIABLE holds nothing",
        "mail: sent",
        "scada: sent",
    ]
    assert mails[0][1]["Subject"].startswith("[Test] Ras Example")
    published = subprocess.run([*subscribe, "-C", "1"], check=True, capture_output=True).stdout
    assert json.loads(published)["event"] == "test"
