"""For how long each reading counts, so that a reading a second and a reading a day add up alike."""

from dataclasses import dataclass

import numpy as np

from twin.engine.arrays import trailing
from twin.engine.prepare import alignment
from twin.frame import DAY, HOUR, MINUTE, Floats, Mask, Times

LONGEST = 7 * DAY
"""No log is taken to be kept more seldom than this."""

_LATE = 1.5
"""A silence of more than so many usual intervals is a gap."""
_NEVER_A_GAP = 3 * MINUTE
_DAILY = 18 * HOUR
_NEIGHBOURS = 15
"""The usual interval is the median of so many, since a plant may change from a log to a gateway."""


@dataclass(frozen=True)
class Spans:
    """The stretch of time for which each of some readings counts. They do not overlap."""

    starts: Times
    ends: Times

    def last(self, times: Times) -> Times:
        """For each time, the last reading whose span has begun; -1 before the first."""
        return np.searchsorted(self.starts, times, "right") - 1

    def cover(self, times: Times) -> Mask:
        covered: Mask = times < np.append(self.ends, np.iinfo(np.int64).min)[self.last(times)]
        return covered


def usual_intervals(times: Times) -> Times:
    """Around each reading. One that is alone counts for a minute."""
    if len(times) < 2:
        return np.full(len(times), MINUTE)
    half = _NEIGHBOURS // 2
    intervals: Floats = np.append(np.diff(times), np.full(half + 1, np.nan))
    around = np.sort(trailing(intervals, _NEIGHBOURS)[half:], axis=1)
    # The lower of two middle ones, so that a gap among few readings does not become the rule.
    middle = (np.isfinite(around).sum(axis=1) - 1) // 2
    return np.asarray(np.minimum(around[np.arange(len(times)), middle], LONGEST), np.int64)


def is_periodic(times: Times) -> bool:
    """False for readings that come when their value changes."""
    usual = usual_intervals(times)[:-1]
    alike = np.abs(np.diff(times) - usual) <= 0.25 * usual
    return len(times) < alignment.PERIODIC_AFTER or bool(alike.mean() >= alignment.PERIODIC_SHARE)


def periodic(times: Times, midnights: Times) -> Spans:
    """Each counts until the next, or for one usual interval if a gap follows.

    A reading of a daily log counts for its calendar day, and a log of shifts begins and ends with
    its days. ``midnights`` are the plant's, from before the first reading until after the last.
    """
    usual = usual_intervals(times)

    def midnight(moments: Times) -> Times:
        return midnights[np.searchsorted(midnights, moments, "right") - 1]

    gap = np.diff(times) > np.maximum(_LATE * usual[:-1], _NEVER_A_GAP)
    after_gap, before_gap = np.append(True, gap)[: len(times)], np.append(gap, True)[: len(times)]
    day = midnight(times)
    opens_day = np.diff(day, prepend=-1) != 0
    daily = usual >= _DAILY
    starts = np.where(opens_day & (daily | (after_gap & (times - day < usual))), day, times)
    due = np.where(daily, day + usual + DAY // 2, times + usual)
    due = np.where(midnight(due) > times, midnight(due), due)
    following = np.append(starts[1:], due[-1:])
    return Spans(starts, np.where(before_gap, np.minimum(due, following), following))


def on_change(times: Times, stated: bool) -> Spans:
    """Each counts until the next. Unless the plant file has ``stated`` that, it lapses in time."""
    ends = np.append(times[1:], np.iinfo(np.int64).max)[: len(times)]
    if stated or len(times) < 2:
        return Spans(times, ends)
    lapse = max(alignment.ON_CHANGE_INTERVALS * np.diff(times).mean(), alignment.ON_CHANGE_AT_LEAST)
    return Spans(times, np.minimum(ends, times + int(lapse)))


def heard(times: Times, midnights: Times) -> Spans:
    """When a source was sending at all, from the times of all its instruments' readings."""
    if is_periodic(times):
        return periodic(times, midnights)
    usual = usual_intervals(times)
    silence = np.maximum(alignment.SILENT_INTERVALS * usual[:-1], alignment.SILENT_AT_LEAST)
    gap = np.append(np.diff(times) > silence, True)
    return Spans(times, np.where(gap, times + usual, np.roll(times, -1)))


def totalised(times: Times) -> Spans:
    """A totaliser's rate is the mean since its last reading, however long ago that was."""
    return Spans(np.append(times[:1] - usual_intervals(times)[:1], times[:-1]), times)
