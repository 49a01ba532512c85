"""A pump's indicators, and the faults that move them.

``PumpModel.missing`` adds what they need and a plant can have in several ways: a flow and a speed.
The conditions named ``..._error`` are already 95 % bounds on the indicator's scale.
"""

from twin.spec import quantities as q
from twin.spec.kind import FALLS, Cause, Indicator

INDICATORS = (
    Indicator(
        "efficiency",
        q.FRACTION,
        "Hydraulic over electric power, referred to the best flow and the rated speed",
        limit=0.05,
        worse=FALLS,
        needs=("suction_pressure", "power"),
        model_error=0.007,
        # Motor and drive lose a little more at part load.
        error_growth={"efficiency_error": 1.0, "log_speed": 0.1},
    ),
    Indicator(
        "head",
        q.FRACTION,
        "A centrifugal pump's pressure rise over its curve's, at the same flow and speed",
        limit=0.05,
        worse=FALLS,
        needs=("suction_pressure",),
        model_error=0.007,  # the rise goes with the density, which the seasons move by 0.3 %
        error_growth={"head_error": 1.0, "log_speed": 0.05},
    ),
    Indicator(
        "volumetric_efficiency",
        q.FRACTION,
        "A positive-displacement pump's flow over what it sweeps, at the baseline's duty",
        limit=0.05,
        worse=FALLS,
        needs=(),
        model_error=0.005,
        error_growth={"slip_error": 1.0},
    ),
)

CAUSES = (
    Cause(
        "pump_wear",
        "Worn rings, impellers, bearings or valves give less water for the same speed and power",
        moves={"efficiency": FALLS, "head": FALLS, "volumetric_efficiency": FALLS},
        action="overhaul",
        remedy="Plan an overhaul of the pump.",
    ),
    Cause(
        "cavitation",
        "The same loss while the suction margin is below 1.3, so that the water boils at the inlet",
        moves={},
        action="adjust",
        remedy="Raise the suction pressure: check the cartridge filter, the supply pump and the "
        "suction valve.",
    ),
)
