"""Decide which readings are valid, and in which steps each asset can be judged."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from twin.engine.prepare.alignment import Aligner
from twin.engine.prepare.instrument_map import InstrumentMap
from twin.engine.prepare.instruments import InstrumentWatch
from twin.engine.prepare.limits import LimitWatch
from twin.engine.prepare.resampling import Steps
from twin.engine.prepare.steadiness import Operation, Steadiness
from twin.frame import Floats, Mask
from twin.spec.kind import RUNNING
from twin.spec.model import Model
from twin.verdicts import Finding


@dataclass(frozen=True)
class Filtered:
    steps: Steps
    values: Floats
    """NaN where there is no valid reading."""
    faulty: Mask
    """Where an instrument has an active alarm of its own."""
    operation: dict[str, Operation]
    runs_on: dict[str, Mask]
    """Whether each asset is running in the sample that closes the step."""


@dataclass
class QualityFilter:
    aligner: Aligner
    instruments: InstrumentWatch
    steadiness: dict[str, Steadiness]
    limits: dict[str, LimitWatch]

    @classmethod
    def start(cls, instrument_map: InstrumentMap) -> "QualityFilter":
        width = len(instrument_map.instruments)
        return cls(
            Aligner.start(width),
            InstrumentWatch.start(width),
            {name: Steadiness(np.full(width, np.nan)) for name in instrument_map.assets},
            {name: LimitWatch.start(asset) for name, asset in instrument_map.assets.items()},
        )

    def apply(
        self,
        steps: Steps,
        instrument_map: InstrumentMap,
        models: Mapping[str, Model[Any]],
        found: list[Finding],
    ) -> Filtered:
        aligned = self.aligner.align(steps, instrument_map)
        # A missing reading is not a stop, so running is judged on the last values known.
        known = aligned.last_known
        known = np.vstack([known, np.where(np.isnan(steps.closed_by), known, steps.closed_by)])
        operation, runs_on = {}, {}
        in_use, contradicted = np.zeros((2, *aligned.values.shape), bool)
        for name, asset in instrument_map.assets.items():
            runs = models[name].running(instrument_map.signals(name, known))
            if (state := instrument_map.own[name].get(RUNNING.name)) is not None:
                runs = runs & (known[:, state] != 0)
            running, runs_on[name] = np.split(runs, 2)
            operation[name] = self.steadiness[name].classify(
                asset, running, steps, aligned.values, instrument_map
            )
            in_use[:, list(instrument_map.own[name].values())] |= operation[name].settled[:, None]
            signals = instrument_map.signals(name, aligned.values)
            for signal, rows in models[name].contradicted(signals).items():
                contradicted[:, instrument_map.inputs[name][signal]] |= rows & running

        contradicted &= ~instrument_map.assumed
        doubtful, faulty = self.instruments.check(
            steps, aligned, in_use, contradicted, instrument_map, found
        )
        for name, asset in instrument_map.assets.items():
            settled = operation[name].settled
            found += self.limits[name].check(asset, steps, aligned.values, settled, instrument_map)
        values = np.where(doubtful, np.nan, aligned.values)
        return Filtered(steps, values, faulty, operation, runs_on)
