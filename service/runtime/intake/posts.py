"""Messages that are posted over HTTP. They are read as those from the broker are."""

import threading
from collections import defaultdict, deque
from dataclasses import dataclass

from ingest.batch import Batcher
from ingest.payloads.message import Message
from ingest.stores import READINGS
from service.runtime.parts import Parts
from twin.errors import InputError
from twin.frame import MINUTE

MOST_A_MINUTE = 600
"""Of one sender. Each is a write to the store and a line in the audit trail."""
_MOST_LISTED = 100


class TooOftenError(InputError):
    """A sender must wait before its next request."""


@dataclass(frozen=True)
class Receipt:
    stored: int
    """How many values."""
    problems: list[str]
    unmapped: list[str]


class Posts:
    """The sender gets its answer once the values are in the store, so there is no spool."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._lock = threading.Lock()
        self._batcher: Batcher | None = None
        self._recent: defaultdict[str, deque[int]] = defaultdict(
            lambda: deque(maxlen=MOST_A_MINUTE)
        )

    def take(self, topic: str, payload: bytes, by: str) -> Receipt:
        """Raises ``InputError`` if no value of it can be used."""
        parts, site = self._parts, self._parts.site
        with self._lock:
            now, recent = parts.ledger.now(), self._recent[by]
            if len(recent) == MOST_A_MINUTE and 0 <= now - recent[0] < MINUTE:
                raise TooOftenError(
                    f"at most {MOST_A_MINUTE} requests a minute are taken: put more readings "
                    "into each, or use MQTT"
                )
            recent.append(now)
            self._batcher = self._batcher or Batcher(
                site.mqtt, site.plant.tags, site.plant.timezone
            )
            # A sender whose clock is ahead is told so, and is not corrected as a gateway is.
            batch = self._batcher.batch([Message(topic, payload, now, replayed=True)])
            rejected = dict(parts.store.write(READINGS, batch.frames))
        batch = batch.rejected(rejected)
        if parts.spool and (batch.refused or batch.dropped or batch.unmapped):
            parts.spool.list_losses(batch)

        reasons = [refusal.reason for refusal in batch.refused]
        problems = list(dict.fromkeys([*reasons, *(reason for *_, reason in batch.dropped)]))
        unmapped = [each.tag for each in batch.unmapped]
        stored = batch.counts["values_stored"]
        if problems and (not stored or rejected):
            raise InputError(f"the readings were not stored: {'; '.join(problems[:5])}")
        note = f"{stored:,} value{'s' * (stored != 1)}. {'; '.join(problems[:3])}"
        parts.ledger.log(by, "posted readings", "readings", "", note[:1000])
        return Receipt(stored, problems[:_MOST_LISTED], unmapped[:_MOST_LISTED])
