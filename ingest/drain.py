"""Moving messages from the spool into the store."""

import logging
import sqlite3
import threading
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from ingest.batch import Batch, Batcher
from ingest.payloads.decoder import State
from ingest.spool import Spool
from ingest.stores import READINGS, Store, StoreUnavailable

log = logging.getLogger(__name__)

_BATCH_BYTES = 2**19
_WRITE_INTERVAL = 0.25  # seconds between writes, unless there is a backlog
_LONGEST_PAUSE = 5.0


class _DecodedBatch(NamedTuple):
    batch: Batch
    place: int
    """Of its last message in the spool."""
    state: State
    """The decoder's, once it had read them."""
    large: bool


class Drain:
    """A message leaves the spool only after its readings are stored, so a crash repeats a write
    and never skips one."""

    def __init__(self, spool: Spool, batcher: Batcher, store: Store) -> None:
        self.error: str | None = None
        self.out_of_step: deque[str] = deque(maxlen=1000)
        """Sparkplug nodes that need a new birth, for whoever can ask them."""
        self._spool = spool
        self._batcher = batcher
        self._store = store
        self._saved_state = spool.decoder_state()

    def run(self, finish: threading.Event) -> None:
        """Once told to finish, it goes on until the spool is empty or the store fails."""
        with ThreadPoolExecutor(1, "decoding") as decoding:
            while True:
                started, finishing = time.monotonic(), finish.is_set()
                decoded = self._decode(after=0)
                if decoded is None and finishing:
                    return
                while decoded:
                    # In a backlog, the next batch is decoded while the database takes this one.
                    ahead = decoding.submit(self._decode, decoded.place) if decoded.large else None
                    if not self._commit_with_retries(decoded, finish):
                        return
                    decoded = ahead.result() if ahead else None
                self._spool.shrink()
                finish.wait(started + _WRITE_INTERVAL - time.monotonic())

    def _decode(self, after: int) -> _DecodedBatch | None:
        messages, place = self._spool.oldest(_BATCH_BYTES, after)
        if not messages:
            return None
        batch, decoder = self._batcher.batch(messages), self._batcher.decoder
        self.out_of_step.extend(decoder.sparkplug.out_of_step)
        decoder.sparkplug.out_of_step.clear()
        size = sum(len(message.payload) for message in messages)
        return _DecodedBatch(batch, place, self._batcher.state(), large=size >= _BATCH_BYTES / 8)

    def _commit_with_retries(self, decoded: _DecodedBatch, finish: threading.Event) -> bool:
        pause = _WRITE_INTERVAL
        while True:
            last_try = finish.is_set()
            try:
                self._commit(decoded)
            except (StoreUnavailable, sqlite3.Error) as error:
                if self.error is None:
                    log.warning("readings wait in the spool: %s", error)
                self.error = str(error)
                if last_try:
                    return False
                finish.wait(pause)
                pause = min(2 * pause, _LONGEST_PAUSE)
            else:
                if self.error:
                    log.info("the store takes readings again")
                self.error = None
                return True

    def _commit(self, decoded: _DecodedBatch) -> None:
        batch, place, state, _ = decoded
        rejected = self._store.write(READINGS, batch.frames)
        if rejected:
            log.warning("the database rejected %d rows, such as: %s", len(rejected), rejected[0])
            batch = batch.rejected(dict(rejected))
        batch.counts["rows_rejected"] = len(rejected)
        learnt = {name: part for name, part in state.items() if part != self._saved_state.get(name)}
        self._spool.settle(place, batch, learnt)
        self._saved_state = state
