"""Raise, deepen and clear findings. One fault is one finding, and so is each fouling cycle."""

import numpy as np

from twin.engine.diagnose import wording
from twin.engine.diagnose.group_view import GroupView
from twin.engine.diagnose.state import OpenFinding, Sign
from twin.engine.estimate.estimator import PERSISTENCE
from twin.frame import DAY
from twin.spec.kind import Cause
from twin.spec.model import Model
from twin.verdicts import Finding

CLEARS_BELOW = 0.5
"""Of the threshold that raised it: the deadband of a drift alarm."""
_VANISHES_AFTER = 10 * DAY
_USUAL_SIDE_EFFECT = 1 / 3
"""Of the most that a cause declares."""
_LARGE = 0.7
"""Of the action limit."""
RENAMED_AFTER = 7
"""Days in a row on which the evidence must point to another cause."""
UNKNOWN = Cause(
    "unknown",
    "A change past the action limit that no known cause fits",
    moves={},
    action="inspect",
    remedy="Check the instruments against portable ones, then inspect the equipment.",
)
SHARED = Cause(
    "feed_water",
    "All the assets on one feed have changed at once",
    moves={},
    action=None,
    remedy="Check the feed water and its pretreatment, and the instruments that they share.",
)


class FindingTracker:
    """Acts on a group's open findings at one moment."""

    def __init__(self, group: GroupView) -> None:
        self.group, self.state, self.time = group, group.state, group.time

    def follow_up(self, asset: str) -> None:
        """Bring the asset's active findings up to date with its last review."""
        for opened in [each for each in self.state.open_findings if each.signs[0].asset == asset]:
            signs = [sign for sign in opened.signs if not self._is_over(opened, sign)]
            signs = [sign for sign in signs if not self._is_small(sign)] or signs
            small = all(map(self._is_small, signs))
            opened.small_since = (opened.small_since or self.time) if small else None
            if small and all(self._may_vanish(opened, sign) for sign in signs):
                self.close(opened)
                continue
            worst = max(signs, key=lambda sign: np.nan_to_num(self._severity(sign)))
            if self._is_suspended(worst):
                continue
            worsened = self._escalate(opened, worst)
            if worsened or self.time >= opened.reported_at + DAY:
                self._restate(opened, worst)

    def examine(self, asset: str) -> None:
        """Open a finding for each fault that no active one accounts for."""
        indicators, estimate = self.group.evaluators[asset].indicators, self.group.estimate(asset)
        urgency = indicators.badness(estimate.fault) / estimate.threshold
        rows = np.flatnonzero((urgency > 1) & estimate.confirmed)
        covered = {
            s.row for each in self.state.open_findings for s in each.signs if s.asset == asset
        }
        for row in sorted(set(rows.tolist()) - covered, key=lambda row: -urgency[row]):
            sign = Sign(asset, row, float(estimate.threshold[row]))
            if not self._is_suspended(sign) and (cause := self._cause(sign)):
                self._account_for(sign, cause)

    def close(self, opened: OpenFinding) -> None:
        opened.finding.cleared_at, opened.finding.forecast = self.time, None
        self.state.open_findings = [each for each in self.state.open_findings if each is not opened]

    def forget(self, asset: str) -> None:
        """Its baseline is being learnt anew, so nothing is known against it."""
        for opened in self.state.open_findings:
            opened.signs = [sign for sign in opened.signs if sign.asset != asset]
            if not opened.signs:
                self.close(opened)

    def _severity(self, sign: Sign) -> float:
        indicators = self.group.evaluators[sign.asset].indicators
        fault = indicators.badness(self.group.estimate(sign.asset).fault)
        return float(fault[sign.row] / indicators.limit[sign.row])

    def _is_suspended(self, sign: Sign) -> bool:
        """Nothing is concluded from a held indicator, or before a cleaning's result is known."""
        unsettled = self.state.histories[sign.asset].cycles.unsettled
        waits = unsettled is not None and unsettled.which[sign.row]
        return bool(waits or self.group.held(sign.asset)[sign.row])

    def _is_over(self, opened: OpenFinding, sign: Sign) -> bool:
        indicators, life = (
            self.group.evaluators[sign.asset].indicators,
            self.group.lives[sign.asset],
        )
        ended = max(self.state.histories[sign.asset].cycles.ended_at, life.began)
        if indicators.cleanable[sign.row] and ended > opened.cycle:
            return True
        return opened.declared == SHARED.name and life.origins[sign.row] == "own"

    def _may_vanish(self, opened: OpenFinding, sign: Sign) -> bool:
        """A deposit does not go by itself, so it must stay small for a while to be believed."""
        cleanable = self.group.evaluators[sign.asset].indicators.cleanable[sign.row]
        return not cleanable or self.time - (opened.small_since or self.time) >= _VANISHES_AFTER

    def _is_small(self, sign: Sign) -> bool:
        indicators = self.group.evaluators[sign.asset].indicators
        below = self._severity(sign) * indicators.limit[sign.row] < CLEARS_BELOW * sign.threshold
        return below and not self._is_suspended(sign)

    def _cause(self, sign: Sign) -> Cause | None:
        """``None`` if the indicator only follows others."""
        indicators, life = (
            self.group.evaluators[sign.asset].indicators,
            self.group.lives[sign.asset],
        )
        estimate, row = self.group.estimate(sign.asset), sign.row
        origin, cause = life.origins[row], indicators.cause_of(row, estimate.fault[row])
        if indicators.given[row]:
            return cause if self._has_lasted(sign) else None
        if indicators.wholes[row] and np.isfinite(estimate.fault[indicators.parts[row]]).all():
            return None
        if origin == "shared":
            return SHARED
        beyond, allowed = abs(estimate.fault[row]) - sign.threshold, self._side_effect(sign)
        if origin == "side_effect" and beyond <= allowed:
            return None
        # A deposit's side effect can prove itself late, and is then tested as if it were alone.
        doubtful = not indicators.cleanable[row] and self._severity(sign) < _LARGE
        if doubtful and beyond < _USUAL_SIDE_EFFECT * allowed:
            return None
        if cause is None or origin == "unknown":
            return UNKNOWN if self._severity(sign) >= 1 else None
        return cause

    def _has_lasted(self, sign: Sign) -> bool:
        """A condition is followed with no test for a change, so one odd reading can move it."""
        space, estimator = (
            self.group.evaluators[sign.asset].space,
            self.group.lives[sign.asset].estimator,
        )
        lately = [
            space.indicators.changes(mean[space.at.fault])[sign.row]
            for mean in estimator.path[-PERSISTENCE:]
        ]
        return bool(np.abs(lately).min() > sign.threshold)

    def _side_effect(self, sign: Sign) -> float:
        """The most of its fault that the asset's other faults could cause."""
        evaluator, faults = self.group.evaluators[sign.asset], self.group.estimate(sign.asset).fault
        indicators, fault = evaluator.indicators, faults[sign.row]
        bad = np.nan_to_num(indicators.badness(faults))
        allowed = sum(
            abs(most) * bad[indicators.among(cause.moves)].max(initial=0)
            for cause in evaluator.asset.kind.causes
            if (most := cause.may_move.get(indicators[sign.row].name, 0.0)) * fault > 0
        )
        return float(allowed)

    def _account_for(self, sign: Sign, declared: Cause) -> None:
        """Add it to the active finding with that cause, or else open one."""
        assets = [sign.asset] + (self.group.peers(sign.asset) if declared.action is None else [])
        for opened in self.state.open_findings:
            if opened.declared == declared.name and opened.signs[0].asset in assets:
                opened.signs.append(sign)
                return
        if cause := self._refined(sign.asset, declared):
            self._open(sign, declared, cause)

    def _refined(self, asset: str, declared: Cause) -> Cause | None:
        context = self.group.contexts([asset])[asset]
        refined = context.model.refine(declared, context)
        return refined and (declared if declared in (UNKNOWN, SHARED) else refined)

    def _open(self, sign: Sign, declared: Cause, cause: Cause) -> None:
        name = self.group.evaluators[sign.asset].indicators[sign.row].name
        evidence = self._evidence(sign, declared.name)
        finding = Finding(sign.asset, name, cause.name, self.time, evidence, cause.remedy)
        cycle = max(
            self.state.histories[sign.asset].cycles.ended_at, self.group.lives[sign.asset].began
        )
        opened = OpenFinding(finding, declared.name, cause.action, [sign], self.time, cycle)
        self.state.open_findings.append(opened)
        self.state.findings.append(finding)
        self._escalate(opened, sign)
        self._report(opened, sign, evidence)

    def _escalate(self, opened: OpenFinding, sign: Sign) -> bool:
        """Make it critical at the action limit. A change of the water is no fault, and is not."""
        finding = opened.finding
        confirmed = self.group.estimate(sign.asset).confirmed[sign.row]
        if (
            finding.critical_at is None
            and opened.action
            and confirmed
            and self._severity(sign) >= 1
        ):
            finding.severity, finding.critical_at = "critical", self.time
            return True
        return False

    def _restate(self, opened: OpenFinding, sign: Sign) -> None:
        """Give today's evidence. If it has come to point elsewhere, a new finding takes over."""
        opened.reported_at = self.time
        if np.isnan(self._severity(sign)):
            return
        self._report(opened, sign, self._evidence(sign, opened.declared))
        kind = self.group.evaluators[sign.asset].asset.kind
        declared = next((c for c in kind.causes if c.name == opened.declared and c.action), None)
        if opened.declared == UNKNOWN.name and self._cause(sign) not in (UNKNOWN, None):
            self.close(opened)
        elif declared and type(self.group.observer(sign.asset).model).refine is not Model.refine:
            cause = self._refined(sign.asset, declared)
            renamed = cause is None or cause.name != opened.finding.cause
            opened.renamed_for = (opened.renamed_for + 1) * renamed
            if opened.renamed_for >= RENAMED_AFTER:
                self.close(opened)

    def _evidence(self, sign: Sign, declared: str) -> str:
        text = wording.equipment(self.group, sign.asset, sign.row)
        if declared == UNKNOWN.name:
            return f"{text} No known cause fits this pattern."
        peers = self.group.peers(sign.asset) if declared == SHARED.name else []
        return f"{text} {wording.also_on(peers)}" if peers else text

    def _report(self, opened: OpenFinding, sign: Sign, evidence: str) -> None:
        indicators = self.group.evaluators[sign.asset].indicators
        forecast = self.group.estimate(sign.asset).outlook(indicators, sign.row)
        opened.finding.forecast = forecast
        if forecast:
            display = self.group.evaluators[sign.asset].asset.display
            evidence += f" {wording.outlook(display, forecast)}"
        opened.finding.latest = evidence
