"""What imperfect instruments make of a simulated plant's true values."""

import zlib
from collections.abc import Mapping

import numpy as np

from twin.asset import Asset
from twin.frame import DAY, Floats, Frame, Times


def ramp(times: Times, onset: int, days: float) -> Floats:
    """The progress of a planted fault: 0 until its onset, 1 after ``days``, and on from there."""
    return np.maximum(times - onset, 0) / (days * DAY)


def measure(asset: Asset, times: Times, truth: Mapping[str, Floats], seed: int) -> Frame:
    """Read true SI values as the asset's sensors would, in the stored units.

    Each instrument has a fixed offset within half its accuracy, and noise with a standard
    deviation of a third of it. Both follow from the tag, so assets that share one read the same.
    """
    columns = {}
    for name, sensor in asset.sensors.items():
        if sensor.tag is None:
            continue
        signal = asset.kind.signal[name]
        instrument = [seed, zlib.crc32(sensor.tag.encode())]
        offset = np.random.default_rng(instrument).uniform(-0.5, 0.5)
        noise = np.random.default_rng([*instrument, *times[:1].tolist()])
        accuracy = sensor.accuracy or signal.accuracy.at(truth[name])
        error = accuracy * (offset + noise.normal(0, 1 / 3, len(times)))
        columns[name] = signal.quantity.from_si(truth[name] + error)
    return Frame(times, columns)
