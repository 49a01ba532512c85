"""``desaltwin kinds``."""

from typing import Annotated

import typer


def kinds(
    kind: Annotated[
        str | None, typer.Argument(metavar="[KIND]", help="Without one, the kinds are listed.")
    ] = None,
) -> None:
    """Describe a kind of asset: its keys, signals, indicators and causes."""
    from service.tools import reference

    print(*(reference.describe(kind) if kind else reference.overview()), sep="\n")


def register(app: typer.Typer) -> None:
    app.command()(kinds)
