"""Notifications that wait on disk until a channel has taken them."""

from dataclasses import dataclass

import orjson

from alarms.ledger.database import SERVICE, Database
from alarms.records import Record, moment
from twin.frame import MINUTE, SECOND

FIRST_RETRY = 10 * SECOND
LONGEST_RETRY = 10 * MINUTE
LEASE = MINUTE
"""How long a sender has a notification to itself. If it dies, another sends it after this."""


@dataclass(frozen=True)
class Notification:
    id: int
    channel: str
    subject: str
    """What it is about, such as ``alarm 12``."""
    queued_at: int
    attempts: int
    body: Record


class Outbox:
    def __init__(self, database: Database) -> None:
        self._db = database

    def post(self, channel: str, subject: str, occasion: str, body: Record) -> None:
        """Queue a notification, unless that channel has had one on this subject and occasion."""
        now = self._db.now()
        self._db.run(
            "INSERT OR IGNORE INTO outbox VALUES (NULL, ?, ?, ?, 'waiting', ?, ?, 0, NULL, ?)",
            *(channel, subject, occasion, now, now, orjson.dumps(body).decode()),
        )

    def posted(self, subject: str) -> dict[tuple[str, str], Record]:
        """Each notification ever queued on a subject, oldest first, by channel and occasion."""
        sql = "SELECT channel, occasion, body FROM outbox WHERE subject = ? ORDER BY id"
        return {(c, o): orjson.loads(body) for c, o, body in self._db.rows(sql, subject)}

    def claim(self, channel: str) -> Notification | None:
        """Take the oldest notification that is due. Those on one subject keep their order."""
        with self._db.transaction():
            now = self._db.now()
            rows = self._db.rows(
                """SELECT id, channel, subject, queued_at, attempts, body FROM outbox
                WHERE due_at <= ? AND id IN (SELECT min(id) FROM outbox
                    WHERE state = 'waiting' AND channel = ? GROUP BY subject)
                ORDER BY attempts, id LIMIT 1""",
                *(now, channel),
            )
            if not rows:
                return None
            self._db.run("UPDATE outbox SET due_at = ? WHERE id = ?", now + LEASE, rows[0]["id"])
            return Notification(**{**rows[0], "body": orjson.loads(rows[0]["body"])})

    def delivered(self, notification: Notification) -> None:
        self._close(notification, "sent", "notified", notification.channel)

    def failed(self, notification: Notification, error: str, patience: int) -> None:
        """Try again after a growing pause, until the notification is ``patience`` ms old."""
        now = self._db.now()
        pause = min(FIRST_RETRY * 2**notification.attempts, LONGEST_RETRY)
        sql = "UPDATE outbox SET attempts = attempts + 1, due_at = ?, error = ? WHERE id = ?"
        self._db.run(sql, now + pause, error, notification.id)
        if notification.attempts and now - notification.queued_at >= patience:
            self._close(
                notification, "abandoned", "gave up notifying", f"{notification.channel}: {error}"
            )

    def discard(self, channel: str) -> None:
        """Drop the queue of a channel that is no longer in the plant file."""
        sql = "UPDATE outbox SET state = 'abandoned' WHERE state = 'waiting' AND channel = ?"
        self._db.run(sql, channel)

    def waiting(self) -> dict[str, tuple[int, int, str | None]]:
        """For each channel with a queue: its length, since when it waits, and its last error."""
        rows = self._db.rows(
            "SELECT channel, count(*), min(queued_at), max(error) FROM outbox "
            "WHERE state = 'waiting' GROUP BY channel"
        )
        return {channel: (count, since, error) for channel, count, since, error in rows}

    def records(self) -> list[Record]:
        return [
            {"channel": channel, "waiting": count, "since": moment(since), "error": error}
            for channel, (count, since, error) in self.waiting().items()
        ]

    def _close(self, notification: Notification, state: str, action: str, note: str) -> None:
        with self._db.transaction():
            self._db.run("UPDATE outbox SET state = ? WHERE id = ?", state, notification.id)
            self._db.log(SERVICE, action, notification.subject, notification.body["asset"], note)
