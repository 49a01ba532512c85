"""A plant's data files, read as its plant file says."""

import math
from collections.abc import Sequence
from pathlib import Path

from ingest import units
from ingest.files.reader import Readings, read
from ingest.files.table import Progress
from ingest.files.time_columns import LATEST
from ingest.spelling import quoted
from service.plant.schema import Plant


def read_files(
    plant: Plant,
    paths: Sequence[Path],
    progress: Progress = lambda share: None,
    latest: int | None = None,
) -> Readings:
    """As ``ingest.files.reader.read``, with a warning for each unit that a file contradicts."""
    readings = read(
        paths, plant.tags, plant.files, plant.timezone, progress, latest or LATEST, plant.assets
    )
    readings.tally.notes += [
        f"{file}: gives {quoted(tag)} in {quoted(unit)}, and the plant file in another unit; "
        "the plant file's was used"
        for (tag, unit), file in readings.units.items()
        if _contradicts(plant, tag, unit)
    ]
    return readings


def _contradicts(plant: Plant, tag: str, unit: str) -> bool:
    route = plant.tags.routes[tag][0]
    quantity = plant.assets[route.asset].kind.signal[route.signal].quantity
    if not unit or not units.fits(unit, quantity):
        return False
    stated = units.conversion(unit, quantity)
    # An export seldom says whether a pressure is absolute.
    same_zero = stated.offset == route.offset or not (quantity.offset or units.datum(unit))
    return not (same_zero and math.isclose(stated.scale, route.scale))
