"""Instruments that were found wrong: their errors are followed, and taken off their readings."""

from collections.abc import Mapping

import numpy as np

from twin.engine.diagnose import wording
from twin.engine.diagnose.group_view import GroupView
from twin.engine.diagnose.state import Suspect
from twin.engine.estimate import correction
from twin.engine.estimate.change_points import ChangePoint
from twin.engine.estimate.detection import Change, Shift
from twin.engine.estimate.estimator import Estimator
from twin.frame import DAY, Floats, Times
from twin.verdicts import Finding

WORTH_AN_ALARM = 2.0
"""Accuracies."""
_CLEARS_BELOW = 0.5
_RELEASED_AFTER = 60 * DAY
"""A suspect whose error has stayed within its accuracy is then left alone."""
_REMEDY = (
    "Check {tag} and its wiring, and calibrate it. Until then the twin corrects its readings, and "
    "goes on judging the equipment."
)


def accuse(
    group: GroupView,
    column: int,
    size: float,
    rivals: list[int],
    shifts: Mapping[str, Shift],
    change: Change,
) -> None:
    """An instrument's error has moved by ``size`` accuracies. Correct all its readings since."""
    suspect = next((each for each in group.state.suspects if each.column == column), None)
    if suspect is None:
        readers = [name for name in shifts if column in group.evaluators[name].columns]
        measured_by = max(readers, key=lambda name: _information(group, name, shifts[name], column))
        suspect = Suspect(column, measured_by, rivals)
        group.state.suspects.append(suspect)
    suspect.moved_at = group.time
    evaluator, estimator = (
        group.evaluators[suspect.measured_by],
        group.lives[suspect.measured_by].estimator,
    )
    space, place = evaluator.space, evaluator.columns.index(column)
    since = shifts[suspect.measured_by].time if suspect.measured_by in shifts else change.time
    which = np.arange(len(evaluator.columns)) == place
    days = shifts[suspect.measured_by].days if suspect.measured_by in shifts else 1.0
    point = (
        ChangePoint(since, "drift", which, which * size / days)
        if change.ramp
        else ChangePoint(since, "jump", which, which * size)
    )

    first = estimator.index(since)
    before = estimator.path[first - 1][space.at.errors][place] if first else 0.0
    times = _times(estimator, since)
    progress = (
        (times - since + 1) / (times[-1:] - since + 1) if change.ramp else np.ones(len(times))
    )
    observer = group.observer(suspect.measured_by)
    correction.recorrect(observer, estimator, since, place, before + size * progress)
    estimator.change(space, point)
    if len(estimator.observations) > first:
        # The model is far from straight, so it is evaluated once more at the filter's own errors.
        path = [mean[space.at.errors][place] for mean in estimator.path[first:]]
        errors = np.interp(times, times[: len(path)], path)
        correction.recorrect(observer, estimator, since, place, errors)
        estimator.change(space)
        _lend(group, suspect, since, times, errors)
    suspect.error = _error(group, suspect)


def _times(estimator: Estimator, since: int) -> Times:
    following = estimator.observations[estimator.index(since) :] + estimator.waiting
    return np.array([each.time for each in following], np.int64)


def _lend(group: GroupView, suspect: Suspect, since: int, times: Times, errors: Floats) -> None:
    """Correct the other assets that read it."""
    for name, life in group.lives.items():
        evaluator, estimator = group.evaluators[name], life.estimator
        if name != suspect.measured_by and suspect.column in evaluator.columns:
            own = np.interp(_times(estimator, since), times, errors)
            place = evaluator.columns.index(suspect.column)
            correction.recorrect(group.observer(name), estimator, since, place, own)
            estimator.change(evaluator.space)


def _information(group: GroupView, asset: str, shift: Shift, column: int) -> tuple[float, float]:
    """How well an asset measures that error: by its balances, and then by all its indicators."""
    evaluator = group.evaluators[asset]
    weights = (
        shift.effects[:, evaluator.columns.index(column)] / shift.deviation * shift.rows
    ) ** 2
    by_balances = weights[evaluator.indicators.balances].sum()
    return float(by_balances * (by_balances > 0.01 * weights.sum())), float(weights.sum())


def _error(group: GroupView, suspect: Suspect) -> float:
    evaluator, estimator = (
        group.evaluators[suspect.measured_by],
        group.lives[suspect.measured_by].estimator,
    )
    errors = (
        estimator.last.correction
        if estimator.waiting
        else estimator.filter.mean[evaluator.space.at.errors]
    )
    return float(errors[evaluator.columns.index(suspect.column)])


def borrowed(group: GroupView, asset: str) -> Floats:
    """The errors of an asset's instruments that other assets have measured."""
    columns = group.evaluators[asset].columns
    errors = np.zeros(len(columns))
    for suspect in group.state.suspects:
        if suspect.measured_by != asset and suspect.column in columns:
            errors[columns.index(suspect.column)] = _error(group, suspect)
    return errors


def follow_up(group: GroupView, asset: str) -> None:
    """Raise, restate and clear the findings on the instruments that this asset measures."""
    evaluator, estimator = group.evaluators[asset], group.lives[asset].estimator
    for suspect in [each for each in group.state.suspects if each.measured_by == asset]:
        if estimator.waiting:
            continue
        place, indicators = evaluator.columns.index(suspect.column), evaluator.indicators
        suspect.error, finding = _error(group, suspect), suspect.finding
        size = abs(suspect.error)
        deviation = np.sqrt(
            estimator.filter.covariance.diagonal()[evaluator.space.at.errors][place]
        )
        effects = np.abs(estimator.last.effects[:, place]) * ~indicators.given
        threshold = max(WORTH_AN_ALARM, 3 * deviation, 1 / (effects / indicators.least).max())
        if finding is None and size > threshold:
            suspect.threshold, suspect.finding = float(threshold), _finding(group, suspect)
            group.state.findings.append(suspect.finding)
        elif finding and size < _CLEARS_BELOW * suspect.threshold:
            release(group, suspect)
        elif finding:
            finding.latest = _evidence(group, suspect)
        elif size < 1 and group.time - suspect.moved_at > _RELEASED_AFTER:
            release(group, suspect)
        past_limit = (size * effects / indicators.limit)[
            indicators.balances if effects[indicators.balances].any() else slice(None)
        ]
        if (finding := suspect.finding) and not finding.critical_at and past_limit.max() >= 1:
            finding.severity, finding.critical_at = "critical", group.time


def release(group: GroupView, suspect: Suspect) -> None:
    """It is right again, or nothing measures its error any more."""
    group.state.suspects = [other for other in group.state.suspects if other is not suspect]
    if suspect.finding:
        suspect.finding.cleared_at = group.time
    if life := group.lives.get(suspect.measured_by):
        evaluator, estimator = group.evaluators[suspect.measured_by], life.estimator
        which = np.array(evaluator.columns) == suspect.column
        point = ChangePoint(estimator.filter.time + 1, "calibration", which, which / 2)
        estimator.change(evaluator.space, point)


def _finding(group: GroupView, suspect: Suspect) -> Finding:
    instrument = group.evaluators[suspect.measured_by].instrument_map.instruments[suspect.column]
    tag, evidence = instrument.sensor.tag, _evidence(group, suspect)
    remedy = _REMEDY.format(tag=tag)
    return Finding(
        instrument.asset,
        instrument.signal.name,
        "sensor_fault",
        group.time,
        evidence,
        remedy,
        sensor=tag,
    )


def _evidence(group: GroupView, suspect: Suspect) -> str:
    evaluator, last = (
        group.evaluators[suspect.measured_by],
        group.lives[suspect.measured_by].estimator.last,
    )
    place, instruments = (
        evaluator.columns.index(suspect.column),
        evaluator.instrument_map.instruments,
    )
    error = suspect.error * np.nan_to_num(evaluator.accuracy(last.values)[place])
    named = [instruments[column] for column in (suspect.column, *suspect.rivals)]
    readers = [name for name, other in group.evaluators.items() if suspect.column in other.columns]
    moved = evaluator.indicators.changes(last.effects[:, place] * suspect.error)
    return wording.instrument(named, error, evaluator, moved, readers)
