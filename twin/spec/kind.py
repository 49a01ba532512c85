"""An asset kind as one declaration.

Plant-file checks, the engine, the API, dashboards and the reference pages all derive from it.
Every number here is in SI.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any, Literal, TypeVar

from twin.frame import MINUTE, Floats
from twin.spec.labels import words
from twin.spec.parameters import Parameters
from twin.spec.quantities import FRACTION, Quantity

Action = Literal[
    "clean",
    "swap_rotor",
    "confirm_swap",
    "design_rotor",
    "adjust",
    "inspect",
    "calibrate",
    "replace_membranes",
    "retrofit",
    "overhaul",
    "change_cartridges",
]
Direction = Literal[-1, 0, 1]
FALLS: Direction = -1
EITHER: Direction = 0
RISES: Direction = 1

_Number = TypeVar("_Number", float, Floats)


@dataclass(frozen=True)
class Tolerance:
    """A fixed amount plus a share of the reading."""

    absolute: float = 0.0
    relative: float = 0.0

    def at(self, value: _Number) -> _Number:
        return self.absolute + self.relative * abs(value)


@dataclass(frozen=True)
class Output:
    """A named series: anything that is measured or computed."""

    name: str
    quantity: Quantity
    description: str

    @property
    def label(self) -> str:
        return words(self.name)


@dataclass(frozen=True, kw_only=True)
class Signal(Output):
    """Something that a plant may measure."""

    accuracy: Tolerance
    """Of an ordinary industrial instrument, as a 95 % bound; a plant file may state its own."""
    plausible: tuple[float, float]
    """A reading outside this range is impossible, and is left out."""
    required: bool = False
    steady: Tolerance | None = None
    """How far it may move within a step, or from one step to the next, in steady running."""
    expected: bool = False
    """Whether the model predicts it, as ``expected_<name>``."""
    assumed_accuracy: Tolerance | None = None
    """How far the truth may stray from a constant that stands in for a sensor."""

    @property
    def is_given(self) -> bool:
        """Whether it is neither set by the plant nor a result, as the weather and the water are."""
        return not (self.expected or self.steady)


RUNNING = Signal(
    "running",
    Quantity("state", "", decimals=0),
    "1 while the plant says that it runs, and 0 while it is stopped",
    accuracy=Tolerance(),
    plausible=(0, 1),
)
"""A signal that an asset of any kind may have. No model reads it."""


class Role(StrEnum):
    HEALTH = "health"
    """A physical parameter of the equipment."""
    BALANCE = "balance"
    """A conservation law's residual, which only a wrong instrument can move."""
    CONDITION = "condition"
    """Something that the asset is given, such as its feed water."""


@dataclass(frozen=True)
class Ageing:
    """A slow loss that nothing prevents or restores. Both figures are sizes of a change."""

    allowed: float
    """What makers allow for in a year. About half of it is usual."""
    end_of_life: float | None = None
    """The loss at which the part is replaced."""


@dataclass(frozen=True, kw_only=True)
class Indicator(Output):
    """A quantity that holds still while the asset is healthy, whatever the load and season.

    Its *change* is ``value / baseline - 1`` if it is ``relative``, or else ``value - baseline``.
    ``limit``, ``model_error`` and ``error_growth`` are on the scale of the change.
    """

    limit: float
    """The size of change that calls for action; a plant file may set its own."""
    worse: Direction
    needs: tuple[str | tuple[str, ...], ...]
    """Signals. An inner tuple means any one of; ``link.signal`` is a linked asset's signal."""
    role: Role = Role.HEALTH
    relative: bool = True
    model_error: float = 0.0
    """What the model leaves unexplained even at the baseline's conditions, as a 95 % bound."""
    error_growth: Mapping[str, float] = field(default_factory=dict)
    """The most that it may move, by model error, for each SI unit of a condition.

    A condition is a signal, or anything else that ``Model.health`` returns. The engine learns the
    true slope within this 95 % bound, for as long as the asset runs.
    """
    parts: tuple[str, ...] = ()
    """Indicators that it is about the mean of. Where they are judged, they tell the cause."""
    ageing: Ageing | None = None

    @property
    def ages(self) -> bool:
        return self.ageing is not None

    @property
    def change_quantity(self) -> Quantity:
        return FRACTION if self.relative else self.quantity


@dataclass(frozen=True)
class Cause:
    """A fault, known by the way it moves the indicators.

    A wrong sensor needs no declaration: the engine works out how each one would move them.
    """

    name: str
    description: str
    moves: Mapping[str, Direction]
    """Any of these, moving that way, points to this cause."""
    action: Action | None
    remedy: str
    """What to do, as a sentence for an operator."""
    may_move: Mapping[str, float] = field(default_factory=dict)
    """Side effects: the most that each rises (+) or falls (−) for a unit move in ``moves``."""
    deposit: bool = False
    """It builds up and is removed again and again. So does any cause whose action is to clean."""

    @property
    def is_deposit(self) -> bool:
        return self.deposit or self.action == "clean"


@dataclass(frozen=True)
class Calculator:
    """A design-point calculation, for ``desaltwin model``."""

    name: str
    description: str
    inputs: type[Parameters]
    """Each input has a default, the published case where there is one."""
    outputs: tuple[Output, ...]
    compute: Callable[[Any], Mapping[str, float]]
    """Raises ``InputError`` for a point outside the model's range."""
    charts: Callable[[Any], tuple[Chart, ...]] | None = None
    cautions: Callable[[Any, Mapping[str, float]], Iterable[str]] | None = None
    """From the inputs and the results: where the answer is outside what equipment can do."""


@dataclass(frozen=True)
class Chart:
    """Named curves of ``(x, y)`` points, to be plotted or exported."""

    name: str
    x: Output
    y: Output
    curves: Mapping[str, tuple[Floats, Floats]]
    to_scale: bool = False


@dataclass(frozen=True, eq=False)
class Kind:
    name: str
    title: str
    parameters: type[Parameters]
    signals: tuple[Signal, ...]
    indicators: tuple[Indicator, ...]
    outputs: tuple[Output, ...]
    """What else the model computes, the most telling first."""
    causes: tuple[Cause, ...]
    model: Callable[[Any], object]
    """Its subclass of ``Model``. ``model_of`` builds one for an asset."""
    links: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Parameters that name another asset, each with the kinds that it may have."""
    attaches: tuple[str, ...] = ()
    """Kinds whose signals it reads, as ``kind.signal``. At most one of each may link to it."""
    renewed_by: tuple[str, ...] = ("overhaul",)
    """Maintenance events that replace what the baseline describes, so that a new one is learnt."""
    restored_by: tuple[str, ...] = ("cleaning",)
    """Maintenance events that remove a deposit, and so end a cycle."""
    settling: int = 30 * MINUTE
    """How long after a start its readings are left out."""
    calculators: tuple[Calculator, ...] = ()
    spares: Callable[[Any], Iterable[str]] | None = None
    """From an asset's parameters, the names of the parts that a swap may put in."""

    @cached_property
    def signal(self) -> Mapping[str, Signal]:
        return {signal.name: signal for signal in (*self.signals, RUNNING)}

    @cached_property
    def indicator(self) -> Mapping[str, Indicator]:
        return {indicator.name: indicator for indicator in self.indicators}

    @cached_property
    def series(self) -> Mapping[str, Output]:
        """Every series that the twin may write for an asset of this kind."""
        series: list[Output] = list(self.signal.values())
        series += [
            Output(f"expected_{s.name}", s.quantity, f"The {s.label} of a healthy asset")
            for s in self.signals
            if s.expected
        ]
        for i in self.indicators:
            series += [
                i,
                Output(
                    f"{i.name}_change", i.change_quantity, "Smoothed change from the clean level"
                ),
                Output(
                    f"{i.name}_clean", i.change_quantity, "The clean level, against the baseline"
                ),
                Output(
                    f"{i.name}_band",
                    i.change_quantity,
                    "A smaller change may be only measurement error",
                ),
            ]
        series += self.outputs
        series.append(Output("steady", FRACTION, "100 in steady running, or else 0"))
        return {output.name: output for output in series}
