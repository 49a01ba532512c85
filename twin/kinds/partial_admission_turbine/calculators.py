"""A test point's efficiency, the characteristic, and scaling. The defaults are the paper's rig."""

from typing import Annotated

import numpy as np
from pydantic import Field

from twin.errors import InputError
from twin.kinds.partial_admission_turbine import signals
from twin.kinds.partial_admission_turbine.parameters import GasName, Wheel, WorkingGas, perfect_gas
from twin.physics.partial_admission_turbine.expansion import Expansion
from twin.physics.partial_admission_turbine.similarity import scale
from twin.physics.partial_admission_turbine.stage import RIG_ADMISSION, rig_efficiency
from twin.properties.water.correlation import Values
from twin.spec import quantities as q
from twin.spec.kind import Calculator, Chart, Output
from twin.spec.parameters import (
    Fraction,
    InUnits,
    MassFlow,
    PressureDifference,
    Speed,
    TemperatureDifference,
)

GasTemperature = Annotated[float, Field(ge=20, le=2000), InUnits(q.TEMPERATURE)]
GasPressure = Annotated[float, Field(ge=100, le=1000e5), InUnits(q.ABSOLUTE_PRESSURE)]
_ADMISSIONS = (0.05, 0.1, RIG_ADMISSION, 1.0)


class Supply(WorkingGas):
    inlet_temperature: GasTemperature = 450.0
    """Total."""
    inlet_pressure: GasPressure = 7.5e5
    """Total."""
    outlet_pressure: GasPressure = 1e5
    """Static."""

    @property
    def expansion(self) -> Expansion:
        if self.inlet_pressure <= self.outlet_pressure:
            raise InputError("the gas cannot expand: raise inlet_pressure above outlet_pressure")
        ends = self.inlet_temperature, self.inlet_pressure, self.outlet_pressure
        return Expansion(self.fluid, *ends)


class Reading(Supply):
    """One steady test point, and how well each instrument reads."""

    inlet_temperature: GasTemperature = 371.83
    """Total."""
    inlet_pressure: GasPressure = 7.42e5
    """Total."""
    outlet_pressure: GasPressure = 0.996e5
    """Static."""
    outlet_temperature: GasTemperature = 334.65
    """Total."""
    temperature_accuracy: TemperatureDifference = Field(default=0.1, le=100)
    """Of each thermometer."""
    inlet_pressure_accuracy: PressureDifference = Field(default=3e3, le=100e5)
    """The paper's gauge: 0.3 % of 10 bar."""
    outlet_pressure_accuracy: PressureDifference = Field(default=100.0, le=100e5)
    """The paper's gauge: 0.05 % of 2 bar."""


def measure(test: Reading) -> dict[str, float]:
    expansion = test.expansion
    efficiency = float(expansion.efficiency(test.outlet_temperature))
    if not 0 < efficiency <= 1:
        coldest = q.TEMPERATURE.show(test.inlet_temperature - float(expansion.ideal_cooling))
        raise InputError(
            f"outlet_temperature must be below inlet_temperature and above {coldest}, where an "
            "expansion with no loss would end"
        )
    gauges = test.inlet_pressure_accuracy, test.outlet_pressure_accuracy
    errors = (test.temperature_accuracy, test.temperature_accuracy, *gauges)
    return {
        "efficiency": efficiency,
        "efficiency_uncertainty": float(expansion.uncertainty(efficiency, errors)),
        "pressure_ratio": float(expansion.pressure_ratio),
        "work": efficiency * float(expansion.ideal_work),
    }


class Running(Wheel, Supply):
    """A wheel, its gas and its speed."""

    speed: Speed = Field(default=q.SPEED.to_si(8000.0), le=10e3)
    """Of the wheel."""
    speed_ratio: float | None = Field(default=None, gt=0, le=1)
    """In place of the speed."""
    mass_flow: MassFlow = Field(default=0.5, le=500)
    """Of the gas."""


def run(point: Running) -> dict[str, float]:
    stage, expansion, admission = point.stage, point.expansion, point.admission
    ratio_a_turn = float(stage.blade_speed(1.0) / expansion.spouting_velocity)
    ratio = point.speed_ratio or point.speed * ratio_a_turn
    efficiency, best = stage.efficiency(ratio, admission), stage.best_speed_ratio(admission)
    if not efficiency > 0:
        raise InputError(
            f"at a speed ratio of {ratio:.2f} the wheel would have to be driven: lower its speed"
        )
    results: dict[str, Values] = {
        "efficiency": efficiency,
        "rig_efficiency": rig_efficiency(ratio, admission),
        "full_admission_efficiency": stage.full_admission(ratio),
        "sector_loss": stage.sector_loss(ratio, admission),
        "windage_loss": stage.windage_loss(ratio, admission),
        "speed_ratio": ratio,
        "speed": ratio / ratio_a_turn,
        "best_speed_ratio": best,
        "best_speed": best / ratio_a_turn,
        "power": point.mass_flow * efficiency * expansion.ideal_work,
        "outlet_temperature": point.inlet_temperature - efficiency * expansion.ideal_cooling,
        "throat_area": point.mass_flow / expansion.mass_flux,
    }
    return {name: float(value) for name, value in results.items()}


def charts(point: Running) -> tuple[Chart, ...]:
    stage, ratio = point.stage, run(point)["speed_ratio"]
    ratios, admissions = np.linspace(0.01, 0.6, 60), np.linspace(0.02, 1, 50)
    curves = {
        f"{q.percent(admission)} admission": stage.efficiency(ratios, admission)
        for admission in sorted({*_ADMISSIONS, point.admission})
    }
    curves["the paper's rig, 29% admission"] = rig_efficiency(ratios, RIG_ADMISSION)
    by_admission = stage.efficiency(ratio, admissions)
    driving = by_admission > 0
    return (
        Chart(
            "speed_ratio",
            signals.SPEED_RATIO,
            signals.EFFICIENCY,
            {name: (ratios[curve > 0], curve[curve > 0]) for name, curve in curves.items()},
        ),
        Chart(
            "admission",
            Output("admission", q.FRACTION, "Of the wheel's circumference"),
            signals.EFFICIENCY,
            {f"speed ratio {ratio:.2f}": (admissions[driving], by_admission[driving])},
        ),
    )


class Pair(Supply):
    """A turbine whose point is known, rig or real, and the other one, whose inputs begin `to`."""

    speed: Speed = Field(default=q.SPEED.to_si(8000.0), le=10e3)
    """Of the known turbine."""
    mass_flow: MassFlow = Field(default=0.5, le=500)
    """Of the known turbine."""
    efficiency: Fraction = 0.281
    """Total to static, of both."""
    to_size: float = Field(default=1.0, ge=0.01, le=100)
    """The other's lengths over the known one's."""
    to_gas: GasName = "combustion"
    """The other's gas."""
    to_heat_capacity_ratio: float | None = Field(default=None, ge=1.02, le=1.7)
    """In place of that gas's own."""
    to_molar_mass: float | None = Field(default=None, ge=2, le=400)
    """In g/mol, in place of that gas's own."""
    to_inlet_temperature: GasTemperature = 1000.0
    """Total."""
    to_outlet_pressure: GasPressure | None = None
    """Such as the atmosphere's, on an open rig. By default, what keeps the Reynolds number."""


def convert(pair: Pair) -> dict[str, float]:
    gas = perfect_gas(pair.to_gas, pair.to_heat_capacity_ratio, pair.to_molar_mass)
    known, temperature = pair.expansion, pair.to_inlet_temperature
    scaled = scale(known, pair.to_size, gas, temperature, pair.to_outlet_pressure)
    other = scaled.expansion
    results: dict[str, Values] = {
        "speed": pair.speed * scaled.speed,
        "mass_flow": pair.mass_flow * scaled.mass_flow,
        "power": pair.mass_flow * pair.efficiency * known.ideal_work * scaled.power,
        "inlet_pressure": other.pressure,
        "outlet_pressure": other.outlet_pressure,
        "pressure_ratio": other.pressure_ratio,
        "outlet_temperature": temperature - pair.efficiency * other.ideal_cooling,
        "velocity_ratio": scaled.velocity,
        "reynolds_ratio": scaled.reynolds,
    }
    return {name: float(value) for name, value in results.items()}


_SPEED = Output("speed", q.SPEED, "Of the wheel")
_POWER = Output("power", q.POWER, "What the gas gives to the wheel")
_OUTLET = Output("outlet_temperature", q.TEMPERATURE, "Total")

CHARACTERISTIC = Calculator(
    "characteristic",
    "An impulse stage's efficiency and losses against speed ratio and admission",
    Running,
    (
        Output("efficiency", signals.POINTS, "Total to static, by the loss models"),
        Output("rig_efficiency", signals.POINTS, "The paper's fit, only where it was tested"),
        Output("full_admission_efficiency", signals.POINTS, "With nozzles all round"),
        Output("sector_loss", signals.POINTS, "At the arcs' ends, by Stenning"),
        Output("windage_loss", signals.POINTS, "Of the idle blades, by Suter and Traupel"),
        signals.SPEED_RATIO,
        _SPEED,
        Output("best_speed_ratio", q.RATIO, "At this admission"),
        Output("best_speed", q.SPEED, "Whether or not the wheel can stand it"),
        _POWER,
        _OUTLET,
        signals.THROAT_AREA,
    ),
    run,
    charts,
)
EFFICIENCY = Calculator(
    "efficiency",
    "A test point's efficiency from its temperatures and pressures, with its uncertainty",
    Reading,
    (
        signals.EFFICIENCY,
        signals.UNCERTAINTY,
        signals.PRESSURE_RATIO,
        Output("work", q.ENERGY_PER_MASS, "What a kilogram of gas gives"),
    ),
    measure,
)
SIMILARITY = Calculator(
    "similarity",
    "From a rig's point to the real machine's, or back, at equal Mach number and speed ratio",
    Pair,
    (
        _SPEED,
        Output("mass_flow", q.MASS_FLOW, "Of the gas"),
        _POWER,
        Output("inlet_pressure", q.ABSOLUTE_PRESSURE, "Total"),
        Output("outlet_pressure", q.ABSOLUTE_PRESSURE, "Static"),
        signals.PRESSURE_RATIO,
        _OUTLET,
        Output("velocity_ratio", q.RATIO, "The other's velocities over the known one's"),
        Output("reynolds_ratio", q.RATIO, "The same for the Reynolds number"),
    ),
    convert,
)
