"""Who is asking, whether they may, and how a browser signs in."""

import hashlib
from collections.abc import Awaitable, Callable
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse
from fastapi.routing import APIRoute

from service.api.guard import READING
from service.api.tokens import Holder, Tokens
from service.plant.server import ServerSettings, endpoint, is_loopback

_SIGNED_IN_SECONDS = 30 * 86_400
_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-real-ip")


def _unauthorised(reason: str) -> HTTPException:
    return HTTPException(401, reason, {"WWW-Authenticate": "Bearer"})


class Access:
    def __init__(self, tokens: Tokens, settings: ServerSettings) -> None:
        self.tokens = tokens
        self._local = is_loopback(endpoint(settings.listen).host) and not settings.hosts

    def is_open(self, request: Request) -> bool:
        """Whether reading needs no token. What a proxy passes on came from off loopback."""
        return self._local and not any(name in request.headers for name in _PROXY_HEADERS)

    def holder(self, request: Request) -> Holder | None:
        token = _bearer(request) or request.cookies.get(_cookie_name(request))
        return self.tokens.holder(token) if token else None

    def admit(self, request: Request) -> Holder | None:
        holder = self.holder(request)
        reading = request.method in READING
        if holder is None and not (reading and self.is_open(request)):
            raise _unauthorised(
                "This needs a valid token. Make one with `desaltwin token create`, and sign in "
                "or send it as `Authorization: Bearer TOKEN`."
            )
        if holder and not reading and holder.role != "operator":
            raise HTTPException(403, "Only an operator's token may change anything.")
        return holder


def _access(request: Request) -> Access:
    access: Access = request.app.state.access
    return access


def _bearer(request: Request) -> str:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else ""


def _cookie_name(request: Request) -> str:
    # Browsers share cookies among a host's ports, where two services would sign each other out.
    return f"desaltwin-{hashlib.sha256(request.headers['host'].encode()).hexdigest()[:8]}"


class GuardedRoute(APIRoute):
    """Goes by the method, so that no route can forget it, and runs before the body is read."""

    def get_route_handler(self) -> Callable[[Request], Awaitable[Response]]:  # type: ignore[override]
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            request.state.holder = await run_in_threadpool(_access(request).admit, request)
            return await handle(request)

        return guarded


async def _operator(request: Request) -> str:
    holder: Holder = request.state.holder
    return holder.name


Operator = Annotated[str, Depends(_operator)]
"""The name under which a change enters the audit trail."""

router = APIRouter(include_in_schema=False)


def _signed_in(request: Request, token: str, response: Response) -> Response:
    if _access(request).tokens.holder(token) is None:
        raise _unauthorised("This token is not valid: it may have been revoked.")
    response.set_cookie(
        _cookie_name(request),
        token,
        max_age=_SIGNED_IN_SECONDS,
        httponly=True,
        samesite="strict",
        secure=request.headers.get("x-forwarded-proto") == "https",
    )
    return response


@router.get("/sign-in")
def sign_in_by_link(request: Request, token: str = "") -> Response:
    return _signed_in(request, token, RedirectResponse("./", 303))


@router.post("/sign-in")
def sign_in(request: Request) -> Response:
    return _signed_in(request, _bearer(request), Response(status_code=204))


@router.post("/sign-out")
def sign_out(request: Request) -> Response:
    response = Response(status_code=204)
    response.delete_cookie(_cookie_name(request))
    return response


@router.get("/session")
def session(request: Request) -> dict[str, str | bool | None]:
    """Answers everyone, so that the console can learn whether to ask for a token."""
    access = _access(request)
    holder = access.holder(request)
    return {
        "name": holder.name if holder else None,
        "role": holder.role if holder else None,
        "may_read": bool(holder) or access.is_open(request),
    }
