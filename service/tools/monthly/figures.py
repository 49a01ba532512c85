"""One asset's own figures for a month: its hours, its meters, its water and its membranes."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from dashboards.monthly.data import MEASURES, Normalised, Quality, ratio
from dashboards.monthly.month import Month
from service.tools.monthly.operation import Operation
from service.tools.monthly.replay import Replay, totals_of
from twin.asset import Asset
from twin.engine.arrays import median
from twin.engine.diagnose.wording import listing
from twin.frame import HOUR, Floats, Frame
from twin.spec.labels import words
from twin.spec.totals import Meter, Total

_PER_HOUR = {"m3": 3600.0, "kWh": 1e-3}
"""What an SI rate adds up to in an hour."""
_LAST_DAYS = 3
_SELDOM = 3 * HOUR


@dataclass(frozen=True)
class Metered:
    """One total of one asset, hour by hour."""

    asset: str
    meter: Meter
    tag: str | None
    amounts: Floats
    known: Floats
    """The share of each hour for which it is known."""


def by_day(month: Month, hourly: Floats) -> Floats:
    return np.add.reduceat(hourly, np.searchsorted(month.hours, month.days[:-1]))


class Figures:
    def __init__(
        self,
        asset: Asset,
        replay: Replay,
        readings: Mapping[str, Frame],
        totalisers: Collection[str],
    ) -> None:
        self.asset, self.declared, self._month = asset, totals_of(asset), replay.month
        self.notes = list(_about_readings(asset, readings[asset.name], replay.month))
        operation = Operation(asset, readings, replay.month, totalisers)
        self.running = operation.by_hour(operation.running)
        self.stopped = operation.by_hour(operation.stopped)
        """Both are hours, for each hour."""
        with np.errstate(all="ignore"):
            rates = {n: self._rate(operation, n, m) for n, m in self.declared.meters.items()}
            self.meters = {n: self._metered(operation, n, rate) for n, rate in rates.items()}
            weight = np.where(operation.running, rates.get("production", 1.0), np.nan)
            self.quality = list(self._quality(operation, weight))
        self.baseline = replay.baselines.get(asset.name)
        medians = replay.medians.get(asset.name, {})
        self.normalised = list(self._normalised(replay.steady(asset.name), medians))

    def _rate(self, operation: Operation, total: Total, meter: Meter) -> Floats:
        rate = np.maximum(meter.read(self.asset, operation.signals), 0.0)
        if MEASURES[total].unit != "m3" and not self.asset.measures(meter.signal):
            return np.full_like(rate, np.nan)
        if operation.is_totalised(meter.signal):
            self.notes.append(
                f"The {words(meter.signal)} is from a totaliser, which counts between readings too."
            )
            return rate
        # What a flow meter shows in a stop is its offset, or flushing water. Standby power is real.
        if total == "energy" and self.asset.measures(meter.signal):
            return np.where(np.isnan(rate) & operation.stopped, 0.0, rate)
        return np.where(operation.stopped, 0.0, np.where(operation.running, rate, np.nan))

    def _metered(self, operation: Operation, total: Total, rate: Floats) -> Metered:
        meter = self.declared.meters[total]
        sensor, known = self.asset.sensor(meter.signal), np.isfinite(rate)
        if operation.running.any() and not (known & operation.running).any():
            known[:] = False  # The zeros of its stops alone would pass for a total.
        amounts = operation.by_hour(np.where(known, rate, 0.0)) * _PER_HOUR[MEASURES[total].unit]
        share = operation.by_hour(known) * HOUR / np.diff(self._month.hours)
        return Metered(self.asset.name, meter, sensor.tag if sensor else None, amounts, share)

    def _quality(self, operation: Operation, made: Floats) -> Iterator[Quality]:
        for name in filter(self.asset.measures, self.declared.quality):
            signal, sensor = self.asset.kind.signal[name], self.asset.sensors[name]
            values = operation.signals[name]
            weight = np.where(np.isfinite(values), made, np.nan)
            sums, weights = (
                by_day(self._month, operation.by_hour(each)) for each in (values * weight, weight)
            )
            if not weights.any():
                continue
            low = -math.inf if sensor.low is None else sensor.low
            high = math.inf if sensor.high is None else sensor.high
            outside = operation.by_hour(operation.running & ((values < low) | (values > high)))
            yield Quality(
                signal,
                signal.quantity.from_si(sums / weights),
                signal.quantity.from_si(ratio(float(sums.sum()), float(weights.sum()))),
                math.nan if math.isinf(low) and math.isinf(high) else float(outside.sum()),
            )

    def _normalised(self, steady: Frame, medians: Mapping[str, float]) -> Iterator[Normalised]:
        month, display = self._month, self.asset.display
        edges = np.searchsorted(steady.times, month.days)
        for name, values in steady.columns.items():
            parts = np.split(values, edges)[1:-1]
            days = np.array([median(np.append(part, np.nan)) for part in parts])
            if len(known := days[np.isfinite(days)]):
                output = self.asset.kind.series[name]
                baseline = output.quantity.from_si(medians.get(name, math.nan))
                yield Normalised(output, days, baseline, float(np.median(known[-_LAST_DAYS:])))
        if len(steady) and self.baseline is None:
            self.notes.append("The normalised values are provisional, as it has no baseline yet.")
        elif len(steady) and self.baseline and self.baseline[1] > month.start:
            until = display.date(self.baseline[1])
            self.notes.append(f"Normalised values before {until} are not of the final baseline.")


def _about_readings(asset: Asset, rows: Frame, month: Month) -> Iterator[str]:
    times = rows.between(month.start, month.end).times
    if not len(times):
        yield "It has no readings in this month."
    elif (
        not asset.links
        and len(times) > 1
        and (usual := float(np.median(np.diff(times)))) >= _SELDOM
    ):
        yield f"It is read about every {usual / HOUR:.0f} h, so shorter stops are not seen."
    if assumed := [words(name) for name, sensor in asset.sensors.items() if sensor.tag is None]:
        yield f"Assumed, not measured: {listing(assumed)}."
