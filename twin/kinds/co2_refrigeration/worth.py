"""What a change to the cycle is worth to a distiller that the plant heats."""

from typing import Protocol, runtime_checkable

import numpy as np

from twin.frame import DAY, Floats
from twin.physics.co2_refrigeration.cycle import Cycle
from twin.physics.med.heating import Source
from twin.spec.model import AdviceContext


@runtime_checkable
class Distiller(Protocol):
    """The model of an asset that this plant heats."""

    def water_from(self, sources: list[Source], context: AdviceContext) -> Floats:
        """The m3/s that it would make of those sources, run as it is now."""


def water_made(context: AdviceContext, cycle: Cycle, flow: Floats) -> Floats:
    """In m3/s, by the distillers that are at work, from each case of a cycle and its flow."""
    water = np.zeros(len(flow))
    for served in context.served:
        at_work = len(served.days) and served.days.times[-1] >= context.days.times[-1] - DAY
        if at_work and isinstance(served.model, Distiller):
            water += served.model.water_from(list(cycle.hot_gas(flow)), served)
    return water


def water_in_watts(context: AdviceContext, gained: Floats) -> Floats:
    """The electricity that some m3/s are worth. Water with no price is not traded away: NaN."""
    prices = context.model.asset.prices
    if prices.water is not None and prices.electricity:
        return gained * prices.water / prices.electricity
    return np.where(gained >= 0, 0.0, np.nan)
