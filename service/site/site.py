"""A plant file together with the servers and the data directory that it runs on."""

from __future__ import annotations

import os
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self, TypeVar

from ingest.settings import MqttSettings, StorageSettings, broker_address, influx_address
from service.plant import Plant, load_plant
from service.plant.server import ServerSettings, endpoint
from service.site.directory import DataDirectory, check_file
from service.site.disk import blaming_a_full_disk
from twin.errors import InputError
from twin.spec.parameters import Parameters

if TYPE_CHECKING:
    from alarms.ledger import Ledger
    from ingest.stores import Store

_Table = TypeVar("_Table", bound=Parameters)


def _overridden(table: _Table, key: str, value: str | None) -> _Table:
    return table.model_copy(update={key: value}) if value else table


def _check(flag: str, given: str | None, read: Callable[[str], object]) -> None:
    try:
        if given:
            read(given)
    except InputError as error:
        raise InputError(f"--{flag} (or DESALTWIN_{flag.upper()}): {error}") from None


def _default_directory(plant_file: Path) -> Path:
    """Beside the plant file, or with the user's own state if that is somewhere like /etc."""
    beside = plant_file.parent / "desaltwin-data" / plant_file.stem
    # The mode says what is meant, where root could write anyway.
    writable = plant_file.parent.stat().st_mode & 0o222 and os.access(plant_file.parent, os.W_OK)
    if beside.exists() or writable:
        return beside
    state = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
    which = zlib.crc32(bytes(plant_file.resolve()))
    return state / "desaltwin" / f"{plant_file.stem}-{which:08x}"


@dataclass(frozen=True)
class Site:
    """``mqtt``, ``storage`` and ``server`` are the plant file's tables with the flags applied."""

    plant: Plant
    mqtt: MqttSettings
    storage: StorageSettings
    server: ServerSettings
    directory: DataDirectory
    simulated: bool = False
    """It is the demo's, whose readings come from no real plant."""

    @classmethod
    def load(
        cls,
        path: Path,
        *,
        broker: str | None = None,
        influx: str | None = None,
        listen: str | None = None,
        data_dir: Path | None = None,
    ) -> Self:
        """The arguments are those of ``service.cli.options``, which also read the environment."""
        _check("broker", broker, broker_address)
        _check("influx", influx, influx_address)
        _check("listen", listen, endpoint)
        plant = load_plant(path)
        return cls(
            plant,
            _overridden(plant.mqtt, "broker", broker),
            _overridden(plant.storage, "influx", influx),
            _overridden(plant.server, "listen", listen),
            DataDirectory(
                (data_dir or plant.server.data_dir or _default_directory(path)).absolute()
            ),
        )

    def open_store(self) -> Store:
        from ingest.stores import open_store

        with blaming_a_full_disk(self.directory.path):
            return open_store(self.storage, self.plant.name, self.directory.series)

    def open_ledger(self) -> Ledger:
        from alarms.ledger import Ledger

        with blaming_a_full_disk(self.directory.path):
            check_file(self.directory.ledger)
            return Ledger(self.directory.ledger, self.plant.alarms)
