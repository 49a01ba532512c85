"""``desaltwin carry-over``: stored history after an asset was renamed or a unit corrected."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.event import ByOption, login
from service.cli.history import opened_store
from service.cli.options import DataDirOption, InfluxOption, PlantArgument
from twin.errors import InputError

if TYPE_CHECKING:
    from alarms.ledger import Ledger
    from ingest.stores import Store
    from service.site import Site


def asset(
    plant: PlantArgument,
    old: Annotated[str, typer.Argument(metavar="OLD", help="The name that it had.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="Its name in the plant file now.")],
    by: ByOption = None,
    influx: InfluxOption = None,
    data_dir: DataDirOption = None,
) -> None:
    """Give a renamed asset its readings, alarms, advice and maintenance."""
    from service.site.carry_over import rename_asset

    with _stopped(plant, influx, data_dir) as (site, ledger, store):
        print(rename_asset(site, ledger, store, old, new, by or login()))
        _forget_snapshots(site, [old, new])


def unit(
    plant: PlantArgument,
    tag: Annotated[str, typer.Argument(metavar="TAG", help="The tag whose unit was corrected.")],
    was: Annotated[
        str | None, typer.Option(metavar="UNIT", help="The wrong unit, if no warning names it.")
    ] = None,
    end: Annotated[
        str | None,
        typer.Option("--to", metavar="2025-03-01T14:30", help="With --was: when it was corrected."),
    ] = None,
    by: ByOption = None,
    influx: InfluxOption = None,
    data_dir: DataDirOption = None,
) -> None:
    """Convert the readings that were stored under a wrong unit."""
    from service.site.carry_over import convert_unit
    from service.site.history import select

    if (was is None) != (end is None):
        raise InputError("--was and --to go together: the wrong unit, and when it was corrected")
    with _stopped(plant, influx, data_dir) as (site, ledger, store):
        until = select(site.plant, None, None, end).end
        given = None if was is None or until is None else (was, until)
        tags = site.plant.tags
        changed = [route.asset for route in tags.routes.get(tags.match(tag) or "", ())]
        forget = partial(_forget_snapshots, site, changed)
        print(convert_unit(site, ledger, store, tag, by or login(), given, before_writing=forget))


def nothing(
    plant: PlantArgument,
    by: ByOption = None,
    influx: InfluxOption = None,
    data_dir: DataDirOption = None,
) -> None:
    """Leave the history as it is stored, and end the warnings about it."""
    from service.site.carry_over import keep_as_is

    with _stopped(plant, influx, data_dir) as (site, ledger, store):
        print(keep_as_is(site, ledger, store, by or login()))


@contextmanager
def _stopped(
    plant: Path, influx: str | None, data_dir: Path | None
) -> Iterator[tuple[Site, Ledger, Store]]:
    from service.site import Site

    site = Site.load(plant, influx=influx, data_dir=data_dir)
    if not site.directory.path.is_dir():
        raise InputError(f"{site.directory.path}: nothing is stored here. Is --data-dir missing?")
    with (
        site.directory.claimed(),
        closing(site.open_ledger()) as ledger,
        opened_store(site) as store,
    ):
        yield site, ledger, store


def _forget_snapshots(site: Site, assets: Collection[str]) -> None:
    """They hold what the old readings showed, and so does the one at the retention edge."""
    from service.runtime.snapshots import Snapshots

    with closing(Snapshots(site.directory.snapshots)) as snapshots:
        groups = snapshots.groups()
        snapshots.keep_only([key for key in groups if not set(groups[key]) & set(assets)])


def register(app: typer.Typer) -> None:
    carry = typer.Typer(
        help="Carry history over to a renamed asset or a corrected unit. Stop the service first.",
        no_args_is_help=True,
    )
    for command in asset, unit, nothing:
        carry.command()(command)
    app.add_typer(carry, name="carry-over")
