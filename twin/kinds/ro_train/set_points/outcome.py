"""What a change of the recovery gave."""

import math

import numpy as np

from twin.errors import InputError
from twin.frame import DAY, Floats, Frame
from twin.kinds.common.advice import difference, price_a_day
from twin.kinds.ro_train.set_points import fitting
from twin.kinds.ro_train.set_points.advice import MEMORY, SIGNAL
from twin.kinds.ro_train.set_points.limits import limits
from twin.kinds.ro_train.set_points.setup import METERED_ERROR, Setup
from twin.kinds.ro_train.set_points.uncertainty import Alternatives
from twin.spec import quantities as q
from twin.spec.model import AdviceContext
from twin.spec.outcome import SETTLED_DAYS, Followed, Gain

_DAYS_BEFORE = 4
_AS_ADVISED = 0.8  # of the step: one that falls short though it was taken is not advised again
_UNEXPLAINED = 0.001  # of the power: fouling and the weather, in the days between the two sides


def gain(context: AdviceContext, followed: Followed) -> Gain:
    """Each day's power as it was read, against what the earlier recovery would have taken.

    That comes from the train as it was just before the change, in each day's own water and demand.
    What it misses on the days before is taken off.
    """
    days, basis = fitting.running_days(context), followed.advice.basis
    # The day before the first at the new recovery may hold a part of the change.
    before = days.between(None, followed.time - DAY - DAY // 2).rows(slice(-_DAYS_BEFORE, None))
    after = followed.after(days)
    if min(len(before), len(after)) < SETTLED_DAYS:
        return Gain(note="Too few days before or after it give an operating point.")
    try:
        sides = [_day_by_day(context, side) for side in (before, after)]
    except InputError:
        return Gain(note="The readings before or after it give no operating point.")
    was, now = (float(side.column(SIGNAL).mean()) for side in (before, after))
    note = f"The recovery went from {q.FRACTION.show(was)} to {q.FRACTION.show(now)}"
    if name := basis.get("limit"):
        kept = next((bool(e.usage <= 1) for e in limits(sides[1][-1].now) if e.name == name), None)
        if kept is not None:
            note += ", which is within the limit" if kept else ", which is still past the limit"
        return Gain(note=f"{note}.", kept=kept)
    work = (event for each in (context, *context.served) for event in each.events)
    if any(before.times[0] - DAY < event.time <= after.times[-1] for event in work):
        return Gain(note=f"{note}, but maintenance in the same days hides what that gave.")

    todays = np.array([setup.today[:4] for side in sides for setup in side])
    flow, _, temperature, salinity = todays.T
    unchanged = sides[0][-1].at(flow, was, temperature, salinity)
    saved = unchanged.power - [float(setup.now.power) for side in sides for setup in side]
    measured, scatter = difference(saved[: len(before)], saved[len(before) :])
    # A step gives more at a higher demand, so it is referred to the days of the promise.
    taken = (now - was) / (basis["to"] - basis["from"])
    expected = unchanged.power - unchanged.setup.at(flow, now, temperature, salinity).power
    measured += taken * basis["saving"] - float(expected[len(before) :].mean())

    def carried(power: Floats) -> Floats:
        return np.asarray(power[len(before) :].mean() - power[: len(before)].mean())

    modelled = Alternatives(unchanged.setup).errors(unchanged).of(carried).total
    unexplained = _UNEXPLAINED * float(unchanged.power.mean())
    error = math.hypot(scatter, float(modelled), unexplained)
    note += f", and the same water takes {q.POWER.show(abs(measured))} "
    note += "less" if measured >= 0 else "more"
    if sides[1][-1].pump_error > METERED_ERROR:
        note += ", estimated from pressures and flows"
    if measured + error < 0:
        note += ". Go back to the earlier recovery"
    price = price_a_day(context.model.asset.prices.electricity)
    found = Gain(basis["saving"], measured, error, price, f"{note}.")
    if found.verdict == "short" and taken > _AS_ADVISED:
        context.memory[MEMORY]["short"] = context.time
    return found


def _day_by_day(context: AdviceContext, days: Frame) -> list[Setup]:
    rows = (days.rows(slice(row, row + 1)) for row in range(len(days)))
    return [fitting.from_readings(context, days=day) for day in rows]
