"""The advice that follows from a finding alone, whatever the kind."""

from collections.abc import Iterator

from twin.engine.diagnose import ageing
from twin.engine.diagnose.group_view import GroupView
from twin.frame import DAY
from twin.spec.advice import Recommendation

_ASKED_FOR = 30 * DAY


def remedies(group: GroupView) -> Iterator[tuple[str, Recommendation]]:
    """Each with its asset."""
    for finding in group.active():
        if finding.cause == "sensor_fault":
            details = {"signal": finding.indicator}
            yield finding.asset, Recommendation("calibrate", finding.remedy, details=details)
        elif finding.cause == ageing.RAPID_AGEING.name:
            yield finding.asset, Recommendation("inspect", finding.remedy)
    for opened in group.state.open_findings:
        if opened.action:
            finding = opened.finding
            due = finding.critical_at or (finding.forecast.expected if finding.forecast else None)
            yield finding.asset, Recommendation(opened.action, finding.remedy, due=due)
    for asset, life in group.lives.items():
        if life.renewed_at and group.time - life.renewed_at < _ASKED_FOR:
            renewed = group.evaluators[asset].asset
            event, day = renewed.kind.renewed_by[0], renewed.display.date(life.renewed_at)
            question = (
                f"Was there an unrecorded change ({event.replace('_', ' ')}) about "
                f"{day}? After that stop the ageing was gone, which no "
                f"cleaning does. If so, record a `{event}` event on that day. If not, check the "
                "instruments."
            )
            yield asset, Recommendation("inspect", question, details={"unrecorded_event": event})
