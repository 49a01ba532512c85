"""Listening to a broker for a while, to learn which tags it carries."""

import math
import time
from dataclasses import dataclass, field

from ingest.mqtt.subscriber import Subscriber
from ingest.payloads.decoder import Decoder
from ingest.payloads.message import LONGEST_TAG, MOST_TAGS
from ingest.settings import Format, MqttSettings
from twin.errors import InputError

_MOST_VALUES = 200
_TIMEOUT = 10.0  # seconds for the broker to answer


@dataclass
class DiscoveredTag:
    topic: str
    format: Format
    count: int = 0
    values: list[float] = field(default_factory=list)
    """The first few numbers."""


def listen(settings: MqttSettings, seconds: float) -> dict[str, DiscoveredTag]:
    """Each tag that had a number, under a name by which a plant file can tell it from the rest."""
    subscriber = Subscriber(settings, [*settings.own_topics, *settings.shared_topics])
    decoder = Decoder(settings.payloads, wanted=lambda *_: False)
    discovered: dict[str, dict[str, DiscoveredTag]] = {}
    room = MOST_TAGS
    deadline, listening = time.monotonic() + _TIMEOUT, False
    try:
        while time.monotonic() < deadline and not subscriber.error:
            if subscriber.subscribed and not listening:
                deadline, listening = time.monotonic() + seconds, True
            for message in subscriber.poll(0.1):
                for _, prefix, values, fault, *_ in decoder.decode(message)[0]:
                    for key, value in values.items() if not fault or fault.fixable else ():
                        if math.isfinite(value) and len(name := prefix + key) <= LONGEST_TAG:
                            topic = _source(message.topic, decoder.format)
                            room -= _record(
                                discovered, name, DiscoveredTag(topic, decoder.format), value, room
                            )
            subscriber.acknowledge()
    finally:
        subscriber.disconnect()
    if not listening:
        raise InputError(subscriber.error or "the broker did not answer: check its address")
    return {
        name if len(topics) == 1 else f"{topic}/{name}": found
        for name, topics in discovered.items()
        for topic, found in topics.items()
    }


def _source(topic: str, format: Format) -> str:
    """A Sparkplug device's births and data are one source, on topics that differ in one level."""
    levels = topic.split("/")
    return "/".join([*levels[:2], "+", *levels[3:]]) if format == "sparkplug" else topic


def _record(
    discovered: dict[str, dict[str, DiscoveredTag]],
    name: str,
    new: DiscoveredTag,
    value: float,
    room: int,
) -> int:
    """Returns how much room it took."""
    if new.topic not in discovered.get(name, ()) and not room:
        return 0
    found = discovered.setdefault(name, {}).setdefault(new.topic, new)
    found.count += 1
    if len(found.values) < _MOST_VALUES:
        found.values.append(float(value))
    return found is new
