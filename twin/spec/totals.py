"""What a kind's ``totals.py`` declares: what the monthly report adds up for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from twin.frame import Floats
from twin.spec.asset import Asset
from twin.spec.model import Signals

Total = Literal["production", "feed", "energy", "generated", "fuel", "heat", "cooling"]
"""The first two are volumes of water. ``energy`` is electricity used, and ``generated`` made."""


@dataclass(frozen=True)
class Meter:
    """Where the rate of one total is read, in m3/s or W."""

    signal: str
    """Its own instrument. Two assets with the same tag there are counted once."""
    rate: Callable[[Asset, Signals], Floats] | None = None
    """For a rate that is not simply that signal, or that other instruments can tell too."""
    auxiliary: bool = False
    """It is a small part of the energy for a product, so alone it gives no specific energy."""

    def read(self, asset: Asset, signals: Signals) -> Floats:
        return self.rate(asset, signals) if self.rate else signals[self.signal]


@dataclass(frozen=True)
class Totals:
    meters: Mapping[Total, Meter] = field(default_factory=dict)
    quality: tuple[str, ...] = ()
    """The signals that describe its product and its feed."""
    normalised: tuple[str, ...] = ()
    """The outputs that a warranty asks for."""
    in_series: str | None = None
    """The link to the stage before it, whose feed and pumps serve both."""
