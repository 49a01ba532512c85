"""Raise, deepen and clear findings. One fault is one finding, however long it lasts."""

import numpy as np

from twin.engine.diagnose import wording
from twin.engine.diagnose.causes import Evidence, Explanation
from twin.engine.diagnose.group_view import GroupView
from twin.engine.diagnose.open_findings import OpenFinding, Suspect
from twin.engine.estimate.drift import badness
from twin.engine.prepare.instruments import CHECK
from twin.frame import DAY, Floats, Mask
from twin.spec.kind import Cause
from twin.verdicts import Finding

CLEARS_BELOW = 0.5
"""Of the threshold that raised it: the deadband of a drift alarm."""
PATIENCE = 4
"""A doubt often settles itself, so it must last this many weighings to be called unknown."""
REWEIGH_GROWTH = 1.2
"""A suspect instrument is weighed again only when its sign has grown by this factor."""
UNKNOWN = Cause(
    "unknown",
    "A change past the action limit that the readings cannot put down to one cause",
    moves={},
    action="inspect",
    remedy="Check the instruments against portable ones, then inspect the equipment.",
)


class FindingTracker:
    """Acts on a group's docket at one moment."""

    def __init__(self, group: GroupView) -> None:
        self.group = group
        self.open_findings, self.findings = group.state.open_findings, group.state.findings
        self.time, self.evaluators = group.time, group.evaluators
        self.reviews = group.reviews

    def follow_up(self, asset: str) -> None:
        """Bring the asset's standing findings up to date with its last review."""
        evaluator, review = self.evaluators[asset], self.reviews[asset]
        for case in [case for case in self.open_findings.cases if case.asset == asset]:
            rows = [evaluator.position[name] for name in case.thresholds]
            if not case.suspects and self.group.is_held(case):
                continue
            if self._is_over(case, rows):
                self.close(case)
                continue
            severity = badness(review.level, evaluator.worse)[rows] / evaluator.limit[rows]
            worsened = self._escalate(case, severity, review.drifting[rows])
            if (worsened or self.time >= case.reported_at + DAY) and np.isfinite(severity).any():
                case.reported_at = self.time
                self._restate(case, rows[int(np.nanargmax(severity))])

    def examine(self, asset: str) -> None:
        """Look for the cause of each drift that no standing finding accounts for."""
        evaluator, review = self.evaluators[asset], self.reviews[asset]
        if (
            not review.drifting.any()
            or self.time < self.open_findings.weighed.get(asset, 0) + DAY // 2
        ):
            return
        urgency = badness(review.level, evaluator.worse) / review.threshold
        for which in np.argsort(-urgency, kind="stable").tolist():
            if review.drifting[which] and not self._is_accounted_for(asset, which):
                self.open_findings.weighed[asset] = self.time
                self._conclude(asset, which, self._weigh(asset, which))

    def close(self, case: OpenFinding) -> None:
        case.finding.cleared_at, case.finding.forecast = self.time, None
        self.open_findings.cases = [
            other for other in self.open_findings.cases if other is not case
        ]

    def _is_over(self, case: OpenFinding, rows: list[int]) -> bool:
        """A cleaning ends its fault at once, if it leaves nothing worth acting on."""
        evaluator, review = self.evaluators[case.asset], self.reviews[case.asset]
        raised_by = np.minimum(review.threshold[rows], list(case.thresholds.values()))
        over = review.recent_worst[rows] < CLEARS_BELOW * raised_by
        cleanings = self.group.state.histories[case.asset].cleanings
        if case.action == "clean" and cleanings and cleanings[-1].time > case.finding.raised_at:
            harmless = np.minimum(review.threshold, CLEARS_BELOW * evaluator.limit)
            over |= (badness(review.later, evaluator.worse) < harmless)[rows]
        return bool(over.all())

    def _is_accounted_for(self, asset: str, which: int) -> bool:
        name = self.evaluators[asset].indicators[which].name
        return bool(self.group.held(asset)[which]) or any(
            case.asset == asset and name in case.thresholds for case in self.open_findings.cases
        )

    def _weigh(self, asset: str, which: int) -> list[Explanation]:
        histories = self.group.state.histories
        onset = histories[asset].onset(self.evaluators[asset], which)
        # Only what moved along with it is evidence: an older fault has a story of its own.
        before = {
            name: np.where(
                self.group.blind(name),
                np.nan,
                histories[name].already_moved(self.evaluators[name], onset),
            )
            for name in self.reviews
        }
        trigger = (asset, self.evaluators[asset].indicators[which].name)
        standing: list[tuple[str, str] | int] = [
            (c.asset, c.declared) for c in self.open_findings.cases
        ]
        standing += [case.suspects[0].column for case in self.open_findings.cases if case.suspects]
        return Evidence(self.evaluators, self.reviews, before, trigger).explanations(standing)

    def _conclude(self, asset: str, which: int, candidates: list[Explanation]) -> None:
        evaluator, review = self.evaluators[asset], self.reviews[asset]
        causes = [found.subject for found in candidates if isinstance(found.subject, Cause)]
        standing = {case.declared: case for case in self.open_findings.cases if case.asset == asset}
        doubts = self.open_findings.undecided.setdefault(asset, [0] * len(review.level))
        undecided, doubts[which] = doubts[which] + 1, 0
        # Where nothing fits, it may well be errors that several indicators share.
        undeniable = max(evaluator.limit[which], 0 if candidates else 2 * review.band[which])
        if causes and causes[0] is candidates[0].subject and causes[0].name in standing:
            if candidates[0].covers:
                self._cover(standing[causes[0].name], which)
        elif candidates and not causes:
            self._blame_instrument(asset, which, _suspects(candidates))
        elif len(candidates) == 1 and candidates[0].covers:
            self._blame_equipment(asset, which, causes[0])
        elif undecided < PATIENCE or abs(review.level[which]) < undeniable:
            doubts[which] = undecided
        elif UNKNOWN.name in standing:
            self._cover(standing[UNKNOWN.name], which)
        else:
            self._blame_equipment(asset, which, UNKNOWN, self._doubt(asset, candidates))

    def _cover(self, case: OpenFinding, which: int) -> None:
        name = self.evaluators[case.asset].indicators[which].name
        case.thresholds[name] = float(self.reviews[case.asset].threshold[which])

    def _doubt(self, asset: str, candidates: list[Explanation]) -> str:
        instruments = self.evaluators[asset].instrument_map.instruments
        names = [
            subject.name.replace("_", " ")
            if isinstance(subject, Cause)
            else f"a wrong {instruments[subject].label}"
            for subject in (found.subject for found in candidates)
        ]
        return f" {wording.undecided(names)}"

    def _blame_equipment(self, asset: str, which: int, declared: Cause, doubt: str = "") -> None:
        evaluator, cause = self.evaluators[asset], declared
        situation = self.group.all()[asset]
        if (refined := situation.model.refine(declared, situation)) is None:
            return
        if declared is not UNKNOWN:
            cause = refined
        evidence = wording.equipment(evaluator, self.reviews[asset], which) + doubt
        name = evaluator.indicators[which].name
        finding = Finding(asset, name, cause.name, self.time, evidence, cause.remedy)
        self._open(OpenFinding(finding, asset, {}, declared.name, cause.action), which)

    def _blame_instrument(self, asset: str, which: int, suspects: list[Suspect]) -> None:
        instrument = self.evaluators[asset].instrument_map.instruments[suspects[0].column]
        tag = instrument.sensor.tag
        columns = {suspect.column for suspect in suspects}
        for case in self.open_findings.cases:
            if case.finding.sensor == tag or columns & {known.column for known in case.suspects}:
                return
        self._clear_explained(suspects[0])
        finding = Finding(
            instrument.asset,
            instrument.signal.name,
            "sensor_fault",
            self.time,
            self._instrument_evidence(asset, which, suspects),
            CHECK.format(tag=tag),
            sensor=tag,
        )
        self._open(OpenFinding(finding, asset, {}, finding.cause, "calibrate", suspects), which)

    def _instrument_evidence(self, asset: str, which: int, suspects: list[Suspect]) -> str:
        evaluator = self.evaluators[asset]
        instruments = [evaluator.instrument_map.instruments[suspect.column] for suspect in suspects]
        moved = wording.indicator_moved(evaluator, self.reviews[asset], which)
        return f"{moved} {wording.instrument(instruments, suspects[0].error)}"

    def _clear_explained(self, suspect: Suspect) -> None:
        """Clear the findings against equipment that this instrument's error now accounts for."""
        for case in self.open_findings.cases:
            if review := self.reviews.get(case.asset):
                evaluator = self.evaluators[case.asset]
                rows = [evaluator.position[name] for name in case.thresholds]
                true = review.level - review.effect_of(suspect.column, suspect.error)
                left = badness(true, evaluator.worse) / review.threshold
                if not case.suspects and (left[rows] < CLEARS_BELOW).all():
                    self.close(case)

    def _open(self, case: OpenFinding, which: int) -> None:
        evaluator, review = self.evaluators[case.asset], self.reviews[case.asset]
        self._cover(case, which)
        self.open_findings.cases = [*self.open_findings.cases, case]
        case.reported_at, case.weighed_level = self.time, float(review.level[which])
        self.findings.append(case.finding)
        severity = np.abs(review.level[[which]]) / evaluator.limit[which]
        self._escalate(case, severity, review.drifting[[which]])
        self._report(case, which, case.finding.evidence)

    def _escalate(self, case: OpenFinding, severity: Floats, drifting: Mask) -> bool:
        """Make it critical at the action limit. A change of condition is no fault, and is not."""
        finding = case.finding
        if finding.critical_at is None and case.action and (drifting & (severity >= 1)).any():
            finding.severity, finding.critical_at = "critical", self.time
            return True
        return False

    def _restate(self, case: OpenFinding, which: int) -> None:
        """Give today's evidence. What was in doubt is weighed again, and may now be named."""
        asset = case.asset
        evaluator, review = self.evaluators[asset], self.reviews[asset]
        in_doubt = case.suspects or case.declared == UNKNOWN.name
        if not in_doubt:
            self._report(case, which, wording.equipment(evaluator, review, which))
        elif not review.drifting[which] or self.group.blind(asset)[which]:
            self._report(case, which, wording.indicator_moved(evaluator, review, which))
        elif case.suspects and not review.level[which] / case.weighed_level > REWEIGH_GROWTH:
            self._report(case, which, self._instrument_evidence(asset, which, case.suspects))
        else:
            case.weighed_level = float(review.level[which])
            candidates = self._weigh(asset, which)
            suspects = _suspects(candidates)
            if case.suspects and suspects:
                self._suspect_anew(case, which, suspects)
            elif _decided(candidates):
                self.close(case)
                self._conclude(asset, which, candidates)
            elif not case.suspects:
                evidence = wording.equipment(evaluator, review, which)
                self._report(case, which, evidence + self._doubt(asset, candidates))

    def _suspect_anew(self, case: OpenFinding, which: int, suspects: list[Suspect]) -> None:
        """A balance that stays open is one finding, though the likeliest instrument may change."""
        named = case.suspects[0].column
        case.suspects = sorted(suspects, key=lambda suspect: suspect.column != named)
        instrument = self.evaluators[case.asset].instrument_map.instruments[case.suspects[0].column]
        case.finding.remedy = CHECK.format(tag=instrument.sensor.tag)
        self._report(case, which, self._instrument_evidence(case.asset, which, case.suspects))

    def _report(self, case: OpenFinding, which: int, evidence: str) -> None:
        history = self.group.state.histories[case.asset]
        forecast = history.outlook(self.evaluators[case.asset], which)
        case.finding.forecast = forecast
        case.finding.latest = f"{evidence} {wording.outlook(forecast)}" if forecast else evidence


def _decided(candidates: list[Explanation]) -> bool:
    """Whether they name one cause, or only instruments."""
    if len(candidates) == 1:
        return candidates[0].covers
    return 0 < len(candidates) == len(_suspects(candidates))


def _suspects(candidates: list[Explanation]) -> list[Suspect]:
    return [Suspect(c.subject, float(c.size)) for c in candidates if isinstance(c.subject, int)]
