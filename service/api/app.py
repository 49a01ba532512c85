"""The application: its routes, its answers to bad requests, and the console's files."""

import sqlite3
from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import JSONResponse

from alarms.ledger import NotFoundError, RefusedError
from ingest.stores import StoreUnavailable
from service.api import (
    access,
    alarms,
    assets,
    console,
    health,
    maintenance,
    optimise,
    quality,
    readings,
    reference,
    report,
    series,
    uploads,
    what_if,
)
from service.api.guard import Guard
from service.api.tokens import Tokens
from service.runtime.intake.log_sheet import LogSheet, QueriedError
from service.runtime.intake.posts import Posts, TooOftenError
from service.runtime.intake.uploads import Uploads
from service.runtime.parts import Parts
from twin.errors import InputError

_ROUTES = (
    assets,
    series,
    readings,
    uploads,
    alarms,
    maintenance,
    what_if,
    optimise,
    report,
    quality,
    health,
    access,
)
_STATUSES: dict[type[Exception], int] = {NotFoundError: 404, RefusedError: 409, TooOftenError: 429}
_MOST_PROBLEMS = 5
_PLAINER = {
    "model_attributes_type": "send a JSON object, with Content-Type: application/json",
    "timezone_aware": "write a time with its offset, as 2025-01-31T00:00:00Z",
}


def _problem(status: int, detail: str) -> Response:
    return JSONResponse({"detail": detail.encode(errors="replace").decode()}, status)


async def _refuse(_: Request, error: Exception) -> Response:
    return _problem(_STATUSES.get(type(error), 422), str(error))


async def _query(_: Request, error: Exception) -> Response:
    assert isinstance(error, QueriedError)
    return JSONResponse({"detail": str(error), "queries": list(map(vars, error.queries))}, 409)


async def _unavailable(_: Request, error: Exception) -> Response:
    return _problem(503, str(error))


async def _not_written(request: Request, error: Exception) -> Response:
    assert isinstance(error, sqlite3.OperationalError)
    parts: Parts = request.app.state.parts
    parts.disk.failed(error, parts.ledger.now())
    return _problem(503, f"the service's data directory cannot be used: {error}")


async def _refuse_malformed(_: Request, error: Exception) -> Response:
    """One sentence, like every other refusal, and without an echo of what was sent."""
    assert isinstance(error, RequestValidationError)
    if error.errors()[0]["type"] == "json_invalid":
        return _problem(422, f"body: not valid JSON, at character {error.errors()[0]['loc'][1]}")
    problems = [
        f"{'.'.join(map(str, problem['loc'][1:]))[:80] or 'body'}: "
        + _PLAINER.get(problem["type"], problem["msg"])
        for problem in error.errors()[:_MOST_PROBLEMS]
    ]
    return _problem(422, "; ".join(problems).replace("Value error, ", ""))


def create_app(parts: Parts, tokens: Tokens) -> FastAPI:
    app = FastAPI(
        title="desaltwin",
        version=version("desaltwin"),
        description="Every change needs an operator's token. Off loopback, reading needs one too.",
        openapi_url=None,  # see `reference`
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.parts, app.state.access = parts, access.Access(tokens, parts.site.server)
    app.state.posts, app.state.log_sheet = Posts(parts), LogSheet(parts)
    app.state.uploads = Uploads(parts)
    app.add_middleware(GZipMiddleware, minimum_size=4096, compresslevel=1)
    app.add_middleware(Guard, settings=parts.site.server)
    app.add_exception_handler(InputError, _refuse)
    app.add_exception_handler(QueriedError, _query)
    app.add_exception_handler(StoreUnavailable, _unavailable)
    app.add_exception_handler(sqlite3.OperationalError, _not_written)
    app.add_exception_handler(RequestValidationError, _refuse_malformed)

    for module in _ROUTES:
        app.include_router(module.router)
    for router in health.probes, health.prometheus, reference.router, console.router:
        app.include_router(router)
    # As the last resort and not as a mount, which would swallow the routes' 405 answers.
    app.router.default = console.static_files()
    return app
