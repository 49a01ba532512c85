"""One date or time of day as people and programs write it."""

import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from ingest.files.options import DateOrder
from twin.frame import DAY, HOUR, MINUTE, SECOND

# In English, Spanish, French, German, Italian, Portuguese and Dutch.
_MONTHS = (
    "january enero janvier januar gennaio janeiro januari",
    "february febrero fevrier februar febbraio fevereiro februari",
    "march marzo mars marz mrz marco maart mrt",
    "april abril avril aprile",
    "may mayo mai maggio maio mei",
    "june junio juin juni giugno junho",
    "july julio juillet juli luglio julho",
    "august agosto aout augustus",
    "september septiembre setiembre septembre settembre setembro",
    "october octubre octobre oktober ottobre outubro",
    "november noviembre novembre novembro",
    "december diciembre decembre dezember dicembre dezembro",
)
MONTH_NAMES = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
"""Each month's number by its names, whole or cut short."""
# "Mar" is a Tuesday only where a date with a month of its own follows.
_FILLER = re.compile(
    r"\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b|\b(?:of|de|at|le)\b"
    r"|^(?:lun|mer|jeu|ven|sam|dim|mie|jue|vie|sab|dom)[a-z]*\b\.?,?|^mar(?:di|tes)\b,?"
    r"|^mar\b\.?,?(?= \d\d?(?:[-/.]\d\d?[-/.]|[- ][a-z]{3}))"
    r"|(?<=\d)(?:st|nd|rd|th|er)\b|(?<![a-z])t$|[年月日]"
)
_CLOCK = re.compile(
    r"(?:(?<![\d:+])(?P<h>\d\d?)[:h](?P<m>\d\d)"
    r"(?::(?P<s>\d\d)(?:(?:[.,:]| (?=\d{1,3}$))(?P<f>\d+))?)?"
    r"|(?<=\d[ t_])(?P<h2>\d\d?)[.-](?P<m2>\d\d)(?:[.-](?P<s2>\d\d)(?:[.,](?P<f2>\d+))?)?$"
    r"|(?:(?<=^\d{8})|(?<=^\d{8}[ t_-]))(?P<h3>\d\d)(?P<m3>\d\d)(?:(?P<s3>\d\d)(?:\.(?P<f3>\d+))?)?"
    r"|(?<= )(?P<h4>\d\d?)(?:(?= ?[ap]\.? ?m)| ?h$)"
    r"|(?<=[-/.]\d{4} )(?P<h5>\d\d)(?P<m5>\d\d)$|(?<=^\d{4}-\d\d-\d\d )(?P<h6>\d\d)(?P<m6>\d\d)$"
    r")(?!\d)"
    r"(?: ?(?P<half>[ap])\.? ?m\b\.?)?"
    r"(?: ?(?P<zone>(?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?|[a-z]{1,4})(?= \d{4}$| ?[(\[].*|$))?"
    r"(?: ?[(\[].*)?"
)
# Before and after noon in Arabic, Chinese, Japanese and Korean.
_HALVES = (re.compile("ص$|上午|午前|오전"), "am"), (re.compile("م$|下午|午後|오후"), "pm")
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+])(\d\d?):?(\d\d)?")
# Hours east of Greenwich. CST, IST, AST and BST each name several zones, and are left out.
_ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3,
    "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "jst": 9,
    "awst": 8, "aest": 10, "aedt": 11,
}  # fmt: skip


class Stamp(NamedTuple):
    """Either part may be absent."""

    fields: tuple[int, ...] = ()
    """The date's three numbers, in ``order`` if the spelling itself shows that."""
    order: DateOrder | None = None
    clock: int | None = None
    """Since midnight."""
    offset: int | None = None
    """From UTC."""

    def midnight(self, order: DateOrder) -> int | None:
        """The start of its day as if it were in UTC, or ``None`` if there is no such day."""
        if not self.fields:
            return None
        a, b, c = self.fields
        year, month, day = {
            "year-first": (a, b, c),
            "day-first": (c, b, a),
            "month-first": (c, a, b),
        }[self.order or order]
        year += 0 if year >= 100 else 2000 if year < 70 else 1900
        try:
            return (date(year, month, day) - date(1970, 1, 1)).days * DAY
        except ValueError:
            return None


def offset(zone: str) -> int | None:
    """Of a zone written as ``+03:00``, ``UTC-8`` or ``CEST``."""
    if written := _OFFSET.fullmatch(zone.lower()):
        size = int(written[2]) * HOUR + int(written[3] or 0) * MINUTE
        return None if size > 14 * HOUR else size if written[1] == "+" else -size
    return _ZONES[zone.lower()] * HOUR if zone.lower() in _ZONES else None


def plain(text: str) -> str:
    """In lower case, without accents, stray spaces, or the marks that guard a cell's text."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if c.isalnum() or c.isascii())
    return " ".join(text.lower().split()).strip("'\"=#")


@lru_cache(maxsize=4096)
def read_stamp(text: str) -> Stamp | None:
    """What a cell says, or ``None`` if it is neither a date nor a time.

    >>> read_stamp("7-Feb-19 2:30 PM")
    Stamp(fields=(19, 2, 7), order='year-first', clock=52200000, offset=None)
    """
    if len(text) > 80:
        return None
    for sign, half in _HALVES if not text.isascii() else ():
        if sign.search(text):
            text = f"{sign.sub(' ', text)} {half}"
    text = re.sub(r"(?<=[:\d]\d\d) ?(?:uhr|hrs?|h)$", "", plain(text))
    clock = east = None
    if found := _CLOCK.search(text):
        clock = _clock(found)
        east = offset(found["zone"]) if found["zone"] else None
        # A zone's initials that are not listed are taken to be the plant's own.
        if clock is None or (east is None and found["zone"] and not found["zone"].endswith("t")):
            return None
        text = f"{text[: found.start()]} {text[found.end() :]}"
    text = _FILLER.sub(" ", text.strip(" ,_-")).strip()
    if not text:
        return None if clock is None else Stamp(clock=clock, offset=east)
    day = _date(text)
    return day and day._replace(clock=clock, offset=east)


def _clock(found: re.Match[str]) -> int | None:
    parts = {name[0]: part for name, part in found.groupdict().items() if part and len(name) < 3}
    hour, minute, second = (int(parts.get(name, 0)) for name in "hms")
    if found["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (found["half"] == "p")
    clock = hour * HOUR + minute * MINUTE + second * SECOND + int(f"{parts.get('f', '')}000"[:3])
    return clock if minute < 60 and second <= 60 and clock <= DAY else None


def _date(text: str) -> Stamp | None:
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text):
        return Stamp(tuple(map(int, compact.groups())), "year-first")
    if digits := re.fullmatch(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d\d?|\d{4})\.?", text):
        fields = int(digits[1]), int(digits[3]), int(digits[4])
        # No country writes the month first with full stops.
        dotted = digits[2] == "." and len(digits[4]) == 4
        return Stamp(
            fields, "year-first" if len(digits[1]) == 4 else "day-first" if dotted else None
        )
    names, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text)
    if len(names) != 1 or len(numbers) != 2 or max(map(len, numbers)) > 4:
        return None
    if (month := MONTH_NAMES.get(names[0])) is None:
        return None
    year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return Stamp((int(year), month, int(day)), "year-first")
