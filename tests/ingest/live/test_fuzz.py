"""No message may make a decoder fail, and none may take long or much memory to refuse."""

import copy
import random
import tracemalloc
from datetime import UTC
from typing import get_args

import numpy as np
import orjson
import pytest

from ingest.batch import Batcher
from ingest.payloads.message import MOST_BYTES, MOST_TAGS
from ingest.settings import Format, MqttSettings
from ingest.spool import Spool
from tests.ingest.live import sparkplug as sp
from tests.ingest.live.harness import NOW, batch, message, tag_map, taken
from tests.ingest.live.samples import SAMPLES, SIEMENS_METADATA, SIEMENS_TOPIC

ODD = [None, True, -1, 2**63, 1e308, 0.5, "", "²", "9" * 30, "0001-01-01T00:00", [], {}, [[]], [{}]]
SPLICES = [b"\\ud800", b"1e999", b"NaN", b"9" * 5000, b"\xff" * 9, b"\0", b'"', b"\\", b",", b" "]
MAPPING = {"time": "timestamp", "values": "values", "tag": "id", "value": "v", "quality": "q"}
RULES = [{"format": name} for name in get_args(Format)] + [MAPPING, {"device": "name"}]
SPARKPLUG = [
    sp.birth(),
    sp.data(1, 1, 5),
    sp.packet(
        "DBIRTH",
        2,
        2,
        sp.metric(name="t", alias=3, template=sp.metric(name="x", int=1)),
        node="edge/d",
    ),
    sp.packet(
        "DDATA", 3, 3, sp.metric(alias=3, properties=sp.quality(0), float=1.0), node="edge/d"
    ),
    sp.packet("NDEATH", 4, None, sp.session(0)),
]
TEXT = [*SAMPLES.values(), SIEMENS_METADATA, b"58.2"]


def reshaped(node, rng):
    """The document with one part swapped for something of another type."""
    if not isinstance(node, dict | list) or not node or rng.random() < 0.15:
        return rng.choice(ODD)
    node = copy.copy(node)
    key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
    node[key] = reshaped(node[key], rng)
    return node


def mutated(sample, rng):
    if not isinstance(sample, bytes) and rng.random() < 0.6:
        return orjson.dumps(reshaped(sample, rng))
    data = bytearray(message(sample).payload)
    for _ in range(rng.randrange(3)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.randrange(3)] = rng.choice([*SPLICES, *[rng.randbytes(1)] * 10, b""])
    return bytes(data)


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.get("format", "mapped"))
def test_a_decoder_survives_mutated_messages(rule, tmp_path, caplog):
    rng = random.Random(str(rule))
    seeds = SPARKPLUG if rule.get("format") == "sparkplug" else [(SIEMENS_TOPIC, s) for s in TEXT]
    settings = MqttSettings(payloads=[{"topic": "#", **rule}])
    tags = tag_map("PT-102", "x", "default")
    stored = refused = 0
    with Spool(tmp_path / "spool.db") as spool:
        for _ in range(4):
            # Mutated names are rivals for a tag, and would soon leave nothing to store.
            batcher = Batcher(settings, tags, UTC, {**spool.decoder_state(), "claims": b"{}"})
            made = batcher.batch(
                [message(mutated(seed, rng), topic) for topic, seed in rng.choices(seeds, k=700)]
            )
            assert not caplog.records, caplog.text
            assert all(978e9 < time < NOW + 864e5 for time, _ in taken(made))
            assert np.isfinite(list(taken(made).values())).all()
            spool.settle(0, made, batcher.state())
            stored += made.counts["values_stored"]
            refused += len(made.refused) + made.counts["values_dropped"]
    assert stored > 10
    assert refused > 100


def nested_templates(depth):
    inner = b""
    for _ in range(depth):
        inner = sp.metric(name="t", template=inner)
    return inner


@pytest.mark.parametrize(
    ("topic", "payload", "why"),
    [
        ("t", b" " * MOST_BYTES + b"1", "over 1 MiB"),
        ("t" * 600, b"1", "topic is over 512"),
        ("t", b"[" * 500_000 + b"]" * 500_000, "nested more than 16"),
        ("t", b'{"a":' * 20 + b"1" + b"}" * 20, "nested more than 16"),
        ("t", b'{"%b":{"x":1}}' % (b"a." * 400_000), "over 512 characters"),
        ("t", b"[" + b"1," * 60_000 + b"1]", "over 50,000 values"),
        ("t", b"m " + b"a\\" * 500_000, "is not JSON, line protocol"),
        (*sp.packet("NBIRTH", 0, 0, sp.metric() * 400_000), "over 20,000 metrics"),
        (*sp.packet("NBIRTH", 0, 0, nested_templates(20)), "nested over 16"),
    ],
    ids=range(9),
)
def test_input_past_a_limit_is_refused_in_bounded_memory(topic, payload, why):
    tracemalloc.start()
    try:
        [refusal] = batch("x", message(payload, topic)).refused
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert why in refusal.reason
    assert peak < 40 * MOST_BYTES


def test_endless_new_names_do_not_grow_the_list_or_hide_a_reading(tmp_path):
    with Spool(tmp_path / "spool.db") as spool:
        for lot, count in enumerate([MOST_TAGS + 100, 100]):
            names = {f"{lot}-{n}": 0 for n in range(count)}
            made = batch("x", message({**names, "x": 1}, received=NOW + lot))
            spool.settle(0, made, {})
            assert taken(made) == {(NOW + lot, "x"): 1}
        listed = {unmapped.tag for unmapped in spool.unmapped()}
    assert len(listed) == MOST_TAGS
    assert "1-99" in listed
