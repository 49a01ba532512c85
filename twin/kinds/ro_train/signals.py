"""What a train may measure, and what the model computes besides its indicators."""

from dataclasses import replace

from twin.kinds.common import hydraulics
from twin.spec import quantities as q
from twin.spec.kind import Output, Signal, Tolerance

_BAR = 1e5
_MICROSIEMENS = q.CONDUCTIVITY.scale
_PASSAGE = replace(q.FRACTION, decimals=2)
_ENERGY = q.ENERGY_PER_VOLUME


def _flow(name: str, description: str, *, steady: bool = False, expected: bool = False) -> Signal:
    meter = hydraulics.flow(name, description, expected=expected)
    return meter if steady else replace(meter, steady=None)


def _pressure(
    name: str, description: str, *, leading: bool = False, expected: bool = False
) -> Signal:
    return replace(
        hydraulics.pressure(name, description, required=leading, expected=expected),
        steady=Tolerance(0.5 * _BAR, 0.05) if leading else None,
        assumed_accuracy=Tolerance(0.3 * _BAR, 0.03),
    )


def _conductivity(name: str, description: str, lowest: float, *, expected: bool) -> Signal:
    return Signal(
        name,
        q.CONDUCTIVITY,
        description,
        accuracy=Tolerance(0.5 * _MICROSIEMENS, 0.01),
        plausible=(lowest * _MICROSIEMENS, 175_000 * _MICROSIEMENS),
        expected=expected,
        assumed_accuracy=Tolerance(relative=0.05),
    )


def _tds(stream: str, lowest: float, *, expected: bool) -> Signal:
    return Signal(
        f"{stream}_tds",
        q.DISSOLVED_SOLIDS,
        f"Total dissolved solids, in place of {stream}_conductivity",
        accuracy=Tolerance(q.DISSOLVED_SOLIDS.to_si(0.5), 0.01),
        plausible=(q.DISSOLVED_SOLIDS.to_si(lowest), q.DISSOLVED_SOLIDS.to_si(160_000)),
        expected=expected,
        assumed_accuracy=Tolerance(relative=0.05),
    )


SIGNALS = (
    _pressure("feed_pressure", "At the inlet of the first stage", leading=True),
    _pressure("brine_pressure", "At the outlet of the last stage", expected=True),
    _pressure("permeate_pressure", "In the permeate header; taken as zero if not given"),
    _pressure("interstage_pressure", "At the outlet of the first stage, ahead of any booster"),
    Signal(
        "differential_pressure",
        q.PRESSURE_DIFFERENCE,
        "Feed less brine pressure, from one transmitter; it comes before brine_pressure",
        accuracy=Tolerance(0.03 * _BAR, 0.01),  # with what the line pressure does to its zero
        plausible=(-40 * _BAR, 20 * _BAR),  # an interstage pump can make it negative
        expected=True,
        assumed_accuracy=Tolerance(0.3 * _BAR, 0.2),
    ),
    _flow("feed_flow", "Into the first stage; any two of the three flows will do", steady=True),
    _flow("permeate_flow", "Of all stages together", steady=True, expected=True),
    _flow("brine_flow", "Out of the last stage", expected=True),
    _flow("lead_permeate_flow", "Of the first stage alone"),
    _flow("last_permeate_flow", "Of the stages after the first"),
    Signal(
        "reported_recovery",
        q.FRACTION,
        "Permeate over feed, as the plant gives it, in place of a second flow",
        accuracy=Tolerance(0.001, 0.01),
        plausible=(-0.01, 1.0),
        steady=hydraulics.STEADY_FLOW,
        expected=True,
        assumed_accuracy=Tolerance(relative=0.05),
    ),
    Signal(
        "feed_temperature",
        q.TEMPERATURE,
        "Of the feed",
        accuracy=Tolerance(0.3),
        plausible=(q.ZERO_CELSIUS - 2, q.ZERO_CELSIUS + 60),
        assumed_accuracy=Tolerance(5.0),
    ),
    _conductivity(
        "feed_conductivity", "Of the feed ahead of any exchanger, at 25 °C", 3, expected=False
    ),
    _conductivity("permeate_conductivity", "Of all the permeate, at 25 °C", 0.05, expected=True),
    _conductivity("brine_conductivity", "Of the brine, at 25 °C", 3, expected=True),
    Signal(
        "feed_ph",
        q.PH,
        "Of the feed, after any acid is dosed; it is used only with a water analysis",
        accuracy=Tolerance(0.1),
        plausible=(2.0, 12.0),
        assumed_accuracy=Tolerance(0.3),
    ),
    _tds("feed", 1.5, expected=False),
    _tds("permeate", 0.02, expected=True),
    _tds("brine", 1.5, expected=True),
)

OUTPUTS = (
    Output("recovery", q.FRACTION, "Permeate over feed"),
    Output("flux", q.FLUX, "Permeate for each square metre of membrane"),
    Output("salt_passage", _PASSAGE, "Permeate over feed salinity"),
    Output("pressure_drop", q.PRESSURE_DIFFERENCE, "From feed to brine, over all stages"),
    Output("required_pressure", q.PRESSURE, "What the target needs with today's water and health"),
    Output("normalised_permeate_flow", q.FLOW, "At the baseline's conditions, by ASTM D4516"),
    Output("normalised_salt_passage", _PASSAGE, "At the baseline's conditions, by ASTM D4516"),
    Output("normalised_pressure_drop", q.PRESSURE_DIFFERENCE, "At the baseline's flows"),
    Output("net_driving_pressure", q.PRESSURE_DIFFERENCE, "By ASTM D4516"),
    Output("lead_flux", q.FLUX, "Through the first element, when the train makes its target"),
    Output("inflow", q.FLOW, "The feed flow, whether measured or from the other two"),
    Output("inlet_temperature", q.TEMPERATURE, "The feed's, whether measured here or upstream"),
    Output("mixed_feed_salinity", q.SALINITY, "What the membranes get, after an exchanger"),
    Output("specific_energy", _ENERGY, "For each m3 of permeate: the sum of the next five"),
    Output("least_energy", _ENERGY, "The least that this water needs at this recovery"),
    Output("membrane_energy", _ENERGY, "What the membranes and their pressure drop add"),
    Output("pump_energy", _ENERGY, "What the pump, its motor and any throttle valve add"),
    Output("recovery_energy", _ENERGY, "What the energy recovery adds, with booster and mixing"),
    Output("supply_energy", _ENERGY, "What the intake and pretreatment add"),
)
