"""What a plant file says of a gas turbine. All of it is optional."""

from typing import Annotated, Literal

from pydantic import Field

from twin.physics.gas_turbine.components import Components
from twin.physics.gas_turbine.gas_path import Assumed
from twin.properties.gas import METHANE
from twin.spec import quantities as q
from twin.spec.parameters import InUnits, Money, Parameters, Temperature

Efficiency = Annotated[float, Field(ge=0.5, le=1), InUnits(q.FRACTION)]
Loss = Annotated[float, Field(ge=0, le=0.25), InUnits(q.FRACTION)]
HeatingValue = Annotated[float, Field(ge=10e6, le=125e6), InUnits(q.ENERGY_PER_MASS)]

# Middling values for a heavy-duty frame, and for a radial microturbine as in Akhlaghi et al. 2015:
# polytropic efficiencies, effectiveness, then the pressure loss and the back pressure.
_TYPICAL = {
    "simple": (Assumed(0.89, 0.86, 0.0), 0.04, 0.03),
    "recuperated": (Assumed(0.835, 0.795, 0.85), 0.08, 0.04),
}


class GasTurbine(Parameters):
    cycle: Literal["simple", "recuperated"] = "simple"
    """Whether the exhaust preheats the combustion air."""
    air_control: Literal["guide_vanes", "speed", "none"] = "guide_vanes"
    """What cuts the air flow at part load. Its signal is needed to judge the compressor's flow."""
    heating_value: HeatingValue = METHANE
    """The fuel's lower heating value; by default that of methane."""
    generator_efficiency: Efficiency = 0.985
    """From the shaft to the power meter, with any gearbox and inverter."""
    stack_temperature: Temperature | None = None
    """To which heat recovery can cool the exhaust. Leave it out if there is no heat recovery."""
    wash_cost: Money | None = None
    """Of one compressor wash, with the output that is lost to it."""

    @property
    def assumed(self) -> Assumed:
        return _TYPICAL[self.cycle][0]

    def components(self) -> Components:
        assumed, pressure_loss, back_pressure = _TYPICAL[self.cycle]
        return Components(
            pressure_loss,
            back_pressure,
            generator_efficiency=self.generator_efficiency,
            heating_value=self.heating_value,
            typical_fuel_ratio=0.008 if assumed.effectiveness else 0.018,
        )
