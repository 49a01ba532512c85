"""``desaltwin grafana``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.options import PlantArgument

if TYPE_CHECKING:
    from dashboards.grafana.install import Installation
    from ingest.settings import StorageSettings
    from service.plant import Plant

TOKEN_VARIABLE = "DESALTWIN_GRAFANA_TOKEN"
_USUAL_DATABASE = "http://localhost:8086/desaltwin"

DatabaseOption = Annotated[
    str | None,
    typer.Option(
        "--influx",
        envvar="DESALTWIN_INFLUX",
        metavar="http://HOST:PORT/DATABASE",
        help="The database as Grafana reaches it. By default the plant file's.",
    ),
]
UserOption = Annotated[
    str | None,
    typer.Option(
        "--influx-user",
        metavar="NAME",
        help="Grafana's user at the database, best a read-only one. Default: the service's.",
    ),
]


def _console(plant: "Plant") -> str:
    """Where the dashboards link to: the address that notifications link to."""
    from service.plant.server import endpoint

    listen = endpoint(plant.server.listen)
    if listen.host in ("0.0.0.0", "::", "127.0.0.1"):
        listen = listen._replace(host="localhost")
    return plant.notify.console or f"http://{listen}"


def _prepare(
    path: Path, influx: str | None, user: str | None
) -> tuple["Installation", "StorageSettings"]:
    from dashboards.grafana.install import Installation
    from dashboards.grafana.page import Subject
    from dashboards.grafana.plant_pages import dashboards
    from service.site import Site

    site = Site.load(path, influx=influx)
    plant, storage = site.plant, site.storage
    if storage.influx is None:
        typer.echo(
            f"warning: Grafana reads InfluxDB, and {path} names none, so {_USUAL_DATABASE} is "
            "assumed. Set `influx` in [storage], or give --influx here and to `desaltwin run`.",
            err=True,
        )
    boards = dashboards(Subject(plant.name, plant.assets, plant.display, _console(plant)))
    database = storage.influx or _USUAL_DATABASE
    return Installation(plant.name, boards, database, user or storage.username), storage


def export(
    plant: PlantArgument,
    directory: Annotated[
        Path, typer.Argument(metavar="DIR", help="Grafana's provisioning directory, or a copy.")
    ],
    influx: DatabaseOption = None,
    user: UserOption = None,
    only: Annotated[
        bool,
        typer.Option(
            "--only",
            help="Remove the other plants in DIR, such as this one under an earlier name, and "
            "write the overview as home.json.",
        ),
    ] = False,
) -> None:
    """Write the plant's dashboards, data source and alert as provisioning files."""
    from dashboards.grafana.install import PASSWORD_VARIABLE

    installation, _ = _prepare(plant, influx, user)
    folder = installation.export(directory, only=only)
    if others := installation.others(directory):
        typer.echo(
            f"warning: {directory} also holds the dashboards of {len(others)} other "
            f"plant{'s' * (len(others) > 1)}. If this plant was renamed, add --only.",
            err=True,
        )
    print(f"Wrote {len(installation.dashboards)} dashboards to {folder}")
    typer.echo(
        f"Grafana must see {directory} as /etc/grafana/provisioning, and have the database's "
        f"password or token in {PASSWORD_VARIABLE}.",
        err=True,
    )


def push(
    plant: PlantArgument,
    url: Annotated[str, typer.Argument(metavar="URL", help="Such as http://localhost:3000.")],
    influx: DatabaseOption = None,
    user: UserOption = None,
) -> None:
    """Install or update them in a running Grafana, with the token in DESALTWIN_GRAFANA_TOKEN."""
    import os

    from ingest.settings import read_password
    from twin.errors import InputError

    token = os.environ.get(TOKEN_VARIABLE, "").strip()
    if not (token and token.isascii() and token.isprintable()):
        raise InputError(f"set {TOKEN_VARIABLE} to a Grafana service account's token")
    installation, storage = _prepare(plant, influx, user)
    password = read_password(storage.password_env, storage.password_file)
    print(*installation.push(url, token, password), sep="\n")


def register(app: typer.Typer) -> None:
    grafana = typer.Typer(help="Make Grafana dashboards for a plant.", no_args_is_help=True)
    grafana.command()(export)
    grafana.command()(push)
    app.add_typer(grafana, name="grafana")
