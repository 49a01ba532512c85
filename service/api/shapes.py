"""The building blocks of the API's requests and answers."""

import math
from typing import Annotated, Any

from fastapi import Path, Query
from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
)

from alarms.ledger.database import LONGEST_TEXT
from twin.frame import iso


class Answer(BaseModel):
    """Built from a dictionary, or from an object's attributes."""

    model_config = ConfigDict(from_attributes=True, use_attribute_docstrings=True)


class Order(BaseModel):
    """A request's body."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


class Problem(Answer):
    detail: str
    """What is wrong, and how to fix it."""


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    return {status: {"model": Problem} for status in statuses}


def _spelt(time: int | str) -> str:
    return time if isinstance(time, str) else iso(time)


def _known(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _not_absurd(moment: AwareDatetime) -> AwareDatetime:
    if not 1970 <= moment.year < 2200:
        raise ValueError("the year must be from 1970 to 2199")
    return moment


Time = Annotated[
    str, BeforeValidator(_spelt), WithJsonSchema({"type": "string", "format": "date-time"})
]
"""In an answer: ISO 8601, in UTC."""
Number = Annotated[float | None, AfterValidator(_known)]

Moment = Annotated[AwareDatetime, AfterValidator(_not_absurd)]
"""In a request: ISO 8601 with an offset, or seconds or milliseconds since 1970."""
Name = Annotated[str, Field(min_length=1, max_length=200)]
Words = Annotated[str, Field(max_length=LONGEST_TEXT)]
Id = Annotated[int, Path(ge=1)]
Limit = Annotated[int, Query(ge=1, le=100_000, description="Only so many of the newest.")]
AssetFilter = Annotated[Name | None, Query(description="Only this asset's.")]
OpenFilter = Annotated[bool, Query(alias="open", description="Only what still needs attention.")]
