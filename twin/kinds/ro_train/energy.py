"""Split the specific energy of a train that has a pump or an exchanger among its parts.

Pressures count from the pump's suction, since ``supply_energy`` has paid for that much. With ideal
machines a train would need ``(P feed Q feed − P brine Q brine) / Q permeate``. Of that, the least
is what its water needs, a little is due to the exchanger's mixing, and the rest to the membranes.
What the real machines draw beyond it belongs to the pump and to the energy recovery.
"""

import math
from dataclasses import replace
from typing import Protocol, cast

import numpy as np

from twin.asset import Asset
from twin.frame import Floats
from twin.kinds.common.advice import SECONDS_A_DAY, recent
from twin.kinds.common.sources import first_source
from twin.kinds.ro_train.loop import EXCHANGER, PUMP
from twin.kinds.ro_train.parameters import RoParameters
from twin.kinds.ro_train.streams import Plumbing, Streams, first_known
from twin.physics.ro_train import Membranes
from twin.properties.water import Water
from twin.spec import quantities as q
from twin.spec.advice import EnergyShare
from twin.spec.model import AdviceContext, Signals

_TITLES = {
    "least": "The least that this water needs",
    "membrane": "Added by the membranes",
    "pump": "Added by the pump",
    "recovery": "Added by the energy recovery",
    "supply": "Intake and pretreatment",
}
USUAL_SUCTION, _USUAL_HP_DROP = 2e5, 1e5  # Pa
_WEEK = 7  # running days


class _PumpRating(Protocol):
    @property
    def overall_efficiency(self) -> float: ...


def least_energy(water: Water, salinity: Floats, temperature: Floats, recovery: Floats) -> Floats:
    """In J for each m3 of permeate: the mean osmotic pressure as the feed is concentrated.

    For an ideal solution it is ``−π ln(1 − Y) / Y``. Two Gauss points in ``ln(1 − Y)`` add what
    the real one differs by.
    """
    solids, depth = water.dissolved_solids(salinity), -np.log1p(-recovery)
    factors = np.exp(np.multiply.outer([0.5 - 3**-0.5 / 2, 0.5 + 3**-0.5 / 2], depth))
    osmotic = water.osmotic_pressure(water.salinity_of_solids(solids * factors), temperature)
    return np.asarray((osmotic / factors).mean(axis=0) * depth / recovery)


def split(
    train: Asset, plumbing: Plumbing, signals: Signals, streams: Streams, today: Membranes
) -> dict[str, Floats]:
    """The ``..._energy`` outputs. ``today`` are the membranes as each row shows them."""
    if not train.attached:
        return {}

    def read(usual: Floats | float, *choices: str) -> Floats:
        source = first_source(train, *choices)
        return source.read(signals) if source else np.full(signals.size, usual)

    permeate, brine = streams.product_flow, streams.inflow - streams.product_flow
    suction = read(USUAL_SUCTION, f"{PUMP}.suction_pressure", f"{EXCHANGER}.lp_inlet_pressure")
    raw = replace(streams.feed, salinity=streams.feed_salinity)
    unmixed, inlet = today.for_permeate(raw, permeate), signals["feed_pressure"]
    mixing = inlet - unmixed.feed_pressure if plumbing.loop else 0.0
    outlet = first_known(streams.outlet_pressure, unmixed.brine_pressure + mixing)
    ideal = inlet - suction + (inlet - outlet) * brine / permeate
    discharge, pumped = read(inlet, f"{PUMP}.discharge_pressure"), plumbing.pump_flow(signals)
    drawn = read(pumped * (discharge - suction) / rated_pump_efficiency(train), f"{PUMP}.power")
    # What a throttle valve takes is the pump's loss, and a turbocharger's boost is not its work.
    useful = pumped * (np.minimum(discharge, inlet) - suction)
    booster = np.zeros(signals.size)
    if loop := plumbing.loop:
        drop = read(_USUAL_HP_DROP, f"{EXCHANGER}.hp_differential_pressure")
        rise = inlet - read(outlet - drop, f"{EXCHANGER}.hp_outlet_pressure")
        boosting = (streams.inflow - pumped) * rise / loop.rating.booster_efficiency
        booster = read(boosting, f"{EXCHANGER}.booster_power")

    least = least_energy(
        plumbing.water, streams.feed_salinity, streams.inlet_temperature, streams.recovery
    )
    shares = {
        "least_energy": least,
        "membrane_energy": ideal - least - mixing,
        "pump_energy": (drawn - useful) / permeate,
        "recovery_energy": (useful + booster) / permeate - ideal + mixing,
    }
    if (supply := cast(RoParameters, train.parameters).supply_energy) is not None:
        shares["supply_energy"] = supply * plumbing.intake(signals) / permeate
    return {**shares, "specific_energy": np.sum(list(shares.values()), axis=0)}


def rated_pump_efficiency(train: Asset) -> float:
    """Of the pump with its motor, as the plant file has it."""
    own = cast(RoParameters, train.parameters)
    if PUMP in train.attached and "pump_efficiency" not in own.model_fields_set:
        return cast(_PumpRating, train.attached[PUMP].parameters).overall_efficiency
    return own.pump_efficiency


def pump_efficiency(train: AdviceContext) -> float:
    """The same as it has lately been measured, if it has."""
    pumps = (other for other in train.served if other.model.asset.kind.name == PUMP)
    measured = next((recent(pump.days, "overall_efficiency") for pump in pumps), math.nan)
    return measured if measured > 0 else rated_pump_efficiency(train.model.asset)


def shares(context: AdviceContext, area: float) -> list[EnergyShare]:
    """Over the last running week, weighted by production. ``area`` is the membranes'."""
    days = context.days.rows(np.isfinite(context.days.column("specific_energy")))
    days, price = days.rows(slice(-_WEEK, None)), context.model.asset.prices.electricity
    if not len(days):
        return []
    made, found = days.column("flux") * area, []
    for part, title in _TITLES.items():
        energy = float(np.average(days.column(f"{part}_energy"), weights=made))
        if math.isfinite(energy):
            cost = None if price is None else energy * price
            daily = None if cost is None else cost * float(made.mean()) * SECONDS_A_DAY
            found.append(EnergyShare(part, title, q.ENERGY_PER_VOLUME.from_si(energy), cost, daily))
    return found
