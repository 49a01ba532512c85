"""What is measured at a pump, and what is computed from it."""

from twin.kinds.common.hydraulics import TEMPERATURE, flow, power, pressure
from twin.spec import quantities as q
from twin.spec.kind import Output, Signal, Tolerance

FREQUENCY = q.Quantity("frequency", "Hz")
HEAD = q.Quantity("head", "m")
_VIBRATION = q.Quantity("vibration velocity", "mm/s", 1e-3)


def _speed(name: str, quantity: q.Quantity, description: str, highest: float) -> Signal:
    return Signal(
        name,
        quantity,
        description,
        accuracy=Tolerance(relative=0.003),
        plausible=(-0.01 * highest, highest),
        steady=Tolerance(relative=0.05),
        assumed_accuracy=Tolerance(relative=0.01),
    )


SIGNALS = (
    flow("flow", "Through the pump; it follows from the train's flows if not given", expected=True),
    pressure("suction_pressure", "At the pump's inlet"),
    pressure("discharge_pressure", "Ahead of any throttle valve", required=True, expected=True),
    _speed("speed", q.SPEED, "Of the shaft", 500.0),
    _speed("frequency", FREQUENCY, "Of the drive's output, in place of speed", 500.0),
    _speed("relative_speed", q.FRACTION, "As a share of the rated speed, in place of speed", 2.0),
    power("power", "The electric power that the motor and its drive draw"),
    TEMPERATURE,
    Signal(
        "vibration",
        _VIBRATION,
        "Of the bearing housing; it is shown, and watched against its own limits",
        accuracy=Tolerance(1e-4, 0.05),
        plausible=(0.0, 0.2),
    ),
    Signal(
        "bearing_temperature",
        q.TEMPERATURE,
        "It is shown, and watched against its own limits",
        accuracy=Tolerance(1.0),
        plausible=(q.ZERO_CELSIUS - 20, q.ZERO_CELSIUS + 200),
    ),
)

OUTPUTS = (
    Output("overall_efficiency", q.FRACTION, "The hydraulic power over the electric power"),
    Output("pressure_rise", q.PRESSURE_DIFFERENCE, "Discharge less suction pressure"),
    Output("best_flow_share", q.FRACTION, "The flow over that of best efficiency at this speed"),
    Output("npsh_available", HEAD, "The net positive suction head"),
    Output("suction_margin", q.RATIO, "The NPSH available over the NPSH required"),
    Output("hydraulic_power", q.POWER, "The flow times the pressure rise"),
    Output("delivered_flow", q.FLOW, "The flow, whether measured here or at the train"),
)
