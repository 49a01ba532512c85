"""What a notification says: what is wrong, the evidence, what to do and where to look."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal
from urllib.parse import quote

from alarms.alarm import PLANT, Alarm
from alarms.ledger.advice_book import LoggedAdvice
from alarms.reasons import why_alarm_ended, why_alarm_is_back
from alarms.records import Record, one_line
from twin.frame import to_datetime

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
        lines = [f"Raised: {self._when(finding.raised_at)}"]
        heading = _HEADINGS[occasion].format(severity=severity).capitalize()
        if occasion == "restored":
            lines.append(why_alarm_is_back(alarm.reason))
        if occasion == "retracted":
            lines += [why_alarm_ended(alarm.reason), f"It was: {finding.evidence}"]
        elif finding.cleared_at is not None:
            lines += [f"Ended: {self._when(finding.cleared_at)}", f"It was: {finding.evidence}"]
            lines.append(why_alarm_ended(alarm.reason))
            if alarm.reason not in (None, "late_readings"):
                heading = "Ended"
        else:
            lines.append(f"Evidence: {finding.latest or finding.evidence}")
            if finding.forecast:
                lines.append(f"Action limit expected: {self._when(finding.forecast.expected)}")
            if others:
                names = [other.title for other in others[:_MOST_NAMED]]
                rest = f"; and {len(others) - len(names)} more" * (len(others) > len(names))
                lines.append(f"With the same cause: {'; '.join(names)}{rest}")
            lines.append(f"What to do: {finding.remedy}")
        lines = [line for line in lines if line]
        notice = self._notice(occasion, heading, alarm.title, finding.asset, lines)
        return {**notice, "severity": severity, "alarm": alarm.record()}

    def advice(self, logged: LoggedAdvice) -> Record:
        advice = logged.advice
        lines = [f"What to do: {advice.summary}"]
        if advice.due is not None:
            lines.append(f"Due: {self._when(advice.due)}")
        notice = self._notice("advice", "Advice", logged.title, advice.asset, lines)
        return {**notice, "advice": logged.record()}

    def test(self) -> Record:
        lines = ["Nothing is wrong. This was sent with `desaltwin notify test`."]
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
            "text": "\n".join(map(one_line, [what, *lines, f"Where to look: {place}"])),
            "link": link,
        }

    def _when(self, time: int) -> str:
        return f"{to_datetime(time).astimezone(self.zone):%Y-%m-%d %H:%M %Z}"
