"""What a gas turbine may measure, and what the model computes from it."""

from twin.properties.gas import COLDEST, HOTTEST
from twin.spec import quantities as q
from twin.spec.kind import Output, Signal, Tolerance


def _temperature(name: str, description: str, accuracy: float, *, expected: bool) -> Signal:
    return Signal(
        name,
        q.TEMPERATURE,
        description,
        accuracy=Tolerance(accuracy),
        plausible=(COLDEST, HOTTEST),
        expected=expected,
    )


SIGNALS = (
    Signal(
        "power",
        q.POWER,
        "Electrical output",
        accuracy=Tolerance(relative=0.005),
        plausible=(-50e6, 700e6),
        required=True,
        steady=Tolerance(relative=0.05),
        expected=True,
    ),
    Signal(
        "ambient_temperature",
        q.TEMPERATURE,
        "Of the air that enters the compressor, after any inlet cooler",
        accuracy=Tolerance(0.5),
        plausible=(COLDEST, 335.0),
        required=True,
        assumed_accuracy=Tolerance(15.0),
    ),
    Signal(
        "ambient_pressure",
        q.ABSOLUTE_PRESSURE,
        "The barometer; sea level's is assumed without one",
        accuracy=Tolerance(150.0),
        plausible=(50e3, 110e3),
        assumed_accuracy=Tolerance(1500.0),
    ),
    Signal(
        "inlet_filter_drop",
        q.DUCT_PRESSURE_DIFFERENCE,
        "Across the air filter",
        accuracy=Tolerance(10.0, 0.01),
        plausible=(0.0, 10e3),
        expected=True,
    ),
    Signal(
        "compressor_outlet_pressure",
        q.PRESSURE,
        "At the compressor's discharge",
        accuracy=Tolerance(relative=0.005),
        plausible=(-0.6e5, 60e5),
    ),
    _temperature("compressor_outlet_temperature", "At its discharge", 1.5, expected=True),
    _temperature("recuperator_outlet_temperature", "Of the air that leaves it", 3.0, expected=True),
    _temperature(
        "turbine_inlet_temperature",
        "The firing temperature, measured or as the controller computes it",
        4.0,
        expected=True,
    ),
    _temperature(
        "turbine_outlet_temperature", "The mean of the exhaust thermocouples", 2.0, expected=False
    ),
    _temperature(
        "exhaust_temperature", "Of the gas that leaves the recuperator", 2.0, expected=True
    ),
    Signal(
        "fuel_flow",
        q.MASS_FLOW,
        "To the combustor",
        accuracy=Tolerance(relative=0.01),
        plausible=(0.0, 100.0),
        expected=True,
    ),
    Signal(
        "speed",
        q.SPEED,
        "Of the compressor's shaft",
        accuracy=Tolerance(relative=0.001),
        plausible=(0.0, 10e3),
    ),
    Signal(
        "guide_vane_angle",
        q.ANGLE,
        "Of the compressor's inlet guide vanes",
        accuracy=Tolerance(q.ANGLE.to_si(0.3)),
        plausible=(q.ANGLE.to_si(-90.0), q.ANGLE.to_si(120.0)),
    ),
    Signal(
        "recovered_heat",
        q.POWER,
        "Taken from the exhaust by the boiler or water heater",
        accuracy=Tolerance(relative=0.02),
        plausible=(0.0, 1500e6),
    ),
)

ELECTRICAL_EFFICIENCY = Output("electrical_efficiency", q.FRACTION, "Power over the fuel's heat")
TOTAL_EFFICIENCY = Output("total_efficiency", q.FRACTION, "Power and useful heat over the fuel's")
FUEL_HEAT = Output("fuel_heat", q.POWER, "The fuel burnt, by its lower heating value")
EXHAUST_FLOW = Output("exhaust_flow", q.MASS_FLOW, "Air and burnt fuel")
RECOVERABLE_HEAT = Output("recoverable_heat", q.POWER, "In the exhaust, down to the stack's")
PRESSURE_RATIO = Output("pressure_ratio", q.RATIO, "Of the compressor")

OUTPUTS = (
    ELECTRICAL_EFFICIENCY,
    TOTAL_EFFICIENCY,
    FUEL_HEAT,
    RECOVERABLE_HEAT,
    EXHAUST_FLOW,
    PRESSURE_RATIO,
    Output("compressor_loss", q.POWER, "What the compressor takes beyond its baseline's need"),
)
