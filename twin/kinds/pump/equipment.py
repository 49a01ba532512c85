"""A train's high-pressure pump, as its set-points need it."""

import math
from dataclasses import replace

import numpy as np

from twin.frame import Floats, Frame
from twin.kinds.pump.advice import LEAST_MARGIN
from twin.kinds.pump.machines import stated_curve
from twin.kinds.pump.parameters import Pump
from twin.kinds.ro_train.set_points.fitting import USUAL_TOP_SPEED
from twin.kinds.ro_train.set_points.setup import METERED_ERROR, Setup
from twin.physics.pump import Curve
from twin.physics.set_points.energy_recovery import Turbocharger
from twin.physics.set_points.pumps import USUAL_SLOPE_ERROR, Centrifugal, Displacement
from twin.spec import quantities as q
from twin.spec.model import AdviceContext

_STATED_SLOPE_ERROR, _LEAST_SLOPE_ERROR = 0.1, 0.05
_LEARNT_FROM, _FEWEST_MOVES = 180, 6  # days, and changes of duty in them
_TELLING_MOVE = 0.015  # of the best flow: far more than a flow meter's noise in a day's median
_SAME_FLOW = 0.005  # what a fixed-speed piston pump's flow may change by
_PLAUSIBLE = 0.3, 0.95  # a metered efficiency


def equip(pump: Pump, setup: Setup, context: AdviceContext | None) -> Setup:
    if isinstance(setup.energy_recovery, Turbocharger):
        return setup  # That asset describes its feed pump itself.
    suction = setup.read(context, "suction_pressure", usual=setup.suction_pressure)
    setup = replace(setup, suction_pressure=suction)
    flow, rise = float(setup.now.duty.flow), float(setup.now.duty.rise)
    if not rise > 0:
        return setup
    if abs(setup.read(context, "delivered_flow") / flow - 1) > 0.15:
        held = "Its pump's flow does not fit the train's: does the plant file lack an exchanger?"
        return replace(setup, held=setup.held or held)

    made = max(setup.read(context, "discharge_pressure", usual=0.0) - suction, rise)
    efficiency = flow * made / (setup.read(context, "power") or math.nan)
    if _PLAUSIBLE[0] < efficiency < _PLAUSIBLE[1]:
        setup = replace(setup, pump_error=METERED_ERROR)
    else:
        efficiency = pump.overall_efficiency
        setup = setup.assuming(
            f"Its pump is taken to be {q.percent(efficiency)} efficient, as rated."
        )
    top = pump.max_speed or USUAL_TOP_SPEED
    days = context.days if context else Frame()
    if pump.type == "positive_displacement":
        most = top * (pump.rated.flow if pump.rated else _most(days.column("delivered_flow"), flow))
        fixed = flow * (1 - _SAME_FLOW), flow * (1 + _SAME_FLOW)
        flows = fixed if pump.drive == "fixed_speed" else (0.0, most)
        return replace(setup, pump=Displacement(efficiency * rise / made, flows))

    usual = context.calibration if context else {}
    curve = stated_curve(pump) or Curve.through(
        usual.get("best_flow", flow), usual.get("best_rise", made)
    )
    efficiencies = sum(point.efficiency is not None for point in pump.curve)
    error = _STATED_SLOPE_ERROR if efficiencies >= 3 else USUAL_SLOPE_ERROR
    if pump.drive == "fixed_speed":
        worn = curve.scaled(made / float(curve.rise(flow))) if context else curve
        machine = Centrifugal(efficiency, (flow, rise), worn, throttled=True, slope_error=error)
    else:
        worn = curve.scaled(setup.read(context, "head", usual=1.0))
        if pump.max_speed is None:
            seen = worn.speed(days.column("delivered_flow"), days.column("pressure_rise"))
            top = _most(seen, top)
            setup = setup.assuming(
                f"Its pump is taken to reach {q.FRACTION.show(top)} of its rated speed; "
                "`max_speed` gives yours."
            )
        margin = setup.read(context, "suction_margin", usual=math.inf)
        machine = Centrifugal(
            efficiency,
            (flow, rise),
            worn,
            valve=made - rise,
            top_speed=top,
            suction_speed=float(worn.speed(flow, made)) * math.sqrt(max(margin, 0) / LEAST_MARGIN),
            slope_error=error,
        )
    return replace(setup, pump=_with_learnt_slope(machine, days))


def _most(seen: Floats, least: float) -> float:
    return float(np.fmax.reduce(seen, initial=least))


def _with_learnt_slope(pump: Centrifugal, days: Frame) -> Centrifugal:
    """How its metered efficiency has changed from one day's duty to the next, beyond its curve.

    Wear is too slow to show in such changes, and a repair is one among many.
    """
    days = days.rows(slice(-_LEARNT_FROM, None))
    flow, rise = days.column("delivered_flow"), days.column("pressure_rise") - pump.valve
    made = pump.curve.rise(flow) if pump.throttled else rise + pump.valve
    unexplained = np.log(days.column("overall_efficiency") * pump.power(flow, rise) / (flow * made))
    share = pump.best_flow_share(flow, rise)
    # Two days apart, since a day on which the duty changed lies between two duties.
    moves, changes = share[2:] - share[:-2], unexplained[2:] - unexplained[:-2]
    slopes = (changes / moves)[np.abs(moves) > _TELLING_MOVE]
    slopes = slopes[np.isfinite(slopes)]
    if len(slopes) < _FEWEST_MOVES:
        return pump
    slope = float(np.median(slopes))
    # The 95 % bound of a median, from the median absolute deviation. Each move counts twice.
    deviation = 1.48 * float(np.median(np.abs(slopes - slope)))
    scatter = 2 * 1.25 * deviation / math.sqrt(len(slopes) / 2)
    error = math.hypot(scatter, _LEAST_SLOPE_ERROR)
    trust = pump.slope_error**2 / (pump.slope_error**2 + error**2)
    return replace(pump, slope=trust * slope, slope_error=math.sqrt(trust) * error)
