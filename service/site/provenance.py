"""What an asset's alarms and advice were computed from. It is kept in the ledger, beside them."""

from collections.abc import Iterable
from dataclasses import dataclass

from pydantic import TypeAdapter

from alarms.ledger import Ledger
from alarms.reasons import Reason
from ingest.stores.store import EARLIEST

TOPIC = "provenance"


@dataclass(frozen=True)
class Gap:
    """The twin had to start again, and lacked some of the readings behind the record."""

    end: int
    """From here on it had every reading."""
    reached: int
    """How far the twin had come before."""
    reason: Reason


@dataclass(frozen=True)
class Provenance:
    model: str = ""
    """The model revision. The release that kept no provenance had none."""
    plant: str = ""
    """A digest of the group's entries in the plant file."""
    events: frozenset[tuple[int, str, str]] = frozenset()
    """The time and type of each, and what else the twin takes from it."""
    edge: int = EARLIEST
    """Retention has deleted the readings before this, except for the baseline's."""
    gap: Gap | None = None
    pending: tuple[Reason, int] | None = None
    """A recomputation that is not yet on record: its reason, and how far the twin had come."""


_JSON = TypeAdapter(Provenance)


def read_provenance(ledger: Ledger) -> dict[str, Provenance]:
    return {asset: _JSON.validate_json(body) for asset, body in ledger.memos.read(TOPIC).items()}


def write_provenance(ledger: Ledger, assets: Iterable[str], provenance: Provenance) -> None:
    ledger.memos.write(TOPIC, assets, _JSON.dump_json(provenance).decode())
