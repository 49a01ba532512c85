"""Keeps each group's twin up with the store, and the ledger up with the twins."""

import logging
import sqlite3
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from alarms.ledger import Ledger
from ingest.stores import READINGS, TWIN, Change, Store, StoreUnavailable
from ingest.stores.store import EARLIEST
from service.plant import Plant
from service.runtime.group import NOTIFIED_WITHIN, Group
from service.runtime.maintenance_log import MaintenanceLog
from service.runtime.past import open_pasts
from service.runtime.silence import Silence
from service.runtime.snapshots import Snapshots
from service.runtime.watermark import WatermarkPolicy
from twin.asset import Asset
from twin.frame import MINUTE, SECOND, Frame, iso
from twin.verdicts import Status

log = logging.getLogger(__name__)

LONGEST_TICK = 5 * SECOND
RETRY = 5 * MINUTE
"""How long a group whose twin has failed is left alone."""
_ROWS_IN_A_READ, _ROWS_OF_AN_ASSET, _ASSETS_IN_A_READ = 100_000, 20_000, 50
_BACKLOG = 5
"""A group that is this many intervals behind does not wait for the next cycle."""


class Task(NamedTuple):
    group: Group
    horizon: int


class Runner:
    """``tick`` is called often and from one thread. Others only read attributes and ``status``."""

    def __init__(
        self,
        plant: Plant,
        groups: Sequence[Sequence[Asset]],
        store: Store,
        ledger: Ledger,
        snapshots: Snapshots,
    ) -> None:
        self._plant, self._store, self._ledger, self._snapshots = plant, store, ledger, snapshots
        self.clock = ledger.now
        self.interval = plant.twin.interval
        self.period = min(self.interval, LONGEST_TICK)
        """How often ``tick`` should be called."""
        settings, self._maintenance = plant.twin.settings, MaintenanceLog(plant, ledger)
        # Half a period, so that the next tick is late enough however its timing wavers.
        self.groups = [
            Group(
                assets,
                settings,
                WatermarkPolicy(self.interval, self.period // 2),
                past,
                self._maintenance,
            )
            for assets, past in zip(
                groups, open_pasts(groups, settings, ledger, store), strict=True
            )
        ]
        self.group_of = {name: group for group in self.groups for name in group.names}
        snapshots.keep_only([group.key for group in self.groups])
        self._cursor: str | None
        self._cursor, usual = snapshots.bookmark("twin") or (None, {})
        self.silence = Silence([asset for group in groups for asset in group], usual)
        self.stopping = threading.Event()
        self.between_passes = threading.Lock()
        """While another thread holds this, no group changes."""
        self._events: object = None
        self._heard: set[str] = set()
        """The assets of which any reading has come, in any way, since the service started."""
        self._started = False
        self._next_cycle = 0

        self.cycles = 0
        self.rewinds = 0
        self.cycle_seconds = 0.0
        self.worked_at = self.clock()
        """When it last advanced, or found that there was nothing to do."""
        self.store_error: str | None = None

    def tick(self) -> None:
        """See what has arrived, and compute if a cycle is due or there is history to work off."""
        try:
            more = True
            while more and not self.stopping.is_set():
                with self.between_passes:
                    more = self._pass()
        except StoreUnavailable as error:
            if self.store_error is None:
                log.warning("The twin waits for the database: %s", error)
            self.store_error = str(error)
        else:
            if self.store_error is not None:
                log.info("The database answers again.")
            self.store_error, self.worked_at = None, self.clock()

    def save(self) -> None:
        """Spare the next start from recomputing anything."""
        self._snapshots.save(filter(None, (group.snapshot(always=True) for group in self.groups)))

    def status(self, name: str) -> Status:
        """The twin uses the data's time, so only the service can say that a status is old."""
        group, last = self.group_of[name], self.silence.reporting_intervals[name].last
        status, when = group.status(name), self._plant.display.minute
        if self.silence.is_silent(name):
            summary = f"No reading since {when(last)}." if last else "Waiting for readings."
            return replace(status, state="no_data", summary=summary)
        if left_out := group.left_out[name].now:
            since = f" since {when(left_out.since)}" if left_out.since else ""
            summary = f"Readings arrive, but all rows{since} are left out: {left_out.reason}."
            return replace(status, state="no_data", summary=summary)
        if last is not None and last < self.clock() - NOTIFIED_WITHIN:
            past = f"The readings end at {when(last)}, and readings that old notify nobody."
            return replace(status, summary=f"{status.summary} {past}")
        return status

    def _pass(self) -> bool:
        """Give each group that is due one chunk, so that none starves. Return if any has more."""
        began = time.perf_counter()
        self._look()
        self._follow_events()
        now = self.clock()
        cycle = now + self.period // 2 >= self._next_cycle or now < self._next_cycle - self.interval
        tasks = [task for group in self.groups if (task := self._task(group, now, cycle))]
        for batch in self._batches(tasks):
            if self.stopping.is_set():
                return False
            self._advance(batch)
            self.worked_at = self.clock()
        if cycle:
            self._next_cycle = now + self.interval
            self.cycles += 1
            self.cycle_seconds = time.perf_counter() - began
        return any(group.current and group.scanned < horizon for group, horizon in tasks)

    def _look(self) -> None:
        listed, cursor = self._store.changes(self.group_of, self._cursor)
        if not self._started:
            for group in self.groups:
                group.past.find_edge(retention=self._plant.storage.retention is not None)
            for asset, (_, last) in self._store.span(READINGS, self.group_of).items():
                self.group_of[asset].watermark_policy.found(last)
                self.silence.reporting_intervals[asset].last = last
            self._started = True
        written = (c for c in listed if c.measurement == READINGS and c.source != "delete")
        now, changes = self.clock(), list(self._from_the_edge_on(written))
        for _, asset, first, last, source in changes:
            group = self.group_of[asset]
            group.watermark_policy.arrived(now, first, last, live=source == "live")
            group.arrived(now, first)
            self._heard.add(asset)
        self.silence.looked(now, changes)
        # In this order a crash can repeat a rewind, but cannot miss one.
        self._snapshots.discard((self.group_of[c.asset].key, c.first) for c in changes)
        self._snapshots.mark("twin", (cursor, self.silence.usual()))
        self._cursor = cursor
        self.silence.measure_spacing(self._store)

    def _from_the_edge_on(self, changes: Iterable[Change]) -> Iterator[Change]:
        for change in changes:
            edge = self.group_of[change.asset].past.edge
            if change.first < edge:
                message = "Readings of %s from before the retention edge, %s, are not judged."
                log.warning(message, change.asset, iso(edge))
            if change.last >= edge:
                yield change._replace(first=max(change.first, edge))

    def _follow_events(self) -> None:
        events = self._maintenance.by_asset()
        if events is not self._events:
            for group in self.groups:
                with self._contained(group):
                    group.record(self._maintenance.of(group.names))
        self._events = events

    def _task(self, group: Group, now: int, cycle: bool) -> Task | None:
        if group.failure and not group.current and now - group.failure[0] < RETRY:
            return None
        horizon = group.watermark_policy.horizon(now)
        if group.current and group.incomplete and group.watermark_policy.grant_rewind(now):
            group.current = False
        if not group.current:
            with self._contained(group):
                self._restore(group, horizon)
        elif not (cycle or group.recomputing or horizon - group.scanned > _BACKLOG * self.interval):
            return None
        return Task(group, horizon) if group.current else None

    def _restore(self, group: Group, horizon: int) -> None:
        self.rewinds += group.twin.watermark is not None
        newest = next(self._snapshots.newest_first(group.key), None)
        computed = [last for _, last in self._store.span(TWIN, group.names).values()]
        reached = [*computed, group.twin.watermark, newest and newest.watermark]
        since = group.restore(self._snapshots.newest_first(group.key), horizon)
        until = max(filter(None, reached), default=EARLIEST)
        group.past.went_back(group.events, until, from_start=group.twin.watermark is None)
        # The one at the edge stays even if it is stale, since a wrong edit may yet be undone.
        self._snapshots.discard([(group.key, max(group.scanned + 1, group.past.edge))])
        if any(last >= since for last in computed):
            self._store.delete(TWIN, group.names, since, None)
        self.worked_at = self.clock()

    def _batches(self, tasks: list[Task]) -> Iterator[list[Task]]:
        """Groups that need about the same short stretch share one read and one write."""
        batch: list[Task] = []
        assets = 0
        for task in sorted(tasks, key=lambda task: task.group.scanned):
            if batch:
                stretch = max(task.horizon, batch[0].horizon) - batch[0].group.scanned
                if assets >= _ASSETS_IN_A_READ or stretch > _BACKLOG * self.interval:
                    yield batch
                    batch, assets = [], 0
            batch.append(task)
            assets += len(task.group.names)
        if batch:
            yield batch

    def _advance(self, batch: list[Task]) -> None:
        behind = [task for task in batch if task.group.scanned < task.horizon]
        names = [name for task in behind for name in task.group.names]
        limit = min(_ROWS_OF_AN_ASSET, _ROWS_IN_A_READ // max(len(names), 1))
        readings = {}
        if behind:
            start, end = behind[0].group.scanned + 1, max(task.horizon for task in behind) + 1
            readings = self._store.read(READINGS, names, start, end, limit=limit)
        series: dict[str, Frame] = {}
        try:
            for group, horizon in batch:
                with self._contained(group):
                    series |= self._compute(group, horizon, readings, limit)
            self._store.write(TWIN, series)
        except StoreUnavailable:
            # These twins have gone past series that were not stored.
            for group, _ in batch:
                group.current = False
            raise
        self._conclude([task.group for task in batch if task.group.current])

    def _compute(
        self, group: Group, horizon: int, readings: dict[str, Frame], limit: int
    ) -> dict[str, Frame]:
        if group.scanned >= horizon:
            return dict(group.preview(self.clock()))
        cut = [int(readings[n].times[-1]) for n in group.names if len(readings[n]) == limit]
        series, outdated = group.feed(readings, min([horizon, *cut]))
        if outdated is not None:
            self._store.delete(TWIN, group.names, outdated, None)
        return series

    def _conclude(self, groups: list[Group]) -> None:
        snapshots, archived = [], self._ledger.archive.edges()
        for group in groups:
            with self._contained(group):
                if not group.recomputing:
                    now, twin = self.clock(), group.twin
                    heard = not self._heard.isdisjoint(group.names)
                    since, live = group.conclude(now), heard and group.is_present(now)
                    past = group.past.recomputation(group.events, twin.watermark)
                    verdicts = group.names, group.findings, twin.advice
                    self._ledger.sync(*verdicts, notify_since=since, live=live, past=past)
                    group.past.concluded(group.events)
                    group.forget(archived)
                snapshots.append(group.snapshot())
        self._snapshots.save(filter(None, snapshots))

    @contextmanager
    def _contained(self, group: Group) -> Iterator[None]:
        """Whatever goes wrong in one group, the others go on."""
        try:
            yield
        except (StoreUnavailable, sqlite3.OperationalError):
            group.current = False
            raise
        except Exception as error:
            log.exception("The twin of %s failed, and will be tried again", ", ".join(group.names))
            group.current, group.failure = False, (self.clock(), f"{type(error).__name__}: {error}")
