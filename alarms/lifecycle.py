"""The life cycle of one alarm, after ISA-18.2, as pure transitions on an immutable value.

An alarm notifies when it is raised, when it worsens, and when it comes back from the shelf or into
service. The stored record counts these occasions as ``calls``, and each is sent once.
"""

from dataclasses import dataclass, replace
from typing import Literal

from twin.errors import InputError
from twin.verdicts import Severity

StateName = Literal[
    "unacknowledged",
    "acknowledged",
    "returned",
    "normal",
    "shelved",
    "suppressed",
    "out_of_service",
]
RANK: dict[Severity, int] = {"warning": 1, "critical": 2}


class RefusedError(InputError):
    """The alarm or advice is not in a state that allows this."""


@dataclass(frozen=True)
class AlarmState:
    worst: Severity
    """It never falls, so a recomputed alarm cannot worsen twice."""
    active: bool = True
    """Whether its condition holds."""
    acknowledged: bool = False
    excused: bool = False
    """It ended where nobody was meant to see it, so it needs no acknowledgement."""
    shelved_until: int | None = None
    suppressed: bool = False
    out_of_service: bool = False
    owes_call: bool = False
    calls: int = 0
    called_at: int | None = None
    wrong: bool = False
    """An operator said that it was wrong. It has ended, whatever its condition does."""

    @property
    def state(self) -> StateName:
        if self.active and self.out_of_service:
            return "out_of_service"
        if self.active and self.suppressed:
            return "suppressed"
        if self.shelved_until is not None:
            return "shelved"
        if self.active:
            return "acknowledged" if self.acknowledged else "unacknowledged"
        return "normal" if self.acknowledged or self.excused else "returned"

    @property
    def annunciated(self) -> bool:
        """Whether it is in an operator's list of present alarms."""
        return self.state in ("unacknowledged", "acknowledged")


def begin(severity: Severity, *, news: bool) -> AlarmState:
    """Raise an alarm. One that is not ``news`` is history: it is listed, and notifies nobody."""
    return AlarmState(severity, owes_call=news)


def confirm(life: AlarmState) -> AlarmState:
    """Live readings show that a fault from history is still there. It notifies, if it never has."""
    unheard = life.active and not (life.calls or life.acknowledged)
    return replace(life, owes_call=True) if unheard else life


def worsen(life: AlarmState, severity: Severity, *, news: bool) -> AlarmState:
    """An acknowledgement or a shelf was given for the milder fault, so both lapse.

    A worse fault is new evidence, so it also brings back an alarm that was marked as wrong.
    """
    if RANK[severity] <= RANK[life.worst]:
        return life
    if not news:
        return replace(life, worst=severity)
    life = replace(life, wrong=False)
    return replace(life, worst=severity, acknowledged=False, shelved_until=None, owes_call=True)


def end(life: AlarmState, *, news: bool) -> AlarmState:
    if not life.active:
        return life
    return replace(life, active=False, excused=not (news and life.annunciated))


def resume(life: AlarmState) -> AlarmState:
    """Late data shows that it had not ended. It is the same alarm, and does not notify again."""
    return replace(life, active=True, excused=False)


def acknowledge(life: AlarmState) -> AlarmState:
    """Acknowledging twice is no error: two people may answer the same notification."""
    if life.state in ("unacknowledged", "returned"):
        return replace(life, acknowledged=True, owes_call=False)
    if life.state in ("acknowledged", "normal"):
        return life
    raise RefusedError(f"the alarm is {_spelt(life)}, so there is nothing to acknowledge")


def mark_wrong(life: AlarmState) -> AlarmState:
    return replace(
        life, wrong=True, active=False, excused=True, shelved_until=None, owes_call=False
    )


def shelve(life: AlarmState, until: int) -> AlarmState:
    if life.state not in ("unacknowledged", "acknowledged", "returned", "shelved"):
        raise RefusedError(f"the alarm is {_spelt(life)}, so it cannot be shelved")
    return replace(life, shelved_until=until, excused=not life.active)


def unshelve(life: AlarmState) -> AlarmState:
    if life.shelved_until is None:
        raise RefusedError(f"the alarm is {_spelt(life)}, not shelved")
    return _recalled(replace(life, shelved_until=None))


def hold(life: AlarmState, *, suppressed: bool, out_of_service: bool) -> AlarmState:
    """Apply what the plant's design and its maintenance say of the alarm now."""
    held = replace(life, suppressed=suppressed, out_of_service=out_of_service)
    return _recalled(held) if life.out_of_service and not out_of_service else held


def advance(life: AlarmState, now: int) -> AlarmState:
    """Let time pass: a shelf runs out, and a call that is owed is made if nothing holds it."""
    if life.shelved_until is not None and life.shelved_until <= now:
        life = unshelve(life)
    if life.owes_call and life.state == "unacknowledged":
        life = replace(life, owes_call=False, calls=life.calls + 1, called_at=now)
    return life


def _recalled(life: AlarmState) -> AlarmState:
    return replace(life, acknowledged=False, owes_call=True) if life.active else life


def _spelt(life: AlarmState) -> str:
    return life.state.replace("_", " ")
