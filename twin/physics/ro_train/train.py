"""A train as it was built: its stages, its elements' feed channel and its water."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from twin.frame import Floats
from twin.properties.water import Water, seawater
from twin.properties.water.correlation import REFERENCE_TEMPERATURE, Values

REFERENCE_CROSS_FLOW = 10 / 3600 / 37
"""A vessel's flow for each m2 of one element: 10 m3/h through 37 m2, or about 0.2 m/s."""


@dataclass(frozen=True)
class Stage:
    """Pressure vessels in parallel, each with elements in series. ``boost`` is in Pa."""

    vessels: int
    elements: int
    """In each vessel."""
    boost: float = 0.0
    """What a pump adds to the pressure ahead of it."""


@dataclass(frozen=True)
class Channel:
    """The spacer-filled feed channel of a spiral-wound element.

    With v the cross-flow over the reference, ``k = mass_transfer × v^mass_transfer_exponent``, and
    an element's pressure drop goes as ``v^friction_exponent``.
    """

    mass_transfer: float = 4.8e-5
    """In m/s at the reference cross-flow: Sh = 0.46 (Re Sc)^0.36, as in WaterTAP, for a
    hydraulic diameter of 1 mm at 25 °C. It is not corrected for temperature: a maker measures
    the temperature constants on whole elements, so they hold the film's share already."""
    mass_transfer_exponent: float = 0.36
    friction_exponent: float = 1.7
    """Of the flow, for a friction factor that falls as Re^-0.3."""
    modulus: float = 1.0
    """Polarisation that does not depend on the flux, as some design methods assume."""


@dataclass(frozen=True)
class Train:
    """Stages in series, each fed with the brine of the one before.

    Areas are in m2, boosts in Pa, and temperatures and their constants in K.
    """

    water: Water
    stages: tuple[Stage, ...]
    element_area: float
    water_constants: tuple[float, float] = (3020.0, 2640.0)
    """Of the temperature correction, in K, below and above 25 °C."""
    salt_constant: float = 4000.0
    channel: Channel = Channel()
    cells_per_element: int = 1
    osmotic_factor: float = 1.0
    """The feed's true osmotic pressure over that of the standard water at its salinity."""

    @cached_property
    def area(self) -> float:
        """Of all its elements, in m2."""
        return self.element_area * sum(stage.vessels * stage.elements for stage in self.stages)

    @cached_property
    def boost(self) -> float:
        """Of all its stages, in Pa."""
        return sum(stage.boost for stage in self.stages)

    @cached_property
    def cell_areas(self) -> Floats:
        """The membrane in each cell, over all its stage's vessels, as a column."""
        per_vessel = self.element_area / self.cells_per_element
        return self._by_cell([stage.vessels * per_vessel for stage in self.stages])

    @cached_property
    def cell_places(self) -> Floats:
        """The share of the membrane that lies ahead of each cell's middle, as a column."""
        ahead: Floats = self.cell_areas.cumsum(axis=0) - self.cell_areas / 2
        return ahead / self.area

    @cached_property
    def cell_boosts(self) -> Floats:
        """What pumps have added ahead of each cell, as a column."""
        return self._by_cell(list(accumulate(stage.boost for stage in self.stages)))

    def _by_cell(self, by_stage: list[float]) -> Floats:
        cells = [stage.elements * self.cells_per_element for stage in self.stages]
        return np.repeat(np.array(by_stage, np.float64), cells)[:, None]

    def part(self, stages: slice) -> Train:
        """A train of only those stages."""
        return replace(self, stages=self.stages[stages])

    def water_correction(self, temperature: Values) -> Floats:
        """The water permeability at that temperature over that at 25 °C.

        ``exp(K (1 / 298.15 - 1 / T))``: the temperature correction factor of ASTM D4516.
        """
        constant = np.where(temperature < REFERENCE_TEMPERATURE, *self.water_constants)
        return np.exp(constant * warmth(temperature))

    def salt_correction(self, temperature: Values) -> Floats:
        """The salt permeability at that temperature over that at 25 °C.

        ``exp(salt_constant (1 / 298.15 - 1 / T))``
        """
        return np.exp(self.salt_constant * warmth(temperature))

    def friction_correction(self, temperature: Values) -> Floats:
        """The pressure drop at that temperature over that at 25 °C.

        ``(µ / µ25)^(2 - friction_exponent)``, with pure water's viscosity µ.
        """
        return seawater.relative_viscosity(temperature) ** (2 - self.channel.friction_exponent)


def warmth(temperature: Values) -> Floats:
    """``1/298.15 - 1/T``: a temperature constant times this is the log of its correction.

    It is in 1/K, for a ``temperature`` T in K.
    """
    return np.asarray(1 / REFERENCE_TEMPERATURE - 1 / temperature)
