"""What cleanings have left behind, and whether the membranes are past cleaning."""

from __future__ import annotations

import math

import numpy as np

from twin.frame import Floats, Frame
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext

SETTLED = 3  # days whose median tells a level
_LASTING = 30  # days that a recovery must hold
_RECOVERED = 0.5  # of the action limit


class Restoration:
    """A train's cleanable indicators, and the cleanings of its present membranes."""

    def __init__(self, context: AdviceContext) -> None:
        self._situation, self._asset = context, context.model.asset
        kind, events = self._asset.kind, context.events
        washed = {name for cause in kind.causes if cause.action == "clean" for name in cause.moves}
        self.drifts = {name: drift for name, drift in context.drift.items() if name in washed}
        renewals = [e.time for e in events if e.type in (*kind.renewed_by, "new_baseline")]
        self._renewed = max(renewals, default=-math.inf)
        cleanings = [e.time for e in events if e.type == "cleaning" and e.time > self._renewed]
        self.last_clean = max([*renewals, *cleanings], default=None)
        self.left = [self._left_by(time) for time in cleanings[-2:]]
        """What each of the last two left, by indicator; empty until that is known."""

    def wear(self, name: str, change: float) -> float:
        """A change as a share of the action limit; negative if it is for the better."""
        return self._asset.kind.indicator[name].worse * change / self._asset.limit(name)

    def clean_value(self, name: str) -> float:
        """What another cleaning should bring back: no more than the last one did."""
        return self.drifts[name].baseline * (1 + (self.left[-1].get(name, 0) if self.left else 0))

    def _changes(self, days: Frame, name: str) -> Floats:
        values = days.column(name)
        return values[np.isfinite(values)] / self.drifts[name].baseline - 1

    def _left_by(self, cleaning: int) -> dict[str, float]:
        after, left = self._situation.days.between(cleaning, None), {}
        for name in self.drifts:
            if len(changes := self._changes(after, name)[:SETTLED]) == SETTLED:
                change = float(np.median(changes))
                left[name] = change if self.wear(name, change) > 0 else 0.0
        return left

    def replacement(self) -> Recommendation | None:
        """Once given, it stands until there are new membranes or a lasting recovery."""
        memory = self._situation.memory
        given = memory.pop("replacement", None)
        if given and given["time"] > self._renewed and not self._recovered(given["indicator"]):
            memory["replacement"] = given
        elif name := self._past_cleaning():
            left = [round(100 * each[name], 1) for each in self.left]
            memory["replacement"] = {"time": self._situation.time, "indicator": name, "left": left}
        else:
            return None
        name, (earlier, later) = (memory["replacement"][key] for key in ("indicator", "left"))
        return Recommendation(
            "replace_membranes",
            f"Cleanings no longer restore the {self._asset.kind.indicator[name].label}: two in a "
            f"row left it {earlier:+.0f} % and {later:+.0f} % from the baseline, past its limit of "
            f"{100 * self._asset.limit(name):.0f} %. Have an element examined, and plan new "
            "membranes.",
            details={"indicator": name, "left_by_cleaning_percent": later},
        )

    def _past_cleaning(self) -> str | None:
        """One failed cleaning may have had the wrong chemistry; two say the loss is for good."""
        if len(self.left) < 2:
            return None
        lasting = {}
        for name, drift in self.drifts.items():
            changes = [*(each.get(name, 0.0) for each in self.left), drift.change]
            wear = min(self.wear(name, change) for change in changes)
            if not drift.held and wear >= max(1, abs(self.wear(name, drift.band))):
                lasting[name] = wear
        return max(lasting, key=lambda name: lasting[name], default=None)

    def _recovered(self, name: str) -> bool:
        if name not in self.drifts or self.drifts[name].held:
            return False
        changes = self._changes(self._situation.days, name)[-_LASTING:]
        return len(changes) > 0 and self.wear(name, float(np.median(changes))) < _RECOVERED
