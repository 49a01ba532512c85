"""Put any amount of readings in time order, in bounded memory."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from twin.errors import InputError
from twin.frame import Floats, Frame, Times

VALUES_AT_ONCE = 400_000

_IN_MEMORY = 2**24
_STRIDE = 256
_BYTES = 8


class _Run(NamedTuple):
    """A sorted frame in the scratch file: its times, and then each column."""

    position: int
    rows: int
    names: tuple[str, ...]
    marks: Times
    """Every ``_STRIDE``-th time, from which a span's rows can be found without reading."""
    last: int


class Sorter:
    """Where a time repeats, each column keeps the value added last, as in ``Frame.ordered``."""

    def __init__(self) -> None:
        self._scratch = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115 - see close()
        self._runs: list[_Run] = []
        self._names: dict[str, None] = {}

    def close(self) -> None:
        self._scratch.close()

    def add(self, times: Times, columns: dict[str, Floats]) -> int:
        """Take rows in any order, and tell how many of them repeat another's time."""
        frame = Frame.ordered(times, columns)
        if len(frame):
            position = self._scratch.seek(0, 2)
            try:
                for array in (frame.times, *frame.columns.values()):
                    self._scratch.write(np.ascontiguousarray(array).data.cast("B"))
            except OSError as error:
                raise InputError(
                    f"cannot sort the readings in {tempfile.gettempdir()}: {error.strerror}; "
                    "set TMPDIR to a folder with more room"
                ) from None
            marks = frame.times[::_STRIDE].copy()
            self._runs.append(_Run(position, len(frame), tuple(columns), marks, frame.times[-1]))
            self._names |= dict.fromkeys(columns)
        return len(times) - len(frame)

    @property
    def span(self) -> tuple[int, int] | None:
        if not self._runs:
            return None
        return int(min(r.marks[0] for r in self._runs)), int(max(r.last for r in self._runs))

    def repeats(self) -> int:
        """How many rows repeat the time of one that was added apart, with the same columns."""
        alike: dict[frozenset[str], list[_Run]] = defaultdict(list)
        for run in self._runs:
            alike[frozenset(run.names)].append(run._replace(names=()))
        repeats = 0
        for runs in alike.values():
            spans = np.array(sorted((run.marks[0], run.last) for run in runs))
            if (spans[1:, 0] <= spans[:-1, 1]).any():
                different = sum(map(len, self._merged(runs, ())))
                repeats += sum(run.rows for run in runs) - different
        return repeats

    def __iter__(self) -> Iterator[Frame]:
        return self._merged(self._runs, tuple(self._names))

    def _merged(self, runs: list[_Run], names: tuple[str, ...]) -> Iterator[Frame]:
        if not runs:
            return
        firsts, lasts = np.array([(run.marks[0], run.last) for run in runs]).T
        marks = np.sort(np.concatenate([run.marks for run in runs]))
        starts = np.unique(marks[:: max(1, VALUES_AT_ONCE // (1 + len(names)) // _STRIDE)]).tolist()
        for start, end in zip(starts, [*starts[1:], int(lasts.max()) + 1], strict=True):
            within = np.flatnonzero((firsts < end) & (lasts >= start))
            frame = Frame.merge(self._read(runs[index], start, end) for index in within)
            yield Frame(frame.times, {name: frame.column(name) for name in names})

    def _read(self, run: _Run, start: int, end: int) -> Frame:
        first = max(0, int(np.searchsorted(run.marks, start, "right")) - 1) * _STRIDE
        stop = min(run.rows, int(np.searchsorted(run.marks, end)) * _STRIDE)
        block = np.empty((1 + len(run.names), stop - first))
        for index, array in enumerate(block):
            self._scratch.seek(run.position + (index * run.rows + first) * _BYTES)
            self._scratch.readinto(array.data.cast("B"))
        columns = dict(zip(run.names, block[1:], strict=True))
        return Frame(block[0].view(np.int64), columns).between(start, end)
