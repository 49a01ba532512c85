"""What a CO2 refrigeration plant measures, and what is computed from it."""

from twin.spec import quantities as q
from twin.spec.kind import Output, Signal, Tolerance


def _thermometer(name: str, text: str, low: float, high: float, **more: bool) -> Signal:
    return Signal(
        name,
        q.TEMPERATURE,
        text,
        accuracy=Tolerance(0.5),
        plausible=(q.ZERO_CELSIUS + low, q.ZERO_CELSIUS + high),
        assumed_accuracy=Tolerance(4.0),
        required=more.get("required", False),
        expected=more.get("expected", False),
    )


def _gauge(name: str, text: str, top: float, steady: float | None = None) -> Signal:
    return Signal(
        name,
        q.PRESSURE,
        text,
        accuracy=Tolerance(0.003 * top),
        plausible=(0.0, top),
        required=steady is not None,
        steady=Tolerance(steady) if steady else None,
    )


def _meter(name: str, text: str, share: float, expected: bool = False) -> Signal:
    return Signal(
        name,
        q.POWER,
        text,
        accuracy=Tolerance(relative=share),
        plausible=(-1e4, 1e8),
        expected=expected,
    )


SIGNALS = (
    _gauge("suction_pressure", "Before the first compressor", 80e5, steady=2e5),
    _thermometer("suction_temperature", "Before the first compressor", -56, 60),
    _gauge("discharge_pressure", "After the last compressor", 200e5, steady=6e5),
    _thermometer("discharge_temperature", "After the last compressor", -20, 220, expected=True),
    _thermometer(
        "gas_cooler_outlet_temperature",
        "CO2 leaving the gas cooler or condenser",
        -30,
        70,
        required=True,
        expected=True,
    ),
    _thermometer("ambient_temperature", "Air or water entering the gas cooler", -50, 60),
    _thermometer("chilled_temperature", "Brine or air leaving the evaporator", -56, 40),
    _meter("power", "Electric, of all compressors, before an expander's return", 0.01, True),
    _meter("cooling", "From a heat meter on the chilled side", 0.03),
    Signal(
        "refrigerant_flow",
        q.MASS_FLOW,
        "CO2 through the compressors",
        accuracy=Tolerance(relative=0.01),
        plausible=(-0.1, 500.0),
    ),
    _meter("expander_power", "What the expander returns", 0.02, True),
    _gauge("intermediate_pressure", "Between two compressors", 160e5),
    _thermometer("first_discharge_temperature", "After the first of two compressors", -20, 220),
    _thermometer("intercooler_outlet_temperature", "Before the second compressor", -30, 150),
)

OUTPUTS = (
    Output("cop", q.RATIO, "Cooling over net electric power"),
    Output("cooling_delivered", q.POWER, "Heat taken up in the evaporator"),
    Output("best_discharge_pressure", q.PRESSURE, "For the highest COP, within the plant's limits"),
    Output("best_pressure_saving", q.POWER, "The electric power that it would save"),
    Output("recoverable_heat", q.POWER, "Rejected above the recovery temperature"),
    Output("rejected_heat", q.POWER, "By the gas cooler, with any that is recovered"),
    Output("isentropic_efficiency", q.FRACTION, "Of the last compressor, as it runs"),
    Output("evaporating_temperature", q.TEMPERATURE, "Of saturation at the suction pressure"),
    Output("pressure_ratio", q.RATIO, "Of the last compressor"),
)
