"""Which encoding a file's bytes are in."""

import codecs
import re
from collections.abc import Collection

from ingest.spelling import fold

WINDOWS_WESTERN = "cp1252"

_CODE_PAGES = (
    *(WINDOWS_WESTERN, "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp850", "cp866", "mac-roman", "cp932", "gb18030", "cp949", "cp950"),
)
_USUAL_WORDS = (
    "débit température conductivité perméat entrée presión alimentación leitfähigkeit pressão vazão"
    " ciśnienie przepływ průtok değer давление расход температура время дата πίεση παροχή"
    " לחץ ספיקה תאריך ضغط تدفق حرارة تاريخ 圧力 流量 温度 日付 時刻 压力 时间 日期 壓力 溫度 時間"
    " 압력 유량 온도 날짜 시간 일자"
)
USUAL_WORDS = _USUAL_WORDS.split()
"""What plants call their columns. These tell the code page where no plant file names the tags."""
# Another script, read as Western text, is a run of accented letters and signs.
_GARBLED = re.compile(
    "[\xa1-\xff\u0152-\u02dc\u2013-\u2122]{4}|\ufffd|[a-z][\u201a\u0160\u017d][a-z]"
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark begins this one
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unicode_encoding(head: bytes) -> str | None:
    """The Unicode encoding of a file that begins so, or ``None`` if it is in a code page."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # In UTF-16 with no mark, every other byte of mostly Latin text is zero.
    even, odd = head[0:2000:2], head[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return None
    return "utf-8"


def code_page(head: bytes, expected: Collection[str]) -> str:
    """The code page in which most of the expected names appear.

    Digits are the same in all of them, so a wrong choice can miss a name but misread no number.
    """
    names = [fold(name) for name in expected if not name.isascii()]
    if not names:
        return WINDOWS_WESTERN

    def found(encoding: str) -> int:
        text = fold(head.decode(encoding, "replace"))
        return sum(name in text for name in names)

    return max(_CODE_PAGES, key=found)


def looks_garbled(text: str) -> bool:
    """
    >>> looks_garbled("Давление".encode("cp1251").decode("cp1252")), looks_garbled("Débit m³/h")
    (True, False)
    """
    return bool(_GARBLED.search(text))


def recoded(content: bytes, page: str) -> bytes:
    """As UTF-8. It goes line by line, since files from several computers get pasted together."""

    def line_of(line: bytes) -> str:
        try:
            return line.decode()
        except UnicodeDecodeError:
            return line.decode(page, "replace")

    return "".join(map(line_of, content.splitlines(keepends=True))).encode()
