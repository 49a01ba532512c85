"""What the engine asks of an asset kind's physics."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Self, TypeVar, cast

import numpy as np

from twin.frame import Floats, Frame, Mask
from twin.spec.advice import Concern, Drift, EnergyShare, Recommendation
from twin.spec.asset import Asset, Event
from twin.spec.display import Display
from twin.spec.kind import Cause, Indicator, Output
from twin.spec.outcome import WORK, Followed, Gain
from twin.spec.parameters import Parameters

P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True, eq=False)
class Signals:
    """An asset's signals at some moments, in SI. One that the plant lacks reads as all NaN.

    Those of linked and attached assets are there too, as ``link.signal`` and ``kind.signal``.
    """

    size: int
    columns: Mapping[str, Floats]

    def __getitem__(self, name: str) -> Floats:
        found = self.columns.get(name)
        return np.full(self.size, np.nan) if found is None else found

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def linked(self, link: str) -> Signals:
        prefix = f"{link}."
        theirs = {
            n.removeprefix(prefix): c for n, c in self.columns.items() if n.startswith(prefix)
        }
        return Signals(self.size, theirs)

    def rows(self, which: Mask) -> Signals:
        return Signals(int(which.sum()), {n: c[which] for n, c in self.columns.items()})


class Calibration(dict[str, float]):
    """What a model fitted to its baseline. Until it has, every entry reads as NaN."""

    def __missing__(self, name: str) -> float:
        return math.nan


@dataclass(frozen=True)
class Health:
    values: dict[str, Floats]
    """The indicators, the conditions that their error grows with, and any outputs."""
    skipped: dict[str, Mask] = field(default_factory=dict)
    """The samples that the model cannot judge, by the reason. Each is counted and left out."""


@dataclass(frozen=True)
class AdviceContext:
    """What a model knows when it gives advice."""

    time: int
    model: Model[Any]
    calibration: Calibration
    days: Frame
    """Daily medians in steady running of the signals, indicators and outputs: up to two years.

    Wrong instruments are corrected, and indicators are referred to the baseline's conditions.
    """
    baseline: Mapping[str, float]
    """The baseline's medians of the same."""
    drift: Mapping[str, Drift]
    """By indicator, for those that can be judged."""
    causes: frozenset[str]
    """Those of the asset's active alarms."""
    events: tuple[Event, ...]
    """Its maintenance so far, with the cleanings that were recognised from the data."""
    links: Mapping[str, AdviceContext]
    """Those of the linked assets that have a baseline."""
    memory: dict[str, Any]
    """The model's own notes, kept from day to day and across restarts. JSON values only."""
    served: tuple[AdviceContext, ...] = ()
    """Those of the assets that link to this one. Their own ``links`` are empty."""
    limit_at: Mapping[str, int] = field(default_factory=dict)
    """By cause: when its active alarm reached its action limit, or is forecast to."""

    @property
    def display(self) -> Display:
        return self.model.asset.display


class Model(ABC, Generic[P]):
    """The physics of one asset.

    Each method on ``Signals`` is pure and works row by row: a row's result never depends on the
    other rows in the call. That is what makes a file, its pieces and a live stream agree. NaN in
    gives NaN out, with no exception. The engine silences NumPy's warnings.
    """

    def __init__(self, asset: Asset) -> None:
        self.asset = asset
        self.parameters = cast(P, asset.parameters)

    @abstractmethod
    def running(self, signals: Signals) -> Mask:
        """Whether the asset is in service."""

    @abstractmethod
    def calibrate(self, signals: Signals) -> Calibration:
        """Fit the healthy asset to steady baseline samples, of which there may be few."""

    @abstractmethod
    def health(self, signals: Signals, calibration: Calibration) -> Health:
        """The inverse model. It is also run with each sensor nudged, to carry their errors."""

    @abstractmethod
    def expect(
        self, signals: Signals, calibration: Calibration, health: Health
    ) -> dict[str, Floats]:
        """The forward model: each ``expected_<signal>``, and the remaining outputs."""

    def contradicted(self, signals: Signals) -> dict[str, Mask]:
        """For some signals, the rows in which the other readings show theirs to be impossible."""
        return {}

    def missing(self, indicator: Indicator) -> list[str]:
        """What the plant lacks for that indicator to be judged, in a user's words."""
        choices = [(need,) if isinstance(need, str) else need for need in indicator.needs]
        return [" or ".join(any_of) for any_of in choices if not any(map(self.asset.has, any_of))]

    def outputs(self) -> list[Output]:
        """Those of its kind's outputs that are worth a place on a dashboard for this asset."""
        return list(self.asset.kind.outputs)

    def notes(self) -> list[str]:
        """What a user should know about how this asset is judged, such as an assumption."""
        return []

    def why_not_running(self, signals: Signals) -> str | None:
        """Why one row does not count as running, and what to check, for an asset that seldom runs.

        ``None`` if the row shows an ordinary stop.
        """
        return None

    def after(self, event: Event) -> Self:
        """The model once that maintenance is done. Raises ``InputError`` if it cannot apply."""
        return self

    def refine(self, cause: Cause, context: AdviceContext) -> Cause | None:
        """A closer name for a cause just found, or ``None`` if the change is no fault."""
        return cause

    def energy_split(self, context: AdviceContext) -> list[EnergyShare]:
        """Where the energy for each m3 of product has lately gone, with its attached assets."""
        return []

    def advise(self, context: AdviceContext) -> Iterable[Recommendation]:
        """Today's advice. Asked once a day, from the end of the baseline.

        The engine issues what is new and withdraws what is no longer returned. Each alarm brings
        its cause's remedy by itself; a recommendation with the same action takes its place.
        """
        return ()

    def concerns(self, context: AdviceContext) -> Iterable[Concern]:
        """The faults that it sees today and no indicator's drift shows. Each is an alarm."""
        return ()

    def followed_at(self, context: AdviceContext, advice: Recommendation, since: int) -> int | None:
        """When that advice was first carried out from ``since`` on; ``None`` if it was not.

        This goes by the maintenance events. A model that advises a setting looks at its readings.
        """
        done = (e for e in context.events if e.time >= since and e.type == WORK.get(advice.action))
        return next((event.time for event in done if advice.rotor in (None, event.rotor)), None)

    def gain(self, context: AdviceContext, followed: Followed) -> Gain:
        """What it gave, at like conditions. Asked once, after three whole days of running."""
        return followed.restored(context.days)


def model_of(asset: Asset) -> Model[Any]:
    """The asset's model before any maintenance."""
    return cast("Model[Any]", asset.kind.model(asset))
