"""Give a table's rows their times in UTC, and pass them on to be sorted."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import tzinfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files import arrays, zones
from ingest.files.layout import EARLIEST, TimeColumn
from ingest.files.options import DateOrder
from ingest.files.sorter import Sorter
from ingest.files.stamps import Stamp, read_stamp
from ingest.files.table import Batch
from ingest.files.tally import Reason, Tally
from ingest.files.times import read_times
from ingest.spelling import quoted
from twin.errors import InputError
from twin.frame import DAY, Floats, Mask, Times

_Rows = tuple[Times, Times, dict[str, Floats]]


def time_cells(batch: Batch, time: TimeColumn) -> pa.Array:
    if len(time.columns) == 1:
        return batch.texts[time.columns[0]]
    dates, clocks = (batch.texts[column] for column in time.columns)
    if pc.any(pc.match_substring(dates, ":")).as_py():
        dates = pc.replace_substring_regex(dates, r"[ T]+\d\d?:.*", "")
    return pc.binary_join_element_wise(dates, clocks, arrays.text(" "))


@dataclass
class Timeline:
    """Of one column of times."""

    name: str
    column: TimeColumn
    order: DateOrder
    order_stated: bool
    zone: tzinfo
    latest: int
    sorter: Sorter
    tally: Tally
    _rising: int = 0
    _dated: float = np.nan
    """The time of the last row that had a date of its own, if that is on the local clock."""
    _undecided: dict[tuple[str, ...], list[_Rows]] = field(
        default_factory=lambda: defaultdict(list)
    )
    """Rows in the hour that the clocks pass twice, which the rows after them will place."""

    def read(self, batch: Batch, rows: Mask) -> tuple[Mask, Times, Times]:
        """Which of those rows have a time, and the earliest and latest that each can mean."""
        cells = time_cells(batch, self.column)
        times, local = read_times(cells, self.order, self.column.numeric)
        if len(self.column.columns) == 2:
            self._carry_dates(batch, times, local)
        absent = rows & np.isnan(times)
        if absent.any():
            self._refuse_other_order(batch, cells, absent)
        self._leave_out(Reason.NO_TIME, absent, batch, cells)
        kept = rows & (times >= EARLIEST) & (times < self.latest)
        self._leave_out(Reason.IMPLAUSIBLE_TIME, rows & ~absent & ~kept, batch, cells)

        earlier = np.where(kept, times, 0).astype(np.int64)
        later = earlier.copy()
        self._rising += int(np.sign(np.diff(earlier[kept])).sum())
        if (local := local & kept).any():
            earlier[local], later[local] = zones.to_utc(earlier[local], self.zone)
        if (skipped := earlier > later).any():
            # Some countries skip midnight, and a date alone still means the start of that day.
            skipped &= times % DAY != 0
            self._leave_out(Reason.SKIPPED_TIME, skipped, batch, cells)
        return kept & ~skipped, earlier, np.maximum(earlier, later)

    def _carry_dates(self, batch: Batch, times: Floats, local: Mask) -> None:
        """A log sheet writes a date once, and under it the later times of that day."""
        dates, clocks = (batch.texts[column] for column in self.column.columns)
        dated = arrays.not_blank(dates)
        above = np.concatenate([[self._dated], np.where(local, times, np.nan)[dated]])[
            np.cumsum(dated)
        ]
        self._dated = above[-1]
        if not dated.all():
            texts, which = arrays.distinct(clocks.filter(arrays.to_arrow(~dated)))
            stamps = (read_stamp(text) or Stamp() for text in texts)
            read = [s.clock if s.offset is None and not s.fields else None for s in stamps]
            above = above[~dated]
            carried = above // DAY * DAY + np.array(read, np.float64)[which]
            # An earlier time of day may be past midnight, or may not.
            times[~dated], local[~dated] = np.where(carried > above, carried, np.nan), True

    def add(self, earlier: Times, later: Times, columns: dict[str, Floats]) -> None:
        if (twice := earlier != later).any():
            held = {name: values[twice] for name, values in columns.items()}
            self._undecided[tuple(columns)].append((earlier[twice], later[twice], held))
            earlier, columns = earlier[~twice], {n: values[~twice] for n, values in columns.items()}
        self.tally.leave_out(Reason.REPEATED_TIME, self.sorter.add(earlier, columns))

    def finish(self) -> None:
        step = 1 if self._rising >= 0 else -1

        def joined(parts: Iterable[Floats | Times]) -> Times:
            return np.concatenate(list(parts))[::step]

        for names, parts in self._undecided.items():
            earlier, later = joined(p[0] for p in parts), joined(p[1] for p in parts)
            columns = {name: joined(p[2][name] for p in parts) for name in names}
            for night in np.unique(earlier // DAY):
                rows = earlier // DAY == night
                second = zones.second_pass(earlier[rows])
                if second is None:
                    self.tally.leave_out(Reason.DOUBTFUL_TIME, int(rows.sum()))
                else:
                    times = np.where(second, later[rows], earlier[rows])
                    self.add(times, times, {n: v[rows].astype(float) for n, v in columns.items()})

    def _leave_out(self, reason: Reason, rows: Mask, batch: Batch, cells: pa.Array) -> None:
        if rows.any():
            self.tally.leave_out(reason, int(rows.sum()), self._place(batch, cells, rows))

    def _place(self, batch: Batch, cells: pa.Array, rows: Mask) -> str:
        first = int(rows.argmax())
        return f"{self.name}:{batch.lines[first]} ({quoted(cells[first].as_py())})"

    def _refuse_other_order(self, batch: Batch, cells: pa.Array, absent: Mask) -> None:
        """One date in the other order means that others, which fit both, may be misread."""
        other: DateOrder = "month-first" if self.order == "day-first" else "day-first"
        swapped = absent & ~np.isnan(read_times(cells, other, self.column.numeric).times)
        if swapped.any():
            fix = (
                "mend date_order under [files] in the plant file"
                if self.order_stated
                else "write all its dates in one order"
            )
            raise InputError(
                f"{self._place(batch, cells, swapped)}: this date is {other}, and the file is read "
                f"as {self.order}; {fix}"
            )
