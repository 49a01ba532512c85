"""One group of assets in the running service: its twin in memory, and how far that has got."""

import logging
import math
import threading
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import orjson

from ingest.stores.store import EARLIEST
from service.runtime.left_out import LeftOut
from service.runtime.maintenance_log import MaintenanceLog
from service.runtime.past import Past
from service.runtime.snapshots import Snapshot
from service.runtime.watermark import WatermarkPolicy
from twin.asset import Asset, Event
from twin.engine import Settings, StaleSnapshot, Twin
from twin.engine.prepare.limits import SPOT_READINGS_APART
from twin.frame import DAY, Frame, iso
from twin.spec.model import AdviceContext, model_of
from twin.verdicts import Cleaning, Finding, Status

log = logging.getLogger(__name__)

NOTIFIED_WITHIN = 2 * DAY
"""A verdict older than this is history, and notifies nobody. A daily mean is a day old at birth."""
LONGEST_OUTAGE = 7 * DAY
"""What happened during an outage of up to this long is still news afterwards."""


class Group:
    """Only the runner's thread calls it, except for the last four methods."""

    def __init__(
        self,
        assets: Sequence[Asset],
        settings: Settings,
        watermark_policy: WatermarkPolicy,
        past: Past,
        maintenance: MaintenanceLog,
    ) -> None:
        self.names = [asset.name for asset in assets]
        self.key = orjson.dumps(sorted(self.names)).decode()
        self.watermark_policy = watermark_policy
        self.past = past
        self._maintenance = maintenance
        self._assets, self._settings = assets, settings
        self._lock = threading.Lock()
        self.events: tuple[Event, ...] = ()
        self.twin = Twin(assets, settings=settings)
        self.statuses: Mapping[str, Status] = {n: self.twin.status(n) for n in self.names}
        self._applied: Mapping[str, tuple[Event, ...]] = dict.fromkeys(self.names, ())
        self.left_out = {name: LeftOut() for name in self.names}

        self.current = False
        """Whether the twin in memory may be fed. If not, it is restored from a snapshot first."""
        self.incomplete = False
        """It went past readings that came late, and waits for its rewind."""
        self.scanned = EARLIEST
        """Every stored reading up to this time has been fed."""
        self.goal = EARLIEST
        """Until a restored twin is back here, its conclusions are only a part of the whole."""
        self.failure: tuple[int, str] | None = None
        """When and why its twin last raised an exception, until it has got past that."""
        self.restores = 0
        self._attended: int | None = None
        self._saved_reviews = 0
        self._owes_snapshot = False
        self._previewed: Mapping[str, Frame] | None = None
        self._spot_findings: list[Finding] | None = None
        self._newest: Mapping[str, dict[str, float]] = {}

    @property
    def recomputing(self) -> bool:
        return not self.current or self.scanned < self.goal

    @property
    def findings(self) -> list[Finding]:
        """The twin judges a step when the next begins. A spot reading cannot wait that long."""
        return self.twin.findings if self._spot_findings is None else self._spot_findings

    def resume(self, snapshots: Iterable[Snapshot]) -> tuple[Twin, list[str]]:
        """A twin from the first snapshot that holds, or a new one; and why each before it did not.

        Once readings are deleted, new prices apply from the present on, so that no state is lost.
        """
        refusals: list[str] = []
        lenient = self.past.edge > EARLIEST
        described = self._assets, self.events, self._settings
        for snapshot in snapshots:
            self._attended = self._attended or snapshot.attended
            try:
                return Twin(*described, snapshot.twin, any_prices=lenient), refusals
            except StaleSnapshot as error:
                refusals.append(str(error))
        return Twin(*described), refusals

    def restore(self, snapshots: Iterable[Snapshot], horizon: int) -> int:
        """Go back to the first snapshot that holds. Return the time from which series are due."""
        self.twin, refusals = self.resume(snapshots)
        self.restores += 1
        if refusals:
            log.warning(
                "The twin of %s is recomputed from %s. Snapshots passed over: %d, because %s.",
                ", ".join(self.names),
                "its first reading" if self.twin.watermark is None else iso(self.twin.watermark),
                len(refusals),
                "; ".join(dict.fromkeys(refusals)),
            )
        self.scanned = EARLIEST if self.twin.watermark is None else self.twin.watermark
        self.current, self.incomplete, self.goal = True, False, horizon
        self._saved_reviews, self._previewed = self.twin.reviews, None
        self._spot_findings = None
        return self.scanned - self.scanned % self._settings.step

    def record(self, events: tuple[Event, ...]) -> None:
        if events == self.events:
            return
        self.events = events
        try:
            with self._lock:
                self.twin.record(events)
        except StaleSnapshot:
            self.current = False

    def arrived(self, now: int, first: int) -> None:
        if self.twin.watermark is None and self.past.has_gap:
            self.current = False  # These may be the readings that were missing.
        if self.twin.watermark is not None and first <= self.twin.watermark:
            self.incomplete = True
            self.watermark_policy.missed(now)
            first = self.twin.watermark + 1
        self.scanned = min(self.scanned, first - 1)

    def feed(self, readings: Mapping[str, Frame], end: int) -> tuple[dict[str, Frame], int | None]:
        """Take the readings up to and including ``end``.

        Return the new series, and the time of a previewed row that they would not fully replace.
        """
        fresh = {name: readings[name].between(self.scanned + 1, end + 1) for name in self.names}
        self.scanned = max(self.scanned, end)
        if not any(map(len, fresh.values())):
            return {}, None
        with self._lock:
            series = self.twin.feed(fresh)
        previewed, self._previewed = self._previewed or {}, None
        self._spot_findings = None
        self._newest = {name: _last_values(frame) for name, frame in fresh.items()}
        wrong = (
            int(row.times[0])
            for name, row in previewed.items()
            if len(row) and not _replaces(series.get(name, Frame()), row)
        )
        return series, min(wrong, default=None)

    def preview(self, now: int) -> Mapping[str, Frame]:
        """The open step's series, once the wall clock says that no more of it will come.

        The very first step is not waited for, so that a new plant shows something at once, and
        nor is a spot reading.
        """
        last, step = self.twin.watermark, self._settings.step
        if last is None or self._previewed is not None or self.recomputing:
            return {}
        closed = [status.time for status in self.statuses.values() if status.time is not None]
        spot = last - max(closed, default=last) > SPOT_READINGS_APART
        over = now - self.watermark_policy.lag >= last - last % step + 2 * step
        if closed and not (spot or over):
            return {}
        with self._lock:
            self._previewed = self.twin.preview()
            if spot and self.is_present(now):
                self._spot_findings = self.twin.preview_findings()
        return self._previewed

    def conclude(self, now: int) -> int:
        """Publish the statuses, and return the data's time from which a verdict is news."""
        self.statuses, self.failure = {name: self.twin.status(name) for name in self.names}, None
        self._applied = {name: self.twin.applied(name) for name in self.names}
        doubted = {f.asset for f in self.twin.findings if f.sensor and f.cleared_at is None}
        for name, status in self.statuses.items():
            self.left_out[name].follow(status, sensor_finding=name in doubted)
        since = now - NOTIFIED_WITHIN
        if self._attended is not None and self._attended > now - LONGEST_OUTAGE:
            since = min(since, self._attended)
        if self.is_present(now):
            self._attended = self.twin.watermark
        return max(since, self.past.silent_until + 1)

    def forget(self, archived: Mapping[str, int]) -> None:
        """Drop the findings whose alarms the ledger has archived, by each asset's edge."""
        if any(name in archived for name in self.names):
            with self._lock:
                self.twin.forget_findings(archived)

    def is_present(self, now: int) -> bool:
        """Whether the twin has got past what is old. How the readings came does not matter."""
        last = self.twin.watermark
        return last is not None and last > now - NOTIFIED_WITHIN

    def snapshot(self, *, always: bool = False) -> Snapshot | None:
        """The state, if a review has closed since the last one, and if it is fit to return to.

        It is given one call late, since the cycle that closes a review is the longest already.
        """
        twin = self.twin
        if twin.watermark is None or self.incomplete or not self.current:
            return None
        if twin.watermark < self.past.edge:
            return None  # It would take the place of the one that is kept at the edge.
        if not (self._owes_snapshot or always):
            self._owes_snapshot = twin.reviews != self._saved_reviews
            return None
        self._saved_reviews, self._owes_snapshot = twin.reviews, False
        return Snapshot(self.key, twin.watermark, self._attended, twin.snapshot())

    def _asset(self, name: str) -> Asset:
        return self._assets[self.names.index(name)]

    def pending_work(self, name: str) -> list[Event]:
        """What is in the maintenance log, but not yet in the asset's status."""
        return [e for e in self._maintenance.of([name]) if e not in self._applied[name]]

    def status(self, name: str) -> Status:
        """With the newest spot reading, and with the cleanings that were only just recorded."""
        status = self.statuses[name]
        if self._spot_findings is not None:
            newest = self._newest.get(name, {}) | _last_values((self._previewed or {}).get(name))
            status = replace(status, latest=status.latest | newest)
        listed = {cleaning.time for cleaning in status.cleanings}
        cleanings = [
            Cleaning(event.time, True, {}, {})
            for event in self.pending_work(name)
            if event.type in self._asset(name).kind.restored_by and event.time not in listed
        ]
        return replace(status, cleanings=status.cleanings + cleanings) if cleanings else status

    def situation(self, name: str) -> AdviceContext | None:
        """``None`` without a baseline, and so from the moment that new parts are recorded."""
        renewals = "new_baseline", *self._asset(name).kind.renewed_by
        if any(event.type in renewals for event in self.pending_work(name)):
            return None
        with self._lock:
            situation = self.twin.situation(name)
            # A model writes notes as it works, and a question must not change what the twin thinks.
            return situation and replace(situation, memory=deepcopy(situation.memory))

    def model(self, asset: Asset) -> Any:
        """An asset's model after all its maintenance, for as long as it has no situation."""
        own = self._maintenance.of([asset.name])
        return reduce(lambda model, event: model.after(event), own, model_of(asset))


def _last_values(frame: Frame | None) -> dict[str, float]:
    last = {name: float(column[-1]) for name, column in frame.columns.items()} if frame else {}
    return {name: value for name, value in last.items() if math.isfinite(value)}


def _replaces(series: Frame, row: Frame) -> bool:
    """Whether writing the series overwrites each value of a row that is already stored."""
    time = int(row.times[0])
    same = series.between(time, time + 1)
    return len(same) == 1 and not any(
        np.isnan(same.column(name)[0]) > np.isnan(value[0]) for name, value in row.columns.items()
    )
