"""What the twin concludes: findings, advice and each asset's status.

These leave the twin, so their numbers are in the shown units.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from twin.frame import DAY
from twin.spec.advice import EnergyShare, worth_of
from twin.spec.kind import Action
from twin.spec.outcome import Verdict

Severity = Literal["warning", "critical"]
_SOON = 7 * DAY


@dataclass(frozen=True)
class Forecast:
    """When an indicator will reach its action limit, with an 80 % interval."""

    expected: int
    earliest: int
    latest: int | None
    """``None`` where the trend is too weak to bound."""


@dataclass
class Finding:
    """One fault from its onset to its end: the condition behind an alarm.

    ``asset``, ``indicator``, ``cause``, ``sensor``, ``raised_at`` and ``evidence`` never change.
    """

    asset: str
    indicator: str
    """The indicator that raised it; for a sensor or a plain limit, the signal."""
    cause: str
    raised_at: int
    evidence: str
    remedy: str
    severity: Severity = "warning"
    """The worst that it has been."""
    sensor: str | None = None
    """The tag of the suspect or silent instrument."""
    critical_at: int | None = None
    cleared_at: int | None = None
    latest: str = ""
    """The evidence as it stood when last reviewed."""
    forecast: Forecast | None = None

    def __post_init__(self) -> None:
        self.latest = self.latest or self.evidence


@dataclass(frozen=True)
class Outcome:
    """What advice gave once it was followed, measured at the conditions of its promise."""

    promised_per_day: float | None
    measured_per_day: float | None
    """Both are money for a running day, and ``None`` without prices."""
    verdict: Verdict
    summary: str
    done_at: int
    one_off_cost: float | None
    days: int
    """Of running for which the saving has counted, from ``done_at`` up to ``until``."""
    until: int


@dataclass
class Advice:
    """One recommendation, from when it is first given until it is withdrawn."""

    asset: str
    action: Action
    issued_at: int
    summary: str
    rotor: str | None = None
    due: int | None = None
    withdrawn_at: int | None = None
    details: dict[str, Any] = field(default_factory=dict)
    outcome: Outcome | None = None

    def priority(self, now: int) -> tuple[bool, int, float, float]:
        """Sorts what should be done first to the front.

        A doubt about the readings comes first, since all other advice rests on them. Then comes
        what is due within a week, by its day; and then what is worth most.
        """
        due = now + _SOON if self.due is None else min(max(self.due, now), now + _SOON)
        about_readings = self.action in ("calibrate", "confirm_swap")
        worth = worth_of(self.details) or 0.0
        return not about_readings, due // DAY, -worth, self.due or float("inf")


@dataclass(frozen=True)
class YearTotal:
    """What followed advice gave in the last 365 days. Money is in the plant's currency."""

    confirmed: int
    short: int
    cannot_tell: int
    promised: float
    measured: float
    """Both are over the running days on which each saving counted."""
    spent: float
    """On the work that was done in that year, where its cost is known."""

    @staticmethod
    def of(advice: Iterable[Advice], now: int) -> "YearTotal":
        start, promised, measured, spent = now - 365 * DAY, 0.0, 0.0, 0.0
        outcomes = [a.outcome for a in advice if a.outcome and a.outcome.until >= start]
        for each in outcomes:
            if each.measured_per_day is None:
                continue
            earlier = max(start - each.done_at, 0) / max(each.until - each.done_at, 1)
            promised += (each.promised_per_day or 0.0) * each.days * (1 - earlier)
            measured += each.measured_per_day * each.days * (1 - earlier)
            spent += (each.one_off_cost or 0.0) * (each.done_at >= start)
        confirmed, short, unknown = (
            sum(each.verdict == verdict for each in outcomes) for verdict in get_args(Verdict)
        )
        return YearTotal(confirmed, short, unknown, round(promised), round(measured), round(spent))

    @property
    def followed(self) -> int:
        return self.confirmed + self.short + self.cannot_tell


@dataclass(frozen=True)
class AgeingStatus:
    """An indicator's clean level: what it would be with no deposit and no fault."""

    change: float
    """From the baseline."""
    per_year: float | None
    """``None`` in the first half year."""
    end_of_life: Forecast | None
    """When the part will need replacing at that rate."""


@dataclass(frozen=True)
class IndicatorStatus:
    unit: str
    change_unit: str
    limit: float
    """Signed where only one way is worse."""
    state: Literal["learning", "normal", "drifting", "past_limit", "held", "cannot_tell"]
    baseline: float | None = None
    """What ``change`` counts from: the baseline's value, less ageing and what cleanings left."""
    value: float | None = None
    change: float | None = None
    band: float | None = None
    forecast: Forecast | None = None
    """``None`` means no trend."""
    narrowed_by: str | None = None
    """With ``cannot_tell``: what would narrow the band, as a sentence."""
    ageing: AgeingStatus | None = None
    """For an indicator that ages, or that cleanings have not brought back."""


@dataclass(frozen=True)
class Cleaning:
    """A cleaning, and what it restored."""

    time: int
    recorded: bool
    """False if it was recognised from the data."""
    before: dict[str, float]
    after: dict[str, float]
    """``before`` and ``after`` are changes from the clean level; ``after`` may yet be empty."""


@dataclass(frozen=True)
class Status:
    kind: str
    state: Literal["no_data", "learning", "stopped", "watching"]
    summary: str
    """The state as a sentence."""
    time: int | None
    """Of the last step that was computed."""
    baseline: tuple[int, int] | None
    indicators: dict[str, IndicatorStatus]
    cannot_judge: dict[str, list[str]]
    """What each remaining indicator lacks."""
    latest: dict[str, float]
    """The last value of each series."""
    rows: int
    left_out: dict[str, int]
    """How many of the rows were not judged, by the reason."""
    notes: list[str]
    cleanings: list[Cleaning]
    energy: list[EnergyShare] = field(default_factory=list)
    """Where the energy for each m3 of product went in the last running week, if the kind tells."""
