"""A text file as blocks of whole lines in UTF-8, however it is packed and encoded."""

import codecs
import gzip
import re
import zlib
from collections.abc import Collection, Iterator
from pathlib import Path

from ingest.files.encoding import code_page, recoded, unicode_encoding
from twin.errors import InputError

BLOCK = 2**21
MAX_LINE = 2**20
MAX_EXPANSION = 500
"""Readings compress some tenfold. Gzip's limit, for one repeated byte, is a thousandfold."""
MAX_BLANK_LINES = 1_500_000
"""A spreadsheet that is saved as text may end in a million."""

_BLANK = b' \t,;|"'
_SPACES = re.compile(rb"^[ \t]+$", re.MULTILINE)
_SAMPLE = 2**16


def blocks(
    path: Path, encoding: str | None, expected: Collection[str]
) -> Iterator[tuple[bytes, float]]:
    """Each block with the share of the file read so far. Only the last may lack its line end."""
    rest, decoder = b"", None
    page, blank = encoding, 0
    for index, (raw, progress, last) in enumerate(_unpacked(path)):
        if index == 0:
            found = unicode_encoding(raw[:_SAMPLE])
            stated = encoding if found in (None, "utf-8") else None
            if wide := stated or (found if found and not found.startswith("utf-8") else None):
                decoder = codecs.getincrementaldecoder(wide)("replace")
        try:
            text = rest + (decoder.decode(raw, last).encode(errors="replace") if decoder else raw)
        except UnicodeError:
            raise InputError(f"{path}: is not in {encoding}; fix encoding under [files]") from None
        if index == 0 and b"\0" in text.rstrip(b"\0")[:1024]:
            raise InputError(f"{path}: is not a table of text; export it as CSV or xlsx")
        # A carriage return at the very end may be half of a line end.
        end = len(text) if last else max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
        block, rest = text[:end], text[end:]
        if len(text) - max(text.rfind(b"\n"), text.rfind(b"\r")) > MAX_LINE:
            raise InputError(f"{path}: has a line of over {MAX_LINE >> 20} MB; is it a table?")
        if not block.isascii():
            block = block.replace(codecs.BOM_UTF8, b"")
            try:
                block.decode()
            except UnicodeDecodeError:
                page = page or code_page(block[:_SAMPLE], expected)
                block = recoded(block, page)
        if block := _one_line_end(block.rstrip(b"\x1a\0") if last else block):
            more = _blank_lines(block)
            if (blank := blank + more) > MAX_BLANK_LINES:
                raise InputError(f"{path}: has over {MAX_BLANK_LINES:,} blank lines; remove them")
            # Arrow reads empty lines quickly, and refuses lines of spaces.
            yield _SPACES.sub(b"", block) if more else block, progress


def _blank_lines(block: bytes) -> int:
    """Counted only in a block that holds little else, which a sample of its bytes shows."""
    sample = block[::251]
    if len(sample.translate(None, _BLANK + b"\n")) > len(sample) / 4:
        return 0
    bare = block.translate(None, _BLANK)
    return bare.count(b"\n") - len(bare.split())


def _one_line_end(block: bytes) -> bytes:
    if b"\r" not in block:
        return block
    return block.replace(b"\r", b"" if b"\n" in block else b"\n")


def _unpacked(path: Path) -> Iterator[tuple[bytes, float, bool]]:
    """Each piece of the bytes, the share read so far, and whether it is the last."""
    size, unpacked, last = max(1, path.stat().st_size), 0, False
    with path.open("rb") as file:
        source = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
        try:
            while not last:
                raw = source.read(BLOCK)
                unpacked, last = unpacked + len(raw), len(raw) < BLOCK
                if unpacked > MAX_EXPANSION * file.tell() + 8 * BLOCK:
                    raise InputError(
                        f"{path}: unpacks to over {MAX_EXPANSION} times its size, which readings "
                        "do not; if the file is good, unpack it first"
                    )
                yield raw, min(1, file.tell() / size), last
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError(f"{path}: the gzip file is damaged or cut short") from None
