"""Housekeeping: the summaries behind long trends, the ledger's archive, and Grafana's copy."""

from collections.abc import Callable
from contextlib import suppress

from ingest.spool import Status
from ingest.stores import StoreUnavailable
from service.runtime.parts import Parts

_BACKLOG = 2**20  # bytes


def roll_up(parts: Parts) -> None:
    """It waits for a backlog to be stored, since summaries cost InfluxDB more than the writes do.

    Meanwhile a trend takes its newest hours from the readings.
    """
    if parts.spool and parts.spool.status().waiting_bytes > _BACKLOG:
        return
    # The runner reports a database that is down, and the cursor keeps the place until it is back.
    with suppress(StoreUnavailable):
        cursor = parts.snapshots.bookmark("summaries")
        changes, cursor = parts.store.changes(parts.runner.group_of, cursor)
        parts.store.roll_up(changes)
        parts.snapshots.mark("summaries", cursor)


def archive(parts: Parts) -> None:
    try:
        parts.ledger.archive.trim()
    except OSError as error:
        parts.disk.failed(error, parts.ledger.now())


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
