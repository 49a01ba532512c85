"""``desaltwin token``."""

import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.options import DataDirOption, PlantArgument

if TYPE_CHECKING:
    from service.api.tokens import Tokens

NameArgument = Annotated[
    str, typer.Argument(metavar="NAME", help="Its holder, as the audit trail names them.")
]


class Role(StrEnum):
    VIEWER = "viewer"
    OPERATOR = "operator"


@contextmanager
def _tokens(plant: Path, data_dir: Path | None) -> Iterator["Tokens"]:
    from service.api.tokens import Tokens
    from service.site import Site
    from service.site.directory import check_file

    check_file(path := Site.load(plant, data_dir=data_dir).directory.tokens)
    with closing(Tokens(path)) as tokens:
        yield tokens


def create(
    plant: PlantArgument,
    name: NameArgument,
    role: Annotated[
        Role, typer.Option(help="A viewer may read; an operator may also change things.")
    ] = Role.VIEWER,
    data_dir: DataDirOption = None,
) -> None:
    """Make a token, and print it this once."""
    from ingest.stores.store import wall_clock

    with _tokens(plant, data_dir) as tokens:
        print(tokens.create(name, "operator" if role is Role.OPERATOR else "viewer", wall_clock()))
    print(
        f"Keep this {role} token: it cannot be shown again. Sign in to the console with it, "
        "or send it as `Authorization: Bearer TOKEN`.",
        file=sys.stderr,
    )


def list_tokens(plant: PlantArgument, data_dir: DataDirOption = None) -> None:
    """Show who holds a token."""
    from twin.frame import to_datetime

    with _tokens(plant, data_dir) as tokens:
        holders = tokens.holders()
    for holder in holders:
        print(f"{to_datetime(holder.created_at):%Y-%m-%d}  {holder.role:8}  {holder.name}")
    if not holders:
        print("There are no tokens yet: make one with `desaltwin token create`.", file=sys.stderr)


def revoke(plant: PlantArgument, name: NameArgument, data_dir: DataDirOption = None) -> None:
    """End a token at once, and with it any browser that signed in with it."""
    from twin.errors import InputError

    with _tokens(plant, data_dir) as tokens:
        if not (name.isprintable() and tokens.revoke(name)):
            raise InputError(f"no token is named {name!r}: see `desaltwin token list`")
    print(f"Revoked the token of {name}.")


def register(app: typer.Typer) -> None:
    token = typer.Typer(help="Manage access to the console and the API.", no_args_is_help=True)
    token.command()(create)
    token.command("list")(list_tokens)
    token.command()(revoke)
    app.add_typer(token, name="token")
