"""The log sheet: readings as people typed them."""

from dataclasses import dataclass

from pydantic import TypeAdapter

from alarms.ledger.database import Database, text


@dataclass(frozen=True)
class Entry:
    id: int
    time: int
    values: dict[str, float]
    """By tag, each in the unit of its instrument."""
    note: str
    entered_by: str
    corrected_by: str | None = None
    withdrawn: bool = False


_ENTRY = TypeAdapter(Entry)


class EntryBook:
    def __init__(self, database: Database) -> None:
        self._db = database

    def get(self, number: int) -> Entry:
        return _ENTRY.validate_json(self._db.body("entries", number))

    def next_id(self) -> int:
        return self._db.next_id("entries")

    def up_to(self, time: int, limit: int) -> list[Entry]:
        """Newest first, with those of that very time."""
        return self._where("time <= ? ORDER BY time DESC, id DESC LIMIT ?", time, limit)

    def after(self, time: int, limit: int) -> list[Entry]:
        return self._where("time > ? ORDER BY time, id LIMIT ?", time, limit)

    def save(self, entry: Entry, action: str, by: str, note: str) -> None:
        """``action`` and ``note`` are for the audit trail."""
        with self._db.transaction():
            row = entry.id, entry.time, entry.withdrawn, _ENTRY.dump_json(entry).decode()
            self._db.run("REPLACE INTO entries VALUES (?, ?, ?, ?)", *row)
            self._db.log(text(by, "name"), action, f"entry {entry.id}", "", note)

    def _where(self, condition: str, *values: object) -> list[Entry]:
        rows = self._db.rows(
            f"SELECT body FROM entries WHERE NOT withdrawn AND {condition}", *values
        )
        return [_ENTRY.validate_json(body) for (body,) in rows]
