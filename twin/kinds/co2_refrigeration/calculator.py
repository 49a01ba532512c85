"""The cycle at a design point. Every default is Farsi, Ameri and Mohammadi's case."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from twin.errors import InputError
from twin.frame import Floats
from twin.kinds.co2_refrigeration.parameters import Layout
from twin.physics.co2_refrigeration.choices import (
    best_first_share,
    best_pressure,
    lowest_pressure,
    payback,
)
from twin.physics.co2_refrigeration.cycle import PRESSURE_RATIOS, Conditions, Cycle, solve
from twin.properties import co2
from twin.spec import quantities as q
from twin.spec.kind import Calculator, Chart, Output
from twin.spec.parameters import (
    AbsolutePressure,
    Duration,
    Fraction,
    Money,
    Parameters,
    Power,
    Temperature,
    TemperatureDifference,
)

_HIGHEST_PRESSURE, _USUAL_PRESSURE = 160e5, 140e5
_HOTTEST_DISCHARGE = q.ZERO_CELSIUS + 160
_BEST_EXPANDER = 0.85


class CycleInputs(Parameters):
    layout: Layout = "valve"
    """How the CO2 is compressed and expanded."""
    cooling: Annotated[Power, Field(le=1e9)] = 200e3
    """The evaporator's duty."""
    evaporating_temperature: Temperature = q.ZERO_CELSIUS - 2
    """From -55 to 25 °C."""
    superheat: Annotated[TemperatureDifference, Field(le=60)] = 0.0
    """At the suction."""
    discharge_pressure: AbsolutePressure = 105.7e5
    """Up to 160 bara."""
    outlet_temperature: Temperature = q.ZERO_CELSIUS + 40
    """Of the gas cooler."""
    expander_efficiency: Fraction = 0.6
    """Isentropic, with an expander."""
    intercooled_temperature: Temperature = q.ZERO_CELSIUS + 65
    """Between two compressors, whose intermediate pressure is the best one."""


class ChillerInputs(CycleInputs):
    recovery_temperature: Temperature = q.ZERO_CELSIUS + 65
    """Heat counts as recoverable down to this."""
    expander_cost: Money = 100.0
    """For its payback. The paper's is far below a real expander's."""
    electricity_price: Money = 0.0965
    """Of a kWh."""
    yearly_running: Duration = 2000 * 3600
    """For the payback."""


def design_cycle(inputs: CycleInputs) -> Cycle:
    """Raises ``InputError`` where there is no such cycle."""
    if not -55 <= inputs.evaporating_temperature - q.ZERO_CELSIUS <= 25:
        raise InputError("the evaporating temperature is outside -55 to 25 °C")
    if inputs.discharge_pressure > _HIGHEST_PRESSURE:
        raise InputError("the discharge pressure is over 160 bara")
    if inputs.outlet_temperature > co2.saturation_temperature(inputs.discharge_pressure):
        raise InputError("the CO2 does not condense at this discharge pressure")
    if inputs.outlet_temperature <= inputs.evaporating_temperature:
        raise InputError("the gas cooler's outlet is no warmer than the evaporator")
    conditions = Conditions(
        co2.saturation_pressure(inputs.evaporating_temperature),
        inputs.superheat,
        inputs.discharge_pressure,
        inputs.outlet_temperature,
        intercooled_temperature=inputs.intercooled_temperature,
    )
    if inputs.layout == "two_compressors":
        conditions = replace(conditions, first_share=best_first_share(conditions))
    cycle = _solve(inputs, conditions)
    if np.isnan(cycle.compressor_work):
        raise InputError("a pressure ratio is outside {:g} to {:g}".format(*PRESSURE_RATIOS))
    if not cycle.cop > 0:
        raise InputError("the CO2 comes back too warm to cool anything")
    return cycle


def _solve(inputs: CycleInputs, conditions: Conditions) -> Cycle:
    return solve(conditions).with_expander(
        inputs.expander_efficiency * (inputs.layout == "expander")
    )


def cycle_cautions(inputs: CycleInputs) -> Iterator[str]:
    hottest = max(float(stage.temperature) for stage in design_cycle(inputs).stages)
    if hottest > _HOTTEST_DISCHARGE:
        yield (
            f"the CO2 is discharged at {q.TEMPERATURE.show(hottest)}, and a compressor's oil takes "
            f"about {q.TEMPERATURE.show(_HOTTEST_DISCHARGE)}"
        )
    if inputs.discharge_pressure > _USUAL_PRESSURE:
        yield f"usual high-side parts take {q.ABSOLUTE_PRESSURE.show(_USUAL_PRESSURE)} at most"
    if inputs.layout == "expander" and inputs.expander_efficiency > _BEST_EXPANDER:
        yield f"expanders of wet CO2 are at most about {q.percent(_BEST_EXPANDER)} efficient"


def _compute(inputs: ChillerInputs) -> Mapping[str, float]:
    cycle = design_cycle(inputs)
    conditions, flow = cycle.conditions, inputs.cooling / cycle.cooling

    def cop(pressure: Floats) -> Floats:
        return _solve(inputs, replace(conditions, discharge_pressure=pressure)).cop

    best = best_pressure(cop, lowest_pressure(conditions), _HIGHEST_PRESSURE, rounds=15)
    results = {
        "cop": cycle.cop,
        "power": flow * cycle.net_work,
        "recoverable_heat": flow * cycle.heat_above(inputs.recovery_temperature),
        "discharge_temperature": cycle.stages[-1].temperature,
        "refrigerant_flow": flow,
        "best_discharge_pressure": best,
        "best_cop": cop(best),
        "rejected_heat": flow * cycle.heat_above(inputs.evaporating_temperature),
        "compressor_efficiency": cycle.stages[-1].efficiency,
        "suction_pressure": conditions.suction_pressure,
    }
    if inputs.layout == "expander":
        results["expander_power"] = flow * cycle.expander_work
        saved = float(inputs.cooling / cycle.with_expander(0.0).cop - results["power"])
        price = inputs.electricity_price / 3.6e6
        results["payback_years"] = payback(
            inputs.expander_cost, saved, inputs.yearly_running, price
        )
    if inputs.layout == "two_compressors":
        results["intermediate_pressure"] = conditions.pressures[1]
    return {name: float(value) for name, value in results.items()}


def _charts(inputs: CycleInputs) -> tuple[Chart, ...]:
    cycle = design_cycle(inputs)
    pressures, stages = cycle.conditions.pressures, cycle.stages
    corners = [(stages[0].inlet, pressures[0])]
    for gas in cycle.hot_gas(1.0):
        corners += [(gas.stage.outlet, gas.stage.pressure), (gas.cooled, gas.stage.pressure)]
    corners += [(cycle.outlet - cycle.expander_work, pressures[0]), corners[0]]
    enthalpy, pressure = np.array(corners, float).T
    return (
        Chart(
            "cycle",
            Output("enthalpy", q.ENERGY_PER_MASS, "Of the CO2"),
            Output("pressure", q.ABSOLUTE_PRESSURE, "Of the CO2"),
            {"cycle": (enthalpy, pressure), "saturation": co2.saturation_dome()},
        ),
    )


CYCLE = Calculator(
    "cycle",
    "The refrigeration cycle at a design point",
    ChillerInputs,
    (
        Output("cop", q.RATIO, "Cooling over net shaft power"),
        Output("power", q.POWER, "Net, at the shaft"),
        Output("recoverable_heat", q.POWER, "Rejected above the recovery temperature"),
        Output("discharge_temperature", q.TEMPERATURE, "Of the last compressor"),
        Output("refrigerant_flow", q.MASS_FLOW, "Through the compressors"),
        Output("best_discharge_pressure", q.ABSOLUTE_PRESSURE, "For the highest COP"),
        Output("best_cop", q.RATIO, "At that pressure"),
        Output("rejected_heat", q.POWER, "By the gas cooler and any intercooler"),
        Output("compressor_efficiency", q.FRACTION, "Isentropic, of the last compressor"),
        Output("suction_pressure", q.ABSOLUTE_PRESSURE, "In the evaporator"),
        Output("expander_power", q.POWER, "What the expander returns"),
        Output("payback_years", q.RATIO, "Of the expander, against a valve"),
        Output("intermediate_pressure", q.ABSOLUTE_PRESSURE, "Between two compressors"),
    ),
    _compute,
    _charts,
    lambda inputs, found: cycle_cautions(inputs),
)
