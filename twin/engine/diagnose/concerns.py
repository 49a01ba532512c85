"""Findings that a model raises itself, for faults that no drift from a baseline can show."""

from collections.abc import Mapping

from twin.engine.diagnose.state import DiagnosisState
from twin.spec.model import AdviceContext
from twin.verdicts import Finding


def raise_concerns(state: DiagnosisState, contexts: Mapping[str, AdviceContext], now: int) -> None:
    """Raise those that are new, and clear those that their model no longer returns."""
    active = {(finding.asset, finding.cause): finding for finding in state.follow_up.concerns}
    state.follow_up.concerns = []
    for asset, context in contexts.items():
        for concern in context.model.concerns(context):
            finding = active.pop((asset, concern.cause), None)
            if finding is None:
                finding = Finding(
                    asset, concern.series, concern.cause, now, concern.evidence, concern.remedy
                )
                state.findings.append(finding)
            finding.latest = concern.evidence
            state.follow_up.concerns.append(finding)
    for finding in active.values():
        finding.cleared_at = now
