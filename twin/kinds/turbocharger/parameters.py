"""A turbocharger's table in the plant file."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from twin.errors import InputError
from twin.frame import DAY, SECOND, Floats, Mask
from twin.physics.turbocharger import performance
from twin.physics.turbocharger.circuit import Control
from twin.spec.parameters import (
    Duration,
    Flow,
    Fraction,
    InUnits,
    Length,
    Money,
    Parameters,
    Pressure,
    PressureDifference,
    Salinity,
    Speed,
    Temperature,
)
from twin.spec.quantities import FLOW, SALINITY, TEMPERATURE, percent

MOST_ROTORS = 24
TEMPERATURES = (TEMPERATURE.to_si(0.0), TEMPERATURE.to_si(50.0))
SALINITIES = (SALINITY.to_si(0.05), SALINITY.to_si(100.0))
"""The feed waters for which the circuit is solved."""

# Pa, as in the paper's plant. They fill out a rated point where there are no readings.
USUAL_SUCTION = 3e5
USUAL_MEMBRANE_DROP = 2e5
USUAL_OUTLET = 1e5

Head = Annotated[PressureDifference, Field(gt=0)]


class RatedPoint(Parameters):
    """The duty that a rotor was made for, from its datasheet or test report."""

    feed_flow: Flow
    """Through the pump wheel."""
    brine_flow: Flow
    """Through the turbine wheel."""
    boost: Head
    """The pressure that the pump wheel adds."""
    turbine_drop: Head
    """The pressure that the turbine wheel takes."""
    speed: Speed | None = None
    """Of the rotor."""
    membrane_pressure: Annotated[Pressure, Field(gt=0)] | None = None
    """At that duty. If not given, the turbine drop plus 3 bar for the membranes and the outlet."""

    @property
    def efficiency(self) -> float:
        return performance.transfer_efficiency(
            self.boost, self.turbine_drop, self.feed_flow, self.brine_flow
        )

    @property
    def nozzle_constant(self) -> float:
        return performance.nozzle_constant(self.brine_flow, self.turbine_drop)

    @property
    def pump_outlet_pressure(self) -> float:
        return self.membrane_pressure or self.turbine_drop + USUAL_MEMBRANE_DROP + USUAL_OUTLET

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.brine_flow >= self.feed_flow:
            raise ValueError("brine_flow must be less than feed_flow; are the two exchanged?")
        if self.efficiency >= 1:
            raise ValueError(
                f"this point has an efficiency of {percent(self.efficiency)}: boost x feed_flow "
                "must be less than turbine_drop x brine_flow; give the boost, not the outlet "
                "pressure"
            )
        if self.pump_outlet_pressure < max(self.turbine_drop, self.boost):
            raise ValueError("membrane_pressure cannot be less than turbine_drop or boost")
        return self


class Wheel(Parameters):
    """The size of a wheel at its rim."""

    diameter: Length
    """The outer diameter."""
    width: Length
    """The width of the blade passage at the rim."""


class Rotor(Parameters):
    """A rotor that the plant owns, installed or on the shelf."""

    rated: RatedPoint
    """The duty that it was made for."""
    pump: Wheel | None = None
    """The pump wheel. To design a rotor, one of those listed needs the sizes of both wheels."""
    turbine: Wheel | None = None
    """The turbine wheel."""
    blades: Annotated[int, Field(ge=2, le=60)] | None = None
    """On each wheel, to find the speed from a vibration record."""


class CurvePoint(Parameters):
    """A point on the feed pump's curve at full speed."""

    flow: Annotated[float, Field(ge=0), InUnits(FLOW)]
    """Through the pump."""
    rise: Head
    """The pressure that the pump adds at that flow."""


def check_feed(temperature: float | None, salinity: float | None) -> None:
    for value, (low, high), quantity in (
        (temperature, TEMPERATURES, TEMPERATURE),
        (salinity, SALINITIES, SALINITY),
    ):
        if value is not None and not low <= value <= high:
            raise InputError(
                f"a feed {quantity.name} of {quantity.show(value)} is outside the model's range, "
                f"{quantity.show(low)} to {quantity.show(high)}"
            )


class DesignFeed(Parameters):
    """The feed water with which the plant runs at the rated point of `installed_rotor`."""

    temperature: Temperature
    """Of the feed."""
    salinity: Salinity
    """Of the feed."""

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        check_feed(self.temperature, self.salinity)
        return self


class Turbocharger(Parameters):
    """A hydraulic turbocharger between the feed pump and the membranes."""

    train: str | None = None
    """The `ro_train` that it feeds. Rotor advice needs it."""
    feed_pump: Literal["fixed_speed", "variable_speed"] = "fixed_speed"
    """Whether the feed pump has a speed control."""
    feed_pump_curve: Annotated[tuple[CurvePoint, ...], Field(max_length=50)] = ()
    """Two or more points at full speed. Without them, a typical curve is assumed."""
    feed_pump_efficiency: Annotated[Fraction, Field(gt=0)] = 0.75
    """From wire to water; used only where `feed_pump_power` is not measured."""
    throttle_valve: bool = False
    """Whether a valve after the feed pump can take off surplus pressure."""
    auxiliary_valve: Fraction = 0.0
    """How much more brine the turbine passes with its auxiliary nozzle valve fully open."""
    rotors: Annotated[dict[str, Rotor], Field(max_length=MOST_ROTORS)] = Field(default_factory=dict)
    """Every rotor that the plant owns, by a name of your choice."""
    installed_rotor: str | None = None
    """The one in the casing when the data begins. Record later changes as `rotor_swap` events."""
    design_feed: DesignFeed | None = None
    """The water that `installed_rotor` was rated for, used where there are no readings."""
    swap_cost: Money | None = None
    """Of one swap: labour, seals and the water lost during the stop."""
    rotor_price: Money | None = None
    """Of a new rotor, which is usually 20 to 25 % of a whole turbocharger's."""
    swap_payback: Annotated[Duration, Field(gt=0)] = 180 * DAY / SECOND
    """A swap that only saves energy is advised if it repays its cost within this time."""

    @property
    def control(self) -> Control:
        if self.feed_pump == "variable_speed":
            return "speed"
        return "throttle" if self.throttle_valve else "none"

    @property
    def has_controls(self) -> bool:
        return self.control != "none" or self.auxiliary_valve > 0

    @property
    def first_rotor(self) -> str | None:
        return self.installed_rotor or next(iter(self.rotors), None)

    def is_rated_nearer(self, rotor: str, than: str, pressure: Floats) -> Mask:
        """Whether one rotor was made for something nearer to a membrane pressure than another."""
        ours, theirs = (self.rotors[name].rated.pump_outlet_pressure for name in (rotor, than))
        return abs(pressure - ours) < abs(pressure - theirs)

    @model_validator(mode="after")
    def _names_a_listed_rotor(self) -> Self:
        names = ", ".join(self.rotors)
        if self.installed_rotor is None and len(self.rotors) > 1:
            raise ValueError(f"add installed_rotor, to say which is in the casing: {names}")
        if self.rotors and self.installed_rotor not in (None, *self.rotors):
            raise ValueError(f"installed_rotor {self.installed_rotor!r} is not one of: {names}")
        return self

    @model_validator(mode="after")
    def _has_a_falling_curve(self) -> Self:
        points = sorted((point.flow, point.rise) for point in self.feed_pump_curve)
        if points and not (points[0][0] < points[-1][0] and points[0][1] > points[-1][1]):
            raise ValueError(
                "feed_pump_curve needs two or more points, with less rise at more flow"
            )
        return self
