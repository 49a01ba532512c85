"""What the scheduled jobs and the API share."""

import logging
import sqlite3
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass

from alarms.ledger import Ledger
from ingest.spelling import quoted, suggest
from ingest.spool import Spool
from ingest.stores import Store
from service.plant import Plant
from service.runtime.runner import Runner
from service.runtime.snapshots import Snapshots
from service.site import Site
from service.site.disk import Disk
from service.site.edits import review_edits
from twin.asset import Asset
from twin.engine import groups
from twin.errors import InputError

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Parts:
    site: Site
    store: Store
    ledger: Ledger
    snapshots: Snapshots
    runner: Runner
    spool: Spool | None
    """``None`` in a worker that does not ingest."""
    disk: Disk
    warnings: Sequence[str] = ()
    """About edits to the plant file that part it from its history."""

    @contextmanager
    def writing(self) -> Iterator[None]:
        """A job that the disk fails is ended quietly, and the failure becomes an alarm."""
        try:
            yield
        except sqlite3.OperationalError as error:
            self.disk.failed(error, self.ledger.now())


def chosen_groups(plant: Plant, names: Collection[str]) -> list[tuple[Asset, ...]]:
    """The groups of these assets, or of all. A group is never split between two workers."""
    for name in names:
        if name not in plant.assets:
            fix = suggest(name, plant.assets)
            raise InputError(f"--asset: {quoted(name)} is not an asset of this plant; {fix}")
    chosen = []
    for group in groups(plant.assets.values()):
        missing = [quoted(asset.name) for asset in group if names and asset.name not in names]
        if not missing:
            chosen.append(group)
        elif len(missing) < len(group):
            given = next(quoted(asset.name) for asset in group if asset.name in names)
            raise InputError(
                f"--asset: {given} is judged together with {', '.join(missing)}, through a link "
                "or a shared tag: give them all to one worker"
            )
    return chosen


@contextmanager
def open_parts(
    site: Site, watched: Sequence[Sequence[Asset]], *, ingests: bool, disk: Disk | None = None
) -> Iterator[Parts]:
    with (
        site.open_store() as store,
        closing(site.open_ledger()) as ledger,
        closing(Snapshots(site.directory.snapshots)) as snapshots,
        Spool(site.directory.spool) as spool,
    ):
        warnings = review_edits(site, ledger, store, snapshots.assets())
        for warning in warnings:
            log.warning("%s", warning)
        runner = Runner(site.plant, watched, store, ledger, snapshots)
        disk = disk or Disk(site.directory.path)
        yield Parts(
            site, store, ledger, snapshots, runner, spool if ingests else None, disk, warnings
        )
