"""What simulators share: the simulated plant, seasons, planted faults and imperfect instruments."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from twin.asset import Asset, Event
from twin.errors import InputError
from twin.frame import DAY, Floats, Frame, Times
from twin.kinds import module_of

Truth = dict[str, dict[str, Floats]]
"""Each asset's true signals, in SI."""


@dataclass(frozen=True, eq=False)
class Simulation:
    """A plant over some times, each asset as the ``simulator`` of its kind gives it.

    That module defines ``demo(asset, plant: Simulation) -> Truth``. It may ask ``plant`` for the
    signals of an asset that supplies its own. Where two assets must be solved together, as a train
    and its energy recovery must, one names its link to the other in ``SOLVES`` and returns both.
    """

    assets: Mapping[str, Asset]
    times: Times
    start: int
    """When the plant was commissioned. Planted faults are timed from then."""
    events: Sequence[Event] = ()
    _solved: dict[str, Truth] = field(default_factory=dict, init=False)

    def truth(self) -> Truth:
        return {name: self.signals(asset) for name, asset in self.assets.items()}

    def signals(self, asset: Asset) -> dict[str, Floats]:
        owner = next((other for other in self.served(asset) if _solves(other, asset)), asset)
        if owner.name not in self._solved:
            simulator = module_of(owner.kind.name, "simulator")
            if simulator is None:
                raise InputError(f"{owner.name}: the kind {owner.kind.name} has no simulator")
            self._solved[owner.name] = simulator.demo(owner, self)
        return self._solved[owner.name][asset.name]

    def served(self, asset: Asset) -> list[Asset]:
        """The assets that link to it."""
        return [
            other
            for other in self.assets.values()
            if any(linked.name == asset.name for linked in other.links.values())
        ]

    def work(self, asset: Asset, *types: str) -> list[Event]:
        """The maintenance of those types that is recorded on it."""
        return [e for e in self.events if e.asset == asset.name and e.type in types]


def _solves(owner: Asset, asset: Asset) -> bool:
    solved = getattr(module_of(owner.kind.name, "simulator"), "SOLVES", ())
    return any(link in solved and to.name == asset.name for link, to in owner.links.items())


def wave(times: Times, days: float, peak: float = 0.0) -> Floats:
    """A cosine with that period, at its highest ``peak`` days after 1970 began."""
    return np.cos(2 * np.pi * (times / DAY - peak) / days)


def ramp(times: Times, onset: int, days: float) -> Floats:
    """The progress of a planted fault: 0 until its onset, 1 after ``days``, and on from there."""
    return np.maximum(times - onset, 0) / (days * DAY)


def since_repair(times: Times, onset: int, days: float, repairs: Sequence[Event]) -> Floats:
    """A fault's progress, which stops a little past one. Each repair undoes it for a month."""
    progress = ramp(times, onset, days)
    for time in sorted(repair.time for repair in repairs):
        progress = np.where(times < time, progress, ramp(times, max(onset, time + 30 * DAY), days))
    return np.minimum(progress, 1.2)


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
