"""How far a saving may be wrong.

Each constant that the readings do not settle is moved to its 95 % bound, the membranes are fitted
to today's readings again, and the saving is worked out anew. The differences add in squares.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from twin.frame import Floats
from twin.kinds.ro_train.set_points.setup import Point, Setup
from twin.physics.set_points.energy_recovery import Exchanger, Turbine
from twin.physics.set_points.pumps import Centrifugal

SURE = 2.5
"""A change of recovery is offered when its saving is so many times its uncertainty."""
_FILM_EXPONENT, _FRICTION_EXPONENT = 0.75, 1.95  # the far ends of the published ranges
_UNMEASURED_DROP = 1.5
_USUAL_LEAKAGE = 0.015
_MIXING_ERROR = 0.02  # what two probes' offsets make


@dataclass(frozen=True, eq=False)
class Errors:
    """How far each constant moves one train's power at some set-points, in W."""

    shared: dict[str, Floats]
    """Those that are wrong in the same way for all trains, and so may cancel among them."""
    own: dict[str, Floats]

    def of(self, saving: Callable[[Floats], Floats]) -> Errors:
        """The errors of a ``saving``, which is a sum and difference of those powers."""
        return Errors(
            *({n: saving(e) for n, e in each.items()} for each in (self.shared, self.own))
        )

    @property
    def total(self) -> Floats:
        return combined([self])


def combined(trains: Iterable[Errors]) -> Floats:
    """Of the trains' savings together. It is infinite where one of them cannot be worked out."""
    shared: dict[str, Floats] = {}
    own: list[Floats] = []
    for errors in trains:
        own += errors.own.values()
        for name, error in errors.shared.items():
            shared[name] = shared.get(name, 0.0) + error
    squares = sum((error**2 for error in (*own, *shared.values())), np.zeros(()))
    return np.nan_to_num(np.sqrt(squares), nan=np.inf)


class Alternatives:
    """What a train may truly be: its setup, with one constant after another at its bound."""

    def __init__(self, setup: Setup) -> None:
        self._membranes = {name: other.anchored() for name, other in _membranes(setup)}
        self._machines = {
            name: replace(setup, energy_recovery=replace(setup.energy_recovery, **change))
            for name, change in _energy_recovery(setup)
        }
        if mixing := self._machines.pop("mixing", None):  # It changes the membranes' feed.
            self._membranes["mixing"] = mixing.anchored()
        pump = setup.pump
        pumps = {"efficiency": replace(pump, efficiency=pump.efficiency * (1 - setup.pump_error))}
        if isinstance(pump, Centrifugal):
            pumps["slope"] = replace(pump, slope=pump.slope + pump.slope_error)
        self._pumps = {name: replace(setup, pump=other) for name, other in pumps.items()}

    def errors(self, point: Point) -> Errors:
        def unsolved(others: dict[str, Setup]) -> dict[str, Floats]:
            return {n: replace(point, setup=s).power - point.power for n, s in others.items()}

        solved = {n: point.solved_for(s).power - point.power for n, s in self._membranes.items()}
        return Errors(solved | unsolved(self._machines), unsolved(self._pumps))


def _membranes(setup: Setup) -> Iterator[tuple[str, Setup]]:
    """Less osmotic pressure and a thinner film, as the readings may leave no room for more."""
    membranes, tuning = setup.membranes, setup.tuning
    train, channel = membranes.train, membranes.train.channel
    osmotic = math.hypot(
        tuning.osmotic_excess_error, tuning.osmotic_with_shift, tuning.osmotic_with_film
    )
    film = min(math.hypot(tuning.film_excess_error, tuning.film_with_shift), 0.5)
    trains = {
        "osmotic": replace(train, osmotic_factor=train.osmotic_factor * (1 - osmotic)),
        **{
            name: replace(train, channel=changed)
            for name, changed in (
                ("film", replace(channel, mass_transfer=channel.mass_transfer / (1 - film))),
                ("film_exponent", replace(channel, mass_transfer_exponent=_FILM_EXPONENT)),
                ("friction_exponent", replace(channel, friction_exponent=_FRICTION_EXPONENT)),
            )
        },
    }
    for name, other in trains.items():
        yield name, replace(setup, membranes=replace(membranes, train=other))
    if math.isnan(setup.today.brine_pressure):
        drop = membranes.pressure_drop_coefficient * _UNMEASURED_DROP
        yield "drop", replace(setup, membranes=replace(membranes, pressure_drop_coefficient=drop))


def _energy_recovery(setup: Setup) -> Iterator[tuple[str, dict[str, Any]]]:
    device = setup.energy_recovery
    if isinstance(device, Turbine):
        yield "returned", {"share": device.share - device.share_error}
    elif isinstance(device, Exchanger):
        yield "mixing", {"mixing": device.mixing - _MIXING_ERROR}
        yield "drop_exponent", {"drop_exponent": 1.75}
        # The leak may follow the flow after all, and its two meters may hide it.
        yield "leakage", {"leakage_exponent": 1.0, "leakage": max(device.leakage, _USUAL_LEAKAGE)}
        yield "booster_exponent", {"booster_exponent": 0.3}
        efficiency = device.booster_efficiency * (1 - device.booster_error)
        yield "booster", {"booster_efficiency": efficiency}
    else:
        yield "rotor", {"efficiency_exponent": 0.2}
