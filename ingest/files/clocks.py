"""A column of times of day, as people write them by hand: 0800, 8 AM, 8h, 8.30, noon."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Literal

from ingest.files.headings import split_unit, word_of
from ingest.files.stamps import plain, read_stamp
from twin.frame import DAY, HOUR, MINUTE, SECOND

Style = Literal["hours", "military", "decimal hours", "share of a day"]
"""What a bare number means: 8.30 for half past eight, or 830, or 8.5, or 0.354."""

HEADING = re.compile(
    r"(?:reading|sample|log|local)?(?:time|hour|hr|hh|hhmm|h|zeit|uhrzeit|stunde|hora|horario|heures?"
    r"|horaire|ora|tijd)(?:ofday|ofreading|hrs?|(?:de|du|dela)?(?:releve|mesure|lectura))?"
)
_ELAPSED = re.compile(r"m?s|sec\w*|min\w*|d|days?", re.IGNORECASE)
_NAMED = {
    **dict.fromkeys(("noon", "midday", "12 noon", "12 n", "12 nn", "midi", "mediodia"), 12 * HOUR),
    **dict.fromkeys(("midnight", "12 midnight", "12 mn", "mn", "minuit", "medianoche"), 0),
}
_WRITTEN = re.compile(
    r"(?:(?P<h>\d\d?)(?: ?(?:[:;.,]|h[:.]?) ?(?P<m>\d\d?)(?:[:.](?P<s>\d\d))?)?"
    r"|(?P<h2>\d\d?)(?P<m2>\d\d)(?P<s2>\d\d)?)"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?|(?:h|hs|hrs?|hours?|heures?|horas?|uhr|mn|min)\.?|:)?"
)
_BARE = re.compile(r"\d{1,6}(?:[.,]\d{1,20})?")
# A sheet shows a number typed into a cell that is formatted as a time as a day of January 1900.
_SHEET_DAY = re.compile(r"1900-01-(\d\d)")


def style_of(cells: Iterable[str]) -> Style:
    """What the bare numbers among a column's different cells mean."""
    bare = [text.replace(",", ".") for text in map(str.strip, cells) if _BARE.fullmatch(text)]
    parts = [part.ljust(2, "0") for text in bare if (part := text.partition(".")[2].rstrip("0"))]
    if sum(text.isdecimal() and len(text) > 2 for text in bare) > len(bare) / 2:
        return "military"
    if parts and all(float(text) <= 1 for text in bare):
        return "share of a day"
    no_minutes = sum(part >= "60" or len(part) > 2 for part in parts)
    halves = set(parts) == {"50"}
    return "decimal hours" if halves or no_minutes > len(parts) / 10 else "hours"


@lru_cache(maxsize=4096)
def read_clock(text: str, style: Style = "hours") -> int | None:
    """The time since midnight in a cell that is known to hold one. A date in it is passed over.

    >>> [read_clock(text) // MINUTE for text in ("0830", "8.3", "8 h 30", "8:30 a.m.")]
    [510, 510, 510, 510]
    """
    if len(text) > 80:
        return None
    text = plain(text)
    if text in _NAMED:
        return _NAMED[text]
    if found := _SHEET_DAY.fullmatch(text):
        return DAY if int(found[1]) == 1 else _within_a_day(int(found[1]) * HOUR)
    if _BARE.fullmatch(text):
        number = float(text.replace(",", "."))
        if style == "share of a day" or (number < 1 and len(text) > 4):
            return _within_a_day(round(number * DAY / SECOND) * SECOND)
        if style == "decimal hours":
            return _within_a_day(round(number * HOUR / MINUTE) * MINUTE)
        if not text.isdecimal():
            text = f"{number:.2f}"
        elif style == "military":
            text = text.zfill(4)
    if found := _WRITTEN.fullmatch(text):
        return _clock(found)
    stamp = read_stamp(text)
    return stamp and (stamp.clock or 0)


def _clock(found: re.Match[str]) -> int | None:
    hour, minute, second = (int(found[name] or found[f"{name}2"] or 0) for name in "hms")
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"] == "p")
    elif found["half"] == "a":
        return None
    clock = hour * HOUR + minute * MINUTE + second * SECOND
    if ":" in found[0] and DAY < clock < 1.5 * DAY:
        clock -= DAY  # A sheet counts on past 24:00 where times are filled down.
    return _within_a_day(clock) if minute < 60 and second < 60 else None


def _within_a_day(clock: int) -> int | None:
    return clock if clock <= DAY else None


def is_clock(text: str) -> bool:
    """Whether a cell is a time of day, whichever column it is in. A bare number is not."""
    stamp = read_stamp(text)
    if stamp and stamp.fields:
        return stamp.fields[0] in (1899, 1900)
    return bool(stamp) or (not _BARE.fullmatch(text) and read_clock(text) is not None)


def holds_clocks(heading: str, cells: Sequence[str]) -> bool:
    """Whether a column with these filled cells is of times of day. A few may be anything."""
    if not HEADING.fullmatch(word_of(heading)) or _ELAPSED.fullmatch(split_unit(heading)[1]):
        return False
    style = style_of(set(cells))
    bare = [read_clock(text, style) is not None for text in cells if _BARE.fullmatch(text)]
    # Many numbers that count something else would pass for times too, so nearly all must.
    read = sum(map(is_clock, cells)) + (sum(bare) if sum(bare) >= 0.8 * len(bare) else 0)
    return read > sum(any(map(str.isdigit, text)) for text in cells) / 2
