"""The list of commands."""

from importlib import import_module
from typing import Annotated

import typer

# Each is a module of this package with a function `register(app)`, in the order of `--help`.
COMMANDS: tuple[str, ...] = (
    "demo",
    "run",
    "init",
    "check",
    "kinds",
    "history",
    "carry_over",
    "analyze",
    "report",
    "fleet",
    "rotor",
    "what_if",
    "optimise",
    "model",
    "validate",
    "token",
    "event",
    "notify",
    "grafana",
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"desaltwin {version('desaltwin')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """A digital twin for desalination and cogeneration plants."""


def build() -> typer.Typer:
    app = typer.Typer(
        name="desaltwin",
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for name in COMMANDS:
        import_module(f"service.cli.{name}").register(app)
    return app
