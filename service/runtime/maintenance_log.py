"""The maintenance that the twins follow: the plant file's events, and the ledger's."""

import threading
from collections import defaultdict
from collections.abc import Iterable

from alarms.ledger import Ledger
from service.plant import Plant
from service.site.maintenance import recorded_events
from twin.asset import Event


class MaintenanceLog:
    """Any thread may use it. An event is in it from the moment that any process records it."""

    def __init__(self, plant: Plant, ledger: Ledger) -> None:
        self._plant, self._ledger = plant, ledger
        self._lock = threading.Lock()
        self._revision: int | None = None
        self._by_asset: dict[str, list[Event]] = {}

    def by_asset(self) -> dict[str, list[Event]]:
        """It is the same object for as long as no event changes."""
        revision = self._ledger.revision()
        with self._lock:
            seen, by_asset = self._revision, self._by_asset
        if seen == revision:
            return by_asset
        if seen is None or self._ledger.events.changed_since(seen):
            by_asset = self._read()
        with self._lock:
            self._revision, self._by_asset = revision, by_asset
        return by_asset

    def of(self, assets: Iterable[str]) -> tuple[Event, ...]:
        """In time order."""
        by_asset = self.by_asset()
        events = (event for asset in assets for event in by_asset.get(asset, ()))
        return tuple(sorted(events, key=lambda event: event.time))

    def _read(self) -> dict[str, list[Event]]:
        by_asset = defaultdict(list)
        for event in recorded_events(self._plant, self._ledger):
            by_asset[event.asset].append(event)
        return dict(by_asset)
