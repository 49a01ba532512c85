"""The one owner of the connection on which readings arrive."""

import logging
import random
import select
import socket
import time
from collections import deque
from collections.abc import Sequence
from typing import Any, cast

from paho.mqtt.client import Client, MQTTv5, WebsocketConnectionError, _WebsocketWrapper
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from ingest.mqtt.buffered_socket import BufferedSocket
from ingest.mqtt.client import KEEP_ALIVE, address, build
from ingest.payloads.message import Message
from ingest.settings import MqttSettings
from ingest.stores.store import wall_clock

log = logging.getLogger(__name__)

_FIRST_PAUSE, _LONGEST_PAUSE = 0.2, 15.0  # seconds between attempts to connect
_NEVER_EXPIRES = 2**32 - 1
_WINDOW = 2000  # unacknowledged messages, where the protocol lets the client say
_TAKEOVERS, _TAKEOVERS_WITHIN = 4, 120.0  # seconds
_CLOSED = (
    "closed the connection: it stopped, it wants TLS, a client certificate or WebSockets, or "
    "another client has the same client_id"
)


class _BufferedClient(Client):
    def _create_socket(self) -> BufferedSocket:  # type: ignore[override]
        stream = super()._create_socket()
        connection = stream._socket if isinstance(stream, _WebsocketWrapper) else stream
        assert isinstance(connection, socket.socket)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return BufferedSocket(connection, stream, mqtt5=self.protocol == MQTTv5)


class Subscriber:
    """Driven by one thread: ``poll``, make the messages safe, ``acknowledge``, and again.

    With a ``client_id`` the broker keeps the session; ``dropped`` are filters to take out of it.
    """

    def __init__(
        self,
        settings: MqttSettings,
        topics: Sequence[str],
        client_id: str = "",
        dropped: Sequence[str] = (),
    ) -> None:
        self.subscribed = False
        self.error: str | None = None
        """Why it is not subscribed, once that is known."""
        self._topics, self._dropped = list(topics), list(dropped)
        self._address = address(settings)
        self._options = _session_options(bool(client_id)) if settings.protocol == "5" else {}
        self._refusal: str | None = None
        self._client_id = client_id
        self._accepted = False
        self._closed_at: deque[float] = deque(maxlen=_TAKEOVERS)
        self._pause, self._next_attempt = _FIRST_PAUSE, 0.0
        self._client = build(_BufferedClient, settings, client_id, lasting=bool(client_id))
        self._client.on_connect = self._on_connect
        self._client.on_subscribe = self._on_subscribe

    @property
    def _socket(self) -> BufferedSocket | None:
        return cast(BufferedSocket | None, self._client.socket())

    @property
    def contested(self) -> str | None:
        """Why another client seems to have the same id, if one does.

        A broker closes a client's connection when another connects with its id. Unlike one that
        restarts, it then accepts the very next attempt, and so the two take turns.
        """
        recent = [at for at in self._closed_at if time.monotonic() - at < _TAKEOVERS_WITHIN]
        if len(recent) < _TAKEOVERS or not self._client_id:
            return None
        return (
            f"the broker at {self._address.host}:{self._address.port} keeps closing the connection "
            f"and accepting it again, as when another client has the client id {self._client_id!r}"
        )

    def poll(self, seconds: float) -> list[Message]:
        """Whatever has arrived, after waiting up to so long for anything to."""
        connection = self._socket or self._connect()
        if connection is None:
            time.sleep(seconds)
            return []
        self._client.loop_write()
        connection.flush()
        select.select([connection], [connection] if connection.unsent else [], [], seconds)
        messages = connection.receive(wall_clock())
        while self._socket and (connection.for_paho or connection.ended):
            self._client.loop_read()
        self._client.loop_misc()
        if self._socket is None:
            self._lost(_CLOSED)
        return messages

    def acknowledge(self) -> None:
        """Let the broker forget all that ``poll`` has returned."""
        if connection := self._socket:
            connection.acknowledge()

    def publish(self, topic: str, payload: bytes) -> None:
        self._client.publish(topic, payload)

    def disconnect(self) -> None:
        """The broker keeps what was not acknowledged. The next ``poll`` connects again."""
        self._client.disconnect()
        self.subscribed = self._accepted = False

    def _connect(self) -> BufferedSocket | None:
        if time.monotonic() >= self._next_attempt:
            host, port, *_ = self._address
            try:
                self._client.connect(host, port, KEEP_ALIVE, **self._options)
            except WebsocketConnectionError:
                self._lost("opened no WebSocket: check the port, the path, and ws:// or wss://")
            except (OSError, UnicodeError) as error:
                self._lost(f"cannot be reached: {error}")
        return self._socket

    def _lost(self, why: str) -> None:
        if self._accepted:
            self._closed_at.append(time.monotonic())
        elif why != _CLOSED:
            self._closed_at.clear()
        self.subscribed = self._accepted = False
        self._set_error(self._refusal or why)
        self._refusal = None
        # Jitter keeps a fleet from returning to a restarted broker all at once.
        self._next_attempt = time.monotonic() + self._pause * random.uniform(0.5, 1)
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)

    def _set_error(self, why: str) -> None:
        self.error = f"the broker at {self._address.host}:{self._address.port} {why}"

    def _on_connect(
        self, client: Client, _data: Any, _flags: Any, code: ReasonCode, _: Any
    ) -> None:
        if code.is_failure:
            self._refusal = f"refused the connection: {code}; check mqtt.username and its password"
            return
        self._accepted = True
        # Subscribed anew each time, since the broker may have lost the session.
        if self._dropped:
            client.unsubscribe(self._dropped)
        client.subscribe([(topic, 1) for topic in self._topics])

    def _on_subscribe(
        self, _client: Client, _data: Any, _mid: int, codes: list[ReasonCode], _: Any
    ) -> None:
        self.error, self._pause = None, _FIRST_PAUSE
        for topic, code in zip(self._topics, codes, strict=False):
            if code.is_failure:
                self._set_error(f"refused the subscription to {topic!r}: {code}")
            elif code.value == 0:
                log.warning("the broker grants %r only QoS 0, at which messages can be lost", topic)
        self.subscribed = not all(code.is_failure for code in codes)


def _session_options(lasting: bool) -> dict[str, Any]:
    properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
    properties.SessionExpiryInterval = _NEVER_EXPIRES if lasting else 0
    properties.ReceiveMaximum = _WINDOW
    return {"clean_start": not lasting, "properties": properties}
