"""A table with one reading to a row: a time, a tag and a value."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ingest.files import arrays
from ingest.files.context import ReadContext
from ingest.files.layout import Long
from ingest.files.numbers import Numbers
from ingest.files.quality import Quality
from ingest.files.table import Batch, Table
from ingest.files.tally import Reason
from ingest.files.timeline import Timeline
from ingest.spelling import quoted
from twin.errors import InputError

_EXPORTED = ["time", "asset", "name", "value"]


class _Source(NamedTuple):
    """``value = raw * scale + offset``, where a row's value is not in the tag's own unit."""

    tag: str
    scale: float = 1.0
    offset: float = 0.0


def names_in(batch: Batch, long: Long) -> tuple[list[tuple[str, str]], NDArray[np.intp]]:
    """Each different device and name, and which of them each row holds."""
    names, name = arrays.distinct(batch.texts[long.tag])
    if long.device is None:
        return [("", text.strip()) for text in names], name.astype(np.intp)
    devices, device = arrays.distinct(batch.texts[long.device])
    pairs, which = np.unique(device.astype(np.int64) * len(names) + name, return_inverse=True)
    split = (divmod(pair, len(names)) for pair in pairs.tolist())
    return [(devices[d].strip(), names[n].strip()) for d, n in split], which


def full_name(device: str, name: str) -> str:
    return f"{device}.{name}" if device else name


class LongRows:
    def __init__(self, table: Table, long: Long, context: ReadContext) -> None:
        self._table, self._long, self._context = table, long, context
        self.texts = [c for c in (long.tag, long.quality, long.unit, long.device) if c is not None]
        self._exported = table.head[0] == _EXPORTED
        self._devices: dict[str, str] = {}
        self._quality = None if long.quality is None else Quality(table, long.quality)

    def read(self, batch: Batch, timeline: Timeline, numbers: Numbers) -> None:
        long, context, tally = self._long, self._context, self._context.tally
        rows = batch.filled([*timeline.column.columns, long.tag, long.value])
        tally.rows += int(rows.sum())
        kept, earlier, later = timeline.read(batch, rows)
        names, which = names_in(batch, long)
        sources = [self._source(*name) for name in names]
        unmapped = kept & np.array([source is None for source in sources])[which]
        tally.leave_out(Reason.UNMAPPED, int(unmapped.sum()))
        tally.pass_over(full_name(*names[index]) for index in np.unique(which[unmapped]))
        kept &= ~unmapped
        if self._quality:
            bad = kept & self._quality.bad(batch)
            tally.leave_out(Reason.BAD_QUALITY, int(bad.sum()))
            kept &= ~bad
        values = numbers.read(batch, long.value, None if kept.all() else arrays.to_arrow(kept))

        number = {source: index for index, source in enumerate(dict.fromkeys(sources))}
        chosen = np.flatnonzero(kept)
        groups = np.array([number[source] for source in sources])[which[chosen]]
        chosen = chosen[np.argsort(groups, kind="stable")]
        ends = np.cumsum(np.bincount(groups, minlength=len(number)))
        for source, part in zip(number, np.split(chosen, ends[:-1]), strict=True):
            if source is not None and len(part):
                tag, scale, offset = source
                context.values[tag] += int(np.isfinite(values[part]).sum())
                timeline.add(earlier[part], later[part], {tag: (values[part] - offset) / scale})
                if long.unit is not None:
                    context.units[tag, batch.texts[long.unit][part[0]].as_py()] = self._table.name

    def _source(self, device: str, name: str) -> _Source | None:
        context = self._context
        if self._exported and (device, name) in context.signals:
            own, route = context.signals[device, name]
            return _Source(own, route.scale, route.offset)
        if device and (tag := context.tag_of(full_name(device, name))):
            return _Source(tag)
        if not (tag := context.tag_of(name)):
            return None
        if device and (first := self._devices.setdefault(tag, device)) != device:
            raise InputError(
                f"{self._table.name}: both {quoted(first)} and {quoted(device)} have a tag "
                f"{quoted(name)}; in the plant file, write it as {quoted(full_name(first, name))}"
            )
        return _Source(tag)
