"""Entering, correcting and withdrawing the readings of a round."""

import threading
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from alarms.ledger import RefusedError
from alarms.ledger.database import LONGEST_TEXT, text
from alarms.ledger.entry_book import Entry
from ingest.clocks import AHEAD
from ingest.spelling import quoted, suggest
from ingest.stores import READINGS
from service.runtime.intake.fields import as_sent, fields_of
from service.runtime.intake.queries import Query, queries
from service.runtime.parts import Parts
from twin.errors import InputError
from twin.frame import Frame

_NEIGHBOURS = 100
"""So many entries are searched for a totaliser's reading before or after."""


class QueriedError(RefusedError):
    def __init__(self, asked: list[Query]) -> None:
        said = " ".join(f"{query.tag}: {query.text}" for query in asked[:5])
        super().__init__(f"Nothing is saved yet. {said}")
        self.queries = asked


class LogSheet:
    """The ledger keeps what was typed, and the store gets it as any other readings."""

    def __init__(self, parts: Parts) -> None:
        self._plant, self._store, self._ledger = parts.site.plant, parts.store, parts.ledger
        self._entries = parts.ledger.entries
        self._lock = threading.Lock()
        self.fields = fields_of(self._plant)
        self._totalisers = {tag for tag, field in self.fields.items() if field.type == "total"}

    def enter(
        self,
        time: int,
        values: Mapping[str, float],
        note: str,
        by: str,
        *,
        confirmed: bool,
        corrects: int | None = None,
    ) -> Entry:
        """Raises ``QueriedError`` for an impossible value, or an unlikely one not ``confirmed``."""
        with self._lock:
            old = None if corrects is None else self._not_withdrawn(corrects)
            entry = Entry(self._entries.next_id(), time, dict(values), text(note, "note"), by)
            if old:
                entry = replace(entry, id=old.id, entered_by=old.entered_by, corrected_by=by)
            self._check(entry)
            asked = list(self._queries(entry, old))
            if any(query.impossible or not confirmed for query in asked):
                raise QueriedError(asked)
            self._replace(old, entry)
            doubts = "".join(f" Confirmed for {query.tag}: {query.text}" for query in asked)
            said = f"{self._difference(old, entry)}{doubts}"[:LONGEST_TEXT]
            self._entries.save(entry, "corrected" if old else "entered", by, said)
            self._follow(old, entry)
            return entry

    def withdraw(self, number: int, by: str) -> None:
        with self._lock:
            old = self._not_withdrawn(number)
            self._replace(old, None)
            said = self._difference(None, old)[:LONGEST_TEXT]
            self._entries.save(replace(old, withdrawn=True), "withdrawn", by, said)
            self._follow(old, None)

    def _not_withdrawn(self, number: int) -> Entry:
        if (entry := self._entries.get(number)).withdrawn:
            raise RefusedError(f"entry {number} has been withdrawn")
        return entry

    def _check(self, entry: Entry) -> None:
        for tag in entry.values.keys() - self.fields.keys():
            raise InputError(
                f"{quoted(tag)} is not a tag of this plant; {suggest(tag, self.fields)}"
            )
        if not entry.values:
            raise InputError("fill in at least one reading")
        if entry.time > self._ledger.now() + AHEAD:
            raise InputError("time: this is in the future")
        for other in self._entries.up_to(entry.time, _NEIGHBOURS):
            twice = sorted(other.values.keys() & entry.values.keys())
            if twice and other.time == entry.time and other.id != entry.id:
                raise RefusedError(
                    f"{other.entered_by} has already entered {quoted(twice[0])} for that time: "
                    "correct that entry, or choose another time"
                )

    def _last_totals(self, entry: Entry) -> dict[str, tuple[int, float, float]]:
        totals: dict[str, tuple[int, float, float]] = {}
        if wanted := self._totalisers & entry.values.keys():
            for other in self._entries.up_to(entry.time - 1, _NEIGHBOURS):
                for tag in wanted & other.values.keys() if other.id != entry.id else ():
                    totals.setdefault(tag, (other.time, other.values[tag], 0.0))
        return totals

    def _rows(self, entry: Entry) -> dict[str, Frame]:
        """Each asset's signals. A tag that has left the plant file since has none."""
        sent = {
            tag: np.array([as_sent(self._plant, self.fields[tag], value)])
            for tag, value in entry.values.items()
            if tag in self.fields
        }
        with np.errstate(over="ignore"):
            row = Frame(np.array([entry.time]), sent)
            return self._plant.tags.frames(row, self._last_totals(entry))

    def _queries(self, entry: Entry, old: Entry | None) -> Iterator[Query]:
        """A correction is asked only about what it changes."""
        same = old.values if old and old.time == entry.time else {}
        typed = [self.fields[tag] for tag, v in entry.values.items() if same.get(tag) != v]
        totals = self._last_totals(entry)
        for name, row in self._rows(entry).items():
            known = {}
            for field in (field for field in typed if field.asset == name):
                if not np.isnan(row.columns[field.signal.name][0]):
                    known[field.signal.name] = field
                elif field.type != "total":
                    yield Query(field.tag, "It is outside the instrument's range.", impossible=True)
                elif field.tag in totals and entry.values[field.tag] < totals[field.tag][1]:
                    last = f"{totals[field.tag][1]:,.12g} {field.unit}"
                    yield Query(field.tag, f"The meter read more at the last entry: {last}.")
            if known:
                yield from queries(self._store, self._plant.assets[name], known, row)

    def _replace(self, old: Entry | None, new: Entry | None) -> None:
        rows = self._rows(new) if new else {}
        for asset, row in self._rows(old).items() if old else ():
            time = int(row.times[0])
            over = rows.get(asset, Frame()).between(time, time + 1)
            if gone := [name for name in row.columns if np.isnan(over.column(name)).all()]:
                self._erase(asset, time, gone)
        if rejected := self._store.write(READINGS, rows, source="import"):
            raise InputError(f"the database did not take the readings: {rejected[0]}")

    def _erase(self, asset: str, time: int, names: list[str]) -> None:
        self._store.erase(READINGS, asset, time, names)
        left = self._store.read(READINGS, [asset], time, time + 1, names)[asset]
        if any(np.isfinite(column).any() for column in left.columns.values()):
            raise RefusedError(
                "this database cannot delete a reading, so a value can be changed, but not "
                "removed or moved to another time"
            )

    def _follow(self, old: Entry | None, new: Entry | None) -> None:
        """A totaliser's next rate depends on the entry that has changed."""
        for changed in filter(None, (old, new)):
            tags = self._totalisers & changed.values.keys()
            for later in self._entries.after(changed.time, _NEIGHBOURS) if tags else ():
                if tags & later.values.keys():
                    tags -= later.values.keys()
                    self._replace(later, later)

    def _difference(self, old: Entry | None, new: Entry) -> str:
        def spelt(entry: Entry, tag: str) -> str:
            return f"{entry.values[tag]:.12g}" if tag in entry.values else "blank"

        when = self._plant.display.minute
        if old is None:
            return f"{when(new.time)}: {'; '.join(f'{t} {spelt(new, t)}' for t in new.values)}."
        changes = [f"moved from {when(old.time)}"] * (old.time != new.time) + [
            f"{tag} from {spelt(old, tag)} to {spelt(new, tag)}"
            for tag in old.values | new.values
            if old.values.get(tag) != new.values.get(tag)
        ]
        return f"{when(new.time)}: {'; '.join(changes) or 'the note'}."
