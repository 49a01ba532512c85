"""An alarm: a condition, where it stands in its life cycle, and who has dealt with it."""

from dataclasses import dataclass
from typing import Literal

from alarms.lifecycle import AlarmState, StateName
from alarms.names import cause_name
from alarms.reasons import Reason, ending_record, why_alarm_ended
from alarms.records import Record, finding_record, moment
from twin.spec.labels import words
from twin.verdicts import Finding

PLANT = ""
"""The asset of an alarm that concerns the whole plant or the service."""

Source = Literal["twin", "service"]


@dataclass(frozen=True)
class Alarm:
    id: int
    source: Source
    finding: Finding
    life: AlarmState
    ended_at: int | None = None
    """By the wall clock: when its condition was seen to have ended, unless that was history."""
    retracted: bool = False
    """A recomputation no longer finds it. It is kept, and a further one may bring it back."""
    acknowledged_by: str | None = None
    acknowledged_at: int | None = None
    shelved_by: str | None = None
    shelf_reason: str | None = None
    explained_by: int | None = None
    """The alarm that suppresses it, because the two have one cause."""
    reason: Reason | None = None
    """Why it last ended, was retracted or came back, unless the plant's own course did that."""
    awaits_readings: bool = False
    """An upgrade ended it or brought it back. Nobody is told until live readings agree."""
    found_at: int | None = None
    """When the twin now says that it began, where the record keeps an earlier start."""
    acknowledgement_note: str = ""
    marked_wrong_by: str | None = None
    wrong_note: str | None = None

    @property
    def listed(self) -> bool:
        """What has notified or was acted on stays in the lists, even if it is retracted."""
        handled = self.life.calls or self.acknowledged_by or self.shelved_by or self.life.wrong
        return bool(handled) or not self.retracted

    @property
    def cleared_at(self) -> int | None:
        """One that was retracted or marked as wrong while it was active ended then."""
        if self.life.wrong and self.ended_at:
            return min(self.finding.cleared_at or self.ended_at, self.ended_at)
        return self.finding.cleared_at or (self.ended_at if self.retracted else None)

    @property
    def state(self) -> StateName | Literal["retracted"]:
        return "retracted" if self.retracted else self.life.state

    @property
    def title(self) -> str:
        finding = self.finding
        subject = finding.sensor or words(finding.indicator)
        name = cause_name(finding.cause)
        return f"{finding.asset or 'Plant'}: {name}" + f" ({subject})" * (subject != name)

    @property
    def why_it_ended(self) -> str:
        """A sentence, unless the plant's own course ended it."""
        if self.life.wrong:
            return f"{self.marked_wrong_by} marked it as wrong: {self.wrong_note}"
        return why_alarm_ended(None if self.life.active else self.reason)

    def record(self) -> Record:
        acknowledged, shelved = self.life.acknowledged, self.life.shelved_until is not None
        reason = None if self.life.active or self.life.wrong else self.reason
        return {
            "id": self.id,
            **finding_record(self.finding),
            "cleared_at": moment(self.cleared_at),
            **ending_record(reason, self.why_it_ended),
            "wrong": self.life.wrong,
            "source": self.source,
            "state": self.state,
            "acknowledged_by": self.acknowledged_by if acknowledged else None,
            "acknowledged_at": moment(self.acknowledged_at) if acknowledged else None,
            "acknowledgement_note": self.acknowledgement_note if acknowledged else None,
            "shelved_until": moment(self.life.shelved_until),
            "shelved_by": self.shelved_by if shelved else None,
            "shelf_reason": self.shelf_reason if shelved else None,
            "explained_by": self.explained_by,
        }
