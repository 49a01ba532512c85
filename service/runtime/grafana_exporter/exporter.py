"""The job that keeps Grafana's measurements equal to what the service knows."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from alarms.alarm import Alarm
from alarms.ledger import Ledger
from alarms.ledger.advice_book import LoggedAdvice
from dashboards.grafana import sheets
from ingest.stores import Record, Store, StoreUnavailable
from service.plant import Plant
from service.runtime.grafana_exporter.assets import AssetRows, energy_rows, forecast_rows
from service.runtime.grafana_exporter.attention import attention_rows, rotor_rows
from service.runtime.grafana_exporter.history import Wording, advice_row, alarm_row, event_rows
from service.runtime.grafana_exporter.sheet import Fields, PresentSheet, Row, Rows, Sheet
from twin.frame import DAY
from twin.verdicts import Status, YearTotal

log = logging.getLogger(__name__)

_FORECASTS_KEPT = 2 * DAY


class Health(NamedTuple):
    cycle_seconds: float
    broker_connected: bool
    messages: int
    """``messages`` and ``refused`` count up."""
    refused: int
    spooled: int
    """Messages that wait for the database."""


class GrafanaExporter:
    """The first copy is whole, so that it fixes a database that was emptied or restored."""

    def __init__(self, plant: Plant, store: Store, ledger: Ledger) -> None:
        self._plant, self._store, self._ledger = plant, store, ledger
        self._wording = Wording(plant)
        self._asset_rows = AssetRows(self._wording)
        self._present: dict[str, PresentSheet] = {}
        self._timed: dict[str, Sheet] = {}
        self._revision = 0
        self._open_alarms: dict[int, Alarm] = {}
        self._advice: dict[int, LoggedAdvice] = {}
        self._alarm_rows: dict[int, tuple[Row, Fields]] = {}
        self._advice_rows: dict[int, tuple[Row, Fields]] = {}
        self._day: int | None = None

    def copy(self, statuses: Mapping[str, Status], health: Health) -> None:
        """``statuses`` are those of this worker's assets. Raises ``StoreUnavailable``."""
        # Each twin worker has a ledger of its own, and must leave the others' rows alone.
        alone = statuses.keys() == self._plant.assets.keys()
        worker = sheets.PLANT if alone else f"(worker of {min(statuses)})"
        now, own = self._ledger.now(), [*statuses, worker]
        self._follow_ledger(worker)
        alarms = list(self._open_alarms.values())
        advice = [each for each in self._advice.values() if each.state in ("open", "accepted")]
        advice.sort(key=lambda logged: logged.advice.priority(now))

        present = {
            sheets.ASSETS: self._asset_rows.assets(statuses, alarms, advice, now),
            sheets.INDICATORS: self._asset_rows.indicators(statuses),
            sheets.ATTENTION: attention_rows(self._wording, alarms, advice, statuses, worker, now),
            sheets.ENERGY: energy_rows(statuses),
            sheets.OPTIONS: rotor_rows(self._advice.values(), "options"),
            sheets.OUTLOOK: rotor_rows(self._advice.values(), "forecast"),
        }
        for name, rows in present.items():
            if name not in self._present:
                self._present[name] = PresentSheet(self._store, name, own, now)
            self._present[name].become(dict(rows), now)
        timed: dict[str, Rows] = {
            sheets.ALARMS: dict(self._alarm_rows.values()),
            sheets.ADVICE: dict(self._advice_rows.values()),
            sheets.EVENTS: dict(event_rows(self._wording, self._ledger.events.select(), statuses)),
            sheets.FORECASTS: dict(forecast_rows(statuses, now)),
        }
        for name, wanted in timed.items():
            if name not in self._timed:
                since = now - _FORECASTS_KEPT if name == sheets.FORECASTS else None
                self._timed[name] = Sheet(self._store, name, own, since)
            self._timed[name].become(wanted)

        # This comes after the rest, so that Grafana calls the service silent if that fails.
        figures = health._asdict() | self._totals(statuses, len(advice), now)
        numbers = {name: float(value) for name, value in figures.items()}
        self._store.write_records(sheets.SERVICE, [Record(now, {"worker": worker}, numbers)])
        if now // DAY != self._day:
            self._store.write_records(sheets.CATALOGUE, self._catalogue(statuses, now))
            self._day = now // DAY
            self._drop_outdated(now)

    def _drop_outdated(self, now: int) -> None:
        try:
            for name in sheets.PRESENT:
                self._store.drop_records(name, now - sheets.FRESH)
            self._store.drop_records(sheets.FORECASTS, now - _FORECASTS_KEPT)
        except StoreUnavailable as error:
            log.warning("Grafana's outdated rows will be deleted tomorrow: %s", error)

    def _follow_ledger(self, worker: str) -> None:
        revision = self._ledger.revision()
        for alarm in self._ledger.alarms.changed_since(self._revision):
            self._open_alarms.pop(alarm.id, None)
            self._alarm_rows.pop(alarm.id, None)
            if alarm.listed:
                _, fields = self._alarm_rows[alarm.id] = alarm_row(self._wording, alarm, worker)
                if fields["open"]:
                    self._open_alarms[alarm.id] = alarm
        for logged in self._ledger.advice.changed_since(self._revision):
            self._advice.pop(logged.id, None)
            self._advice_rows.pop(logged.id, None)
            if logged.listed:
                self._advice[logged.id] = logged
                self._advice_rows[logged.id] = advice_row(self._wording, logged)
        self._revision = revision

    def _totals(self, statuses: Mapping[str, Status], advice: int, now: int) -> dict[str, float]:
        """A dashboard adds these up over the workers."""
        active = [alarm for alarm in self._open_alarms.values() if alarm.life.annunciated]
        year = YearTotal.of((logged.advice for logged in self._advice.values()), now)
        return {
            "share": len(statuses) / len(self._plant.assets),
            "without_data": sum(status.state == "no_data" for status in statuses.values()),
            "standing": len(active),
            "unacknowledged": sum(alarm.state == "unacknowledged" for alarm in active),
            "advice": advice,
            "outbox": sum(queue["waiting"] for queue in self._ledger.outbox.records()),
            "year_promised": year.promised,
            "year_measured": year.measured,
            "year_spent": year.spent,
        }

    def _catalogue(self, assets: Iterable[str], now: int) -> Iterator[Record]:
        """It is written each day, so that no retention policy expires it."""
        for asset in (self._plant.assets[name] for name in assets):
            links = {f"link_{link}": other.name for link, other in asset.links.items()}
            yield Record(now, {"asset": asset.name, "kind": asset.kind.name, **links}, {"is": True})
