"""``desaltwin model``."""

import json
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from service.cli.outputs import form_of
from service.cli.progress import progress_bar

_COLUMNS = 6  # of a sweep's table or plot, unless outputs are chosen


def _print(lines: Iterable[str]) -> None:
    print("\n".join(lines))


def model(
    kind: Annotated[
        str | None,
        typer.Argument(metavar="[KIND]", help="Without one, the calculators are listed."),
    ] = None,
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[CALCULATOR] [NAME=VALUE]...",
            help='Inputs with their units, such as "cooling=150 kW". The rest keep their defaults.',
        ),
    ] = None,
    sweep: Annotated[
        list[str] | None,
        typer.Option(
            metavar='"NAME=FROM..TO UNIT"',
            help="Vary an input, or two. The name alone goes through an input's choices.",
        ),
    ] = None,
    steps: Annotated[int, typer.Option(min=2, max=2000, help="Points in each range.")] = 11,
    output: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Give this output only; repeatable.")
    ] = None,
    inputs: Annotated[
        bool, typer.Option("--inputs", help="List the inputs and their defaults.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the charts as PNG, SVG or PDF.")
    ] = None,
    points: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the charts' points as CSV.")
    ] = None,
) -> None:
    """Compute a design point or a sweep of one kind of asset."""
    from service.tools.calculators import charts, tables
    from service.tools.calculators.request import read_request
    from service.tools.calculators.study import run

    if kind is None:
        _print(tables.catalogue())
        return
    request = read_request(kind, words or [], sweep or [], steps)
    if inputs:
        _print(tables.defaults(request.calculator))
        return
    form_of(points, "the points", "csv")
    if plot:
        charts.check_picture(plot)
    with progress_bar("Computing") as progress:
        study = run(request, output or [], progress)
    for reason, count in Counter(point.error for point in study.points if point.error).items():
        typer.echo(f"warning: {count} of {len(study.points)} points left out: {reason}", err=True)
    if doubtful := [point for point in study.points if point.warnings]:
        where = f"at {len(doubtful)} of {len(study.points)} points, such as: " * bool(
            request.sweeps
        )
        for warning in doubtful[-1].warnings:
            typer.echo(f"warning: {where}{warning}", err=True)

    columns = study.outputs if output else study.outputs[:_COLUMNS]
    drawn = study.charts(columns) if plot or points else ()
    if plot:
        charts.plot(drawn, request.calculator.description, plot)
    if points:
        charts.write_points(drawn, points)
    if as_json:
        print(json.dumps(study.record(), indent=2))
    else:
        _print(tables.sweep(study, columns) if request.sweeps else tables.design_point(study))


def register(app: typer.Typer) -> None:
    app.command()(model)
