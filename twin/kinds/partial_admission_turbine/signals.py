"""What the turbine may measure, and what the model computes from it.

The tolerances for steady running are those of Aghaei Tog and Tousi's table 7.
"""

from dataclasses import replace

from twin.spec import quantities as q
from twin.spec.kind import Output, Signal, Tolerance

_TORQUE = q.Quantity("torque", "Nm")
_THROAT = q.Quantity("throat area", "mm2", 1e-6)
_GAS_TEMPERATURES = (20.0, 1500.0)
POINTS = replace(q.FRACTION, decimals=2)

SIGNALS = (
    Signal(
        "inlet_pressure",
        q.PRESSURE,
        "Total, ahead of the nozzles and after any throttle",
        accuracy=Tolerance(1e3, 0.003),
        plausible=(-1.05e5, 400e5),
        required=True,
        steady=Tolerance(0.005 * q.ATMOSPHERE, 0.005),
    ),
    Signal(
        "inlet_temperature",
        q.TEMPERATURE,
        "Total, ahead of the nozzles",
        accuracy=Tolerance(0.5),
        plausible=_GAS_TEMPERATURES,
        required=True,
        steady=Tolerance(4.0),
        assumed_accuracy=Tolerance(15.0),
    ),
    Signal(
        "outlet_pressure",
        q.PRESSURE,
        "Static, behind the wheel; the standard atmosphere is assumed without it",
        accuracy=Tolerance(500.0, 0.003),
        plausible=(-1.05e5, 400e5),
        assumed_accuracy=Tolerance(2e3, 0.03),
    ),
    Signal(
        "outlet_temperature",
        q.TEMPERATURE,
        "Total, where the exhaust has mixed",
        accuracy=Tolerance(0.5),
        plausible=_GAS_TEMPERATURES,
        expected=True,
    ),
    Signal(
        "speed",
        q.SPEED,
        "Of the wheel; give a value if it is fixed",
        accuracy=Tolerance(q.SPEED.to_si(5.0), 0.001),
        plausible=(0.0, 10e3),
        required=True,
        steady=Tolerance(relative=0.01),
        assumed_accuracy=Tolerance(relative=0.01),
    ),
    Signal(
        "mass_flow",
        q.MASS_FLOW,
        "Of the gas",
        accuracy=Tolerance(relative=0.01),
        plausible=(-0.01, 500.0),
        expected=True,
    ),
    Signal(
        "power",
        q.POWER,
        "At the shaft, or at its generator's terminals",
        accuracy=Tolerance(relative=0.01),
        plausible=(-1e6, 100e6),
        steady=Tolerance(relative=0.01),
        expected=True,
    ),
    Signal(
        "torque",
        _TORQUE,
        "At the wheel's shaft, in place of the power",
        accuracy=Tolerance(relative=0.005),
        plausible=(-1e4, 1e6),
        steady=Tolerance(relative=0.01),
        expected=True,
    ),
    Signal(
        "admission",
        q.FRACTION,
        "Where valves open groups of nozzles: in place of the parameter",
        accuracy=Tolerance(relative=0.002),
        plausible=(0.0, 1.0),
    ),
)

EFFICIENCY = Output("efficiency", POINTS, "Total to static")
UNCERTAINTY = Output("efficiency_uncertainty", POINTS, "From the four instruments' accuracies")
SPEED_RATIO = Output("speed_ratio", q.RATIO, "The blades' speed over the spouting velocity")
PRESSURE_RATIO = Output("pressure_ratio", q.RATIO, "Total at the inlet over static at the outlet")
THROAT_AREA = Output("throat_area", _THROAT, "Of the open nozzles, by the flow that they pass")

OUTPUTS = (
    EFFICIENCY,
    UNCERTAINTY,
    SPEED_RATIO,
    PRESSURE_RATIO,
    Output("gas_power", q.POWER, "What the gas gives to the wheel"),
    Output("lost_power", q.POWER, "What the healthy turbine would make of the same gas, on top"),
    THROAT_AREA,
)
