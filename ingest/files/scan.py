"""One pass over a table, wide or long, that sends the plant's tags to the sorter."""

from collections.abc import Iterator, Mapping

import numpy as np

from ingest.files import arrays
from ingest.files.context import ReadContext
from ingest.files.headings import cell, headed, split_unit
from ingest.files.layout import Layout
from ingest.files.log_days import LogDays
from ingest.files.long import LongRows
from ingest.files.numbers import Numbers
from ingest.files.options import DateOrder
from ingest.files.quality import Quality
from ingest.files.states import REMARKS, state_of
from ingest.files.table import Batch, NotDataError, Progress, Table
from ingest.files.tally import Reason
from ingest.files.time_columns import TimeColumn
from ingest.files.timeline import Timeline, date_cells
from ingest.files.times import settle_order
from ingest.spelling import nearest, quoted
from twin.errors import InputError
from twin.frame import Mask


class Scan:
    def __init__(self, table: Table, layout: Layout, context: ReadContext) -> None:
        self._table, self._layout, self._context = table, layout, context
        self.headings = tuple(layout.headings)
        long = layout.long
        self._columns = {} if long else self._wide_columns()
        self._numbers = [long.value] if long else list(self._columns.values())
        self._times = list(dict.fromkeys(map(layout.time_of, self._numbers)))
        self._texts = [column for time in self._times for column in time.columns]
        flags = {tag: layout.quality_of(column) for tag, column in self._columns.items()}
        self._qualities = {tag: Quality(table, c) for tag, c in flags.items() if c is not None}
        self._texts += [quality.column for quality in self._qualities.values()]
        self._remarks = self._remark_columns() if len(self._times) == 1 else {}
        self._texts += self._remarks.values()
        self._long = long and LongRows(table, long, context)
        self._texts += self._long.texts if self._long else []

    def _batches(self) -> Iterator[Batch]:
        layout = self._layout
        return self._table.batches(layout.start, len(layout.headings), self._texts, self._numbers)

    def date_order(self) -> DateOrder | None:
        if self._times[0].numeric:
            return None
        cells = (date_cells(batch, self._times[0]) for batch in self._batches())
        return settle_order(self._table.name, cells)

    def run(self, order: DateOrder, progress: Progress) -> None:
        context, name = self._context, self._table.name
        options, tally = context.options, context.tally
        numbers = Numbers(self._table, self._numbers, self._batches(), options.decimal_mark)
        timelines = {
            time: Timeline(
                name,
                time,
                order,
                order_stated=options.date_order is not None,
                zone=options.timezone or time.zone or context.zone,
                latest=context.latest,
                sorter=context.sorter,
                tally=tally,
                log_days=LogDays(wide=not self._long),
            )
            for time in self._times
        }
        short: list[int] = []
        for batch in self._batches():
            for reason, lines in (Reason.OVERFULL, batch.overfull), (Reason.CUT, batch.cut):
                tally.rows += len(lines)
                tally.leave_out(reason, len(lines), f"{name}:{lines[0]}" if lines else None)
            short = short or list(batch.short[:1])
            for time, timeline in timelines.items() if len(batch.lines) else ():
                if self._long:
                    self._long.read(batch, timeline, numbers)
                else:
                    self._read_wide(batch, time, timeline, numbers)
            tally.count_words(numbers.words, numbers.states)
            numbers.words.clear()
            numbers.states.clear()
            progress(batch.progress)
        for timeline in timelines.values():
            timeline.finish()
        tally.notes += self._layout.notes + [
            f"{name}:{line}: has fewer cells than headings; the last were taken as empty"
            for line in short
        ]

    def _wide_columns(self) -> dict[str, int]:
        headings, context, name = self._layout.headings, self._context, self._table.name
        candidates: dict[str, list[int]] = {}
        for column in self._layout.value_columns:
            if tag := context.tag_of(headings[column]):
                candidates.setdefault(tag, []).append(column)
        columns = {}
        for tag, found in candidates.items():
            best = [column for column in found if headings[column] == tag] or found
            if len(best) > 1:
                raise InputError(
                    f"{name}: columns {best[0] + 1} and {best[1] + 1} could both be the tag "
                    f"{quoted(tag)}; rename or remove one"
                )
            columns[tag] = best[0]
            context.units |= {(tag, unit): name for unit in self._layout.units_of(best[0])}
        used = {*columns.values(), *map(self._layout.quality_of, columns.values())}
        unused = [headings[column] for column in self._layout.value_columns if column not in used]
        if not columns:
            raise NotDataError(no_tag_found(name, context.tags.routes, unused))
        context.tally.pass_over(unused)
        return columns

    def _remark_columns(self) -> dict[str, int]:
        """Those that are about one asset: that of the whole table, or of their group of columns."""
        layout, found = self._layout, {}
        taken = {*self._columns.values(), *(flag.column for flag in self._qualities.values())}
        for column in {c for row in layout.above[-4:] for c in headed(row, REMARKS)} - taken:
            group = cell(layout.groups, column)
            beside = [t for t, c in self._columns.items() if not group or layout.groups[c] == group]
            if column < len(layout.headings) and (name := self._context.outages.remarks_on(beside)):
                found[name] = column
        return found

    def _read_wide(
        self, batch: Batch, time: TimeColumn, timeline: Timeline, numbers: Numbers
    ) -> None:
        columns = {t: c for t, c in self._columns.items() if self._layout.time_of(c) == time}
        rows = batch.filled([*time.columns, *columns.values()])
        self._context.tally.rows += int(rows.sum())
        kept, earlier, later = timeline.read(batch, rows)
        self._refuse_new_headings(batch, columns, rows & ~kept)
        which = slice(None) if kept.all() else kept
        only = None if kept.all() else arrays.to_arrow(kept)
        values = {tag: numbers.read(batch, column, only)[which] for tag, column in columns.items()}
        for tag in values.keys() & self._qualities.keys():
            if (bad := self._qualities[tag].bad(batch)[which] & ~np.isnan(values[tag])).any():
                values[tag][bad] = np.nan
                self._context.tally.flagged += int(bad.sum())
        self._context.values.update({t: int(np.isfinite(v).sum()) for t, v in values.items()})
        for name, column in self._remarks.items():
            texts, text = arrays.distinct(batch.texts[column])
            states = np.array(list(map(state_of, texts)), np.float64)[text][which]
            numbers.states.update(texts[n].strip() for n in text[which][np.isinf(states)])
            values |= {name: states} if np.isinf(states).any() else {}
        timeline.add(earlier[which], later[which], values)

    def _refuse_new_headings(self, batch: Batch, columns: Mapping[str, int], rows: Mask) -> None:
        """Exports pasted together repeat their headings, perhaps in another order or unit."""
        above = [[cell(row, c) for c in columns.values()] for row in self._layout.above]
        for row in np.flatnonzero(rows)[:1000].tolist():
            cells = {tag: batch.texts[c][row].as_py().strip() for tag, c in columns.items()}
            if (texts := list(cells.values())) in above or not any(texts):
                continue
            reordered = all(texts) and sorted(texts) in map(sorted, above)
            named = {tag: self._context.tag_of(text) for tag, text in cells.items()}
            for tag, text in cells.items():
                unit = split_unit(text)[1] or text.strip("[]")
                self._context.units.setdefault(
                    (tag, unit), f"{self._table.name}:{batch.lines[row]}"
                )
            if reordered or (any(named.values()) and any(t != now for t, now in named.items())):
                raise InputError(
                    f"{self._table.name}:{batch.lines[row]}: the headings change here; split the "
                    "file at this line, and name both parts"
                )


def no_tag_found(name: str, tags: Mapping[str, object], names: list[str]) -> str:
    for tag in list(tags)[:20]:
        if near := nearest(tag, names):
            return (
                f"{name}: holds none of the plant file's tags; is {quoted(tag)} its {quoted(near)}?"
            )
    theirs, ours = (", ".join(map(quoted, list(some)[:3])) or "none" for some in (names, tags))
    return f"{name}: holds none of the plant file's tags: it has {theirs}, and the plant has {ours}"
