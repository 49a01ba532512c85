"""``desaltwin import`` and ``desaltwin export``: series between files and the store."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.data_files import DateOrderOption, FilesArgument, TimezoneOption, read_data
from service.cli.options import DataDirOption, InfluxOption, PlantArgument
from service.cli.outputs import form_of
from service.cli.progress import progress_bar
from twin.errors import InputError

if TYPE_CHECKING:
    from ingest.stores import Store
    from service.site import Site


def import_files(
    plant: PlantArgument,
    files: FilesArgument,
    date_order: DateOrderOption = None,
    timezone: TimezoneOption = None,
    influx: InfluxOption = None,
    data_dir: DataDirOption = None,
) -> None:
    """Load readings into the store. The service may be running; only recent ones notify."""
    from ingest.stores.store import wall_clock
    from service.site import Site
    from service.site.edits import note_units
    from service.site.history import record_cleanings, store_readings
    from twin.frame import DAY, SECOND, iso

    site = Site.load(plant, influx=influx, data_dir=data_dir)
    _warn(*site.plant.warnings)
    now = wall_clock()
    with (
        read_data(site.plant, files, date_order, timezone, latest=now + DAY) as readings,
        opened_store(site) as store,
        progress_bar("Storing") as progress,
    ):
        with closing(site.open_ledger()) as ledger:
            _warn(*note_units(site, ledger, store))
            # First, so that a running service never judges the readings without them.
            cleanings = record_cleanings(readings, site.plant, ledger)
        stored, refusals = store_readings(readings, store, progress)
    first, last = readings.span
    print(readings.tally.summary())
    print(f"Stored from {iso(first)} to {iso(last)}, in {_place(site)}:")
    for asset in site.plant.assets:
        print(f"  {asset}: {stored[asset]:,} values")
    if found := len(readings.tally.outages.cleanings):
        print(f"Cleanings added to the maintenance log: {cleanings} of the {found} in the files.")
    if site.storage.retention and first < now - site.storage.retention * SECOND:
        _warn("some of it is older than retention under [storage], and the service will delete it")
    if refusals:
        typer.echo(f"error: the database refused {len(refusals):,} rows: {refusals[0]}", err=True)
        raise typer.Exit(1)


def export(
    plant: PlantArgument,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT.csv", help="By default standard output."),
    ] = None,
    assets: Annotated[
        list[str] | None, typer.Option("--asset", help="Only this asset; may be repeated.")
    ] = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="2025-01-31T14:30", help="In the plant's time zone."),
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="2025-03-01", help="Up to, not including, this.")
    ] = None,
    twin: Annotated[
        bool, typer.Option("--twin", help="The twin's series, in place of the readings.")
    ] = False,
    influx: InfluxOption = None,
    data_dir: DataDirOption = None,
) -> None:
    """Write stored series as CSV rows of time,asset,name,value."""
    from ingest.files.writer import series_file
    from ingest.stores import READINGS, TWIN
    from service.site import Site
    from service.site.history import select, stored_series

    form_of(output, "the series", "csv")
    site = Site.load(plant, influx=influx, data_dir=data_dir)
    selection = select(site.plant, assets, start, end)
    require_stored(site)
    with (
        opened_store(site) as store,
        series_file(output) as writer,
        progress_bar("Writing") as progress,
    ):
        for frames in stored_series(store, TWIN if twin else READINGS, selection, progress):
            writer.write(frames)
    if not writer.rows:
        _warn(f"{_place(site)} holds no such values")
    elif output:
        typer.echo(f"Wrote {writer.rows:,} values to {output}.", err=True)


def require_stored(site: Site) -> None:
    if not site.storage.influx and not site.directory.path.is_dir():
        raise InputError(
            f"{site.directory.path}: nothing is stored here. Is --data-dir or --influx missing?"
        )


@contextmanager
def opened_store(site: Site) -> Iterator[Store]:
    from ingest.stores import StoreUnavailable

    try:
        with site.open_store() as store:
            yield store
    except StoreUnavailable as error:
        typer.echo(f"error: {error}\nOnce that is fixed, run the same command again.", err=True)
        raise typer.Exit(1) from None


def _place(site: Site) -> str:
    return site.storage.influx or str(site.directory.series)


def _warn(*warnings: str) -> None:
    for warning in warnings:
        typer.echo(f"warning: {warning}", err=True)


def register(app: typer.Typer) -> None:
    app.command("import")(import_files)
    app.command()(export)
