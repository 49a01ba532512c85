"""What is watched in a multi-effect distiller, and the faults that move it."""

from twin.kinds.med.signals import LAST, TOP
from twin.spec import quantities as q
from twin.spec.kind import EITHER, FALLS, RISES, Ageing, Cause, Indicator, Role

# Film coefficients change by about 0.5 % for each kelvin, and as a power of the flow and the heat
# flux that the baseline may not have shown. The `log_` conditions make those errors relative.
_AWAY = {"first_effect_temperature": 0.005, "last": 0.005, "log_feed": 0.3, "log_heat": 0.2}
_TUBES = Ageing(allowed=0.04)
"""Hard scale and plugged tubes, which no acid brings back."""

INDICATORS = (
    Indicator(
        "distillate_yield",
        q.FRACTION,
        "Distillate over what the effects should make of the heat that they take",
        limit=0.15,
        worse=FALLS,
        # The seasons move the yield by a fifth through the cold end, so that must be known.
        needs=((*LAST, "cooling_outlet_temperature", "cooling_inlet_temperature"),),
        model_error=0.05,
        error_growth={
            "first_effect_temperature": 0.003,
            "last": 0.003,
            "log_feed": 0.1,
            "log_heat": 0.1,
            "guessed_log_heat": 0.8,  # zero where a sensor gives the top brine temperature
        },
    ),
    Indicator(
        "effect_conductance",
        q.CONDUCTANCE,
        "Mean UA of the effects that vapour heats, at the baseline's load",
        limit=0.2,
        ageing=_TUBES,
        worse=FALLS,
        needs=("heating_outlet_temperature", (*LAST, "cooling_outlet_temperature")),
        model_error=0.05,
        # In a deep vacuum the vapour loses much of its warmth on the way to the next effect.
        error_growth={**_AWAY, "last": 0.015},
    ),
    Indicator(
        "heater_conductance",
        q.CONDUCTANCE,
        "UA of the first effect, at the baseline's heating flow",
        limit=0.25,
        ageing=_TUBES,
        worse=FALLS,
        needs=("heating_outlet_temperature", TOP),
        model_error=0.06,
        error_growth={**_AWAY, "log_heating": 0.3},
    ),
    Indicator(
        "condenser_conductance",
        q.CONDUCTANCE,
        "UA of the condenser, at the baseline's cooling flow",
        limit=0.3,
        worse=FALLS,
        needs=("cooling_inlet_temperature", "cooling_outlet_temperature", LAST),
        model_error=0.08,
        error_growth={"last": 0.01, "log_heat": 0.2, "log_cooling": 0.3},
    ),
    Indicator(
        "carryover",
        q.CONDUCTIVITY,
        "Salt in the distillate, as its conductivity",
        limit=30e-4,
        worse=RISES,
        needs=("distillate_conductivity",),
        relative=False,
        model_error=4e-4,
    ),
    Indicator(
        "water_balance",
        q.FRACTION,
        "Distillate and brine over feed, by mass",
        limit=0.06,
        worse=EITHER,
        needs=("brine_flow",),
        role=Role.BALANCE,
        model_error=0.005,
    ),
)

CAUSES = (
    Cause(
        "scaling",
        "Scale on the tubes: the effects need more temperature difference for the same heat",
        {"effect_conductance": FALLS},
        "clean",
        "Plan an acid cleaning. Check the antiscalant, the sprays, and the vents for trapped air.",
        may_move={"heater_conductance": -2.5, "distillate_yield": -0.3},
    ),
    Cause(
        "heater_fouling",
        "The first effect alone takes less heat from its source",
        {"heater_conductance": FALLS},
        "clean",
        "Clean the first effect's tubes on both sides, and check its sprays.",
    ),
    Cause(
        "condenser_fouling",
        "Growth on the condenser's tubes, or air round them, is spoiling the vacuum",
        {"condenser_conductance": FALLS},
        "clean",
        "Check the vacuum system and look for air leaks; if you find none, clean the condenser.",
    ),
    Cause(
        "distillate_loss",
        "Less distillate arrives than the heat that is taken should make",
        {"distillate_yield": FALLS},
        "inspect",
        "Check the distillate meter against a tank's level. Then look for an open dump valve, "
        "distillate leaking into the brine, and vapour passing through the vents or loop seals.",
    ),
    Cause(
        "brine_carryover",
        "Brine is reaching the distillate",
        {"carryover": RISES},
        "inspect",
        "Check the brine levels, the antifoam and the demisters; then test the tubes for leaks.",
    ),
)

LOW_OUTPUT = Cause(
    "low_output",
    "Less distillate than the source should make, in a plant that does not measure the heat taken",
    {"distillate_yield": FALLS},
    "inspect",
    "Suspect scale first, then the vacuum, the distillate meter and an open dump valve. A "
    "thermometer on the heating outlet would tell scale from the rest.",
)
