"""Uploading an export: send it, look at what was read, and then store or discard it."""

from typing import Annotated

from fastapi import Depends, Path, Query, Request
from fastapi.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from ingest.files.options import DateOrder
from service.api.access import Operator
from service.api.context import guarded_router
from service.api.shapes import Answer, Number, Order, Time
from service.runtime.intake import uploads
from twin.errors import InputError

router = guarded_router("readings")

_BYTES = {"schema": {"type": "string", "format": "binary"}}
_ANY_FILE = {"requestBody": {"required": True, "content": {"application/octet-stream": _BYTES}}}


class TagRead(Answer):
    tag: str
    asset: str
    signal: str
    unit: str
    """Of `lowest`, `highest` and `last`."""
    decimals: int
    values: int
    impossible: int
    """So many of the values are outside what that signal can be. The twin leaves them out."""
    lowest: Number
    highest: Number
    last: Number


class Preview(Answer):
    first: Time
    last: Time
    summary: str
    warnings: list[str]
    tags: list[TagRead]
    cleanings: int
    """That the file tells of, and that will enter the maintenance log."""


class Upload(Answer):
    id: str
    name: str
    state: uploads.State
    """With `question`, `problem` asks for the order of dates. With `ready`, it may be stored."""
    progress: float
    """Of `reading` or `storing`, from 0 to 1."""
    problem: str | None
    preview: Preview | None
    stored: int
    """How many values."""


class Dates(Order):
    date_order: DateOrder


async def _uploads(request: Request) -> uploads.Uploads:
    held: uploads.Uploads = request.app.state.uploads
    return held


Uploads = Annotated[uploads.Uploads, Depends(_uploads)]
UploadId = Annotated[str, Path(max_length=32)]


@router.post("/uploads", response_model=Upload, status_code=202, openapi_extra=_ANY_FILE)
async def upload_file(
    request: Request,
    held: Uploads,
    name: Annotated[str, Query(min_length=1, max_length=255, description="The file's name.")],
) -> uploads.Upload:
    """The body is the file itself, of up to 200 MB. Nothing is stored yet."""
    size = int(request.headers.get("content-length", 0))
    upload = await run_in_threadpool(held.begin, name, size)
    try:
        with upload.path.open("wb") as file:
            async for chunk in request.stream():
                await run_in_threadpool(file.write, chunk)
        held.read(upload)
    except (OSError, ClientDisconnect) as error:
        held.discard(upload)
        reason = error.strerror if isinstance(error, OSError) else "the connection was lost"
        raise InputError(f"the file could not be received: {reason}") from None
    return upload


@router.get("/uploads/{id}", response_model=Upload)
def get_upload(held: Uploads, id: UploadId) -> uploads.Upload:
    return held.get(id)


@router.post("/uploads/{id}/date-order", response_model=Upload, status_code=202)
def answer_date_order(held: Uploads, id: UploadId, order: Dates) -> uploads.Upload:
    """Read it again, for a file whose dates do not tell whether the day or the month is first."""
    held.read(upload := held.get(id), order.date_order)
    return upload


@router.post("/uploads/{id}/store", response_model=Upload, status_code=202)
def store_upload(held: Uploads, by: Operator, id: UploadId) -> uploads.Upload:
    held.store(upload := held.get(id), by)
    return upload


@router.delete("/uploads/{id}", status_code=204)
def discard_upload(held: Uploads, id: UploadId) -> None:
    held.discard(held.get(id))
