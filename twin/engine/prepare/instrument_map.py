"""Which instruments a group of assets has, and which asset reads which."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from twin.asset import Asset, Event, Sensor
from twin.frame import Floats, Frame, Times
from twin.spec.display import Display
from twin.spec.kind import RUNNING, Signal, Tolerance
from twin.spec.model import Signals
from twin.spec.quantities import Quantity


def groups(assets: Iterable[Asset]) -> list[tuple[Asset, ...]]:
    """Split assets into the sets that are joined by links or shared tags.

    A set is judged together, since one wrong instrument shows in every asset that reads it.
    """
    ordered = list(assets)
    leader = {asset.name: asset.name for asset in ordered}

    def find(name: str) -> str:
        while leader[name] != name:
            leader[name] = name = leader[leader[name]]
        return name

    reader: dict[str, str] = {}
    for asset in ordered:
        joined = [link.name for link in asset.links.values() if link.name in leader]
        joined += [reader.setdefault(s.tag, asset.name) for s in asset.sensors.values() if s.tag]
        for other in joined:
            leader[find(other)] = find(asset.name)
    members: dict[str, list[Asset]] = {}
    for asset in ordered:
        members.setdefault(find(asset.name), []).append(asset)
    return [tuple(group) for group in members.values()]


@dataclass(frozen=True)
class Instrument:
    """One tag, or one assumed constant, described by the first asset that reads it."""

    asset: str
    signal: Signal
    sensor: Sensor
    display: Display

    @property
    def quantity(self) -> Quantity:
        """In the unit that the plant's people read."""
        return self.display.of(self.signal.quantity)

    @property
    def assumed(self) -> bool:
        return self.sensor.tag is None

    @property
    def label(self) -> str:
        """Its tag, with what it measures unless the tag is a description already."""
        tag = self.sensor.tag or ""
        return tag if len(tag.split()) > 2 else f"{tag} ({self.signal.label})"

    @property
    def accuracy(self) -> Tolerance:
        if self.sensor.accuracy is not None:
            return Tolerance(self.sensor.accuracy)
        return (self.assumed and self.signal.assumed_accuracy) or self.signal.accuracy


class InstrumentMap:
    """The columns of a group's tables: one for each instrument, however many assets read it."""

    def __init__(self, assets: Sequence[Asset]) -> None:
        self.assets = {asset.name: asset for asset in assets}
        self.instruments: list[Instrument] = []
        self.own: dict[str, dict[str, int]] = {asset.name: {} for asset in assets}
        """Each asset's signals, with their columns."""
        known: dict[tuple[str, str], int] = {}
        for asset in assets:
            for name, sensor in asset.sensors.items():
                signal = asset.kind.signal[name]
                key = (sensor.tag, signal.quantity.name) if sensor.tag else (name, asset.name)
                if known.setdefault(key, len(known)) == len(self.instruments):
                    self.instruments.append(Instrument(asset.name, signal, sensor, asset.display))
                self.own[asset.name][name] = known[key]
        self.inputs = {asset.name: dict(self._inputs(asset)) for asset in assets}
        """The same, with the signals of the assets that each is linked to or has attached."""

        self.assumed = np.array([i.assumed for i in self.instruments])
        self.constants = np.array([i.sensor.value for i in self.instruments], float)
        self.on_change = np.array([i.sensor.on_change for i in self.instruments])
        self.is_state = np.array([i.signal == RUNNING for i in self.instruments])
        self.follows_load = np.array([i.signal.expected for i in self.instruments])
        self.plausible = np.array([i.signal.plausible for i in self.instruments]).T
        self.span = np.array([i.sensor.range or (-np.inf, np.inf) for i in self.instruments]).T
        self._fixed = np.array([i.accuracy.absolute for i in self.instruments])
        self._share = np.array([i.accuracy.relative for i in self.instruments])

    def _inputs(self, asset: Asset) -> Iterator[tuple[str, int]]:
        yield from self.own[asset.name].items()
        for link, other in {**asset.links, **asset.attached}.items():
            yield from ((f"{link}.{name}", column) for name, column in self._inputs(other))

    def calibrated_by(self, event: Event) -> list[int]:
        """The instrument that a calibration names, or else all of its asset's."""
        own = self.own[event.asset] if event.type == "calibration" else {}
        named = [column for name, column in own.items() if event.signal in (None, name)]
        return [column for column in named if not self.assumed[column]]

    def accuracy(self, values: Floats) -> Floats:
        accuracy: Floats = self._fixed + self._share * np.abs(values)
        return accuracy

    def signals(self, asset: str, values: Floats) -> Signals:
        columns = np.ascontiguousarray(values.T)
        return Signals(len(values), {name: columns[i] for name, i in self.inputs[asset].items()})

    def table(self, readings: Mapping[str, Frame]) -> tuple[Times, Floats]:
        """Put the assets' readings on one time axis, in SI, without the rows that are empty."""
        frames = {name: readings[name] for name in self.assets if len(readings.get(name, ()))}
        times = np.empty(0, np.int64)
        for frame in frames.values():
            if not np.array_equal(times, frame.times):
                times = np.union1d(times, frame.times) if len(times) else frame.times
        values = np.full((len(times), len(self.instruments)), np.nan, order="F")
        for name, frame in frames.items():
            rows = slice(None) if len(frame) == len(times) else np.searchsorted(times, frame.times)
            for signal, column in self.own[name].items():
                if signal in frame.columns and not self.assumed[column]:
                    read = self.instruments[column].signal.quantity.to_si(frame.columns[signal])
                    values[rows, column] = np.where(np.isnan(read), values[rows, column], read)
        filled = ~np.isnan(values).all(axis=1)
        return (times, values) if filled.all() else (times[filled], values[filled])
