"""What is watched in a CO2 refrigeration plant, and the faults that move it."""

from twin.spec import quantities as q
from twin.spec.kind import EITHER, FALLS, RISES, Cause, Indicator, Role

_LOAD = ("refrigerant_flow", "cooling", "power")

# `outlet_doubt` is the share of the cooling that the outlet thermometer's error leaves open. It is
# about 1 %, and tens of per cent near the critical point.
INDICATORS = (
    Indicator(
        "compressor_efficiency",
        q.FRACTION,
        "Isentropic, of the last compressor, at the baseline's pressure ratio",
        limit=0.08,
        worse=FALLS,
        needs=("suction_temperature", "discharge_temperature"),
        model_error=0.015,
        # The published curve falls by 5 % for each unit of the ratio, and a real one may be flat.
        error_growth={"pressure_ratio": 0.07, "efficiency_doubt": 1.0},
    ),
    Indicator(
        "first_compressor_efficiency",
        q.FRACTION,
        "The same of the first of two compressors",
        limit=0.08,
        worse=FALLS,
        needs=("suction_temperature", "intermediate_pressure", "first_discharge_temperature"),
        model_error=0.015,
        error_growth={"first_pressure_ratio": 0.07},
    ),
    Indicator(
        "gas_cooler_approach",
        q.TEMPERATURE_DIFFERENCE,
        "Outlet temperature above the ambient, at the baseline's load and pressure",
        limit=4.0,
        worse=RISES,
        needs=("ambient_temperature", _LOAD),
        relative=False,
        model_error=0.6,
        # Near the critical point a bar more can narrow it by over half a kelvin.
        error_growth={"ambient_temperature": 0.04, "discharge_pressure": 3e-6, "outlet_doubt": 5.0},
    ),
    Indicator(
        "evaporator_approach",
        q.TEMPERATURE_DIFFERENCE,
        "Chilled temperature above the evaporating one, at the baseline's load",
        limit=3.0,
        worse=RISES,
        needs=("chilled_temperature", _LOAD),
        relative=False,
        model_error=0.6,
        error_growth={"evaporating_temperature": 0.05, "outlet_doubt": 5.0},
    ),
    Indicator(
        "superheat",
        q.TEMPERATURE_DIFFERENCE,
        "Suction temperature above the evaporating one",
        limit=6.0,
        worse=EITHER,
        needs=("suction_temperature",),
        relative=False,
        model_error=2.0,
        error_growth={"gas_cooler_outlet_temperature": 0.1},
    ),
    Indicator(
        "expander_efficiency",
        q.FRACTION,
        "The expander's power over an isentropic one's",
        limit=0.12,
        worse=FALLS,
        needs=("expander_power", _LOAD),
        model_error=0.03,
        error_growth={"discharge_pressure": 2e-8, "outlet_doubt": 2.0},
    ),
    Indicator(
        "power_balance",
        q.FRACTION,
        "The work that the gas gains over the electric power",
        limit=0.1,
        worse=EITHER,
        needs=(
            "power",
            "suction_temperature",
            "discharge_temperature",
            ("refrigerant_flow", "cooling"),
        ),
        role=Role.BALANCE,
        model_error=0.03,
        error_growth={"pressure_ratio": 0.02, "outlet_doubt": 1.0},
    ),
)

CAUSES = (
    Cause(
        "compressor_wear",
        "A compressor needs more work for the same pressure, and discharges hotter",
        {"compressor_efficiency": FALLS, "first_compressor_efficiency": FALLS},
        "inspect",
        "Inspect the compressor's valve plates and piston rings, and check its oil.",
    ),
    Cause(
        "gas_cooler_fouling",
        "The gas cooler leaves the CO2 further above the ambient",
        {"gas_cooler_approach": RISES},
        "clean",
        "Clean the gas cooler's coil, and check that every fan runs.",
    ),
    Cause(
        "evaporator_fouling",
        "Ice, oil or dirt makes the evaporator run colder for the same duty",
        {"evaporator_approach": RISES},
        "clean",
        "Defrost or clean the evaporator, and drain any oil from it.",
    ),
    Cause(
        "low_charge",
        "The evaporator is starved of CO2",
        {"superheat": RISES},
        "inspect",
        "Check the receiver's level and look for a leak; then the expansion valve and its filter.",
        may_move={"evaporator_approach": 1.0},
    ),
    Cause(
        "liquid_return",
        "The suction gas has lost its superheat, so liquid may reach the compressor",
        {"superheat": FALLS},
        "inspect",
        "Check the expansion valve and its superheat setting before liquid harms the compressor.",
    ),
    Cause(
        "expander_wear",
        "The expander returns less of the work that is there to take",
        {"expander_efficiency": FALLS},
        "inspect",
        "Inspect the expander's seals, and check that its bypass valve closes.",
    ),
)
