"""The report's tables in the plant's units and dates: one source for page, workbook and text."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from alarms.names import advice_name
from dashboards.monthly.data import MEASURES, Amount, AssetMonth, MonthlyReport
from dashboards.report.data import fault
from twin.frame import to_datetime
from twin.spec.labels import capital, words
from twin.spec.quantities import Quantity
from twin.spec.totals import Total


@dataclass(frozen=True)
class Number:
    value: float
    decimals: int = 0
    signed: bool = False

    def __str__(self) -> str:
        if not math.isfinite(self.value):
            return "–"
        return f"{self.value:{'+' * self.signed}z,.{self.decimals}f}"


Cell = str | Number | date
"""A ``datetime`` is by the plant's clock."""


def spelt(cell: Cell) -> str:
    return f"{cell:%Y-%m-%d %H:%M}" if isinstance(cell, datetime) else str(cell)


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    """A unit follows a comma."""
    rows: Sequence[Sequence[Cell]]
    otherwise: str = ""
    """What is said in place of no rows. Without it, an empty table is left out."""
    note: str = ""

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], Number) for row in self.rows)


class Tables:
    def __init__(self, report: MonthlyReport) -> None:
        self._report, self._display = report, report.display

    def all(self) -> list[Table]:
        tables = [self.production(), self.availability(), self.quality(), self.normalised()]
        tables += [self.alarms(), self.maintenance(), self.savings()]
        return [table for table in tables if table.rows or table.otherwise]

    def summary(self) -> list[tuple[str, Number, str]]:
        """The plant's main figures, each with its title and its unit."""
        report, currency = self._report, self._report.prices.currency
        figures = [
            (MEASURES[name].title, self._number(amount.total, unit), self._unit(unit))
            for name, amount in report.amounts.items()
            if name != "feed" and (unit := MEASURES[name].unit)
        ]
        if math.isfinite(report.specific_energy):
            energy = self._number(report.specific_energy, "kWh/m3", 2)
            figures.append(("Specific energy", energy, self._unit("kWh/m3")))
        if math.isfinite(report.energy_cost):
            figures.append(("Cost of electricity", Number(report.energy_cost), currency))
        return [
            *figures,
            ("Availability", Number(report.availability, 1), "%"),
            ("Time with data", Number(report.data, 1), "%"),
            ("Alarms raised", Number(len(report.raised)), ""),
            ("Saved by advice", Number(report.saved), currency),
        ]

    def production(self) -> Table:
        report = self._report
        names = [n for n in MEASURES if any(n in each.amounts for each in report.assets.values())]
        makes_water = "production" in names

        def row(title: str, amounts: Mapping[Total, Amount], specific: float) -> list[Cell]:
            cells: list[Cell] = [
                self._number(amounts[n].total, MEASURES[n].unit) if n in amounts else ""
                for n in names
            ]
            per_volume = self._number(specific, "kWh/m3", 2) if "production" in amounts else ""
            return [title, *cells, *[per_volume] * makes_water]

        rows = [row(n, a.amounts, a.specific_energy) for n, a in report.assets.items() if a.amounts]
        if len(rows) > 1:
            rows.append(row("Whole plant", report.amounts, report.specific_energy))
        specific = [f"Specific energy, {self._unit('kWh/m3')}"] * makes_water
        note = "A dash is not measured, or has no data."
        if len(rows) > 1:
            note += " A train includes its machines. The whole plant counts each meter once."
        headings = ["Asset", *map(self._heading, names), *specific]
        return Table("Production and energy", headings, rows, note=note)

    def availability(self) -> Table:
        return Table(
            "Availability",
            ["Asset", "Running, h", "Stopped, h", "No data, h", "Availability, %", "With data, %"],
            [
                [name, *(Number(value, 1) for value in (*a.hours, a.availability, a.data))]
                for name, a in self._report.assets.items()
            ],
            note="Availability is the share of the time with data in which the asset ran.",
        )

    def quality(self) -> Table:
        rows: list[list[Cell]] = []
        for name, month in self._report.assets.items():
            for each in month.quality:
                quantity = each.signal.quantity
                values = each.mean, float(np.nanmin(each.days)), float(np.nanmax(each.days))
                rows.append([name, capital(each.signal.label), self._unit(quantity.unit)])
                rows[-1] += [self._value(value, quantity) for value in values]
                rows[-1].append(Number(each.hours_outside, 1))
        headings = ["Asset", "Reading", "Unit", "Mean", "Lowest day", "Highest day"]
        if any(math.isfinite(q.hours_outside) for a in self._report.main for q in a.quality):
            headings.append("Outside its limits, h")
        note = "While running. Each mean is weighted by the water made."
        return Table("Water quality", headings, [row[: len(headings)] for row in rows], note=note)

    def normalised(self) -> Table:
        return Table(
            "Normalised performance",
            ["Asset", "Normalised", "Unit", "Baseline", "Mean", "Last days", "Change, %"],
            [
                [
                    name,
                    capital(each.output.label.removeprefix("normalised ")),
                    self._unit(each.output.quantity.unit),
                    *(
                        self._value(value, each.output.quantity)
                        for value in (each.baseline, each.mean, each.latest)
                    ),
                    Number(each.change, 1, signed=True),
                ]
                for name, month in self._report.assets.items()
                for each in month.normalised
            ],
            note="For a membrane warranty: at the baseline's conditions, by the method of ASTM "
            "D4516. The change is from the baseline to the last three running days.",
        )

    def alarms(self) -> Table:
        counts = self._report.alarm_counts
        rows: list[list[Cell]] = []
        for alarm in self._report.alarms:
            finding, end = alarm.finding, self._report.month.end
            severity = "warning" if (finding.critical_at or 0) >= end else finding.severity
            what = f"{capital(fault(finding))} ({severity}{', marked as wrong' * alarm.wrong})"
            cleared = self._clock(alarm.cleared_at) if alarm.cleared_at else "still active"
            asset = finding.asset or "Plant"
            rows.append([self._clock(finding.raised_at), asset, what, cleared, finding.evidence])
        note = (
            "Raised in the month: {raised:,}, of which marked as wrong: {wrong:,}. "
            "Became critical: {critical:,}. Active at its end: {active_at_end:,}."
        ).format(**counts)
        headings = ["Raised", "Asset", "Alarm", "Cleared", "Evidence"]
        return Table("Alarms", headings, rows, "No alarm was active.", note if rows else "")

    def maintenance(self) -> Table:
        rows: list[list[Cell]] = []
        for work in self._report.maintenance:
            event = work.event
            what = "Cleaning in place (CIP)" if event.type == "cleaning" else words(event.type)
            if part := event.rotor or words(event.signal or ""):
                what += f": {part}"
            note = event.note if work.recorded else "Not recorded, but recognised from the data."
            rows.append([self._clock(event.time), event.asset, capital(what), note])
        return Table("Maintenance", ["When", "Asset", "Work", "Note"], rows, "None is on record.")

    def savings(self) -> Table:
        currency = self._report.prices.currency
        money = [f"{title}, {currency}" for title in ("Promised", "Saved", "Cost of the work")]
        rows: list[list[Cell]] = [
            [
                self._clock(each.outcome.done_at).date(),
                each.advice.asset,
                advice_name(each.advice),
                capital(words(each.outcome.verdict)),
                Number(each.running_days, 1),
                *map(Number, (each.promised, each.saved, each.spent)),
            ]
            for each in self._report.savings
        ]
        return Table(
            "What advice saved",
            ["Done", "Asset", "Advice", "Result", "Running days", *money],
            rows,
            "No advice with a measured result counts in this month.",
            "Each saving is measured after the work, and counts on this month's running days."
            * bool(rows),
        )

    def days(self) -> Table:
        """A row for each asset and day."""
        months = self._report.assets
        columns = {name: dict(self._daily(month)) for name, month in months.items()}
        headings = list(dict.fromkeys(title for each in columns.values() for title in each))
        rows: list[list[Cell]] = [
            [day, name, *(own[title][at] if title in own else "" for title in headings)]
            for name, own in columns.items()
            for at, day in enumerate(self._report.month.dates)
        ]
        return Table("Days", ["Date", "Asset", *headings], rows)

    def notes(self) -> list[str]:
        report = self._report
        own = [f"{name}: {note}" for name, each in report.assets.items() for note in each.notes]
        return [*report.notes, *own]

    def _daily(self, month: AssetMonth) -> Iterator[tuple[str, list[Number]]]:
        states = {"Running": month.running, "Stopped": month.stopped, "No data": month.no_data}
        for title, hours in states.items():
            yield f"{title}, h", [Number(value, 1) for value in hours]
        for name, amount in month.amounts.items():
            yield self._heading(name), [self._number(v, MEASURES[name].unit) for v in amount.days]
        series = [(each.signal, each.days) for each in month.quality]
        for output, days in series + [(each.output, each.days) for each in month.normalised]:
            title = f"{capital(output.label)}, {self._unit(output.quantity.unit)}"
            yield title, [self._value(value, output.quantity) for value in days]

    def _heading(self, total: Total) -> str:
        return f"{MEASURES[total].title}, {self._unit(MEASURES[total].unit)}"

    def _unit(self, stored: str) -> str:
        return self._display.conversion(stored).unit

    def _number(self, value: float, unit: str, decimals: int = 0) -> Number:
        to = self._display.conversion(unit)
        return Number(to(float(value)), max(decimals + to.decimals, 0))

    def _value(self, value: float, quantity: Quantity) -> Number:
        """A small reading, such as a distillate's conductivity, keeps at least two figures."""
        return self._number(value, quantity.unit, quantity.decimals or int(abs(value) < 100))

    def _clock(self, time: int) -> datetime:
        return to_datetime(time).astimezone(self._display.zone).replace(tzinfo=None)
