"""Issue the advice that is new, and withdraw what no longer stands."""

from collections.abc import Iterator

from twin.engine.diagnose.group_view import GroupView
from twin.spec.advice import Recommendation
from twin.verdicts import Advice


def advise(group: GroupView) -> None:
    """Ask each model, and add the remedy of each standing finding that it does not speak to."""
    wanted = {_key(asset, remedy): remedy for asset, remedy in _remedies(group)}
    for asset, situation in group.all().items():
        wanted |= {_key(asset, given): given for given in situation.model.advise(situation)}

    issued = group.state.advice
    standing = {_key(a.asset, a): a for a in issued if a.withdrawn_at is None}
    for key, advice in standing.items():
        if key not in wanted:
            advice.withdrawn_at = group.time
    for key, given in wanted.items():
        if key not in standing:
            standing[key] = Advice(key[0], given.action, group.time, "", given.rotor)
            issued.append(standing[key])
        advice = standing[key]
        advice.summary, advice.due, advice.details = given.summary, given.due, dict(given.details)


def _key(asset: str, advice: Advice | Recommendation) -> tuple[str, str, str | None, object]:
    return asset, advice.action, advice.rotor, advice.details.get("signal")


def _remedies(group: GroupView) -> Iterator[tuple[str, Recommendation]]:
    for finding in group.standing():
        if finding.cause == "sensor_fault":
            details = {"signal": finding.indicator}
            yield finding.asset, Recommendation("calibrate", finding.remedy, details=details)
    for case in group.state.open_findings.cases:
        if case.action and not case.suspects:
            finding = case.finding
            due = finding.critical_at or (finding.forecast.expected if finding.forecast else None)
            yield case.asset, Recommendation(case.action, finding.remedy, due=due)
