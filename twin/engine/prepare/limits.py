"""Plain high and low limits on an asset's signals, with a delay and a deadband."""

from dataclasses import dataclass

import numpy as np

from twin.asset import Asset
from twin.engine.prepare.instrument_map import InstrumentMap
from twin.engine.prepare.latch import Delay, Latch
from twin.engine.prepare.resampling import Steps
from twin.frame import HOUR, Floats, Mask
from twin.spec.labels import capital
from twin.verdicts import Finding

SIDES = {"high_limit": (1, "above"), "low_limit": (-1, "below")}
SPOT_READINGS_APART = 1.5 * HOUR
"""Readings that come further apart, as on a log sheet, cannot be waited for: each one counts."""


def _limits(asset: Asset) -> list[tuple[str, str, float]]:
    return [
        (name, cause, limit)
        for name, sensor in asset.sensors.items()
        for cause, limit in (("high_limit", sensor.high), ("low_limit", sensor.low))
        if limit is not None
    ]


@dataclass
class LimitWatch:
    latch: Latch
    active: dict[str, Finding]
    last_times: Floats
    """Of the last two steps. One long pause may be an outage, so it takes two."""

    @classmethod
    def start(cls, asset: Asset) -> "LimitWatch":
        return cls(Latch.start(len(_limits(asset))), {}, np.full(2, np.nan))

    def check(
        self,
        asset: Asset,
        steps: Steps,
        values: Floats,
        settled: Mask,
        instrument_map: InstrumentMap,
    ) -> list[Finding]:
        """The findings that these steps raise. Those that they clear are changed in place."""
        limits = _limits(asset)
        if not limits:
            return []
        sensors = [asset.sensors[name] for name, _, _ in limits]
        columns = [instrument_map.own[asset.name][name] for name, _, _ in limits]
        signs = np.array([SIDES[cause][0] for _, cause, _ in limits])
        excess = signs * (values[:, columns] - [limit for _, _, limit in limits])
        stated = np.array([sensor.deadband for sensor in sensors], float)
        deadband = np.where(np.isnan(stated), instrument_map.accuracy(values)[:, columns], stated)
        wait = np.array([sensor.delay for sensor in sensors], float)
        times = np.append(self.last_times, steps.times.astype(float))
        apart, self.last_times = np.diff(times) > SPOT_READINGS_APART, times[-2:]
        delay = Delay(steps=1, time=wait * ~(apart[1:] & apart[:-1])[:, None])
        seen = settled[:, None] & ~np.isnan(excess)
        state = self.latch.update(steps.times, excess > 0, excess < -deadband, seen, delay, delay)

        raised = []
        for row, which in np.argwhere(state[1:] != state[:-1]).tolist():
            name, cause, limit = limits[which]
            key, time = f"{cause} {name}", int(steps.closed_at[row])
            if key in self.active:
                self.active.pop(key).cleared_at = time
                continue
            signal = asset.kind.signal[name]
            show = asset.display.of(signal.quantity).show
            evidence = (
                f"{capital(signal.label)} is {show(values[row, columns[which]])}, "
                f"{SIDES[cause][1]} its limit of {show(limit)}."
            )
            remedy = f"Bring the {signal.label} back within its limit."
            self.active[key] = Finding(asset.name, name, cause, time, evidence, remedy)
            raised.append(self.active[key])
        return raised
