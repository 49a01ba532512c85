"""Checks on the names of the files that commands write."""

from collections.abc import Iterable
from pathlib import Path

from twin.errors import InputError

_FORMS = {
    ending: form
    for form, endings in {
        "html": "html htm",
        **{form: form for form in ("csv", "xlsx", "json", "toml")},
        "another": "pdf xls xlsm xlsb ods doc docx odt rtf pptx xml yaml yml tsv parquet feather "
        "arrow h5 nc mat db sqlite png jpg jpeg gif svg zip gz tgz bz2 xz zst tar 7z",
    }.items()
    for ending in endings.split()
}
"""The endings that promise a format. Others, such as ``.txt`` and ``.out``, promise none."""


def form_of(path: Path | None, what: str, usual: str, *others: str) -> str:
    """The format that a file's ending asks for. One that the command cannot write is refused.

    >>> form_of(Path("March.XLSX"), "the report", "html", "xlsx")
    'xlsx'
    >>> form_of(Path("/dev/stdout"), "the series", "csv")
    'csv'
    """
    form = _FORMS.get(path.suffix[1:].lower(), usual) if path else usual
    if path and form not in (usual, *others):
        endings = " or ".join(f".{each}" for each in (usual, *others))
        hint = " A browser prints the page as a PDF." * (
            usual == "html" and path.suffix.lower() == ".pdf"
        )
        raise InputError(
            f"{path}: {what} cannot be written as {path.suffix}; end the name in {endings}.{hint}"
        )
    return form


def refuse_to_overwrite(inputs: Iterable[Path], outputs: Iterable[Path | None]) -> None:
    taken = {path.resolve() for path in inputs}
    for output in filter(None, outputs):
        if output.resolve() in taken:
            raise InputError(f"{output}: is named twice, and would be overwritten; choose another")
        taken.add(output.resolve())
