"""A train's exchanger and booster, as its set-points need them."""

from dataclasses import replace

import numpy as np

from twin.kinds.pressure_exchanger.advice import HIGH_FLOW
from twin.kinds.pressure_exchanger.parameters import PressureExchanger
from twin.kinds.ro_train.set_points.setup import Setup
from twin.physics.set_points.energy_recovery import Exchanger
from twin.spec.model import AdviceContext

_USUAL_DROP = 1e5  # Pa
_METERED_ERROR, _RATED_ERROR = 0.05, 0.12
"""Of the booster's power, whose rise is a small difference of large pressures."""
_BEYOND_SEEN = 1.05  # the most flow of an exchanger with no rating, over the most that it has had


def equip(rated: PressureExchanger, setup: Setup, context: AdviceContext | None) -> Setup:
    load = setup.now.load
    brine, inlet = float(load.brine_flow), float(load.feed_pressure)
    along = inlet - float(load.brine_pressure)
    drop = setup.read(context, "hp_drop", usual=_USUAL_DROP)
    boost = setup.read(context, "booster_rise", usual=along + drop)
    overflush = setup.read(context, "overflush", usual=0.0)
    if rated.rated_flow:
        most = HIGH_FLOW * rated.rated_flow
    else:
        seen = context.days.column("brine_flow") if context else np.empty(0)
        most = _BEYOND_SEEN * float(np.fmax.reduce(seen, initial=brine)) * (1 + max(overflush, 0))
        setup = setup.assuming(
            "Its exchanger is given at most 5 % more flow than it has had; `rated_flow` gives its "
            "limit."
        )
    exchanger = Exchanger(
        brine,
        max(boost - along, 0.0),
        rated.booster_efficiency,
        leakage=max(setup.read(context, "leakage_flow", usual=rated.rated_leakage * brine), 0)
        / brine,
        mixing=max(setup.read(context, "actual_mixing", usual=rated.rated_mixing), 0.0),
        overflush=overflush,
        most_flow=most,
        booster_error=_RATED_ERROR,
    )
    drawn = float(exchanger.duty(load).booster)
    if (metered := setup.read(context, "booster_power")) > 0 and drawn > 0:
        efficiency = rated.booster_efficiency * drawn / metered
        exchanger = replace(exchanger, booster_efficiency=efficiency, booster_error=_METERED_ERROR)
    suction = setup.read(context, "lp_inlet_pressure", usual=setup.suction_pressure)
    return replace(setup, energy_recovery=exchanger, suction_pressure=suction).anchored()
