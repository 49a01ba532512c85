"""Run a group's twin through a month, and keep what the report needs of it."""

from collections.abc import Mapping, Sequence

import numpy as np

from dashboards.monthly.month import Month
from service.tools.monthly.spans import LONGEST
from twin.asset import Asset
from twin.engine import Twin
from twin.engine.arrays import first_of_each
from twin.frame import DAY, MINUTE, Frame
from twin.kinds import module_of
from twin.spec.totals import Totals

MARGIN = LONGEST + DAY
"""Readings so far outside the month count: they reach into it, or show what its work gave."""


def totals_of(asset: Asset) -> Totals:
    module = module_of(asset.kind.name, "totals")
    return module.TOTALS if module else Totals()


class Replay:
    """Feed it successive stretches of readings, from any time before the month, and ``finish``."""

    def __init__(self, assets: Sequence[Asset], twin: Twin, month: Month) -> None:
        self.assets, self.twin, self.month = assets, twin, month
        self.baselines: dict[str, tuple[int, int] | None] = {}
        self.medians: dict[str, Mapping[str, float]] = {}
        """Each asset's baseline period and its medians in SI, at the end of the month."""
        self._readings: dict[str, list[Frame]] = {asset.name: [] for asset in assets}
        self._steady: dict[str, list[Frame]] = {asset.name: [] for asset in assets}
        self._stops = [(month.start - MARGIN, self._hold), (month.end, self._close)]

    def feed(self, readings: Mapping[str, Frame]) -> None:
        own = {name: readings.get(name, Frame()) for name in self._readings}
        while self._stops and any(f.times[-1] >= self._stops[0][0] for f in own.values() if len(f)):
            time, then = self._stops.pop(0)
            self._take({name: frame.between(None, time) for name, frame in own.items()})
            then()
            own = {name: frame.between(time, None) for name, frame in own.items()}
        self._take({name: f.between(None, self.month.end + MARGIN) for name, f in own.items()})

    def finish(self) -> None:
        self._keep_steady(self.twin.preview())
        while self._stops:
            self._stops.pop(0)[1]()

    def readings(self) -> dict[str, Frame]:
        return {name: _thinned(Frame.merge(parts)) for name, parts in self._readings.items()}

    def steady(self, asset: str) -> Frame:
        """The month's normalised series, in steady running."""
        return Frame.merge(self._steady[asset])

    def _take(self, readings: Mapping[str, Frame]) -> None:
        self._keep_steady(self.twin.feed(readings))
        for name, frame in readings.items():
            self._readings[name].append(_thinned(frame.between(self.month.start - MARGIN, None)))

    def _keep_steady(self, computed: Mapping[str, Frame]) -> None:
        for asset in self.assets:
            steps = computed[asset.name].between(self.month.start, self.month.end)
            if len(steps) and (names := totals_of(asset).normalised):
                wanted = Frame(steps.times, {name: steps.column(name) for name in names})
                self._steady[asset.name].append(wanted.rows(steps.column("steady") > 0))

    def _hold(self) -> None:
        """A signal that reports on change may have done so long before the month."""
        time = np.array([self.month.start - MARGIN])
        for asset in self.assets:
            held = [name for name, sensor in asset.sensors.items() if sensor.on_change]
            latest = self.twin.status(asset.name).latest if held else {}
            if values := {name: np.array([latest[name]]) for name in held if name in latest}:
                self._readings[asset.name].insert(0, Frame(time, values))

    def _close(self) -> None:
        for asset in self.assets:
            if totals_of(asset).normalised and (context := self.twin.situation(asset.name)):
                self.baselines[asset.name] = self.twin.status(asset.name).baseline
                self.medians[asset.name] = context.baseline


def _thinned(frame: Frame) -> Frame:
    """A row a minute at most, at the time of its first reading and with each signal's last.

    A mean would not do, since a signal that reports on change stays at its last value.
    """
    if not len(frame):
        return Frame()
    starts = first_of_each(frame.times // MINUTE)
    rows, columns = np.arange(len(frame)), {}
    for name, column in frame.columns.items():
        last = np.maximum.reduceat(np.where(np.isnan(column), -1, rows), starts)
        columns[name] = np.where(last < 0, np.nan, column[last])
    present = np.any([np.isfinite(column) for column in columns.values()], axis=0)
    return Frame(frame.times[starts], columns).rows(present)
