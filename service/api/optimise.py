"""The cheapest set-points of the trains."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from service.api.context import Service, guarded_router
from service.api.set_point_shapes import Basis, FeedWater, OperatingLimit, OperatingPoint, Scaling
from service.api.shapes import Answer, Number
from service.runtime.parts import Parts
from twin.errors import InputError

if TYPE_CHECKING:
    from service.tools.optimise.studies import PlantState

router = guarded_router("advice")


class SharedPoint(OperatingPoint):
    share_percent: Number
    """Of the demand."""


class SetPoint(Answer):
    permeate_flow_m3_h: Number
    recovery_percent: Number


class TrainSetPoints(SharedPoint):
    today: SharedPoint
    changes: bool
    first_step_recovery_percent: Number
    limited_by: list[str]
    """The limits that bind, by name."""
    reason: str | None
    """The same as a sentence, or why the train must stay as it is."""
    least_cost: SetPoint
    water: FeedWater
    limits: list[OperatingLimit]
    scaling: Scaling | None
    """Null with no water analysis."""
    assumptions: list[str]


class Saving(Answer):
    saving_kwh_per_day: Number
    saving_uncertainty_kwh_per_day: Number
    """A 95 % bound."""


class SetPoints(Saving):
    day: str | None
    """The last whole day of running, in UTC, whose water and membranes they are for."""
    basis: Basis
    currency: str
    demand_m3_h: Number
    trains: dict[str, TrainSetPoints]
    left_out: dict[str, str]
    """Each other train, with the reason."""
    saving_percent: Number
    saving_per_day: Number
    least_cost: Saving
    """Of the cheapest set-points, however unsure their saving. Those offered are the sure ones."""
    verdict: str
    warnings: list[str]


def state_of(service: Parts) -> PlantState:
    from service.tools.optimise.studies import PlantState  # only where there is a train

    group_of = service.runner.group_of
    return PlantState(
        service.site.plant,
        lambda asset: group_of[asset.name].model(asset),
        lambda name: group_of[name].situation(name),
        lambda name: group_of[name].statuses[name],
        lambda name: bool(group_of[name].pending_work(name)) and not group_of[name].situation(name),
    )


@router.get("/optimise", response_model=SetPoints)
def find_set_points(service: Service) -> dict[str, Any]:
    """Each train's recovery and share of the present demand, at the least cost."""
    from service.tools.optimise import studies

    trains = studies.trains_of(service.site.plant)
    watched = {name: train for name, train in trains.items() if name in service.runner.group_of}
    if not watched:
        raise InputError("this service watches none of the plant's trains")
    found = studies.set_points(state_of(service), watched, needs_readings=False)
    found["left_out"] |= {n: "Another service watches it." for n in trains if n not in watched}
    return found
