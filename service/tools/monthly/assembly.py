"""Put a report together from the groups' replays."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from dashboards.monthly.data import MonthAlarm, MonthlyReport, Saving, Work
from dashboards.monthly.month import Month
from ingest.scaling import Totaliser
from service.plant import Plant
from service.tools.monthly.figures import Figures
from service.tools.monthly.plant_totals import PlantTotals
from service.tools.monthly.replay import Replay
from twin.asset import Event
from twin.engine.diagnose.wording import listing
from twin.frame import DAY
from twin.verdicts import Advice

_COMPLETE = 99.95  # %


@dataclass
class Assembly:
    """Takes one group at a time, so that a large plant's readings are never all in memory."""

    plant: Plant
    month: Month
    events: Sequence[Event]
    _figures: dict[str, Figures] = field(default_factory=dict)
    _recognised: list[Work] = field(default_factory=list)

    def add(self, replay: Replay) -> None:
        replay.finish()
        readings, scalings = replay.readings(), self.plant.tags.scalings
        totalisers = {tag for tag, scaling in scalings.items() if isinstance(scaling, Totaliser)}
        for asset in replay.assets:
            self._figures[asset.name] = Figures(asset, replay, readings, totalisers)
            self._recognised += [
                Work(Event(done.time, asset.name, "cleaning"), recorded=False)
                for done in replay.twin.status(asset.name).cleanings
                if not done.recorded
            ]

    def report(
        self, source: str, alarms: Iterable[MonthAlarm], advice: Iterable[Advice]
    ) -> MonthlyReport:
        plant, month = self.plant, self.month
        totals = PlantTotals({name: self._figures[name] for name in plant.assets}, month)
        works = [w for w in (*map(Work, self.events), *self._recognised) if w.event.time in month]
        notes: list[str] = []
        report = MonthlyReport(
            *(plant.name, month, plant.display, plant.prices, source),
            assets={name: totals.asset(name) for name in plant.assets},
            amounts=totals.amounts(),
            specific_energy=totals.specific_energy(),
            alarms=sorted(self._active(alarms), key=lambda alarm: alarm.finding.raised_at),
            maintenance=sorted(works, key=lambda work: work.event.time),
            savings=sorted(self._savings(advice), key=lambda saving: saving.outcome.done_at),
            notes=notes,
        )
        if not report.data:
            notes.append("There is no data for this month.")
        elif report.data < _COMPLETE:
            notes.append(
                f"{100 - report.data:.1f} % of the time has no data. The totals leave it out, and "
                "it counts neither as running nor as a stop."
            )
        notes += totals.notes()
        suspect = (a.finding for a in report.alarms if not a.wrong)
        if tags := sorted({f.sensor for f in suspect if f.sensor and f.cause == "sensor_fault"}):
            notes.append(
                f"{listing(tags)} may have read wrong in this month. The figures are not corrected."
            )
        return report

    def _active(self, alarms: Iterable[MonthAlarm]) -> Iterator[MonthAlarm]:
        month = self.month
        for alarm in alarms:
            cleared = month.end if alarm.cleared_at is None else alarm.cleared_at
            if alarm.finding.raised_at < month.end and cleared >= month.start:
                yield MonthAlarm(alarm.finding, cleared if cleared in month else None, alarm.wrong)

    def _savings(self, advice: Iterable[Advice]) -> Iterator[Saving]:
        for given in advice:
            outcome, figures = given.outcome, self._figures.get(given.asset)
            if outcome is None or figures is None:
                continue
            # The twin counts whole days of UTC, and ``until`` lies in the last of them.
            end = (outcome.until // DAY + 1) * DAY if outcome.days else outcome.done_at
            hours = np.append(0, np.cumsum(figures.running))
            before, after = np.interp([outcome.done_at, end], self.month.hours, hours).tolist()
            days, is_new = (after - before) / 24, outcome.done_at in self.month
            if days or is_new:
                promised, saved, spent = (
                    math.nan if money is None else money
                    for money in (
                        outcome.promised_per_day,
                        outcome.measured_per_day,
                        outcome.one_off_cost if is_new else None,
                    )
                )
                yield Saving(given, outcome, days, promised * days, saved * days, spent)
