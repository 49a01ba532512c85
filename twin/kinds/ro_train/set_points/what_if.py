"""A train in another water, or at another flow or recovery."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from pydantic import Field

from twin.errors import InputError
from twin.kinds.ro_train.set_points import records
from twin.kinds.ro_train.set_points.optimum import LOWEST_RECOVERY, optimise
from twin.kinds.ro_train.set_points.records import Record
from twin.kinds.ro_train.set_points.setup import Point, Setup
from twin.spec import parameters as p
from twin.spec import quantities as q

_RANGES = {
    "temperature": (q.TEMPERATURE, q.ZERO_CELSIUS, q.ZERO_CELSIUS + 45),
    "salinity": (q.SALINITY, 1e-5, 0.09),
    "recovery": (q.FRACTION, LOWEST_RECOVERY, 0.95),
    "ph": (q.PH, 4.0, 11.0),
}


class Supposition(p.Parameters):
    """Whatever is left out stays as it is today."""

    temperature: p.Temperature | None = None
    salinity: p.Salinity | None = None
    ph: float | None = None
    """These three are the feed's."""
    target: p.Flow | None = None
    """The permeate flow that is wanted."""
    recovery: Annotated[float, Field(gt=0), p.InUnits(q.FRACTION)] | None = None


@np.errstate(all="ignore")
def what_if(setup: Setup, supposed: Supposition) -> Record:
    """Raises ``InputError`` for what lies outside the model's range."""
    other = _supposing(setup, supposed)
    choice = optimise([other]).offered.choices[0]
    then, best = choice.now, choice.then
    now = then if other is setup else setup.now
    options = [_option("today", "As today", now, now)]
    if other is not setup:
        options.append(_option("supposed", "With these values", then, now))
    if choice.moves:
        options.append(_option("best", "At its best recovery", best, now))
    return {
        "kind": "ro_train",
        "asset": setup.asset.name,
        "basis": "readings" if setup.span else "plant_file",
        "currency": setup.asset.prices.currency,
        "target_m3_h": records.shown(other.today.permeate_flow, q.FLOW),
        "verdict": _verdict(now, then, best),
        "options": options,
        "limits": records.of_limits(now, then),
        "scaling": records.of_scaling(now, then),
        "assumptions": list(setup.assumptions),
        "warnings": list(records.cautions(then)),
    }


def _supposing(setup: Setup, supposed: Supposition) -> Setup:
    given, display = supposed.model_dump(exclude_none=True), setup.asset.display
    if not given:
        return setup
    for name, (quantity, *ends) in _RANGES.items():
        if name in given and not ends[0] <= given[name] <= ends[1]:
            value, low, high = (display.show(quantity, each) for each in (given[name], *ends))
            label = "pH" if name == "ph" else name
            raise InputError(f"a {label} of {value} is outside the model's range, {low} to {high}")
    if "ph" in given and setup.feedwater.analysis is None:
        raise InputError(f"{setup.asset.name}: a pH is used only with an `analysis` of its feed")
    other = setup.moved(permeate_flow=given.pop("target", setup.today.permeate_flow), **given)
    if not (np.isfinite(other.now.power) and np.isfinite(other.now.elements).all()):
        flow, recovery = other.today[:2]
        raise InputError(
            f"{setup.asset.name} cannot make {display.show(q.FLOW, flow)} at "
            f"{q.FRACTION.show(recovery)} recovery from that feed: the brine would be too strong, "
            "or the flow too far from what its membranes can pass"
        )
    return other


def _option(name: str, title: str, point: Point, now: Point) -> Record:
    return {
        "name": name,
        "option": title,
        **records.of_water(point.setup),
        **records.of_point(point),
        "extra_cost_per_day": records.money_a_day(point.setup, point.power - now.power),
        "within_limits": records.is_within_limits(point),
    }


def _verdict(now: Point, then: Point, best: Point) -> str:
    show = now.setup.asset.display.show

    def needs(point: Point) -> str:
        pressure, energy = point.operation.feed_pressure, point.power / point.permeate_flow
        return f"{show(q.PRESSURE, float(pressure))} and {show(q.ENERGY_PER_VOLUME, float(energy))}"

    verdict = f"The train needs {needs(now)}."
    if then.setup is not now.setup:
        verdict = f"The train would need {needs(then)}, against {needs(now)} today."
    is_past = not records.is_within_limits(then)
    if best.recovery != then.recovery:
        limits = "be within its limits, and " * is_past
        recovery = q.FRACTION.show(float(best.recovery))
        return f"{verdict} At {recovery} recovery it would {limits}need {needs(best)}."
    if is_past and not then.setup.held:
        return f"{verdict} No recovery that may be advised keeps all its limits at that flow."
    return verdict
