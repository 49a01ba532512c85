"""The asset kinds. Each is a folder here whose package defines ``KIND``, and a line in ``NAMES``.

The rest of a folder is found by its file name, and is loaded only by the command that needs it.
docs/architecture.md lists those files.
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from twin.spec.kind import Kind

NAMES = (
    "ro_train",
    "turbocharger",
    "pressure_exchanger",
    "pump",
    "cartridge_filter",
    "gas_turbine",
    "partial_admission_turbine",
    "pro",
    "co2_refrigeration",
    "med",
)


def get_kind(name: str) -> Kind:
    """The kind of that name, loaded on first use. Raises ``KeyError`` if there is none."""
    if name not in NAMES:
        raise KeyError(name)
    kind: Kind = import_module(f"{__name__}.{name}").KIND
    return kind


def module_of(name: str, module: str) -> ModuleType | None:
    """A module of that kind's folder, such as its ``simulator``; ``None`` if it has no such."""
    path = f"{__name__}.{name}.{module}"
    return import_module(path) if find_spec(path) else None
