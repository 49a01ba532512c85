"""What a notification says: what to do and by when, then the evidence, and where to look."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal
from urllib.parse import quote

from alarms.alarm import PLANT, Alarm
from alarms.ledger.advice_book import LoggedAdvice
from alarms.ledger.following import QUICK_CAUSES
from alarms.reasons import why_alarm_is_back
from alarms.records import Record, one_line
from twin.spec.display import Display
from twin.verdicts import Finding

Occasion = Literal[
    "raised", "worsened", "escalated", "reminder", "returned", "retracted", "restored"
]

_MOST_NAMED = 10
_HEADINGS: dict[Occasion, str] = {
    "raised": "{severity}",
    "worsened": "Now {severity}",
    "escalated": "Unacknowledged {severity}",
    "reminder": "Still {severity}",
    "returned": "Back to normal",
    "retracted": "Retracted",
    "restored": "Active again, {severity}",
}


@dataclass(frozen=True)
class Wording:
    """Each method gives a notice: the JSON that a webhook receives, with a title and a text."""

    plant: str
    zone: tzinfo
    console: str | None

    def alarm(self, alarm: Alarm, occasion: Occasion, others: Sequence[Alarm] = ()) -> Record:
        """``others`` are the alarms that this one speaks for."""
        finding, severity = alarm.finding, alarm.life.worst
        heading = _HEADINGS[occasion].format(severity=severity).capitalize()
        raised, was = f"Raised: {self._when(finding.raised_at)}", f"It was: {finding.evidence}"
        if occasion == "retracted":
            lines = [alarm.title, raised, alarm.why_it_ended, was]
        elif alarm.cleared_at is not None:
            ended = f"Ended: {self._when(alarm.cleared_at)}"
            lines = [alarm.title, raised, ended, was, alarm.why_it_ended]
            if alarm.life.wrong or alarm.reason not in (None, "late_readings"):
                heading = "Ended"
        else:
            lines = [
                f"What to do: {finding.remedy}",
                f"By when: {self._deadline(finding)}",
                alarm.title,
                raised,
                why_alarm_is_back(alarm.reason) * (occasion == "restored"),
                _with_the_same_cause(others),
                f"Evidence: {finding.latest or finding.evidence}",
            ]
        notice = self._notice(occasion, heading, alarm.title, finding.asset, lines)
        return {**notice, "severity": severity, "alarm": alarm.record()}

    def _deadline(self, finding: Finding) -> str:
        """Only a drift that is still within its action limit can wait."""
        if finding.severity == "critical":
            return "Now."
        if finding.forecast:
            day = self._display.date(finding.forecast.expected)
            return f"Before {day}, when it is expected to reach its action limit."
        if finding.cause in QUICK_CAUSES or finding.indicator in ("service", "readings"):
            return "In this shift."
        return "No date is forecast yet. You will be told if it gets worse."

    def advice(self, logged: LoggedAdvice) -> Record:
        advice, due = logged.advice, "It has no due date."
        if advice.due is not None:
            late = advice.due <= advice.issued_at
            due = "Now." if late else f"{self._display.date(advice.due)}."
        lines = [
            f"What to do: {logged.instruction}{'.' * (advice.action != 'confirm_swap')}",
            f"By when: {due}",
            f"{advice.asset}: {advice.summary}",
        ]
        notice = self._notice("advice", "Advice", logged.title, advice.asset, lines)
        return {**notice, "advice": logged.record()}

    def test(self) -> Record:
        lines = [
            "Notifications reach this channel.",
            "Nothing is wrong. This was sent with `desaltwin notify test`.",
        ]
        return self._notice("test", "Test", "Notifications reach this channel", PLANT, lines)

    def _notice(self, event: str, heading: str, what: str, asset: str, lines: list[str]) -> Record:
        link = None
        if self.console:
            page = f"assets/{quote(asset, safe='')}" if asset else "alarms"
            link = f"{self.console.rstrip('/')}/#/{page}"
        place = link or f"the console, under {asset or 'Alarms'}"
        return {
            "event": event,
            "plant": self.plant,
            "asset": asset,
            "severity": None,
            "title": one_line(f"[{heading}] {self.plant}, {what}"),
            "text": "\n".join(map(one_line, [*filter(None, lines), f"Where to look: {place}"])),
            "link": link,
        }

    @property
    def _display(self) -> Display:
        return Display(zone=self.zone)

    def _when(self, time: int) -> str:
        return self._display.minute(time)


def _with_the_same_cause(others: Sequence[Alarm]) -> str:
    names = [other.title for other in others[:_MOST_NAMED]]
    rest = f"; and {len(others) - len(names)} more" * (len(others) > len(names))
    return f"With the same cause: {'; '.join(names)}{rest}" * bool(others)
