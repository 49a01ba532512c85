"""A measurement that is kept equal to a set of rows."""

import logging
from collections.abc import Mapping
from typing import NamedTuple

from dashboards.grafana import sheets
from ingest.stores import Record, Store

log = logging.getLogger(__name__)

Fields = Mapping[str, str | float | bool]


class Row(NamedTuple):
    asset: str
    number: int
    time: int = 0
    """A row of the present state leaves this to its sheet."""


Rows = Mapping[Row, Fields]


def known(**values: float | None) -> dict[str, float]:
    return {name: value for name, value in values.items() if value is not None}


class Sheet:
    """InfluxDB 3 cannot delete, so a row that has gone or moved is struck out: its number is 0."""

    def __init__(self, store: Store, name: str, assets: list[str], since: int | None) -> None:
        """It takes over the rows of these assets that an earlier run left, from ``since`` on."""
        self._store, self._name = store, name
        self._warned = False
        self._held: Rows = {
            Row(asset, int(number), int(time)): {}
            for asset, frame in store.read(name, assets, since, names=["number"]).items()
            for time, number in zip(frame.times, frame.column("number"), strict=True)
            if number
        }

    def become(self, rows: Rows) -> None:
        """A row that the database refuses is not sent again until it changes."""
        changes: dict[Row, Fields] = {row: {"number": 0} for row in self._held.keys() - rows}
        for row, fields in rows.items():
            if self._held.get(row) != fields:
                changes[row] = {**fields, "number": row.number}
        # Should the write fail half way, any of these may be there, and must be written again.
        self._held = {**self._held, **{row: {} for row in changes}}
        refused = self._store.write_records(
            self._name,
            (
                Record(row.time, {"asset": row.asset, "row": str(row.number)}, fields)
                for row, fields in changes.items()
            ),
        )
        self._held = rows
        if refused and not self._warned:
            self._warned = True
            log.warning(
                "Grafana will lack some rows of %s. InfluxDB said: %s", self._name, refused[0]
            )


class PresentSheet:
    """Its rows move up to the present, so that their time shows that they still hold."""

    def __init__(self, store: Store, name: str, assets: list[str], now: int) -> None:
        self._sheet = Sheet(store, name, assets, now - sheets.FRESH)
        self._time = 0
        self._fields: dict[Row, set[str]] = {}

    def become(self, rows: Rows, now: int) -> None:
        # A write cannot take a field away from a row, so a row that has lost one moves too.
        lost = any(self._fields.get(row, set()) - fields.keys() for row, fields in rows.items())
        if lost or not 0 <= now - self._time < sheets.RENEWED:
            self._time, self._fields = now, {}
        self._fields |= {row: set(fields) for row, fields in rows.items()}
        # The store reads back one row for each asset and time, so each gets a time of its own.
        self._sheet.become(
            {row._replace(time=self._time - row.number): fields for row, fields in rows.items()}
        )
