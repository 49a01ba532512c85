"""A filter's drop at another flow and temperature, and what the drop costs."""

from typing import Annotated

from pydantic import Field

from twin.errors import InputError
from twin.physics.cartridge_filter import Filter
from twin.properties.water import seawater
from twin.spec import parameters as p
from twin.spec import quantities as q
from twin.spec.kind import Calculator, Output

_Temperature = Annotated[p.Temperature, Field(ge=273.15, le=368.15)]


class Reading(p.Parameters):
    pressure_drop: p.PressureDifference = 0.6e5
    """As it was read."""
    flow: p.Flow = 400 / 3600
    """At which it was read."""
    temperature: _Temperature = 291.15
    """At which it was read."""
    housing_drop: p.PressureDifference = 0.1e5
    """The part of it that is the housing's."""
    reference_flow: p.Flow = 480 / 3600
    """To which it is corrected."""
    reference_temperature: _Temperature = 298.15
    """To which it is corrected."""
    pump_efficiency: Annotated[p.Fraction, Field(ge=0.1)] = 0.8
    """Of the pump that makes up for the drop, with its motor."""


def compute(read: Reading) -> dict[str, float]:
    if read.housing_drop > read.pressure_drop:
        raise InputError("housing_drop is a part of pressure_drop, and cannot be more than it")
    housed = Filter(read.housing_drop / read.flow**2)
    then, now = map(seawater.relative_viscosity, (read.temperature, read.reference_temperature))
    resistance = housed.resistance(read.pressure_drop, read.flow, then)
    return {
        "corrected_drop": float(housed.drop(resistance, read.reference_flow, now)),
        "power": read.pressure_drop * read.flow / read.pump_efficiency,
    }


CALCULATOR = Calculator(
    "cartridge_filter",
    "A cartridge filter's pressure drop at another flow and temperature",
    Reading,
    (
        Output("corrected_drop", q.PRESSURE_DIFFERENCE, "At the reference flow and temperature"),
        Output("power", q.POWER, "The electric power that the drop takes, as it was read"),
    ),
    compute,
)
