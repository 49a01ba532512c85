"""What a plant file says of the turbine. The defaults are those of Aghaei Tog and Tousi's rig."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from twin.physics.partial_admission_turbine.expansion import GASES, PerfectGas
from twin.physics.partial_admission_turbine.stage import RIG_ADMISSION, Stage
from twin.spec import quantities as q
from twin.spec.parameters import InUnits, Length, Money, Parameters, Speed

LEAST_ADMISSION = 0.02

GasName = Literal["air", "nitrogen", "helium", "methane", "co2", "steam", "combustion"]
Coefficient = Annotated[float, Field(ge=0.5, le=1)]


class WorkingGas(Parameters):
    gas: GasName = "air"
    """Taken as a perfect gas. `steam` must stay dry; `combustion` is lean flue gas."""
    heat_capacity_ratio: float | None = Field(default=None, ge=1.02, le=1.7)
    """In place of that gas's own."""
    molar_mass: float | None = Field(default=None, ge=2, le=400)
    """In g/mol, in place of that gas's own."""

    @property
    def fluid(self) -> PerfectGas:
        return perfect_gas(self.gas, self.heat_capacity_ratio, self.molar_mass)


def perfect_gas(name: GasName, ratio: float | None, grams_a_mole: float | None) -> PerfectGas:
    gas = GASES[name]
    molar_mass = grams_a_mole / 1000 if grams_a_mole else gas.molar_mass
    return replace(gas, ratio=ratio or gas.ratio, molar_mass=molar_mass)


class Wheel(WorkingGas):
    mean_diameter: Length = Field(default=0.21, le=5)
    """Of the wheel, at half the blades' height."""
    admission: Annotated[float, Field(ge=LEAST_ADMISSION, le=1), InUnits(q.FRACTION)] = (
        RIG_ADMISSION
    )
    """The share of the circumference that the open nozzles cover."""
    blade_height: Length | None = None
    """By default a twentieth of the diameter."""
    blades: int = Field(default=70, ge=8, le=1000)
    """On the wheel."""
    sectors: int = Field(default=1, ge=1, le=50)
    """The separate arcs that the nozzles form."""
    nozzle_angle: Annotated[
        float, Field(ge=q.ANGLE.to_si(8.0), le=q.ANGLE.to_si(45.0)), InUnits(q.ANGLE)
    ] = q.ANGLE.to_si(19.0)
    """From the wheel's plane."""
    nozzle_coefficient: Coefficient = 0.95
    """The jet's velocity over the ideal one."""
    rotor_coefficient: Coefficient = 0.8
    """The relative velocity after the blades over that before them; this one is a usual value."""

    @model_validator(mode="after")
    def _has_a_hub(self) -> Self:
        if self.blade_height and self.blade_height > self.mean_diameter / 2:
            raise ValueError("blade_height must be under half of mean_diameter")
        return self

    @property
    def stage(self) -> Stage:
        return Stage(
            self.mean_diameter,
            self.blade_height or self.mean_diameter / 20,
            self.blades,
            self.nozzle_angle,
            self.nozzle_coefficient,
            self.rotor_coefficient,
            self.sectors,
        )


class Turbine(Wheel):
    mean_diameter: Length = Field(le=5)
    """Of the wheel, at half the blades' height."""
    max_speed: Speed | None = None
    """If its speed can be chosen: the most that advice may ask for."""
    overhaul_cost: Money | None = None
    """Of renewing the worn part, for the payback."""
