"""The rows of what is open: alarms, advice, and the tables behind rotor advice."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from alarms.alarm import Alarm
from alarms.ledger.advice_book import LoggedAdvice
from alarms.names import advice_name, cause_name
from dashboards.grafana import sheets
from service.runtime.grafana_exporter.history import Wording
from service.runtime.grafana_exporter.sheet import Fields, Row, known
from twin.frame import DAY
from twin.spec.advice import worth_of
from twin.spec.labels import capital, words
from twin.verdicts import Status

# Tables sort by `rank`. These are the whole parts of it, and a fraction orders each group.
_NOT_JUDGED, _CRITICAL, _WARNING, _ADVICE, _QUIET, _LAST = range(6)
_BLANK = dict.fromkeys(
    ("severity", "state", "state_in_short", "status", "since", "due", "remedy", "detail"), ""
)
_IN_SHORT = {"unacknowledged": "new", "acknowledged": "seen", "returned": "ended"}
# The columns of the rotor advisor's tables, by their keys in the advice's details.
_NUMBERS = {
    "production_m3_h": "production",
    "off_target_percent": "off_target",
    "membrane_pressure_bar": "pressure",
    "specific_energy_kwh_m3": "specific_energy",
    "saving_per_day": "saving",
    "payback_days": "payback",
    "feed_temperature_c": "temperature",
    "feed_salinity_g_kg": "salinity",
    "permeability_of_today_percent": "permeability",
    "required_pressure_bar": "pressure",
}


def short_date(wording: Wording, time: int, now: int) -> str:
    """As much of a time as tells it apart, for a narrow column."""
    if wording.date(time) == wording.date(now):
        return wording.when(time, "%H:%M")
    return wording.when(time, "%d %b" if abs(time - now) < 180 * DAY else "%b %Y").lstrip("0")


def due(wording: Wording, time: int | None, now: int) -> str:
    if time is None:
        return ""
    return "now" if wording.date(time) <= wording.date(now) else short_date(wording, time, now)


def attention_rows(
    wording: Wording,
    alarms: Sequence[Alarm],
    advice: Sequence[LoggedAdvice],
    statuses: Mapping[str, Status],
    worker: str,
    now: int,
) -> Iterator[tuple[Row, Fields]]:
    """``advice`` is in order of urgency.

    A list with nothing in it gets a row that says so. An empty one then means a silent service.
    """
    rows = [(alarm.finding.asset, _alarm(wording, alarm, now)) for alarm in alarms]
    rows += [
        (logged.advice.asset, _advice(wording, logged, place / len(advice), now))
        for place, logged in enumerate(advice)
    ]
    for kind, listed in ("alarm", alarms), ("advice", advice):
        if not listed:
            title = f"No {kind} is open"
            rows.append(("", {"type": kind, "title": title, "rank": _LAST, "concerns": ""}))
    for asset, status in statuses.items():
        judged = status.state != "no_data"
        state: Fields = {
            "type": "state",
            "status": "" if status.state == "watching" else words(status.state),
            "title": "Running" if status.state == "watching" else status.summary,
            "detail": " ".join([status.summary, *status.notes]),
            "rank": _LAST if judged else _NOT_JUDGED,
            "concerns": sheets.concerning([asset]),
        }
        rows.append((asset, state))
    numbers = Counter[str]()
    for asset, fields in rows:
        numbers[asset] += 1
        placed = {"page": wording.page(asset), "concerns": wording.concerns(asset)}
        yield Row(asset or worker, numbers[asset]), {**_BLANK, **placed, **fields}


def _alarm(wording: Wording, alarm: Alarm, now: int) -> Fields:
    finding, active = alarm.finding, alarm.life.annunciated
    title = alarm.title.removeprefix(f"{finding.asset or 'Plant'}: ")
    asset = wording.plant.assets.get(finding.asset)
    of_health = asset and finding.indicator in asset.kind.indicator and finding.cause != "unknown"
    if not finding.sensor and (of_health or alarm.source == "service"):
        title = cause_name(finding.cause)  # which says enough, and fits a narrow screen
    group = _QUIET if not active else _CRITICAL if finding.severity == "critical" else _WARNING
    newest_first = 1 - min(finding.raised_at / now, 1)
    return {
        "type": "alarm",
        "severity": finding.severity,
        "state": words(alarm.state),
        "state_in_short": _IN_SHORT.get(alarm.state, words(alarm.state)),
        "remedy": finding.remedy,
        "status": finding.severity if active else words(alarm.state),
        "title": capital(title),
        "detail": f"{finding.latest or finding.evidence} {finding.remedy}",
        "since": short_date(wording, finding.raised_at, now),
        "rank": group + (alarm.life.acknowledged + newest_first) / 2,
    }


def _advice(wording: Wording, logged: LoggedAdvice, place: float, now: int) -> Fields:
    advice = logged.advice
    return {
        "type": "advice",
        "state": logged.state,
        "status": "advice",
        "title": advice_name(advice) + " (accepted)" * (logged.state == "accepted"),
        "detail": advice.summary,
        "since": short_date(wording, advice.issued_at, now),
        "due": due(wording, advice.due, now),
        "rank": _ADVICE + place,
        **known(worth=worth_of(advice.details)),
    }


def payback(details: Mapping[str, Any]) -> str:
    if (days := details.get("payback_days")) is not None:
        return f"{math.ceil(days):,} day{'s' * (math.ceil(days) != 1)}"
    years = details.get("payback_years")
    return "" if years is None else f"{years:.1f} years"


def rotor_rows(advice: Iterable[LoggedAdvice], key: str) -> Iterator[tuple[Row, Fields]]:
    """A table from each asset's latest rotor advice. Its own keys hold text, and others numbers."""
    latest: dict[str, LoggedAdvice] = {}
    for logged in sorted(advice, key=lambda logged: (_is_open(logged), logged.advice.issued_at)):
        if "options" in logged.advice.details and not logged.retracted:
            latest[logged.advice.asset] = logged
    for asset, logged in latest.items():
        for number, entry in enumerate(logged.advice.details.get(key, ()), 1):
            cells = {name: _cell(value) for name, value in entry.items()}
            numbers = known(**{_NUMBERS[k]: value for k, value in entry.items() if k in _NUMBERS})
            verdict = {"verdict": _verdict(entry)} if "best" in entry else {}
            yield Row(asset, number), {**cells, **numbers, **verdict, "open": _is_open(logged)}


def _is_open(logged: LoggedAdvice) -> bool:
    return logged.state in ("open", "accepted")


def _verdict(option: Mapping[str, Any]) -> str:
    if option["best"]:
        return "best"
    if not option["within_limits"]:
        return "past limit"
    return "meets target" if option["meets_target"] else ""


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)
