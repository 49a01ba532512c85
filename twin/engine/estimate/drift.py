"""Where each indicator stands after a review, read from the filter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from twin.engine.arrays import zero_for_nan
from twin.engine.estimate import forecast
from twin.engine.estimate.estimator import PERSISTENCE, Estimator
from twin.engine.estimate.forecast import Trend
from twin.engine.estimate.indicators import Indicators
from twin.engine.estimate.kalman import YEAR, StateSpace
from twin.frame import Floats, Frame, Mask
from twin.verdicts import Forecast

DEVIATIONS = 2.0
"""A band is this many standard deviations."""
_USUAL_FAULT = 60.0
"""Days. Where there is no fault, the band is that of one which has grown for this long."""
_FORGOTTEN = 10.0
"""Days. An indicator that has had no level for this long has no change either."""
_YOUNG, _AS_GOOD_AS_PROVEN = 14.0, 9.0
"""The filter absorbs little of a ramp of fewer days than the first. The second is a chi-square."""
_FORECAST_SHARE = 0.55
"""Of the filter's deviations, which are drawn wide to keep errors from raising alarms. It is set
so that about 80 % of the intervals on simulated plants hold the truth."""
_HORIZON = 730.0


@dataclass(frozen=True)
class DriftEstimate:
    """Arrays run over the indicators. A change is on the scale of ``Indicator.limit``."""

    time: int
    clean: Floats
    """The clean level, from the baseline."""
    clean_deviation: Floats
    change: Floats
    """From the clean level."""
    fault: Floats
    """The part of it that tested change points account for."""
    band: Floats
    threshold: Floats
    """A fault is worth an alarm from here on."""
    rate: Floats
    """Of the fault, per day; zero where it is within its error."""
    variances: Floats
    """Of the fault, of its rate, and of the two together."""
    confirmed: Mask
    """Where the last observation is on the bad side too, by half the threshold or more."""

    @classmethod
    def of(cls, estimator: Estimator, space: StateSpace) -> "DriftEstimate":
        at, indicators, state = space.at, space.indicators, estimator.filter
        mean, covariance, last = state.mean, state.covariance, estimator.last
        clean, variance = space.clean_level(mean), covariance.diagonal()
        fault, followed = mean[at.fault], state.active | indicators.given
        level = np.where(followed, fault, _unproven(estimator, space))
        stretch = np.where(indicators.relative, np.exp(fault), 1.0)

        unseen = _unseen_variance(estimator, space)
        band = DEVIATIONS * np.sqrt(np.where(state.active, variance[at.fault], unseen)) * stretch
        band[indicators.given] = DEVIATIONS * estimator.noise.deviation[indicators.given]
        threshold = np.fmax(band, indicators.least)

        rate = mean[at.rate] * (mean[at.rate] ** 2 > 4 * variance[at.rate])
        together = covariance[at.fault, at.rate].diagonal()
        latest = indicators.changes(space.corrected(mean, [last])[0] - clean)
        known = np.where(state.unseen < _FORGOTTEN, 1.0, np.nan)
        return cls(
            time=last.time,
            clean=clean,
            clean_deviation=np.sqrt(variance[at.clean]),
            change=indicators.changes(level) * known,
            fault=indicators.changes(fault) * known,
            band=band * known,
            threshold=threshold,
            rate=rate * stretch,
            variances=np.array([variance[at.fault], variance[at.rate], together]) * stretch**2,
            confirmed=(indicators.badness(latest) > threshold / 2) & (not estimator.waiting),
        )

    def outlook(self, indicators: Indicators, row: int) -> Forecast | None:
        """When that fault will reach its action limit, if it is on its way there."""
        fault = float(self.fault[row])
        limit = float(indicators.limit[row] * (indicators.worse[row] or np.sign(fault)))
        if not (limit and 0 < fault / limit < 1 and self.rate[row]):
            return None
        variances = (_FORECAST_SHARE**2 * self.variances[:, row]).tolist()
        trend = Trend(self.time, fault, float(self.rate[row]), *variances)
        return forecast.reach(trend, limit, _HORIZON)


def _unseen_variance(estimator: Estimator, space: StateSpace) -> Floats:
    """Of a usual fault that is not followed. It began after the indicator's last change point."""
    onsets, count = estimator.onsets, len(space.rows)
    since = np.zeros(count, np.int64)
    for point in (point for point in estimator.points if point.on_faults):
        since[point.which] = point.time
    possible = (onsets.times[:, None] >= since) & (onsets.reviews >= PERSISTENCE)
    slots = (np.abs(onsets.days - _USUAL_FAULT)[:, None] + YEAR * ~possible).argmin(axis=0)
    information = onsets.information.diagonal(0, 1, 2)[slots, count + space.rows]
    variance: Floats = onsets.days[slots] ** 2 / information
    return variance


def _unproven(estimator: Estimator, space: StateSpace) -> Floats:
    """The change where no fault is followed.

    The filter puts part of a slow change down to ageing and the season. The likelier a ramp is, the
    more of that part is given back.
    """
    onsets, count = estimator.onsets, len(space.rows)
    rates = onsets.score[:, count:] / onsets.information.diagonal(0, 1, 2)[:, count:]
    evidence = np.where(onsets.days[:, None] > _YOUNG, rates * onsets.score[:, count:], 0)
    slots = zero_for_nan(evidence).argmax(axis=0)
    weight = np.clip(zero_for_nan(evidence[slots, space.rows]) / _AS_GOOD_AS_PROVEN, 0, 1) ** 2
    mean = estimator.filter.mean
    ramp = mean[space.at.fault] + zero_for_nan(rates[slots, space.rows]) * onsets.days[slots]
    level: Floats = weight * ramp + (1 - weight) * space.departure(mean, estimator.filter)
    return level


def drift_series(indicators: Indicators, timed: Sequence[tuple[int, DriftEstimate]]) -> Frame:
    """Each indicator's change and band, and the clean level of one that has its own, as shown."""
    if not timed:
        return Frame()
    times, estimates = zip(*timed, strict=True)
    change, band = (
        np.array([getattr(each, part) for each in estimates]) for part in ("change", "band")
    )
    clean = indicators.changes(np.array([each.clean for each in estimates])) + 0 * change
    columns = {}
    for row, indicator in enumerate(indicators):
        name, scale = indicator.name, indicator.change_quantity.scale
        columns[f"{name}_change"], columns[f"{name}_band"] = (
            change[:, row] / scale,
            band[:, row] / scale,
        )
        if indicators.ages[row] or indicators.cleanable[row]:
            columns[f"{name}_clean"] = clean[:, row] / scale
    return Frame(np.array(times), columns)
