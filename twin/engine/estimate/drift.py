"""Smooth each indicator's change, and say when it is beyond doubt: as a slow drift or a step."""

from dataclasses import dataclass

import numpy as np

from twin.engine.arrays import median, trailing
from twin.engine.estimate import uncertainty
from twin.engine.estimate.baseline import Baseline
from twin.engine.estimate.evaluation import Evaluator
from twin.engine.estimate.windows import Level, Windows
from twin.frame import DAY, HOUR, Floats, Mask, Times

SMOOTHING = 8
"""A level is the median of at least this many reviews, so that no spike or bad hour moves it."""
CALM_SMOOTHING = 4 * SMOOTHING
CALM_SPAN = 7 * DAY
"""While nothing moves fast, it takes in up to that many reviews, from no further back than this."""
PERSISTENCE = 4
"""A drift is this many levels in a row beyond the band."""
# A step is past the action limit and twice the band in every review over at least this much.
STEP_SPAN = 12 * HOUR
STEP_SAMPLES = 6
REMEMBERED = CALM_SMOOTHING + 2 * SMOOTHING


@dataclass(frozen=True)
class DriftEstimate:
    """An asset after one review. Arrays run over its indicators, on the scale of their change."""

    time: int
    """Of the last steady step in it."""
    baseline: Baseline
    medians: Floats
    """Of the review's steps, for each of ``Evaluator.names``."""
    level: Floats
    band: Floats
    threshold: Floats
    own_error: Floats
    """The part of the band that is not the instruments': scatter and model error."""
    model_error: Floats
    effects: Floats
    """``[indicator, instrument]``: see ``Evaluator.sensitivity``."""
    accuracy: Floats
    """Of each instrument, at its present reading."""
    drifting: Mask
    recent_worst: Floats
    """The furthest that the level has been on its bad side, over the smoothing window."""
    later: Floats
    earlier: Floats
    """The medians of the last ``SMOOTHING`` reviews, and of as many before them."""
    just_stepped: Mask
    """Whether most of the move between the two came at once, where their windows meet."""
    resumed_at: int
    """The first review of the later window."""
    after_gap: bool
    """Whether a stop or a gap came just before that."""

    def effect_of(self, column: int, error: float) -> Floats:
        """How far each indicator is moved by that error, in SI, of one instrument."""
        return np.asarray(np.nan_to_num(self.effects[:, column] * error / self.accuracy[column]))


@dataclass(frozen=True)
class Medians:
    """Reviews before any smoothing, a row each."""

    times: Times
    samples: Times
    table: Floats
    values: Floats
    """Of the instruments."""
    effects: Floats


def badness(change: Floats, worse: Floats) -> Floats:
    """A change as a distance towards the bad side; either side where ``worse`` is zero."""
    return np.where(worse == 0, np.abs(change), worse * change)


@dataclass
class Smoother:
    """The last reviews: their times, sample counts, and each indicator's change and errors."""

    times: Floats
    samples: Floats
    history: Floats
    """``[review, (change, sensor error, model error), indicator]``"""

    @classmethod
    def start(cls, indicators: int) -> "Smoother":
        return cls(np.empty(0), np.empty(0), np.empty((0, 3, indicators)))

    def review(self, evaluator: Evaluator, baseline: Baseline, new: Medians) -> list[DriftEstimate]:
        count = len(evaluator.indicators)
        scale = np.where(evaluator.relative, np.abs(baseline.medians[:count]), 1.0)
        effects = np.nan_to_num(new.effects / scale[:, None], posinf=0, neginf=0)
        found = [
            (new.table[:, :count] - baseline.medians[:count]) / scale,
            uncertainty.sensor_error(effects, evaluator.instrument_map.assumed),
            uncertainty.model_error(evaluator, baseline, new.table),
        ]
        known = len(self.times)
        history = np.concatenate([self.history, np.stack(found, axis=1)])
        history[np.isinf(history)] = np.nan
        times = np.append(self.times, new.times).astype(float)
        samples = np.append(self.samples, new.samples).astype(float)
        changes = history[:, 0]
        windows = Windows(~np.isnan(changes))
        kept = windows.needed(REMEMBERED)
        self.times, self.samples, self.history = times[kept], samples[kept], history[kept]

        sensor, model = (
            np.fmax(median(windows.last(error, SMOOTHING), axis=-1), error)
            for error in (history[:, 1], history[:, 2])
        )
        systematic = np.hypot(sensor, model)
        ages = times[:, None, None] - windows.last(times[:, None], CALM_SMOOTHING)
        short, calm, latest = _levels(windows, changes, ages, samples)
        # The longer median is the surer one, for as long as the shorter agrees with it.
        moving = np.abs(short.value - calm.value) > uncertainty.noise(baseline, short.reviews)
        smooth = calm.unless(moving & ~evaluator.conditions, short)
        band = np.hypot(systematic, uncertainty.scatter(baseline, smooth.reviews))
        excess = badness(smooth.value, evaluator.worse) - np.maximum(band, evaluator.least)
        drifting = (windows.last(excess, PERSISTENCE) > 0).all(axis=-1)

        short_band = np.hypot(systematic, uncertainty.scatter(baseline, short.reviews))
        stepped = _stepped(latest, evaluator.worse, np.maximum(2 * short_band, evaluator.limit))
        level, reviews = smooth.unless(stepped & ~drifting, Level.of(latest, 1))
        drifting = (drifting | stepped) & windows.known

        own_error = np.hypot(uncertainty.scatter(baseline, reviews), model)
        band = np.hypot(sensor, own_error)
        threshold = np.maximum(band, evaluator.least)
        recent_worst = windows.last(badness(level, evaluator.worse), SMOOTHING).max(axis=-1)
        earlier = trailing(short.value, SMOOTHING + 1)[..., 0]
        just_stepped = _just_stepped(changes, earlier, short.value)
        resumed_at = np.fmin.reduce(trailing(times, SMOOTHING), axis=-1)
        after_gap = _after_gap(times)
        accuracy = evaluator.instrument_map.accuracy(new.values)
        return [
            DriftEstimate(
                time=int(times[row]),
                baseline=baseline,
                medians=new.table[row - known],
                level=level[row],
                band=band[row],
                threshold=threshold[row],
                own_error=own_error[row],
                model_error=model[row],
                effects=effects[row - known],
                accuracy=accuracy[row - known],
                drifting=drifting[row],
                recent_worst=recent_worst[row],
                later=short.value[row],
                earlier=earlier[row],
                just_stepped=just_stepped[row],
                resumed_at=int(resumed_at[row]),
                after_gap=bool(after_gap[row]),
            )
            for row in range(known, len(times))
        ]


def _levels(
    windows: Windows, changes: Floats, ages: Floats, samples: Floats
) -> tuple[Level, Level, Floats]:
    """The short and the calm level, and the fewest last changes that tell a step from an upset."""
    values = windows.last(changes, CALM_SMOOTHING)
    # A reading that has been lost for as long as its window spans leaves no level.
    since_newest, since_oldest = ages[..., -1], np.fmax.reduce(ages[..., -SMOOTHING:], axis=-1)
    values[since_newest > np.maximum(since_oldest - since_newest, DAY)] = np.nan
    recent = values[..., -SMOOTHING:]
    values[..., :-SMOOTHING][~(ages[..., :-SMOOTHING] < CALM_SPAN)] = np.nan

    # What is known only now and then rests on one sample, however many steps its review had.
    sparse = ages[..., -2] - since_newest > STEP_SPAN
    counts = windows.last(np.where(sparse, 1.0, samples[:, None]), SMOOTHING)[..., ::-1]
    enough = (ages[..., : -SMOOTHING - 1 : -1] >= STEP_SPAN) & (counts.cumsum(-1) >= STEP_SAMPLES)
    needed = (
        np.arange(SMOOTHING)[::-1] <= np.where(enough.any(-1), enough.argmax(-1), -1)[..., None]
    )
    latest = np.where(needed, recent, np.nan)
    return Level.of(recent, SMOOTHING // 2), Level.of(values, SMOOTHING // 2), latest


def _stepped(recent: Floats, worse: Floats, size: Floats) -> Mask:
    rose = (np.fmin.reduce(recent, axis=-1) > size) & (worse >= 0)
    fell = (np.fmax.reduce(recent, axis=-1) < -size) & (worse <= 0)
    stepped: Mask = (rose | fell) & ((~np.isnan(recent)).sum(axis=-1) > 1)
    return stepped


def _just_stepped(changes: Floats, earlier: Floats, level: Floats) -> Mask:
    progress = (trailing(changes, SMOOTHING + 1) - earlier[..., None]) / (level - earlier)[
        ..., None
    ]
    stepped: Mask = (progress[..., 0] < 0.5) & (median(progress[..., 1:4], axis=-1) > 0.5)
    return stepped & (progress[..., 1] > 0.5)


def _after_gap(times: Floats) -> Mask:
    intervals = trailing(np.diff(times, prepend=np.nan), 2 * SMOOTHING)
    return intervals[:, SMOOTHING] > 1.5 * median(intervals, axis=-1)
