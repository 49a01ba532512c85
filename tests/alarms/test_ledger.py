import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

from alarms.ledger import Ledger, NotFoundError, RefusedError
from alarms.records import advice_record, finding_record
from tests.support.conditions import T0, advice, conclude, finding
from twin.asset import Event
from twin.errors import InputError
from twin.frame import DAY, HOUR, iso
from twin.verdicts import Forecast


def states(book):
    return {each.id: each.state for each in book.select()}


def test_the_ledger_adds_to_the_shape_that_analyze_prints(ledger):
    found = finding(forecast=Forecast(T0 + 9 * DAY, T0 + DAY, None), cleared_at=T0 + HOUR)
    advised = advice(rotor="large", details={"saving_per_day": 120.0})
    conclude(ledger, found, advised)
    alarm, item = ledger.alarms.get(1).record(), ledger.advice.get(1).record()
    assert alarm.items() >= finding_record(found).items()
    assert item.items() >= advice_record(advised).items()
    assert alarm["raised_at"] == item["issued_at"] == "2025-01-01T00:00:00Z"
    assert (alarm["cleared_at"], item["rotor"]) == ("2025-01-01T01:00:00Z", "large")


def test_the_same_conclusions_again_write_nothing_even_after_a_restart(ledger, tmp_path):
    details = {"options": (np.float64(1.5), np.int64(2)), "payback_days": float("nan")}
    verdicts = finding(), advice(details=details)
    conclude(ledger, *verdicts)
    before = ledger.revision(), ledger.audit()
    conclude(ledger, *verdicts)
    with closing(Ledger(tmp_path / "ledger.sqlite")) as again:
        conclude(again, *verdicts)
    assert (ledger.revision(), ledger.audit()) == before
    assert ledger.advice.get(1).advice.details == {"options": [1.5, 2], "payback_days": None}


@pytest.mark.parametrize("shift", [-5 * DAY, -HOUR, 3 * HOUR, 10 * DAY])
def test_an_alarm_that_late_data_moves_keeps_its_id_and_acknowledgement(ledger, listen, shift):
    run = listen()
    conclude(ledger, finding())
    assert len(run()) == 1
    ledger.alarms.acknowledge(1, "ana")
    conclude(ledger, finding(raised_at=T0 + shift, indicator="pressure_drop"))
    (alarm,) = ledger.alarms.select()
    assert (alarm.id, alarm.state, alarm.acknowledged_by) == (1, "acknowledged", "ana")
    assert alarm.finding.raised_at == T0 + shift
    assert run() == []


def test_an_alarm_that_vanishes_is_retracted_and_comes_back_on_its_shelf(ledger, listen):
    run = listen()
    conclude(ledger, finding())
    run()
    ledger.alarms.shelve(1, "ana", DAY, "cleaning is booked")
    conclude(ledger)
    assert ledger.alarms.select(open_only=True) == []
    assert [notice["event"] for notice in run()] == ["retracted"]
    conclude(ledger, finding(raised_at=T0 + 6 * HOUR))
    assert states(ledger.alarms) == {1: "shelved"}
    assert run() == []


def test_a_retracted_alarm_does_not_swallow_a_real_one_weeks_later(ledger, listen):
    run = listen()
    conclude(ledger, finding())
    conclude(ledger)
    conclude(ledger, finding(raised_at=T0 + 20 * DAY))
    assert [(n["event"], n["alarm"]["id"]) for n in run()] == [("raised", 2)]


def test_a_recomputed_alarm_does_not_worsen_twice(ledger, listen):
    run, critical = listen(), finding(severity="critical", critical_at=T0 + DAY)
    conclude(ledger, critical)
    assert len(run()) == 1
    for recomputed in finding(), critical:
        conclude(ledger, recomputed)
        assert run() == []


def test_each_of_several_episodes_keeps_its_own_id_when_all_move(ledger):
    def episodes(shift):
        starts = [T0 + shift + n * 2 * DAY for n in range(4)]
        return [finding(raised_at=start, cleared_at=start + DAY) for start in starts]

    conclude(ledger, *episodes(0))
    conclude(ledger, *episodes(3 * HOUR)[1:])
    raised = {alarm.id: alarm.finding.raised_at for alarm in ledger.alarms.select()}
    assert raised == {n + 1: T0 + 3 * HOUR + n * 2 * DAY for n in (1, 2, 3)}


@pytest.mark.parametrize("notify_since", [None, T0 + 30 * DAY])
def test_history_is_listed_and_notifies_nobody(ledger, listen, notify_since):
    run = listen(all={"advice": True}, later={"after": 0.001})
    past = finding(cause="scaling", cleared_at=T0 + DAY)
    conclude(ledger, past, finding(), advice(), notify_since=notify_since)
    assert states(ledger.alarms) == {1: "normal", 2: "unacknowledged"}
    assert run() == []


def test_an_alarm_from_history_notifies_once_it_worsens_live(ledger, listen):
    run, live = listen(), T0 + 30 * DAY
    conclude(ledger, finding(), notify_since=live)
    conclude(ledger, finding(severity="critical", critical_at=live), notify_since=live)
    assert [notice["severity"] for notice in run()] == ["critical"]


def test_what_history_leaves_active_notifies_once_live_unless_it_is_acknowledged(ledger, listen):
    run = listen(all={"advice": True})
    found = [finding(), finding(cause="scaling"), finding(cause="unknown", cleared_at=T0 + DAY)]
    given = [advice(), advice("clean", withdrawn_at=T0 + DAY)]
    conclude(ledger, *found, *given, notify_since=None)
    ledger.alarms.acknowledge(2, "ana")
    assert run() == []
    ledger.sync(["train", "turbo"], found, given, notify_since=T0 + 9 * DAY, live=True)
    assert [notice["id"] for notice in run()] == ["alarm-1-call-1", "advice-1-issued"]
    found[0] = finding(latest="It is worse.")
    ledger.sync(["train", "turbo"], found, given, notify_since=T0 + 9 * DAY, live=True)
    assert run() == []


def test_the_services_own_alarms_are_raised_once_and_left_alone_by_the_twin(ledger, clock):
    for minutes in 15, 16:
        ledger.alarms.raise_own("no_data", f"Silent for {minutes} min.", "Look.", asset="train")
    conclude(ledger)
    (alarm,) = ledger.alarms.select()
    assert (alarm.finding.evidence, alarm.finding.latest) == (
        "Silent for 15 min.",
        "Silent for 16 min.",
    )
    clock.time += HOUR
    for _ in range(2):
        ledger.alarms.clear_own("no_data", asset="train")
    assert ledger.alarms.get(1).record()["cleared_at"] == iso(T0 + HOUR)
    assert [entry["action"] for entry in ledger.audit("alarm 1")] == ["cleared", "raised"]


def test_an_asset_that_leaves_the_plant_file_leaves_nothing_active(ledger):
    conclude(ledger, finding(), finding("turbo"), advice(asset="train"), advice())
    ledger.alarms.raise_own("stale_twin", "Late.", "Look.")
    ledger.keep_only(["train"])
    assert states(ledger.alarms) == {1: "unacknowledged", 2: "returned", 3: "unacknowledged"}
    assert states(ledger.advice) == {1: "open", 2: "withdrawn"}


def test_the_audit_trail_says_who_did_what_and_when(ledger, clock):
    conclude(ledger, finding())
    clock.time += HOUR
    ledger.alarms.acknowledge(1, "ana", "on my way")
    ledger.alarms.acknowledge(1, "ben")
    ledger.alarms.shelve(1, "ben", HOUR, "cleaning")
    trail = [(e["time"], e["who"], e["action"], e["note"]) for e in ledger.audit("alarm 1")]
    assert trail == [
        (iso(T0 + HOUR), "ben", "shelved", "until 2025-01-01T02:00:00Z: cleaning"),
        (iso(T0 + HOUR), "ana", "acknowledged", "on my way"),
        (iso(T0), "desaltwin", "raised", finding().evidence),
    ]


@pytest.mark.parametrize(
    ("by", "duration", "reason", "message"),
    [
        ("ana", HOUR, "  ", "reason is needed"),
        (" ", HOUR, "known", "name is needed"),
        ("ana", 0, "known", "up to 720 h"),
        ("ana", 31 * DAY, "known", "up to 720 h"),
        ("ana", HOUR, "x" * 2001, "at most 2,000"),
    ],
)
def test_a_bad_shelf_is_refused_and_changes_nothing(ledger, by, duration, reason, message):
    conclude(ledger, finding())
    with pytest.raises(InputError, match=message):
        ledger.alarms.shelve(1, by, duration, reason)
    assert states(ledger.alarms) == {1: "unacknowledged"}


@pytest.mark.parametrize("number", [0, 7, 2**70])
def test_an_unknown_id_is_not_found(ledger, number):
    with pytest.raises(NotFoundError):
        ledger.alarms.acknowledge(number, "ana")


@pytest.mark.parametrize(
    ("given", "events"),
    [
        (advice(rotor="large"), [Event(T0 + DAY, "turbo", "rotor_swap", "large", note="ok")]),
        (advice("clean"), [Event(T0 + DAY, "turbo", "cleaning", note="ok")]),
        (
            advice("calibrate", details={"signal": "feed_flow"}),
            [Event(T0 + DAY, "turbo", "calibration", signal="feed_flow", note="ok")],
        ),
        (
            advice("clean", details={"train": "train"}),
            [Event(T0 + DAY, "train", "cleaning", note="ok")],
        ),
        (advice("inspect"), []),
    ],
)
def test_advice_marked_done_records_its_maintenance_once(ledger, clock, given, events):
    conclude(ledger, given)
    ledger.advice.decide(1, "accepted", "ana")
    assert ledger.events.select() == []
    for _ in range(2):
        clock.time += DAY
        ledger.advice.decide(1, "done", "ben", "ok")
    assert [logged.event for logged in ledger.events.select()] == events
    with pytest.raises(RefusedError, match="is done"):
        ledger.advice.decide(1, "dismissed", "ana")


def test_dismissed_advice_stays_dismissed_when_it_moves(ledger):
    conclude(ledger, advice(rotor="large"))
    ledger.advice.decide(1, "dismissed", "ana", "no crew")
    conclude(ledger, advice(rotor="large", issued_at=T0 + DAY), advice(rotor="small"))
    assert states(ledger.advice) == {1: "dismissed", 2: "open"}


def test_withdrawn_advice_can_be_marked_done_but_not_accepted(ledger):
    conclude(ledger, advice("clean", withdrawn_at=T0 + DAY))
    with pytest.raises(RefusedError, match="withdrawn"):
        ledger.advice.decide(1, "accepted", "ana")
    assert ledger.advice.decide(1, "done", "ana", time=T0 + HOUR).state == "done"
    assert ledger.events.select()[0].event.time == T0 + HOUR


def test_threads_on_shared_and_separate_connections_lose_nothing(ledger, tmp_path):
    def work(worker):
        with closing(Ledger(tmp_path / "ledger.sqlite")) as own:
            for n in range(10):
                event = Event(T0 + n, f"train {worker}", "cleaning")
                (own if worker % 2 else ledger).events.add(event, "ana")

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(work, range(6)))
    assert sorted(logged.id for logged in ledger.events.select()) == list(range(1, 61))


def test_a_newer_or_foreign_file_is_refused_with_the_fix(tmp_path):
    with closing(sqlite3.connect(tmp_path / "newer")) as newer:
        newer.execute("PRAGMA user_version = 99")
    (tmp_path / "foreign").write_text("not a database " * 100)
    with pytest.raises(InputError, match=r"format 99.*Upgrade"):
        Ledger(tmp_path / "newer")
    with pytest.raises(InputError, match="foreign: cannot open"):
        Ledger(tmp_path / "foreign")
