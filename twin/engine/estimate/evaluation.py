"""Run an asset's model on rows of instrument values."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from twin.asset import Asset, Event
from twin.engine.prepare.instrument_map import InstrumentMap
from twin.frame import Floats, Mask
from twin.spec.kind import Role
from twin.spec.model import Calibration, Model, model_of

EARLIEST_WARNING = 1 / 3
"""A change below this share of the action limit may be real, but is not worth an alarm."""


@dataclass(frozen=True)
class Evaluated:
    table: Floats
    """A column for each of ``Evaluator.names``."""
    skipped: dict[str, Mask]


class Evaluator:
    """An asset, its model as maintenance changes it, and the layout of its tables."""

    def __init__(
        self, asset: Asset, instrument_map: InstrumentMap, events: tuple[Event, ...]
    ) -> None:
        self.asset, self.instrument_map = asset, instrument_map
        self.events = tuple(event for event in events if event.asset == asset.name)
        self.models: list[Model[Any]] = [model_of(asset)]
        """The model before any event, and after each."""
        for event in self.events:
            self.models.append(self.models[-1].after(event))

        kind = asset.kind
        self.lacking = {i.name: self.models[0].missing(i) for i in kind.indicators}
        self.indicators = [i for i in kind.indicators if not self.lacking[i.name]]
        self.position = {i.name: which for which, i in enumerate(self.indicators)}
        washed = {name for c in kind.causes if c.action == "clean" for name in c.moves}
        self.cleanable = np.array([i.name in washed for i in self.indicators], bool)
        self.relative = np.array([i.relative for i in self.indicators], bool)
        self.worse = np.array([i.worse for i in self.indicators], float)
        self.limit = np.array([asset.limit(i.name) for i in self.indicators], float)
        self.conditions = np.array([i.role is Role.CONDITION for i in self.indicators], bool)
        self.balances = np.array([i.role is Role.BALANCE for i in self.indicators], bool)
        # A condition moves with every season and is no fault, so it gets no early warning.
        self.least = self.limit * np.where(self.conditions, 1.0, EARLIEST_WARNING)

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

    def evaluate(self, model: Model[Any], values: Floats, calibration: Calibration) -> Evaluated:
        signals = self.instrument_map.signals(self.asset.name, values)
        health = model.health(signals, calibration)
        found = {**signals.columns, **health.values, **model.expect(signals, calibration, health)}
        table = np.full((len(values), len(self.names)), np.nan, order="F")
        for column, name in enumerate(self.names):
            table[:, column] = found.get(name, np.nan)
        table[np.isinf(table)] = np.nan
        for mask in health.skipped.values():
            table[mask, : len(self.computed)] = np.nan
        return Evaluated(table, health.skipped)

    def sensitivity(self, model: Model[Any], values: Floats, calibration: Calibration) -> Floats:
        """How far each indicator moves when each instrument is out by its accuracy.

        These are the terms of Kline and McClintock's sum, as ``[row, indicator, instrument]``.
        Each is the larger of a nudge up and a nudge down, so that a cliff in a property, such as
        near a critical point, widens the uncertainty from either side.
        """
        rows, width = values.shape
        read = sorted(set(self.instrument_map.inputs[self.asset.name].values()))
        nudges = np.eye(width)[read]
        nudges = np.concatenate([np.zeros((1, width)), nudges, -nudges])
        nudged = values[:, None] + nudges * self.instrument_map.accuracy(values)[:, None]
        signals = self.instrument_map.signals(self.asset.name, nudged.reshape(-1, width))
        health = model.health(signals, calibration).values
        effects = np.zeros((rows, len(self.indicators), width))
        for which, indicator in enumerate(self.indicators):
            result = health[indicator.name].reshape(rows, len(nudges))
            moved = np.nan_to_num(result[:, 1:] - result[:, :1], nan=0, posinf=0, neginf=0)
            up, down = np.split(moved, 2, axis=1)
            effects[:, which, read] = np.where(np.abs(up) >= np.abs(down), up, -down)
        return effects
