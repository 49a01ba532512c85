"""The `[server]` table of a plant file."""

import re
from ipaddress import ip_address
from typing import Annotated, NamedTuple

from pydantic import AfterValidator

from ingest.settings import File
from twin.errors import InputError
from twin.spec.parameters import Parameters

_HOST = r"\[[0-9a-fA-F:.]+\]|[\w-]{1,63}(?:\.[\w-]{1,63})*"


class Endpoint(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def endpoint(text: str) -> Endpoint:
    match = re.fullmatch(rf"({_HOST}):(\d{{1,5}})", text.strip(), re.ASCII)
    if not match or int(match[2]) >= 2**16:
        raise InputError("write the address to listen on as HOST:PORT, such as 127.0.0.1:8000")
    return Endpoint(match[1].strip("[]").lower(), int(match[2]))


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _listen(text: str) -> str:
    return str(endpoint(text))


def _host_name(text: str) -> str:
    if not re.fullmatch(_HOST, text, re.ASCII):
        raise InputError("write a host name alone, with no scheme or port, as twin.example.com")
    return text.strip("[]").lower()


class ServerSettings(Parameters):
    """The console and the API, and where the service keeps its state."""

    listen: Annotated[str, AfterValidator(_listen)] = "127.0.0.1:8000"
    """`HOST:PORT`. Off loopback, reading needs a token too."""
    hosts: tuple[Annotated[str, AfterValidator(_host_name)], ...] = ()
    """Other names by which it is reached, such as a proxy's. With any, reading needs a token."""
    data_dir: File | None = None
    """By default `desaltwin-data/NAME` beside the plant file `NAME.toml`."""
