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

from typing import Literal, NamedTuple

import numpy as np

from twin.frame import Floats, Mask
from twin.physics.ro_train.train import REFERENCE_CROSS_FLOW, Train

Unknown = Literal["permeate", "pressure", "resistance"]

_TOLERANCE = 1e-3  # of the last step; the error that remains after it is ten times less or better
_MOST_STEPS = 40
_STEEPEST_FALL = 4.0  # of the first guess's flux along a train, in factors of e
_STRAGGLERS = 0.1  # the share of a block that is not worth another step of the whole
_BLOCK = 12_000  # values in one array, so that a step's work stays in the processor's cache
_PURE_AND_NODES = np.array([[0.0], [0.002], [0.045], [0.09]])
_NODES = _PURE_AND_NODES[1:]  # the salinities at which π(c) is matched


class State(NamedTuple):
    """A train's inputs and results, each a row of values at the feed's own temperature.

    Flows are in m3/s, the temperature in K, the salinity in kg/kg, ``pressure``, ``friction`` and
    ``drop`` in Pa, ``resistance`` in Pa s/m, and ``salt_permeability`` and ``lead_flux`` in m/s.
    """

    feed_flow: Floats
    temperature: Floats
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


def solve(train: Train, given: Floats, unknown: Unknown) -> State:
    """Complete ``given``, which stacks the fields of a ``State``. A row with no solution is NaN.

    Each row stops at its own last step, so that its result does not depend on the other rows.

    ``given`` is ``(fields, rows)``, and ``unknown`` names the field that the module's equations are
    solved for.
    """
    solved = np.full_like(given, np.nan)
    optional = {unknown, "salt", "drop", "lead_flux"}
    needed = [i for i, name in enumerate(State._fields) if name not in optional]
    state = State(*given)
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
                solved[:, rows], hard = _Newton(train, State(*given.take(rows, 1)), unknown).run()
                left.append(rows[hard])
            waiting = np.concatenate(left)
    return State(*solved)


def _running_total(by_cell: Floats) -> Floats:
    """``cumsum`` down the cells, which NumPy itself does slowly unless the rows are few."""
    if by_cell.shape[1] < 100:
        return by_cell.cumsum(axis=0)
    total = by_cell.copy()
    for cell in range(1, len(total)):
        total[cell] += total[cell - 1]
    return total


def _to_middle(by_cell: Floats) -> tuple[Floats, Floats]:
    """The sum up to the middle of each cell, and over them all."""
    total = _running_total(by_cell)
    return total - 0.5 * by_cell, total[-1]


class _Brine:
    """Concentration and osmotic pressure at each row's temperature, as cheap polynomials."""

    def __init__(self, train: Train, temperature: Floats) -> None:
        density = train.water.density(_PURE_AND_NODES, temperature)
        self.pure_density, density = density[0], density[1:]
        self._swelling: Floats = (density[1] - self.pure_density) / (
            _NODES[1] * self.pure_density**2
        )
        c = density * _NODES
        y = train.osmotic_factor * train.water.osmotic_pressure(_NODES, temperature) / c
        slope = (y[1] - y[0]) / (c[1] - c[0])
        self._p3: Floats = ((y[2] - y[1]) / (c[2] - c[1]) - slope) / (c[2] - c[0])
        self._p2: Floats = slope - self._p3 * (c[0] + c[1])
        self._p1: Floats = y[0] - c[0] * (self._p2 + self._p3 * c[0])

    def concentration(self, salt: Floats, flow: Floats) -> Floats:
        """In kg/m3, of a stream whose mass flow is given as a volume of pure water."""
        nominal = salt / flow
        return nominal * (1 + self._swelling * nominal)

    def osmotic(self, c: Floats) -> Floats:
        return c * (self._p1 + c * (self._p2 + c * self._p3))

    def osmotic_slope(self, c: Floats) -> Floats:
        return self._p1 + c * (2 * self._p2 + c * (3 * self._p3))


class _Newton:
    def __init__(self, train: Train, given: State, unknown: Unknown) -> None:
        self.train, self.given, self.unknown = train, given, unknown
        self.brine = _Brine(train, given.temperature)
        mass_flow = given.feed_flow * train.water.density(given.salinity, given.temperature)
        self.inflow = mass_flow / self.brine.pure_density
        self.salt_inflow = mass_flow * given.salinity
        self.state, profile = self._first_guess()
        self.least_resistance = 1e-2 * self.state.resistance
        self.flux = profile * (self.state.permeate / _running_total(profile * train.cell_areas)[-1])
        self.cell_salt = train.cell_areas * (self.state.salt / train.area)

    def _first_guess(self) -> tuple[State, Floats]:
        """Treat the train as one lump, with a flux that falls evenly, in logarithm, along it."""
        given, train, brine = self.given, self.train, self.brine
        pressure = given.pressure + 0.5 * train.boost
        fed = brine.concentration(self.salt_inflow, self.inflow)
        lowest = brine.osmotic(fed)
        permeate, resistance = given.permeate, given.resistance
        if self.unknown == "permeate":
            surplus = np.maximum(pressure - lowest, 0.02 * pressure)
            unhindered = train.area * surplus / (resistance + lowest / train.channel.mass_transfer)
            at_equilibrium = self.inflow * surplus / pressure
            permeate = 0.95 * unhindered * at_equilibrium / np.hypot(unhindered, at_equilibrium)
        flux = permeate / train.area
        mean = brine.concentration(self.salt_inflow, self.inflow - 0.62 * permeate)
        wall = mean * (1 + flux / train.channel.mass_transfer)
        osmotic = brine.osmotic(wall)
        if self.unknown == "pressure":
            given = given._replace(pressure=osmotic + flux * resistance)
        elif self.unknown == "resistance":
            resistance = np.maximum(pressure - osmotic, 0.1 * pressure) / flux
        highest = brine.osmotic(brine.concentration(self.salt_inflow, self.inflow - permeate))
        spent = flux * (resistance + osmotic / train.channel.mass_transfer)
        fall = np.minimum((highest - lowest) / spent, _STEEPEST_FALL)

        unread, unrejected = np.isnan(given.salt), wall * permeate
        permeability = flux / np.maximum(unrejected / given.salt - 1, 0.1)
        state = given._replace(
            permeate=permeate,
            resistance=resistance,
            salt=np.where(unread, unrejected / (1 + flux / given.salt_permeability), given.salt),
            salt_permeability=np.where(unread, given.salt_permeability, permeability),
        )
        return state, np.exp(-fall * train.cell_places)

    def run(self) -> tuple[Floats, Mask]:
        """The states that settled, and which rows were left while they still might."""
        solved = np.full((len(State._fields), len(self.inflow)), np.nan)
        waiting: Mask = np.ones(len(self.inflow), np.bool_)
        for _ in range(_MOST_STEPS):
            change = self._step()
            settled = waiting & (change < _TOLERANCE)
            if settled.any():
                np.copyto(solved, self.state, where=settled)
            # A resistance that collapses means more permeate than any membrane could give.
            waiting &= (change >= _TOLERANCE) & (self.state.resistance > self.least_resistance)
            if np.count_nonzero(waiting) <= _STRAGGLERS * len(waiting):
                return solved, waiting
        return solved, np.zeros_like(waiting)

    def _step(self) -> Floats:
        """Improve the fluxes and the state, and return the relative size of the change."""
        train, given, state, flux = self.train, self.given, self.state, self.flux
        channel, areas = train.channel, train.cell_areas
        drawn, permeate = _to_middle(flux * areas)
        flow = self.inflow - drawn
        cross_flow = np.log(flow / (areas * (train.cells_per_element * REFERENCE_CROSS_FLOW)))

        lost, length = _to_middle(np.exp(channel.friction_exponent * cross_flow))
        length = length / train.cells_per_element
        friction = np.where(np.isnan(given.drop), given.friction, given.drop / length)
        pressure = state.pressure + train.cell_boosts - friction / train.cells_per_element * lost

        bulk = self.brine.concentration(self.salt_inflow - _to_middle(self.cell_salt)[0], flow)
        film = flux / channel.mass_transfer * np.exp(-channel.mass_transfer_exponent * cross_flow)
        modulus = channel.modulus * np.exp(film)
        leak = state.salt_permeability * modulus
        passage = leak / (flux + leak)
        rejection = 1 - passage
        passed = bulk * passage
        across = bulk * modulus * rejection
        wall = across + passed
        osmotic = self.brine.osmotic(wall) - self.brine.osmotic(passed)

        cell_salt = passed * flux * areas
        salt = _running_total(cell_salt)[-1]
        refit = np.where(np.isnan(given.salt), 1.0, given.salt / salt)
        self.cell_salt = cell_salt * refit

        stiffness = self.brine.osmotic_slope(wall) * across
        by_drawn = stiffness * (1 + channel.mass_transfer_exponent * film) / flow
        by_flux = state.resistance + stiffness * (film * rejection + passage) / flux
        excess = pressure - osmotic - state.resistance * flux
        step, shift = self._direction(excess, by_flux, by_drawn, given.permeate - permeate)

        # Stay where the equations mean something: fluxes positive, and some brine left.
        step = np.minimum(np.maximum(step, -0.75 * flux), 3 * flux)
        gain = _running_total(step * areas)[-1]
        damping = np.minimum(1, 0.7 * (self.inflow - permeate) / abs(gain))
        self.flux = flux + damping * step
        self.state = state._replace(
            permeate=permeate + damping * gain,
            salt_permeability=state.salt_permeability * refit,
            friction=friction,
            salt=salt * refit,
            drop=friction * length,
            lead_flux=_running_total(self.flux[: train.cells_per_element])[-1]
            / train.cells_per_element,
        )
        change = np.maximum(abs(step).max(axis=0) * train.area / permeate, abs(refit - 1))
        if self.unknown == "permeate":
            return np.asarray(change)
        value = getattr(state, self.unknown)
        moved = np.maximum(value + damping * shift, 0.25 * value)
        self.state = self.state._replace(**{self.unknown: moved})
        return np.asarray(np.maximum(change, abs(shift / value)))

    def _direction(
        self, excess: Floats, by_flux: Floats, by_drawn: Floats, shortfall: Floats
    ) -> tuple[Floats, Floats | float]:
        """Newton's step in each flux, and in an unknown pressure or resistance.

        ``excess`` is the pressure that each cell leaves unspent. It falls by ``by_flux`` for its
        own flux, and by ``by_drawn`` for the water drawn up to its middle.
        """
        areas = self.train.cell_areas
        compliance = 1 / (by_flux + 0.5 * areas * by_drawn)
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
