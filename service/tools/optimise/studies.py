"""A plant's set-points, and one train's what-if, as JSON values."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cache, reduce
from typing import Any, Self, cast

import numpy as np

from service.plant import Plant
from twin.asset import Asset
from twin.engine import Twin
from twin.errors import InputError
from twin.frame import DAY, iso
from twin.kinds.ro_train import RoTrain
from twin.kinds.ro_train.set_points import fitting, records
from twin.kinds.ro_train.set_points.optimum import optimise
from twin.kinds.ro_train.set_points.setup import Setup
from twin.kinds.ro_train.set_points.what_if import Supposition, what_if
from twin.spec import quantities as q
from twin.spec.labels import capital
from twin.spec.model import AdviceContext, Model, model_of
from twin.verdicts import Status

__all__ = ["PlantState", "Supposition", "set_points", "supposing", "trains_of"]

_STILL_RUNNING = 7 * DAY  # after a train's last day, beside trains that have later ones
_NO_BASELINE = "It has no baseline yet: that takes four weeks of steady running."


@dataclass(frozen=True)
class PlantState:
    """What is known of a plant's assets, whether from a running service or from a replay."""

    plant: Plant
    model: Callable[[Asset], Model[Any]]
    situation: Callable[[str], AdviceContext | None] = lambda name: None
    status: Callable[[str], Status | None] = lambda name: None
    has_new_parts: Callable[[str], bool] = lambda name: False
    """Whether they have just been recorded, so that its last readings are the old parts'."""

    @classmethod
    def of(cls, plant: Plant, twins: Mapping[str, Twin] | None = None) -> Self:
        def model(asset: Asset) -> Model[Any]:
            own = sorted((e for e in plant.events if e.asset == asset.name), key=lambda e: e.time)
            return reduce(lambda model, event: model.after(event), own, model_of(asset))

        if twins is None:
            return cls(plant, model)
        return cls(
            plant,
            model,
            cache(lambda name: twins[name].situation(name)),
            cache(lambda name: twins[name].status(name)),
        )

    def setup(self, train: Asset, *, or_plant_file: bool) -> Setup | None:
        """``None`` for a train with no baseline, unless its plant file is to stand in."""
        context = self.situation(train.name)
        serving = [
            asset
            for asset in self.plant.assets.values()
            if any(linked.name == train.name for linked in asset.links.values())
        ]
        if context is None:
            models = map(self.model, serving)
            own = cast(RoTrain, self.model(train))
            return fitting.from_plant_file(own, models) if or_plant_file else None
        # A model writes notes as it works, and a question must not change what the twin thinks.
        known = {
            other.model.asset.name: replace(other, memory=deepcopy(other.memory))
            for other in context.served
            if not self.has_new_parts(other.model.asset.name)
        }
        learning = [self.model(asset) for asset in serving if asset.name not in known]
        setup = fitting.from_readings(replace(context, served=tuple(known.values())), learning)
        status = self.status(train.name)
        if status is None or not {"inflow", "recovery"} <= status.latest.keys():
            return setup
        recovery = q.FRACTION.to_si(status.latest["recovery"])
        return fitting.at_present(setup, q.FLOW.to_si(status.latest["inflow"]) * recovery, recovery)

    def is_stopped(self, name: str) -> bool:
        status = self.status(name)
        return status is not None and status.state == "stopped"


def trains_of(plant: Plant) -> dict[str, Asset]:
    trains = {name: a for name, a in plant.assets.items() if a.kind.name == "ro_train"}
    if not trains:
        raise InputError('the plant file has no asset of the kind "ro_train"')
    return trains


@np.errstate(all="ignore")
def set_points(
    state: PlantState, trains: Mapping[str, Asset], *, needs_readings: bool
) -> dict[str, Any]:
    """Where no train has a baseline, the plant file stands in, unless it ``needs_readings``."""
    rated = not needs_readings and not any(map(state.situation, trains))
    setups, left_out = [], {}
    for name, train in trains.items():
        try:
            if setup := state.setup(train, or_plant_file=rated):
                setups.append(setup)
            else:
                left_out[name] = _NO_BASELINE
        except InputError as error:
            reason = str(error).removeprefix(f"{name}: ")
            left_out[name] = f"{capital(reason)}."
    if not setups:
        raise InputError(" ".join(f"{name}: {reason}" for name, reason in left_out.items()))

    ends = {setup: setup.span[1] for setup in setups if setup.span}
    latest = max(ends.values(), default=None)
    stopped = [
        setup
        for setup, end in ends.items()
        if state.is_stopped(setup.asset.name) or end < (latest or 0) - _STILL_RUNNING
    ]
    if len(stopped) < len(setups):  # Where all have stopped, they are taken as they last ran.
        left_out |= {setup.asset.name: "It is not running." for setup in stopped}
        setups = [setup for setup in setups if setup not in stopped]
    day = None if latest is None else iso(latest - DAY)[:10]
    return {"day": day, **records.of_optimum(setups, optimise(setups), left_out)}


@np.errstate(all="ignore")
def supposing(
    state: PlantState, train: Asset, supposed: Supposition, *, needs_readings: bool
) -> dict[str, Any]:
    setup = state.setup(train, or_plant_file=not needs_readings)
    if setup is None:
        raise InputError(
            f"{train.name} has no baseline at the end of the data: that takes four weeks of steady "
            "running. Give more, or no files to use the plant file."
        )
    return what_if(setup, supposed)
