"""The HTTP server, in a thread of the service."""

import errno
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from service.api.app import create_app
from service.api.tokens import Tokens
from service.plant.server import Endpoint, ServerSettings, endpoint
from service.runtime.parts import Parts
from twin.errors import InputError

_EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_MOST_CONNECTIONS = 500


def _listener(wanted: Endpoint, any_port: bool) -> socket.socket:
    family = socket.AF_INET6 if ":" in wanted.host else socket.AF_INET
    try:
        return socket.create_server(wanted, family=family)
    except OSError as error:
        if any_port:
            return _listener(wanted._replace(port=0), any_port=False)
        reason = {
            errno.EADDRINUSE: "another program is using that port",
            errno.EACCES: "this user may not take that port",
        }.get(error.errno or 0, "that is not an address of this machine")
        raise InputError(f"cannot listen on {wanted}: {reason}. Choose with --listen") from None


@contextmanager
def bound(settings: ServerSettings, *, any_port: bool) -> Iterator[tuple[socket.socket, str]]:
    """Take the port before anything else starts. Gives the socket, and a URL that reaches it."""
    wanted = endpoint(settings.listen)
    with _listener(wanted, any_port) as listener:
        # Connections inherit it. Without it each answer waits 40 ms between its head and body.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        host = _EVERY_ADDRESS.get(wanted.host, wanted.host)
        yield listener, f"http://{Endpoint(host, listener.getsockname()[1])}"


@contextmanager
def serving(parts: Parts, tokens: Tokens, listener: socket.socket) -> Iterator[None]:
    """The ``listener`` stays open, so a request waits while the plant file is reloaded."""
    app = create_app(parts, tokens)
    config = uvicorn.Config(
        app,
        access_log=False,  # a sign-in link holds a token
        log_config=None,
        ws="none",
        lifespan="off",
        proxy_headers=False,
        server_header=False,
        limit_concurrency=_MOST_CONNECTIONS,
        timeout_graceful_shutdown=3,
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener.dup()],), name="http")
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join()
        app.state.uploads.close()
