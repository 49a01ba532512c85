"""What a plant file says of an osmotic power plant."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from twin.fitting.gaps import first_known
from twin.physics.pro.flux import Membrane
from twin.physics.pro.plant import Machinery
from twin.properties.water import NACL, SEAWATER, Water
from twin.properties.water.correlation import Values
from twin.spec import quantities as q
from twin.spec.parameters import Area, InUnits, Money, Parameters, Pressure

_RESISTANCE = q.Quantity("resistance to diffusion", "s/m", decimals=0)
_MASS_TRANSFER = q.Quantity("mass transfer coefficient", "um/s", 1e-6)

Efficiency = Annotated[float, Field(ge=0.2, le=1), InUnits(q.FRACTION)]
MaxPressure = Annotated[Pressure, Field(gt=0, le=400e5)]


class Sheet(Parameters):
    """At 25 °C. The defaults are the cellulose triacetate of Achilli, Cath and Childress (2009)."""

    water_permeability: Annotated[
        float, Field(ge=1e-14, le=1e-10), InUnits(q.WATER_PERMEABILITY)
    ] = 1.87e-12
    """A, of the active layer."""
    salt_permeability: Annotated[float, Field(ge=1e-10, le=1e-5), InUnits(q.SALT_PERMEABILITY)] = (
        1.11e-7
    )
    """B, of the active layer."""
    support_resistance: Annotated[float, Field(ge=0, le=1e7), InUnits(_RESISTANCE)] = 4.52e5
    """K: the support layer's structural parameter over the salt's diffusivity."""
    mass_transfer: Annotated[float, Field(ge=1e-6, le=1), InUnits(_MASS_TRANSFER)] = 8.48e-5
    """k, in the draw channel."""

    @property
    def membrane(self) -> Membrane:
        return Membrane(
            self.water_permeability,
            self.salt_permeability,
            self.support_resistance,
            self.mass_transfer,
        )


class Equipment(Sheet):
    draw: Literal["seawater", "nacl"] = "seawater"
    """The draw's salt: `seawater` to 150 g/kg, RO brine included, or `nacl` to saturation."""
    turbine_efficiency: Efficiency = 0.85
    """With its generator."""
    exchanger_efficiency: Efficiency = 0.97
    """The pressure that the exchanger gives the fresh draw, over that of the diluted draw."""
    pump_efficiency: Efficiency = 0.8
    """Of the booster and the feed pump, with their motors."""
    auxiliary_power: Annotated[float, Field(ge=0), InUnits(q.POWER)] = 0.0
    """What intakes and pretreatment take."""

    @property
    def water(self) -> Water:
        return NACL if self.draw == "nacl" else SEAWATER

    @property
    def machinery(self) -> Machinery:
        return Machinery(
            self.turbine_efficiency,
            self.exchanger_efficiency,
            self.pump_efficiency,
            self.auxiliary_power,
        )


class Pro(Equipment):
    membrane_area: Annotated[Area, Field(le=1e8)]
    """Of all the modules."""
    max_pressure: MaxPressure
    """The most that the membrane can stand. No advice goes past it."""
    draw_from: str | None = None
    """An `ro_train` whose brine is the draw. It gives the draw's salinity, temperature and flow,
    wherever this asset has no signal for them."""
    cleaning_cost: Money | None = None
    """Of one cleaning, with the power that is not made meanwhile."""

    def worn(self, water: Values, salt: Values) -> tuple[Membrane, Values]:
        """The clean membrane and area that act as the modules do with those permeabilities.

        A salt permeability that is NaN is taken to have changed as the water's has.
        """
        share = water / self.water_permeability
        leak = first_known(salt / share, self.salt_permeability)
        return replace(self.membrane, salt_permeability=leak), share * self.membrane_area
