"""What a train's instruments let the twin judge, and what it must assume."""

from collections.abc import Iterator
from typing import cast

from twin.asset import Asset
from twin.kinds.ro_train.parameters import RoParameters
from twin.kinds.ro_train.streams import Plumbing
from twin.spec import quantities as q
from twin.spec.kind import Indicator, Role

_FLOWS = ("feed_flow", "permeate_flow", "brine_flow", "lead_permeate_flow", "last_permeate_flow")
_FEED_SALT = "feed_conductivity or feed_tds"
_LARGEST_EIGHT_INCH = 60  # m2


def missing(asset: Asset, plumbing: Plumbing, indicator: Indicator, lacks: list[str]) -> list[str]:
    """``lacks`` holds what the asset lacks of the indicator's own ``needs``."""
    name = indicator.name
    if name == "feed_salinity" and plumbing.upstream:
        return ["feed water of its own"]
    if name == "flow_balance" and plumbing.flows < 3:
        return ["all of feed_flow, permeate_flow and brine_flow"]
    flowless = name == "pressure_balance" or (name == "feed_salinity" and plumbing.probes["feed"])
    if plumbing.flows < 2 and not flowless:
        lacks.append("two of feed_flow, permeate_flow, brine_flow and reported_recovery")
    if name == "salt_balance" and not plumbing.reads_feed_salinity:
        lacks.append(_FEED_SALT)
    if name == "salt_balance" and plumbing.loop and plumbing.loop.by_brine:
        lacks.append("the exchanger's hp_outlet_conductivity or membrane_feed_conductivity")
    if indicator.role is Role.HEALTH:
        if not (plumbing.reads_feed_salinity or plumbing.probes["brine"]):
            lacks.append(f"{_FEED_SALT} (a tag, or an assumed value)")
        if not plumbing.knows_temperature:
            lacks.append("feed_temperature (a tag, or an assumed value)")
    witnesses = [signal for signal in _witnesses(plumbing, name) if asset.has(signal)]
    if not lacks and not any(map(asset.measures, witnesses)):
        lacks.append(f"a tag for {' or '.join(witnesses)}, since an assumed value shows no change")
    return lacks


def _witnesses(plumbing: Plumbing, indicator: str) -> tuple[str, ...]:
    """The signals in which its change would show. One of them at least must be measured."""
    feed, permeate, brine = plumbing.probes.values()
    flows = (*_FLOWS, *(name for source in plumbing.borrowed.values() for name in source.terms))
    return {
        "salt_permeability": (permeate,),
        "pressure_drop_coefficient": (plumbing.outlet,),
        "lead_pressure_drop_coefficient": ("interstage_pressure",),
        "last_pressure_drop_coefficient": (plumbing.last_outlet,),
        "flow_balance": flows,
        "salt_balance": (feed, brine),
        "pressure_balance": ("brine_pressure", "differential_pressure"),
        "feed_salinity": (feed or brine,),
    }.get(indicator, ("feed_pressure", *flows))


def notes(asset: Asset, plumbing: Plumbing) -> Iterator[str]:
    first = asset
    while not first.has("feed_temperature") and "feed_from" in first.links:
        first = first.links["feed_from"]
    thermometer = first.sensors.get("feed_temperature")
    if thermometer and thermometer.value is not None:
        assumed = asset.display.show(q.TEMPERATURE, thermometer.value)
        yield (
            f"The feed temperature is assumed to be {assumed}. "
            "Each degree Celsius of error moves the water permeability by 3 %, so the bands are "
            "wider and a season can look like fouling."
        )
    if not plumbing.outlet:
        yield (
            "With no brine or differential pressure, a usual pressure drop is assumed, and blocked "
            "feed channels show only as lost water permeability."
        )
    if asset.has("reported_recovery") and plumbing.flows > 1 and not plumbing.by_recovery:
        yield "The model uses the flows, and not reported_recovery."
    for flow, source in plumbing.borrowed.items():
        meters = " and ".join(name.replace(".", "'s ") for name in source.terms)
        yield f"The {flow} follows from {meters.replace('pressure_exchanger', 'exchanger')}."
    if plumbing.loop and not plumbing.loop.sees_mixing:
        yield (
            "No conductivity shows the exchanger's mixing, so it is assumed to be "
            f"{q.FRACTION.show(plumbing.loop.rating.rated_mixing)} (`rated_mixing`), and a stalled "
            "rotor can look like fouling."
        )
    for stream, probe in plumbing.probes.items():
        for spare in f"{stream}_conductivity", f"{stream}_tds":
            if spare != probe and asset.has(spare):
                yield f"The model uses {probe}, and not {spare}."
    if (area := cast(RoParameters, asset.parameters).element_area) > _LARGEST_EIGHT_INCH:
        yield (
            f"An element_area of {area:g} m2 is more than any eight-inch element has. If the "
            f'datasheet gives square feet, write "{area:g} ft2".'
        )
