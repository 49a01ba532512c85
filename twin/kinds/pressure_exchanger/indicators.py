"""A pressure exchanger's indicators, and the faults that move them.

``Instruments.lacks`` adds what an indicator needs and a plant can have in several ways.
"""

from twin.kinds.pressure_exchanger.signals import PERCENT
from twin.spec import quantities as q
from twin.spec.kind import EITHER, FALLS, RISES, Cause, Indicator, Role

_BAR = q.PRESSURE.scale


def _drop(side: str, offset: float) -> Indicator:
    """Its limit is in bar, since the gauges' ``offset`` may be a large share of so small a drop."""
    return Indicator(
        f"corrected_{side}_drop",
        q.PRESSURE_DIFFERENCE,
        f"From the {side.upper()} inlet to the {side.upper()} outlet, at the baseline's flow",
        limit=0.3 * _BAR,
        worse=RISES,
        needs=(),
        relative=False,
        model_error=0.75 * offset,  # the two gauges' zeros wander apart
        # The square law is applied to the offset too, and the true power lies from 1.8 to 2.
        error_growth={f"log_{side}_flow": 2 * offset + 0.15 * _BAR},
    )


def _balance(name: str, description: str, *needs: str) -> Indicator:
    return Indicator(
        name,
        q.FRACTION,
        description,
        limit=0.10,
        worse=EITHER,
        needs=needs,
        role=Role.BALANCE,
        relative=False,
        model_error=0.005,
    )


INDICATORS = (
    Indicator(
        "leakage",
        PERCENT,
        "The share of the brine flow that does not come back as pressurised feed",
        limit=0.02,
        worse=RISES,
        needs=(),
        relative=False,
        model_error=0.002,
        # It is laminar flow through fixed gaps, so a usual 2 % goes as pressure over viscosity,
        # and does not follow the brine flow.
        error_growth={"log_hp_flow": 0.02, "log_pressure": 0.02, "log_viscosity": 0.02},
    ),
    Indicator(
        "mixing",
        PERCENT,
        "The share of brine in the pressurised feed",
        limit=0.03,
        worse=RISES,
        needs=(),
        relative=False,
        model_error=0.01,  # two probes that foul apart by 0.7 % move it by this much
        # The rotor turns with the flow, and each duct's mixing zone changes with its speed.
        # Less flushing leaves more brine in the ducts, which is no fault of the rotor.
        error_growth={"log_hp_flow": 0.04, "overflush": 0.6},
    ),
    _drop("hp", 0.2 * _BAR),
    _drop("lp", 0.05 * _BAR),
    Indicator(
        "overflush",
        PERCENT,
        "By how much the LP inlet's flow exceeds the HP outlet's",
        limit=0.05,
        worse=FALLS,
        needs=(),
        role=Role.CONDITION,
        relative=False,
        model_error=0.005,
    ),
    _balance(
        "flow_balance",
        "Both outlets less both inlets, as a share of the brine flow",
        *(f"{port}_flow" for port in ("hp_inlet", "hp_outlet", "lp_inlet", "lp_outlet")),
    ),
    _balance(
        "feed_balance",
        "The HP outlet's and the pump's flows less the membranes' feed, as a share of the pump's",
        "hp_outlet_flow",
        "train.pump.flow",
        "train.feed_flow",
    ),
)

CAUSES = (
    Cause(
        "leakage",
        "A worn rotor, end cover or seal lets high-pressure water through to the outfall",
        moves={"leakage": RISES},
        may_move={"overflush": 1.1},
        action="overhaul",
        remedy="Plan an overhaul of the exchanger's seals, rotor and end covers.",
    ),
    Cause(
        "mixing",
        "A stalled or slow rotor lets brine into the feed; the membranes are not at fault",
        moves={"mixing": RISES},
        may_move={"corrected_hp_drop": 5 * _BAR, "corrected_lp_drop": 5 * _BAR},
        action="inspect",
        remedy="Listen to each unit and sample its HP outlet to find the stalled rotor, then free "
        "it. Do not clean the membranes for this.",
    ),
    Cause(
        "blockage",
        "Debris or scale in the rotor's ducts or the manifolds",
        moves={"corrected_hp_drop": RISES, "corrected_lp_drop": RISES},
        action="inspect",
        remedy="Check the valves round the exchanger, then inspect its ports for debris and scale.",
    ),
    Cause(
        "underflush",
        "Too little raw feed flushes the rotor, so that brine is carried back to the membranes",
        moves={"overflush": FALLS},
        action="adjust",
        remedy="Raise the LP inlet's flow until it is at least the HP outlet's.",
    ),
)
