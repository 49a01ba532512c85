"""A gas turbine's design point, part load and weather. The defaults are Akhlaghi et al.'s."""

from collections.abc import Iterator, Mapping
from typing import Annotated

import numpy as np
from pydantic import Field

from twin.errors import InputError
from twin.kinds.gas_turbine import signals
from twin.kinds.gas_turbine.parameters import Efficiency, HeatingValue, Loss
from twin.physics.gas_turbine.components import Components
from twin.physics.gas_turbine.cycle import Design, Machine, State
from twin.properties.gas import COLDEST, HOTTEST, METHANE, STOICHIOMETRIC, humid_air
from twin.spec import quantities as q
from twin.spec.kind import Calculator, Chart, Output
from twin.spec.parameters import InUnits, Parameters, Power, Temperature

AirTemperature = Annotated[float, Field(ge=COLDEST, le=335), InUnits(q.TEMPERATURE)]
AirPressure = Annotated[float, Field(ge=50e3, le=110e3), InUnits(q.ABSOLUTE_PRESSURE)]
Share = Annotated[float, InUnits(q.FRACTION)]


class Cycle(Parameters):
    """A design point, and the load and weather at which to run that machine."""

    rated_power: Power = 65e3
    """Electrical, at the design point."""
    pressure_ratio: float = Field(default=4.0, ge=1.5, le=45)
    """Of the compressor, at the design point."""
    turbine_inlet_temperature: Temperature = Field(default=1173.2, ge=700, le=HOTTEST)
    """At the design point, and the most that is allowed."""
    compressor_efficiency: Efficiency = 0.80
    """Isentropic."""
    turbine_efficiency: Efficiency = 0.82
    """Isentropic."""
    recuperator_effectiveness: Share = Field(default=0.85, ge=0, le=0.98)
    """On the air side; 0 for a simple cycle."""
    combustor_efficiency: Efficiency = 0.97
    """The share of the fuel's heat that reaches the gas."""
    mechanical_efficiency: Efficiency = 0.98
    """Of the drive to the compressor."""
    generator_efficiency: Efficiency = 1.0
    """From the shaft to the terminals."""
    pressure_loss: Loss = 0.08
    """In the recuperator's cold side and the combustor together."""
    back_pressure: Loss = 0.04
    """At the turbine's outlet, above ambient, from the recuperator and heat recovery."""
    heating_value: HeatingValue = METHANE
    """The fuel's lower heating value."""
    humidity: Share = Field(default=0.0, ge=0, le=0.05)
    """The mass of water vapour to that of dry air."""
    stack_temperature: Temperature = Field(default=393.15, ge=300, le=900)
    """To which heat recovery cools the exhaust."""
    design_temperature: AirTemperature = 288.15
    """Ambient, at the design point."""
    design_pressure: AirPressure = q.ATMOSPHERE
    """Ambient, at the design point."""
    least_air: Share = Field(default=0.6, ge=0.5, le=1)
    """To which speed or guide vanes can cut the air flow; 100 % for neither."""
    load: Share = Field(default=1.0, ge=0.05, le=1)
    """As a share of the full load in this weather."""
    ambient_temperature: AirTemperature | None = None
    """At which to run; by default the design's."""
    ambient_pressure: AirPressure | None = None
    """At which to run; by default the design's."""

    @property
    def weather(self) -> tuple[float, float]:
        temperature = self.ambient_temperature or self.design_temperature
        return temperature, self.ambient_pressure or self.design_pressure


def build(cycle: Cycle) -> Machine:
    components = Components(
        cycle.pressure_loss,
        cycle.back_pressure,
        cycle.combustor_efficiency,
        cycle.mechanical_efficiency,
        cycle.generator_efficiency,
        cycle.heating_value,
        humid_air(cycle.humidity),
    )
    design = Design(
        cycle.rated_power,
        cycle.pressure_ratio,
        cycle.turbine_inlet_temperature,
        cycle.compressor_efficiency,
        cycle.turbine_efficiency,
        cycle.recuperator_effectiveness,
        cycle.design_temperature,
        cycle.design_pressure,
    )
    with np.errstate(all="ignore"):
        machine = Machine.build(design, components, cycle.least_air)
    rated = machine.rated
    if not rated.air_flow > 0:
        raise InputError(
            "the turbine cannot drive the compressor: raise turbine_inlet_temperature or the "
            "efficiencies, or change pressure_ratio"
        )
    if design.effectiveness and rated.turbine_outlet <= rated.compressor_outlet:
        raise InputError(
            "the exhaust is no hotter than the compressed air, so a recuperator cannot work: "
            "lower pressure_ratio or set recuperator_effectiveness to 0"
        )
    if rated.fuel_ratio * cycle.heating_value > STOICHIOMETRIC * METHANE:
        raise InputError("the air cannot burn that much fuel: lower turbine_inlet_temperature")
    return machine


def operate(cycle: Cycle) -> State:
    from scipy.optimize import brentq

    machine = build(cycle)
    full = machine.run(1.0, *cycle.weather)
    if not full.power > 0:
        raise InputError("in this weather the turbine cannot drive the compressor")
    if cycle.load == 1:
        return full

    def surplus(throttle: float) -> float:
        return float(machine.run(throttle, *cycle.weather).power - cycle.load * full.power)

    if not surplus(-1.0) <= 0:
        raise InputError("load is below the least at which this machine can run; raise it")
    return machine.run(brentq(surplus, -1.0, 1.0), *cycle.weather)


def compute(cycle: Cycle) -> dict[str, float]:
    state = operate(cycle)
    heat = state.recoverable_heat(cycle.stack_temperature)
    results = {
        "electrical_efficiency": state.power / state.fuel_heat,
        "total_efficiency": (state.power + heat) / state.fuel_heat,
        "power": state.power,
        "recoverable_heat": heat,
        "fuel_heat": state.fuel_heat,
        "fuel_flow": state.fuel_flow,
        "air_flow": state.air_flow,
        "exhaust_flow": state.exhaust_flow,
        "pressure_ratio": state.compressor_pressure / state.ambient_pressure,
        "expansion_ratio": state.expansion,
        "compressor_outlet_temperature": state.compressor_outlet,
        "combustor_inlet_temperature": state.combustor_inlet,
        "turbine_inlet_temperature": state.turbine_inlet,
        "turbine_outlet_temperature": state.turbine_outlet,
        "exhaust_temperature": state.exhaust,
        "compressor_work": state.compressor_work / cycle.mechanical_efficiency,
        "turbine_work": state.turbine_work,
    }
    return {name: float(value) for name, value in results.items()}


def cautions(cycle: Cycle, found: Mapping[str, float]) -> Iterator[str]:
    hottest = {"turbine_inlet_temperature": ("cooled blades", 1600.0)}
    if cycle.recuperator_effectiveness:
        hottest["turbine_outlet_temperature"] = "a metal recuperator", 800.0
    for name, (part, celsius) in hottest.items():
        if found[name] > q.ZERO_CELSIUS + celsius:
            yield (
                f"the {name.replace('_', ' ')} is {q.TEMPERATURE.show(found[name])}, past the "
                f"{celsius:,.0f} °C or so of {part}"
            )
    if max(cycle.compressor_efficiency, cycle.turbine_efficiency) > 0.94:
        yield "no compressor or turbine is more than about 94% efficient"


_POWER = Output("power", q.POWER, "Electrical")


def charts(cycle: Cycle) -> tuple[Chart, ...]:
    machine, (temperature, pressure) = build(cycle), cycle.weather
    loads = machine.run(np.linspace(-1, 1, 81), temperature, pressure)
    runs = loads.power > 0
    power, fuel = loads.power[runs], loads.fuel_heat[runs]
    heat = loads.recoverable_heat(cycle.stack_temperature)[runs]
    seasons = q.TEMPERATURE.to_si(np.linspace(-20, 50, 36))
    return (
        Chart(
            "part_load",
            _POWER,
            Output("efficiency", q.FRACTION, "By the fuel's lower heating value"),
            {"electrical": (power, power / fuel), "total": (power, (power + heat) / fuel)},
        ),
        Chart(
            "weather",
            Output("ambient_temperature", q.TEMPERATURE, "At the compressor's inlet"),
            _POWER,
            {"full load": (seasons, machine.run(1.0, seasons, pressure).power)},
        ),
    )


CYCLE = Calculator(
    "cycle",
    "A simple or recuperated gas turbine with heat recovery, at any load and weather",
    Cycle,
    (
        signals.ELECTRICAL_EFFICIENCY,
        signals.TOTAL_EFFICIENCY,
        _POWER,
        signals.RECOVERABLE_HEAT,
        signals.FUEL_HEAT,
        Output("fuel_flow", q.MASS_FLOW, "To the combustor"),
        Output("air_flow", q.MASS_FLOW, "Through the compressor"),
        signals.EXHAUST_FLOW,
        signals.PRESSURE_RATIO,
        Output("expansion_ratio", q.RATIO, "Of the turbine"),
        Output("compressor_outlet_temperature", q.TEMPERATURE, "At its discharge"),
        Output("combustor_inlet_temperature", q.TEMPERATURE, "After any recuperator"),
        Output("turbine_inlet_temperature", q.TEMPERATURE, "After the combustor"),
        Output("turbine_outlet_temperature", q.TEMPERATURE, "Before any recuperator"),
        Output("exhaust_temperature", q.TEMPERATURE, "Before heat recovery"),
        Output("compressor_work", q.ENERGY_PER_MASS, "At the shaft, for a kilogram of air"),
        Output("turbine_work", q.ENERGY_PER_MASS, "For a kilogram of air"),
    ),
    compute,
    charts,
    cautions,
)
