"""The rows of alarms, advice and maintenance, each at its own time."""

import html
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from alarms.alarm import Alarm
from alarms.ledger.advice_book import LoggedAdvice
from alarms.ledger.event_book import LoggedEvent
from alarms.names import advice_name, cause_name
from dashboards.grafana import sheets
from service.plant import Plant
from service.runtime.grafana_exporter.sheet import Fields, Row
from twin.asset import Event
from twin.frame import to_datetime
from twin.spec.labels import words
from twin.verdicts import Status


class Wording:
    """How the rows of one plant spell times and money, and name their dashboards."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._near = {name: {name} for name in plant.assets}
        for asset in plant.assets.values():
            for linked in asset.links.values():
                self._near[asset.name].add(linked.name)
                self._near[linked.name].add(asset.name)

    def when(self, time: int | None, form: str = "%Y-%m-%d %H:%M") -> str:
        return "" if time is None else f"{to_datetime(time).astimezone(self.plant.timezone):{form}}"

    def date(self, time: int | None) -> str:
        return self.when(time, "%Y-%m-%d")

    def money(self, amount: float | None) -> str:
        return "" if amount is None else f"{amount:,.0f} {self.plant.prices.currency}"

    def page(self, asset: str) -> str:
        found = self.plant.assets.get(asset)
        return found.kind.name if found else sheets.QUALITY_PAGE

    def concerns(self, asset: str) -> str:
        """The asset and its links. What is of no asset concerns them all."""
        return sheets.concerning(self._near.get(asset, ()) if asset else self._near)

    def mark(self, asset: str, title: str, text: str) -> Fields:
        """An annotation, which Grafana shows as HTML, and the pages that the row belongs to."""
        return {
            "mark_title": html.escape(title),
            "mark_text": html.escape(text),
            "concerns": self.concerns(asset),
            "page": self.page(asset),
        }


def alarm_row(wording: Wording, alarm: Alarm, worker: str) -> tuple[Row, Fields]:
    finding, life = alarm.finding, alarm.life
    return Row(finding.asset or worker, alarm.id, finding.raised_at), {
        "severity": finding.severity,
        "state": "marked as wrong" if life.wrong else words(alarm.state),
        "cause": cause_name(finding.cause),
        "evidence": finding.latest or finding.evidence,
        "remedy": finding.remedy,
        "ended": wording.when(alarm.cleared_at),
        "acknowledged_by": alarm.record()["acknowledged_by"] or "",
        "open": alarm.state not in ("normal", "retracted"),
        "counted": not (life.suppressed or life.out_of_service),
        **wording.mark(finding.asset, alarm.title, finding.evidence),
    }


def advice_row(wording: Wording, logged: LoggedAdvice) -> tuple[Row, Fields]:
    """Its figures are text, since a write cannot take a number away again."""
    advice, outcome = logged.advice, logged.advice.outcome
    return Row(advice.asset, logged.id, advice.issued_at), {
        "action": words(advice.action),
        "title": advice_name(advice),
        "state": logged.state,
        "summary": advice.summary,
        "due": wording.when(advice.due),
        "open": logged.state in ("open", "accepted"),
        "page": wording.page(advice.asset),
        "done": wording.date(outcome.done_at) if outcome else "",
        "verdict": words(outcome.verdict) if outcome else "",
        "promised": wording.money(outcome.promised_per_day) if outcome else "",
        "measured": wording.money(outcome.measured_per_day) if outcome else "",
        "result": outcome.summary if outcome else "",
    }


def event_rows(
    wording: Wording, recorded: Iterable[LoggedEvent], statuses: Mapping[str, Status]
) -> Iterator[tuple[Row, Fields]]:
    events = [(event, "the plant file") for event in wording.plant.events]
    events += [(logged.event, logged.recorded_by) for logged in recorded]
    events += [
        (Event(cleaning.time, asset, "cleaning"), "recognised from the data")
        for asset, status in statuses.items()
        for cleaning in status.cleanings
        if not cleaning.recorded
    ]
    numbers: defaultdict[tuple[str, int], int] = defaultdict(int)
    for event, by in events:
        numbers[event.asset, event.time] += 1
        work = f"{words(event.type)} {event.rotor or event.signal or ''}".strip()
        mark = wording.mark(event.asset, f"{event.asset}: {work}", event.note or by)
        row = Row(event.asset, numbers[event.asset, event.time], event.time)
        yield row, {"work": work, "note": event.note, "recorded_by": by, **mark}
