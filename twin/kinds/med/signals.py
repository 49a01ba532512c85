"""What a multi-effect distiller measures, and what is computed from it."""

from twin.spec import quantities as q
from twin.spec.kind import Output, Signal, Tolerance

# Either one gives that effect's temperature.
TOP = ("top_brine_temperature", "first_effect_pressure")
LAST = ("last_effect_temperature", "last_effect_pressure")


def _thermometer(
    name: str, text: str, top: float = 120, expected: bool = False, steady: float | None = None
) -> Signal:
    return Signal(
        name,
        q.TEMPERATURE,
        text,
        accuracy=Tolerance(0.2),
        plausible=(q.ZERO_CELSIUS - 2, q.ZERO_CELSIUS + top),
        expected=expected,
        steady=Tolerance(steady) if steady else None,
        assumed_accuracy=Tolerance(6.0),
    )


def _flow_meter(name: str, text: str, **flags: bool) -> Signal:
    return Signal(
        name,
        q.FLOW,
        text,
        accuracy=Tolerance(relative=0.015),
        plausible=(0.0, 30.0),
        required=flags.get("required", False),
        expected=flags.get("expected", False),
        steady=Tolerance(relative=0.1) if flags.get("held") else None,
        assumed_accuracy=Tolerance(relative=0.1),
    )


def _vacuum_gauge(name: str, text: str) -> Signal:
    return Signal(
        name, q.ABSOLUTE_PRESSURE, text, accuracy=Tolerance(50, 0.005), plausible=(700, 1.9e5)
    )


SIGNALS = (
    _flow_meter("distillate_flow", "All the water made", required=True, expected=True),
    _flow_meter("feed_flow", "Sprayed on the effects", required=True, held=True),
    _flow_meter("heating_flow", "Of hot water", held=True),
    _thermometer("heating_inlet_temperature", "Of hot water", steady=2.0),
    _thermometer(
        "heating_outlet_temperature",
        "Hot water, CO2 or exhaust leaving the first effect",
        top=600,
        expected=True,
    ),
    _thermometer("top_brine_temperature", "In the first effect", expected=True, steady=2.0),
    _vacuum_gauge("first_effect_pressure", "Serves for the top brine temperature"),
    _thermometer("last_effect_temperature", "Of its brine"),
    _vacuum_gauge("last_effect_pressure", "Serves for the last effect's temperature"),
    _thermometer("feed_temperature", "As it is sprayed on the first effect"),
    _thermometer("cooling_inlet_temperature", "Seawater entering the condenser"),
    _thermometer("cooling_outlet_temperature", "Seawater leaving the condenser"),
    _flow_meter("cooling_flow", "Through the condenser, with the feed if it passes there"),
    _flow_meter("brine_flow", "Leaving the last effect"),
    Signal(
        "distillate_conductivity",
        q.CONDUCTIVITY,
        "Of all the water made",
        accuracy=Tolerance(0.5e-4, 0.02),
        plausible=(0.0, 10.0),
    ),
)

OUTPUTS = (
    Output("gain_ratio", q.RATIO, "Kilograms of distillate for 2,326 kJ of heat"),
    Output("recovery", q.FRACTION, "Distillate over feed, by mass"),
    Output("heat", q.POWER, "Taken from the source"),
    Output("brine_salinity", q.SALINITY, "Leaving the last effect"),
    Output("first_effect_temperature", q.TEMPERATURE, "Of its brine: measured, or else inferred"),
)
