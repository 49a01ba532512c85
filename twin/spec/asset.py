"""One piece of equipment in one plant, as the twin knows it. Every number here is in SI."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from twin.frame import MINUTE
from twin.spec.display import Display
from twin.spec.kind import Kind
from twin.spec.parameters import Parameters

EventType = Literal[
    "cleaning", "new_membranes", "rotor_swap", "overhaul", "calibration", "new_baseline"
]


@dataclass(frozen=True)
class Sensor:
    """Where a signal comes from: a tag, or a constant that is assumed."""

    tag: str | None = None
    value: float | None = None
    accuracy: float | None = None
    range: tuple[float, float] | None = None
    """The instrument's span. A reading at either end is not a measurement."""
    on_change: bool = False
    """It reports only when it changes, so its last value stands until the next."""
    low: float | None = None
    high: float | None = None
    """``low`` and ``high`` are plain alarm limits, watched while the asset runs."""
    deadband: float | None = None
    """How far back inside a limit clears its alarm; the accuracy if not given."""
    delay: int = 10 * MINUTE
    """How long a limit must be passed to raise its alarm, or kept to clear it."""


@dataclass(frozen=True)
class Prices:
    """What advice counts in. A price that is not known is ``None``, and is not guessed."""

    currency: str = "USD"
    electricity: float | None = None
    """Of a joule."""
    water: float | None = None
    """Of a cubic metre."""
    fuel: float | None = None
    """Of a joule, by the lower heating value."""


@dataclass(frozen=True)
class Event:
    """Maintenance that a person recorded."""

    time: int
    asset: str
    type: EventType
    rotor: str | None = None
    """For a ``rotor_swap``: the rotor that was put in."""
    signal: str | None = None
    """For a ``calibration``: the signal whose instrument was calibrated."""
    note: str = ""


@dataclass(frozen=True, eq=False)
class Asset:
    name: str
    kind: Kind
    parameters: Parameters
    sensors: Mapping[str, Sensor]
    links: Mapping[str, Asset] = field(default_factory=dict)
    """By the parameter that names them."""
    baseline: tuple[int, int] | None = None
    """From, and up to. Without one, the twin learns from the first steady weeks."""
    limits: Mapping[str, float] = field(default_factory=dict)
    """The user's own action limits, by indicator."""
    prices: Prices = Prices()
    attached: Mapping[str, Asset] = field(default_factory=dict)
    """By kind, the assets that link to this one and whose signals it reads. They have no links."""
    display: Display = field(default_factory=Display)
    """How sentences about it spell numbers and dates."""

    def sensor(self, signal: str) -> Sensor | None:
        """``link.signal`` is that of a linked asset, and ``kind.signal`` of an attached one."""
        name, dot, rest = signal.partition(".")
        if not dot:
            return self.sensors.get(signal)
        other = self.links.get(name) or self.attached.get(name)
        return other.sensor(rest) if other else None

    def has(self, signal: str) -> bool:
        """Whether it has a signal, measured or assumed."""
        return self.sensor(signal) is not None

    def measures(self, signal: str) -> bool:
        """Whether it has a tag for a signal."""
        sensor = self.sensor(signal)
        return sensor is not None and sensor.tag is not None

    def limit(self, indicator: str) -> float:
        return self.limits.get(indicator, self.kind.indicator[indicator].limit)
