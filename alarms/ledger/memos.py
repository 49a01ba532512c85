"""What the service must remember about each asset, and cannot compute again if it is lost."""

from collections.abc import Iterable

from alarms.ledger.database import Database


class Memos:
    """One JSON text for each topic and asset. Whoever owns a topic defines its shape."""

    def __init__(self, database: Database) -> None:
        self._db = database

    def read(self, topic: str) -> dict[str, str]:
        return dict(self._db.rows("SELECT asset, body FROM memos WHERE topic = ?", topic))

    def write(self, topic: str, assets: Iterable[str], body: str) -> None:
        with self._db.transaction():
            for asset in assets:
                self._db.run("REPLACE INTO memos VALUES (?, ?, ?)", topic, asset, body)

    def forget(self, topic: str, asset: str) -> None:
        self._db.run("DELETE FROM memos WHERE topic = ? AND asset = ?", topic, asset)
