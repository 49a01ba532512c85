"""A plant file as text: its encoding, its syntax, and the line on which a key stands."""

import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from ingest.files.encoding import WINDOWS_WESTERN, recoded, unicode_encoding
from twin.errors import InputError

Key = tuple[str | int, ...]

MAX_BYTES = 16 * 2**20

_PART = r"""(?:[\w-]+|"(?:[^"\\]|\\.)*"|'[^']*')"""
_DOTTED = rf"{_PART}(?:\s*\.\s*{_PART}){{0,20}}"
_STATEMENT = re.compile(rf"\s*(?:(\[\[?)\s*({_DOTTED})\s*\]|({_DOTTED})\s*=)")
_TOO_DOTTED = re.compile(rf"^[ \t\[]*(?:{_PART}[ \t]*\.[ \t]*){{50}}", re.MULTILINE)
_CURLY = r"[=\[{,]\s*[\u2018-\u201f«»]|[\u2018-\u201f«»]\s*(?:$|[,}\]#])"
_SLIPS = (
    (_CURLY, 'it has curly quotes, as a word processor makes; retype them as plain " marks'),
    (r"[^\S \t]|[\u200b-\u200f\ufeff]", "it has a no-break or invisible space; retype its spaces"),
    (r"=\s*[-+]?\d+,\d", "it has a comma in a number; write 0.5, not 0,5, and 4000, not 4,000"),
    (r"=\s*[–−]\d", "it has a dash for a minus sign; retype it as -"),
    (r"=\s*(?:\d+[/.]\d+[/.]\d|\d\d?-\d|\d+-(?:\d-|\d+-\d\b))", "write a date as 2025-01-31"),
    (r"[={]\s*\.\.\.", "put a value in place of the dots"),
    (r"=\s*\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?!:)", "write a time with its seconds, as 14:30:00"),
    (r"=\s*[-+]?[\d.]+ *(?![eE][-+\d])[A-Za-z%°µ]", 'put a number and its unit in quotes: "37 m2"'),
    (r'"[^"]*\\[^"]*"', "put text that has a backslash in single quotes: 'Area\\PT-102'"),
    (r"=\s*(?:True|False|TRUE|FALSE)\b", "write true and false in lower case"),
    (r"=\s*(?!true|false)[A-Za-z]", 'put text in quotes: "text"'),
    (r"^\s*\[[^\"']*\w[^\w.\]\"'-]+\w", 'put a name with spaces in quotes: [assets."Train 1"]'),
    (r"\{[^}]*$", "a { ... } table must close on the line that opens it"),
)


def read_text(path: Path) -> tuple[str, list[str]]:
    """The text, and a warning if its encoding had to be assumed."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read the plant file: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{path}: is over {MAX_BYTES >> 20} MB; is it a data file?")
    encoding = unicode_encoding(content)
    try:
        text = (content if encoding else recoded(content, WINDOWS_WESTERN)).decode(
            encoding or "utf-8"
        )
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path}: is not text in a known encoding; save the plant file as UTF-8")
    assumed = f"{path} was read as Windows-1252; if a name looks wrong, save the file as UTF-8"
    return text, [] if encoding else [assumed]


def normalised(text: str) -> str:
    """With one kind of line end, and without the marks that editors leave at either end."""
    return re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def parse_toml(text: str, name: str, assumed: bool = False) -> dict[str, Any]:
    """``assumed`` says that the text's encoding is not known for certain."""
    try:
        if _TOO_DOTTED.search(text):
            raise RecursionError
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{name}: its tables or lists are nested too deeply") from None
    except ValueError as error:
        reason, _, place = str(error).partition(" (at ")
    lines = text.split("\n")
    found = re.match(r"line (\d+)", place)
    number = int(found[1]) if found else len(lines)
    # The line is not quoted, since it may hold a password.
    line = lines[number - 1][:1000]
    if re.search("twice|overwrite|Duplicate", reason):
        fix = "this key or table is given twice; remove one, or rename it"
    elif "\ufffd" in line or (assumed and not (line.isascii() or re.search(_CURLY, line))):
        fix = "it has letters in an unknown encoding; save the plant file as UTF-8"
    elif reason.startswith("Invalid date"):
        fix = "the calendar has no such day; write a date as year-month-day"
    elif number == 1 and "=" not in line and re.search("[,;\t]", line):
        fix = "this looks like a data file; name the plant file first"
    else:
        fix = next((fix for slip, fix in _SLIPS if re.search(slip, line)), None) or reason
    raise InputError(f"{name}:{number}: not valid TOML: {fix}")


def key_lines(text: str) -> dict[Key, int]:
    """The first line of each table and key. ``tomllib`` keeps no positions."""
    lines: dict[Key, int] = {}
    table: Key = ()
    repeats: Counter[Key] = Counter()
    for number, line in enumerate(text.split("\n"), start=1):
        if not (statement := _STATEMENT.match(line)):
            continue
        brackets, heading, assigned = statement.groups()
        key: Key = tuple(
            part[1:-1].replace('\\"', '"') if part[0] in "\"'" else part
            for part in re.findall(_PART, heading or assigned)
        )
        if brackets == "[[":
            repeats[key] += 1
            key = (*key, repeats[key] - 1)
        if brackets:
            table = key
        else:
            key = table + key
        for length in range(1, len(key) + 1):
            lines.setdefault(key[:length], number)
    return lines
