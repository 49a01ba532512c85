"""A train, or the rotors of its turbocharger, in today's conditions or supposed ones."""

from typing import Annotated, Any, Literal

from fastapi import Query
from pydantic import Field

from service.api.context import Service, find_asset, guarded_router
from service.api.optimise import state_of
from service.api.set_point_shapes import Basis, FeedWater, OperatingLimit, OperatingPoint, Scaling
from service.api.shapes import Answer, Name, Number, Order
from twin.spec import quantities as q

router = guarded_router("advice")
_QUANTITIES = {
    "temperature": q.TEMPERATURE,
    "salinity": q.SALINITY,
    "ph": q.PH,
    "target": q.FLOW,
    "recovery": q.FRACTION,
}


class Supposition(Order):
    asset: Name
    """A train or a turbocharger."""
    temperature: Annotated[float, Field(ge=-100, le=1000)] | None = None
    """Of the feed water, in °C."""
    salinity: Annotated[float, Field(ge=0.001, le=1000)] | None = None
    """Of the feed water, in g/kg."""
    ph: Annotated[float, Field(ge=0, le=14)] | None = None
    """Of the feed water, for a train with a water analysis."""
    target: Annotated[float, Field(ge=0.001, le=1e6)] | None = None
    """The permeate flow that is wanted, in m3/h."""
    recovery: Annotated[float, Field(ge=0.001, le=1000)] | None = None
    """In per cent, for a train with no turbocharger."""
    rotor: Name | None = None
    """The rotor in the casing."""


class Option(Answer):
    option: str
    action: Literal["keep", "clean", "swap_rotor", "clean_and_swap", "fewer_hours"]
    rotor: str | None
    setting: str | None
    best: bool
    meets_target: bool
    within_limits: bool
    production_m3_h: Number
    recovery_percent: Number
    membrane_pressure_bar: Number
    feed_flow_m3_h: Number
    boost_bar: Number
    lead_flux_l_m2_h: Number
    permeate_salinity_g_kg: Number
    power_kw: Number
    specific_energy_kwh_m3: Number
    off_target_percent: Number
    off_target_ahead_percent: list[Number]
    """At each later time of `forecast`."""
    cost_per_day: Number
    saving_per_day: Number
    saving_range_per_day: list[float] | None
    """Of a swap: the lower and the higher of those with the assured and the rated boost."""
    one_off_cost: Number
    swap_back_cost: Number
    payback_days: Number
    """Of both costs; null unless it comes while the need lasts."""


class Comparison(Answer):
    kind: Literal["turbocharger"]
    asset: str
    basis: Literal["readings", "rated_point"]
    installed_rotor: str
    currency: str
    target_m3_h: Number
    tolerance_percent: Number
    max_pressure_bar: Number
    max_flux_l_m2_h: Number
    verdict: str
    options: list[Option]
    forecast: list[dict[str, Any]]
    """What the target will need in the weeks to come."""
    design: dict[str, Any] | None
    """The dimensions of a rotor that would fit, if none on the shelf does."""
    assumptions: list[str]
    warnings: list[str]
    """Where an answer is outside what the equipment can do."""


class TrainOption(OperatingPoint, FeedWater):
    name: Literal["today", "supposed", "best"]
    option: str
    extra_cost_per_day: Number
    within_limits: bool


class TrainComparison(Answer):
    kind: Literal["ro_train"]
    asset: str
    basis: Basis
    currency: str
    target_m3_h: Number
    verdict: str
    options: list[TrainOption]
    limits: list[OperatingLimit]
    scaling: Scaling | None
    assumptions: list[str]
    warnings: list[str]


@router.get("/what-if", response_model=Comparison | TrainComparison)
def compare(service: Service, supposed: Annotated[Supposition, Query()]) -> dict[str, Any]:
    """A train as supposed or, with a turbocharger, every rotor. All else stays as it is today."""
    from service.tools.rotor import supposing  # only where there is a train

    asset = supposing.deciding(service.site.plant, find_asset(service, supposed.asset))
    given = {
        name: quantity.to_si(value)
        for name, quantity in _QUANTITIES.items()
        if (value := getattr(supposed, name)) is not None
    }
    supposing.check(asset, given, supposed.rotor)
    return supposing.answer(state_of(service), asset, given, supposed.rotor, needs_readings=False)
