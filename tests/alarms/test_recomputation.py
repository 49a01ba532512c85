"""What a recomputation may do to the record, and what people are then told."""

import pytest

from alarms.ledger import Recomputation
from tests.support.conditions import T0, advice, conclude, finding
from twin.asset import Event
from twin.frame import DAY, HOUR

EDGE = T0 + 30 * DAY


def after_gap(*, waiting):
    """The twin has started again after an edit, and has had ten days of readings."""
    now = EDGE + 10 * DAY
    return Recomputation("plant_file", now, (), EDGE, now, "plant_file", waiting, now)


@pytest.mark.parametrize("ended", [[finding(cleared_at=T0 + HOUR)], []])
def test_recipients_hear_each_time_that_late_data_ends_or_restores_an_alarm(ledger, listen, ended):
    run = listen(told={}, spared={"returns": False})
    conclude(ledger, finding())
    run()
    ledger.alarms.acknowledge(1, "ana")
    ids = set()
    for _ in range(2):
        conclude(ledger, *ended)
        [end] = run()
        conclude(ledger, finding())
        [back] = run()
        assert (back["to"], back["event"], back["alarm"]["id"]) == ("told", "restored", 1)
        assert "Readings arrived late, and the twin finds this fault still there" in back["text"]
        assert run() == []
        ids |= {end["id"], back["id"]}
    assert len(ids) == 4
    assert ledger.alarms.get(1).state == "acknowledged"


def test_what_was_notified_or_acted_on_stays_listed_and_the_rest_does_not(ledger, listen):
    history = [finding(cause="scaling"), finding(cause="feed_water"), advice(), advice("inspect")]
    conclude(ledger, *history, notify_since=None)
    conclude(ledger, *history, finding())
    listen()()
    ledger.alarms.acknowledge(1, "ana")
    ledger.advice.decide(1, "accepted", "ana", "Booked for Monday")
    conclude(ledger, past=Recomputation("plant_file"))

    assert [ledger.alarms.get(number).listed for number in (1, 2, 3)] == [True, False, True]
    records = [kept.record() for kept in ledger.alarms.select() + ledger.advice.select()]
    assert [(r["id"], r["state"], r["end_reason"]) for r in records] == [
        (number, "retracted", "plant_file") for number in (3, 1, 1)
    ]
    assert (records[1]["acknowledged_by"], records[2]["note"]) == ("ana", "Booked for Monday")
    assert all(r.get("cleared_at") or r["withdrawn_at"] for r in records)


def test_an_upgrade_tells_of_a_withdrawn_alarm_only_once_live_readings_agree(ledger, listen, clock):
    run = listen()
    conclude(ledger, finding(), finding(cause="scaling"))
    run()
    conclude(ledger, finding(), finding(cause="scaling", cleared_at=T0 + HOUR))
    run()
    conclude(ledger, past=Recomputation("upgrade", T0 + DAY))
    assert run() == []
    clock.time += 3 * DAY
    conclude(ledger, live=True)
    [notice] = run()
    assert (notice["event"], notice["alarm"]["cause"]) == ("retracted", "fouling")
    assert "desaltwin was upgraded" in notice["text"]


@pytest.mark.parametrize(
    ("work", "days_before", "reason", "heading"),
    [
        ("new_baseline", 14, "new_baseline", "[Ended]"),
        ("cleaning", 1, "maintenance", "[Ended]"),
        ("cleaning", 14, None, "[Back to normal]"),
        ("calibration", 1, None, "[Back to normal]"),
    ],
)
def test_an_ending_names_the_event_behind_it(ledger, listen, work, days_before, reason, heading):
    run, end = listen(), T0 + 20 * DAY
    conclude(ledger, finding())
    run()
    past = Recomputation(events=[Event(end - days_before * DAY, "train", work)])
    conclude(ledger, finding(cleared_at=end), past=past)
    [notice] = run()
    assert notice["title"].startswith(heading)
    assert notice["alarm"]["end_reason"] == reason


def test_an_open_alarm_from_before_the_edge_keeps_its_start_and_follows_the_twin(ledger, listen):
    run, ended = listen(), finding(cause="scaling", cleared_at=T0 + DAY)
    conclude(ledger, finding(), ended)
    run()
    before = ledger.alarms.get(2)
    passing = finding(raised_at=EDGE, cleared_at=EDGE + DAY)
    conclude(ledger, passing, finding(raised_at=EDGE + 5 * DAY), past=after_gap(waiting=True))
    assert run() == []
    assert [(a.id, a.finding.raised_at) for a in ledger.alarms.select(open_only=True)][-1] == (
        1,
        T0,
    )

    over = finding(raised_at=EDGE + 5 * DAY, cleared_at=EDGE + 20 * DAY)
    again = finding(raised_at=EDGE + 21 * DAY)
    conclude(ledger, passing, over, again, past=after_gap(waiting=True))
    assert {(n["event"], n["alarm"]["id"]) for n in run()} == {("returned", 1), ("raised", 3)}
    assert ledger.alarms.get(2) == before


def test_what_the_twin_does_not_find_again_stays_open_for_a_time_and_then_says_why(ledger):
    conclude(ledger, finding(), finding(cause="high_limit"), advice())
    conclude(ledger, past=after_gap(waiting=True))
    assert [alarm.finding.cause for alarm in ledger.alarms.present()] == ["fouling"]
    assert ledger.advice.get(1).state == "open"

    conclude(ledger, past=after_gap(waiting=False))
    alarm, given = ledger.alarms.get(1), ledger.advice.get(1)
    assert (alarm.life.active, alarm.retracted, alarm.reason) == (False, False, "plant_file")
    assert (given.state, given.reason) == ("withdrawn", "plant_file")
