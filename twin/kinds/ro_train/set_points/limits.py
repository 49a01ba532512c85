"""The limits on a train's set-points, and which set-points keep them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from twin.frame import Floats, Mask
from twin.kinds.ro_train.set_points.setup import Point, Setup
from twin.physics.pump import PREFERRED_SHARES
from twin.physics.set_points.energy_recovery import Exchanger
from twin.physics.set_points.pumps import Centrifugal
from twin.spec import quantities as q

SCALING = "scaling"
RULES = {
    "no_analysis": "the lack of a water analysis with silica, barium and strontium",
    "scale": "the scale that has formed",
    "no_supply_energy": "the lack of `supply_energy`, without which the recovery is not lowered",
    "rotor": "the turbocharger's rotor",
    "range": "the range that the model is trusted in",
    "uncertainty": "the uncertainty of a further saving",
}
"""What else may keep a set-point from going further, besides a ``Limit``."""

# How far a set-point stays inside a limit, as a share of it: for what is measured, for what only
# the model knows, and for the permeate's salt, which grows as the water warms.
_MEASURED, _MODELLED, _SALT = 0.02, 0.05, 0.08
# For a vessel of eight-inch elements, from DuPont's guidelines for a well or ultrafiltered feed.
_LEAST_BRINE, _MOST_FEED, _MOST_DROP = q.FLOW.to_si(3.0), q.FLOW.to_si(16.0), 3.5e5
_EIGHT_INCH = 30.0, 45.0  # m2
_DRINKING_WATER = q.DISSOLVED_SOLIDS.to_si(500.0)
_NEEDED_TO_RAISE = {"silica", "barium", "strontium"}
_ROUNDING = 1e-4  # of a solved point
_DROP = replace(q.PRESSURE_DIFFERENCE, decimals=2)
_VESSEL_FLOW = replace(q.FLOW, decimals=2)


class Limit(NamedTuple):
    name: str
    title: str
    quantity: q.Quantity
    value: Floats
    bound: float
    margin: float = _MEASURED
    is_upper: bool = True
    is_stated: bool = False
    """By the plant file. A usual figure is widened to what the train has always done."""

    @property
    def usage(self) -> Floats:
        """Above one it is passed. It is infinite where the value is not known."""
        if self.name == SCALING:  # Scale goes with the brine's strength.
            usage = (1 - self.bound) / (1 - self.value)
        else:
            usage = self.value / self.bound if self.is_upper else self.bound / self.value
        return np.where(usage >= 0, usage, np.inf)


def limits(point: Point, safe_recovery: float | None = None) -> list[Limit]:
    """``safe_recovery`` takes the place of the one that today's water gives."""
    setup = point.setup
    found = [*_of_membranes(point), *_of_machines(point)]
    if chemistry := setup.chemistry:
        first = chemistry.minerals(setup.today.recovery)[0]
        safe = first.safe_recovery if safe_recovery is None else safe_recovery
        title = f"recovery that is safe from {first.name}"
        found.append(Limit(SCALING, title, q.FRACTION, point.recovery, safe, _MODELLED, True, True))
    return [limit for limit in found if math.isfinite(limit.bound)]


def _of_membranes(point: Point) -> Iterator[Limit]:
    own, along, water = point.setup.parameters, point.elements, point.setup.membranes.train.water
    size = own.element_area / float(np.clip(own.element_area, *_EIGHT_INCH))

    def limit(
        key: str, title: str, quantity: q.Quantity, value: Floats, usual: float, margin: float
    ) -> Limit:
        """``key`` is the plant file's, where it has one."""
        stated, name = getattr(own, key, None), key.partition("_")[2]
        bound, is_upper = stated or usual, key.startswith("max_")
        return Limit(name, title, quantity, value, bound, margin, is_upper, stated is not None)

    pressure, salt = along.most_pressure, point.operation.permeate_salinity
    yield limit("max_pressure", "pressure", q.PRESSURE, pressure, own.pressure_limit, _MEASURED)
    yield limit("max_flux", "element flux", q.FLUX, along.most_flux, own.flux_limit, _MODELLED)
    hardest, most = along.most_recovery, own.element_recovery_limit
    yield limit("max_element_recovery", "element recovery", q.FRACTION, hardest, most, _MODELLED)
    for key, title, flow, usual in (
        ("min_brine_flow", "brine flow of a vessel", along.least_brine, _LEAST_BRINE),
        ("max_feed_flow", "feed flow of a vessel", along.most_feed, _MOST_FEED),
    ):
        yield limit(key, title, _VESSEL_FLOW, flow, usual * size, _MEASURED)
    yield limit("max_drop", "drop along a vessel", _DROP, along.most_drop, _MOST_DROP, _MODELLED)
    solids = math.inf if own.max_permeate_conductivity else _DRINKING_WATER
    for measure, title, quantity, value, usual in (
        ("tds", "TDS", q.DISSOLVED_SOLIDS, water.dissolved_solids(salt), solids),
        ("conductivity", "conductivity", q.CONDUCTIVITY, water.conductivity(salt), math.inf),
    ):
        yield limit(f"max_permeate_{measure}", f"permeate {title}", quantity, value, usual, _SALT)
    yield limit("max_recovery", "recovery", q.FRACTION, point.recovery, math.inf, _MEASURED / 2)


def _of_machines(point: Point) -> Iterator[Limit]:
    pump, device = point.setup.pump, point.setup.energy_recovery
    flow, rise = (np.broadcast_to(each, point.recovery.shape) for each in point.duty[:2])
    if isinstance(pump, Centrifugal):
        speed, share = pump.needed_speed(flow, rise), pump.best_flow_share(flow, rise)
        title = "pump's speed" + " that this would need" * pump.throttled
        yield Limit("pump_speed", title, q.FRACTION, speed, pump.top_speed, _MEASURED / 2)
        title, most = "pump's speed for its suction", pump.suction_speed
        yield Limit("pump_suction", title, q.FRACTION, speed, most, _MEASURED / 2)
        title, (least, most) = "pump's share of its best flow", PREFERRED_SHARES
        yield Limit("pump_low_flow", title, q.FRACTION, share, least, is_upper=False)
        yield Limit("pump_high_flow", title, q.FRACTION, share, most)
    else:
        if pump.flows[0]:
            yield Limit("pump_low_flow", "pump's flow", q.FLOW, flow, pump.flows[0], 0.0, False)
        yield Limit("pump_high_flow", "pump's flow", q.FLOW, flow, pump.flows[1], 0.0)
    if isinstance(device, Exchanger):
        brine = np.broadcast_to(point.load.brine_flow, flow.shape) * (1 + max(device.overflush, 0))
        yield Limit("exchanger_flow", "exchanger's flow", q.FLOW, brine, device.most_flow)


def why_not_higher(setup: Setup) -> str | None:
    """One of ``RULES``, if the recovery may not be raised."""
    if setup.is_scaling:
        return "scale"
    if setup.parameters.water != "brackish":
        return None
    analysis = setup.feedwater.analysis
    is_whole = analysis and all(analysis.solutes[name] for name in _NEEDED_TO_RAISE)
    return None if is_whole and setup.chemistry else "no_analysis"


@dataclass(frozen=True, eq=False)
class Allowance:
    """Which of some set-points are allowed."""

    refused: Mapping[str, Mask]
    """By the name of a limit or a rule."""
    passed: tuple[str, ...]
    """The limits that the train is past today, so that it must move."""

    @property
    def allowed(self) -> Mask:
        return np.asarray(~np.any(list(self.refused.values()), axis=0))

    @staticmethod
    def of(
        setup: Setup,
        recovery: Floats,
        found: list[Limit],
        usages: list[Floats],
        references: list[Floats],
        caution: float = 1.0,
    ) -> Allowance:
        """For each limit, its usage at the set-points, and at today's and the usual recovery.

        A set-point keeps a margin, times ``caution``, unless the train is nearer to the limit
        already. One that comes no nearer is then allowed.
        """
        refused, passed = {}, []
        for limit, usage, (today, usual) in zip(found, usages, references, strict=True):
            has_always_passed = not limit.is_stated and 1 < usual * (1 + limit.margin) < math.inf
            most = usual * (1 + limit.margin) if has_always_passed else 1.0
            ceiling = 1 - caution * limit.margin
            if today > most + _ROUNDING:
                passed.append(limit.name)
                ceiling = max(ceiling, usual * has_always_passed)
            else:
                ceiling = max(ceiling, today)
            refused[limit.name] = usage > ceiling + _ROUNDING
        change = recovery - setup.today.recovery
        if rule := why_not_higher(setup):
            refused[rule] = change > _ROUNDING
        if not (setup.parameters.supply_energy is not None or passed or setup.has_fixed_recovery):
            refused["no_supply_energy"] = change < -_ROUNDING
        return Allowance(refused, tuple(passed))
