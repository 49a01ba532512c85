"""What is measured round a turbocharger, and what is computed from it."""

from twin.spec import quantities as q
from twin.spec.kind import Output, Signal, Tolerance

_BAR = q.PRESSURE.scale


def _flow(name: str, description: str, *, expected: bool = False) -> Signal:
    return Signal(
        name,
        q.FLOW,
        description,
        accuracy=Tolerance(relative=0.01),
        plausible=(-0.01, 5.0),
        steady=Tolerance(relative=0.04),
        expected=expected,
    )


def _high_pressure(
    name: str, description: str, *, required: bool = False, expected: bool = False
) -> Signal:
    return Signal(
        name,
        q.PRESSURE,
        description,
        accuracy=Tolerance(relative=0.005),
        plausible=(-_BAR, 150 * _BAR),
        steady=Tolerance(0.5 * _BAR, 0.03),
        required=required,
        expected=expected,
    )


def _low_pressure(name: str, description: str) -> Signal:
    return Signal(
        name,
        q.PRESSURE,
        description,
        accuracy=Tolerance(0.1 * _BAR),
        plausible=(-_BAR, 60 * _BAR),
        assumed_accuracy=Tolerance(0.5 * _BAR),
    )


SIGNALS = (
    _flow("feed_flow", "Through the pump wheel, to the membranes"),
    _flow("brine_flow", "Through the turbine wheel, from the membranes", expected=True),
    _high_pressure("pump_inlet_pressure", "Between the feed pump and the pump wheel"),
    _high_pressure("pump_outlet_pressure", "After the pump wheel", expected=True),
    _high_pressure("turbine_inlet_pressure", "Of the brine, before the turbine", required=True),
    _low_pressure("turbine_outlet_pressure", "Of the brine, after the turbine"),
    _low_pressure("feed_pump_suction_pressure", "Before the feed pump"),
    Signal(
        "feed_pump_power",
        q.POWER,
        "The electric power that the feed pump draws",
        accuracy=Tolerance(relative=0.015),
        plausible=(-2e4, 3e7),
        expected=True,
    ),
    Signal(
        "auxiliary_valve_opening",
        q.FRACTION,
        "Of the auxiliary nozzle valve, as a share of its full flow",
        accuracy=Tolerance(0.05),
        plausible=(-0.05, 1.05),
        steady=Tolerance(0.1),
    ),
)

OUTPUTS = (
    Output("specific_energy", q.ENERGY_PER_VOLUME, "The feed pump's energy for the permeate made"),
    Output("recovered_power", q.POWER, "The hydraulic power given back to the feed"),
    Output(
        "recovered_share",
        q.FRACTION,
        "The recovered power over what the feed pump would draw with no turbocharger",
    ),
    Output("boost", q.PRESSURE_DIFFERENCE, "The pressure that the pump wheel adds"),
    Output("expected_boost", q.PRESSURE_DIFFERENCE, "The boost of a healthy rotor"),
    Output("turbine_drop", q.PRESSURE_DIFFERENCE, "The pressure that the turbine wheel takes"),
    Output("feed_pump_rise", q.PRESSURE_DIFFERENCE, "The pressure that the feed pump adds"),
    Output("flow_ratio", q.RATIO, "The brine flow over the feed flow"),
    Output("rotor_speed", q.SPEED, "Estimated from the rated speed and the turbine drop"),
)
