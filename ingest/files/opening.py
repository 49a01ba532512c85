"""Tell what a file is from its first bytes, whatever its name says."""

from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from ingest.files.across import turned
from ingest.files.joined import joined
from ingest.files.layout import Layout, find_layout
from ingest.files.options import FileOptions
from ingest.files.table import NotDataError, Table
from ingest.files.text import TextTable
from ingest.files.titles import with_dates
from twin.errors import InputError

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_tables(
    path: Path, options: FileOptions, expected: Collection[str] = ()
) -> Iterator[Table]:
    """A text file's one table, or a workbook's sheets. ``expected`` names tell the code page."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is a folder or a pipe; name the data files themselves")
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise InputError(f"{path}: cannot read the data file: {error.strerror}") from None
    if start == b"%PDF":
        raise InputError(f"{path}: is a PDF; export the readings as CSV or xlsx")
    if start in _WORKBOOKS:
        from ingest.files.workbook import sheets

        yield from sheets(path, options.sheet)
    else:
        yield TextTable(path, options.encoding, expected)


def laid_out(
    path: Path, options: FileOptions, expected: Collection[str], is_tag: Callable[[str], bool]
) -> Iterator[tuple[Table, Layout] | NotDataError]:
    """Each table of readings, with its times down the side and whole, or why it is not one."""
    for source in open_tables(path, options, expected):
        for table in turned(source):
            try:
                table = with_dates(joined(table))
                yield table, find_layout(table, is_tag, options.time_column)
            except NotDataError as error:
                yield error
