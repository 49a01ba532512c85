"""Each channel against a real server, and the outbox that queues for them."""

import logging
import socket
from zoneinfo import ZoneInfo

import pytest

from alarms.ledger import wall_clock
from alarms.notify import Notifier, channels
from alarms.settings import NotifySettings
from tests.support.conditions import AWKWARD, T0, conclude, finding
from tests.support.receivers import Alertmanager, mail_server, webhook
from tests.support.servers import free_port
from twin.errors import InputError
from twin.frame import DAY, HOUR, MINUTE, SECOND

SECRET = "s3cr3t-t0ken"


@pytest.fixture
def connect(ledger, monkeypatch):
    def notifier(kind, url, **more):
        monkeypatch.setenv("ADDRESS", url)
        settings = NotifySettings(
            console="https://twin.example.com/",
            channels={"out": {"type": kind, "url_env": "ADDRESS", **more}},
        )
        return Notifier(ledger, settings, "Ras Example", zone=ZoneInfo("Asia/Dubai"))

    return notifier


def test_a_mail_says_what_to_do_and_by_when_and_then_the_evidence(ledger, connect):
    with mail_server() as (url, received):
        conclude(ledger, finding())
        connect("apprise", url).run()
    ((recipients, mail),) = received
    assert recipients == ["shift@example.com"]
    assert mail["Subject"] == "[Warning] Ras Example, train: fouling (water permeability)"
    assert mail.get_body(["plain"]).get_content().splitlines() == [
        "What to do: Plan a cleaning.",
        "By when: No date is forecast yet. You will be told if it gets worse.",
        "train: fouling (water permeability)",
        "Raised: 2025-01-01 04:00 +04",
        "Evidence: Water permeability is 6.1 % below its baseline.",
        "Where to look: https://twin.example.com/#/assets/train",
    ]


def test_a_name_stays_text_in_a_mails_headers_and_html(ledger, connect):
    with mail_server() as (url, received):
        conclude(ledger, finding(f"{AWKWARD}\r\nBcc: other@example.com"))
        connect("apprise", f"{url}&format=html").run()
    ((recipients, mail),) = received
    assert (recipients, mail["Bcc"]) == (["shift@example.com"], None)
    assert AWKWARD in mail["Subject"]
    html = mail.get_body(["html"]).get_content()
    assert "&lt;b&gt;" in html
    assert "<b>" not in html


def test_a_name_stays_text_where_the_service_reads_markdown(ledger, connect):
    with webhook() as (url, requests):
        conclude(ledger, finding("*[train](x)*"))
        connect("apprise", url.replace("http", "json") + "/?format=markdown").run()
    (request,) = requests
    assert r"\*\[train\]\(x\)\*" in request.json["message"]
    assert "[train]" not in request.json["title"] + request.json["message"]


def test_a_webhook_that_fails_at_first_gets_each_notice_in_order(
    ledger, connect, clock, monkeypatch
):
    monkeypatch.setenv("TOKEN", SECRET)
    with webhook(503, 302) as (url, requests):
        notifier = connect("webhook", f"{url}/hook", token_env="TOKEN")
        conclude(ledger, finding(AWKWARD))
        notifier.run()
        conclude(ledger, finding(AWKWARD, cleared_at=T0 + HOUR))
        attempts = []
        for seconds in 9, 1, 19, 1, 600:
            clock.time += seconds * SECOND
            notifier.run()
            attempts.append(len(requests))
    assert attempts == [1, 2, 2, 4, 4]
    assert [r.json["id"] for r in requests] == [*["alarm-1-call-1"] * 3, "alarm-1-end-1"]
    assert {(r.path, r.headers["Authorization"]) for r in requests} == {
        ("/hook", f"Bearer {SECRET}")
    }
    assert requests[0].json["alarm"]["asset"] == AWKWARD
    assert ledger.outbox.records() == []


def test_a_login_in_a_secret_address_becomes_basic_authentication(ledger, connect):
    with webhook() as (url, requests):
        conclude(ledger, finding())
        connect("webhook", url.replace("//", "//Aladdin:open%20sesame@")).run()
    assert requests[0].headers["Authorization"] == "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="  # RFC 7617


def test_a_notice_that_is_always_refused_does_not_hold_up_the_others(ledger, connect):
    with webhook(400) as (url, requests):
        conclude(ledger, finding(), finding("turbo", "rotor_wear"))
        notifier = connect("webhook", url)
        notifier.run()
        notifier.run()
    assert [request.json["asset"] for request in requests] == ["train", "turbo"]


def test_a_server_that_never_answers_times_out(ledger, connect, monkeypatch):
    monkeypatch.setattr(channels, "TIMEOUT", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        conclude(ledger, finding())
        connect("webhook", f"http://127.0.0.1:{mute.getsockname()[1]}").run()
    assert ledger.outbox.records()[0]["error"] == "no answer within 0.1 s"


@pytest.mark.parametrize(
    ("kind", "scheme"), [("webhook", "http"), ("alertmanager", "http"), ("apprise", "json")]
)
def test_a_dead_channel_raises_an_alarm_and_shows_no_secret(
    ledger, connect, clock, caplog, tmp_path, kind, scheme
):
    caplog.set_level(logging.DEBUG, "apprise")
    notifier = connect(kind, f"{scheme}://me:{SECRET}@127.0.0.1:{free_port()}/{SECRET}")
    conclude(ledger, finding())
    for wait in 0, 15 * MINUTE:
        clock.time += wait
        notifier.run()
    alarm = ledger.alarms.get(2)
    assert (alarm.finding.cause, alarm.state) == ("notification_failing", "unacknowledged")

    clock.time += DAY
    notifier.run()
    assert ledger.outbox.records() == []
    assert ledger.audit("alarm 1")[0]["action"] == "gave up notifying"
    assert "could not notify 'out'" in caplog.text
    assert SECRET not in caplog.text
    assert not any(SECRET.encode() in file.read_bytes() for file in tmp_path.glob("ledger*"))


@pytest.mark.parametrize(
    ("kind", "url", "message"),
    [
        ("webhook", "", "ADDRESS holds nothing"),
        ("webhook", f"ftp://{SECRET}", "write the address as"),
        ("webhook", f"http://host:{SECRET}", "write the address as"),
        ("apprise", f"nothing://{SECRET}", "Apprise cannot use"),
    ],
)
def test_a_bad_secret_is_refused_at_the_start_without_being_shown(connect, kind, url, message):
    with pytest.raises(InputError, match=f"notify.channels.out: .*{message}") as refusal:
        connect(kind, url)
    assert SECRET not in str(refusal.value)


def test_alertmanager_follows_an_alarm_from_raised_to_returned(ledger, connect, clock, tmp_path):
    def run():
        clock.time = wall_clock()
        notifier.run()
        return [alert["labels"] for alert in server.firing()]

    with Alertmanager(tmp_path / "alertmanager") as server:
        notifier = connect("alertmanager", server.url)
        conclude(ledger, finding(AWKWARD))
        labels = {"alertname": "fouling", "alarm": "1", "asset": AWKWARD, "plant": "Ras Example"}
        labels["service"] = "desaltwin"
        assert run() == [{**labels, "severity": "warning"}]
        assert "What to do: Plan a cleaning." in server.firing()[0]["annotations"]["description"]

        conclude(ledger, finding(AWKWARD, severity="critical", critical_at=T0))
        assert run() == [{**labels, "severity": "critical"}]

        # Alertmanager forgets its alerts when it restarts, so this shows the re-sending.
        ledger.alarms.acknowledge(1, "ana")
        server.kill()
        server.start()
        assert server.firing() == []
        clock.time += channels.RESEND
        notifier.run()
        assert len(server.firing()) == 1

        clock.time = wall_clock()
        conclude(ledger, finding(AWKWARD, severity="critical", critical_at=T0, cleared_at=T0 + DAY))
        assert run() == []
