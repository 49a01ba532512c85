"""Twins that go on from the service's snapshots. Nothing is changed, so it may be running."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Protocol

from alarms.ledger import Ledger
from ingest.stores.store import LATEST
from service.plant import Plant
from service.site.maintenance import recorded_events
from twin.asset import Asset
from twin.engine import StaleSnapshot, Twin


class Snapshots(Protocol):
    """The service's snapshots of its twins."""

    def groups(self) -> dict[str, list[str]]: ...

    def newest_first(
        self, assets: str, before: int = ...
    ) -> Iterator[tuple[str, int, int | None, bytes]]: ...


class StoredTwins:
    def __init__(self, plant: Plant, ledger: Ledger, snapshots: Snapshots) -> None:
        self.events = recorded_events(plant, ledger)
        self._settings, self._snapshots = plant.twin.settings, snapshots
        self._keys = {frozenset(names): key for key, names in snapshots.groups().items()}

    def key(self, group: Sequence[Asset]) -> str:
        """Under which its snapshots are kept. It is empty if the service has never run it."""
        return self._keys.get(frozenset(asset.name for asset in group), "")

    def new(self, group: Sequence[Asset]) -> Twin:
        return Twin(group, self.events, self._settings)

    def resumed(self, group: Sequence[Asset], before: int = LATEST) -> Twin:
        """From the last snapshot before that time that still holds, or else from the beginning."""
        for *_, snapshot in self._snapshots.newest_first(self.key(group), before):
            with suppress(StaleSnapshot):
                return Twin(group, self.events, self._settings, snapshot, any_prices=True)
        return self.new(group)
