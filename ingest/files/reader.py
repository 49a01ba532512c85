"""Read data files, in whatever shape and order, as one series of the plant's tags."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path
from typing import Self

from ingest.files.context import ReadContext
from ingest.files.opening import laid_out
from ingest.files.options import DateOrder, FileOptions
from ingest.files.outages import Outages
from ingest.files.scan import Scan, no_tag_found
from ingest.files.sorter import Sorter
from ingest.files.table import NotDataError, Progress
from ingest.files.tally import Reason, Tally
from ingest.files.time_columns import LATEST
from ingest.files.times import UnsettledOrderError
from ingest.scaling import Totals
from ingest.spelling import nearest, quoted
from ingest.tags import TagMap
from twin.asset import Asset
from twin.errors import InputError
from twin.frame import Frame

_MOST_SUGGESTIONS = 12


@dataclass(frozen=True)
class Readings:
    """Iterates over successive frames, with a column for each tag, in the files' own units."""

    span: tuple[int, int]
    """The first time and the last."""
    tally: Tally
    units: dict[tuple[str, str], str]
    """Each tag and what may be its unit, with the file that says so."""
    _tags: TagMap
    _sorter: Sorter
    _outages: Outages

    def __iter__(self) -> Iterator[Frame]:
        frames = iter(self._sorter)
        return map(self._outages.as_readings, frames) if self.tally.states else frames

    def by_asset(self) -> Iterator[tuple[dict[str, Frame], float]]:
        """Successive stretches of each asset's signals in stored units, and the share done."""
        first, last = self.span
        totals: Totals = {}
        for frame in self:
            done = (int(frame.times[-1]) - first + 1) / (last - first + 1)
            yield self._tags.frames(frame, totals), done

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._sorter.close()


def read(
    paths: Sequence[Path],
    tags: TagMap,
    options: FileOptions,
    zone: tzinfo,
    progress: Progress = lambda share: None,
    latest: int = LATEST,
    assets: Mapping[str, Asset] | None = None,
) -> Readings:
    """Read and sort it all, so that any ``InputError`` comes before the first frame.

    Where files repeat a time, the later file's value stands. A time from ``latest`` on is
    implausible. Without the ``assets``, a word for a stop or a cleaning is only a gap.
    """
    context = ReadContext(tags, options, zone, latest, Outages(tags, assets or {}))
    try:
        for index, path in enumerate(paths):
            _read_file(path, paths, context, _part(progress, index, len(paths)))
        span = _conclude(context, ", ".join(map(str, paths[:3])))
    except BaseException:
        context.sorter.close()
        raise
    return Readings(span, context.tally, context.units, tags, context.sorter, context.outages)


def _part(progress: Progress, index: int, parts: int) -> Progress:
    return lambda share: progress((index + share) / parts)


def _scans(path: Path, context: ReadContext) -> Iterator[Scan | NotDataError]:
    def is_tag(text: str) -> bool:
        return context.tag_of(text) is not None

    for found in laid_out(path, context.options, context.tags.routes, is_tag):
        try:
            yield found if isinstance(found, NotDataError) else Scan(*found, context)
        except NotDataError as error:
            yield error


def _read_file(path: Path, paths: Sequence[Path], context: ReadContext, progress: Progress) -> None:
    passed_over, any_read = [], False
    for scan in _scans(path, context):
        if isinstance(scan, NotDataError):
            passed_over.append(str(scan))
        else:
            scan.run(context.options.date_order or _date_order(scan, paths, context), progress)
            any_read = True
    if not any_read:
        raise InputError("\n".join(passed_over[:5]) or f"{path}: is empty")
    context.tally.notes += [f"passed over {reason}" for reason in passed_over]


def _date_order(scan: Scan, paths: Sequence[Path], context: ReadContext) -> DateOrder:
    """A table's own, or else that of another export with the same headings, as of another day."""
    try:
        return scan.date_order() or "day-first"
    except UnsettledOrderError:
        others = (other for path in paths for other in _scans(path, context))
        while scan.headings not in context.orders:
            other = next(others, None)
            if other is None:
                raise
            if isinstance(other, Scan) and other.headings == scan.headings:
                with suppress(UnsettledOrderError):
                    if order := other.date_order():
                        context.orders[scan.headings] = order
        return context.orders[scan.headings]


def _conclude(context: ReadContext, name: str) -> tuple[int, int]:
    tally, span = context.tally, context.sorter.span
    if not context.values and tally.left_out[Reason.UNMAPPED]:
        raise InputError(no_tag_found(name, context.tags.routes, list(tally.unused)))
    if span is None or not (context.values.total() or tally.states):
        raise InputError(f"{name}: holds no reading that can be used. {tally.summary()}")
    tally.leave_out(Reason.REPEATED_TIME, context.sorter.repeats())
    if tally.states:
        tally.outages, tally.zone = context.outages.find(context.sorter), context.zone
    for tag in context.tags.routes:
        if tag not in context.values:
            few = len(tally.missing) < _MOST_SUGGESTIONS
            tally.missing[tag] = nearest(tag, tally.unused) if few else None
        elif not context.values[tag]:
            tally.notes.append(f"the tag {quoted(tag)} is in the data, but has no number")
    return span
