"""The API's own description: the OpenAPI schema, and a plain page made from it.

FastAPI's pages load their scripts from the internet, and its schema is open to all.
"""

from collections.abc import Iterator
from html import escape
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from service.api.access import GuardedRoute

router = APIRouter(route_class=GuardedRoute, include_in_schema=False)

_HEAD = """<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>desaltwin API</title>
<h1>desaltwin API</h1><p>{description} The whole schema: <a href="openapi.json">openapi.json</a>."""


@router.get("/openapi.json")
def schema(request: Request) -> dict[str, Any]:
    document: dict[str, Any] = request.app.openapi()
    document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    return document | {"security": [{"token": []}, {}]}


@router.get("/docs", response_class=HTMLResponse)
def page(request: Request) -> str:
    document = schema(request)
    lines = [_HEAD.format(description=escape(document["info"]["description"]))]
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            about = f"{operation['summary']}. {operation.get('description', '')}"
            inputs = _inputs(operation, document["components"]["schemas"])
            lines += [
                f"<h3><code>{method.upper()} {escape(path)}</code></h3>",
                f"<p>{escape(about)}<ul>",
                *("<li><code>{}</code> ({}) {}".format(*map(escape, each)) for each in inputs),
                "</ul>",
            ]
    return "\n".join(lines)


def _inputs(operation: dict[str, Any], shapes: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    """The name, place and meaning of each parameter, and of each key of the body."""
    for each in operation.get("parameters", ()):
        place = each["in"] + ", required" * each["required"]
        yield each["name"], place, each.get("description", "")
    for content in operation.get("requestBody", {}).get("content", {}).values():
        given = content["schema"]
        if not (named := given.get("anyOf", [given])[0].get("$ref")):
            continue  # A file, or any JSON: the route's description says which.
        shape = shapes[named.rpartition("/")[2]]
        for name, each in shape["properties"].items():
            place = "JSON body" + ", required" * (name in shape.get("required", ()))
            yield name, place, each.get("description", "")
