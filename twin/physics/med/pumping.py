"""The work of taking the distillate and the brine out of a distiller's vacuum."""

import numpy as np

from twin.frame import Floats
from twin.physics.med.effects import Distillation
from twin.properties.fluids import state
from twin.properties.water import seawater
from twin.spec.quantities import ATMOSPHERE

PUMP_EFFICIENCY = 0.85


def pump_power(plant: Distillation, efficiency: float = PUMP_EFFICIENCY) -> Floats:
    """In W: ``Σ V (p_ambient - p) / efficiency`` (Farsi, Ameri and Mohammadi 2016, eq. 18).

    Each effect's distillate leaves at the pressure at which it condenses, and the brine at the last
    effect's. The feed, the cooling water and the vacuum pump are not counted.
    """
    last = plant.effects[-1]
    streams = [(e.vapour, seawater.density(0.0, e.vapour_temperature), e) for e in plant.effects]
    streams.append((plant.brine, seawater.density(last.salinity, last.temperature), last))
    work = np.zeros(())
    for flow, density, effect in streams:
        pressure = state("Water", "pressure", temperature=effect.vapour_temperature, quality=0)
        work = work + flow / density * np.maximum(ATMOSPHERE - pressure, 0)
    return work / efficiency
