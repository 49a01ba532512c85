"""The maintenance log."""

from dataclasses import dataclass, replace

from pydantic import TypeAdapter

from alarms.ledger.database import SERVICE, Database, text
from alarms.records import Record, event_record
from twin.asset import Event
from twin.frame import iso


@dataclass(frozen=True)
class LoggedEvent:
    id: int
    event: Event
    recorded_by: str
    recorded_at: int
    removed: bool = False

    def record(self) -> Record:
        return {
            "id": self.id,
            **event_record(self.event),
            "recorded_by": self.recorded_by,
            "recorded_at": iso(self.recorded_at),
        }


_LOGGED = TypeAdapter(LoggedEvent)


class EventBook:
    def __init__(self, database: Database) -> None:
        self._db = database

    def select(self) -> list[LoggedEvent]:
        """Oldest first, as the twin takes them."""
        return self._where("NOT removed")

    def changed_since(self, revision: int) -> list[LoggedEvent]:
        return self._where("revision > ?", revision)

    def add(self, event: Event, by: str) -> LoggedEvent:
        """Record an event that has been checked against the plant. A repeat changes nothing."""
        event = replace(event, note=text(event.note, "note"))
        with self._db.transaction():
            for logged in self._where("NOT removed AND time = ?", event.time):
                if logged.event == event:
                    return logged
            logged = LoggedEvent(
                self._db.next_id("events"), event, text(by, "name"), self._db.now()
            )
            self._save(logged, "recorded", by)
            return logged

    def remove(self, number: int, by: str) -> LoggedEvent:
        """Strike out an event that was recorded by mistake. The audit trail keeps it."""
        with self._db.transaction():
            logged = _LOGGED.validate_json(self._db.body("events", number))
            if not logged.removed:
                logged = replace(logged, removed=True)
                self._save(logged, "removed", by)
            return logged

    def rename(self, old: str, new: str) -> int:
        """Give an asset's events to its new name. Return how many they are."""
        events = self._where("json_extract(body, '$.event.asset') = ?", old)
        for logged in events:
            self._save(replace(logged, event=replace(logged.event, asset=new)), "renamed", SERVICE)
        return len(events)

    def _save(self, logged: LoggedEvent, action: str, by: str) -> None:
        event, body = logged.event, _LOGGED.dump_json(logged).decode()
        self._db.put("events", id=logged.id, time=event.time, removed=logged.removed, body=body)
        note = f"{event.type} at {iso(event.time)}"
        self._db.log(by, action, f"event {logged.id}", event.asset, note)

    def _where(self, condition: str, *values: object) -> list[LoggedEvent]:
        rows = self._db.rows(
            f"SELECT body FROM events WHERE {condition} ORDER BY time, id", *values
        )
        return [_LOGGED.validate_json(body) for (body,) in rows]
