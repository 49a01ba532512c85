"""What the ledger must know about the twin's conclusions before it changes the record.

The twin can recompute only from the readings that are left. What it concluded from those that
retention has deleted is on record alone, and a recomputation must leave it as it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from alarms.ledger.matching import Span, match
from alarms.reasons import Reason
from twin.asset import Event
from twin.frame import DAY

NEVER = -(2**62)
"""A time that nothing lies before."""
_EFFECT_OF_MAINTENANCE = 3 * DAY
"""What ends within this long after recorded work is taken to have been ended by it."""


class Pairing(NamedTuple):
    """Positions among the stored and the fresh verdicts of one asset."""

    pairs: dict[int, int]
    """For a fresh verdict, the stored one that it is."""
    new: list[int]
    retracted: list[int]
    """Stored, and now known not to have happened."""
    unconfirmed: list[int]
    """Stored and open. They began too early to be judged again, and the twin does not find them."""


@dataclass(frozen=True)
class Recomputation:
    """All times are the data's. The default is a twin that has every reading."""

    reason: Reason = "late_readings"
    until: int = NEVER
    """How far the twin had come before it went back. Changes up to here are due to ``reason``."""
    events: Sequence[Event] = ()
    edge: int = NEVER
    """The retention edge. What ended before it is never changed."""
    fixed_before: int = NEVER
    """What began before this keeps its start, and is never retracted."""
    gap_reason: Reason | None = None
    """Why the twin had to start again without the deleted readings, if it had to."""
    waiting: bool = False
    """It has not yet had enough readings since then to find a slow fault again."""
    watermark: int = NEVER

    def pair(self, stored: Sequence[Span], fresh: Sequence[Span]) -> Pairing:
        olds, news = (
            [index for index, span in enumerate(spans) if not _ends_before(span, self.edge)]
            for spans in (stored, fresh)
        )
        found = match([stored[old] for old in olds], [fresh[new] for new in news])
        pairs = {news[new]: olds[old] for new, old in found.items()}
        missing = sorted(set(olds) - set(pairs.values()))
        return Pairing(
            pairs,
            # What comes and goes just after a gap in the readings may be an effect of the gap.
            [n for n in news if n not in pairs and not _ends_before(fresh[n], self.fixed_before)],
            [old for old in missing if not stored[old].fixed],
            [old for old in missing if stored[old].fixed and stored[old].end is None],
        )

    def why_ended(self, asset: str, start: int, end: int, cause: str = "") -> Reason | None:
        """``None`` if the readings alone ended it, as they came. Advice has no ``cause``."""
        of_sensor = cause == "sensor_fault"
        work = [e for e in self.events if e.asset == asset and start <= e.time <= end]
        recent = {e.type for e in work if end - e.time <= _EFFECT_OF_MAINTENANCE}
        if "new_baseline" in (recent if of_sensor else {event.type for event in work}):
            return "new_baseline"
        if any(not cause or (done == "calibration") == of_sensor for done in recent):
            return "maintenance"
        return self.why_changed(end)

    def why_changed(self, time: int) -> Reason | None:
        return self.reason if time <= self.until else None


def _ends_before(span: Span, time: int) -> bool:
    return span.end is not None and span.end < time
