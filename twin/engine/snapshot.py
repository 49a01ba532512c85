"""A twin's state as bytes, with a fingerprint of all that it was computed under."""

import json
import zlib
from collections.abc import Collection, Iterable
from dataclasses import asdict
from hashlib import sha256
from typing import NamedTuple

from twin.asset import Asset, Event
from twin.engine import codec
from twin.engine.revision import model_revision
from twin.engine.settings import Settings
from twin.engine.state import State

FORMAT = 2
"""Of the header and the codec. A change to the state's classes changes the model revision."""
_MONEY = ("_cost", "_price")
"""How the name of a parameter ends if it is a sum of money, which only advice uses."""


class StaleSnapshot(Exception):  # noqa: N818  (it names a state, and callers expect it)
    """The state belongs to other models, assets, settings or events. Use an older one, or replay.

    The message says which.
    """


class Fingerprint(NamedTuple):
    """Digests of everything besides the readings that the state depends on."""

    model: str
    assets: str
    events: str
    prices: str

    def require(self, stored: "Fingerprint", *, any_prices: bool = False) -> None:
        """Raises ``StaleSnapshot`` unless a state with the stored fingerprint can be resumed."""
        if stored.model != self.model:
            raise StaleSnapshot("it was made by another revision of the models")
        if stored.assets != self.assets:
            raise StaleSnapshot("the assets or the settings have changed")
        if stored.events != self.events:
            raise StaleSnapshot("a past event has changed")
        if stored.prices != self.prices and not any_prices:
            raise StaleSnapshot("a price, a cost, the units or the time zone has changed")


def fingerprint(
    assets: Collection[Asset], settings: Settings, events: Iterable[Event]
) -> Fingerprint:
    described, prices = [], []
    for asset in assets:
        parameters = asset.parameters.model_dump(mode="json", exclude_defaults=True)
        costs = {name: parameters.pop(name) for name in list(parameters) if name.endswith(_MONEY)}
        sensors = [[name, asdict(sensor)] for name, sensor in asset.sensors.items()]
        described.append(
            [asset.name, asset.kind.name, parameters, sensors, asset.baseline, dict(asset.limits)]
        )
        # Like prices, the units and the zone show only in sentences.
        prices.append([asdict(asset.prices), costs, asset.display.units, str(asset.display.zone)])
    return Fingerprint(
        model=model_revision(asset.kind.name for asset in assets),
        assets=_digest([described, asdict(settings)]),
        events=_digest([{**asdict(event), "note": ""} for event in events]),
        prices=_digest(prices),
    )


def dump(state: State, made_under: Fingerprint) -> bytes:
    header = json.dumps({"format": FORMAT, "fingerprint": made_under._asdict()})
    return zlib.compress(header.encode() + b"\n" + codec.encode(state), level=1)


def load(snapshot: bytes, model: str) -> tuple[State, Fingerprint]:
    """The state and what it was made under. That of another ``model`` revision is not decoded."""
    try:
        text, _, body = zlib.decompress(snapshot).partition(b"\n")
        header = json.loads(text)
        if header["format"] != FORMAT:
            raise StaleSnapshot(
                f"its format is {header['format']}, and this release reads {FORMAT}"
            )
        stored = Fingerprint(**header["fingerprint"])
        stored._replace(model=model).require(stored)
        return codec.decode(body, State), stored
    except (zlib.error, ValueError, KeyError, TypeError) as error:
        raise StaleSnapshot(f"it cannot be read: {error}") from error


def _digest(described: object) -> str:
    return sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()[:32]
