"""The rotor comparison, for today's conditions or supposed ones."""

from typing import Annotated, Any, Literal

from fastapi import Query
from pydantic import Field

from ingest.spelling import quoted
from service.api.context import Service, find_asset, guarded_router
from service.api.shapes import Answer, Name, Number, Order
from twin.errors import InputError
from twin.spec import quantities as q

router = guarded_router("advice")


class Supposition(Order):
    asset: Name
    """A turbocharger."""
    temperature: Annotated[float, Field(ge=-100, le=1000)] | None = None
    """Of the feed water, in °C."""
    salinity: Annotated[float, Field(ge=0.001, le=1000)] | None = None
    """Of the feed water, in g/kg."""
    target: Annotated[float, Field(ge=0.001, le=1e6)] | None = None
    """The permeate flow that is wanted, in m3/h."""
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


def _si(shown: float | None, quantity: q.Quantity) -> float | None:
    return None if shown is None else quantity.to_si(shown)


@router.get("/what-if", response_model=Comparison)
def compare_rotors(service: Service, supposed: Annotated[Supposition, Query()]) -> dict[str, Any]:
    """Every rotor and the alternatives to a swap. What is left out stays as it is today."""
    from twin.kinds.turbocharger.what_if import Overrides, what_if  # only where there is one

    asset = find_asset(service, supposed.asset)
    if asset.kind.name != "turbocharger":
        raise InputError(f"{quoted(asset.name)} is not a turbocharger, so it has no rotors")
    overrides = Overrides(
        temperature=_si(supposed.temperature, q.TEMPERATURE),
        salinity=_si(supposed.salinity, q.SALINITY),
        target=_si(supposed.target, q.FLOW),
        rotor=supposed.rotor,
    )
    group = service.runner.group_of[asset.name]
    return what_if(group.situation(asset.name) or group.model(asset), overrides)
