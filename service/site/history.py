"""History on its way into the store and out of it, a stretch at a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from alarms.ledger import Ledger
from ingest.spelling import quoted, suggest
from ingest.stores import READINGS, Rejection, Store
from service.plant import Plant
from service.plant.schema import moment, to_time
from twin.errors import InputError
from twin.frame import Frame

if TYPE_CHECKING:  # These load Arrow, which would add a third to the service's memory.
    from ingest.files.reader import Readings
    from ingest.files.table import Progress

_ROWS_AT_ONCE = 20_000
_GROUP_ROWS_AT_ONCE = 100_000
_IMPORT = "import"


class Selection(NamedTuple):
    assets: list[str]
    start: int | None
    end: int | None


def store_readings(
    readings: Readings, store: Store, progress: Progress
) -> tuple[Counter[str], list[Rejection]]:
    """How many values each asset got, and the database's reason for each row that it refused."""
    stored: Counter[str] = Counter()
    refusals = []
    for frames, share in readings.by_asset():
        # Whole, since a twin that saw one asset's part first would find the others silent.
        refusals += store.write(READINGS, frames, source="import")
        for asset, frame in frames.items():
            stored[asset] += sum(int(np.isfinite(c).sum()) for c in frame.columns.values())
        progress(share)
    return stored, refusals


def record_cleanings(readings: Readings, plant: Plant, ledger: Ledger) -> int:
    """Record each cleaning that the files tell of, once. Gives how many were new.

    One that somebody struck out stays out. One that was under way when the log was last imported
    moves to its end.
    """
    cleanings, new = readings.tally.outages.cleanings, 0
    ends = {done.event for done in cleanings}
    with ledger.transaction():
        logged = ledger.events.changed_since(-1)
        for done in cleanings:
            same = [
                old
                for old in logged
                if old.event == done.event
                or (done.is_recorded_as(old.event) and old.event not in ends)
            ]
            unfinished = [
                old for old in same if old.recorded_by == _IMPORT and old.event.time < done.last
            ]
            if same == unfinished and not any(map(done.is_recorded_as, plant.events)):
                for old in unfinished:
                    ledger.advice.strike_out_work(old.id, _IMPORT)
                if not same or not all(old.removed for old in same):
                    ledger.advice.record_work(done.event, _IMPORT)
                    new += not same
    return new


def select(
    plant: Plant, assets: Sequence[str] | None, start: str | None, end: str | None
) -> Selection:
    """From the flags as they were typed."""
    for asset in assets or ():
        if asset not in plant.assets:
            fix = suggest(asset, plant.assets)
            raise InputError(f"--asset: {quoted(asset)} is not an asset of this plant; {fix}")

    def time(flag: str, text: str | None) -> int | None:
        try:
            return None if text is None else to_time(moment(text), plant.timezone)
        except ValueError as error:
            raise InputError(f"{flag}: {error}") from None

    first, last = time("--from", start), time("--to", end)
    if first is not None and last is not None and first >= last:
        raise InputError("--to must be later than --from")
    return Selection(list(dict.fromkeys(assets or plant.assets)), first, last)


def stored_series(
    store: Store, measurement: str, selection: Selection, progress: Progress
) -> Iterator[dict[str, Frame]]:
    """All of one asset, and then the next."""
    assets, start, end = selection
    spans = store.span(measurement, assets)
    for index, asset in enumerate(name for name in assets if name in spans):
        first, last = spans[asset]
        first = first if start is None else max(first, start)
        # The end is fixed now, since a running service goes on writing.
        stop = last + 1 if end is None else min(last + 1, end)
        for frame in pages(store, measurement, asset, first, stop):
            yield {asset: Frame(frame.times, dict(sorted(frame.columns.items())))}
            progress((index + (int(frame.times[-1]) + 1 - first) / (stop - first)) / len(spans))


def pages(
    store: Store,
    measurement: str,
    asset: str,
    start: int | None = None,
    end: int | None = None,
    names: Sequence[str] | None = None,
) -> Iterator[Frame]:
    """An asset's rows, a few thousand at a time."""
    while len(frame := store.read(measurement, [asset], start, end, names, _ROWS_AT_ONCE)[asset]):
        yield frame
        start = int(frame.times[-1]) + 1


def group_pages(
    store: Store, assets: Sequence[str], after: int | None, end: int
) -> Iterator[dict[str, Frame]]:
    """A group's readings, in stretches that are whole for each of its assets."""
    start, limit = None if after is None else after + 1, _GROUP_ROWS_AT_ONCE // len(assets) + 1
    while start is None or start < end:
        frames = store.read(READINGS, assets, start, end, limit=limit)
        start = min((int(f.times[-1]) + 1 for f in frames.values() if len(f) == limit), default=end)
        yield {name: frame.between(None, start) for name, frame in frames.items()}
