"""Published values, recomputed: those of water and set-points, and each kind's ``published``."""

from twin import kinds
from twin.spec.published import Row
from twin.validation import saturation, set_points, sharqawy


def all_rows() -> list[Row]:
    """In the order of their sources' names."""
    modules = [sharqawy, saturation, set_points]
    modules += filter(None, (kinds.module_of(name, "published") for name in kinds.NAMES))
    rows: list[Row] = [row for module in modules for row in module.rows()]
    return sorted(rows, key=lambda row: row.source)
