"""The model revision: a digest of the code that computes a group's state.

It is derived, so nobody can forget to raise it. It covers the engine, the group's kinds and every
module of ``twin`` that they import. Comments, docstrings and layout do not count. The package's own
source is all that is read here, once for each process.
"""

import ast
from collections.abc import Iterable, Iterator
from functools import cache
from hashlib import sha256
from importlib.resources import files
from importlib.resources.abc import Traversable


def model_revision(kinds: Iterable[str]) -> str:
    return _revision(frozenset(kinds))


@cache
def _revision(kinds: frozenset[str]) -> str:
    waiting = [name for name in _sources() if f"{name}.".startswith("twin.engine.")]
    if not waiting:
        raise RuntimeError("desaltwin is installed without its source, so it has no model revision")
    # Not a kind's whole folder: its simulator and its words for `init` compute no state.
    waiting += [f"twin.kinds.{kind}" for kind in kinds]
    digests: dict[str, str] = {}
    while waiting:
        if (name := waiting.pop()) in _sources() and name not in digests:
            digests[name], imported = _read(name)
            waiting += imported
    return sha256(repr(sorted(digests.items())).encode()).hexdigest()[:16]


@cache
def _sources() -> dict[str, Traversable]:
    def walk(folder: Traversable, package: str) -> Iterator[tuple[str, Traversable]]:
        for entry in folder.iterdir():
            if entry.name.endswith(".py"):
                yield f"{package}.{entry.name[:-3]}".removesuffix(".__init__"), entry
            elif entry.name != "__pycache__" and entry.is_dir():
                yield from walk(entry, f"{package}.{entry.name}")

    return dict(walk(files("twin"), "twin"))


@cache
def _read(module: str) -> tuple[str, list[str]]:
    """A digest of a module's syntax tree, and the names that it imports, in functions too."""
    source = _sources()[module]
    words: list[object] = []
    imported: list[str] = []

    def visit(node: object) -> None:
        if isinstance(node, list):
            for item in node:
                visit(item)
        elif not isinstance(node, ast.AST):
            words.append(node)
        elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
            if isinstance(node, ast.Import):
                imported.extend(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                parents = f"{module}{'.' * (source.name == '__init__.py')}".split(".")
                origin = ".".join(filter(None, [*parents[: -node.level], node.module]))
                imported.extend([origin, *(f"{origin}.{alias.name}" for alias in node.names)])
            words.append(type(node).__name__)
            # Empty fields are left out, since each version of Python adds some.
            for name in node._fields:
                if (value := getattr(node, name)) is not None and value != []:
                    words.append(name)
                    visit(value)
            words.append(")")

    visit(ast.parse(source.read_bytes()))
    return sha256(ascii(words).encode()).hexdigest(), imported
