"""An analysis as text for a terminal. It ends with the conclusion, which stays on the screen."""

import re
from collections.abc import Iterator
from textwrap import wrap

from alarms.names import advice_name
from alarms.records import one_line
from dashboards.report import Conclusion
from dashboards.report.data import fault, number, signed
from service.analysis.replay import Analysis
from twin.spec.labels import words
from twin.verdicts import Finding, Status

WIDTH = 100

_UNDER_DATE = 14
# A number stays on the line of its per cent sign. No control character is left to clash with this.
_TIE = "\0"


class Summary:
    def __init__(self, analysis: Analysis) -> None:
        self._report = analysis.account()

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        report = self._report
        first, last = map(report.date, report.span)
        yield from wrapped(f"{report.plant}, {first} to {last}")
        for line in report.reading.split("\n"):
            yield from wrapped(line, hanging=4)
        for name, status in report.statuses.items():
            yield from ("", *self._asset(name, status))
        if report.findings:
            active = len(report.active)
            yield from (
                "",
                f"Alarms: {active:,} active, {len(report.findings) - active:,} ended",
            )
        for finding in report.findings:
            yield from self._alarm(finding)
        if report.followed:
            yield from ("", "What advice gave", *self._outcomes())
        yield from ("", *self._conclusion())

    def _outcomes(self) -> Iterator[str]:
        report = self._report
        for advice, outcome in report.followed:
            title = f"{report.date(outcome.done_at)}  {advice.asset}: {advice_name(advice)}"
            yield from wrapped(title, 2, _UNDER_DATE - 2)
            yield from wrapped(outcome.summary, _UNDER_DATE)
        yield from wrapped(report.year(), 2)

    def _asset(self, name: str, status: Status) -> Iterator[str]:
        report = self._report
        yield from wrapped(f"{name} ({report.assets[name].kind.title})")
        yield from wrapped(report.summary(name), 2)
        if status.state == "no_data":
            return
        yield from wrapped(report.rows(name), 2, 2)
        if status.cannot_judge:
            lacking = ", ".join(map(words, status.cannot_judge))
            yield from wrapped(f"Not judged (`desaltwin check` says why): {lacking}.", 2, 2)
        yield from self._indicators(name, status)
        if energy := report.energy(name):
            yield from (f"  {line}" for line in columns(energy, "<>>>"[: len(energy[0])]))
        if status.cleanings:
            yield "  Cleanings (* recognised from the data), from before to after:"
        for done in status.cleanings:
            day = f"{report.date(done.time)}{' ' if done.recorded else '*'}"
            yield from wrapped(f"{day} {report.restored(name, done) or 'not known'}", 4, 12)

    def _indicators(self, asset: str, status: Status) -> Iterator[str]:
        report, rows = self._report, [["", "when clean", "latest", "", "change", "limit", ""]]
        for name, now in status.indicators.items():
            state, declared = report.state(asset, name), report.assets[asset].kind.indicator[name]
            values = number(now.baseline, declared), number(now.value, declared), now.unit
            change = signed(now.change, now.change_unit), report.limit(asset, name)
            calm = now.state in ("normal", "learning")
            rows.append([words(name), *values, *change, state if calm else state.upper()])
        if len(rows) > 1:
            yield from (f"  {line}" for line in columns(rows, "<>><>><"))
        states = {now.state for now in status.indicators.values()}
        if "held" in states:
            yield "  HELD: it depends on a suspect sensor, so it is not judged."
        if "cannot_tell" in states:
            yield "  CANNOT TELL: its error is wider than its limit. The conclusion says why."
        for sentence in report.ageing(asset):
            yield from wrapped(sentence, 2, 2)
        forecasts = any(now.forecast for now in status.indicators.values())
        if not forecasts and states & {"normal", "drifting"}:
            yield "  No trend towards a limit."
        for name, now in status.indicators.items():
            if now.forecast:
                date, interval = report.date(now.forecast.expected), report.interval(now.forecast)
                outlook = f"The {words(name)} reaches its limit about {date} (80 %: {interval})."
                yield from wrapped(outlook, 2, 2)

    def _alarm(self, finding: Finding) -> Iterator[str]:
        report = self._report
        course = report.course(finding).replace("active", "ACTIVE")
        title = f"{report.date(finding.raised_at)}  {finding.asset}: {fault(finding)} ({course})"
        yield from wrapped(title, 2, _UNDER_DATE - 2)
        yield from wrapped(finding.evidence, _UNDER_DATE)

    def _conclusion(self) -> Iterator[str]:
        conclusion = Conclusion(self._report)
        yield "-" * WIDTH
        yield from wrapped(conclusion.headline)
        yield from wrapped(" ".join(conclusion.remarks))
        if conclusion.problems:
            yield from ("", "What is wrong")
        for problem in conclusion.problems:
            finding = problem.finding
            remedy = "" if conclusion.tasks else finding.remedy
            yield from wrapped(f"{finding.asset}: {fault(finding)}. {problem.size} {remedy}", 2, 4)
        if conclusion.tasks:
            yield from ("", "What to do" + ", in this order" * (len(conclusion.tasks) > 1))
        for place, task in enumerate(conclusion.tasks, 1):
            title = f"{task.advice.asset}: {task.title[0].lower()}{task.title[1:]} ({task.when})"
            title = f"{place}. {title}" if len(conclusion.tasks) > 1 else title
            yield from wrapped(title, 2, 4)
            yield from wrapped(task.advice.summary, 6)


def wrapped(text: str, indent: int = 0, hanging: int = 0) -> list[str]:
    tied = re.sub(r"(?<=\d) %", f"{_TIE}%", one_line(text))
    first, later = " " * indent, " " * (indent + hanging)
    lines = wrap(tied, WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False)
    return [line.replace(_TIE, " ") for line in lines]


def columns(rows: list[list[str]], sides: str) -> list[str]:
    """Align a table. ``sides`` has a ``<`` or a ``>`` for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            f"{one_line(cell):{side}{width}}"
            for cell, side, width in zip(row, sides, widths, strict=True)
        ).rstrip()
        for row in rows
    ]
