"""The asset kinds. A new one is a module here that defines ``KIND``, and its name in ``NAMES``."""

from importlib import import_module

from twin.spec.kind import Kind

NAMES = (
    "ro_train",
    "turbocharger",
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
