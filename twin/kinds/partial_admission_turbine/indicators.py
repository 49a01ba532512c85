"""The turbine's health, and the faults that move it."""

from twin.kinds.partial_admission_turbine.signals import POINTS, THROAT_AREA
from twin.spec import quantities as q
from twin.spec.kind import EITHER, FALLS, RISES, Cause, Indicator

_SHAFT = ("power", "torque")

# Any two of the outlet temperature, the flow and the shaft give the third, so the model's
# `missing` has the needs of the first two indicators.
INDICATORS = (
    Indicator(
        "stage_efficiency",
        POINTS,
        "Total to static, referred to the baseline's speed ratio, pressure ratio and admission",
        limit=0.08,
        worse=FALLS,
        needs=(),
        model_error=0.01,
        error_growth={
            "log_speed_ratio": 0.4,  # the loss models overrate the gain from speed by this much
            "log_pressure_ratio": 0.15,  # a supersonic nozzle off its design ratio has shocks
            "log_admission": 0.3,
            "inlet_temperature": 5e-4,
        },
    ),
    Indicator(
        "nozzle_area",
        THROAT_AREA.quantity,
        "The throats' area, referred to the baseline's admission",
        limit=0.06,
        worse=EITHER,
        needs=(),
        model_error=0.008,
        error_growth={"log_pressure_ratio": 0.03, "log_admission": 0.1, "inlet_temperature": 2e-4},
    ),
    Indicator(
        "mechanical_efficiency",
        q.FRACTION,
        "The metered power over what the gas gives to the wheel, at the baseline's load",
        limit=0.08,
        worse=EITHER,  # only a wrong instrument can raise it
        needs=("outlet_temperature", "mass_flow", _SHAFT),
        model_error=0.01,
        error_growth={"log_load": 0.06, "log_speed_ratio": 0.1, "inlet_temperature": 5e-4},
    ),
)

POWER_LOSS = Cause(
    "power_loss",
    "Less power than the supply should give, in blades, nozzles or bearings",
    moves={},
    action="inspect",
    remedy="Inspect the nozzles, the blades and the bearings. A flow meter or an outlet "
    "thermometer would tell them apart.",
)

CAUSES = (
    Cause(
        "rotor_wear",
        "Eroded or fouled blades, or a wider clearance",
        moves={"stage_efficiency": FALLS},
        action="inspect",
        remedy="Inspect the blades' leading edges and the clearances, and look upstream for grit "
        "or droplets.",
    ),
    Cause(
        "nozzle_wear",
        "Eroded throats, or a nozzle valve that passes",
        moves={"nozzle_area": RISES},
        action="inspect",
        remedy="Gauge the nozzles' throats, and test that the shut nozzle valves are tight.",
        may_move={"stage_efficiency": -0.7},
    ),
    Cause(
        "nozzle_blockage",
        "Deposits, debris or ice in the nozzles",
        moves={"nozzle_area": FALLS},
        action="clean",
        remedy="Clean the nozzles and their strainer. If the gas is moist and the jet is below "
        "freezing, dry the gas or heat it more.",
        may_move={"stage_efficiency": -0.7},
    ),
    Cause(
        "bearing_friction",
        "A failing bearing, a rubbing seal or a worn gear",
        moves={"mechanical_efficiency": FALLS},
        action="inspect",
        remedy="Check the bearings' temperature, vibration and oil. If they are in order, "
        "calibrate the power meter, whose drift looks the same.",
    ),
    POWER_LOSS,
)
