"""How a route reaches the running service."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request

from alarms.ledger import NotFoundError
from ingest.spelling import quoted, suggest
from service.api.access import GuardedRoute
from service.api.shapes import problems
from service.runtime.parts import Parts
from twin.asset import Asset


async def _parts(request: Request) -> Parts:
    parts: Parts = request.app.state.parts
    return parts


Service = Annotated[Parts, Depends(_parts)]


def guarded_router(tag: str) -> APIRouter:
    return APIRouter(
        prefix="/api/v1",
        tags=[tag],
        route_class=GuardedRoute,
        responses=problems(400, 401, 403, 404, 409, 422, 503),
    )


def find_asset(service: Parts, name: str) -> Asset:
    watched = service.runner.group_of
    if name not in watched:
        fix = suggest(name, watched) if watched else "it only ingests"
        raise NotFoundError(f"{quoted(name)} is not an asset of this service; {fix}")
    return service.site.plant.assets[name]
