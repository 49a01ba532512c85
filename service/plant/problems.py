"""All that is wrong with a plant file, gathered so that it can be fixed in one pass."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from ingest import units
from ingest.spelling import nearest, quoted, suggest
from service.plant.keys import quantity_of, table_of
from service.plant.source import Key, key_lines
from twin.errors import InputError

M = TypeVar("M", bound=BaseModel)

_MOST_SHOWN = 50
_TABLE = "must be a table: { key = value, ... }"
_LIST = "must be a list: [ ... ]"
_NUMBER = "must be a number, with no quotes and no unit"
_WHOLE = "must be a whole number"
_WORDING = {
    "model_type": _TABLE,
    "dict_type": _TABLE,
    "list_type": _LIST,
    "tuple_type": _LIST,
    "float_type": _NUMBER,
    "float_parsing": _NUMBER,
    "int_type": _WHOLE,
    "int_parsing": _WHOLE,
    "int_from_float": _WHOLE,
    "string_type": "must be text, in quotes",
    "string_too_short": "must not be empty",
}


class Problems:
    def __init__(self, path: Path, text: str) -> None:
        self._name = str(path)
        self._context = {"parse": units.parse, "folder": path.parent}
        self._text = text
        self._found: list[tuple[Key, str]] = []
        self.copies: dict[Key, Key] = {}
        """Tables that take another's keys. A problem that both have is told of the other alone."""

    def __len__(self) -> int:
        return len(self._found)

    def add(self, key: Key, message: object) -> None:
        self._found.append((key, str(message)))

    def unknown(self, key: Key, what: str, name: str, known: Iterable[str]) -> None:
        # Looking for near misses is slow, and past this many nobody reads them.
        fix = suggest(name, known) if len(self) < _MOST_SHOWN else "check its spelling"
        self.add(key, f"{quoted(name)} is not {what}; {fix}")

    def validate(self, model: type[M], data: object, at: Key, also: Iterable[str] = ()) -> M | None:
        """The table as that model, or ``None``. ``also`` names its keys that are read elsewhere."""
        try:
            read = model.model_validate(data, context=self._context)
        except ValidationError as failure:
            errors = failure.errors(include_url=False)
        else:
            flags = list(_flags_as_numbers(data, read, at))
            for flag in flags:
                self.add(flag, "must be a number, and not true or false")
            return None if flags else read
        meant: set[Key] = set()
        parents = {error["loc"][:n] for error in errors for n in range(len(error["loc"]))}
        for error in errors:
            if error["type"] == "extra_forbidden":
                *table, name = error["loc"]
                known = [*_fields(model, table), *(() if table else also)]
                self.unknown(at + error["loc"], "a key of this table", str(name), known)
                meant.add((*table, nearest(str(name), known) or ""))
        for error in errors:
            key = error["loc"]
            # A list whose only entry is faulty is called too short as well.
            said = {"extra_forbidden": True, "missing": key in meant, "too_short": key in parents}
            if not said.get(error["type"]):
                self.add(at + key, _explain(error, model))
        return None

    def raise_any(self) -> None:
        if not self._found:
            return
        found = set(self._found)
        self._found = [
            (key, text)
            for key, text in self._found
            if key[:2] not in self.copies or (self.copies[key[:2]] + key[2:], text) not in found
        ]
        lines = key_lines(self._text)
        located = [
            (_line(key, lines), _spell(key), text) for key, text in self._found[:_MOST_SHOWN]
        ]
        messages = [
            f"{self._name}{f':{line}' if line else ''}: {key}: {text}"
            for line, key, text in sorted(located, key=lambda problem: problem[0])
        ]
        if len(self) > _MOST_SHOWN:
            messages.append(f"and {len(self) - _MOST_SHOWN} more")
        if len(self) > 1:
            messages.insert(0, f"{self._name} has {len(self)} problems:")
        raise InputError("\n  ".join(messages))


def _flags_as_numbers(written: object, read: object, at: Key) -> Iterator[Key]:
    """Pydantic takes ``true`` for 1. What it passed on as it was is another table's to check."""
    if written is read:
        return
    if isinstance(read, BaseModel):
        read = {f.alias or name: getattr(read, name) for name, f in type(read).model_fields.items()}
    if isinstance(written, bool):
        yield at
    elif isinstance(written, dict) and isinstance(read, Mapping):
        for key in filter(read.__contains__, written):
            yield from _flags_as_numbers(written[key], read[key], (*at, key))
    elif isinstance(written, list) and isinstance(read, list | tuple):
        for index, pair in enumerate(zip(written, read, strict=False)):
            yield from _flags_as_numbers(*pair, (*at, index))


def _line(key: Key, lines: Mapping[Key, int]) -> int:
    return next((lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in lines), 0)


def _spell(key: Key) -> str:
    """A key as TOML writes it, with a list's entries counted from one."""
    parts = (
        f"[{part + 1}]"
        if isinstance(part, int)
        else "." + (part if re.fullmatch(r"[\w-]{1,60}", part) else quoted(part))
        for part in key
    )
    return "".join(parts).removeprefix(".")


def _fields(model: type[BaseModel], table: Iterable[str | int]) -> dict[str, Any]:
    """The fields, by key, of a table within a model. List indices and names are passed over."""
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    path = list(table)
    for position, part in enumerate(path):
        if part in fields:
            inner = table_of(fields[str(part)])
            return _fields(inner, path[position + 1 :]) if inner else {}
    return fields


def _explain(error: Mapping[str, Any], model: type[BaseModel]) -> str:
    kind, context = error["type"], error.get("ctx", {})
    *table, name = error["loc"] or ("",)
    field = _fields(model, table).get(name)
    if kind == "missing":
        about = field.description.split("\n")[0] if field and field.description else ""
        return f"is missing; add it. {about}".strip()
    if kind == "value_error":
        return str(context["error"])
    if kind in ("literal_error", "enum") and isinstance(error["input"], str):
        choices = re.findall(r"'([^']*)'", context["expected"])
        return f"{quoted(error['input'])} is not a choice; {suggest(error['input'], choices)}"
    message = _WORDING.get(kind) or re.sub(r"^\w+ should", "must", error["msg"])
    message = message.replace(" after validation", "")
    bound = context.keys() & {"gt", "ge", "lt", "le"}
    if bound and field and (quantity := quantity_of(field)):
        # Pydantic states the bound in SI, which is not what the user wrote.
        return f"{message.rpartition(' ')[0]} {quantity.show(context[min(bound)])}"
    return message
