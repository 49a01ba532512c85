"""The one JSON shape of alarms, advice and events, shared by ``analyze``, the API and webhooks."""

from dataclasses import asdict
from typing import Any

from twin.asset import Event
from twin.frame import iso
from twin.verdicts import Advice, Finding, Forecast, Outcome, YearTotal

Record = dict[str, Any]


def moment(time: int | None) -> str | None:
    return None if time is None else iso(time)


def one_line(text: str) -> str:
    """A control character in a name could start a mail header, forge a line or drive a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def forecast_record(forecast: Forecast | None) -> Record | None:
    if forecast is None:
        return None
    return {
        "expected": iso(forecast.expected),
        "earliest": iso(forecast.earliest),
        "latest": moment(forecast.latest),
    }


def finding_record(finding: Finding) -> Record:
    return {
        "asset": finding.asset,
        "indicator": finding.indicator,
        "cause": finding.cause,
        "sensor": finding.sensor,
        "severity": finding.severity,
        "raised_at": iso(finding.raised_at),
        "critical_at": moment(finding.critical_at),
        "cleared_at": moment(finding.cleared_at),
        "evidence": finding.evidence,
        "latest": finding.latest or finding.evidence,
        "remedy": finding.remedy,
        "forecast": forecast_record(finding.forecast),
    }


def advice_record(advice: Advice) -> Record:
    return {
        "asset": advice.asset,
        "action": advice.action,
        "rotor": advice.rotor,
        "issued_at": iso(advice.issued_at),
        "due": moment(advice.due),
        "withdrawn_at": moment(advice.withdrawn_at),
        "summary": advice.summary,
        "details": advice.details,
        "outcome": outcome_record(advice.outcome),
    }


def outcome_record(outcome: Outcome | None) -> Record | None:
    if outcome is None:
        return None
    return asdict(outcome) | {"done_at": iso(outcome.done_at), "until": iso(outcome.until)}


def total_record(total: YearTotal) -> Record:
    return {"followed": total.followed, **asdict(total), "net": total.measured - total.spent}


def event_record(event: Event) -> Record:
    return {
        "time": iso(event.time),
        "asset": event.asset,
        "type": event.type,
        "rotor": event.rotor,
        "signal": event.signal,
        "note": event.note,
    }
