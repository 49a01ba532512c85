"""An alarm: a condition, where it stands in its life cycle, and who has dealt with it."""

from dataclasses import dataclass
from typing import Literal

from alarms.lifecycle import AlarmState, StateName
from alarms.records import Record, finding_record, moment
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
    """Late data showed that it never happened. It is kept in case further data brings it back."""
    acknowledged_by: str | None = None
    acknowledged_at: int | None = None
    shelved_by: str | None = None
    shelf_reason: str | None = None
    explained_by: int | None = None
    """The alarm that suppresses it, because the two have one cause."""

    @property
    def state(self) -> StateName | Literal["retracted"]:
        return "retracted" if self.retracted else self.life.state

    @property
    def title(self) -> str:
        finding = self.finding
        cause = finding.cause.replace("_", " ")
        if finding.cause == "unknown":
            cause = "drift of unknown cause"
        subject = finding.sensor or finding.indicator.replace("_", " ")
        return f"{finding.asset or 'Plant'}: {cause} ({subject})"

    def record(self) -> Record:
        acknowledged, shelved = self.life.acknowledged, self.life.shelved_until is not None
        return {
            "id": self.id,
            **finding_record(self.finding),
            "source": self.source,
            "state": self.state,
            "acknowledged_by": self.acknowledged_by if acknowledged else None,
            "acknowledged_at": moment(self.acknowledged_at) if acknowledged else None,
            "shelved_until": moment(self.life.shelved_until),
            "shelved_by": self.shelved_by if shelved else None,
            "shelf_reason": self.shelf_reason if shelved else None,
            "explained_by": self.explained_by,
        }
