"""The console's files: its own, and the module that comes with each kind of asset."""

from pathlib import Path

from fastapi import APIRouter, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

import dashboards
from alarms.ledger import NotFoundError
from twin import kinds

_JAVASCRIPT = "text/javascript"

router = APIRouter(include_in_schema=False)


def static_files() -> StaticFiles:
    return StaticFiles(directory=Path(dashboards.__file__).parent / "console" / "static", html=True)


@router.get("/kinds/{kind}.js")
def kind_module(kind: str) -> Response:
    """A kind that has none gets an empty one, and so the plain diagram."""
    if kind not in kinds.NAMES:
        raise NotFoundError("There is no such kind of asset.")
    path = Path(kinds.__file__).parent / kind / "console.js"
    if path.exists():
        return FileResponse(path, media_type=_JAVASCRIPT)
    return Response("export {};\n", media_type=_JAVASCRIPT)
