"""The typed parameters of an asset: SI in code, written with a unit in a plant file."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from twin.spec import quantities as q

UnitParser = Callable[[object, q.Quantity], float]
"""Turns what a user wrote, such as ``"37 m2"``, into SI. Raises ``ValueError`` with the fix."""


class Parameters(BaseModel):
    """A table of a plant file. A field's docstring is its line in the reference."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )


@dataclass(frozen=True)
class InUnits:
    """Marks a float as a quantity.

    Validated with a ``UnitParser`` as ``context["parse"]``, the field takes a user's text;
    without one, a number in SI.
    """

    quantity: q.Quantity

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.with_info_before_validator_function(self._to_si, handler(source))

    def _to_si(self, value: object, info: core_schema.ValidationInfo) -> object:
        parse: UnitParser | None = (info.context or {}).get("parse")
        return parse(value, self.quantity) if parse else value


_POSITIVE = Field(gt=0)

Pressure = Annotated[float, InUnits(q.PRESSURE)]
AbsolutePressure = Annotated[float, _POSITIVE, InUnits(q.ABSOLUTE_PRESSURE)]
PressureDifference = Annotated[float, Field(ge=0), InUnits(q.PRESSURE_DIFFERENCE)]
Temperature = Annotated[float, _POSITIVE, InUnits(q.TEMPERATURE)]
TemperatureDifference = Annotated[float, Field(ge=0), InUnits(q.TEMPERATURE_DIFFERENCE)]
Flow = Annotated[float, _POSITIVE, InUnits(q.FLOW)]
MassFlow = Annotated[float, _POSITIVE, InUnits(q.MASS_FLOW)]
Salinity = Annotated[float, Field(ge=0), InUnits(q.SALINITY)]
Power = Annotated[float, _POSITIVE, InUnits(q.POWER)]
Speed = Annotated[float, _POSITIVE, InUnits(q.SPEED)]
Length = Annotated[float, _POSITIVE, InUnits(q.LENGTH)]
Area = Annotated[float, _POSITIVE, InUnits(q.AREA)]
Duration = Annotated[float, Field(ge=0), InUnits(q.DURATION)]
Fraction = Annotated[float, Field(ge=0, le=1), InUnits(q.FRACTION)]
Money = Annotated[float, Field(ge=0)]
"""In the plant's currency."""
