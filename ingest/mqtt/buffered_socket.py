"""The socket under paho, which takes the readings out of the stream before paho sees them.

paho connects, logs in, subscribes and keeps the connection alive. Left to receive as well, it
makes four system calls for each message and holds a message of any size in memory. This reads and
acknowledges many at once, and cuts an oversize one short as it arrives.
"""

import socket
import ssl
import time
from contextlib import suppress
from typing import Any, Protocol

from ingest.payloads.message import MOST_BYTES, Message

# Room for the longest topic and for properties, so that what is cut is still seen to be too long.
_MOST_PACKET = MOST_BYTES + 2**18
_READ = 2**18
_WOULD_BLOCK = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)
_CLOSE_TIMEOUT = 1.0  # seconds
_PUBLISH = 3
_ACKNOWLEDGEMENTS = {1: b"\x40\x02", 2: b"\x50\x02"}  # PUBACK and PUBREC, by QoS


class Stream(Protocol):
    def recv(self, size: int, /) -> bytes: ...

    def send(self, data: Any, /) -> int: ...


class BufferedSocket:
    """One connection. The numbers of its messages mean nothing on the next, and end with it.

    ``stream`` carries MQTT's bytes: it is the ``connection`` itself, or a WebSocket on it.
    """

    def __init__(self, connection: socket.socket, stream: Stream, *, mqtt5: bool) -> None:
        self._socket = connection
        self._stream = stream
        self._mqtt5 = mqtt5
        self.fileno = connection.fileno
        self.setblocking = connection.setblocking
        self.unsent = bytearray()
        self.for_paho = bytearray()
        self.ended = False
        self._partial = b""
        self._discarded = 0
        self._pending_acks = bytearray()

    def receive(self, now: int) -> list[Message]:
        """The messages that have arrived whole. It does not wait."""
        chunks, budget = [self._partial], _READ
        while budget > 0 and not self.ended:
            try:
                # Asking for more than a TLS record holds leaves nothing hidden from select.
                chunks.append(self._stream.recv(_READ))
            except _WOULD_BLOCK:
                break
            except OSError:
                chunks.append(b"")
            self.ended = not chunks[-1]
            budget -= len(chunks[-1])
        return self._split(b"".join(chunks), now)

    def acknowledge(self) -> None:
        """Let the broker forget all that ``receive`` has returned."""
        self.unsent += self._pending_acks
        self._pending_acks.clear()
        self.flush()

    def _split(self, data: bytes, now: int) -> list[Message]:
        messages, at = [], 0
        while header := _variable_integer(data, at + 1):
            size, start = header
            end, kept = start + size - self._discarded, start + min(size, _MOST_PACKET)
            if end > len(data):
                self._discarded += max(0, len(data) - kept)
                data = data[:kept]
                break
            if data[at] >> 4 == _PUBLISH:
                messages.append(self._message(data[at], data[start:kept], now))
            else:
                self.for_paho += data[at:end]
            at, self._discarded = end, 0
        self._partial = data[at:]
        return messages

    def _message(self, flags: int, body: bytes, now: int) -> Message:
        at = 2 + int.from_bytes(body[:2])
        topic = body[2:at].decode(errors="replace")
        if acknowledgement := _ACKNOWLEDGEMENTS.get(flags >> 1 & 3):
            self._pending_acks += acknowledgement + body[at : at + 2]
            at += 2
        if self._mqtt5:
            at = sum(_variable_integer(body, at) or [at])  # past the properties
        return Message(topic, body[at:], now, bool(flags & 1))

    def recv(self, size: int) -> bytes:
        data = bytes(self.for_paho[:size])
        if not data and not self.ended:
            raise BlockingIOError
        del self.for_paho[:size]
        return data

    def send(self, data: bytes) -> int:
        self.unsent += data
        return len(data)

    def flush(self) -> None:
        try:
            while self.unsent:
                del self.unsent[: self._stream.send(self.unsent)]
        except _WOULD_BLOCK:
            pass
        except OSError:
            self.ended = True

    def close(self) -> None:
        self.flush()
        with suppress(OSError), self._socket:
            # Closing with data unread resets the connection, and the broker would then drop the
            # last acknowledgements and send those messages again.
            self._socket.settimeout(_CLOSE_TIMEOUT)
            self._socket.shutdown(socket.SHUT_WR)
            deadline = time.monotonic() + _CLOSE_TIMEOUT
            while self._socket.recv(_READ) and time.monotonic() < deadline:
                pass


def _variable_integer(data: bytes, at: int) -> tuple[int, int] | None:
    """MQTT's integer of up to four bytes and the place after it, once it is all there."""
    value = shift = 0
    for byte in data[at : at + 4]:
        value |= (byte & 127) << shift
        at, shift = at + 1, shift + 7
        if byte < 128 or shift == 28:
            return value, at
    return None
