"""``desaltwin run`` and ``desaltwin backup``."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

from service.cli.options import (
    BrokerOption,
    DataDirOption,
    InfluxOption,
    ListenOption,
    PlantArgument,
)

_WORKERS = "Scaling out"


def run(
    plant: PlantArgument,
    broker: BrokerOption = None,
    influx: InfluxOption = None,
    listen: ListenOption = None,
    data_dir: DataDirOption = None,
    role: Annotated[
        Literal["all", "ingest", "twin"],
        typer.Option(
            envvar="DESALTWIN_ROLE",
            help="Only take in readings, or only run the twin on what is stored.",
            rich_help_panel=_WORKERS,
        ),
    ] = "all",
    assets: Annotated[
        list[str] | None,
        typer.Option(
            "--asset",
            metavar="NAME",
            help="Run the twin of this asset only. Repeat it for each.",
            rich_help_panel=_WORKERS,
        ),
    ] = None,
    worker: Annotated[
        str | None,
        typer.Option(
            envvar="DESALTWIN_WORKER",
            metavar="NAME",
            help="Added to mqtt.client_id, where several ingestion workers share a plant file.",
            rich_help_panel=_WORKERS,
        ),
    ] = None,
) -> None:
    """Watch a plant: take in its readings, run the twin, and serve the console and the API.

    The plant file is reloaded when it changes.
    """
    from service.runtime import logs
    from service.runtime.signals import stop_on_signal

    stop = stop_on_signal()
    from alarms.records import one_line
    from service.launch import running
    from service.runtime import plant_watch
    from service.site import Site

    logs.configure()
    watch = plant_watch.PlantWatch(plant)
    load = partial(Site.load, plant, broker=broker, influx=influx, listen=listen, data_dir=data_dir)
    site = load()
    for warning in site.plant.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    with running(site, role=role, assets=assets or (), worker=worker) as service:
        lines = [
            f"Watching {site.plant.name}. Ctrl-C stops it.",
            f"  Console:  {service.url}/",
            f"  Series:   {site.storage.influx or site.directory.series}",
            f"  State:    {site.directory.path}",
        ]
        if role != "twin":
            topics = ", ".join(site.mqtt.subscriptions())
            own = "" if site.mqtt.broker else " (the service's own broker, for this machine only)"
            lines.append(f"  Publish:  {service.broker} on {topics}{own}")
        if not service.tokens.holders():
            where = f" --data-dir {data_dir}" if data_dir else ""
            command = f"desaltwin token create {plant} NAME --role operator{where}"
            lines.append(f"To sign in, make a token: {command}")
        print(*map(one_line, lines), sep="\n", flush=True)
        while not stop.wait(plant_watch.PERIOD):
            if watch.has_changed():
                service.reload(load)


def backup(
    plant: PlantArgument,
    target: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty directory.")],
    data_dir: DataDirOption = None,
) -> None:
    """Copy the service's local state, even while it runs. The copy is a data directory."""
    from service.site import Site

    site = Site.load(plant, data_dir=data_dir)
    size = sum(file.stat().st_size for file in site.directory.copy_to(target))
    print(f"Copied {size / 1e6:,.1f} MB to {target}. To restore it, run with --data-dir {target}")
    if site.storage.influx:
        print("The series are in InfluxDB, which needs a backup of its own.", file=sys.stderr)


def register(app: typer.Typer) -> None:
    app.command()(run)
    app.command()(backup)
