"""How an alarm on record follows its condition, as pure functions."""

from dataclasses import replace

from alarms import lifecycle
from alarms.alarm import Alarm
from alarms.ledger.matching import Span
from alarms.ledger.recomputation import Recomputation
from alarms.reasons import Reason, why_alarm_ended, why_alarm_is_back
from twin.frame import DAY, HOUR
from twin.verdicts import Finding

QUICK_CAUSES = ("high_limit", "low_limit", "no_data")
LONGEST_SLACK = 3 * DAY


def is_news(time: int | None, notify_since: int | None) -> bool:
    return time is not None and notify_since is not None and time >= notify_since


def follow(
    alarm: Alarm, finding: Finding, now: int, notify_since: int | None, reason: Reason | None = None
) -> tuple[Alarm, str]:
    """The alarm as its condition now is, and what happened to it, for the audit trail.

    ``reason`` is why it has ended or is back, if either is so.
    """
    before, alarm = alarm, replace(alarm, finding=finding, retracted=False)
    actions = ["restored"] if before.retracted else []
    news = is_news(finding.critical_at, notify_since)
    life = lifecycle.worsen(alarm.life, finding.severity, news=news)
    if life != alarm.life:
        actions.append("worsened")
    if finding.cleared_at is None and not (life.active or life.wrong):
        life, alarm = lifecycle.resume(life), replace(alarm, ended_at=None)
        actions = actions or ["restored"]
    elif finding.cleared_at is not None and life.active:
        news = is_news(finding.cleared_at, notify_since)
        life = lifecycle.end(life, news=news)
        alarm = replace(alarm, ended_at=now if news or life.calls else None)
        actions.append("cleared")
    if life.wrong:
        return replace(alarm, life=life), ""
    if before.retracted or life.active != before.life.active:
        alarm = _because(alarm, reason, turned=life.active != before.life.active)
    return replace(alarm, life=life), " and ".join(actions)


def retract(alarm: Alarm, now: int, reason: Reason) -> Alarm:
    life = replace(alarm.life, active=False, excused=True)
    ended_at = now if alarm.life.active else alarm.ended_at
    retracted = replace(alarm, life=life, ended_at=ended_at, retracted=True)
    return _because(retracted, reason, turned=alarm.life.active)


def explanation(alarm: Alarm) -> str:
    return (why_alarm_is_back if alarm.life.active else why_alarm_ended)(alarm.reason)


def reason_for(finding: Finding, recomputation: Recomputation) -> Reason | None:
    """Why an alarm would have ended, or come back, with this finding."""
    if finding.cleared_at is None:
        return recomputation.reason
    if finding.cause in QUICK_CAUSES:
        return recomputation.why_changed(finding.cleared_at)
    return recomputation.why_ended(
        finding.asset, finding.raised_at, finding.cleared_at, finding.cause
    )


def keeps_its_start(alarm: Alarm, fresh: Finding, *, fixed: bool) -> bool:
    """``fixed`` is whether it began before the retention edge.

    A spot reading raises its alarm at once, and the twin later dates that by the next reading.
    """
    moved = fresh.raised_at - alarm.finding.raised_at
    told_sooner = moved > HOUR and alarm.life.calls and fresh.cause in QUICK_CAUSES
    return bool(moved and (fixed or told_sooner))


def with_start_of(stored: Finding, fresh: Finding) -> Finding:
    """The fresh finding, but begun as it is on record."""
    return replace(
        fresh,
        raised_at=stored.raised_at,
        indicator=stored.indicator,
        evidence=stored.evidence,
        severity=max(stored.severity, fresh.severity, key=lifecycle.RANK.__getitem__),
        critical_at=stored.critical_at or fresh.critical_at,
    )


def finding_span(finding: Finding) -> Span:
    """A drift is known by its cause, since late data may change which indicator shows it first."""
    quick = finding.cause in QUICK_CAUSES
    key = finding.cause, finding.sensor, finding.indicator if quick else None
    slack = HOUR if quick else LONGEST_SLACK
    return Span(key, finding.indicator, finding.raised_at, finding.cleared_at, slack)


def alarm_span(alarm: Alarm, fixed_before: int) -> Span:
    """A retracted alarm reaches no further than its slack, or it would swallow a later one."""
    span = finding_span(alarm.finding)
    end = span.start if alarm.retracted else span.end
    return replace(
        span, start=alarm.found_at or span.start, end=end, fixed=span.start < fixed_before
    )


def _because(alarm: Alarm, reason: Reason | None, *, turned: bool) -> Alarm:
    """``turned`` is whether it went from active to ended or back, which its recipients are told."""
    held = reason == "upgrade" if turned else alarm.awaits_readings
    return replace(alarm, reason=reason, awaits_readings=held)
