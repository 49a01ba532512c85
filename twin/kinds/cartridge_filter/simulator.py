"""A simulated cartridge filter. Its drop grows faster with the flow than the twin assumes."""

from collections.abc import Iterable

import numpy as np

from twin.asset import Asset
from twin.frame import DAY, Floats, Times
from twin.kinds.common.simulation import Simulation, Truth
from twin.kinds.ro_train.simulated_supply import Supply, supply_of
from twin.properties.water import seawater
from twin.spec import quantities as q

CLEAN_DROP = 0.25e5
_FLOW = q.FLOW.to_si(480.0)  # at which it has that drop
_HOUSING = 0.3  # its share of the clean drop


def clogging(times: Times, changes: Iterable[int], life: float, quiet: float = 0.0) -> Floats:
    """The cartridges' resistance over a new set's. The first change is the first set.

    Each set stays clean for ``quiet`` days, and reaches about 1 bar ``life`` days later.
    """
    put_in = np.array(sorted(changes))
    age = (times - put_in[np.maximum(np.searchsorted(put_in, times, "right") - 1, 0)]) / DAY
    return np.asarray(1 + 4.3 * np.clip((age - quiet) / life, 0, 1.3) ** 2)


def simulate(supply: Supply, resistance: Floats) -> dict[str, Floats]:
    """Its true signals, in SI. The supply pump holds the pressure after the filter."""
    load, viscosity = supply.intake / _FLOW, seawater.relative_viscosity(supply.temperature)
    drop = CLEAN_DROP * ((1 - _HOUSING) * resistance * viscosity * load + _HOUSING * load**2)
    return {
        "flow": supply.intake,
        "inlet_pressure": supply.suction_pressure + drop,
        "outlet_pressure": supply.suction_pressure,
        "differential_pressure": drop,
        "temperature": supply.temperature,
    }


def demo(asset: Asset, plant: Simulation) -> Truth:
    """The crew changes the cartridges on day 88 and records nothing. Recorded changes are made."""
    train = asset.links.get("train")
    supply = supply_of(train, plant) if train else Supply.alone(plant.times, _FLOW, 0.0)
    recorded = (event.time for event in plant.work(asset, "overhaul", "cleaning"))
    changes = plant.start, plant.start + 88 * DAY, *recorded
    return {asset.name: simulate(supply, clogging(plant.times, changes, life=60, quiet=22))}
