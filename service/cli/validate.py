"""``desaltwin validate``."""

from typing import Annotated

import typer


def validate(
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Recompute the values that the models' sources publish. Exits 1 if any fails."""
    import orjson

    from service.tools import validation
    from twin.validation import all_rows

    rows = all_rows()
    if as_json:
        records = [validation.record(row) for row in rows]
        print(orjson.dumps(records, option=orjson.OPT_INDENT_2).decode())
    else:
        print("\n".join(validation.text(rows)))
    if any(row.status == "fails" for row in rows):
        raise typer.Exit(1)


def register(app: typer.Typer) -> None:
    app.command()(validate)
