"""What a plant file says of a CO2 refrigeration plant."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from twin.spec.parameters import (
    Duration,
    Fraction,
    Money,
    Parameters,
    Pressure,
    Temperature,
    TemperatureDifference,
)
from twin.spec.quantities import ZERO_CELSIUS

Layout = Literal["valve", "expander", "two_compressors"]
_HighSide = Annotated[Pressure, Field(ge=20e5, le=200e5)]


class Co2Parameters(Parameters):
    layout: Layout = "valve"
    """One compressor and a valve, one and an expander, or two in series and a valve."""
    superheat: TemperatureDifference = 8.0
    """At the suction, where its temperature is not measured."""
    drive_efficiency: Annotated[Fraction, Field(ge=0.5)] = 0.93
    """The share of the electric power that reaches the gas."""
    expander_efficiency: Annotated[Fraction, Field(gt=0)] = 0.6
    """Isentropic: of the expander where its power is not measured, or of one to be bought."""
    expander_cost: Money | None = None
    """What fitting an expander would cost. Without it, none is advised."""
    yearly_running: Annotated[Duration, Field(le=8784 * 3600)] = 8000 * 3600
    """How long the plant runs in a year, for the expander's payback."""
    min_discharge_pressure: _HighSide = 45e5
    """Advice stays above this."""
    max_discharge_pressure: _HighSide = 110e5
    """Advice stays below this. Set it safely under the pressure switch."""
    min_outlet_temperature: Temperature = ZERO_CELSIUS + 10
    """In cold weather the fans slow down to hold the gas cooler's outlet here."""
    recovery_temperature: Temperature = ZERO_CELSIUS + 65
    """Heat counts as recoverable down to this temperature."""

    @model_validator(mode="after")
    def _pressures_in_order(self) -> Self:
        if self.min_discharge_pressure >= self.max_discharge_pressure:
            raise ValueError("min_discharge_pressure must be below max_discharge_pressure")
        return self
