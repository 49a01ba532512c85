"""``desaltwin rotor``."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from service.cli.data_files import DateOrderOption, TimezoneOption, asking_order, with_flags
from service.cli.options import PlantArgument
from service.cli.progress import progress_bar
from twin.errors import InputError

AssetOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The turbocharger, if the plant has several.")
]
RotorOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The rotor in the casing, if not the usual one.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def warn(message: str) -> None:
    typer.echo(f"warning: {message}", err=True)


def design(
    plant: PlantArgument,
    membrane_pressure: Annotated[
        str, typer.Option(metavar='"68 bar"', help="That the new rotor is to give.")
    ],
    asset: AssetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Size the wheels of a rotor for another membrane pressure, in the same casing."""
    from service.plant import load_plant
    from service.tools.printing import show
    from service.tools.rotor import choosing, display, studies
    from twin.spec.quantities import PRESSURE

    loaded = load_plant(plant)
    model = choosing.turbocharger(loaded, asset)
    pressure = choosing.quantity("--membrane-pressure", membrane_pressure, PRESSURE)
    show(studies.design(model, pressure), display.design, loaded.display, as_json)


def plan(
    plant: PlantArgument,
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="A year of the plant's readings, or a table of time, temperature and salinity.",
        ),
    ],
    asset: AssetOption = None,
    date_order: DateOrderOption = None,
    timezone: TimezoneOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the year's cheapest swap calendar, and which spare is worth buying."""
    from ingest.files.options import FileOptions
    from service.plant import load_plant
    from service.plant.readings import read_files
    from service.tools.printing import show
    from service.tools.rotor import choosing, display, studies
    from service.tools.rotor.feed_water import read_feed_water
    from twin.frame import Frame
    from twin.kinds.turbocharger.calibration import train_of

    loaded = load_plant(plant)
    model = choosing.turbocharger(loaded, asset)

    def read(options: FileOptions) -> tuple[FileOptions, Frame, list[str]]:
        with progress_bar("Reading") as progress:
            return options, *read_feed_water(loaded, train_of(model), files, options, progress)

    options, water, warnings = asking_order(read, with_flags(loaded.files, date_order, timezone))
    situation = None
    with (
        suppress(InputError),  # The files may hold nothing but the feed water.
        progress_bar("Analysing") as progress,
        read_files(loaded.model_copy(update={"files": options}), files) as readings,
    ):
        situation = studies.replay(loaded, model, readings, progress)
        warnings = readings.tally.warnings()
    for warning in warnings:
        warn(warning)
    show(studies.year_plan(model, water, situation, warn), display.plan, loaded.display, as_json)


def speed(
    plant: PlantArgument,
    record: Annotated[
        Path,
        typer.Argument(
            metavar="RECORD", help="The casing's vibration: WAV, or a table of samples."
        ),
    ],
    sample_rate: Annotated[
        float | None, typer.Option(metavar="HZ", help="For a table with no column of times.")
    ] = None,
    rotor: RotorOption = None,
    asset: AssetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the sealed rotor's speed from its blade-pass peak."""
    from service.plant import load_plant
    from service.tools.printing import show
    from service.tools.rotor import choosing, display
    from service.tools.rotor.speed import rotor_speed

    loaded = load_plant(plant)
    model = choosing.turbocharger(loaded, asset)
    name = rotor and choosing.rotor_name(model, rotor)
    show(
        rotor_speed(model, name, record, sample_rate, loaded.files),
        display.speed,
        loaded.display,
        as_json,
    )


def register(app: typer.Typer) -> None:
    rotor = typer.Typer(help="Design, plan and measure turbocharger rotors.", no_args_is_help=True)
    for command in (design, plan, speed):
        rotor.command()(command)
    app.add_typer(rotor, name="rotor")
