"""A train's deposits since its last cleaning, and whether the membranes are past cleaning."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext
from twin.spec.quantities import percent

SETTLED = 3  # days whose median tells a level
_RECOVERED = 0.5  # of the action limit
_WHOLE_TRAIN = ("water_permeability", "salt_permeability")


class Restoration:
    """A train's cleanable indicators, and the cleanings of its present membranes."""

    def __init__(self, context: AdviceContext) -> None:
        self._context, self._asset = context, context.model.asset
        kind = self._asset.kind
        washed = {name for cause in kind.causes if cause.is_deposit for name in cause.moves}
        self.drifts = {name: drift for name, drift in context.drift.items() if name in washed}
        work = (*kind.restored_by, *kind.renewed_by, "new_baseline")
        self.last_clean = max((e.time for e in context.events if e.type in work), default=None)

    def wear(self, name: str, change: float) -> float:
        """A change as a share of the action limit; negative if it is for the better."""
        return self._asset.kind.indicator[name].worse * change / self._asset.limit(name)

    def replacement(self) -> Recommendation | None:
        return next(self._failed_cleanings(), None) or next(self._ends_of_life(), None)

    def _lost(self, name: str) -> float:
        """The clean level's change from the baseline."""
        return self._context.drift[name].baseline / self._context.baseline[name] - 1

    def _failed_cleanings(self) -> Iterator[Recommendation]:
        """One failed cleaning may have had the wrong chemistry; two say that the loss will stay."""
        for name, drift in self.drifts.items():
            pairs = pairwise(drift.left_by_cleanings)
            failed = [pair for pair in pairs if min(self.wear(name, left) for left in pair) >= 1]
            if failed and self.wear(name, self._lost(name)) > _RECOVERED:
                earlier, later = (round(100 * left, 1) for left in failed[-1])
                yield Recommendation(
                    "replace_membranes",
                    f"Cleanings no longer restore the {self._asset.kind.indicator[name].label}: "
                    f"two in a row left it {earlier:+.0f} % and {later:+.0f} % from its clean "
                    f"level, past its limit of {100 * self._asset.limit(name):.0f} %. Have an "
                    "element examined, and plan new membranes.",
                    details={"indicator": name, "left_by_cleaning_percent": later},
                )

    def _ends_of_life(self) -> Iterator[Recommendation]:
        """Once given, the advice lasts while most of that loss does."""
        memory = self._context.memory
        share = 0.8 if memory.pop("worn_out", False) else 1.0
        for name in (name for name in _WHOLE_TRAIN if name in self._context.drift):
            indicator, lost = self._asset.kind.indicator[name], self._lost(name)
            end = indicator.ageing.end_of_life if indicator.ageing else None
            if end and indicator.worse * lost >= share * end:
                memory["worn_out"] = True
                yield Recommendation(
                    "replace_membranes",
                    f"Even when clean, the {indicator.label} is {100 * lost:+.0f} % from the "
                    f"baseline. Plan new membranes: they are usually replaced at {percent(end)}.",
                    details={"indicator": name, "left_by_cleaning_percent": round(100 * lost, 1)},
                )
