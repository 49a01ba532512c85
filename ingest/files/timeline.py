"""Give a table's rows their times in UTC, and pass them on to be sorted."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import tzinfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files import zones
from ingest.files.log_days import LogDays, out_of_sequence
from ingest.files.options import DateOrder
from ingest.files.sorter import Sorter
from ingest.files.table import Batch
from ingest.files.tally import Reason, Tally
from ingest.files.time_columns import EARLIEST, TimeColumn
from ingest.files.times import read_times
from ingest.spelling import quoted
from twin.errors import InputError
from twin.frame import DAY, Floats, Mask, Times

_Rows = tuple[Times, Times, dict[str, Floats]]


def date_cells(batch: Batch, time: TimeColumn) -> pa.Array:
    """Without their times of day, if those have a column of their own."""
    dates = batch.texts[time.columns[0]]
    if len(time.columns) == 2 and pc.any(pc.match_substring(dates, ":")).as_py():
        return pc.replace_substring_regex(dates, r"[ T]+\d\d?:.*", "")
    return dates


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
    log_days: LogDays
    _rising: int = 0
    _undecided: dict[tuple[str, ...], list[_Rows]] = field(
        default_factory=lambda: defaultdict(list)
    )
    """Rows in the hour that the clocks pass twice, which the rows after them will place."""

    def read(self, batch: Batch, rows: Mask) -> tuple[Mask, Times, Times]:
        """Which of those rows have a time, and the earliest and latest that each can mean."""
        cells = date_cells(batch, self.column)
        times, local = read_times(cells, self.order, self.column.numeric)
        if np.isnan(times).any():
            self._read_other_order(batch, cells, times)
        paired = len(self.column.columns) == 2
        if paired or not (times[:9] % DAY > 0).any():
            days = np.floor(times / DAY) * DAY
            by_hand = paired or not (times > days).any()
            # A mistyped date is moved out of range, with the rows that stand under it.
            times[out_of_sequence(days) & by_hand] = -DAY
        if paired:
            clocks = batch.texts[self.column.columns[1]]
            times, local = self.log_days.read(cells, np.floor(times / DAY) * DAY, clocks)
        absent = rows & np.isnan(times)
        self._leave_out(Reason.NO_TIME, absent, batch)
        kept = rows & (times >= EARLIEST) & (times < self.latest)
        self._leave_out(Reason.IMPLAUSIBLE_TIME, rows & ~absent & ~kept, batch)

        earlier = np.where(kept, times, 0).astype(np.int64)
        later = earlier.copy()
        self._rising += int(np.sign(np.diff(earlier[kept])).sum())
        if (local := local & kept).any():
            earlier[local], later[local] = zones.to_utc(earlier[local], self.zone)
        if (skipped := earlier > later).any():
            # Some countries skip midnight, and a date alone still means the start of that day.
            skipped &= times % DAY != 0
            self._leave_out(Reason.SKIPPED_TIME, skipped, batch)
        return kept & ~skipped, earlier, np.maximum(earlier, later)

    def add(self, earlier: Times, later: Times, columns: dict[str, Floats]) -> None:
        if (twice := earlier != later).any():
            held = {name: values[twice] for name, values in columns.items()}
            self._undecided[tuple(columns)].append((earlier[twice], later[twice], held))
            earlier, columns = earlier[~twice], {n: values[~twice] for n, values in columns.items()}
        self.tally.leave_out(Reason.REPEATED_TIME, self.sorter.add(earlier, columns))

    def finish(self) -> None:
        self.tally.past_midnight += self.log_days.past_midnight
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

    def _leave_out(self, reason: Reason, rows: Mask, batch: Batch) -> None:
        if rows.any():
            self.tally.leave_out(reason, int(rows.sum()), self._place(batch, rows))

    def _place(self, batch: Batch, rows: Mask) -> str:
        first = int(rows.argmax())
        cells = " ".join(batch.texts[column][first].as_py() for column in self.column.columns)
        return f"{self.name}:{batch.lines[first]} ({quoted(cells.strip())})"

    def _read_other_order(self, batch: Batch, cells: pa.Array, times: Floats) -> None:
        """A date in the other order is read if it fits between its neighbours.

        If it does not, others, which fit both orders, may be misread.
        """
        other: DateOrder = "month-first" if self.order == "day-first" else "day-first"
        again = read_times(cells, other, self.column.numeric).times
        swapped, known = np.isnan(times) & ~np.isnan(again), np.flatnonzero(~np.isnan(times))
        if swapped.any():
            around = np.concatenate([[np.nan], times[known], [np.nan]])
            after = np.searchsorted(known, np.arange(len(times))) + 1
            apart = np.abs(around[after - 1] - again) + np.abs(around[after] - again)
            fits = swapped & (apart <= 7 * DAY)
            times[fits] = again[fits]
            swapped &= ~fits
        if swapped.any():
            fix = (
                "fix date_order under [files] in the plant file"
                if self.order_stated
                else "write all its dates in one order"
            )
            raise InputError(
                f"{self._place(batch, swapped)}: this date is {other}, and the file is read "
                f"as {self.order}; {fix}"
            )
