"""What each rotor has shown in this plant, and what the others can be expected to do.

The register is kept in the model's memory, so it outlasts the baselines that swaps renew. It holds
indicators as this plant's instruments read them, and is only ever used as ratios, in which the
instruments' offsets cancel.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from twin.frame import DAY, Floats, Frame, Times, iso
from twin.kinds.common.advice import RECENT_DAYS
from twin.kinds.turbocharger.casing import Casing
from twin.kinds.turbocharger.design import RATING_ERROR
from twin.kinds.turbocharger.installation import Rating
from twin.spec.advice import Concern, Recommendation
from twin.spec.display import Display
from twin.spec.model import AdviceContext
from twin.spec.quantities import percent

_NAMES = ("efficiency", "nozzle_constant")
_DAYS = 14
_SEASON = 0.005  # of the efficiency: what friction moves it by between summer and winter
_NOZZLE_ERROR = 0.05
_MATCH = 0.02  # how near to a rotor's expected rating a step must come
_PART_OF_A_STEP = 0.4  # the least that smoothing may show of it on the first day
_STILL_IN_MIND = 60 * DAY  # since a rotor was last advised


@dataclass(frozen=True)
class Register:
    context: AdviceContext

    @property
    def _model(self) -> Casing:
        return cast(Casing, self.context.model)

    @property
    def _notes(self) -> dict[str, Any]:
        notes: dict[str, Any] = self.context.memory.setdefault("rotors", {"measured": {}})
        return notes

    @property
    def _learnt(self) -> Rating:
        """The installed rotor when its baseline was learnt. With no nozzle indicator, as rated."""
        efficiency, nozzle = (self.context.baseline.get(name, math.nan) for name in _NAMES)
        return efficiency, nozzle if nozzle > 0 else self._rated(self._model.installed or "")[1]

    def _rated(self, rotor: str) -> Rating:
        rated = self._model.parameters.rotors[rotor].rated
        return rated.efficiency, rated.nozzle_constant

    @property
    def previous(self) -> str | None:
        """The rotor that the installed one replaced."""
        swaps = [event.rotor for event in self.context.events if event.type == "rotor_swap"]
        return [None, self._model.parameters.first_rotor, *swaps][-2]

    def update(self) -> None:
        """Note the installed rotor's last fortnight. It changes nothing when it is repeated."""
        context, notes, installed = self.context, self._notes, self._model.installed or ""
        if self._model.rotor is None or not self._learnt[0] > 0:
            return
        learnt, rated = np.array(self._learnt), np.array(self._rated(installed))
        renewals = (*context.model.asset.kind.renewed_by, "new_baseline")
        since = max((e.time for e in context.events if e.type in renewals), default=0)
        if notes.get("since") != since:
            # The nozzle belongs to the casing, so its wear stays with every rotor.
            worn = notes.get("nozzle_wear", 1.0)
            for name, rating in notes["measured"].items():
                rating[1] *= 1.0 if name == notes.get("installed") else worn
            efficiency, nozzle = notes.get("scale", (learnt / rated).tolist())
            if not self._is_on_trial:
                nozzle, worn = learnt[1] / rated[1], 1.0
            notes["scale"] = [max(efficiency, learnt[0] / rated[0]), nozzle * worn]
            notes.update(since=since, installed=installed, nozzle_wear=1.0)
            notes["measured"][installed] = learnt.tolist()
        _, table = self._last_days(since)
        trusted = not any(drift.held for drift in context.drift.values())
        if len(table) >= RECENT_DAYS and trusted and "unrecorded" not in context.memory:
            seen = np.median(table, axis=0)
            seen = np.where(seen > 0, seen, notes["measured"][installed])
            notes["measured"][installed], notes["nozzle_wear"] = seen.tolist(), seen[1] / learnt[1]

    def _last_days(self, since: int | None) -> tuple[Times, Floats]:
        """The times of the last fortnight's days, and a row of both indicators for each."""
        days = self.context.days
        own = Frame(days.times, {name: days.column(name) for name in _NAMES})
        own = own.between(since, None).rows(slice(-_DAYS, None))
        return own.times, np.column_stack(list(own.columns.values()))

    def is_measured(self, rotor: str) -> bool:
        return rotor in self._notes["measured"]

    def _as_rated(self, rotor: str) -> Rating:
        """How a rotor that meets its rating would read, by the best that this plant has shown."""
        own = np.divide(self._learnt, self._rated(self._model.installed or ""))
        efficiency, nozzle = np.array(self._notes.get("scale", own)) * self._rated(rotor)
        return float(efficiency), float(nozzle)

    def over_installed(self, rotor: str) -> Rating:
        """A rotor as it was last measured, or else as rated, over the installed one, unworn."""
        expected = self._notes["measured"].get(rotor) or self._as_rated(rotor)
        ratios = np.divide(expected, self._learnt)
        if np.isnan(ratios).any():
            ratios = np.divide(self._rated(rotor), self._rated(self._model.installed or ""))
        return float(ratios[0]), float(ratios[1])

    @property
    def _is_on_trial(self) -> bool:
        """A rotor that was swapped in is held to its rating, until a new baseline accepts it."""
        types = [e.type for e in self.context.events if e.type in ("rotor_swap", "new_baseline")]
        return types[-1:] == ["rotor_swap"] and self._model.rotor is not None

    def shortfall(self) -> str | None:
        """How the installed rotor falls short of its rating, as a sentence; ``None`` if not."""
        if not self._is_on_trial:
            return None
        name, learnt = self._model.installed or "", self._learnt
        expected = self._as_rated(name)
        efficiency, nozzle = np.divide(learnt, expected) - 1
        if efficiency < -RATING_ERROR - _SEASON:
            return (
                f"The {name} rotor is {percent(learnt[0], 1)} efficient, where its rating gives "
                f"{percent(expected[0], 1)} on these instruments: {percent(-efficiency)} less "
                "boost."
            )
        if abs(nozzle) > _NOZZLE_ERROR:
            more = f"{percent(abs(nozzle))} {'more' if nozzle > 0 else 'less'}"
            return f"The {name} rotor passes {more} brine than its rating gives."
        return None

    def note_advised(self, rotor: str) -> None:
        self._notes["advised"] = [rotor, self.context.time]

    def unrecorded_swap(self) -> tuple[str, int] | None:
        """The rotor that a step in the readings matches, and the day of the step.

        It is the advised rotor, or any that is more efficient: no fault raises the efficiency.
        """
        context, memory = self.context, self.context.memory
        drifts = [context.drift.get(name) for name in _NAMES]
        if self._model.rotor is None or not all(drifts):
            return None
        now = np.array([drift.value for drift in drifts if drift])
        known = memory.pop("unrecorded", None)
        # It stays a question while the readings are well on the way to that rotor.
        if (
            known
            and known["since"] == self._notes.get("since")
            and _progress(now, known["before"], known["after"])[0] > _PART_OF_A_STEP
        ):
            memory["unrecorded"] = known
            return known["rotor"], known["time"]
        times, table = self._last_days(self._notes.get("since"))
        if len(table) < RECENT_DAYS:
            table = np.vstack([self._learnt] * RECENT_DAYS + [table])
        before = np.median(table[: max(len(table) // 2, 1)], axis=0)
        for rotor in self._candidates():
            after = np.multiply(self._learnt, self.over_installed(rotor))
            after[1] *= before[1] / self._learnt[1]
            gone, aside = _progress(now, before, after)
            if not (_PART_OF_A_STEP < gone < 1.5 and aside < _MATCH):
                continue
            daily = np.array([_progress(row, before, after)[0] for row in table])
            if ((daily > 0.25) & (daily < 0.75)).sum() <= 1:  # It was sudden.
                later = times[daily[len(daily) - len(times) :] > 0.5]
                time = int(later[0] if len(later) else context.time) // DAY * DAY
                memory["unrecorded"] = {
                    "rotor": rotor,
                    "time": time,
                    "since": self._notes.get("since"),
                    "before": before.tolist(),
                    "after": after.tolist(),
                }
                return rotor, time
        return None

    def _candidates(self) -> Iterator[str]:
        advised, when = self._notes.get("advised", (None, 0))
        for rotor in self._model.parameters.rotors:
            ratios = np.array(self.over_installed(rotor))
            in_mind = rotor == advised and self.context.time - when < _STILL_IN_MIND
            distinct = rotor != self._model.installed and np.abs(ratios - 1).max() > _MATCH
            if distinct and (in_mind or ratios[0] > 1 + 2 * _MATCH):
                yield rotor


def _progress(now: ArrayLike, before: ArrayLike, after: ArrayLike) -> tuple[float, float]:
    """How far a rating has gone from one rotor's to another's, and how far off that line it is."""
    moved, step = np.divide(now, before) - 1, np.divide(after, before) - 1
    gone = float(moved @ step / (step @ step))
    return gone, float(np.abs(moved - gone * step).max())


def concerns(context: AdviceContext) -> Iterator[Concern]:
    register = Register(context)
    register.update()
    if evidence := register.shortfall():
        remedy = (
            "Check that the right rotor went in, and its clearances and seals; then discuss it "
            "with its maker. Record a new baseline to accept it as it is."
        )
        yield Concern("below_rating", "boost", evidence, remedy)


def question(rotor: str, time: int, display: Display) -> Recommendation:
    return Recommendation(
        "confirm_swap",
        f"Was the {rotor} rotor put in on about {display.date(time)}? The efficiency and the "
        "nozzle constant changed to its values then, and no swap is recorded. If so, record the "
        "swap. If not, inspect the turbine nozzle and check the flow meters.",
        rotor,
        details={"swapped_at": iso(time)},
    )
