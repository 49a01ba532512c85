"""A turbocharger's indicators, and the faults that move them."""

from twin.spec import quantities as q
from twin.spec.kind import EITHER, FALLS, RISES, Cause, Indicator

# Either flow may be left to the balance with the train's permeate flow.
_FEED = ("feed_flow", "train.permeate_flow")
_BRINE = ("brine_flow", "train.permeate_flow")
_TURBINE = ("turbine_inlet_pressure", "turbine_outlet_pressure")

INDICATORS = (
    Indicator(
        "efficiency",
        q.FRACTION,
        "The hydraulic power given to the feed over that taken from the brine",
        limit=0.05,
        worse=FALLS,
        needs=(_FEED, _BRINE, "pump_inlet_pressure", "pump_outlet_pressure", *_TURBINE),
        # Friction's share, about 2.5 %, moves by a tenth of itself between summer and winter.
        model_error=0.005,
        # Load alone keeps the velocity triangles similar. Another flow ratio does not: 0.05 away,
        # each wheel is about 4 % off its best flow, which may cost it 0.5 %.
        error_growth={"flow_ratio": 0.2},
    ),
    Indicator(
        "nozzle_constant",
        q.NOZZLE_CONSTANT,
        "The brine flow over the root of the turbine drop",
        limit=0.05,
        worse=EITHER,
        needs=(_BRINE, *_TURBINE),
        # It goes as the root of the brine's density, which salinity and season move by under 1 %.
        model_error=0.005,
        # The spinning wheel holds the flow back a little, and the flow ratio sets its speed.
        error_growth={"flow_ratio": 0.1},
    ),
    Indicator(
        "feed_pump_efficiency",
        q.FRACTION,
        "The feed pump's hydraulic power over the electric power that it draws",
        limit=0.05,
        worse=FALLS,
        needs=(_FEED, "pump_inlet_pressure", "feed_pump_suction_pressure", "feed_pump_power"),
        # Motor and drive lose a little more at part load.
        model_error=0.01,
        # On a parabolic efficiency curve, a pump that runs 15 % off its best flow gains or loses
        # 0.3 % for each 1 % that it moves along the curve.
        error_growth={"feed_pump_duty": 0.3},
    ),
)

CAUSES = (
    Cause(
        "rotor_wear",
        "Worn bearings, wear rings or blades waste more of the brine's energy",
        moves={"efficiency": FALLS},
        action="inspect",
        remedy="Inspect the rotor, its bearings and its wear rings at the next stop.",
    ),
    Cause(
        "nozzle_wear",
        "An eroded nozzle or a leaking valve passes more brine at the same pressure",
        moves={"nozzle_constant": RISES},
        # Brine that leaks past the wheel does no work, so efficiency may fall by as much.
        may_move={"efficiency": -1.0},
        action="inspect",
        remedy="Inspect the turbine nozzle for erosion, and any bypass valve for a leak.",
    ),
    Cause(
        "nozzle_blockage",
        "Debris or scale in the nozzle passes less brine at the same pressure",
        moves={"nozzle_constant": FALLS},
        may_move={"efficiency": -1.0},
        action="inspect",
        remedy="Check that no brine valve was moved, then inspect the turbine nozzle for debris.",
    ),
    Cause(
        "pump_wear",
        "The feed pump draws more power for the same flow and pressure",
        moves={"feed_pump_efficiency": FALLS},
        action="inspect",
        remedy="Check the power meter, then inspect the feed pump's wear rings and bearings.",
    ),
)
