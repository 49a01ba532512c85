"""Make a train's ``Setup``: from its last days of running or, with none, from its plant file."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Protocol, cast

import numpy as np

from twin.asset import Asset
from twin.errors import InputError
from twin.frame import DAY, Frame
from twin.kinds.common.advice import RECENT_DAYS
from twin.kinds.ro_train.energy import USUAL_SUCTION
from twin.kinds.ro_train.loop import PUMP
from twin.kinds.ro_train.parameters import RoParameters
from twin.kinds.ro_train.scaling import Feedwater
from twin.kinds.ro_train.set_points.setup import Equipment, Reading, Setup
from twin.kinds.ro_train.tuning import Tuning
from twin.physics.pump import Curve
from twin.physics.ro_train import Membranes
from twin.physics.set_points.energy_recovery import Turbine
from twin.physics.set_points.pumps import Centrifugal, Displacement
from twin.properties.water.correlation import REFERENCE_TEMPERATURE
from twin.spec import quantities as q
from twin.spec.model import AdviceContext, Calibration, Model

USUAL_TOP_SPEED = 1.05
"""Of a pump with a drive, over its rated speed."""
_ALIKE = 0.015  # of the permeate and the brine flow: days that differ by less are averaged
_CHANGED = 0.03  # of either flow: more than the noise of one reading
_USUAL_RETURN = Turbine(0.9, share_error=0.5)  # Of seawater's brine, which may also be thrown away.
# A higher recovery slows the cross-flow and thickens the film. Published exponents run from the
# model's 0.36 to about 0.75, and the middle promises neither too much nor too little.
_FILM_EXPONENT = 0.55
_STATED_RETURN_ERROR = 0.03
# The flux, recovery and salinity of a train of which nothing else is known.
_SEAWATER_DUTY = q.FLUX.to_si(14.0), 0.42, 0.035
_BRACKISH_DUTY = q.FLUX.to_si(22.0), 0.75, 0.002
_FAULTS = {
    "sensor_fault": "An instrument is in doubt.",
    "membrane_damage": "Its membranes are damaged, and should be repaired first.",
    "mixing": "Its exchanger mixes brine into the feed, and should be repaired first.",
    "cavitation": "Its pump cavitates, which should be fixed first.",
}


class TrainModel(Protocol):
    """What is needed of ``RoTrain``."""

    asset: Asset
    feedwater: Feedwater

    def membranes(self, calibration: Mapping[str, float]) -> Membranes: ...

    def tuning(self, calibration: Mapping[str, float]) -> Tuning: ...


def fault(context: AdviceContext) -> str | None:
    """Why no set-point should be chosen on these readings."""
    causes = context.causes.union(*(other.causes for other in context.served))
    return next((words for cause, words in _FAULTS.items() if cause in causes), None)


def running_days(context: AdviceContext) -> Frame:
    """Those that tell its operating point."""
    days, needed = context.days, ("inflow", "recovery", "inlet_temperature", "feed_salinity")
    return days.rows(np.isfinite(sum(map(days.column, needed), days.column("feed_pressure"))))


def from_readings(
    context: AdviceContext, learning: Iterable[Model[Any]] = (), days: Frame | None = None
) -> Setup:
    """As on those ``days``, or else as it last ran. Raises ``InputError`` if they cannot tell.

    ``learning`` are the models of the assets that serve it and have no baseline.
    """
    model = cast(TrainModel, context.model)
    days = _last_alike(running_days(context)) if days is None else days
    if not len(days):
        raise InputError(
            f"{model.asset.name}: its readings give no day with two flows, a temperature and a "
            "salinity; `desaltwin analyze` says what it left out, and why"
        )

    def mean(name: str) -> float:
        return float(days.column(name).mean())

    membranes, behind = model.membranes(context.calibration), mean("permeate_pressure")
    membranes = replace(membranes, permeate_pressure=behind) if math.isfinite(behind) else membranes
    mixed = mean("mixed_feed_salinity")
    today = Reading(
        mean("inflow") * mean("recovery"),
        mean("recovery"),
        mean("inlet_temperature"),
        mean("feed_salinity"),
        mean("feed_pressure"),
        mean("feed_pressure") + membranes.train.boost - mean("pressure_drop"),
        mean("salt_passage") * (mixed if mixed > 0 else mean("feed_salinity")),
        mean("feed_ph"),
    )
    setup = replace(
        _bare(model, today, membranes, context.calibration),
        span=(int(days.times[0]) // DAY * DAY, (int(days.times[-1]) // DAY + 1) * DAY),
        held=fault(context),
        is_scaling="scaling" in context.causes,
    )
    served = [(each.model, replace(each, links={"train": context})) for each in context.served]
    return _equipped(setup, [*served, *((other, None) for other in learning)])


def at_present(setup: Setup, permeate_flow: float, recovery: float) -> Setup:
    """At the latest reading's set-points, if they have clearly changed since its last whole day."""
    flows = np.array([(p, p / y - p) for p, y in ((permeate_flow, recovery), setup.today[:2])])
    if setup.held or not np.abs(flows[0] / flows[1] - 1).max() > _CHANGED:
        return setup
    recovery = float(np.clip(recovery, *setup.reach(np.array(permeate_flow))))
    moved = setup.moved(permeate_flow=permeate_flow, recovery=recovery)
    return moved if math.isfinite(moved.now.power) else setup


def from_plant_file(model: TrainModel, serving: Iterable[Model[Any]] = ()) -> Setup:
    """New elements at the train's target. ``serving`` are the models of its machines."""
    parameters = cast(RoParameters, model.asset.parameters)
    membranes, target = model.membranes(Calibration()), parameters.target
    flux, recovery, salinity = _BRACKISH_DUTY if parameters.water == "brackish" else _SEAWATER_DUTY
    permeate = target.permeate_flow if target else flux * membranes.train.area
    if target and target.feed_flow:
        recovery = permeate / target.feed_flow
    if model.feedwater.analysis:
        salinity /= model.feedwater.strength(salinity)
    today = Reading(permeate, recovery, REFERENCE_TEMPERATURE, salinity)
    setup = _equipped(_bare(model, today, membranes, Calibration()), [(m, None) for m in serving])
    today, show = setup.today, model.asset.display.show
    basis = (
        f"With no readings, it is taken to make {show(q.FLOW, today.permeate_flow)} at "
        f"{q.FRACTION.show(today.recovery)} recovery with new elements, from a feed of "
        f"{q.SALINITY.show(today.salinity)} at {show(q.TEMPERATURE, today.temperature)}."
    )
    return replace(setup, assumptions=(basis, *setup.assumptions))


def _last_alike(days: Frame) -> Frame:
    """The last day, with those just before it that had the same set-points."""
    days = days.rows(slice(-RECENT_DAYS, None))
    flows = days.column("inflow") * [days.column("recovery"), 1 - days.column("recovery")]
    unlike = np.flatnonzero((np.abs(flows / flows[:, -1:] - 1) > _ALIKE).any(axis=0))
    return days.rows(slice(int(unlike.max(initial=-1)) + 1, None))


def _bare(model: TrainModel, today: Reading, membranes: Membranes, usual: Calibration) -> Setup:
    parameters = cast(RoParameters, model.asset.parameters)
    if parameters.energy_recovery is not None:
        device = Turbine(parameters.energy_recovery, _STATED_RETURN_ERROR)
    else:
        device = _USUAL_RETURN if parameters.water == "seawater" else Turbine(0.0)
    channel = replace(membranes.train.channel, mass_transfer_exponent=_FILM_EXPONENT)
    return Setup(
        model.asset,
        today,
        replace(membranes, train=replace(membranes.train, channel=channel)),
        Displacement(parameters.pump_efficiency),
        device,
        USUAL_SUCTION,
        model.feedwater,
        model.tuning(usual),
        usual.get("recovery", today.recovery),
    )


def _equipped(setup: Setup, served: list[tuple[Model[Any], AdviceContext | None]]) -> Setup:
    bare, name = setup.pump, setup.asset.name
    if "feed_from" in setup.asset.links or any(m.asset.kind is setup.asset.kind for m, _ in served):
        held = "Its stages are separate assets; set-points need them as the `stages` of one."
        setup = replace(setup, held=held)
    # The pump comes last, since the energy recovery decides its duty.
    setup = setup.anchored()
    for model, context in sorted(served, key=lambda each: each[0].asset.kind.name == PUMP):
        if isinstance(model, Equipment) and setup.now.operation.feed_pressure > 0:
            setup = model.equip(setup, context)
    if (
        "feed_from" in setup.asset.links
    ):  # It has no pump, and only a further pressure takes energy.
        setup = replace(setup, suction_pressure=float(setup.now.operation.feed_pressure))
        setup = setup.assuming("The power that gives it today's pressure is not counted.")
    if not math.isfinite(setup.now.power):
        source = "its last readings" if setup.span else "its `stages` and `target`"
        raise InputError(f"{name}: no membranes and pump could give {source}; check their units")
    if setup.energy_recovery is _USUAL_RETURN:
        setup = setup.assuming(
            f"{q.percent(_USUAL_RETURN.share)} of the brine's pressure is taken to be recovered, "
            "which is a guess: describe the exchanger or turbocharger, or give `energy_recovery`."
        )
    if setup.pump is bare:
        setup = _with_usual_pump(setup)
    if setup.parameters.supply_energy is None:
        setup = setup.assuming(
            "Intake and pretreatment are not counted, so a higher recovery saves more than is "
            "shown; `supply_energy` would count them."
        )
    return setup.assuming(*setup.feedwater.notes())


def _with_usual_pump(setup: Setup) -> Setup:
    """With an unknown curve, the best flow is as likely to lie on one side as on the other."""
    flow, rise = float(setup.now.duty.flow), float(setup.now.duty.rise)
    efficiency = setup.parameters.pump_efficiency
    if not rise > 0:
        return setup
    pump = Centrifugal(efficiency, (flow, rise), Curve.through(flow, rise), top_speed=math.inf)
    return replace(setup, pump=pump).assuming(
        f"Its pump is taken to have a drive, speed to spare, and {q.percent(efficiency)} "
        "efficiency at today's duty; a `pump` asset gives yours."
    )
