"""``desaltwin init``."""

from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from service.cli.data_files import DateOrderOption, asking_order
from service.cli.options import BrokerOption
from service.cli.outputs import form_of
from service.cli.progress import progress_bar
from twin.errors import InputError

if TYPE_CHECKING:
    from pydantic import BaseModel

    from service.tools.init import Tag

_Table = TypeVar("_Table", bound="BaseModel")
_FILES, _BROKER = "Reading files", "Listening to a broker"


def _option(panel: str, metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel)


def init(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE]...", help="An export of the plant's data."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PLANT", help="By default standard output."),
    ] = None,
    name: Annotated[str, typer.Option(help="The plant's name.")] = "My plant",
    kind: Annotated[str | None, typer.Option(help="The assets' kind, if it is known.")] = None,
    timezone: Annotated[str | None, typer.Option(metavar="ZONE", help="The plant's.")] = None,
    date_order: DateOrderOption = None,
    decimal_mark: Annotated[str | None, _option(_FILES, ".|,", "How to read 1,234.")] = None,
    time_column: Annotated[str | None, _option(_FILES, "HEADING", "Which holds the time.")] = None,
    sheet: Annotated[str | None, _option(_FILES, "NAME", "The one to read.", "--sheet")] = None,
    encoding: Annotated[str | None, _option(_FILES, "NAME", "Such as cp1251.")] = None,
    broker: BrokerOption = None,
    topics: Annotated[
        list[str] | None, _option(_BROKER, "FILTER", "By default all; may be repeated.", "--topic")
    ] = None,
    username: Annotated[
        str | None, _option(_BROKER, "NAME", "The password is in DESALTWIN_MQTT_PASSWORD.")
    ] = None,
    ca_file: Annotated[Path | None, _option(_BROKER, "PEM", "The authority to trust.")] = None,
    seconds: Annotated[float, _option(_BROKER, "N", "How long to listen.")] = 70,
) -> None:
    """Draft a plant file from a data file, or from what a broker carries. Guesses are marked."""
    from ingest.files.options import zone
    from ingest.spelling import quoted, suggest
    from service.tools.init import draft
    from twin.kinds import NAMES

    if kind is not None and kind not in NAMES:
        raise InputError(f"--kind: {quoted(kind)} is not a kind of asset; {suggest(kind, NAMES)}")
    form_of(output, "a plant file", "toml")
    if output and output.exists():
        raise InputError(f"{output}: exists, and init overwrites nothing; name another")
    try:
        timezone = timezone and zone(timezone).key
    except ValueError as error:
        raise InputError(f"--timezone: {error}") from None
    if files:
        tags, tables = _from_files(
            files,
            date_order=date_order and date_order.value,
            decimal_mark=decimal_mark,
            time_column=time_column,
            sheet=sheet,
            encoding=encoding,
        )
    elif broker:
        authority = ca_file and str(ca_file.absolute())
        tags, tables = _from_broker(
            seconds, broker=broker, topics=topics, username=username, ca_file=authority
        )
    else:
        raise InputError("name a data file, or a broker to listen to with --broker")
    _deliver(draft(name, tags, kind, timezone, tables), output, kind is None)


def _from_files(paths: list[Path], **flags: str | None) -> tuple[list[Tag], dict[str, Any]]:
    from ingest.files.options import FileOptions
    from ingest.files.survey import survey
    from service.tools.init import read_tag

    def read(options: FileOptions) -> tuple[list[Tag], dict[str, Any]]:
        warnings: list[str] = []
        with progress_bar("Reading") as progress:
            found = survey(paths, options, progress, warnings.append)
        for warning in warnings:
            typer.echo(f"warning: {warning}", err=True)
        tags = [read_tag(tag, *about) for tag, about in found.items()]
        return tags, {"files": options.model_dump(exclude_none=True)}

    try:
        return asking_order(read, _table(FileOptions, flags))
    except InputError as error:
        hint = " (init takes it as a flag: see desaltwin init --help)" * ("[files]" in str(error))
        raise InputError(f"{error}{hint}") from None


def _from_broker(seconds: float, **flags: Any) -> tuple[list[Tag], dict[str, Any]]:
    from ingest.mqtt.listen import listen
    from ingest.settings import MqttSettings
    from service.tools.init import read_tag

    settings = _table(MqttSettings, flags)
    typer.echo(f"Listening for {seconds:g} s.", err=True)
    heard = listen(settings, seconds)
    if not heard:
        raise InputError(
            f"no reading came in {seconds:g} s; check --topic, or listen longer with --seconds"
        )
    tags = [read_tag(tag, (), about.values) for tag, about in heard.items()]
    return tags, {"mqtt": {key: flag for key, flag in flags.items() if flag}}


def _table(model: type[_Table], flags: dict[str, Any]) -> _Table:
    from pydantic import ValidationError

    try:
        return model.model_validate({key: flag for key, flag in flags.items() if flag})
    except ValidationError as failure:
        problem = failure.errors()[0]
        flag = str(problem["loc"][0]).replace("_", "-").removesuffix("s")
        raise InputError(f"--{flag}: {problem['msg'].removeprefix('Value error, ')}") from None


def _deliver(text: str, output: Path | None, kind_guessed: bool) -> None:
    from service.plant import parse_plant
    from service.plant.coverage import by_lack

    if output:
        with output.open("xb") as file:
            file.write(text.encode())
    else:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()
    path = output or Path("PLANT")
    lines = (re.fullmatch(r"# (\w+) = .*# FILL IN: (.*)", line) for line in text.split("\n"))
    blanks = [f"  {path}:{n}: {line[1]}: {line[2]}" for n, line in enumerate(lines, 1) if line]
    try:
        for asset in parse_plant(text, path).assets.values():
            judged = ", ".join(by_lack(asset).get("", ["nothing yet"]))
            typer.echo(f"{asset.name} ({asset.kind.title}): judged on {judged}", err=True)
    except InputError as error:
        blanks = blanks or [f"  {error}"]
    if blanks:
        typer.echo("The data does not tell these. Fill them in, and delete the first #:", err=True)
        typer.echo("\n".join(blanks), err=True)
    if kind_guessed:
        typer.echo("The kind of asset is a guess too; to draft another, add --kind.", err=True)
    typer.echo(f"Check the lines marked GUESS, and then run: desaltwin check {path}", err=True)


def register(app: typer.Typer) -> None:
    app.command()(init)
