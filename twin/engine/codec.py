"""A tree of dataclasses as bytes: a line of JSON, then its arrays. Reading runs no code from it.

No class is named in the bytes. The reader follows the annotations from the root class, and refuses
a value whose fields are not those of the class that is declared in its place.
"""

import json
from dataclasses import fields, is_dataclass
from functools import cache
from types import UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

_Root = TypeVar("_Root")


def encode(root: object) -> bytes:
    """Takes dataclasses, named tuples, arrays, dicts, lists, tuples, sets and scalars."""
    writer = _Writer()
    tree = json.dumps(writer.encode(root), separators=(",", ":"))
    return b"".join([tree.encode(), b"\n", *writer.buffers])


def decode(encoded: bytes, root: type[_Root]) -> _Root:
    """Raises ``ValueError`` if the bytes are damaged, or are of a tree with another shape."""
    tree, _, arrays = encoded.partition(b"\n")
    try:
        found = _Reader(arrays).decode(json.loads(tree), root)
    except (LookupError, TypeError, OverflowError, SyntaxError) as error:  # NumPy raises the last
        raise ValueError(f"{type(error).__name__}: {error}") from error
    if not isinstance(found, root):
        raise ValueError("it holds something else")
    return found


class _Writer:
    def __init__(self) -> None:
        self.buffers: list[bytes] = []
        self.numbers: dict[int, int] = {}

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self.buffers.append(value.tobytes())
            return {"array": value.dtype.str, "shape": value.shape}
        if names := _field_names(value.__class__):
            # An object that is held in two places must still be one when it is read back.
            if id(value) in self.numbers:
                return {"same": self.numbers[id(value)]}
            found = {name: self.encode(getattr(value, name)) for name in names}
            self.numbers[id(value)] = len(self.numbers)
            return {"fields": found}
        if isinstance(value, dict):
            return {"dict": [[self.encode(key), self.encode(item)] for key, item in value.items()]}
        if isinstance(value, list):
            return [self.encode(item) for item in value]
        if isinstance(value, tuple | set | frozenset):
            return {type(value).__name__: [self.encode(item) for item in value]}
        raise TypeError(f"a snapshot cannot hold a {type(value).__name__}")


class _Reader:
    def __init__(self, arrays: bytes) -> None:
        self.arrays, self.offset = arrays, 0
        self.objects: list[Any] = []

    def decode(self, value: Any, declared: Any) -> Any:
        match value:
            case list():
                return self._items(value, declared, list)
            case {"array": dtype, "shape": shape}:
                array = np.frombuffer(self.arrays, dtype, int(np.prod(shape)), self.offset)
                self.offset += array.nbytes
                return array.reshape(shape).copy()
            case {"same": number}:
                return self.objects[number]
            case {"fields": found}:
                self.objects.append(self._object(found, declared))
                return self.objects[-1]
            case {"dict": pairs}:
                keys, items = _arguments(declared, dict) or (Any, Any)
                return {self.decode(key, keys): self.decode(item, items) for key, item in pairs}
            case {"tuple": items}:
                return self._items(items, declared, tuple)
            case {"set": items}:
                return self._items(items, declared, set)
            case {"frozenset": items}:
                return self._items(items, declared, frozenset)
            case dict():
                raise ValueError(f"it has a value of an unknown type, with {', '.join(value)}")
        return value

    def _items(self, items: list[Any], declared: Any, container: type) -> Any:
        types = _arguments(declared, container) or (Any,)
        if len(types) == 1 or types[1] is ...:
            types = types[:1] * len(items)
        return container(self.decode(*pair) for pair in zip(items, types, strict=True))

    def _object(self, found: dict[str, Any], declared: Any) -> Any:
        fitting = [
            option
            for option in _options(declared)
            if isinstance(option, type) and set(_field_names(option)) == found.keys()
        ]
        if len(fitting) != 1:
            raise ValueError(f"the fields {', '.join(found)} are not those of {declared}")
        [cls] = fitting
        values = {name: self.decode(item, _hints(cls)[name]) for name, item in found.items()}
        if not is_dataclass(cls):
            return cls(**values)
        built = cls(**{field.name: values[field.name] for field in fields(cls) if field.init})
        for name, item in values.items():
            object.__setattr__(built, name, item)
        return built


@cache
def _field_names(cls: type) -> tuple[str, ...]:
    """Of a dataclass or a named tuple. Other classes have none."""
    return tuple(f.name for f in fields(cls)) if is_dataclass(cls) else getattr(cls, "_fields", ())


@cache
def _hints(cls: type) -> dict[str, Any]:
    return get_type_hints(cls)


def _options(declared: Any) -> tuple[Any, ...]:
    return get_args(declared) if get_origin(declared) in (Union, UnionType) else (declared,)


def _arguments(declared: Any, container: type) -> tuple[Any, ...]:
    """What the annotation says that such a container holds. ``Sequence`` and ``Mapping`` count."""
    for option in _options(declared):
        if isinstance(origin := get_origin(option), type) and issubclass(container, origin):
            return get_args(option)
    return ()
