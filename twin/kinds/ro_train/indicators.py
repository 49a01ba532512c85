"""A train's indicators, and the causes that move them.

The conditions that errors grow with are described in ``conditions``.
"""

from twin.spec import quantities as q
from twin.spec.kind import EITHER, FALLS, RISES, Ageing, Cause, Indicator, Role

# ``RoTrain.missing`` adds what every indicator needs and a plant can have in several ways: two of
# the three flows, and for the membranes a temperature and a salinity.
_OUTLET = ("brine_pressure", "differential_pressure")
_BRINE_SALT = ("brine_conductivity", "brine_tds")
_BY_STAGE = ("interstage_pressure", ("lead_permeate_flow", "last_permeate_flow"))


def _parts(part: str, name: str) -> tuple[str, ...]:
    return () if part else (f"lead_{name}", f"last_{name}")


def _water_permeability(part: str, description: str, *needs: str | tuple[str, ...]) -> Indicator:
    return Indicator(
        f"{part}water_permeability",
        q.WATER_PERMEABILITY,
        description,
        limit=0.10,
        worse=FALLS,
        needs=("feed_pressure", *needs),
        parts=_parts(part, "water_permeability"),
        ageing=Ageing(allowed=0.07, end_of_life=0.3),
        # A stage's share of the salt passage is not measured, and its neighbour's errors add in.
        # A later stage has little driving pressure left, so each error counts twice as much there.
        model_error={"": 0.02, "lead_": 0.025, "last_": 0.05}[part],
        error_growth={
            f"{part}season_error": 1.0,
            f"{part}film_error": 1.0,
            f"{part}driving_pressure_error": 1.0,
            f"{part}log_cross_flow": 0.1,  # the film thins with its 0.36th to 0.88th power
            "inlet_temperature": 0.002,  # no single constant holds over a wide range
            "feed_salinity": 0.0,  # no error, but advice needs its days even where it is not judged
        },
    )


def _pressure_drop(part: str, description: str, *needs: str | tuple[str, ...]) -> Indicator:
    return Indicator(
        f"{part}pressure_drop_coefficient",
        q.PRESSURE_DIFFERENCE,
        description,
        limit=0.15,
        worse=RISES,
        needs=("feed_pressure", *needs),
        parts=_parts(part, "pressure_drop_coefficient"),
        model_error=0.02,
        error_growth={
            f"{part}log_cross_flow": 0.25,  # spacers have exponents from 1.45 to 1.95
            "inlet_temperature": 0.006,  # and depend on viscosity accordingly
        },
    )


INDICATORS = (
    _water_permeability("", "Flux for each bar of net driving pressure, at 25 °C"),
    Indicator(
        "salt_permeability",
        q.SALT_PERMEABILITY,
        "Salt flux for each unit of concentration across the membrane, at 25 °C",
        limit=0.15,
        worse=RISES,
        needs=("feed_pressure", ("permeate_conductivity", "permeate_tds")),
        ageing=Ageing(allowed=0.10, end_of_life=0.5),
        model_error=0.03,  # pH and the mix of ions move it, and neither is measured
        error_growth={
            "salt_season_error": 1.0,
            "inlet_temperature": 0.001,
            "polarisation": 0.8,  # published film coefficients differ by this much
            "log_salinity": 0.3,  # a charged membrane rejects a dilute feed better
        },
    ),
    _pressure_drop("", "One element's pressure drop at a standard flow and 25 °C", _OUTLET),
    _water_permeability("lead_", "The water permeability of the first stage", *_BY_STAGE),
    _water_permeability("last_", "The water permeability of the later stages", *_BY_STAGE),
    _pressure_drop("lead_", "The pressure drop coefficient of the first stage", *_BY_STAGE),
    _pressure_drop(
        "last_", "The pressure drop coefficient of the later stages", _OUTLET, *_BY_STAGE
    ),
    Indicator(
        "flow_balance",
        q.FRACTION,
        "Permeate and brine less feed, as a share of the smaller outflow",
        limit=0.10,
        worse=EITHER,
        needs=(),
        role=Role.BALANCE,
        relative=False,
        model_error=0.005,
    ),
    Indicator(
        "salt_balance",
        q.FRACTION,
        "Salt out less salt in, as a share of salt in",
        limit=0.10,
        worse=EITHER,
        needs=(_BRINE_SALT,),
        role=Role.BALANCE,
        relative=False,
        model_error=0.01,
        error_growth={"conductivity_error": 1.0},
    ),
    Indicator(
        "pressure_balance",
        q.FRACTION,
        "Brine and differential pressure less feed pressure, as a share of the feed pressure",
        limit=0.03,
        worse=EITHER,
        needs=("feed_pressure", *_OUTLET),
        role=Role.BALANCE,
        relative=False,
        model_error=0.002,  # the piping between their taps loses more at a higher flow
    ),
    Indicator(
        "feed_salinity",
        q.SALINITY,
        "Of the feed, from its conductivity or TDS",
        limit=0.06,
        worse=EITHER,
        needs=(("feed_conductivity", "feed_tds", *_BRINE_SALT),),
        role=Role.CONDITION,
    ),
)

CAUSES = (
    Cause(
        "fouling",
        "Organic matter, particles or biofilm on the membranes, worst in the first elements",
        moves={
            "water_permeability": FALLS,
            "pressure_drop_coefficient": RISES,
            "lead_water_permeability": FALLS,
            "lead_pressure_drop_coefficient": RISES,
        },
        may_move={
            "salt_permeability": 1.5,
            "last_water_permeability": -1.0,
            "last_pressure_drop_coefficient": 1.0,
        },
        action="clean",
        remedy="Check the pretreatment and plan a cleaning in place (CIP), alkaline first.",
    ),
    Cause(
        "scaling",
        "Salts that precipitate where the brine is strongest, in the last stage",
        moves={"last_water_permeability": FALLS, "last_pressure_drop_coefficient": RISES},
        may_move={"salt_permeability": 2.0},
        action="clean",
        remedy="Check the antiscalant dose, pH and recovery, and plan an acid CIP of the "
        "last stage.",
    ),
    Cause(
        "membrane_damage",
        "A leaking seal or element, or oxidation, which raises the water permeability too",
        moves={"salt_permeability": RISES},
        may_move={
            "water_permeability": 0.5,
            "lead_water_permeability": 0.7,
            "last_water_permeability": 0.5,
        },
        action="inspect",
        remedy="Measure each vessel's permeate conductivity to find a leaking seal or element, "
        "and check the feed for chlorine.",
    ),
    Cause(
        "feed_water",
        "The feed has become saltier or fresher; the membranes are not at fault",
        moves={"feed_salinity": EITHER},
        action=None,
        remedy="Check the intake, and that pressure and recovery still suit the feed.",
    ),
)
