"""The keys of a table as a user writes them, for the reference page and for ``init``."""

import json
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from twin.spec.parameters import InUnits
from twin.spec.quantities import Quantity


class Entry(NamedTuple):
    name: str
    required: bool
    default: str | None
    """As TOML."""
    blank: str
    """The shape of a value, such as ``"... bar"``."""
    description: str
    table: type[BaseModel] | None
    """That of its value, or of each in a list of them."""


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)


def table_of(field: FieldInfo) -> type[BaseModel] | None:
    models = (
        p for p in _parts(field.annotation) if isinstance(p, type) and issubclass(p, BaseModel)
    )
    return next(models, None)


def quantity_of(field: FieldInfo) -> Quantity | None:
    marks = (*field.metadata, *_parts(field.annotation))
    return next((mark.quantity for mark in marks if isinstance(mark, InUnits)), None)


def keys_of(model: type[BaseModel]) -> Iterator[Entry]:
    for name, field in model.model_fields.items():
        description = " ".join((field.description or "").split())
        required = field.is_required()
        yield Entry(
            field.alias or name,
            required,
            _default(field),
            _blank(field),
            description,
            table_of(field),
        )


def _default(field: FieldInfo) -> str | None:
    if not isinstance(field.default, str | int | float):
        return None
    if (quantity := quantity_of(field)) and not isinstance(field.default, str):
        shown = f"{quantity.from_si(field.default):.6g}"
        return f'"{shown} {quantity.unit}"' if quantity.unit else shown
    return json.dumps(field.default)


def _blank(field: FieldInfo) -> str:
    parts = list(_parts(field.annotation))
    if table_of(field):
        origin = get_origin(field.annotation)
        return (
            "[{ ... }]"
            if origin is tuple
            else "{ NAME = { ... } }"
            if origin is dict
            else "{ ... }"
        )
    if choices := [c for part in parts if get_origin(part) is Literal for c in get_args(part)]:
        return " or ".join(map(json.dumps, choices))
    if (quantity := quantity_of(field)) and quantity.unit:
        return f'"... {quantity.unit}"'
    return '"..."' if str in parts else "true or false" if bool in parts else "..."
