"""What every request must pass before it reaches a route, and what every answer carries."""

import socket
from collections.abc import Collection
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ingest.payloads.message import MOST_BYTES
from service.plant.server import ServerSettings, endpoint, is_loopback
from service.runtime.intake import uploads

LARGEST_BODY = 64 * 1024
_LARGER_BODIES = {"/api/v1/readings": MOST_BYTES, "/api/v1/uploads": uploads.LARGEST}
READING = ("GET", "HEAD")

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
        "form-action 'self'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def _host_of(url: str) -> str:
    try:
        return (urlsplit(url).hostname or "").rstrip(".")
    except ValueError:
        return ""


def _is_known(host: str, names: Collection[str]) -> bool:
    """A foreign page can point its own *name* at this machine, but it cannot own an address."""
    try:
        ip_address(host)
    except ValueError:
        return host in names
    return True


class Guard:
    def __init__(self, app: ASGIApp, settings: ServerSettings) -> None:
        self._app = app
        self._proxies = settings.hosts
        listening = endpoint(settings.listen).host
        self._names = {"localhost", listening, *settings.hosts}
        if not is_loopback(listening):
            self._names.add(socket.gethostname().lower())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)  # The report has a policy of its own.
                # The console's files carry an ETag, and are checked again on each load.
                headers["Cache-Control"] = "no-cache" if "etag" in headers else "no-store"
            await send(message)

        if scope["type"] != "http":
            await self._app(scope, receive, send)
        elif refusal := self._refusal(scope["method"], scope["path"], Headers(scope=scope)):
            status, reason = refusal
            await JSONResponse({"detail": reason}, status)(scope, receive, send_guarded)
        else:
            await self._app(scope, receive, send_guarded)

    def _refusal(self, method: str, path: str, headers: Headers) -> tuple[int, str] | None:
        if not _is_known(_host_of(f"//{headers.get('host', '')}"), self._names):
            return 400, "This host name is not known here: add it to `hosts` under [server]."
        if method in READING:
            return None
        if self._is_cross_site(headers):
            return 403, "A page of another site may not change anything here."
        # The server holds a body to its declared length, so the header is all that needs checking.
        if "transfer-encoding" in headers:
            return 411, "Send the body with a Content-Length."
        largest = _LARGER_BODIES.get(path, LARGEST_BODY)
        if int(headers.get("content-length", 0)) > largest:
            return 413, f"This request's body may hold at most {largest:,} bytes."
        return None

    def _is_cross_site(self, headers: Headers) -> bool:
        if site := headers.get("sec-fetch-site"):
            return site not in ("same-origin", "none")
        # Over plain HTTP off loopback, browsers send only the origin. Other clients send neither.
        origin = headers.get("origin")
        if origin is None or origin.partition("://")[2] == headers["host"]:
            return False
        return _host_of(origin) not in self._proxies
