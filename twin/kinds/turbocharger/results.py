"""What rotor advice gave, and what the membranes' deposit costs in the whole circuit."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from twin.errors import InputError
from twin.frame import DAY
from twin.kinds.common.advice import RECENT_DAYS, SECONDS_A_DAY, difference
from twin.kinds.turbocharger.calibration import from_readings
from twin.kinds.turbocharger.installation import Installation, Solution
from twin.kinds.turbocharger.rotors import Register
from twin.kinds.turbocharger.scenarios import AS_IS, CLEANED, as_is_and_cleaned
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext
from twin.spec.outcome import Followed, Gain

_MODEL_ERROR = 0.005  # of a day's cost, in carrying one day's readings to another's water
_NO_POINT = Gain(note="The readings before or after it give no operating point.")


def _up_to(context: AdviceContext, time: int) -> AdviceContext:
    """As it was known before that time."""
    links = {name: _up_to(link, time) for name, link in context.links.items()}
    return replace(context, days=context.days.between(None, time), links=links)


def _alone(installation: Installation) -> Installation:
    return replace(installation, shelf=dict([next(iter(installation.shelf.items()))]))


def target_met_at(train: AdviceContext, advice: Recommendation, since: int) -> int | None:
    """The day on which the production jumped half the way to what a setting should give."""
    if not advice.basis:
        return None
    step = advice.basis["to"] - advice.basis["from"]
    jumps = np.diff(train.days.column("inflow") * train.days.column("recovery")) / step
    times = train.days.times[1:][(jumps > 0.5) & (train.days.times[1:] >= since)]
    return int(times[0]) if len(times) else None


def gain(context: AdviceContext, followed: Followed) -> Gain:
    """The plant as it ran after the work against the plant before it, in the earlier water.

    Each side is fitted to its own readings. The circuit only carries the later one back to the
    conditions that the promise was made for.
    """
    register, action = Register(context), followed.advice.action
    register.update()
    end = int(followed.after(context.days).times[-1]) // DAY * DAY + DAY
    try:
        before, after = (from_readings(_up_to(context, time)) for time in (followed.time, end))
    except InputError:
        return _NO_POINT
    if action == "swap_rotor":  # What the membranes did meanwhile is not the rotor's doing.
        after = replace(after, circuit=replace(after.circuit, membranes=before.circuit.membranes))
    old, new = (_alone(each).solve(before.today) for each in (before, after))
    if action == "clean":
        usable = before.usable(new.point.permeate_flow[0], before.today.wanted)
        old, new = (before.priced(each, usable) for each in (old, new))
    saved, flows = old.cost[0] - new.cost[0], [each.point.permeate_flow[0] for each in (old, new)]
    if action == "adjust":  # The circuit always takes the best setting, so these are as read.
        saved = before.cost_as_read - after.cost_as_read
        flows = [each.circuit.usual_flows[1] for each in (before, after)]
    was, made = (q.FLOW.from_si(float(flow)) for flow in flows)
    if math.isnan(was + made):
        return _NO_POINT

    promised, error = followed.advice.worth or 0.0, _error(context, followed, before, old)
    hoped, kept = followed.advice.basis["production_m3_h"], None
    if action == "swap_rotor" and register.shortfall():
        kept = False
    elif not promised > 2 * error:  # It was advised for the target, and not for money.
        kept = abs(made - hoped) < before.tolerance * hoped / 2
    flow = context.display.conversion("m3/h")
    note = (
        f"In the same water the train makes {flow(made):,.1f} {flow.unit}, against "
        f"{flow(was):,.1f} before and a promised {flow(hoped):,.1f}."
    )
    return Gain(promised, float(saved), error, 1.0, note, kept)


def _error(context: AdviceContext, followed: Followed, plant: Installation, old: Solution) -> float:
    """In money a day: the scatter of the production on both sides, and the model's own."""
    days = context.links["train"].days
    sides = followed.before(days).rows(slice(-RECENT_DAYS, None)), followed.after(days)
    _, flow = difference(*(side.column("inflow") * side.column("recovery") for side in sides))
    water = float(np.nan_to_num(flow)) * SECONDS_A_DAY * (plant.prices.water or 0.0)
    return math.hypot(water, _MODEL_ERROR * float(old.cost[0]))


def deposit_loss(context: AdviceContext) -> tuple[float, float] | None:
    """The W and the m3/s that a cleaning would bring back today, as the rotor table has them."""
    try:
        installation = _alone(from_readings(context))
    except InputError:
        return None
    today, _ = as_is_and_cleaned(context.links["train"], installation.today)
    point = installation.solve(today).point
    power, made = point.power[0], point.permeate_flow[0]
    short = np.maximum(installation.usable(made[CLEANED], today.wanted) - made, 0)
    lost = float(power[AS_IS, 0] - power[CLEANED, 0]), float(short[AS_IS, 0] - short[CLEANED, 0])
    return lost if math.isfinite(sum(lost)) else None
