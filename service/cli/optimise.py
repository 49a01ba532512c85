"""``desaltwin optimise``."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.data_files import DateOrderOption, TimezoneOption, read_data
from service.cli.history import opened_store, require_stored
from service.cli.options import DataDirOption, InfluxOption, PlantArgument
from service.cli.progress import progress_bar
from service.cli.rotor import JsonOption

if TYPE_CHECKING:
    from service.site import Site
    from twin.engine import Twin


def optimise(
    plant: PlantArgument,
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE]...",
            help="The plant's readings. Without them, the store is read, or else the plant file.",
        ),
    ] = None,
    date_order: DateOrderOption = None,
    timezone: TimezoneOption = None,
    influx: InfluxOption = None,
    data_dir: DataDirOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find each train's cheapest recovery and share of today's demand, within its limits."""
    from service.site import Site
    from service.tools.optimise import display, sources, studies
    from service.tools.printing import show

    site = Site.load(plant, influx=influx, data_dir=data_dir)
    loaded, twins = site.plant, None
    trains = studies.trains_of(loaded)
    if files:
        with (
            read_data(loaded, files, date_order, timezone) as readings,
            progress_bar("Analysing") as progress,
        ):
            twins = sources.from_files(loaded, trains, readings, progress)
    elif data_dir or site.storage.influx or site.directory.path.is_dir():
        require_stored(site)
        twins = _stored(site, trains)
    state = studies.PlantState.of(loaded, twins)
    result = studies.set_points(state, trains, needs_readings=bool(files))
    show(result, display.set_points, loaded.display, as_json)


def _stored(site: Site, trains: Collection[str]) -> dict[str, Twin]:
    from service.runtime.snapshots import Snapshots
    from service.tools.optimise.sources import from_store

    with (
        opened_store(site) as store,
        closing(site.open_ledger()) as ledger,
        closing(Snapshots(site.directory.snapshots)) as snapshots,
    ):
        return from_store(site.plant, trains, store, ledger, snapshots)


def register(app: typer.Typer) -> None:
    app.command()(optimise)
