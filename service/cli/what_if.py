"""``desaltwin what-if``."""

from pathlib import Path
from typing import Annotated

import typer

from service.cli.data_files import DateOrderOption, TimezoneOption, read_data
from service.cli.options import PlantArgument
from service.cli.progress import progress_bar
from service.cli.rotor import AssetOption, JsonOption, RotorOption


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
    target: Annotated[
        str | None, typer.Option(metavar='"55 m3/h"', help="The permeate flow that is wanted.")
    ] = None,
    rotor: RotorOption = None,
    asset: AssetOption = None,
    date_order: DateOrderOption = None,
    timezone: TimezoneOption = None,
    as_json: JsonOption = False,
) -> None:
    """Compare a turbocharger's rotors for another temperature, salinity or target."""
    from service.plant import load_plant
    from service.tools.rotor import choosing, display, studies
    from twin.kinds.turbocharger.what_if import Overrides
    from twin.kinds.turbocharger.what_if import what_if as compare
    from twin.spec import quantities as q

    def given(flag: str, text: str | None, quantity: q.Quantity) -> float | None:
        return None if text is None else choosing.quantity(flag, text, quantity)

    loaded = load_plant(plant)
    model = choosing.turbocharger(loaded, asset)
    overrides = Overrides(
        temperature=given("--temperature", temperature, q.TEMPERATURE),
        salinity=given("--salinity", salinity, q.SALINITY),
        target=given("--target", target, q.FLOW),
        rotor=None if rotor is None else choosing.rotor_name(model, rotor),
    )
    situation = None
    if files:
        with (
            read_data(loaded, files, date_order, timezone) as readings,
            progress_bar("Analysing") as progress,
        ):
            situation = studies.replay(loaded, model, readings, progress)
    display.show(compare(situation or model, overrides), display.comparison, as_json)


def register(app: typer.Typer) -> None:
    app.command("what-if")(what_if)
