"""A rotor for another membrane pressure, with its power balance. The defaults are the paper's."""

import math
from collections.abc import Iterator, Mapping

from twin.errors import InputError
from twin.kinds.ro_train.calculator import pressure_caution
from twin.kinds.turbocharger.design import BEST_WHEEL, design_for_pressure
from twin.kinds.turbocharger.parameters import Head, RatedPoint, Rotor, Wheel
from twin.physics.turbocharger import performance
from twin.spec import quantities as q
from twin.spec.kind import Calculator, Output
from twin.spec.parameters import (
    Flow,
    Length,
    Parameters,
    Power,
    Pressure,
    PressureDifference,
    Speed,
)


class Duty(Parameters):
    """An existing rotor, the plant round it, and the membrane pressure that is wanted."""

    membrane_pressure: Pressure = 68e5
    """That the new rotor is to give."""
    feed_flow: Flow = 150 / 3600
    """Through the pump wheel."""
    brine_flow: Flow = 100 / 3600
    """Through the turbine wheel."""
    suction_pressure: Pressure = 3e5
    """Before the feed pump."""
    feed_pump_rise: Head = 37e5
    """The pressure that the feed pump adds."""
    feed_pump_power: Power = 205.5e3
    """That the feed pump draws."""
    membrane_drop: PressureDifference = 2e5
    """From the membranes' feed to their brine."""
    turbine_outlet_pressure: Pressure = 1e5
    """Of the brine, after the turbine."""
    rated_boost: Head = 25e5
    """Of the existing rotor, in this plant."""
    speed: Speed = 16_570 / 60
    """Of the existing rotor."""
    pump_diameter: Length = 0.086
    """Of the existing pump wheel."""
    pump_width: Length = 0.018
    """Of the existing pump wheel, at its rim."""
    turbine_diameter: Length = 0.086
    """Of the existing turbine wheel."""
    turbine_width: Length = 0.0175
    """Of the existing turbine wheel, at its rim."""


def compute(duty: Duty) -> dict[str, float]:
    inlet = duty.suction_pressure + duty.feed_pump_rise
    losses = duty.membrane_drop + duty.turbine_outlet_pressure
    rated_drop = inlet + duty.rated_boost - losses
    feed_power, brine_power = duty.rated_boost * duty.feed_flow, rated_drop * duty.brine_flow
    if duty.brine_flow >= duty.feed_flow or feed_power >= brine_power or losses < 0:
        raise InputError(
            "the existing rotor is impossible: the brine must be less than the feed, and hold "
            "more power than rated_boost gives to the feed"
        )
    existing = Rotor(
        rated=RatedPoint(
            feed_flow=duty.feed_flow,
            brine_flow=duty.brine_flow,
            boost=duty.rated_boost,
            turbine_drop=rated_drop,
            speed=duty.speed,
            membrane_pressure=inlet + duty.rated_boost,
        ),
        pump=Wheel(diameter=duty.pump_diameter, width=duty.pump_width),
        turbine=Wheel(diameter=duty.turbine_diameter, width=duty.turbine_width),
    )
    design = design_for_pressure(existing, duty.membrane_pressure)
    boost = design.duty.boost
    pump, turbine = design.wheels
    return design.power_balance() | {
        "new_speed": design.matched_speed() or math.nan,
        "boost": boost,
        "turbine_drop": design.duty.turbine_drop,
        "efficiency": design.duty.efficiency,
        "nozzle_constant": design.duty.nozzle_constant,
        "recovered_share": performance.recovered_share(
            boost, duty.feed_pump_rise, duty.feed_flow, duty.feed_pump_power
        ),
        "new_pump_diameter": pump.diameter,
        "new_pump_width": pump.width,
        "new_turbine_diameter": turbine.diameter,
        "new_turbine_width": turbine.width,
    }


def design_cautions(membrane_pressure: float, found: Mapping[str, float]) -> Iterator[str]:
    if found.get("wheel_efficiency", 0) > BEST_WHEEL:
        yield (
            f"each wheel would have to be {q.percent(found['wheel_efficiency'])} efficient, and "
            f"the best reach about {q.percent(BEST_WHEEL)}"
        )
    yield from pressure_caution(membrane_pressure)


POWER_BALANCE = (
    Output("brine_power", q.POWER, "The hydraulic power that the turbine takes from the brine"),
    Output("disc_friction", q.POWER, "Lost on the four faces of the wheels"),
    Output("bearing_friction", q.POWER, "Lost in the centre bearing"),
    Output("shaft_power", q.POWER, "That reaches the pump wheel"),
    Output("recovered_power", q.POWER, "The hydraulic power given to the feed"),
    Output("wheel_efficiency", q.FRACTION, "That the duty asks of each wheel"),
    Output("base_wheel_efficiency", q.FRACTION, "That each wheel of the existing rotor has"),
    Output("assured_boost", q.PRESSURE_DIFFERENCE, "With wheels only as good as the existing ones"),
)

CALCULATOR = Calculator(
    "turbocharger",
    "A turbocharger rotor for another membrane pressure, with its power balance",
    Duty,
    (
        Output("new_pump_diameter", q.LENGTH, "Of the new pump wheel"),
        Output("new_pump_width", q.LENGTH, "Of the new pump wheel, at its rim"),
        Output("new_turbine_diameter", q.LENGTH, "Of the new turbine wheel"),
        Output("new_turbine_width", q.LENGTH, "Of the new turbine wheel, at its rim"),
        Output("new_speed", q.SPEED, "At which the turbine gives what the pump and friction take"),
        Output("boost", q.PRESSURE_DIFFERENCE, "The pressure that the pump wheel must add"),
        Output("turbine_drop", q.PRESSURE_DIFFERENCE, "The pressure that the turbine takes"),
        Output("efficiency", q.FRACTION, "That the duty asks of the whole turbocharger"),
        Output("nozzle_constant", q.NOZZLE_CONSTANT, "That the duty asks of the turbine"),
        Output("recovered_share", q.FRACTION, "Of what the feed pump would draw on its own"),
        *POWER_BALANCE,
    ),
    compute,
    cautions=lambda duty, found: design_cautions(duty.membrane_pressure, found),
)
