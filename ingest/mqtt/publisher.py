"""Publishing at QoS 1, for notifications and the demo."""

import secrets
import time
from collections.abc import Iterable
from typing import Any, Self

from paho.mqtt.client import Client
from paho.mqtt.reasoncodes import ReasonCode

from ingest.mqtt.client import KEEP_ALIVE, address, build
from ingest.settings import MqttSettings

_TIMEOUT = 15.0  # seconds for any one answer from the broker
_WINDOW = 20  # unacknowledged messages: the most that Mosquitto takes by default on MQTT 5


class Publisher:
    """Connects when it is first used, and again after a failure. For one thread at a time."""

    def __init__(self, settings: MqttSettings) -> None:
        self._settings = settings
        self._client: Client | None = None
        self._answers: list[ReasonCode] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def publish(self, topic: str, payload: bytes) -> None:
        """Raises ``OSError`` unless the broker acknowledges it."""
        self.publish_all(topic, [payload])

    def publish_all(self, topic: str, payloads: Iterable[bytes]) -> None:
        """Publish in order, many at a time. Raises ``OSError`` unless all are acknowledged."""
        try:
            client = self._connected()
            unanswered = 0
            for payload in payloads:
                client.publish(topic, payload, qos=1)
                unanswered += 1
                if unanswered == _WINDOW:
                    self._await(client, unanswered)
                    unanswered = 0
            self._await(client, unanswered)
        except OSError:
            self.close()
            raise

    def close(self) -> None:
        if self._client:
            self._client.disconnect()
        self._client = None

    def _connected(self) -> Client:
        # A broker drops a client that has been idle, which shows as soon as the socket is read.
        if self._client and self._client.loop(0):
            self.close()
        if self._client is None:
            name = f"desaltwin{secrets.token_hex(7)}"
            self._client = build(Client, self._settings, name, lasting=False)
            self._client.max_inflight_messages = _WINDOW
            self._client.on_connect = self._client.on_publish = self._on_answer
            self._answers.clear()
            host, port, *_ = address(self._settings)
            self._client.connect(host, port, KEEP_ALIVE)
            self._await(self._client, 1)
        return self._client

    def _on_answer(self, _client: Client, _data: Any, _what: Any, code: ReasonCode, _: Any) -> None:
        self._answers.append(code)

    def _await(self, client: Client, count: int) -> None:
        deadline = time.monotonic() + _TIMEOUT
        lost = False
        while len(self._answers) < count and not lost and time.monotonic() < deadline:
            lost = bool(client.loop(0.5))
        answers, self._answers = self._answers, []
        for code in answers:
            if code.is_failure:
                raise ConnectionError(f"the broker refused: {code}")
        if len(answers) < count:
            raise ConnectionError("the broker did not acknowledge the message")
