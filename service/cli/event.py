"""``desaltwin event``."""

from typing import Annotated

import typer

from service.cli.options import DataDirOption, PlantArgument

ByOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="For the audit trail. By default your login.")
]


def add(
    plant: PlantArgument,
    asset: Annotated[str, typer.Argument(metavar="ASSET", help="As the plant file names it.")],
    work: Annotated[
        str,
        typer.Argument(
            metavar="TYPE",
            help="cleaning, new_membranes, rotor_swap, overhaul, calibration or new_baseline.",
        ),
    ],
    time: Annotated[
        str | None,
        typer.Option(
            "--time",
            metavar="2025-01-31T14:30",
            help="When it was done, in the plant's time zone unless it says. By default now.",
        ),
    ] = None,
    rotor: Annotated[str | None, typer.Option(help="The rotor that a rotor_swap put in.")] = None,
    signal: Annotated[str | None, typer.Option(help="The signal that was calibrated.")] = None,
    note: Annotated[str, typer.Option(help="Anything worth remembering.")] = "",
    by: ByOption = None,
    data_dir: DataDirOption = None,
) -> None:
    """Record maintenance. A running service takes it up at its next cycle."""
    from contextlib import closing

    from service.site import Site
    from service.site.maintenance import describe, read_event

    site = Site.load(plant, data_dir=data_dir)
    written = {"asset": asset, "type": work, "rotor": rotor, "signal": signal, "note": note}
    event = read_event(site.plant, time, written)
    with closing(site.open_ledger()) as ledger:
        logged = ledger.advice.record_work(event, by or login())
    print(f"Recorded event {logged.id}: {describe(logged.event, site.plant)}")


def list_events(
    plant: PlantArgument,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    data_dir: DataDirOption = None,
) -> None:
    """Show the maintenance log, with the events that the plant file lists."""
    import json
    from contextlib import closing

    from alarms.records import event_record
    from service.site import Site
    from service.site.maintenance import describe

    site = Site.load(plant, data_dir=data_dir)
    with closing(site.open_ledger()) as ledger:
        events = [(logged.event, logged.record()) for logged in ledger.events.select()]
    unlogged = {"id": None, "recorded_by": None, "recorded_at": None}
    events += [(event, {**unlogged, **event_record(event)}) for event in site.plant.events]
    events.sort(key=lambda pair: pair[0].time)
    if as_json:
        print(json.dumps([record for _, record in events], indent=2))
        return
    for event, record in events:
        print(f"{record['id'] or 'file':>4}  {describe(event, site.plant, record['recorded_by'])}")
    if not events:
        typer.echo("No maintenance is on record: add it with `desaltwin event add`.", err=True)


def remove(
    plant: PlantArgument,
    number: Annotated[int, typer.Argument(metavar="ID", help="As `event list` shows it.")],
    by: ByOption = None,
    data_dir: DataDirOption = None,
) -> None:
    """Strike out an event that was recorded by mistake."""
    from contextlib import closing

    from service.site import Site
    from service.site.maintenance import describe

    site = Site.load(plant, data_dir=data_dir)
    with closing(site.open_ledger()) as ledger:
        logged = ledger.advice.strike_out_work(number, by or login())
    print(f"Removed event {logged.id}: {describe(logged.event, site.plant)}")


def login() -> str:
    import getpass

    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "command line"


def register(app: typer.Typer) -> None:
    event = typer.Typer(help="Keep the maintenance log.", no_args_is_help=True)
    event.command()(add)
    event.command("list")(list_events)
    event.command()(remove)
    app.add_typer(event, name="event")
