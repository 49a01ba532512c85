"""A gas turbine's health, and the faults that move it."""

from twin.spec import quantities as q
from twin.spec.kind import EITHER, FALLS, RISES, Ageing, Cause, Indicator, Role

_GAS_PATH = (
    "compressor_outlet_pressure",
    ("turbine_outlet_temperature", "turbine_inlet_temperature"),
)

# `load` is the logarithm of the pressure ratio. The model's `missing` adds the needs that depend
# on the cycle, or on a pair of sensors.
INDICATORS = (
    Indicator(
        "compressor_efficiency",
        q.FRACTION,
        "Polytropic, referred to the baseline's load and weather",
        limit=0.02,
        ageing=Ageing(allowed=0.005),
        worse=FALLS,
        needs=_GAS_PATH,
        model_error=0.004,
        error_growth={"load": 0.08, "ambient_temperature": 3e-4},
    ),
    Indicator(
        "compressor_flow_capacity",
        q.FRACTION,
        "The volume that it draws, against the baseline's at that speed or vane angle",
        limit=0.04,
        ageing=Ageing(allowed=0.01),
        worse=FALLS,
        needs=_GAS_PATH,
        model_error=0.008,
        # The baseline has fitted the speeds and angles that it saw. Past them it knows little.
        error_growth={
            "log_speed": 0.2,
            "guide_vane_angle": 0.05,
            "unseen_log_speed": 2.0,
            "unseen_guide_vane_angle": 1.0,
            "ambient_temperature": 8e-4,
        },
    ),
    Indicator(
        "turbine_efficiency",
        q.FRACTION,
        "Polytropic, referred to the baseline's load",
        limit=0.025,
        ageing=Ageing(allowed=0.005),
        worse=FALLS,
        needs=(
            "compressor_outlet_pressure",
            "turbine_outlet_temperature",
            ("turbine_inlet_temperature", "compressor_outlet_temperature"),
        ),
        model_error=0.004,
        error_growth={"load": 0.08, "ambient_temperature": 2e-4},
    ),
    Indicator(
        "turbine_flow_capacity",
        q.FRACTION,
        "The throat area of its nozzles, against the baseline's",
        limit=0.05,
        worse=EITHER,
        needs=_GAS_PATH,
        model_error=0.01,
        error_growth={"load": 0.08, "ambient_temperature": 8e-4},
    ),
    Indicator(
        "recuperator_effectiveness",
        q.FRACTION,
        "The air's rise in temperature over the greatest possible, at the baseline's load",
        limit=0.04,
        worse=FALLS,
        needs=(
            *_GAS_PATH,
            ("recuperator_outlet_temperature", "exhaust_temperature", "fuel_flow"),
        ),
        model_error=0.004,
        error_growth={"load": 0.08, "ambient_temperature": 2e-4},
    ),
    Indicator(
        "filter_resistance",
        q.DUCT_PRESSURE_DIFFERENCE,
        "The inlet filter's drop at the baseline's air flow and density",
        limit=1.0,  # filters are commonly changed at about twice their clean drop
        worse=RISES,
        needs=("inlet_filter_drop", *_GAS_PATH),
        model_error=0.1,
        error_growth={"load": 0.5},
    ),
    Indicator(
        "heat_rate",
        q.RATIO,
        "The fuel's heat over the power, referred to the baseline's load and weather",
        limit=0.08,
        worse=RISES,
        needs=("fuel_flow",),
        model_error=0.015,  # with the fuel's heating value, which wanders
        error_growth={"log_power": 0.25, "ambient_temperature": 2.5e-3},
    ),
    Indicator(
        "shaft_balance",
        q.FRACTION,
        "Metered power over that which the fuel and the gas temperatures give, less one",
        limit=0.06,
        worse=EITHER,
        needs=(
            "compressor_outlet_pressure",
            "compressor_outlet_temperature",
            "turbine_inlet_temperature",
            "turbine_outlet_temperature",
            "fuel_flow",
        ),
        role=Role.BALANCE,
        relative=False,
        model_error=0.01,
        error_growth={"load": 0.1, "ambient_temperature": 1e-3},
    ),
    Indicator(
        "recuperator_balance",
        q.TEMPERATURE_DIFFERENCE,
        "How much hotter the exhaust reads than the heat taken by the air leaves it",
        limit=20.0,
        worse=EITHER,
        needs=(
            *_GAS_PATH,
            "compressor_outlet_temperature",
            "recuperator_outlet_temperature",
            "exhaust_temperature",
        ),
        role=Role.BALANCE,
        relative=False,
        model_error=2.0,
        error_growth={"load": 10.0},
    ),
)

GAS_PATH_LOSS = Cause(
    "gas_path_loss",
    "Less power than the pressure and exhaust temperature should give, in compressor or turbine",
    moves={},
    action="inspect",
    remedy="Wash the compressor, the usual cause; if the power does not return, borescope the "
    "turbine. A sensor for the compressor's outlet temperature would tell the two apart.",
)

CAUSES = (
    Cause(
        "compressor_fouling",
        "Salt, dust and oil on the compressor's blades",
        moves={"compressor_efficiency": FALLS, "compressor_flow_capacity": FALLS},
        action="clean",
        remedy="Wash the compressor: on line now, and by a crank wash at the next stop.",
    ),
    Cause(
        "turbine_wear",
        "Eroded blades and nozzles, or wider tip clearances",
        moves={"turbine_efficiency": FALLS, "turbine_flow_capacity": RISES},
        action="inspect",
        remedy="Borescope the turbine's first stage, and check its tip clearances and seals.",
        # Without a measure of air flow, wider nozzles pass for less air.
        may_move={"compressor_flow_capacity": -1.0, "filter_resistance": 2.0},
    ),
    Cause(
        "turbine_deposits",
        "Ash or salt narrowing the turbine's nozzles",
        moves={"turbine_flow_capacity": FALLS},
        action="inspect",
        remedy="Borescope the first-stage nozzles and test the fuel for ash. The surge margin "
        "shrinks as they narrow.",
        may_move={"turbine_efficiency": -0.5},
    ),
    Cause(
        "recuperator_fouling",
        "Soot in the recuperator, or air that leaks past it",
        moves={"recuperator_effectiveness": FALLS},
        action="inspect",
        remedy="Test the recuperator for leaks and a passing bypass, and clean its gas side.",
    ),
    Cause(
        "filter_clogging",
        "A loaded, wet or iced inlet filter",
        moves={"filter_resistance": RISES},
        action="inspect",
        remedy="Inspect the inlet filter for ice and water, and change its elements if loaded.",
    ),
    GAS_PATH_LOSS,
    Cause(
        "efficiency_loss",
        "More fuel for the same power, in a machine with no gas-path sensors to say where",
        moves={"heat_rate": RISES},
        action="inspect",
        remedy="Check the inlet filter and the fuel meter, and wash the compressor. If the fuel "
        "use stays high, inspect the recuperator and the turbine.",
    ),
)
