"""What a plant file says of a multi-effect distiller."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from twin.physics.med.effects import Arrangement, Design
from twin.spec.parameters import Money, Parameters, Salinity, Temperature, TemperatureDifference
from twin.spec.quantities import ZERO_CELSIUS

Brine = Annotated[Salinity, Field(le=0.12)]
BrineTemperature = Annotated[Temperature, Field(ge=ZERO_CELSIUS + 5, le=ZERO_CELSIUS + 115)]


class Effects(Parameters):
    """What the plant file and the calculators share. The defaults are Farsi and others' plant."""

    effects: Annotated[int, Field(ge=2, le=30)] = 6
    """How many there are, without a booster."""
    arrangement: Arrangement = "plain"
    """Parallel feed (plain, boosted or preheated by the source), or forward feed."""
    booster_effect: Annotated[int, Field(ge=2)] | None = None
    """The effect at whose temperature a booster boils; two thirds of the way down if not given."""
    pinch: Annotated[TemperatureDifference, Field(le=30)] = 3.0
    """How near a heating stream comes to the water that it heats."""
    feed_salinity: Brine = 0.032
    """Of the water that is distilled."""
    max_brine_salinity: Brine = 0.07
    """Saltier brine scales the tubes."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if (self.booster_effect or 0) > self.effects:
            raise ValueError(f"booster_effect must be one of the {self.effects} effects")
        if self.feed_salinity >= self.max_brine_salinity:
            raise ValueError("feed_salinity must be below max_brine_salinity")
        return self

    @property
    def design(self) -> Design:
        booster = self.booster_effect or max(2, round(self.effects * 2 / 3))
        return Design(self.effects, self.arrangement, booster, self.pinch)


class MedParameters(Effects):
    effects: Annotated[int, Field(ge=2, le=30)]
    """How many there are, without a booster."""
    heated_by: str | None = None
    """The CO2 cycle or gas turbine that heats it. Without one, it is heated by hot water."""
    max_brine_temperature: BrineTemperature = ZERO_CELSIUS + 70
    """Hotter brine scales the tubes. An unmeasured first effect is taken to be no hotter."""
    vacuum: Literal["floating", "held"] = "floating"
    """Whether the last effect warms with the condenser's duty, or a controller holds it."""
    cleaning_cost: Money | None = None
    """Of an acid clean with its lost production, to say how soon one would pay."""
