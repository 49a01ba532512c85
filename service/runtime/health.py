"""How the service itself is doing: what is wrong with it now, and its figures."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import NamedTuple

from alarms.alarm import PLANT
from ingest.spool import Status
from service.runtime import inputs
from service.runtime.parts import Parts
from twin.frame import MINUTE, SECOND

STALE_AFTER = 3
"""Intervals in which the twin has not advanced."""
_LONGEST_CHUNK = 2 * MINUTE
_LONGEST_HEARTBEAT = 30 * SECOND

REMEDIES = inputs.REMEDIES | {
    "broker_down": "Check the broker, the network to it, and the login under [mqtt].",
    "store_down": "Check the database and its disk. Readings wait in the spool meanwhile.",
    "spool_full": "Bring the database back, or free disk space, before the broker's queue fills.",
    "disk_full": "Free some space on that disk. The broker holds new messages meanwhile.",
    "disk_error": "Check that disk, and that the service's user may write to it.",
    "duplicate_client_id": (
        "Stop the other client, or give each its own mqtt.client_id or --worker. A copy of a data "
        "directory has the id of the original. Import the readings that were missed."
    ),
    "stale_twin": "No new drift can be found until this is fixed. The service's log says more.",
}


class Trouble(NamedTuple):
    cause: str
    evidence: str
    asset: str = PLANT


def troubles(parts: Parts) -> list[Trouble]:
    status = parts.spool.status() if parts.spool else None
    found = [*_of_twin(parts), *(_of_ingestion(status, parts.ledger.now()) if status else ())]
    if parts.spool:
        tags, now = parts.site.plant.tags, parts.ledger.now()
        found += map(Trouble._make, inputs.troubles(parts.spool, tags, now, parts.runner.interval))
    if error := parts.runner.store_error or (status and status.store_error):
        found.insert(0, Trouble("store_down", f"The database cannot be used: {error}"))
    if fault := parts.disk.fault:
        cause = "disk_full" if fault.full else "disk_error"
        found.insert(0, Trouble(cause, parts.disk.describe(fault, parts.site.plant.display)))
    return found


def _of_twin(parts: Parts) -> Iterator[Trouble]:
    runner = parts.runner
    # With no error to show, it may just be deep in a long stretch of history.
    patience = max(STALE_AFTER * runner.interval, 0 if runner.store_error else _LONGEST_CHUNK)
    if runner.groups and (idle := runner.clock() - runner.worked_at) > patience:
        reason = runner.store_error or "a cycle has failed or is stuck"
        yield Trouble("stale_twin", f"The twin has not run for {idle // SECOND} s: {reason}")
    for group in runner.groups:
        if failure := group.failure:
            evidence = f"The twin of {', '.join(group.names)} has stopped on {failure[1]}"
            yield Trouble("stale_twin", evidence, group.names[0])


def _of_ingestion(status: Status, now: int) -> Iterator[Trouble]:
    if status.full:
        yield Trouble("spool_full", f"No more readings are being taken: {status.full}.")
    elif status.updated is None or now - status.updated > _LONGEST_HEARTBEAT:
        yield Trouble("broker_down", "Ingestion is not running.")
    elif status.contested:
        yield Trouble("duplicate_client_id", f"Readings are being lost: {status.contested}.")
    elif not status.connected:
        reason = status.broker_error or "it is still connecting"
        yield Trouble("broker_down", f"No readings are being taken: {reason}.")


FIGURES = {
    "twin_cycles_total": "Cycles of the twin since the service started",
    "twin_rewinds_total": "Times that a group went back, for late data or a back-dated event",
    "twin_cycle_seconds": "How long the last cycle took",
    "twin_idle_seconds": "Since the twin last advanced, or found nothing to do",
    "twin_lag_seconds": "The longest that any group waits for slow readings",
    "twin_recomputing_groups": "Groups of assets that are working through history",
    "alarms_standing": "Active alarms that are neither shelved nor suppressed",
    "notifications_waiting": "Notifications in the outbox",
    "broker_connected": "1 while subscribed at the broker",
    "messages_received_total": "Messages made durable",
    "messages_refused_total": "Messages that gave no reading",
    "values_stored_total": "Readings written to the store",
    "values_dropped_total": "Values of mapped tags that were not stored, as the refused list has",
    "rows_rejected_total": "Rows that the database refused",
    "sequence_gaps_total": "Gaps in Sparkplug sequence numbers",
    "spool_messages": "Messages that wait for the store",
    "spool_bytes": "Their size",
}
"""What each of ``figures`` means. One that ends in ``_total`` only rises."""

_FROM_SPOOL = {
    "broker_connected": "connected",
    "messages_received_total": "received",
    "messages_refused_total": "refused",
    "values_stored_total": "values_stored",
    "values_dropped_total": "values_dropped",
    "rows_rejected_total": "rows_rejected",
    "sequence_gaps_total": "sequence_gaps",
    "spool_messages": "waiting",
    "spool_bytes": "waiting_bytes",
}


def figures(parts: Parts) -> dict[str, float]:
    """A worker has only those of its role."""
    runner, ledger = parts.runner, parts.ledger
    found: dict[str, float] = {
        "alarms_standing": sum(alarm.life.annunciated for alarm in ledger.alarms.present()),
        "notifications_waiting": sum(count for count, *_ in ledger.outbox.waiting().values()),
    }
    if runner.groups:
        found |= {
            "twin_cycles_total": runner.cycles,
            "twin_rewinds_total": runner.rewinds,
            "twin_cycle_seconds": runner.cycle_seconds,
            "twin_idle_seconds": (runner.clock() - runner.worked_at) / SECOND,
            "twin_lag_seconds": max(group.watermark_policy.lag for group in runner.groups) / SECOND,
            "twin_recomputing_groups": sum(group.recomputing for group in runner.groups),
        }
    if parts.spool:
        status = asdict(parts.spool.status())
        found |= {name: status[key] for name, key in _FROM_SPOOL.items()}
    return {name: float(value) for name, value in found.items()}
