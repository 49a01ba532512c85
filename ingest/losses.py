"""The record of what was not stored: whole messages, and single values of mapped tags."""

from dataclasses import dataclass
from typing import NamedTuple

from ingest.payloads.message import Message


class Refusal(NamedTuple):
    """A message that is kept for a replay."""

    message: Message
    reason: str
    unmapped: bool = False
    """Whether it was read, and only lacks a tag of the plant file."""


@dataclass
class Dropped:
    """The values of one tag that were dropped on one topic for one reason."""

    last: Message
    fixable: bool
    times: int = 0


@dataclass
class Losing:
    """A tag of which nothing has been stored since some of its values were dropped."""

    since: int
    reason: str
    values: int = 0
