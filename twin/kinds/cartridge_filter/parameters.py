"""What a plant file says about a cartridge filter."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from twin.spec import parameters as p


class Housing(p.Parameters):
    flow: p.Flow
    """Any flow at which the drop is known."""
    pressure_drop: p.PressureDifference
    """Of the housing with no cartridges, at that flow."""


class CartridgeFilter(p.Parameters):
    train: str | None = None
    """The `ro_train` that takes all of its water. Leave it out if several trains share it."""
    max_pressure_drop: Annotated[p.PressureDifference, Field(gt=0)] = 1e5
    """At which the cartridges must be changed."""
    housing: Housing | None = None
    """The part of the drop that is not the cartridges'. Without it, none."""
    change_cost: p.Money | None = None
    """Of one set of cartridges, with labour."""
    pump_efficiency: Annotated[p.Fraction, Field(ge=0.1)] = 0.8
    """Of the pump that makes up for the drop, with its motor, for the cost of clogging."""

    @model_validator(mode="after")
    def _leaves_room_for_cartridges(self) -> Self:
        if self.housing and self.housing.pressure_drop >= self.max_pressure_drop:
            raise ValueError("the housing's pressure_drop must be less than max_pressure_drop")
        return self
