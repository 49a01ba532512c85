"""What an osmotic power plant may measure, and what the model computes from it."""

from dataclasses import replace

from twin.spec import quantities as q
from twin.spec.kind import Output, Signal, Tolerance

_BAR = 1e5
SALT_FLUX = q.Quantity("salt flux", "g/(m2 h)", 1e-3 / 3600, decimals=2)
_PRESSURE = Signal(
    "draw_pressure",
    q.PRESSURE,
    "At the modules' inlet, after the booster",
    accuracy=Tolerance(0.02 * _BAR, 0.002),
    plausible=(-1.1 * _BAR, 400 * _BAR),
    assumed_accuracy=Tolerance(0.3 * _BAR, 0.03),
)


def _pressure(name: str, description: str, *, expected: bool = False) -> Signal:
    return replace(_PRESSURE, name=name, description=description, expected=expected)


def _flow(name: str, description: str, *, expected: bool = False) -> Signal:
    return Signal(
        name,
        q.FLOW,
        description,
        accuracy=Tolerance(relative=0.01),
        plausible=(-0.01, 100.0),
        steady=Tolerance(relative=0.08),
        expected=expected,
        assumed_accuracy=Tolerance(relative=0.05),
    )


def _conductivity(name: str, description: str, *, expected: bool = False) -> Signal:
    return Signal(
        name,
        q.CONDUCTIVITY,
        f"{description}, at 25 °C",
        accuracy=Tolerance(q.CONDUCTIVITY.to_si(2.0), 0.01),
        plausible=(0.0, q.CONDUCTIVITY.to_si(260_000.0)),
        expected=expected,
        assumed_accuracy=Tolerance(relative=0.05),
    )


SIGNALS = (
    replace(_PRESSURE, required=True, steady=Tolerance(0.3 * _BAR, 0.05)),
    _pressure("diluted_pressure", "At the modules' outlet, ahead of the turbine", expected=True),
    _pressure("feed_pressure", "At the modules' inlet; taken as zero if not given"),
    _pressure("exchanger_pressure", "Of the fresh draw, between the exchanger and the booster"),
    _flow("draw_flow", "Into the modules"),
    _flow("feed_flow", "Of fresh water; any two of feed, permeate and bleed will do"),
    _flow("permeate_flow", "Through the turbine: the water that crossed", expected=True),
    _flow("bleed_flow", "The feed that did not cross", expected=True),
    Signal(
        "temperature",
        q.TEMPERATURE,
        "Of the draw, which is taken as the membrane's",
        accuracy=Tolerance(0.3),
        plausible=(q.ZERO_CELSIUS - 2, q.ZERO_CELSIUS + 70),
        assumed_accuracy=Tolerance(5.0),
    ),
    _conductivity("draw_conductivity", "Of the fresh draw"),
    Signal(
        "draw_osmotic_pressure",
        q.PRESSURE_DIFFERENCE,
        "At 25 °C, in place of the draw's salinity: for a closed loop with any solute",
        accuracy=Tolerance(relative=0.01),
        plausible=(0.0, 1000 * _BAR),
        assumed_accuracy=Tolerance(relative=0.03),
    ),
    replace(
        _conductivity("feed_conductivity", "Of the feed, which is taken as pure if not given"),
        assumed_accuracy=Tolerance(relative=0.3),
    ),
    _conductivity("bleed_conductivity", "Of the bleed", expected=True),
    _conductivity("diluted_conductivity", "Of the diluted draw", expected=True),
    Signal(
        "turbine_power",
        q.POWER,
        "At its generator's terminals",
        accuracy=Tolerance(relative=0.01),
        plausible=(-1e6, 500e6),
        expected=True,
    ),
)

NET_POWER = Output("net_power", q.POWER, "The turbine's, less the pumps' and the auxiliaries'")
POWER_DENSITY = Output("power_density", q.POWER_DENSITY, "Water flux times pressure")
FLUX = Output("flux", q.FLUX, "Of water, from the feed to the draw")
REVERSE_SALT_FLUX = Output("reverse_salt_flux", SALT_FLUX, "From the draw to the feed")
UTILISATION = Output("utilisation", q.FRACTION, "The share of the feed that crosses")
OSMOTIC_PRESSURE = Output("osmotic_pressure", q.PRESSURE_DIFFERENCE, "Of the draw as it enters")

OUTPUTS = (
    NET_POWER,
    POWER_DENSITY,
    FLUX,
    UTILISATION,
    REVERSE_SALT_FLUX,
    OSMOTIC_PRESSURE,
    Output("fouling_loss", q.POWER, "What clean modules would add to the net power"),
)
