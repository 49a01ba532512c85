"""The plant file's `[alarms]` and `[notify]` tables."""

from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import SplitResult, urlsplit

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from twin.errors import InputError
from twin.spec.parameters import Duration, Parameters
from twin.verdicts import Finding, Severity


def web_address(url: str) -> SplitResult:
    """The URL stays out of the message, since it may be a secret."""
    try:
        parts = urlsplit(url)
        plain = url.isascii() and url.isprintable() and " " not in url
        if plain and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return parts
    except ValueError:
        pass
    raise InputError("write the address as http://HOST:PORT/PATH or https://HOST/PATH")


def _public_address(url: str) -> str:
    if not url.startswith("http") or web_address(url).username is not None:
        raise InputError(
            "only an http:// or https:// address with no password may be in the plant file: "
            "name a variable or a file that holds it, with url_env or url_file"
        )
    return url


def _variable(name: str) -> str:
    if not name.isidentifier():
        raise InputError("write the name of an environment variable here, and not what it holds")
    return name


def _topic(topic: str) -> str:
    if not 0 < len(topic) <= 1000 or {"+", "#", "\0"} & set(topic) or topic.startswith("$"):
        raise InputError("write one MQTT topic, with no + or #, as desaltwin/alarms")
    return topic


def _beside_plant_file(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / path.expanduser()


_Address = Annotated[str, AfterValidator(_public_address)]
_File = Annotated[Path, AfterValidator(_beside_plant_file)]
_Variable = Annotated[str, AfterValidator(_variable)]


class Suppression(Parameters):
    """Alarms that are listed, but ask for no attention and notify nobody."""

    cause: str
    """Such as `feed_water`."""
    asset: str | None = None
    """Only this asset's; every asset's if not given."""


class AlarmSettings(Parameters):
    """How alarms are handled."""

    longest_shelf: Annotated[Duration, Field(gt=0)] = 30 * 86_400.0
    """The longest time for which an alarm may be shelved."""
    suppress: tuple[Suppression, ...] = ()
    """Alarms that are suppressed by design."""

    def suppresses(self, finding: Finding) -> bool:
        return any(
            rule.cause == finding.cause and rule.asset in (None, finding.asset)
            for rule in self.suppress
        )


class ChannelSettings(Parameters):
    """One place to notify, and which alarms go there."""

    type: Literal["apprise", "webhook", "mqtt", "alertmanager"]
    """`apprise` reaches email, Teams, Slack, Telegram and many more."""
    url: _Address | None = None
    """A webhook's or an Alertmanager's address, if it is no secret."""
    url_env: _Variable | None = None
    """The environment variable that holds the address."""
    url_file: _File | None = None
    """A file that holds the address."""
    token_env: _Variable | None = None
    """The environment variable that holds a bearer token, for a webhook or an Alertmanager."""
    token_file: _File | None = None
    """A file that holds the bearer token."""
    topic: Annotated[str, AfterValidator(_topic)] | None = None
    """For `mqtt`: the topic on the plant's broker."""
    severity: Severity = "warning"
    """The least severity that is sent."""
    assets: tuple[str, ...] = ()
    """Only these assets' alarms, and the whole plant's. By default every asset's."""
    after: Duration = 0.0
    """Escalation: send only what nobody has acknowledged for this long."""
    returns: bool = True
    """Whether to say so when an alarm that was sent has ended."""
    advice: bool = False
    """Whether to send new advice too."""

    @model_validator(mode="after")
    def _has_one_address(self) -> Self:
        web = ("url", "url_env", "url_file")
        addresses = {"mqtt": ("topic",), "apprise": web[1:]}.get(self.type, web)
        given = [key for key in (*web, "topic") if getattr(self, key)]
        if len(given) != 1 or given[0] not in addresses:
            raise ValueError(f"a channel of type {self.type} takes one of: {', '.join(addresses)}")
        if (self.token_env or self.token_file) and addresses != web:
            raise ValueError("only a webhook or an alertmanager takes a token")
        if self.type == "alertmanager" and (self.advice or not self.returns):
            raise ValueError("an alertmanager is always told of returns, and never of advice")
        return self


class NotifySettings(Parameters):
    """Who is told of alarms, and how."""

    console: _Address | None = None
    """The console's address as its users reach it, for the link in each notification."""
    give_up: Annotated[Duration, Field(gt=0)] = 86_400.0
    """How long to go on trying to deliver a notification."""
    channels: dict[str, ChannelSettings] = Field(default_factory=dict, max_length=100)
    """Each is a table of its own, `[notify.channels.NAME]`."""

    @property
    def topics(self) -> frozenset[str]:
        """The MQTT topics that carry notifications, and so hold no readings."""
        return frozenset(channel.topic for channel in self.channels.values() if channel.topic)
