"""Run an asset's model on rows of instrument values."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from twin.asset import Asset, Event
from twin.engine.arrays import zero_for_nan
from twin.engine.estimate.indicators import Indicators
from twin.engine.estimate.kalman import StateSpace
from twin.engine.prepare.instrument_map import InstrumentMap
from twin.frame import Floats, Mask
from twin.spec.model import Calibration, Model, Signals, model_of


@dataclass(frozen=True)
class Evaluated:
    table: Floats
    """A column for each of ``Evaluator.names``."""
    skipped: dict[str, Mask]


class Evaluator:
    """An asset, its model as maintenance changes it, and the layout of its tables.

    Its ``values`` are in SI, with a column for each instrument that the asset reads.
    """

    def __init__(
        self, asset: Asset, instrument_map: InstrumentMap, events: tuple[Event, ...]
    ) -> None:
        self.asset, self.instrument_map = asset, instrument_map
        self.events = tuple(event for event in events if event.asset == asset.name)
        self.models: list[Model[Any]] = [model_of(asset)]
        """The model before any event, and after each."""
        for event in self.events:
            self.models.append(self.models[-1].after(event))

        self.lacking = {i.name: self.models[0].missing(i) for i in asset.kind.indicators}
        judged = [i for i in asset.kind.indicators if not self.lacking[i.name]]
        self.indicators = Indicators(asset, judged)

        inputs = instrument_map.inputs[asset.name]
        self.columns = sorted(set(inputs.values()))
        """The group's columns of the instruments that it reads."""
        self.instruments = [instrument_map.instruments[column] for column in self.columns]
        self.assumed: Mask = instrument_map.assumed[self.columns]
        self.place = {name: self.columns.index(column) for name, column in inputs.items()}
        """Each signal's place among ``columns``."""
        accuracies = [(i.accuracy.absolute, i.accuracy.relative) for i in self.instruments]
        self._fixed, self._share = np.array(accuracies).reshape(-1, 2).T
        self.space = StateSpace(self.indicators, self.assumed)
        self.calibrations = [
            (event.time, calibrated)
            for event in events
            if (calibrated := np.isin(self.columns, instrument_map.calibrated_by(event))).any()
        ]
        """When which of its instruments were calibrated, on whichever asset that was recorded."""

    @cached_property
    def computed(self) -> list[str]:
        """The series that the model writes, the indicators first."""
        kind = self.asset.kind
        expected = [f"expected_{signal.name}" for signal in kind.signals if signal.expected]
        return [i.name for i in self.indicators] + expected + [o.name for o in kind.outputs]

    @cached_property
    def names(self) -> list[str]:
        """Those, the asset's signals, and the conditions that model error grows with."""
        conditions = [name for i in self.indicators for name in i.error_growth]
        return list(dict.fromkeys([*self.computed, *self.asset.sensors, *conditions]))

    @cached_property
    def conditions(self) -> list[int]:
        """The table's column for each of ``Indicators.conditions``."""
        return [self.names.index(name) for name in self.indicators.conditions]

    def accuracy(self, values: Floats) -> Floats:
        accuracy: Floats = self._fixed + self._share * np.abs(values)
        return accuracy

    def signals(self, values: Floats) -> Signals:
        columns = np.ascontiguousarray(values.T)
        return Signals(len(values), {name: columns[at] for name, at in self.place.items()})

    def evaluate(self, model: Model[Any], values: Floats, calibration: Calibration) -> Evaluated:
        signals = self.signals(values)
        health = model.health(signals, calibration)
        found = {**signals.columns, **health.values, **model.expect(signals, calibration, health)}
        table = self._table(found, len(values))
        for mask in health.skipped.values():
            table[mask, : len(self.computed)] = np.nan
        return Evaluated(table, health.skipped)

    def linearise(
        self, model: Model[Any], values: Floats, calibration: Calibration
    ) -> tuple[Floats, Floats]:
        """The inverse model's table, and how it moves when each instrument is out by its accuracy.

        Those effects are the terms of Kline and McClintock's sum, as ``[row, name, instrument]``.
        Each is the larger of a nudge up and a nudge down, so that a cliff in a property, such as
        near a critical point, widens the uncertainty from either side.
        """
        rows, width = values.shape
        nudges = np.concatenate([np.zeros((1, width)), np.eye(width), -np.eye(width)])
        nudged = values[:, None] + nudges * zero_for_nan(self.accuracy(values))[:, None]
        signals = self.signals(nudged.reshape(-1, width))
        found = {**signals.columns, **model.health(signals, calibration).values}
        table = self._table(found, signals.size).reshape(rows, len(nudges), -1).transpose(0, 2, 1)
        moved = table[..., 1:] - table[..., :1]
        moved[np.isnan(moved)] = 0
        up, down = moved[..., :width], moved[..., width:]
        return table[..., 0].copy(), np.where(np.abs(up) >= np.abs(down), up, -down)

    def _table(self, found: dict[str, Floats], rows: int) -> Floats:
        table = np.full((rows, len(self.names)), np.nan, order="F")
        for column, name in enumerate(self.names):
            if name in found:
                table[:, column] = found[name]
        table[np.isinf(table)] = np.nan
        return table
