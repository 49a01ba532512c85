"""The `[mqtt]` and `[storage]` tables of a plant file."""

import os
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self
from urllib.parse import quote, unquote, urlsplit

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from ingest.files.options import Zone
from twin.errors import InputError
from twin.spec.parameters import Duration, InUnits, Parameters
from twin.spec.quantities import DURATION

Format = Literal[
    "auto", "json", "value", "kepware", "telegraf", "opcua", "siemens", "line", "sparkplug"
]


class Address(NamedTuple):
    host: str
    port: int
    tls: bool
    path: str


def _address(url: str, ports: dict[str, int], example: str) -> Address:
    # The URL stays out of the messages, since a mistaken one may hold a password.
    try:
        parts = urlsplit(url.strip())
        port = parts.port
    except ValueError:
        raise InputError(f"the address has a bad host or port: write it as {example}") from None
    if parts.scheme not in ports or not parts.hostname:
        others = ", ".join(f"{scheme}://" for scheme in list(ports)[2:])
        raise InputError(
            f"write the address as {example}, or with {list(ports)[1]}:// for TLS"
            + (others and f", or with {others} for WebSockets")
        )
    if parts.username is not None or parts.query:
        raise InputError(
            "an address may not hold a user, password or query: set `username`, and give the "
            "password in the environment or in `password_file`"
        )
    path = unquote(parts.path.strip("/"))
    return Address(
        parts.hostname, port or ports[parts.scheme], parts.scheme in ("mqtts", "wss", "https"), path
    )


def broker_address(url: str) -> Address:
    return _address(url, {"mqtt": 1883, "mqtts": 8883, "ws": 80, "wss": 443}, "mqtt://HOST:PORT")


def websocket_path(url: str) -> str | None:
    """``None`` for plain MQTT. Most brokers serve `/mqtt`, so that is the default."""
    parts = urlsplit(url.strip())
    return quote(parts.path or "/mqtt", "/%:@+=,") if parts.scheme in ("ws", "wss") else None


def influx_address(url: str) -> Address:
    example = "http://HOST:PORT/DATABASE"
    address = _address(url, {"http": 8086, "https": 443}, example)
    if not address.path:
        raise InputError(f"the InfluxDB address names no database: write it as {example}")
    return address


def _broker(url: str) -> str:
    broker_address(url)
    return url


def _influx(url: str) -> str:
    influx_address(url)
    return url


def topic_filter(topic: str) -> str:
    levels = topic.split("/")
    misplaced = any(len(level) > 1 and {"#", "+"} & set(level) for level in levels)
    if not 0 < len(topic.encode()) < 2**16 or "\0" in topic or misplaced or "#" in levels[:-1]:
        raise InputError(
            f"{topic[:80]!r} is not an MQTT topic filter: + stands for one whole level, "
            "and # for all the rest, as in plant/+/readings or plant/#"
        )
    return topic


def _beside_plant_file(path: Path, info: ValidationInfo) -> Path:
    return Path((info.context or {}).get("folder", "")) / path.expanduser()


File = Annotated[Path, AfterValidator(_beside_plant_file)]
"""A relative path starts from ``context["folder"]``, which is the plant file's."""
Topic = Annotated[str, AfterValidator(topic_filter)]
Name = Annotated[str, Field(min_length=1, max_length=200)]


def read_password(variable: str, file: Path | None) -> str | None:
    """The environment wins over the file."""
    if os.environ.get(variable) or file is None:
        return os.environ.get(variable) or None
    try:
        return file.read_text(encoding="utf-8-sig").rstrip("\r\n")
    except OSError as error:
        raise InputError(f"{file}: cannot read the password file: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{file}: save the password file as UTF-8") from None


class Payload(Parameters):
    """How to read the messages on some topics, where recognition is not enough."""

    topic: Topic
    """The topics that this entry is for. The first entry that matches a topic is used."""
    format: Format = "auto"
    """The payload format."""
    time: Name | None = None
    """JSON: the path of the time, such as `header.sent`."""
    values: Name | None = None
    """JSON: the path of the object, or list of records, that holds the readings."""
    device: Name | None = None
    """JSON: the path of a name to put before each tag, as in `NAME.TAG`."""
    tag: Name | None = None
    """JSON records: the path of the tag's name."""
    value: Name | None = None
    """JSON records: the path of the number."""
    quality: Name | None = None
    """JSON: the path of the quality flag."""
    good: tuple[bool | int | str, ...] = ()
    """The flags that mean good, such as `[0]`; `"absent"` if a good value may have none."""
    unit: Name | None = None
    """JSON: the path of the unit."""
    units: dict[str, str] = Field(default_factory=dict)
    """What the sender's spellings of units mean, as in `{ PS = "psi" }`; `""` ignores one."""
    one_device: bool = False
    """Whether devices that send the same tag here read the same instrument, as a standby does."""
    clock: Literal["sender", "arrival"] = "sender"
    """`"arrival"` ignores the times in the messages."""
    clock_ahead: Annotated[float, Field(gt=-4e9, lt=4e9), InUnits(DURATION)] = 0.0
    """How far the sender's clock is ahead, such as `"3 h"`; negative if it is behind."""
    timezone: Zone | None = None
    """Of times that carry no offset, if it is not the plant's."""

    @property
    def mapped(self) -> bool:
        paths = self.time, self.values, self.device, self.tag, self.value, self.quality, self.unit
        return any(paths)

    @model_validator(mode="after")
    def _paths_are_for_json(self) -> Self:
        if self.mapped and self.format not in ("auto", "json"):
            raise ValueError(f'paths are for format = "json": {self.format} needs none')
        if self.clock == "arrival" and (self.clock_ahead or self.timezone):
            raise ValueError('clock = "arrival" ignores the times, so they need no correction')
        return self


class MqttSettings(Parameters):
    """Where live readings come from."""

    broker: Annotated[str, AfterValidator(_broker)] | None = None
    """`mqtt://HOST:PORT`, `mqtts://`, `ws://` or `wss://`. By default an embedded broker."""
    embedded_port: Annotated[int, Field(ge=0, lt=2**16)] = 1883
    """The embedded broker's port, on loopback; 0 takes any free one."""
    topics: tuple[Topic, ...] = ("#",)
    """Topic filters to subscribe to."""
    shared_topics: tuple[Topic, ...] = ()
    """Topic filters whose messages the broker divides among this plant's ingestion workers."""
    share_group: Annotated[str, Field(pattern=r"^[\w.-]{1,100}$")] = "desaltwin"
    """Names the workers that share; plants with the same `shared_topics` each need their own."""
    payloads: tuple[Payload, ...] = ()
    """Formats and JSON mappings, by topic."""
    protocol: Literal["3.1.1", "5"] = "3.1.1"
    """The MQTT version."""
    client_id: Name | None = None
    """Names the broker's session. By default it is made up once and kept with the spool."""
    username: Name | None = None
    """The user at the broker; by default `DESALTWIN_MQTT_USERNAME` in the environment."""
    password_env: Name = "DESALTWIN_MQTT_PASSWORD"
    """The environment variable that holds the password."""
    password_file: File | None = None
    """A file that holds the password."""
    ca_file: File | None = None
    """The certificate authority to trust, in PEM; by default the system's."""
    cert_file: File | None = None
    """The client's certificate, in PEM."""
    key_file: File | None = None
    """The client's private key, if it is not in `cert_file`."""
    sparkplug_rebirth: bool = False
    """Whether to ask a Sparkplug node for a new birth message when one was missed."""

    @property
    def own_topics(self) -> tuple[str, ...]:
        """`topics`, whose default would double every shared message and so yields to them."""
        return () if self.shared_topics and self.topics == ("#",) else self.topics

    def subscriptions(self) -> list[str]:
        return [*self.own_topics, *(f"$share/{self.share_group}/{t}" for t in self.shared_topics)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.topics and not self.shared_topics:
            raise ValueError('there is no topic to subscribe to: write topics = ["plant/#"]')
        if any(topic.split("/")[0] in ("spBv1.0", "ie", "+", "#") for topic in self.shared_topics):
            raise ValueError(
                "Sparkplug and Siemens messages depend on earlier ones, so shared_topics may not "
                "take them in: narrow it, and give each worker some of those in its `topics`"
            )
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs its cert_file")
        return self


class StorageSettings(Parameters):
    """Where readings and the twin's series are kept."""

    influx: Annotated[str, AfterValidator(_influx)] | None = None
    """`http://HOST:PORT/DATABASE`. Without it, they are kept in SQLite in the data folder."""
    username: Name = "desaltwin"
    """The InfluxDB user; versions 2 and 3 ignore it when the password is a token."""
    password_env: Name = "DESALTWIN_INFLUX_PASSWORD"
    """The environment variable that holds the password or token."""
    password_file: File | None = None
    """A file that holds the password or token."""
    ca_file: File | None = None
    """The certificate authority to trust, in PEM; by default the system's."""
    timeout: Annotated[Duration, Field(gt=0)] = 30.0
    """How long to wait for InfluxDB's answer."""
    retention: Annotated[Duration, Field(ge=86_400)] | None = None
    """Readings and series older than this are deleted. By default all are kept."""
    spool_megabytes: Annotated[float, Field(gt=0, le=1e6)] = 1000
    """How much may wait on local disk for the database, before the broker is left to hold it."""
