"""What is wrong, what to do, by when, and what it costs or saves."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from alarms.names import advice_name
from dashboards.report.data import ReportData, counted, fault, judged_rows
from twin.engine.diagnose.wording import listing
from twin.frame import DAY
from twin.spec.kind import Kind, Role
from twin.spec.labels import words
from twin.verdicts import Advice, Finding, IndicatorStatus, Status

Level = Literal["normal", "unjudged", "warning", "critical"]

_MOST_NAMED = 3
_STALE = 7 * DAY
_LEARNING = "the twin is still learning what is normal, and needs more days of readings"
_MEANINGS = {
    "sensor_fault": "An instrument reads wrong, and the equipment may be healthy",
    "ageing": "This is normal ageing, not a fault, and no cleaning reverses it",
    "rapid_ageing": "Even when clean, it declines much faster than makers allow",
    "unknown": "Something has changed, and the readings cannot tell what",
}


@dataclass(frozen=True)
class Problem:
    finding: Finding
    meaning: str
    """What its cause is, for one who does not know the word. May be empty."""
    size: str


@dataclass(frozen=True)
class Task:
    advice: Advice
    title: str
    due: int | None
    when: str
    money: str
    """Empty where prices are not known."""


class Conclusion:
    """It speaks of the end of the data, whatever today's date."""

    def __init__(self, report: ReportData) -> None:
        self._report, self._end = report, report.span[1]
        self.problems = [self._problem(each) for each in sorted(report.active, key=self._rank)]
        self.tasks = [self._task(advice) for advice in report.current]
        self._unjudged = {
            name: reason
            for name, s in report.statuses.items()
            if (reason := _why_unjudged(report.assets[name].kind, s))
        }

    @property
    def level(self) -> Level:
        if self.problems:
            return self.problems[0].finding.severity
        if self.tasks or self._having("drifting", "past_limit"):
            return "warning"
        blind = len(self._unjudged) == len(self._report.statuses) or self._having("cannot_tell")
        return "unjudged" if blind else "normal"

    @property
    def verdict(self) -> str:
        """The headline's first words."""
        due = min((task.due for task in self.tasks if task.due is not None), default=None)
        if due is not None:
            return "Act now" if self._has_come(due) else f"Act by {self._report.date(due)}"
        if self.tasks:
            return "Action advised"
        if self.level in ("warning", "critical"):
            return "Look into it" if self.level == "critical" else "Keep watch"
        if blurred := self._having("cannot_tell"):
            assets = list(dict.fromkeys(asset for asset, _ in blurred))
            return f"Cannot tell whether there is a fault in {_some(assets)}"
        if self.level == "normal":
            return "No fault found in what could be judged" if self._unjudged else "No fault found"
        learning = _LEARNING in self._unjudged.values()
        return "Too early to judge" if learning else "Nothing could be judged"

    @property
    def headline(self) -> str:
        assets: dict[str, set[str]] = {}
        for problem in self.problems:
            assets.setdefault(fault(problem.finding), set()).add(problem.finding.asset)
        named = list(assets)[: _MOST_NAMED if len(assets) == _MOST_NAMED else _MOST_NAMED - 1]
        causes: dict[str, list[str]] = {}
        for cause in named:
            where = _some([name for name in self._report.assets if name in assets[cause]])
            causes.setdefault(where, []).append(cause)
        faults = [f"{listing(each)} in {where}" for where, each in causes.items()]
        if others := sum(fault(problem.finding) not in named for problem in self.problems):
            faults.append(f"and {others:,} other alarms")
        if faults:
            return f"{self.verdict}: {'; '.join(faults)}."
        return f"{self.verdict}; no fault found." if self.tasks else f"{self.verdict}."

    @property
    def remarks(self) -> list[str]:
        """What the headline does not cover, so that silence is never taken for health."""
        return list(self._remarks())

    def _remarks(self) -> Iterator[str]:
        report = self._report
        judged = [name for name in report.statuses if name not in self._unjudged]
        if self.level == "normal":
            checked = {
                words(indicator): None
                for name in judged
                for indicator, now in _health(
                    report.assets[name].kind, report.statuses[name]
                ).items()
                if now.state != "learning"
            }
            on = listing(list(checked)) if len(checked) < 8 else f"{len(checked)} indicators"
            yield f"No action is advised for {_some(judged)}, judged on {on}."
        named = {(p.finding.asset, self._main_indicator(p.finding)) for p in self.problems}
        for asset, name in self._having("drifting", "past_limit", "cannot_tell"):
            now = report.statuses[asset].indicators[name]
            size = self._size(asset, name, f"In {asset}, the")
            if now.state == "cannot_tell":
                error = f"{now.band:.3g} {now.change_unit}".rstrip()
                yield f"{size} Error could explain {error}, which is more. {now.narrowed_by}"
            elif (asset, name) not in named:
                yield size
        if cleared := len(report.findings) - len(self.problems):
            have = "has" if cleared == 1 else "have"
            yield f"{counted(cleared, 'earlier alarm')} {have} cleared."
        for reason in dict.fromkeys(self._unjudged.values()):
            names = [name for name, why in self._unjudged.items() if why == reason]
            yield f"No verdict on {_some(names)}: {reason}."
        stopped = [name for name in judged if report.statuses[name].state == "stopped"]
        if stopped:
            yield f"The data ends with {_some(stopped)} stopped, so this is of the last run."
        assumed = {
            words(signal): None
            for name in judged
            for signal, sensor in report.assets[name].sensors.items()
            if sensor.tag is None
        }
        if assumed:
            yield f"Assumed, not measured: {listing(list(assumed))}."

    def _having(self, *states: str) -> list[tuple[str, str]]:
        """The assets and indicators of equipment that are in one of those states."""
        report = self._report
        return [
            (asset, name)
            for asset, status in report.statuses.items()
            for name, now in status.indicators.items()
            if now.state in states and report.is_equipment(asset, name)
        ]

    def _size(self, asset: str, name: str, opening: str = "The") -> str:
        now = self._report.statuses[asset].indicators[name]
        change = now.change or 0.0
        amount = f"{abs(change):.1f} {now.change_unit}".rstrip()
        return (
            f"{opening} {words(name)} is {amount} {'above' if change > 0 else 'below'} its "
            f"{'clean level' if now.ageing else 'baseline'}; "
            f"the limit is {self._report.limit(asset, name)}."
        )

    def _main_indicator(self, finding: Finding) -> str:
        """The indicator that raised it, unless by now only another of its cause's is abnormal."""
        causes = self._report.assets[finding.asset].kind.causes
        moved = [name for cause in causes if cause.name == finding.cause for name in cause.moves]
        now = self._report.statuses[finding.asset].indicators
        abnormal = (
            name
            for name in (finding.indicator, *moved)
            if name in now and now[name].state not in ("normal", "learning", "cannot_tell")
        )
        return next(abnormal, finding.indicator)

    def _rank(self, finding: Finding) -> tuple[bool, int]:
        """The worst first; then equipment before instruments, and what is in doubt last."""
        report, name = self._report, self._main_indicator(finding)
        now = report.statuses[finding.asset].indicators.get(name)
        sure = (
            now and now.state not in ("held", "normal") and report.is_equipment(finding.asset, name)
        )
        return finding.severity != "critical", 0 if sure else 2 if now else 1

    def _has_come(self, time: int) -> bool:
        return self._report.date(time) <= self._report.date(self._end)

    def _problem(self, finding: Finding) -> Problem:
        report, name = self._report, self._main_indicator(finding)
        causes = report.assets[finding.asset].kind.causes
        meanings = _MEANINGS | {cause.name: cause.description for cause in causes}
        meaning = f"{meanings[finding.cause]}." if finding.cause in meanings else ""
        now = report.statuses[finding.asset].indicators.get(name)
        if now is None or now.change is None or finding.cause.endswith("ageing"):
            return Problem(finding, meaning, finding.latest)
        size = self._size(finding.asset, name)
        if now.state == "held":
            size += " That figure depends on a suspect sensor, so the alarm is held as it was."
        elif now.forecast:
            size += (
                f" At this rate it reaches the limit about {report.date(now.forecast.expected)}."
            )
        elif now.state == "normal":
            size += " That would raise no alarm today, but this one has not ended yet."
        return Problem(finding, meaning, size)

    def _task(self, advice: Advice) -> Task:
        due = advice.due
        if advice.action == "calibrate":
            # While a sensor is suspect, nothing that depends on it is watched.
            due = due or advice.issued_at
        if due is None:
            when = "no fixed date"
        elif not self._has_come(due):
            when = f"by {self._report.date(due)}"
        else:
            when = f"now, due since {self._report.date(due)}" if self._end - due > _STALE else "now"
        return Task(advice, advice_name(advice), due, when, self._money(advice))

    def _money(self, advice: Advice) -> str:
        known = {key: value for key, value in advice.details.items() if value is not None}
        currency, parts = self._report.currency, []
        if price := known.get("one_off_cost", known.get("cleaning_cost")):
            parts.append(f"costs {price:,.0f} {currency}")
        if back := known.get("swap_back_cost"):
            parts[-1] += f", and {back:,.0f} to swap back"
        if loss := known.get("cost_per_day"):
            parts.append(f"waiting costs {_amount(loss)} {currency} a day")
        if saving := known.get("saving_per_day"):
            parts.append(f"{'saves' if saving > 0 else 'adds'} {_amount(saving)} {currency} a day")
        if "payback_days" in known:
            parts.append(f"pays back in {counted(math.ceil(known['payback_days']), 'day')}")
        return "; ".join(parts)


def _amount(money: float) -> str:
    return f"{abs(money):,.{2 * (abs(money) < 10)}f}"


def _some(names: list[str]) -> str:
    if len(names) > _MOST_NAMED + 1:
        names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED:,} more assets"]
    return listing(names)


def _health(kind: Kind, status: Status) -> dict[str, IndicatorStatus]:
    """The indicators of the equipment itself, without those of its instruments and its feed."""
    return {n: now for n, now in status.indicators.items() if kind.indicator[n].role is Role.HEALTH}


def _why_unjudged(kind: Kind, status: Status) -> str | None:
    if status.state == "no_data":
        return "too few readings" if status.rows else "no readings"
    if not (health := _health(kind, status)):
        return "too few signals to tell its health"
    if any(now.state != "learning" for now in health.values()):
        return None
    if not judged_rows(status):
        return "too little steady running"
    if status.state == "learning":
        return _LEARNING
    return "too few usable readings since the baseline"
