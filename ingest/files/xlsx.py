"""A first pass over an xlsx file's XML, for what the workbook reader does not do.

That reader ends the process if it runs out of memory, and gives an error cell as an empty one.
"""

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from twin.errors import InputError

MAX_UNPACKED = 2**30
MAX_EXPANSION = 100
"""Sheets of readings compress up to some twentyfold."""
MAX_CELLS = 30_000_000
"""A sheet is held whole in memory, as a rectangle that takes in its furthest cell."""

Errors = dict[tuple[int, int], str]
"""The text of each error cell, by its row and column from zero."""

_ALWAYS_ALLOWED = 2**24
_CHUNK = 2**22
_BYTES_A_CELL = 40
_LONG_TEXT = 200
_CELL = rb"<(?:\w+:)?c\s"
_PLACE = rb"""\br=["']([A-Z]{1,3})(\d{1,9})["']"""
_FILLED = re.compile(_CELL + rb"[^<>]*?" + _PLACE + rb"[^<>]*(?<!/)>")
_VALUE = rb"(?:<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*<[^<>]*>))?<(?:\w+:)?v>([^<]{1,40})<"
_ERROR = re.compile(_CELL + rb'(?=[^<>]*\bt="e")[^<>]*?' + _PLACE + rb"[^<>]*>" + _VALUE)
_SHARED = re.compile(rb'\bt="s"[^<>]{0,200}><(?:\w+:)?v>(\d{1,9})<')
_CELL_END = re.compile(rb"</(?:\w+:)?c>")


def inspect(path: Path) -> dict[str, Errors]:
    """Each sheet's error cells. Raises ``InputError`` for a workbook that is too large to hold."""
    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED:
            raise InputError(f"{path}: unpacks to over {MAX_UNPACKED >> 30} GB; save it as CSV")
        if unpacked > MAX_EXPANSION * path.stat().st_size + _ALWAYS_ALLOWED:
            raise InputError(
                f"{path}: unpacks to over {MAX_EXPANSION} times its size, which readings do not; "
                "if the file is good, save it as CSV"
            )
        lengths = _text_lengths(archive)
        return {
            name: _inspect_sheet(path, _chunks(archive, member), lengths)
            for name, member in _sheet_members(archive).items()
        }


def _chunks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """Pieces that each end with a whole cell. A size that the archive understates fails here."""
    rest = b""
    with archive.open(member) as file:
        while more := file.read(_CHUNK):
            text = rest + more
            ends = [found.end() for found in _CELL_END.finditer(text, max(0, len(text) - 2**16))]
            end = ends[-1] if ends else len(text)
            yield text[:end]
            rest = text[end:]
    yield rest


def _elements(archive: zipfile.ZipFile, member: str, name: str) -> Iterator[dict[str, str]]:
    """The attributes of each element of that name, without their prefixes."""
    text = archive.read(member).decode(errors="replace") if member in archive.namelist() else ""
    for attributes in re.findall(rf"<(?:\w+:)?{name}\s([^<]{{1,2000}})", text):
        pairs = re.findall(r"""\b(\w+)=(["'])(.*?)\2""", attributes)
        yield {key: html.unescape(value) for key, _, value in pairs}


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    members = {member.lower(): member for member in archive.namelist()}
    targets = {
        link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/").lower()
        for link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    return {
        sheet.get("name", ""): members[target]
        for sheet in _elements(archive, "xl/workbook.xml", "sheet")
        if (target := targets.get(sheet.get("id"), "")) in members
    }


def _text_lengths(archive: zipfile.ZipFile) -> list[int]:
    """Of the texts that cells share, if any is long: the reader copies one for each of its uses."""
    member = "xl/sharedStrings.xml"
    text = archive.read(member) if member in archive.namelist() else b""
    lengths = np.diff([0, *(found.end() for found in re.finditer(rb"</(?:\w+:)?si>", text))])
    return lengths.tolist() if lengths.max(initial=0) > _LONG_TEXT else []


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _inspect_sheet(path: Path, chunks: Iterator[bytes], lengths: list[int]) -> Errors:
    errors: Errors = {}
    last_column, last_row, cells, text = b"A", 0, 0, 0
    for chunk in chunks:
        if places := _FILLED.findall(chunk):
            last_column = max({last_column, *(column for column, _ in places)}, key=_column)
            last_row = max(last_row, *map(int, {row for _, row in places}))
        cells += len(places) or len(_CELL_END.findall(chunk))
        if max(cells, _column(last_column) * last_row) > MAX_CELLS:
            raise InputError(
                f"{path}: a sheet reaches to {last_column.decode()}{last_row}, over "
                f"{MAX_CELLS:,} cells; delete what is unused, or save it as CSV"
            )
        if lengths:
            text += sum(lengths[n] for n in map(int, _SHARED.findall(chunk)) if n < len(lengths))
        if text > MAX_UNPACKED:
            raise InputError(f"{path}: holds over {MAX_UNPACKED >> 30} GB of text; save it as CSV")
        if b't="e"' in chunk:
            for column, row, value in _ERROR.findall(chunk):
                errors[int(row) - 1, _column(column) - 1] = value.decode(errors="replace")
    try:
        # The cells are gathered in a list that doubles as it grows, and then in the rectangle.
        np.empty(_BYTES_A_CELL * (2 * cells + _column(last_column) * last_row) + text, np.uint8)
    except MemoryError:
        raise InputError(
            f"{path}: is too large for this machine's memory; save it as CSV"
        ) from None
    return errors
