"""``desaltwin analyze``."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from service.cli.data_files import DateOrderOption, FilesArgument, TimezoneOption, read_data
from service.cli.options import PlantArgument
from service.cli.outputs import form_of, refuse_to_overwrite
from service.cli.progress import progress_bar


def analyze(
    plant: PlantArgument,
    files: FilesArgument,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a summary.")] = False,
    series: Annotated[
        Path | None,
        typer.Option(metavar="OUT.csv", help="Write each measured, expected and health series."),
    ] = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="OUT.html", help="Write one page of conclusions and plots, to send."),
    ] = None,
    date_order: DateOrderOption = None,
    timezone: TimezoneOption = None,
) -> None:
    """Run the twin on exported data: its alarms, their causes, and advice."""
    from alarms.records import one_line
    from dashboards.report import Traces
    from ingest.files.writer import replacing, series_file
    from service import analysis
    from service.analysis.summary import Summary
    from service.plant import load_plant

    refuse_to_overwrite([plant, *files], [series, report])
    form_of(series, "the series", "csv")
    form_of(report, "the report", "html")
    loaded = load_plant(plant)
    with ExitStack() as stack:
        # Both are opened first, so that a path that cannot be written fails before the long work.
        writer = stack.enter_context(series_file(series)) if series else None
        page = stack.enter_context(replacing(report)) if report else None
        readings = stack.enter_context(read_data(loaded, files, date_order, timezone))
        traces = Traces(loaded.assets, readings.span)
        observers: list[analysis.Observer] = [traces] if page else []
        if writer:
            observers += [lambda measured, _: writer.write(measured)]
            observers += [lambda _, computed: writer.write(computed)]
        with progress_bar("Analysing") as progress:
            result = analysis.analyze(loaded, readings, observers, progress)
        if page:
            from dashboards.report.page import render

            with progress_bar("Drawing") as progress:
                page.write(render(result.account(), traces, files, progress))

    for warning in result.notes():
        typer.echo(f"warning: {one_line(warning)}", err=True)
    if as_json:
        typer.echo(result.tally.summary(), err=True)
        sys.stdout.buffer.write(result.json())
    else:
        typer.echo(Summary(result))


def register(app: typer.Typer) -> None:
    app.command()(analyze)
