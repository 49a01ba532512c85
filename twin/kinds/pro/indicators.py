"""An osmotic power plant's health, and the faults that move it."""

from twin.spec import quantities as q
from twin.spec.kind import EITHER, FALLS, RISES, Cause, Indicator, Role

# The flows, the temperature and the draw's strength can each be had in several ways, so the
# model's `missing` adds them. `unseen_season` is the temperature where the feed's salinity is not
# measured, since that moves with the seasons too.
INDICATORS = (
    Indicator(
        "water_permeability",
        q.WATER_PERMEABILITY,
        "A at 25 °C, with the support layer taken to clog in step with it",
        limit=0.12,
        worse=FALLS,
        needs=(),
        model_error=0.015,
        error_growth={
            "inlet_temperature": 0.005,
            "unseen_season": 0.012,
            "log_pressure": 0.2,  # pressure squeezes the support layer into the feed spacer
            "log_strength": 0.2,
            "log_draw_flow": 0.1,
        },
    ),
    Indicator(
        "salt_permeability",
        q.SALT_PERMEABILITY,
        "B at 25 °C, from the salt that the bleed carries away",
        limit=0.3,
        worse=RISES,
        needs=("bleed_conductivity",),
        model_error=0.04,
        error_growth={
            "inlet_temperature": 0.015,
            "unseen_season": 0.03,
            "log_pressure": 0.8,
            "log_strength": 0.3,
        },
    ),
    Indicator(
        "channel_resistance",
        q.PRESSURE_DIFFERENCE,
        "The draw's loss of pressure along the modules, at the baseline's flow and temperature",
        limit=0.3,
        worse=RISES,
        needs=("diluted_pressure",),
        model_error=0.03,
        error_growth={"log_draw_flow": 0.3, "inlet_temperature": 0.006},
    ),
    Indicator(
        "turbine_efficiency",
        q.FRACTION,
        "Its power over flow times pressure",
        limit=0.06,
        worse=FALLS,
        needs=("turbine_power",),
        model_error=0.01,
        error_growth={"log_permeate_flow": 0.2, "log_pressure": 0.2},
    ),
    Indicator(
        "exchanger_efficiency",
        q.FRACTION,
        "The pressure that it gives the fresh draw, over that of the diluted draw",
        limit=0.03,
        worse=FALLS,
        needs=("exchanger_pressure", "diluted_pressure"),
        model_error=0.003,
        error_growth={"log_draw_flow": 0.06, "log_pressure": 0.04},
    ),
    Indicator(
        "flow_balance",
        q.FRACTION,
        "Permeate and bleed over feed, less one",
        limit=0.05,
        worse=EITHER,
        needs=("feed_flow", "permeate_flow", "bleed_flow"),
        role=Role.BALANCE,
        relative=False,
        model_error=0.003,
        error_growth={"log_permeate_flow": 0.02},
    ),
    Indicator(
        "salt_balance",
        q.FRACTION,
        "The salt in the diluted draw over what the fresh draw leaves in it, less one",
        limit=0.05,
        worse=EITHER,
        needs=("diluted_conductivity",),
        role=Role.BALANCE,
        relative=False,
        model_error=0.005,
        error_growth={"log_strength": 0.04},
    ),
)

CAUSES = (
    Cause(
        "fouling",
        "Organic matter, colloids or scale in the support layer, or growth in the draw channel",
        moves={"water_permeability": FALLS, "channel_resistance": RISES},
        action="clean",
        remedy="Backwash the modules osmotically, by swapping draw and feed at no pressure. If "
        "that does not restore them, clean them in place and check the feed's pretreatment.",
    ),
    Cause(
        "membrane_damage",
        "An active layer that pressure has stretched or torn, or a leaking seal",
        moves={"salt_permeability": RISES},
        action="inspect",
        remedy="Find the leaking module by the conductivity of its bleed, and check the record "
        "of the pressure against the membrane's limit.",
        may_move={"water_permeability": -0.1},
    ),
    Cause(
        "turbine_wear",
        "An eroded nozzle or runner, or a failing bearing",
        moves={"turbine_efficiency": FALLS},
        action="inspect",
        remedy="Inspect the turbine's nozzle, runner and bearings, and check its power meter.",
    ),
    Cause(
        "exchanger_wear",
        "A pressure exchanger that loses more pressure than it did",
        moves={"exchanger_efficiency": FALLS},
        action="inspect",
        remedy="Inspect the pressure exchanger's rotor and ports for debris and scale.",
    ),
)
