"""A cartridge filter's indicators, and the fault that moves them."""

from twin.spec import quantities as q
from twin.spec.kind import EITHER, RISES, Cause, Indicator, Role

INDICATORS = (
    Indicator(
        "loading",
        q.FRACTION,
        "How far the corrected drop has come from the baseline's towards max_pressure_drop",
        limit=1.0,
        worse=RISES,
        needs=(
            ("differential_pressure", "inlet_pressure"),
            ("differential_pressure", "outlet_pressure"),
        ),
        relative=False,
        model_error=0.03,
        # A clean drop is a third of this scale. It may go with the square of the flow and not with
        # the viscosity, and the gauges' offset goes with neither.
        error_growth={"log_flow": 0.4, "log_viscosity": 0.3},
    ),
    Indicator(
        "flow_balance",
        q.FRACTION,
        "The flows into the pump and the exchanger less the filter's, as a share of the pump's",
        limit=0.10,
        worse=EITHER,
        needs=("flow", "train.pump.flow", "train.pressure_exchanger.lp_inlet_flow"),
        role=Role.BALANCE,
        relative=False,
        model_error=0.01,
    ),
)

CAUSES = (
    Cause(
        "clogging",
        "The cartridges are filling with what the pretreatment lets through",
        moves={"loading": RISES},
        action="change_cartridges",
        remedy="Plan a change of the cartridges.",
        deposit=True,
    ),
)
