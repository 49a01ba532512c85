"""Deletes old series, once the twin's state at the new retention edge has been kept.

The twin goes back to that state at most. If a change makes it stale, the twin starts again from
the baseline's readings, which are kept too.
"""

import logging

from ingest.stores import READINGS, TWIN, StoreUnavailable
from ingest.stores.store import EARLIEST
from ingest.stores.summaries import floor
from service.runtime.group import Group
from service.runtime.parts import Parts
from service.runtime.snapshots import Snapshot
from twin.engine import Twin
from twin.frame import DAY, SECOND

log = logging.getLogger(__name__)

_ROWS_IN_A_READ = 20_000


def expire(parts: Parts) -> None:
    retention = parts.site.storage.retention
    try:
        parts.store.prune_journal()
        if retention is not None:
            for group in parts.runner.groups:
                _expire(parts, group, parts.ledger.now() - round(retention * SECOND))
    except StoreUnavailable as error:
        log.warning("Old data will be deleted later: %s", error)


def _expire(parts: Parts, group: Group, oldest: int) -> None:
    """A group that is busy with its past is left until the next time."""
    store, names = parts.store, group.names
    with parts.runner.between_passes:
        baselines = [status.baseline for status in group.statuses.values() if status.baseline]
        if not baselines or not _is_settled(group):
            return
        version, edge = (group.restores, group.events), floor(min(oldest, group.scanned), DAY)
    if all(first >= edge for first, _ in store.span(READINGS, names).values()):
        return
    twin = _twin_at(parts, group, edge)
    if twin is None:
        return
    # A baseline that has been replaced since the edge is still needed up to its replacement.
    baselines += filter(None, (twin.status(name).baseline for name in names))
    start = floor(min(start for start, _ in baselines), DAY)
    end = floor(max((end for start, end in baselines if start < edge), default=edge), DAY) + DAY
    spans = store.span(READINGS, names).values()
    if twin.watermark is not None and (end < edge or any(first < start for first, _ in spans)):
        with parts.runner.between_passes:
            if version != (group.restores, group.events) or not _is_settled(group):
                return
            if edge > group.past.edge:
                parts.snapshots.begin_with(
                    Snapshot(group.key, twin.watermark, None, twin.snapshot())
                )
                group.past.move_edge(edge)
        store.delete(READINGS, names, None, min(edge, start))
        if end < edge:
            store.delete(READINGS, names, end, edge)
    store.delete(TWIN, names, None, edge)


def _is_settled(group: Group) -> bool:
    return not (group.recomputing or group.incomplete)


def _twin_at(parts: Parts, group: Group, edge: int) -> Twin | None:
    """A second twin, with every reading before the edge. ``None`` if the service is stopping."""
    twin, _ = group.resume(parts.snapshots.newest_first(group.key, before=edge))
    start = EARLIEST if twin.watermark is None else twin.watermark + 1
    while start < edge:
        if parts.runner.stopping.is_set():
            return None
        frames = parts.store.read(READINGS, group.names, start, edge, limit=_ROWS_IN_A_READ)
        cuts = [int(f.times[-1]) + 1 for f in frames.values() if len(f) == _ROWS_IN_A_READ]
        start = min([edge, *cuts])
        twin.feed({name: frame.between(None, start) for name, frame in frames.items()})
    return twin
