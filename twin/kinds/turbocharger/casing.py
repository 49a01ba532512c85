"""Which rotor is in the casing."""

import copy
from typing import Self

from twin.asset import Asset, Event
from twin.errors import InputError
from twin.kinds.turbocharger.parameters import Rotor, Turbocharger
from twin.spec.model import Model


class Casing(Model[Turbocharger]):
    """The part of a turbocharger's model that follows the swaps. Rotor advice needs no more."""

    def __init__(self, asset: Asset) -> None:
        super().__init__(asset)
        self.installed = self.parameters.first_rotor

    @property
    def rotor(self) -> Rotor | None:
        return self.parameters.rotors.get(self.installed or "")

    def after(self, event: Event) -> Self:
        if event.type != "rotor_swap":
            return self
        swapped = copy.copy(self)
        swapped.installed = event.rotor
        if self.parameters.rotors and swapped.rotor is None:
            given = f"{event.rotor!r} is not listed" if event.rotor else "no rotor is named"
            raise InputError(
                f"rotor_swap on {self.asset.name}: {given}. Name the one that was put in: "
                f"{', '.join(self.parameters.rotors)}."
            )
        return swapped
