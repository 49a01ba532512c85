"""A paho client with the plant file's protocol, login and TLS."""

import os
import ssl
from typing import TypeVar

from paho.mqtt.client import Client, MQTTv5, MQTTv311
from paho.mqtt.enums import CallbackAPIVersion

from ingest.settings import Address, MqttSettings, broker_address, read_password, websocket_path
from twin.errors import InputError

KEEP_ALIVE = 30  # seconds

_Client = TypeVar("_Client", bound=Client)


def address(settings: MqttSettings) -> Address:
    return broker_address(settings.broker or f"mqtt://127.0.0.1:{settings.embedded_port}")


def build(kind: type[_Client], settings: MqttSettings, client_id: str, *, lasting: bool) -> _Client:
    """``lasting`` asks the broker to keep the session, and its messages, between connections."""
    if settings.protocol == "5":
        client = kind(CallbackAPIVersion.VERSION2, client_id, protocol=MQTTv5)
    else:
        client = kind(CallbackAPIVersion.VERSION2, client_id, not lasting, protocol=MQTTv311)
    if path := websocket_path(settings.broker or ""):
        client.transport = "websockets"
        client.ws_set_options(path)
    password = read_password(settings.password_env, settings.password_file)
    if username := settings.username or os.environ.get("DESALTWIN_MQTT_USERNAME"):
        client.username_pw_set(username, password)
    elif settings.password_file:
        raise InputError("mqtt.password_file needs mqtt.username")
    if address(settings).tls:
        client.tls_set_context(_tls(settings))
    elif settings.ca_file or settings.cert_file:
        raise InputError(
            "mqtt.ca_file and cert_file are for TLS: write the broker as mqtts://HOST or wss://HOST"
        )
    return client


def _tls(settings: MqttSettings) -> ssl.SSLContext:
    files = settings.ca_file
    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
        if settings.cert_file:
            files = settings.cert_file
            # An empty passphrase, or OpenSSL would wait for one at the terminal.
            context.load_cert_chain(settings.cert_file, settings.key_file, password="")
    except OSError as error:
        raise InputError(
            f"{files}: cannot be used for TLS ({error.strerror}): certificates and their key "
            "must be readable PEM files, with no passphrase"
        ) from None
    return context
