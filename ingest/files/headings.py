"""What a table's headings say."""

import re
import unicodedata

from ingest.files.table import Row
from ingest.spelling import fold

TIME = re.compile(
    r"time|date|datum|zeit|fecha|hora|heure|tijd|epoch|^(?:ts|t|day|data|utc|hour|jour|dia)\b"
)
TAG = re.compile(
    r"(?:tag|point|item|signal|sensor|variable|var|channel|parameter|metric|field)(?:name|id|path)?"
    r"|name"
)
VALUE = re.compile(r"(?:var|tag|point|numeric)?(?:value|val)|v|reading|wert|valor|valeur|valore")
QUALITY = re.compile(r"(?:opc|data)?quality|status|q")
DEVICE = re.compile(r"(?:asset|device|equipment|element|machine|train|skid)(?:name|id)?")
UNIT = re.compile(r"(?:eng(?:ineering)?)?units?|uom|eu")
_BRACKETED = re.compile(r"(.+?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))")
_NARROW = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")


def cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def split_unit(heading: str) -> tuple[str, str]:
    """
    >>> split_unit("Feed pressure (bar(g))")
    ('Feed pressure', 'bar(g)')
    """
    found = _BRACKETED.fullmatch(heading.translate(_NARROW)) if len(heading) < 500 else None
    return (found[1], (found[2] or found[3] or "").strip()) if found else (heading, "")


def word_of(heading: str) -> str:
    """A heading's letters and digits, without its unit and accents."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFD", fold(split_unit(heading)[0])))


def headed(headings: Row, pattern: re.Pattern[str]) -> list[int]:
    return [column for column, text in enumerate(headings) if pattern.fullmatch(word_of(text))]
