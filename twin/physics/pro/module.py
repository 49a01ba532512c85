"""Along a co-current module: the draw is diluted and loses pressure, and the feed concentrates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from twin.frame import Floats
from twin.physics.pro.flux import Membrane
from twin.physics.pro.solution import Solution
from twin.properties.water.correlation import Values

CELLS = 12
_SEARCH = 6  # steps
_SOLVED = 0.01  # the last step, as a share of the area; what it leaves is far less
_DRY = 0.02  # of the feed flow


@dataclass(frozen=True, eq=False)
class Streams:
    """What enters, and the draw's pressure over the feed's at each end.

    Flows are in m3/s, the concentration in kg/m3 and pressures in Pa.
    """

    draw: Solution
    draw_flow: Values
    feed_flow: Values
    feed_concentration: Values
    inlet_pressure: Values
    outlet_pressure: Values


@dataclass(frozen=True, eq=False)
class Section:
    """A place along the module: the water and salt that have crossed so far, and the flux there.

    ``permeate`` and the flows are in m3/s, ``salt`` in kg/s, ``flux`` in m/s and concentrations in
    kg/m3. The draw gains the water and loses the salt.
    """

    streams: Streams
    permeate: Values
    salt: Values
    flux: Floats

    @property
    def diluted_flow(self) -> Values:
        """The draw's flow plus the permeate."""
        return self.streams.draw_flow + self.permeate

    @property
    def bleed_flow(self) -> Values:
        """The feed's flow less the permeate."""
        return self.streams.feed_flow - self.permeate

    @property
    def diluted_concentration(self) -> Values:
        """``(draw flow × draw concentration - salt) / diluted_flow``"""
        streams = self.streams
        return (streams.draw_flow * streams.draw.concentration - self.salt) / self.diluted_flow

    @property
    def bleed_concentration(self) -> Values:
        """``(feed flow × feed concentration + salt) / bleed_flow``"""
        streams = self.streams
        return (streams.feed_flow * streams.feed_concentration + self.salt) / self.bleed_flow


def sections(membrane: Membrane, area: Values, streams: Streams, cells: int) -> Iterator[Section]:
    """The inlet, then the end of each cell, by the midpoint rule.

    The flux changes little from one to the next, so one Newton step follows it. All is NaN once
    the feed has run dry.

    It integrates ``d permeate = J dA`` and ``d salt = Js dA`` over an ``area`` in m2, with the
    fluxes of ``Membrane``. The pressure falls linearly from inlet to outlet.
    """
    draw, osmotic, cell = streams.draw, streams.draw.osmotic_pressure, area / cells
    fall = (streams.inlet_pressure - streams.outlet_pressure) / cells

    def advance(start: Section, by: Section, pressure: Values, share: float) -> Section:
        """From ``start``, at the rates of ``by``, where the pressure is as given."""
        strength = draw.strength(by.diluted_concentration)
        salt = membrane.reverse_salt_flux(by.flux, pressure, strength)
        permeate = start.permeate + share * cell * by.flux
        permeate = np.where(permeate < (1 - _DRY) * streams.feed_flow, permeate, np.nan)
        end = Section(streams, permeate, start.salt + share * cell * salt, by.flux)
        sides = osmotic(end.diluted_concentration), osmotic(end.bleed_concentration)
        return replace(end, flux=membrane.refine(by.flux, *sides, pressure - fall / 2))

    entering = osmotic(draw.concentration), osmotic(streams.feed_concentration)
    here = Section(streams, 0.0, 0.0, membrane.flux(*entering, streams.inlet_pressure))
    yield here
    for index in range(cells):
        pressure = streams.inlet_pressure - index * fall
        middle = advance(here, here, pressure, 0.5)
        here = advance(here, middle, pressure - fall / 2, 1.0)
        yield here


def outlet(membrane: Membrane, area: Values, streams: Streams, cells: int = CELLS) -> Section:
    """The last of the ``sections`` of a module with that ``area`` in m2."""
    *_, last = sections(membrane, area, streams, cells)
    return last


def working_area(
    membrane: Membrane, streams: Streams, permeate: Floats, salt: Floats
) -> tuple[Floats, Floats]:
    """The area of that membrane which would pass that water, and the B that would leak that salt.

    Where the salt is NaN, B stays. Both are NaN where no area would do.

    ``permeate`` is in m3/s and ``salt`` in kg/s. The area is in m2 and B in m/s.
    """
    halfway = Section(streams, permeate / 2, 0.0, permeate).diluted_concentration
    strength = streams.draw.strength(halfway)
    pressure = (streams.inlet_pressure + streams.outlet_pressure) / 2

    def leaking(area: Floats) -> Floats:
        """The salt flux is linear in the water flux, so their means give B outright."""
        usual = area * membrane.reverse_salt_flux(permeate / area, pressure, strength)
        return membrane.salt_permeability * np.where(np.isnan(salt), 1, np.maximum(salt / usual, 0))

    # The secant method. The inlet's flux is the greatest, so the search starts from below.
    slope = next(sections(membrane, 0.0, streams, 1)).flux
    step, area, passed = permeate / slope, np.zeros_like(slope), np.zeros_like(slope)
    for _ in range(_SEARCH):
        area = area + step
        end = outlet(replace(membrane, salt_permeability=leaking(area)), area, streams)
        secant = (end.permeate - passed) / step
        slope = np.where(np.abs(step) > 1e-9 * area, secant, slope)
        passed = np.asarray(end.permeate)
        step = np.clip((permeate - passed) / slope, -area / 2, 2 * area)
    area = np.where((np.abs(step) < _SOLVED * area) & (slope > 0), area + step, np.nan)
    return area, np.where(np.isnan(area), np.nan, leaking(area))
