"""The private methods of paho-mqtt and amqtt that are overridden here still exist.

If a library renamed one, its override would never run, and no error would say so.
"""

from inspect import iscoroutinefunction, signature

import pytest
from amqtt.mqtt.protocol.broker_handler import BrokerProtocolHandler
from amqtt.session import Session

from ingest.mqtt.broker import _Broker
from ingest.mqtt.subscriber import _BufferedClient


@pytest.mark.parametrize("subclass", [_Broker, _BufferedClient])
def test_each_override_matches_a_method_of_the_library(subclass):
    overrides = {name: value for name, value in vars(subclass).items() if callable(value)}
    assert overrides
    for name, ours in overrides.items():
        theirs = getattr(subclass.__base__, name)
        assert len(signature(ours).parameters) == len(signature(theirs).parameters), name
        assert iscoroutinefunction(ours) == iscoroutinefunction(theirs), name


def test_amqtt_has_what_the_broker_s_override_uses():
    assert iscoroutinefunction(BrokerProtocolHandler.wait_disconnect)
    assert Session().delivered_message_queue.empty()
