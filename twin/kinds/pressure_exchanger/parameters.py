"""What a plant file says about a pressure exchanger."""

from typing import Annotated

from pydantic import Field

from twin.spec import parameters as p


class PressureExchanger(p.Parameters):
    train: str | None = None
    """The `ro_train` whose brine drives it. An array of exchangers is one asset."""
    rated_flow: p.Flow | None = None
    """The most brine that the whole array may take. Advice is given above 95 % of it."""
    rated_mixing: Annotated[p.Fraction, Field(le=0.3)] = 0.06
    """From the datasheet. It is used where no conductivity shows the mixing."""
    rated_leakage: Annotated[p.Fraction, Field(le=0.2)] = 0.015
    """The lubrication flow over the brine flow. It is used where no flows show the leakage."""
    booster_efficiency: Annotated[p.Fraction, Field(ge=0.1)] = 0.75
    """Of the booster pump with its motor and drive, where its power is not measured."""
    overhaul_cost: p.Money | None = None
    """Of one overhaul, with parts, labour and the water not made meanwhile."""
