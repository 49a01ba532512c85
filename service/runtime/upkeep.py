"""The store's housekeeping: the summaries behind long trends, Grafana's copy, and retention."""

import logging
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress

from ingest.spool import Status
from ingest.stores import READINGS, TWIN, StoreUnavailable
from ingest.stores.summaries import floor
from service.runtime.parts import Parts
from twin.frame import DAY, SECOND

log = logging.getLogger(__name__)


def roll_up(parts: Parts) -> None:
    # The runner reports a database that is down, and the cursor keeps the place until it is back.
    with suppress(StoreUnavailable):
        cursor = parts.snapshots.bookmark("summaries")
        changes, cursor = parts.store.changes(parts.runner.group_of, cursor)
        parts.store.roll_up(changes)
        parts.snapshots.mark("summaries", cursor)


def grafana_export(parts: Parts) -> Callable[[], None]:
    """The job that copies alarms, advice and statuses to where Grafana reads them."""
    from service.runtime.grafana_exporter import GrafanaExporter, Health

    exporter, runner = GrafanaExporter(parts.site.plant, parts.store, parts.ledger), parts.runner

    def copy() -> None:
        statuses = {name: runner.status(name) for name in runner.group_of}
        taken = parts.spool.status() if parts.spool else Status(connected=True)
        counts = taken.received, taken.refused, taken.waiting
        with suppress(StoreUnavailable):
            exporter.copy(statuses, Health(runner.cycle_seconds, taken.connected, *counts))

    return copy


def expire(parts: Parts) -> None:
    """Delete what is past retention, but not what the twin has yet to see, and no baseline.

    After a change to the plant file the twin starts again, and needs the baseline's readings.
    """
    store, retention = parts.store, parts.site.storage.retention
    try:
        store.prune_journal()
        if retention is None:
            return
        oldest, alike = parts.ledger.now() - round(retention * SECOND), defaultdict(list)
        for group in parts.runner.groups:
            spans = [status.baseline for status in group.statuses.values()]
            known = [span for span in spans if span]
            if known and not group.recomputing:
                before = floor(min(oldest, group.scanned), DAY)
                kept = floor(min(s for s, _ in known), DAY), floor(max(e for _, e in known), DAY)
                alike[before, kept[0], kept[1] + DAY].extend(group.names)
        for (before, start, end), names in alike.items():
            store.delete(TWIN, names, None, before)
            store.delete(READINGS, names, None, min(before, start))
            if end < before:
                store.delete(READINGS, names, end, before)
    except StoreUnavailable as error:
        log.warning("Old data will be deleted later: %s", error)
