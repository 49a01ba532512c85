"""Published values, recomputed: those of seawater, and those in each kind's ``published``."""

from twin import kinds
from twin.spec.published import Row
from twin.validation import sharqawy


def all_rows() -> list[Row]:
    """In the order of their sources' names."""
    modules = [sharqawy, *(kinds.module_of(name, "published") for name in kinds.NAMES)]
    rows: list[Row] = [row for module in modules if module for row in module.rows()]
    return sorted(rows, key=lambda row: row.source)
