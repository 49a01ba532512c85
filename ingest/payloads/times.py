"""The time of a reading, however a device spells it."""

import re
from datetime import datetime, tzinfo

from ingest.payloads.message import PayloadError, number
from twin.frame import DAY, from_datetime

# A clock that was never set starts in 1970, 1980 or 2000.
_EARLIEST = 978_307_200_000  # 2001-01-01
_LEAD = DAY  # more than a wrong time zone explains

_COMPACT = re.compile(r"(20\d\d[01]\d[0-3]\d)[ _-]?([0-2]\d[0-5]\d[0-5]\d)\.?(\d{3})?")
_RESPELLINGS = (
    (re.compile(r"^/Date\((\d+)(?:[-+]\d{4})?\)/$"), r"\1"),  # .NET
    (re.compile(r"^(?:L?DT|DTL|DATE_AND_TIME)#", re.IGNORECASE), ""),  # IEC 61131-3
    (re.compile(r"^(\d{4})[/.](\d\d)[/.](\d\d)"), r"\1-\2-\3"),
    (re.compile(r"(?<=\d) ?(?:UTC|GMT)$"), "Z"),
    (re.compile(r" (?:UTC|GMT)?([-+]\d\d:?\d\d)(?: [A-Z]{3,5})?$"), r"\1"),
)
_PARTS = (("timeInSeconds", "offsetInNanos"), ("seconds", "nanos"), ("sec", "nsec"))


def read_time(raw_time: object, received: int, zone: tzinfo, ahead: int = 0) -> int:
    """Milliseconds from ISO 8601, or from s, ms, µs or ns since 1970, told apart by size.

    ``ahead`` is how far the sender's clock is known to be ahead.

    >>> from datetime import UTC
    >>> spellings = 1.7e9, 1_700_000_000_000, "1700000000000000000", "2023-11-14T22:13:20Z"
    >>> {read_time(raw_time, 1_800_000_000_000, UTC) for raw_time in spellings}
    {1700000000000}
    """
    if isinstance(raw_time, dict):
        raw_time = _joined(raw_time)
    if isinstance(raw_time, str):
        time = _from_text(raw_time.strip()[:80], received + ahead, zone)
    elif not isinstance(raw_time, int | float) or not abs(raw_time) < 1e20:
        raise PayloadError("the time is neither ISO 8601 text nor a count since 1970")
    elif 2e13 < raw_time < 2.1e13:  # 20250131140000, since as a count it is centuries away
        time = _from_text(str(int(raw_time)), received + ahead, zone)
    else:
        time = from_epoch(raw_time)
    time -= ahead
    if time < _EARLIEST:
        raise PayloadError("the time is before 2001: set the sender's clock")
    if time > received + _LEAD:
        raise PayloadError("the time is over a day ahead: set the sender's clock")
    return time


def _joined(parts: dict[str, object]) -> object:
    for whole, fraction in _PARTS:
        seconds, nanoseconds = number(parts.get(whole)), number(parts.get(fraction, 0))
        if seconds == seconds:
            return seconds + nanoseconds // 1e6 / 1000
    return parts.get("$date")


def from_epoch(count: float) -> int:
    if count < 1e11:
        return round(count * 1000)
    return int(count // (1 if count < 1e14 else 1000 if count < 1e17 else 1_000_000))


def _from_text(text: str, received: int, zone: tzinfo) -> int:
    if compact := _COMPACT.fullmatch(text):
        text = f"{compact[1]}T{compact[2]}.{compact[3] or 0}"
    elif not (text[4:5] == "-" and text.endswith("Z")):
        for pattern, replacement in _RESPELLINGS:
            text = pattern.sub(replacement, text)
    whole, point, fraction = text.partition(".")
    try:
        if whole.isdigit() and len(whole) < 20 and ":" not in fraction:
            return from_epoch(int(whole) + float(f"0.{fraction}0") if point else int(whole))
        moment = datetime.fromisoformat(text)
        if moment.tzinfo:
            return from_datetime(moment)
        # The hour that repeats when clocks go back is the one nearer to the message's arrival.
        both = (from_datetime(moment.replace(tzinfo=zone, fold=fold)) for fold in (0, 1))
        return min(both, key=lambda time: abs(time - received))
    except (ValueError, OverflowError):
        raise PayloadError("the time is not ISO 8601, as in 2025-01-31T14:00:00Z") from None
