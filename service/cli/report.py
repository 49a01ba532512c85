"""``desaltwin report``."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.data_files import DateOrder, DateOrderOption, TimezoneOption, read_data
from service.cli.history import opened_store, require_stored
from service.cli.options import DataDirOption, InfluxOption, PlantArgument
from service.cli.outputs import form_of, refuse_to_overwrite
from service.cli.progress import progress_bar
from twin.errors import InputError

if TYPE_CHECKING:
    from dashboards.monthly.data import MonthlyReport
    from dashboards.monthly.month import Month
    from service.plant import Plant
    from service.site import Site

_MOST_FILES_NAMED = 12


def report(
    plant: PlantArgument,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE]...", help="Data files. Without any, the store is read."),
    ] = None,
    month: Annotated[
        str | None, typer.Option(metavar="2025-03", help="The plant's. By default last month.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT.html|OUT.xlsx", help="A page or a workbook."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not tables.")] = False,
    date_order: DateOrderOption = None,
    timezone: TimezoneOption = None,
    influx: InfluxOption = None,
    data_dir: DataDirOption = None,
) -> None:
    """Report a month: production, energy, availability, water quality, alarms and savings."""
    from alarms.ledger import wall_clock
    from alarms.records import one_line
    from dashboards.monthly.forms import rendered
    from dashboards.monthly.month import Month
    from ingest.files.writer import replacing
    from service.site import Site

    form = form_of(output, "the report", "html", "xlsx", "json")
    refuse_to_overwrite([plant, *(files or ())], [output])
    site = Site.load(plant, influx=influx, data_dir=data_dir)
    try:
        period = Month.named(month, site.plant.timezone, wall_clock())
    except InputError as error:
        raise InputError(f"--month: {error}") from None
    with ExitStack() as stack:
        # It is opened first, so that a path that cannot be written fails before the long work.
        file = stack.enter_context(replacing(output)) if output else None
        if files:
            made = _from_files(site.plant, period, files, date_order, timezone)
        else:
            made = _from_store(site, period)
        if file:
            file.write(rendered(made, form))

    for warning in *site.plant.warnings, *made.notes:
        typer.echo(f"warning: {one_line(warning)}", err=True)
    if output:
        typer.echo(f"Wrote the report for {period.title} to {output}.", err=True)
    if as_json:
        sys.stdout.buffer.write(rendered(made, "json"))
    elif not output:
        typer.echo("\n".join(_lines(made)))


def _from_files(
    plant: Plant, month: Month, files: list[Path], order: DateOrder | None, zone: str | None
) -> MonthlyReport:
    from service.analysis.replay import with_logged_cleanings
    from service.tools.monthly.sources import from_files

    source = ", ".join(file.name for file in files[:_MOST_FILES_NAMED])
    if more := len(files[_MOST_FILES_NAMED:]):
        source += f" and {more:,} more files"
    with read_data(plant, files, order, zone) as readings, progress_bar("Adding up") as progress:
        _require_overlap(plant, month, *readings.span)
        typer.echo(readings.tally.summary(), err=True)
        return from_files(with_logged_cleanings(plant, readings), month, readings, source, progress)


def _from_store(site: Site, month: Month) -> MonthlyReport:
    from ingest.stores import READINGS
    from service.runtime.snapshots import Snapshots
    from service.tools.monthly.sources import from_store

    require_stored(site)
    with (
        opened_store(site) as store,
        closing(site.open_ledger()) as ledger,
        closing(Snapshots(site.directory.snapshots)) as snapshots,
        progress_bar("Adding up") as progress,
    ):
        times = [time for span in store.span(READINGS, site.plant.assets).values() for time in span]
        if not times:
            raise InputError("the store holds no readings of this plant; name its data files")
        _require_overlap(site.plant, month, min(times), max(times))
        return from_store(site.plant, month, store, ledger, snapshots, progress)


def _require_overlap(plant: Plant, month: Month, first: int, last: int) -> None:
    if first >= month.end or last < month.start:
        raise InputError(
            f"--month: there are no readings in {month}; they run from "
            f"{plant.display.date(first)} to {plant.display.date(last)}"
        )


def _lines(made: MonthlyReport) -> Iterator[str]:
    from dashboards.monthly.tables import Tables, spelt
    from service.analysis.summary import columns, wrapped

    tables = Tables(made)
    yield from wrapped(f"{made.plant}, {made.month.title}{' so far' * (not made.month.is_over)}")
    figures = [[title, str(number), unit] for title, number, unit in tables.summary()]
    yield from (f"  {line}" for line in columns(figures, "<><"))
    for table in tables.all():
        yield from ("", table.title)
        kept = [at for at, heading in enumerate(table.headings) if heading != "Evidence"]
        rows = [[spelt(row[at]) for at in kept] for row in (table.headings, *table.rows)]
        sides = "".join(">" if table.is_numeric(at) else "<" for at in kept)
        lines = columns(rows, sides) if table.rows else [table.otherwise]
        yield from (f"  {line}" for line in lines)
    if notes := tables.notes()[len(made.notes) :]:
        yield from ("", "Notes", *(line for note in notes for line in wrapped(note, 2, 2)))


def register(app: typer.Typer) -> None:
    app.command()(report)
