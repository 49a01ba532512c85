"""One asset's month, as stretches in which none of its readings changes."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from dashboards.monthly.month import Month
from service.tools.monthly import spans
from service.tools.monthly.spans import Spans
from twin.asset import Asset
from twin.frame import HOUR, Floats, Frame, Mask, Times
from twin.spec.kind import RUNNING
from twin.spec.model import Signals, model_of

_IN_EVERY_ROW = 0.9
"""A signal in this share of an asset's rows is a column of a log, however irregular its times."""
_DAYS_AROUND = 31


@dataclass(frozen=True)
class _Series:
    values: Floats
    spans: Spans
    heard: Spans | None = None
    """For one that reports on change: it counts only while its asset is heard from."""


class Operation:
    """``readings`` are of the asset's group, from some days before the month to some after it."""

    def __init__(
        self, asset: Asset, readings: Mapping[str, Frame], month: Month, totalisers: Collection[str]
    ) -> None:
        self.asset, self._month, self._totalisers = asset, month, totalisers
        days = range(-_DAYS_AROUND, month.length + _DAYS_AROUND)
        self._midnights = np.array([month.midnight(day) for day in days])
        series: dict[str, _Series] = {}
        constants: dict[str, float | None] = {}
        for prefix, owner in _sources(asset):
            series |= {prefix + n: s for n, s in self._series(owner, readings[owner.name])}
            constants |= {prefix + n: s.value for n, s in owner.sensors.items() if s.tag is None}

        every = [each for one in series.values() for each in (one.spans, one.heard) if each]
        edges = np.concatenate([month.hours, *(t for s in every for t in (s.starts, s.ends))])
        edges = np.unique(edges[(edges >= month.start) & (edges <= month.end)])
        self.times, self.hours = edges[:-1], np.diff(edges) / HOUR

        fixed = {name: np.full(len(self.times), value, float) for name, value in constants.items()}
        last, fresh = dict(fixed), dict(fixed)
        for name, one in series.items():
            last[name] = np.append(one.values, np.nan)[one.spans.last(self.times)]
            valid = one.spans.cover(self.times) & (one.heard or one.spans).cover(self.times)
            fresh[name] = np.where(valid, last[name], np.nan)
        self.signals = Signals(len(self.times), fresh)
        """In SI, and NaN where there is no data."""
        self.running, self.stopped = self._states(Signals(len(self.times), last), series)

    def by_hour(self, rate: Floats | Mask) -> Floats:
        """The sum in each hour of a rate times its hours. NaN counts as nothing."""
        starts = np.searchsorted(self.times, self._month.hours[:-1])
        return np.add.reduceat(np.nan_to_num(rate * self.hours), starts)

    def is_totalised(self, signal: str) -> bool:
        sensor = self.asset.sensor(signal)
        return sensor is not None and sensor.tag in self._totalisers

    def _series(self, owner: Asset, rows: Frame) -> Iterator[tuple[str, _Series]]:
        heard = spans.heard(rows.times, self._midnights)
        for name, sensor in owner.sensors.items():
            if sensor.tag is None:
                continue
            signal = owner.kind.signal[name]
            values = signal.quantity.to_si(rows.column(name))
            present = np.isfinite(values)
            times, values = rows.times[present], values[present]
            values[(values < signal.plausible[0]) | (values > signal.plausible[1])] = np.nan
            is_logged = len(times) >= _IN_EVERY_ROW * len(rows) or spans.is_periodic(times)
            if sensor.tag in self._totalisers:
                yield name, _Series(values, spans.totalised(times))
            elif is_logged and not sensor.on_change:
                yield name, _Series(values, spans.periodic(times, self._midnights))
            else:
                yield name, _Series(values, spans.on_change(times, sensor.on_change), heard)

    @np.errstate(all="ignore")
    def _states(self, last: Signals, series: Mapping[str, _Series]) -> tuple[Mask, Mask]:
        """When it ran and when it was stopped. Either needs a present reading of its load."""
        asset, fresh, model = self.asset, self.signals, model_of(self.asset)
        own = [asset.kind.signal[name] for name in asset.sensors if name in series]
        spot = [s for s in own if not self.is_totalised(s.name)] or own
        leading = [s.name for s in spot if (s.required or s.steady) and not s.is_given]
        leading = leading or [s.name for s in spot if not s.is_given] or list(series)
        present = _any_known(fresh, leading)
        says_stopped = last[RUNNING.name] == 0
        runs = (model.running(fresh) | model.running(last)) & ~says_stopped

        stop_is_seen = present | (fresh[RUNNING.name] == 0)
        if all(series[signal.name].heard for signal in spot):
            # Nothing changes in a stop, so a source that reports on change falls silent.
            stop_is_seen |= _any_known(last, leading) & (self.times < _end_of(series))
        judged = np.ones(fresh.size, bool)
        for signal in own:
            judged &= np.isfinite(last[signal.name]) | (not signal.required)
        return runs & present, ~runs & stop_is_seen & (judged | says_stopped)


def _sources(asset: Asset, prefix: str = "") -> Iterator[tuple[str, Asset]]:
    """The asset and those whose signals it reads, each with the prefix of its signals."""
    yield prefix, asset
    for link, other in {**asset.links, **asset.attached}.items():
        yield from _sources(other, f"{prefix}{link}.")


def _any_known(signals: Signals, names: Collection[str]) -> Mask:
    known = np.zeros(signals.size, bool)
    for name in names:
        known |= np.isfinite(signals[name])
    return known


def _end_of(series: Mapping[str, _Series]) -> int:
    starts: list[Times] = [one.spans.starts[-1:] for one in series.values()]
    return int(np.concatenate([[0], *starts]).max())
