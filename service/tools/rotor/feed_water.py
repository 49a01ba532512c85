"""The feed water's temperature and salinity, from a plant's export or a plain table."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ingest import units
from ingest.files.options import FileOptions
from ingest.files.reader import read
from ingest.files.table import Progress
from ingest.spelling import quoted
from ingest.tags import Route, TagMap
from service.plant import Plant
from twin.errors import InputError
from twin.frame import DAY, Floats, Frame
from twin.kinds.ro_train import RoTrain
from twin.kinds.ro_train.streams import Plumbing
from twin.kinds.turbocharger.parameters import SALINITIES, TEMPERATURES
from twin.spec import quantities as q

_WANTED = {"temperature": (q.TEMPERATURE, TEMPERATURES), "salinity": (q.SALINITY, SALINITIES)}


def read_feed_water(
    plant: Plant, train: RoTrain, paths: Sequence[Path], options: FileOptions, progress: Progress
) -> tuple[Frame, list[str]]:
    """Daily medians in SI, from the train's own tags or columns headed temperature and salinity.

    Those two are in °C and g/kg, unless their headings give another unit. The reader's
    warnings come with the medians.
    """
    routes, signals = {name: [Route("", name)] for name in _WANTED}, _signals(train)
    for tag, uses in plant.tags.routes.items():
        own = [u for u in uses if u.asset == train.asset.name and u.signal in signals.values()]
        routes |= {tag: own} if own else {}
    tags = TagMap(routes)
    with read(paths, tags, options, plant.timezone, progress) as data:
        stated = {tag: (unit, file) for (tag, unit), file in data.units.items() if unit}
        days = Frame.merge(_daily(_in_si(tags.frames(raw), train, stated)) for raw in data)

    for name, (quantity, (low, high)) in _WANTED.items():
        values = days.column(name)
        possible = (values >= low) & (values <= high)
        if not possible.sum() > np.isfinite(values).sum() / 2:
            sensor = train.asset.sensors.get(signals[name])
            tag = f"the tag {quoted(sensor.tag)} or " if sensor and sensor.tag else ""
            raise InputError(
                f"{paths[0]}: has no feed {name} between {quantity.show(low)} and "
                f'{quantity.show(high)}; give {tag}a column headed "{name} ({quantity.unit})", '
                "with the unit that it is in"
            )
        values[~possible] = np.nan
    # Either the tags or the plain columns are bound to be missing, which is worth no warning.
    tally = data.tally
    return days, [*tally.notes, *([tally.summary()] if tally.left_out or tally.words else [])]


def _signals(train: RoTrain) -> dict[str, str]:
    probe = Plumbing(train.asset).probes["feed"]
    return {"temperature": "feed_temperature", "salinity": probe or "feed_conductivity"}


def _in_si(frames: dict[str, Frame], train: RoTrain, stated: dict[str, tuple[str, str]]) -> Frame:
    both, columns = Frame.merge(frames.values()), {}
    for name, (quantity, _) in _WANTED.items():
        signal = train.asset.kind.signal[_signals(train)[name]]
        if name in both.columns:
            unit, file = stated.get(name, (quantity.unit, ""))
            try:
                change = units.conversion(unit, quantity)
            except ValueError as error:
                raise InputError(f"{file}: the column {quoted(name)}: {error}") from None
            columns[name] = quantity.to_si(both.columns[name] * change.scale + change.offset)
            continue
        sensor = train.asset.sensors.get(signal.name)
        values: Floats = signal.quantity.to_si(both.column(signal.name))
        if sensor and sensor.value is not None:
            values = np.full(len(both), sensor.value)
        water = train.parameters.train().water
        salinity = water.salinity_of_solids if signal.name == "feed_tds" else water.salinity
        columns[name] = values if name == "temperature" else np.asarray(salinity(values))
    return Frame(both.times, columns)


def _daily(readings: Frame) -> Frame:
    """Medians, which a stop or a flush does not move."""
    days, starts = np.unique(readings.times // DAY, return_index=True)

    def median(values: Floats) -> float:
        known = values[np.isfinite(values)]
        return float(np.median(known)) if len(known) else np.nan

    return Frame(
        days * DAY,
        {
            name: np.array([median(day) for day in np.split(values, starts[1:])])
            for name, values in readings.columns.items()
        },
    )
