"""Is the asset running, settled and steady? The test follows Aghaei Tog and Tousi (table 7)."""

from dataclasses import dataclass

import numpy as np

from twin.asset import Asset
from twin.engine.arrays import carry_forward
from twin.engine.prepare.instrument_map import InstrumentMap
from twin.engine.prepare.resampling import Steps
from twin.frame import MINUTE, Floats, Mask

NEIGHBOURS = 30 * MINUTE
"""Steps further apart than this say nothing about each other's steadiness."""


@dataclass(frozen=True)
class Operation:
    running: Mask
    settled: Mask
    steady: Mask
    """Each implies the one before."""


@dataclass
class Steadiness:
    """One asset's last step."""

    values: Floats
    time: float = -np.inf
    running: bool = True
    """A file that opens on a running plant does not open on a start-up."""
    started_at: float = -np.inf

    def classify(
        self,
        asset: Asset,
        running: Mask,
        steps: Steps,
        values: Floats,
        instrument_map: InstrumentMap,
    ) -> Operation:
        times = steps.times
        starts = running & ~np.append(self.running, running[:-1])
        started_at = carry_forward(times[:, None], starts[:, None], np.array([self.started_at]))
        settled = running & (times - started_at[1:, 0] >= asset.kind.settling)

        near = np.diff(times, prepend=self.time) <= NEIGHBOURS
        moved = np.abs(np.diff(values, axis=0, prepend=self.values[None])) * near[:, None]
        # Noise is not movement, so twice the instrument's accuracy comes on top of the tolerance.
        movement = np.fmax(moved, 2 * steps.deviation) - 2 * instrument_map.accuracy(values)
        steady = settled.copy()
        for name, column in instrument_map.own[asset.name].items():
            if tolerance := asset.kind.signal[name].steady:
                steady &= ~(movement[:, column] > tolerance.at(values[:, column]))

        self.values, self.time = values[-1].copy(), float(times[-1])
        self.running, self.started_at = bool(running[-1]), float(started_at[-1, 0])
        return Operation(running, settled, steady)
