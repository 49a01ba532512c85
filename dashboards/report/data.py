"""All that an analysis found, and the words for it that the page and the terminal share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

from alarms.names import cause_name
from twin.asset import Asset, Event
from twin.spec.display import Display
from twin.spec.kind import Indicator, Role
from twin.spec.labels import words
from twin.spec.outcome import Verdict
from twin.verdicts import Advice, Cleaning, Finding, Forecast, Outcome, Status, YearTotal

_STATES = {"past_limit": "past limit", "cannot_tell": "cannot tell"}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def number(value: float | None, indicator: Indicator) -> str:
    """Four figures. One that is judged by its difference may be near zero, so has fixed places."""
    if value is None:
        return ""
    if not indicator.relative:
        return f"{value:z,.{indicator.quantity.decimals + 1}f}"
    return f"{value:,.0f}" if abs(value) >= 999.95 else f"{value:#.4g}"


def signed(change: float | None, unit: str) -> str:
    """
    >>> signed(-0.01, "%"), signed(2.26, "K")
    ('+0.0 %', '+2.3 K')
    """
    return "" if change is None else f"{change:+z.{1 if unit else 3}f} {unit}".rstrip()


def fault(finding: Finding) -> str:
    return cause_name(finding.cause)


@dataclass(frozen=True)
class ReportData:
    """Its ``statuses`` have been through ``as_read``, and its dates are the plant's own."""

    plant: str
    display: Display
    currency: str
    assets: Mapping[str, Asset]
    events: Sequence[Event]
    span: tuple[int, int]
    reading: str
    """What was read from the files and what was not, a line for each."""
    warnings: Sequence[str]
    statuses: Mapping[str, Status]
    findings: Sequence[Finding]
    advice: Sequence[Advice]

    @property
    def active(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.cleared_at is None]

    @property
    def current(self) -> list[Advice]:
        """What should be done first comes first."""
        current = (advice for advice in self.advice if advice.withdrawn_at is None)
        return sorted(current, key=lambda advice: advice.priority(self.span[1]))

    @property
    def followed(self) -> list[tuple[Advice, Outcome]]:
        measured = ((advice, advice.outcome) for advice in self.advice if advice.outcome)
        return sorted(measured, key=lambda pair: pair[1].done_at)

    @property
    def total(self) -> YearTotal:
        return YearTotal.of(self.advice, self.span[1])

    def year(self) -> str:
        """The year's total as a sentence."""
        total = self.total
        counts = [f"{n} {words(v)}" for v in get_args(Verdict) if (n := getattr(total, v))]
        text = f"In the last year, advice was followed {counted(total.followed, 'time')}"
        text += f" ({', '.join(counts)})." if counts else "."
        if total.promised or total.measured:
            text += (
                f" It has {'saved' if total.measured >= 0 else 'lost'} {abs(total.measured):,.0f} "
                f"{self.currency} so far, against a promised {total.promised:,.0f}"
            )
            text += f"; the work cost {total.spent:,.0f}." if total.spent else "."
        return text

    def date(self, time: int) -> str:
        return self.display.date(time)

    def summary(self, asset: str) -> str:
        status = self.statuses[asset]
        if status.state in ("learning", "no_data") or status.baseline is None:
            return "Too few readings." if status.rows and not status.time else status.summary
        start, end = map(self.date, status.baseline)
        return f"Compared with its baseline of {start} to {end}."

    def course(self, finding: Finding) -> str:
        """How bad an alarm has been, and whether it is over."""
        worst: str = finding.severity
        if finding.critical_at and self.date(finding.critical_at) != self.date(finding.raised_at):
            worst = f"critical from {self.date(finding.critical_at)}"
        end = f"ended {self.date(finding.cleared_at)}" if finding.cleared_at else "active"
        return f"{worst}, {end}"

    def interval(self, forecast: Forecast) -> str:
        latest = f"to {self.date(forecast.latest)}" if forecast.latest else "or later"
        return f"{self.date(forecast.earliest)} {latest}"

    def limit(self, asset: str, indicator: str) -> str:
        now = self.statuses[asset].indicators[indicator]
        one_way = self.assets[asset].kind.indicator[indicator].worse
        limit = f"{now.limit:+g}" if one_way else f"±{now.limit:g}"
        return f"{limit} {now.change_unit}".rstrip()

    def state(self, asset: str, indicator: str) -> str:
        now = self.statuses[asset].indicators[indicator]
        if now.state == "past_limit" and not self.is_equipment(asset, indicator):
            return "changed"
        return _STATES.get(now.state, now.state)

    def ageing(self, asset: str) -> list[str]:
        """A sentence on each clean level that is old enough to have a rate."""
        sentences, indicators = [], self.statuses[asset].indicators
        for name, now in indicators.items():
            ages = self.assets[asset].kind.indicator[name].ageing
            if ages and now.ageing and now.ageing.per_year is not None:
                so_far, rate = (
                    signed(x, now.change_unit) for x in (now.ageing.change, now.ageing.per_year)
                )
                text = (
                    f"When clean, the {words(name)} is {so_far} from its baseline: {rate} a year."
                )
                if end := now.ageing.end_of_life:
                    text += f" At this rate new parts are needed about {self.date(end.expected)}."
                sentences.append(text)
        return sentences

    def is_equipment(self, asset: str, indicator: str) -> bool:
        """False for what an asset is given, such as its feed water, which can be no fault of it."""
        return self.assets[asset].kind.indicator[indicator].role is not Role.CONDITION

    def rows(self, asset: str) -> str:
        status = self.statuses[asset]
        left_out = sorted(status.left_out.items(), key=lambda item: -item[1])
        judged = f"Judged {judged_rows(status):,} of {counted(status.rows, 'row')}."
        reasons = "; ".join(f"{reason} ({count:,})" for reason, count in left_out)
        return f"{judged} Left out: {reasons}." if reasons else judged

    def energy(self, asset: str) -> list[list[str]]:
        """The parts of its specific energy as a table, with headings and a total; or no rows."""
        shares = self.statuses[asset].energy
        energy = self.display.conversion("kWh/m3")
        columns: dict[str, tuple[int, list[float | None]]] = {
            energy.unit: (2, [energy(share.kwh_per_m3) for share in shares]),
            energy.unit.replace("kWh", self.currency): (
                3,
                [share.cost_per_m3 and energy(share.cost_per_m3) for share in shares],
            ),
            f"{self.currency} a day": (0, [share.cost_per_day for share in shares]),
        }
        table = [["Energy in the last running week", *(share.title for share in shares), "Total"]]
        for heading, (places, values) in columns.items():
            if known := [value for value in values if value is not None]:
                table.append([heading, *(f"{v:z,.{places}f}" for v in (*known, sum(known)))])
        return [list(row) for row in zip(*table, strict=True)] if shares else []

    def restored(self, asset: str, cleaning: Cleaning) -> str:
        """Each indicator's change from the baseline, before a cleaning and after."""
        now = self.statuses[asset].indicators
        return ", ".join(
            f"{words(name)} {signed(before, now[name].change_unit)} to "
            + signed(cleaning.after[name], now[name].change_unit)
            for name, before in cleaning.before.items()
            if name in cleaning.after
        )


def judged_rows(status: Status) -> int:
    return status.rows - sum(status.left_out.values())
