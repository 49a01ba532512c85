"""The rules of ISA-18.2's life cycle hold through any order of faults, people and restarts."""

import tempfile
from dataclasses import replace
from pathlib import Path

import orjson
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from alarms.ledger import Ledger, RefusedError
from alarms.notify import Notifier
from alarms.settings import NotifySettings
from tests.support.conditions import Clock, conclude, finding
from twin.frame import HOUR, MINUTE

ROUTES = NotifySettings(channels={"all": {"type": "mqtt", "topic": "all"}})


class OneFault(RuleBasedStateMachine):
    """A fault that comes and goes, beside a simple model of what an operator should see."""

    def __init__(self):
        super().__init__()
        self.folder, self.clock = tempfile.TemporaryDirectory(), Clock()
        self.findings, self.sent = [], []
        self.active = self.seen = self.idle = self.owed = self.told = False
        self.shelf = None
        self.open()

    def open(self):
        self.ledger = Ledger(Path(self.folder.name) / "ledger.sqlite", clock=self.clock)
        self.notifier = Notifier(self.ledger, ROUTES, "Plant", publish=self.receive)

    def receive(self, topic, payload):
        self.sent.append(orjson.loads(payload)["event"])

    def teardown(self):
        self.ledger.close()
        self.folder.cleanup()

    @property
    def number(self):
        return len(self.findings)

    @property
    def expected(self):
        if self.active and self.idle:
            return "out_of_service"
        if self.shelf:
            return "shelved"
        if self.active:
            return "acknowledged" if self.seen else "unacknowledged"
        return "normal" if self.seen else "returned"

    def change(self, **fields):
        self.findings[-1] = replace(self.findings[-1], **fields)

    def notify_again(self):
        if self.active:
            self.seen, self.owed = False, True

    def attempt(self, allowed, action, *arguments):
        if allowed:
            action(self.number, "ana", *arguments)
        else:
            with pytest.raises(RefusedError):
                action(self.number, "ana", *arguments)
        return allowed

    @precondition(lambda self: not self.active)
    @rule()
    def fault_begins(self):
        self.findings.append(finding(raised_at=self.clock.time))
        self.active, self.told = True, False
        self.notify_again()

    @precondition(lambda self: self.active and self.findings[-1].severity == "warning")
    @rule()
    def fault_worsens(self):
        self.change(severity="critical", critical_at=self.clock.time)
        self.shelf = None
        self.notify_again()

    @precondition(lambda self: self.active)
    @rule()
    def fault_ends(self):
        self.change(cleared_at=self.clock.time)
        self.seen |= self.expected in ("shelved", "out_of_service")
        self.active = False

    @precondition(lambda self: self.findings)
    @rule()
    def late_data_moves_it(self):
        self.change(raised_at=self.findings[-1].raised_at + 1)

    @precondition(lambda self: self.findings)
    @rule()
    def acknowledge(self):
        allowed = self.expected not in ("shelved", "out_of_service")
        self.seen |= self.attempt(allowed, self.ledger.alarms.acknowledge)

    @precondition(lambda self: self.findings)
    @rule(hours=st.integers(1, 3))
    def shelve(self, hours):
        allowed = self.expected not in ("normal", "out_of_service")
        if self.attempt(allowed, self.ledger.alarms.shelve, hours * HOUR, "known"):
            self.shelf = self.clock.time + hours * HOUR
            self.seen |= not self.active

    @precondition(lambda self: self.findings)
    @rule()
    def unshelve(self):
        if self.attempt(self.shelf is not None, self.ledger.alarms.unshelve):
            self.shelf = None
            self.notify_again()

    @rule()
    def maintenance_begins_or_ends(self):
        if self.idle:
            self.ledger.alarms.return_to_service("train", "ana")
            self.notify_again()
        else:
            self.ledger.alarms.take_out_of_service("train", "ana", "overhaul")
        self.idle = not self.idle

    @rule(minutes=st.sampled_from([1, 70, 200]))
    def time_passes(self, minutes):
        self.clock.time += minutes * MINUTE
        if self.shelf and self.shelf <= self.clock.time:
            self.shelf = None
            self.notify_again()

    @rule()
    def restart(self):
        self.ledger.close()
        self.open()

    @invariant()
    def state_and_notifications_are_as_expected(self):
        self.clock.time += 10
        self.sent.clear()
        conclude(self.ledger, *self.findings)
        self.notifier.run()
        alarms = self.ledger.alarms.select()
        assert sorted(alarm.id for alarm in alarms) == list(range(1, self.number + 1))
        if not alarms:
            return
        assert self.ledger.alarms.get(self.number).state == self.expected
        assert all(a.state in ("normal", "returned") for a in alarms if a.id != self.number)
        if self.owed and self.expected == "unacknowledged":
            assert len(self.sent) == 1
            assert self.sent[0] in (("worsened", "reminder") if self.told else ("raised",))
            self.owed, self.told = False, True
        elif self.told and not self.active:
            assert self.sent == ["returned"]
            self.told = False
        else:
            assert self.sent == []


TestOneFault = OneFault.TestCase
TestOneFault.settings = settings(stateful_step_count=40)
