"""The flux through every cell of a train, for many moments at once.

In each cell, at the mean of its inlet and outlet::

    J = A (P - Pp - (π(cm) - π(cp)))       water
    J cp = B (cm - cp)                     salt
    cm - cp = (cb - cp) exp(J / k)         film polarisation

Marching from cell to cell would need a root inside each cell, and another around the whole train
for the inverse problems. Newton's method on all the fluxes together needs neither: a cell depends
only on the water drawn upstream, so each step is one pass down the train, and an unknown pressure
or permeability costs one more right-hand side. Arrays are ``(cells, rows)``.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from twin.frame import Floats, Mask
from twin.physics.ro_train.brine import Brine
from twin.physics.ro_train.train import REFERENCE_CROSS_FLOW, Train

Unknown = Literal["permeate", "pressure", "resistance"]

_TOLERANCE = 1e-3  # of the last step; the error that remains after it is ten times less or better
_MOST_STEPS = 40
_STEEPEST_FALL = 4.0  # of the first guess's flux along a train, in factors of e
_STRAGGLERS = 0.1  # the share of a block that is not worth another step of the whole
_BLOCK = 12_000  # values in one array, so that a step's work stays in the processor's cache


class State(NamedTuple):
    """A train's inputs and results, each a row of values at the feed's own temperature.

    Flows are in m3/s, the salinity in kg/kg, ``pressure``, ``friction`` and
    ``drop`` in Pa, ``resistance`` in Pa s/m, and ``salt_permeability`` and ``lead_flux`` in m/s.
    """

    feed_flow: Floats
    salinity: Floats
    pressure: Floats
    """Of the feed, above the permeate's."""
    permeate: Floats
    resistance: Floats
    """The reciprocal of the water permeability."""
    salt_permeability: Floats
    friction: Floats
    """One element's pressure drop at the reference cross-flow."""
    salt: Floats
    """The permeate's, in kg/s. Where it is given, ``salt_permeability`` is fitted to it."""
    drop: Floats
    """Over all stages. Where it is given, ``friction`` is fitted to it."""
    lead_flux: Floats


def solve(train: Train, given: Floats, unknown: Unknown) -> Floats:
    """Complete ``given``, which stacks the fields of a ``State`` and then those of a ``Brine``.

    A row with no solution is NaN. Each row stops at its own last step, so that its result does not
    depend on the other rows.

    ``given`` is ``(fields, rows)``, and the result the same for the state's fields. ``unknown``
    names the field that the module's equations are solved for.
    """
    count = len(State._fields)
    solved = np.full_like(given[:count], np.nan)
    optional = {unknown, "salt", "drop", "lead_flux"}
    needed = [i for i, name in enumerate(State._fields) if name not in optional] + [count]
    state = State(*given[:count])
    possible = np.isfinite(given[needed]).all(axis=0) & (state.feed_flow > 0)
    if unknown != "permeate":
        possible &= (state.permeate > 0) & (state.permeate < state.feed_flow)
    if unknown != "pressure":
        possible &= state.pressure > 0
    size = max(_BLOCK // len(train.cell_areas), 1)
    with np.errstate(all="ignore"):
        # The few hard rows start again by themselves, rather than keep their blocks going.
        waiting = np.flatnonzero(possible)
        while len(waiting):
            blocks = [waiting[start : start + size] for start in range(0, len(waiting), size)]
            left = []
            for rows in blocks:
                block = given.take(rows, 1)
                newton = _Newton(train, State(*block[:count]), Brine(*block[count:]), unknown)
                solved[:, rows], hard = newton.run()
                left.append(rows[hard])
            waiting = np.concatenate(left)
    return solved


def _running_total(by_cell: Floats) -> Floats:
    """``cumsum`` down the cells, which NumPy itself does slowly unless the rows are few."""
    if by_cell.shape[1] < 100:
        return np.add.accumulate(by_cell)
    total = by_cell.copy()
    for before, own in pairwise(total):
        own += before
    return total


def _total(by_cell: Floats) -> Floats:
    """Cell after cell, however many the rows are. ``sum`` takes a single row in another order."""
    total: Floats = (
        by_cell.sum(axis=0) if by_cell.shape[1] >= 100 else np.add.accumulate(by_cell)[-1]
    )
    return total


def _to_middle(by_cell: Floats) -> tuple[Floats, Floats]:
    """The sum up to the middle of each cell, and over them all."""
    total = _running_total(by_cell)
    return total - 0.5 * by_cell, total[-1]


class _Newton:
    """With a few rows, NumPy's calls take longer than its arithmetic, so a step makes few."""

    def __init__(self, train: Train, given: State, brine: Brine, unknown: Unknown) -> None:
        self.train, self.given, self.brine, self.unknown = train, given, brine, unknown
        mass_flow = given.feed_flow * brine.density(given.salinity)
        self.inflow = mass_flow / brine.pure_density
        self.salt_inflow = mass_flow * given.salinity
        self.fits_salt, self.fits_drop = ~np.isnan(given.salt), ~np.isnan(given.drop)
        self.any_salt, self.any_drop = self.fits_salt.any(), self.fits_drop.any()
        # A column that has to be broadcast makes each call twice as slow.
        self.areas = train.cell_areas.repeat(len(mass_flow), axis=1)
        self.usual_flow = self.areas * (train.cells_per_element * REFERENCE_CROSS_FLOW)
        self.pressure, self.resistance = given.pressure, given.resistance
        self.salt_permeability, self.friction = given.salt_permeability, given.friction
        self.permeate, self.salt, self.drop = given.permeate, given.salt, given.drop
        profile = self._first_guess()
        self.least_resistance = 1e-2 * self.resistance
        self.flux = profile * (self.permeate / _total(profile * self.areas))
        self.cell_salt = self.areas * (self.salt / train.area)

    def _first_guess(self) -> Floats:
        """Treat the train as one lump, with a flux that falls evenly, in logarithm, along it."""
        given, train, brine = self.given, self.train, self.brine
        pressure = given.pressure + 0.5 * train.boost
        lowest = brine.osmotic(brine.concentration(self.salt_inflow, self.inflow))
        if self.unknown == "permeate":
            surplus = np.maximum(pressure - lowest, 0.02 * pressure)
            hindrance = given.resistance + lowest / train.channel.mass_transfer
            unhindered = train.area * surplus / hindrance
            at_equilibrium = self.inflow * surplus / pressure
            self.permeate = (
                0.95 * unhindered * at_equilibrium / np.hypot(unhindered, at_equilibrium)
            )
        permeate = self.permeate
        flux = permeate / train.area
        mean = brine.concentration(self.salt_inflow, self.inflow - 0.62 * permeate)
        wall = mean * (1 + flux / train.channel.mass_transfer)
        osmotic = brine.osmotic(wall)
        if self.unknown == "pressure":
            self.pressure = osmotic + flux * given.resistance
        elif self.unknown == "resistance":
            self.resistance = np.maximum(pressure - osmotic, 0.1 * pressure) / flux
        highest = brine.osmotic(brine.concentration(self.salt_inflow, self.inflow - permeate))
        spent = flux * (self.resistance + osmotic / train.channel.mass_transfer)
        fall = np.minimum((highest - lowest) / spent, _STEEPEST_FALL)

        unrejected = wall * permeate
        self.salt = unrejected / (1 + flux / given.salt_permeability)
        if self.any_salt:
            permeability = flux / np.maximum(unrejected / given.salt - 1, 0.1)
            self.salt = np.where(self.fits_salt, given.salt, self.salt)
            self.salt_permeability = np.where(self.fits_salt, permeability, given.salt_permeability)
        return np.exp(-fall * train.cell_places)

    def run(self) -> tuple[Floats, Mask]:
        """The states that settled, and which rows were left while they still might."""
        solved = np.full((len(State._fields), len(self.inflow)), np.nan)
        waiting: Mask = np.ones(len(self.inflow), np.bool_)
        for _ in range(_MOST_STEPS):
            change = self._step()
            settled = waiting & (change < _TOLERANCE)
            if np.count_nonzero(settled):
                np.copyto(solved, self._state(), where=settled)
            # A resistance that collapses means more permeate than any membrane could give.
            waiting &= (change >= _TOLERANCE) & (self.resistance > self.least_resistance)
            if np.count_nonzero(waiting) <= _STRAGGLERS * len(waiting):
                return solved, waiting
        return solved, np.zeros_like(waiting)

    def _state(self) -> State:
        cells = self.train.cells_per_element
        return State(
            self.given.feed_flow,
            self.given.salinity,
            self.pressure,
            self.permeate,
            self.resistance,
            self.salt_permeability,
            self.friction,
            self.salt,
            self.drop,
            lead_flux=_total(self.flux[:cells]) / cells,
        )

    def _step(self) -> Floats:
        """Improve the fluxes and the state, and return the relative size of the change."""
        train, given, brine, flux, areas = self.train, self.given, self.brine, self.flux, self.areas
        channel, cells = train.channel, train.cells_per_element
        water = flux * areas
        drawn, permeate = _to_middle(water)
        flow = self.inflow - drawn
        cross_flow = np.log(flow / self.usual_flow)

        lost, length = _to_middle(np.exp(channel.friction_exponent * cross_flow))
        if self.any_drop:
            self.friction = np.where(self.fits_drop, given.drop * cells / length, given.friction)
        per_cell = self.friction / cells
        self.drop = per_cell * length
        pressure = self.pressure - per_cell * lost
        if train.boost:
            pressure += train.cell_boosts

        bulk = brine.concentration(self.salt_inflow - _to_middle(self.cell_salt)[0], flow)
        film = flux / channel.mass_transfer * np.exp(-channel.mass_transfer_exponent * cross_flow)
        modulus = channel.modulus * np.exp(film)
        leak = self.salt_permeability * modulus
        passage = leak / (flux + leak)
        rejection = 1 - passage
        passed = bulk * passage
        across = bulk * modulus * rejection
        wall = across + passed
        osmotic = brine.osmotic(wall) - brine.osmotic(passed)

        stiffness = brine.osmotic_slope(wall) * across
        by_drawn = stiffness * (1 + channel.mass_transfer_exponent * film) / flow
        by_flux = self.resistance + stiffness * (film * rejection + passage) / flux
        excess = pressure - osmotic - self.resistance * flux
        step, shift = self._direction(excess, by_flux, by_drawn, given.permeate - permeate)

        # Stay where the equations mean something: fluxes positive, and some brine left.
        step = np.minimum(np.maximum(step, -0.75 * flux), 3 * flux)
        gain = _total(step * areas)
        damping = np.minimum(1, 0.7 * (self.inflow - permeate) / abs(gain))
        self.flux, self.permeate = flux + damping * step, permeate + damping * gain
        change: Floats = abs(step).max(axis=0) * train.area / permeate

        self.cell_salt = passed * water
        self.salt = _total(self.cell_salt)
        if self.any_salt:
            refit = np.where(self.fits_salt, given.salt / self.salt, 1.0)
            self.cell_salt *= refit
            self.salt, self.salt_permeability = self.salt * refit, self.salt_permeability * refit
            change = np.maximum(change, abs(refit - 1))
        if self.unknown == "permeate":
            return change
        value = getattr(self, self.unknown)
        setattr(self, self.unknown, np.maximum(value + damping * shift, 0.25 * value))
        return np.asarray(np.maximum(change, abs(shift / value)))

    def _direction(
        self, excess: Floats, by_flux: Floats, by_drawn: Floats, shortfall: Floats
    ) -> tuple[Floats, Floats | float]:
        """Newton's step in each flux, and in an unknown pressure or resistance.

        ``excess`` is the pressure that each cell leaves unspent. It falls by ``by_flux`` for its
        own flux, and by ``by_drawn`` for the water drawn up to its middle.
        """
        areas = self.train.cell_areas
        compliance = 1 / (by_flux + 0.5 * self.areas * by_drawn)
        feedback = by_drawn * compliance
        if self.unknown == "permeate":
            step, _ = _respond(excess * compliance, feedback, areas)
            return step, 0.0
        both = np.empty((len(areas), 2, len(shortfall)))
        both[:, 0] = excess * compliance
        both[:, 1] = compliance if self.unknown == "pressure" else -self.flux * compliance
        both, (gain, gain_per_unit) = _respond(both, feedback, areas)
        shift = (shortfall - gain) / gain_per_unit
        return both[:, 0] + shift * both[:, 1], shift


def _respond(steps: Floats, feedback: Floats, areas: Floats) -> tuple[Floats, Floats]:
    """Take from each cell's step what the steps upstream cost it, and sum the water gained."""
    sizes = areas.ravel().tolist()
    drawn = sizes[0] * steps[0]
    for own, loss, area in zip(steps[1:], feedback[1:], sizes[1:], strict=True):
        own -= loss * drawn
        drawn += area * own
    return steps, drawn
