"""The ``[files]`` table of a plant file."""

import codecs
import re
from functools import cache
from typing import Annotated, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, PlainValidator

from ingest.spelling import fold, nearest, quoted
from twin.spec.parameters import Parameters

DateOrder = Literal["day-first", "month-first", "year-first"]
DecimalMark = Literal[".", ","]


@cache
def _zones() -> dict[str, str]:
    return {fold(name): name for name in sorted(available_timezones())}


def zone(name: object) -> ZoneInfo:
    if isinstance(name, ZoneInfo):
        return name
    text = str(name).strip()
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        if fold(text) in _zones():
            return ZoneInfo(_zones()[fold(text)])
    cities = {known.rpartition("/")[2]: known for known in _zones().values()}
    near = cities.get(nearest(text.rpartition("/")[2], cities) or "")
    fix = f'did you mean "{near}"?' if near else 'write it as in "Asia/Riyadh" or "UTC"'
    if fixed := re.fullmatch(r"(?:utc|gmt)? ?([-+]\d\d?)(?::?00)?", fold(text)):
        fix = (
            f'name a city, as in "Asia/Riyadh", or write "Etc/GMT{-int(fixed[1]):+}" (its sign is '
            "the other way round) for that offset all year"
        )
    raise ValueError(f"{quoted(text)} is not a time zone; {fix}")


def _encoding(name: str) -> str:
    try:
        "".encode(name)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise ValueError(f'{quoted(name)} is not an encoding; write it as in "cp1251"') from None


Zone = Annotated[ZoneInfo, PlainValidator(zone)]


class FileOptions(Parameters):
    """What a data file cannot tell by itself. Most plants need none of it."""

    date_order: DateOrder | None = None
    """How to read 01/02/2024, where no date in the file settles it."""
    timezone: Zone | None = None
    """Of times that carry no offset, if it is not the plant's."""
    time_column: str | None = None
    """The heading of the column that holds the time, or the date."""
    sheet: str | None = None
    """The one sheet of a workbook to read; otherwise each that holds a mapped tag is read."""
    decimal_mark: DecimalMark | None = None
    """How to read 1,234, where no number in the file settles it."""
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    """Of a file that is not in Unicode."""
