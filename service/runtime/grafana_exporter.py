"""Copy what the ledger and the twins know into InfluxDB, where Grafana can read it."""

import html
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from alarms.alarm import Alarm
from alarms.ledger import Ledger
from alarms.ledger.advice_book import LoggedAdvice
from dashboards.grafana import sheets
from ingest.stores import Record, Store
from service.plant import Plant
from twin.asset import Event
from twin.frame import DAY, to_datetime
from twin.verdicts import Status

_Fields = Mapping[str, str | float | bool]


class Health(NamedTuple):
    cycle_seconds: float
    broker_connected: bool
    messages: int
    """``messages`` and ``refused`` count up."""
    refused: int
    spooled: int
    """Messages that wait for the database."""


class _Row(NamedTuple):
    asset: str
    number: int
    time: int


class _Sheet:
    """A measurement kept equal to a set of rows.

    InfluxDB 3 cannot delete, so a row that has gone or moved is struck out: its number becomes 0.
    """

    def __init__(self, store: Store, name: str, assets: list[str], since: int | None) -> None:
        self._store, self._name = store, name
        self._held: Mapping[_Row, _Fields] = {
            _Row(asset, int(number), int(time)): {}
            for asset, frame in store.read(name, assets, since, names=["number"]).items()
            for time, number in zip(frame.times, frame.column("number"), strict=True)
            if number
        }

    def become(self, rows: Mapping[_Row, _Fields]) -> None:
        changes: dict[_Row, _Fields] = {row: {"number": 0} for row in self._held.keys() - rows}
        for row, fields in rows.items():
            if self._held.get(row) != fields:
                changes[row] = {**fields, "number": row.number}
        self._store.write_records(
            self._name,
            (
                Record(r.time, {"asset": r.asset, "row": str(r.number)}, f)
                for r, f in changes.items()
            ),
        )
        self._held = rows


class GrafanaExporter:
    """The first copy is whole, so that it fixes a database that was emptied or restored."""

    def __init__(self, plant: Plant, store: Store, ledger: Ledger) -> None:
        self._plant, self._store, self._ledger = plant, store, ledger
        self._sheets: dict[str, _Sheet] = {}
        self._revision = 0
        self._alarms: dict[int, tuple[_Row, _Fields]] = {}
        self._advice: dict[int, tuple[_Row, _Fields]] = {}
        self._options: dict[str, LoggedAdvice] = {}
        self._day: int | None = None
        self._near = defaultdict(set, {name: {name} for name in plant.assets})
        for asset in plant.assets.values():
            for linked in asset.links.values():
                self._near[asset.name].add(linked.name)
                self._near[linked.name].add(asset.name)

    def copy(self, statuses: Mapping[str, Status], health: Health) -> None:
        """``statuses`` are those of this worker's assets. Raises ``StoreUnavailable``."""
        now, present = self._ledger.now(), self._ledger.alarms.present()
        standing = [alarm for alarm in present if alarm.life.annunciated]
        # Each twin worker has a ledger of its own, and must leave the others' rows alone.
        alone = statuses.keys() == self._plant.assets.keys()
        worker = sheets.PLANT if alone else f"(worker of {min(statuses)})"
        self._follow_ledger(worker)
        counts = {
            "standing": len(standing),
            "unacknowledged": sum(alarm.state == "unacknowledged" for alarm in standing),
            "advice": sum(fields["open"] is True for _, fields in self._advice.values()),
            "outbox": sum(queue["waiting"] for queue in self._ledger.outbox.records()),
        }
        numbers = {name: float(value) for name, value in (health._asdict() | counts).items()}
        self._store.write_records(sheets.SERVICE, [Record(now, {"worker": worker}, numbers)])

        # What holds now is written under today's date, so that no retention policy expires it.
        today = now - now % DAY
        if today != self._day:
            self._store.write_records(sheets.CATALOGUE, self._catalogue(statuses, today))
            self._day = today
        wanted = {
            sheets.ASSETS: dict(self._assets(statuses, standing, today)),
            sheets.INDICATORS: dict(self._indicators(statuses, today)),
            sheets.ALARMS: dict(self._alarms.values()),
            sheets.ADVICE: dict(self._advice.values()),
            sheets.EVENTS: dict(self._events(statuses)),
            sheets.OPTIONS: dict(self._details("options")),
            sheets.OUTLOOK: dict(self._details("forecast")),
        }
        for name, rows in wanted.items():
            if name not in self._sheets:
                since = today - 2 * DAY if name in sheets.DAILY else None
                self._sheets[name] = _Sheet(self._store, name, [*statuses, worker], since)
            self._sheets[name].become(rows)

    def _follow_ledger(self, worker: str) -> None:
        revision = self._ledger.revision()
        for alarm in self._ledger.alarms.changed_since(self._revision):
            self._alarms[alarm.id] = self._alarm(alarm, worker)
            if not alarm.listed:
                del self._alarms[alarm.id]
        for logged in self._ledger.advice.changed_since(self._revision):
            advice = logged.advice
            self._advice[logged.id] = self._advised(logged)
            latest = self._options.get(advice.asset, logged)
            newest = latest.id == logged.id or latest.advice.issued_at <= advice.issued_at
            if not logged.listed:
                del self._advice[logged.id]
            elif "options" in advice.details and newest and not logged.retracted:
                self._options[advice.asset] = logged
        self._revision = revision

    def _alarm(self, alarm: Alarm, worker: str) -> tuple[_Row, _Fields]:
        finding, life = alarm.finding, alarm.life
        return _Row(finding.asset or worker, alarm.id, finding.raised_at), {
            "severity": finding.severity,
            "state": alarm.state.replace("_", " "),
            "cause": finding.cause.replace("_", " "),
            "evidence": finding.latest or finding.evidence,
            "remedy": finding.remedy,
            "ended": self._when(alarm.cleared_at),
            "acknowledged_by": alarm.record()["acknowledged_by"] or "",
            "open": alarm.state not in ("normal", "retracted"),
            "counted": not (life.suppressed or life.out_of_service),
            **self._mark(finding.asset, alarm.title, finding.evidence),
        }

    def _advised(self, logged: LoggedAdvice) -> tuple[_Row, _Fields]:
        advice = logged.advice
        return _Row(advice.asset, logged.id, advice.issued_at), {
            "action": advice.action.replace("_", " "),
            "state": logged.state,
            "summary": advice.summary,
            "due": self._when(advice.due),
            "open": logged.state in ("open", "accepted"),
        }

    def _details(self, key: str) -> Iterator[tuple[_Row, _Fields]]:
        """A table from each asset's latest rotor advice, as text, since a cell may be empty."""
        for asset, logged in self._options.items():
            if logged.id in self._advice and self._advice[logged.id][1]["state"] != "retracted":
                for number, entry in enumerate(logged.advice.details.get(key, ()), 1):
                    cells = {name: _cell(value) for name, value in entry.items()}
                    yield _Row(asset, number, logged.advice.issued_at), cells

    def _events(self, statuses: Mapping[str, Status]) -> Iterator[tuple[_Row, _Fields]]:
        events = [(event, "the plant file") for event in self._plant.events]
        events += [(logged.event, logged.recorded_by) for logged in self._ledger.events.select()]
        events += [
            (Event(cleaning.time, asset, "cleaning"), "recognised from the data")
            for asset, status in statuses.items()
            for cleaning in status.cleanings
            if not cleaning.recorded
        ]
        numbers: defaultdict[tuple[str, int], int] = defaultdict(int)
        for event, by in events:
            numbers[event.asset, event.time] += 1
            work = f"{event.type.replace('_', ' ')} {event.rotor or event.signal or ''}".strip()
            mark = self._mark(event.asset, f"{event.asset}: {work}", event.note or by)
            row = _Row(event.asset, numbers[event.asset, event.time], event.time)
            yield row, {"work": work, "note": event.note, "recorded_by": by, **mark}

    def _catalogue(self, assets: Iterable[str], today: int) -> Iterator[Record]:
        for asset in (self._plant.assets[name] for name in assets):
            links = {f"link_{link}": other.name for link, other in asset.links.items()}
            yield Record(
                today, {"asset": asset.name, "kind": asset.kind.name, **links}, {"is": True}
            )

    def _assets(
        self, statuses: Mapping[str, Status], standing: Iterable[Alarm], today: int
    ) -> Iterator[tuple[_Row, _Fields]]:
        findings = defaultdict(list)
        for alarm in standing:
            findings[alarm.finding.asset].append(alarm.finding)
        for name, status in statuses.items():
            own = findings[name]
            severities = {finding.severity for finding in own}
            blurred = any(now.state == "cannot_tell" for now in status.indicators.values())
            calm = (
                "no data" if status.state == "no_data" else "cannot tell" if blurred else "normal"
            )
            suspects = [
                f.sensor for f in own if f.sensor and f.cause in ("sensor_fault", "no_data")
            ]
            yield (
                _Row(name, 1, today),
                {
                    "kind": self._plant.assets[name].kind.title,
                    "condition": "critical"
                    if "critical" in severities
                    else min(severities, default=calm),
                    "causes": ", ".join(sorted({f.cause.replace("_", " ") for f in own})),
                    "summary": status.summary,
                    "computed_to": self._when(status.time),
                    "suspects": ", ".join(sorted(suspects)) or "none",
                    "left_out": "; ".join(f"{why}: {n:,}" for why, n in status.left_out.items()),
                    "cannot_judge": ", ".join(status.cannot_judge).replace("_", " "),
                    "notes": " ".join([*status.notes, *_narrowing(status)]),
                },
            )

    def _indicators(
        self, statuses: Mapping[str, Status], today: int
    ) -> Iterator[tuple[_Row, _Fields]]:
        for asset, status in statuses.items():
            for number, (name, now) in enumerate(status.indicators.items(), 1):
                unit = now.change_unit
                yield (
                    _Row(asset, number, today),
                    {
                        "indicator": name.replace("_", " "),
                        "state": "no data"
                        if status.state == "no_data"
                        else now.state.replace("_", " "),
                        "change": "" if now.change is None else f"{now.change:+.3g} {unit}",
                        "band": "" if now.band is None else f"±{now.band:.2g} {unit}",
                        "action_limit": f"{now.limit:.3g} {unit}",
                        "forecast": self._when(now.forecast.expected)[:10]
                        if now.forecast
                        else "no trend",
                    },
                )

    def _mark(self, asset: str, title: str, text: str) -> _Fields:
        """An annotation, which Grafana shows as HTML, for the pages of an asset and its links."""
        return {
            "mark_title": html.escape(title),
            "mark_text": html.escape(text),
            "concerns": sheets.concerning(self._near[asset]),
        }

    def _when(self, time: int | None) -> str:
        if time is None:
            return ""
        return f"{to_datetime(time).astimezone(self._plant.timezone):%Y-%m-%d %H:%M}"


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)


def _narrowing(status: Status) -> Iterator[str]:
    for name, now in status.indicators.items():
        if now.narrowed_by:
            what = name.replace("_", " ")
            yield f"It cannot tell whether the {what} has changed. {now.narrowed_by}"
