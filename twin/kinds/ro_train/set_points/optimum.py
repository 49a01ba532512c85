"""The cheapest flow and recovery of each train for the plant's present demand, by grid search."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from twin.frame import Floats
from twin.kinds.ro_train.set_points.limits import Allowance, limits
from twin.kinds.ro_train.set_points.setup import Point, Setup
from twin.kinds.ro_train.set_points.uncertainty import SURE, Alternatives, Errors, combined
from twin.physics.set_points.sharing import cheapest_shares

LARGEST_STEP = 0.04
"""Of one piece of advice, in ``depth``: 2.3 points at 40 % recovery, and 1 point at 75 %."""
LEAST_SAVING = 0.002
"""Of the power. Less could not be measured."""
LOWEST_RECOVERY = 0.1
_FLOW_RANGE, _FLOW_STEP = 0.15, 0.01  # of a train's own flow, and of the largest train's
# A train may have to go far down to get within a limit, and then needs no fine steps.
_DEPTHS = np.r_[np.arange(-1.0, -0.21, 0.02), np.arange(-20, 0) * 0.01, np.arange(61) * 0.005]
_TRUSTED_DEPTH = -0.2
_PAST_A_LIMIT = 1e12  # W: dearer than any set-point that is allowed
_SAME_FEED = 1.5  # trains whose feeds differ by more, such as two passes, do not share a demand
_WORTH_MOVING = 0.01  # of the power for one more m3, between trains

Place = tuple[int, int]


def recovery_at(today: float, depth: Floats) -> Floats:
    """``depth`` is the logarithm of how much stronger the brine becomes."""
    return np.maximum(1 - (1 - today) * np.exp(-depth), min(LOWEST_RECOVERY, today))


class Choice(NamedTuple):
    now: Point
    then: Point
    limited_by: tuple[str, ...]
    """Names of limits, and of ``RULES``."""

    @property
    def moves(self) -> bool:
        now, then = self.now, self.then
        return bool(now.permeate_flow != then.permeate_flow or now.recovery != then.recovery)


@dataclass(frozen=True)
class Plan:
    choices: list[Choice]
    saving: float
    uncertainty: float
    """Both are in W."""


class Optimum(NamedTuple):
    offered: Plan
    """As much of the next as is sure, or is needed to get within a limit."""
    least_cost: Plan
    passed: list[tuple[str, ...]]
    """For each train, the limits that it is past today."""


class Grid:
    """A train's power at each flow, in rows, and each recovery, in columns."""

    def __init__(self, setup: Setup, flow_step: float = 0.0) -> None:
        self.setup, today = setup, setup.today
        self.row = int(_FLOW_RANGE * today.permeate_flow / flow_step + 1e-6) if flow_step else 0
        """That of today's flow."""
        self.flows = today.permeate_flow + flow_step * np.arange(-self.row, self.row + 1)

        self._solve(_DEPTHS[_DEPTHS > _TRUSTED_DEPTH - 1e-9])
        if self.passed:
            self._solve(_DEPTHS)
        self.power = np.nan_to_num(self.point.power, nan=np.inf)
        self.cost = np.where(self.allowance.allowed, self.power, np.inf)
        # To stay is always possible, and is the last resort of a train that is past a limit.
        self.cost[self.today] = _PAST_A_LIMIT if self.passed else self.power[self.today]
        self.of_interest = [self.today]
        """Set-points whose errors will be asked for. Solving many takes no longer than one."""
        self._solved: list[Place] = []
        self._errors: Errors | None = None

    def _solve(self, depths: Floats) -> None:
        setup, today = self.setup, self.setup.today
        depths = np.zeros(1) if setup.has_fixed_recovery or setup.held else depths
        self.column = int(np.abs(depths).argmin())
        self._wanted = recovery_at(today.recovery, depths)
        recoveries = np.clip(self._wanted, *setup.reach(self.flows)[..., None])
        recoveries[self.today] = today.recovery
        # A last column has the baseline's recovery, which a usual limit gives way to.
        usual = np.full(len(self.flows), setup.usual_recovery)
        solved = setup.at(self.flows[:, None], np.column_stack([recoveries, usual]))
        found = limits(solved)
        usages = [limit.usage for limit in found]
        references = [usage[self.row, [self.column, -1]] for usage in usages]
        usages = [usage[:, :-1] for usage in usages]
        self.point = solved.only(np.s_[:, :-1])
        self.allowance = Allowance.of(setup, recoveries, found, usages, references)

    @property
    def passed(self) -> tuple[str, ...]:
        return self.allowance.passed

    @property
    def today(self) -> Place:
        return self.row, self.column

    def errors(self, origin: Place, places: Sequence[Place]) -> Errors:
        """Of the saving at each of those set-points, against the first."""
        wanted = [origin, *places]
        if self._errors is None or not set(wanted) <= set(self._solved):
            self._solved = [*dict.fromkeys([*wanted, *self.of_interest])]
            rows, columns = np.array(self._solved).T
            point = self.setup.at(self.flows[rows], self.point.recovery[rows, columns])
            self._errors = self._alternatives.errors(point)
        first, *others = map(self._solved.index, wanted)
        return self._errors.of(lambda power: power[first] - power[others])

    @cached_property
    def _alternatives(self) -> Alternatives:
        return Alternatives(self.setup)

    def cheapest(self, cost: Floats, row: int) -> Place:
        """Of equal costs, as a rotor's range makes them, the one nearest to today's recovery."""
        columns = np.flatnonzero(cost[row] == cost[row].min())
        return row, int(columns[np.abs(columns - self.column).argmin()])

    def up_to(self, column: int) -> Floats:
        """The costs, without the recoveries that are further from today's than that one."""
        if self.passed:
            return self.cost
        low, high = sorted((self.column, column))
        columns = np.arange(self.cost.shape[1])
        return np.where((low <= columns) & (columns <= high), self.cost, np.inf)

    def surest(self) -> Place:
        """At today's flow: the cheapest recovery whose saving is sure."""
        if self.passed:  # Any point within the limits is better, so the nearest is taken.
            allowed = np.flatnonzero(self.cost[self.row] < _PAST_A_LIMIT)
            nearest = allowed[np.abs(allowed - self.column).argmin()] if len(allowed) else None
            return self.today if nearest is None else (self.row, int(nearest))
        savings = self.power[self.today] - self.cost[self.row]
        columns = np.flatnonzero(savings > LEAST_SAVING * self.power[self.today])
        if len(columns):
            uncertainty = self.errors(self.today, [(self.row, int(c)) for c in columns]).total
            columns = columns[savings[columns] > SURE * uncertainty]
        return (self.row, int(columns[savings[columns].argmax()])) if len(columns) else self.today

    def marginal(self, place: Place) -> float:
        """The power for a little more water, at the same recovery or opening of the rotor."""
        with np.errstate(invalid="ignore"):
            return float(np.gradient(self.power[:, place[1]], self.flows)[place[0]])

    def limited_by(self, place: Place, direction: int) -> Iterator[str]:
        """What refuses a cheaper recovery next to it, or a flow in the wanted ``direction``."""
        (row, column), refused = place, self.allowance.refused
        near = slice(max(column - 1, 0), column + 2)
        is_reached = np.allclose(self.point.recovery[row, near], self._wanted[near])
        if self.setup.has_fixed_recovery or not is_reached:
            yield "rotor"
        elif column in (0, len(self._wanted) - 1) and not self.setup.held:
            yield "range"
        beside = [(row, c) for c in (column - 1, column + 1) if 0 <= c < len(self._wanted)]
        beside = [other for other in beside if self.power[other] < self.power[place]]
        if direction and not 0 <= row + direction < len(self.flows):
            yield "range"
        elif direction:
            beside.append((row + direction, column))
        for other in beside:
            names = [name for name, mask in refused.items() if mask[other]]
            yield from names or ["uncertainty"] * (other[0] == row)


@np.errstate(all="ignore")
def optimise(setups: Sequence[Setup]) -> Optimum:
    """Trains on the same feed share their demand. One that is ``held`` stays as it is."""
    sets, least, offered, passed = _sharing(setups), [], [], []
    for members in sets:
        largest = max(setups[each].today.permeate_flow for each in members)
        grids = [Grid(setups[each], _FLOW_STEP * largest * (len(members) > 1)) for each in members]
        cheapest = _shared(grids, [grid.cost for grid in grids])
        for grid, place in zip(grids, cheapest, strict=True):
            grid.of_interest.append(place)
        offered.append(_plan(grids, _sure(grids)))
        least.append(_plan(grids, cheapest))
        passed += [grid.passed for grid in grids]
    order = np.argsort(np.concatenate(sets)).tolist()

    def joined(plans: list[Plan]) -> Plan:
        choices = [choice for plan in plans for choice in plan.choices]
        uncertainty = float(np.linalg.norm([plan.uncertainty for plan in plans]))
        return Plan([choices[at] for at in order], sum(p.saving for p in plans), uncertainty)

    return Optimum(joined(offered), joined(least), [passed[at] for at in order])


def _shared(grids: list[Grid], costs: list[Floats]) -> list[Place]:
    rows = cheapest_shares([cost.min(axis=1) for cost in costs], sum(grid.row for grid in grids))
    return [grid.cheapest(cost, row) for grid, cost, row in zip(grids, costs, rows, strict=True)]


def _sure(grids: list[Grid]) -> list[Place]:
    """Each train's sure recovery, and then new shares if they save more than their uncertainty."""
    alone = [grid.surest() for grid in grids]
    if len(grids) == 1:
        return alone
    costs = [grid.up_to(column) for grid, (_, column) in zip(grids, alone, strict=True)]
    shared = _shared(grids, costs)
    before, after = (
        sum(grid.cost[place] >= _PAST_A_LIMIT for grid, place in zip(grids, places, strict=True))
        for places in (alone, shared)
    )
    saving, uncertainty = _between(grids, alone, shared)
    measurable = LEAST_SAVING * max(grid.power[grid.today] for grid in grids)
    return shared if after < before or saving > max(uncertainty, measurable) else alone


def _between(grids: list[Grid], origins: list[Place], places: list[Place]) -> tuple[float, float]:
    """The saving from some set-points to others, and its uncertainty."""
    moves = [move for move in zip(grids, origins, places, strict=True) if move[1] != move[2]]
    saving = sum(grid.power[origin] - grid.power[place] for grid, origin, place in moves)
    return float(saving), combined(g.errors(origin, [place]) for g, origin, place in moves).item()


def _sharing(setups: Sequence[Setup]) -> list[list[int]]:
    sets: list[list[int]] = []
    for number, setup in enumerate(setups):
        alike = (members for members in sets if _may_share(setup, setups[members[0]]))
        if members := next(alike, None):
            members.append(number)
        else:
            sets.append([number])
    return sets


def _may_share(one: Setup, other: Setup) -> bool:
    ratio = one.today.salinity / other.today.salinity
    is_alike = (
        one.parameters.water == other.parameters.water and 1 / _SAME_FEED < ratio < _SAME_FEED
    )
    return is_alike and not (one.held or other.held)


def _plan(grids: list[Grid], places: list[Place]) -> Plan:
    pairs = list(zip(grids, places, strict=True))
    marginals = np.array([g.marginal(p) if len(g.flows) > 1 else np.nan for g, p in pairs])
    known = marginals[np.isfinite(marginals)]
    cheaper = 1 - marginals / np.median(known) if len(known) > 1 else np.zeros(len(pairs))
    directions = np.where(np.abs(cheaper) > _WORTH_MOVING, np.sign(cheaper), 0).astype(int)
    choices = [
        Choice(
            grid.point.only(grid.today),
            grid.point.only(place),
            tuple(dict.fromkeys(grid.limited_by(place, direction))),
        )
        for (grid, place), direction in zip(pairs, directions.tolist(), strict=True)
    ]
    return Plan(choices, *_between(grids, [grid.today for grid in grids], places))
