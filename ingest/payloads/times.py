"""The time of a reading, however a device spells it."""

from datetime import datetime, tzinfo

from ingest.payloads.message import PayloadError, quoted
from twin.frame import DAY, from_datetime, iso

# A clock that was never set starts in 1970, 1980 or 2000.
_EARLIEST = 978_307_200_000  # 2001-01-01
_LEAD = DAY  # more than a wrong time zone explains


def read_time(raw_time: object, received: int, zone: tzinfo) -> int:
    """Milliseconds from ISO 8601, or from s, ms, µs or ns since 1970, told apart by size.

    >>> from datetime import UTC
    >>> spellings = 1.7e9, 1_700_000_000_000, "1700000000000000000", "2023-11-14T22:13:20Z"
    >>> {read_time(raw_time, 1_800_000_000_000, UTC) for raw_time in spellings}
    {1700000000000}
    """
    if isinstance(raw_time, str):
        time = _from_text(raw_time.strip(), received, zone)
    elif isinstance(raw_time, int | float) and abs(raw_time) < 1e20:
        time = _from_epoch(raw_time)
    else:
        raise PayloadError("the time is neither ISO 8601 text nor a count since 1970")
    if time < _EARLIEST:
        when = iso(time) if time >= 0 else "before 1970"
        raise PayloadError(f"the time is {when}: set the sender's clock")
    if time > received + _LEAD:
        when = iso(min(time, 10**14))
        raise PayloadError(f"the time is {when}, over a day ahead: set the sender's clock")
    return time


def _from_epoch(count: float) -> int:
    if count < 1e11:
        return round(count * 1000)
    return int(count // (1 if count < 1e14 else 1000 if count < 1e17 else 1_000_000))


def _from_text(text: str, received: int, zone: tzinfo) -> int:
    whole, point, fraction = text.partition(".")
    try:
        if whole.isdigit() and len(whole) < 20 and ":" not in fraction:
            return _from_epoch(int(whole) + float(f"0.{fraction}0") if point else int(whole))
        moment = datetime.fromisoformat(text)
        if moment.tzinfo:
            return from_datetime(moment)
        # The hour that repeats when clocks go back is the one nearer to the message's arrival.
        both = (from_datetime(moment.replace(tzinfo=zone, fold=fold)) for fold in (0, 1))
        return min(both, key=lambda time: abs(time - received))
    except (ValueError, OverflowError):
        raise PayloadError(
            f"the time {quoted(text)} is not ISO 8601, as in 2025-01-31T14:00:00Z"
        ) from None
