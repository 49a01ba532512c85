"""``desaltwin what-if``."""

from pathlib import Path
from typing import Annotated

import typer

from service.cli.data_files import DateOrderOption, TimezoneOption, read_data
from service.cli.options import PlantArgument
from service.cli.progress import progress_bar
from service.cli.rotor import JsonOption, RotorOption


def what_if(
    plant: PlantArgument,
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE]...", help="The plant's readings. Without them, its rated point is used."
        ),
    ] = None,
    temperature: Annotated[
        str | None, typer.Option(metavar='"30 degC"', help="Of the feed.")
    ] = None,
    salinity: Annotated[str | None, typer.Option(metavar='"47 g/kg"', help="Of the feed.")] = None,
    ph: Annotated[
        str | None, typer.Option(metavar="7.5", help="Of the feed, with a water analysis.")
    ] = None,
    target: Annotated[
        str | None, typer.Option(metavar='"55 m3/h"', help="The permeate flow that is wanted.")
    ] = None,
    recovery: Annotated[
        str | None, typer.Option(metavar='"45 %"', help="Of a train with no turbocharger.")
    ] = None,
    rotor: RotorOption = None,
    asset: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The train or turbocharger, if the plant has several."),
    ] = None,
    date_order: DateOrderOption = None,
    timezone: TimezoneOption = None,
    as_json: JsonOption = False,
) -> None:
    """Solve a train for another water, flow or recovery. With a turbocharger, compare rotors."""
    from service.plant import load_plant
    from service.tools.optimise import sources, studies
    from service.tools.optimise.display import what_if as train_lines
    from service.tools.printing import show
    from service.tools.rotor import choosing, display, supposing
    from twin.spec import quantities as q

    loaded = load_plant(plant)
    subject = supposing.subject(loaded, asset)
    written = {
        "temperature": (temperature, q.TEMPERATURE),
        "salinity": (salinity, q.SALINITY),
        "ph": (ph, q.PH),
        "target": (target, q.FLOW),
        "recovery": (recovery, q.FRACTION),
    }
    given = {
        name: choosing.quantity(f"--{name}", text, quantity)
        for name, (text, quantity) in written.items()
        if text is not None
    }
    supposing.check(subject, given, rotor)
    has_rotors = subject.kind.name == "turbocharger"
    if rotor is not None:
        rotor = choosing.rotor_name(choosing.turbocharger(loaded, subject.name), rotor)
    twins = None
    if files:
        with (
            read_data(loaded, files, date_order, timezone) as readings,
            progress_bar("Analysing") as progress,
        ):
            twins = sources.from_files(loaded, [subject.name], readings, progress)
    state = studies.PlantState.of(loaded, twins)
    result = supposing.answer(state, subject, given, rotor, needs_readings=bool(files))
    show(result, display.comparison if has_rotors else train_lines, loaded.display, as_json)


def register(app: typer.Typer) -> None:
    app.command("what-if")(what_if)
