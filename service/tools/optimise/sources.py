"""The twins of a plant's trains, brought up to the end of some files or of the store."""

from collections.abc import Collection, Iterator, Sequence

from alarms.ledger import Ledger
from ingest.files.reader import Readings
from ingest.files.table import Progress
from ingest.stores import Store
from ingest.stores.store import LATEST
from service.analysis.replay import with_logged_cleanings
from service.plant import Plant
from service.site.history import group_pages
from service.tools.stored_twins import Snapshots, StoredTwins
from twin.asset import Asset
from twin.engine import Twin, groups


def _groups(plant: Plant, trains: Collection[str]) -> Iterator[Sequence[Asset]]:
    return (g for g in groups(plant.assets.values()) if any(asset.name in trains for asset in g))


def from_files(
    plant: Plant, trains: Collection[str], readings: Readings, progress: Progress
) -> dict[str, Twin]:
    """By the name of each asset in those trains' groups."""
    events = with_logged_cleanings(plant, readings).events
    twins = [(group, Twin(group, events, plant.twin.settings)) for group in _groups(plant, trains)]
    for frames, share in readings.by_asset():
        for _, twin in twins:
            twin.feed(frames)
        progress(share)
    return {asset.name: twin for group, twin in twins for asset in group}


def from_store(
    plant: Plant, trains: Collection[str], store: Store, ledger: Ledger, snapshots: Snapshots
) -> dict[str, Twin]:
    """Each goes on from its last snapshot. Nothing is changed, so the service may be running."""
    stored = StoredTwins(plant, ledger, snapshots)
    twins: dict[str, Twin] = {}
    for group in _groups(plant, trains):
        names, twin = [asset.name for asset in group], stored.resumed(group)
        for readings in group_pages(store, names, twin.watermark, LATEST):
            twin.feed(readings)
        twins |= dict.fromkeys(names, twin)
    return twins
