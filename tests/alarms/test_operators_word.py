"""What an operator says: that an alarm was wrong, and that work was done."""

import pytest

from alarms.performance import performance
from tests.support.conditions import T0, advice, conclude, finding
from twin.asset import Event
from twin.errors import InputError
from twin.frame import DAY, HOUR
from twin.verdicts import Forecast


def events(notices):
    return [notice["event"] for notice in notices]


def test_a_wrong_alarm_ends_is_counted_and_only_new_evidence_brings_it_back(ledger, listen, clock):
    run = listen()
    conclude(ledger, finding())
    run()
    with pytest.raises(InputError, match="a note is needed"):
        ledger.alarms.mark_wrong(1, "ana", " ")
    clock.time += HOUR
    record = ledger.alarms.mark_wrong(1, "ana", "The gauge was being bled.").record()
    assert (record["state"], record["cleared_at"]) == ("normal", "2025-01-01T01:00:00Z")
    (notice,) = run()
    assert notice["title"].startswith("[Ended]")
    assert "ana marked it as wrong: The gauge was being bled." in notice["text"]

    # It is restated, moved by late data, taken back and found again.
    for same in (
        [finding(latest="It is 7 % below.")],
        [finding(raised_at=T0 + DAY)],
        [],
        [finding()],
    ):
        conclude(ledger, *same)
        assert (run(), ledger.alarms.present()) == ([], [])
    figures = performance(ledger.alarms.select(), T0, T0 + 9 * DAY)
    assert (figures["alarms"], figures["wrong"], figures["standing"]) == (1, 1, [])

    conclude(ledger, finding(severity="critical", critical_at=T0 + DAY))
    assert events(run()) == ["worsened"]
    assert (ledger.alarms.get(1).state, ledger.alarms.get(1).life.wrong) == (
        "unacknowledged",
        False,
    )


def test_a_wrong_alarm_of_the_service_stays_ended_until_its_condition_recurs(ledger, listen):
    run, book = listen(), ledger.alarms
    book.raise_own("no_data", "Nothing has come.", "Check the gateway.")
    conclude(ledger, finding("train", "no_data", sensor="PT-1"))
    book.mark_wrong(1, "ana", "The plant is shut for the holiday.")
    book.raise_own("no_data", "Nothing has come.", "Check the gateway.")
    assert (run(), book.present()) == ([], [])  # nor the alarm that it spoke for

    book.clear_own("no_data")
    book.raise_own("no_data", "Nothing has come.", "Check the gateway.")
    assert events(run()) == ["raised"]


@pytest.mark.parametrize(
    ("fault", "deadline"),
    [
        ({"forecast": Forecast(T0 + 20 * DAY, T0, None)}, "Before 2025-01-21, when"),
        ({"severity": "critical", "critical_at": T0}, "Now."),
        ({"cause": "high_limit"}, "In this shift."),
    ],
)
def test_a_notification_says_by_when(ledger, listen, fault, deadline):
    conclude(ledger, finding(**fault))
    (notice,) = listen()()
    assert notice["text"].startswith(f"What to do: Plan a cleaning.\nBy when: {deadline}")


def test_recorded_work_completes_its_own_advice_until_it_is_struck_out(ledger):
    given = advice(rotor="high-pressure")
    conclude(ledger, given)
    book = ledger.advice
    book.record_work(Event(T0 + HOUR, given.asset, "rotor_swap", "another"), "ana")
    book.record_work(Event(T0 - DAY, given.asset, "rotor_swap", given.rotor), "ana")
    assert book.get(1).state == "open"
    swap = book.record_work(Event(T0 + DAY, given.asset, "rotor_swap", given.rotor), "ana")
    assert (book.get(1).state, book.get(1).event_id) == ("done", swap.id)
    book.strike_out_work(swap.id, "ana")
    assert book.get(1).state == "open"
