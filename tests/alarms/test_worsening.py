"""An acknowledgement is given for the fault as it was, so a worse fault needs a new one."""

from tests.support.conditions import T0, conclude, finding
from twin.frame import HOUR


def test_an_acknowledged_alarm_that_turns_critical_must_be_acknowledged_again(
    ledger, listen, clock
):
    run = listen()
    conclude(ledger, finding())
    assert [notice["event"] for notice in run()] == ["raised"]
    ledger.alarms.acknowledge(1, "first shift")
    assert ledger.alarms.get(1).state == "acknowledged"

    clock.time += HOUR
    critical = finding(severity="critical", critical_at=T0 + HOUR)
    conclude(ledger, critical)
    assert [(alarm.id, alarm.state) for alarm in ledger.alarms.select()] == [(1, "unacknowledged")]
    assert [notice["event"] for notice in run()] == ["worsened"]

    ledger.alarms.acknowledge(1, "second shift")
    conclude(ledger, critical)
    alarm = ledger.alarms.get(1)
    assert (alarm.state, alarm.acknowledged_by) == ("acknowledged", "second shift")
    assert run() == []
