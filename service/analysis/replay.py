"""Feed a plant's files to its twins, from the first row to the last."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass

import orjson

from alarms.records import (
    Record,
    advice_record,
    finding_record,
    forecast_record,
    moment,
    total_record,
)
from dashboards.report import ReportData
from dashboards.report.units import as_read
from ingest.files.reader import Readings
from ingest.files.table import Progress
from ingest.files.tally import Tally
from service.plant import Plant
from twin.engine import Twin, groups
from twin.frame import Frame, iso
from twin.verdicts import Advice, Finding, IndicatorStatus, Status

Observer = Callable[[Mapping[str, Frame], Mapping[str, Frame]], None]
"""Is given successive stretches of each asset's measured and computed series."""


@dataclass(frozen=True)
class Analysis:
    plant: Plant
    span: tuple[int, int]
    """The time of the first row, and of the last."""
    tally: Tally
    statuses: dict[str, Status]
    findings: list[Finding]
    advice: list[Advice]

    def notes(self) -> list[str]:
        """What a reader should know of how the plant was judged, such as an assumption."""
        notes = [f"{name}: {note}" for name, s in self.statuses.items() for note in s.notes]
        return [*self.plant.warnings, *notes]

    def record(self) -> Record:
        """What ``analyze --json`` prints."""
        report = self.account()
        places = {id(advice): place for place, advice in enumerate(report.current, 1)}
        return {
            "plant": self.plant.name,
            "from": iso(self.span[0]),
            "to": iso(self.span[1]),
            "input": self.tally.record(),
            "warnings": [*self.tally.warnings(), *self.notes()],
            "assets": {name: _status_record(status) for name, status in self.statuses.items()},
            "alarms": [finding_record(finding) for finding in self.findings],
            "advice": [
                advice_record(advice) | {"priority": places.get(id(advice))}
                for advice in self.advice
            ],
            "advice_total": total_record(report.total),
        }

    def json(self) -> bytes:
        options = orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE
        return orjson.dumps(self.record(), option=options)

    def account(self) -> ReportData:
        """What the summary and the report tell."""
        plant = self.plant
        return ReportData(
            plant=plant.name,
            display=plant.display,
            currency=plant.prices.currency,
            assets=plant.assets,
            events=plant.events,
            span=self.span,
            reading=self.tally.summary(),
            warnings=[*plant.warnings, *self.tally.warnings()],
            statuses={name: as_read(each, plant.display) for name, each in self.statuses.items()},
            findings=self.findings,
            advice=self.advice,
        )


def analyze(
    plant: Plant,
    readings: Readings,
    observers: Sequence[Observer] = (),
    progress: Progress = lambda share: None,
) -> Analysis:
    """``readings`` come from ``service.plant.readings.read_files``."""
    plant = with_logged_cleanings(plant, readings)
    settings = plant.twin.settings
    twins = {
        tuple(asset.name for asset in group): Twin(group, plant.events, settings)
        for group in groups(plant.assets.values())
    }
    for measured, share in readings.by_asset():
        computed = _joined(twin.feed(measured) for twin in twins.values())
        for observer in observers:
            observer(measured, computed)
        progress(share)
    for observer in observers:
        observer({}, _joined(twin.preview() for twin in twins.values()))

    twin_of = {name: twin for names, twin in twins.items() for name in names}
    findings = [finding for twin in twins.values() for finding in twin.findings]
    advice = [advice for twin in twins.values() for advice in twin.advice]
    return Analysis(
        plant,
        readings.span,
        readings.tally,
        {name: twin_of[name].status(name) for name in plant.assets},
        sorted(findings, key=lambda finding: finding.raised_at),
        sorted(advice, key=lambda given: given.issued_at),
    )


def with_logged_cleanings(plant: Plant, readings: Readings) -> Plant:
    """With an event for each cleaning that the files tell of, and the plant file does not."""
    cleanings = readings.tally.outages.cleanings
    new = [done.event for done in cleanings if not any(map(done.is_recorded_as, plant.events))]
    events = tuple(sorted([*plant.events, *new], key=lambda event: event.time))
    return plant.model_copy(update={"events": events}) if new else plant


def _joined(parts: Iterable[Mapping[str, Frame]]) -> dict[str, Frame]:
    return {name: frame for part in parts for name, frame in part.items()}


def _indicator_record(now: IndicatorStatus) -> Record:
    record = asdict(now) | {"forecast": forecast_record(now.forecast)}
    if now.ageing:
        end = forecast_record(now.ageing.end_of_life)
        record["ageing"] = asdict(now.ageing) | {"end_of_life": end}
    return record


def _status_record(status: Status) -> Record:
    return asdict(status) | {
        "time": moment(status.time),
        "baseline": status.baseline and [iso(time) for time in status.baseline],
        "indicators": {name: _indicator_record(now) for name, now in status.indicators.items()},
        "cleanings": [asdict(done) | {"time": iso(done.time)} for done in status.cleanings],
    }
