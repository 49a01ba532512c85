"""The ordinary instruments of a water line, for the kinds that are built into one."""

from twin.spec import quantities as q
from twin.spec.kind import Signal, Tolerance

_BAR = q.PRESSURE.scale

STEADY_FLOW = Tolerance(relative=0.08)
"""A line settles within minutes, so only a move as large as a change of set-point is unsteady."""


def flow(name: str, description: str, *, expected: bool = False) -> Signal:
    return Signal(
        name,
        q.FLOW,
        description,
        accuracy=Tolerance(relative=0.01),
        plausible=(-0.01, 10.0),
        steady=STEADY_FLOW,
        expected=expected,
        assumed_accuracy=Tolerance(relative=0.05),
    )


def pressure(
    name: str, description: str, *, required: bool = False, expected: bool = False
) -> Signal:
    return Signal(
        name,
        q.PRESSURE,
        description,
        accuracy=Tolerance(0.03 * _BAR, 0.003),
        plausible=(-1.1 * _BAR, 150 * _BAR),
        required=required,
        steady=Tolerance(_BAR, 0.05),
        expected=expected,
        assumed_accuracy=Tolerance(0.5 * _BAR),
    )


def pressure_drop(name: str, description: str) -> Signal:
    return Signal(
        name,
        q.PRESSURE_DIFFERENCE,
        description,
        accuracy=Tolerance(0.02 * _BAR, 0.01),
        plausible=(-0.5 * _BAR, 20 * _BAR),
        expected=True,
    )


def power(name: str, description: str) -> Signal:
    return Signal(
        name,
        q.POWER,
        description,
        accuracy=Tolerance(relative=0.015),
        plausible=(-2e4, 3e7),
        expected=True,
    )


TEMPERATURE = Signal(
    "temperature",
    q.TEMPERATURE,
    "Of the water; the train's feed_temperature if not given",
    accuracy=Tolerance(0.3),
    plausible=(q.ZERO_CELSIUS - 2, q.ZERO_CELSIUS + 95),
    assumed_accuracy=Tolerance(5.0),
)
