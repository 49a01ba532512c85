"""What a plant file says about a pump."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from twin.kinds.pump.signals import FREQUENCY, HEAD
from twin.spec import parameters as p
from twin.spec import quantities as q

Rise = Annotated[p.PressureDifference, Field(gt=0)]
Efficiency = Annotated[p.Fraction, Field(ge=0.1)]
_USUAL_EFFICIENCY = 0.85


class RatedPoint(p.Parameters):
    flow: p.Flow
    """At the point of best efficiency, or else at the duty that the pump was chosen for."""
    pressure_rise: Rise
    """At that flow."""
    speed: p.Speed | None = None
    """At that point. Without it, it is inferred from the baseline."""
    frequency: Annotated[float, Field(gt=0), p.InUnits(FREQUENCY)] | None = None
    """The same for a pump whose signal is its drive's frequency."""
    efficiency: Efficiency = _USUAL_EFFICIENCY
    """Of the pump alone, where its power is not measured."""
    npsh_required: Annotated[float, Field(gt=0), p.InUnits(HEAD)] | None = None
    """Without it there is no suction margin."""


class CurvePoint(p.Parameters):
    flow: Annotated[float, Field(ge=0), p.InUnits(q.FLOW)]
    """At the rated speed."""
    pressure_rise: Rise
    """At that flow."""
    efficiency: p.Fraction | None = None
    """Of the pump alone. Three or more give the point of best efficiency."""


class Pump(p.Parameters):
    train: str | None = None
    """The `ro_train` whose high-pressure pump it is. Leave it out for a booster or supply pump."""
    type: Literal["centrifugal", "positive_displacement"] = "centrifugal"
    """`centrifugal`, or `positive_displacement` for a piston or plunger pump."""
    drive: Literal["fixed_speed", "variable_speed"] = "variable_speed"
    """Only a `fixed_speed` pump is judged on its head with no signal for its speed."""
    max_speed: Annotated[float, Field(ge=0.5, le=1.5), p.InUnits(q.FRACTION)] | None = None
    """That its drive allows, as a share of the rated speed. Without it, set-points assume 105 %."""
    rated: RatedPoint | None = None
    """From the nameplate or datasheet. Without it or a curve, the baseline's duty."""
    curve: tuple[CurvePoint, ...] = Field(default=(), max_length=50)
    """Three or more points of a centrifugal pump's curve. Without it, a usual shape."""
    motor_efficiency: Efficiency = 0.93
    """Of the motor with any drive, where the power is not measured."""
    overhaul_cost: p.Money | None = None
    """Of one overhaul, with parts, labour and the water not made meanwhile."""

    @property
    def hydraulic_efficiency(self) -> float:
        """Of the pump alone, at its best."""
        stated = [point.efficiency for point in self.curve if point.efficiency]
        return max(stated, default=self.rated.efficiency if self.rated else _USUAL_EFFICIENCY)

    @property
    def overall_efficiency(self) -> float:
        return self.hydraulic_efficiency * self.motor_efficiency

    @model_validator(mode="after")
    def _has_a_usable_curve(self) -> Self:
        if not self.curve:
            return self
        if self.type != "centrifugal":
            raise ValueError("a positive-displacement pump has no curve: give `rated` alone")
        points = sorted(self.curve, key=lambda point: point.flow)
        if len({point.flow for point in points}) < 3:
            raise ValueError("curve needs three or more points at different flows")
        if points[-1].pressure_rise >= points[0].pressure_rise:
            raise ValueError("the curve's pressure_rise must fall as its flow grows")
        return self
