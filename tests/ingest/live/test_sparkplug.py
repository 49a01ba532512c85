"""Expected values are planted, and the rules are those of the Sparkplug 3.0 specification."""

import gzip
import queue
import zlib

import pytest
from paho.mqtt.client import CallbackAPIVersion, Client

from tests.ingest.live import sparkplug as sp
from tests.ingest.live.harness import T0, Worker, batch, message, send, taken
from tests.ingest.live.sparkplug import at, birth, data, field, metric, packet


def read(*packets, tags=("x", "y")):
    return batch(tags, *(message(payload, topic) for topic, payload in packets))


def test_integers_keep_their_sign_however_the_sender_extends_it(tmp_path, mosquitto):
    spellings = {
        "wide": (sp.INT16, {"int": 4294967209}, -87),
        "narrow": (sp.INT16, {"int": 65449}, -87),
        "byte": (sp.INT8, {"int": 169}, -87),
        "word": (sp.INT32, {"long": 2**64 - 87}, -87),
        "long": (sp.INT64, {"long": 2**64 - 87}, -87),
        "as_int": (sp.UINT32, {"int": 4294967209}, 4294967209),
        "as_long": (sp.UINT32, {"long": 4294967209}, 4294967209),
        "single": (sp.FLOAT, {"float": 58.2}, 58.2),
        "running": (sp.BOOLEAN, {"boolean": 1}, 1),
    }
    named = [metric(name=name, type=kind, **value) for name, (kind, value, _) in spellings.items()]
    untyped = [metric(name=name, **value) for name, (_, value, _) in spellings.items()]
    expected = {name: value for name, (*_, value) in spellings.items()}
    with Worker(tmp_path, mosquitto.url, tags=spellings) as worker:
        send(mosquitto.url, [packet("NBIRTH", 0, 0, *named), packet("NDATA", 1, 1, *untyped)])
        assert worker.settled(2) == at(0, **expected) | at(1, **expected)


def test_nothing_is_guessed_before_a_birth_and_its_values_are_held_across_a_restart(
    tmp_path, mosquitto
):
    worker = Worker(tmp_path, mosquitto.url)
    with worker:
        send(mosquitto.url, [data(0, 7, 99), birth(1), data(2, 1, 5)])
        assert worker.settled(3) == at(1, x=1, y=2) | at(2, x=5, y=2)
        assert "no birth message" in worker.reasons()[0]
        worker.spool.replay()  # the alias may have meant something else in the earlier session
        assert (T0, "x") not in worker.settled(3)
    with worker:
        death = packet("NDEATH", 4, None, sp.session(0))
        send(mosquitto.url, [data(3, 2, 6), death, data(5, 3, 7)])
        assert worker.settled(6) == at(1, x=1, y=2) | at(2, x=5, y=2) | at(3, x=6, y=2)


@pytest.mark.parametrize("asks", [False, True])
def test_a_rebirth_is_asked_for_only_if_switched_on(tmp_path, mosquitto, asks):
    received = queue.Queue()
    node = Client(CallbackAPIVersion.VERSION2)
    node.on_subscribe = lambda *_: received.put("subscribed")
    node.on_message = lambda _client, _data, command: received.put(command.payload)
    node.connect("127.0.0.1", mosquitto.port)
    node.subscribe("spBv1.0/site/NCMD/edge")
    node.loop_start()
    received.get(timeout=60)
    with Worker(tmp_path, mosquitto.url, sparkplug_rebirth=asks) as worker:
        for second in 1, 2:
            send(mosquitto.url, [data(second, second, 5)])
            worker.wait(lambda status: status.refused == second)  # noqa: B023
    send(mosquitto.url, [b"end"], "spBv1.0/site/NCMD/edge")
    commands = list(iter(lambda: received.get(timeout=60), b"end"))
    node.disconnect()
    request = metric(name="Node Control/Rebirth", type=sp.BOOLEAN, boolean=1)
    assert [request in command for command in commands] == [True] * asks


def test_the_count_wraps_and_a_gap_ends_what_is_held():
    made = read(birth(), *(data(n, n % 256, n) for n in range(1, 259)), data(300, 4, 300))
    assert made.counts["sequence_gaps"] == 1
    assert at(258, x=258, y=2).items() <= taken(made).items()
    assert taken(made)[T0 + 300_000, "x"] == 300
    assert (T0 + 300_000, "y") not in taken(made)


def test_a_backlog_of_many_held_values_is_whole():
    tags = ["x", *(f"t{n}" for n in range(500))]
    born = (metric(name=t, alias=n, type=sp.DOUBLE, double=float(n)) for n, t in enumerate(tags, 1))
    changes = (data(n, n % 256, n) for n in range(1, 300))
    frame = read(packet("NBIRTH", 0, 0, *born), *changes, tags=tags).frames["a"]
    assert frame.columns["x"].tolist() == [1, *range(1, 300)]
    assert frame.columns["t499"].tolist() == [501] * 300


def test_the_will_of_an_earlier_connection_does_not_end_the_new_session():
    made = read(birth(0, 8), packet("NDEATH", 1, None, sp.session(7)), data(2, 1, 5))
    assert taken(made) == at(0, x=1, y=2) | at(2, x=5, y=2)


def test_a_new_birth_replaces_the_aliases():
    again = packet("NBIRTH", 1, 0, metric(name="y", alias=1, type=sp.DOUBLE, double=3.0))
    assert taken(read(birth(), again, data(2, 1, 5))) == at(0, x=1, y=2) | at(1, y=3) | at(2, y=5)


def test_a_device_s_values_are_held_until_it_dies():
    device = "edge/pump"
    made = read(
        birth(),
        packet("DBIRTH", 1, 1, metric(name="z", alias=1, type=sp.DOUBLE, double=8.0), node=device),
        packet("DDATA", 2, 2, metric(alias=1, double=9.0), node=device),
        data(3, 3, 5),
        packet("DDEATH", 4, 4, node=device),
        data(5, 5, 6),
        tags=["pump/z"],
    )
    assert taken(made) == {(T0 + 1000 * n, "pump/z"): z for n, z in [(1, 8), (2, 9), (3, 9)]}


@pytest.mark.parametrize("unusable", [{"null": 1}, {"properties": sp.quality(500), "int": 9}])
def test_a_null_or_stale_value_is_dropped_and_no_longer_held(unusable):
    good = metric(alias=1, properties=sp.quality(192), double=4.0)
    made = read(birth(), packet("NDATA", 1, 1, good, metric(alias=2, **unusable)), data(2, 2, 5))
    assert taken(made) == at(0, x=1, y=2) | at(1, x=4) | at(2, x=5)


def test_history_is_stored_at_its_own_time_and_is_not_held():
    old = metric(alias=2, time=T0 - 5000, historical=1, int=9)
    made = read(birth(), packet("NDATA", 1, 1, old), data(2, 2, 5))
    assert taken(made) == at(-5, y=9) | at(0, x=1, y=2) | at(2, x=5, y=2)


def test_a_template_s_members_are_found_by_its_alias():
    members = metric(name="x", type=sp.INT16, int=1) + metric(name="y", type=sp.INT16, int=2)
    made = read(
        packet("NBIRTH", 0, 0, metric(name="pump", alias=4, type=sp.TEMPLATE, template=members)),
        packet("NDATA", 1, 1, metric(alias=4, template=metric(name="x", int=65449))),
    )
    assert taken(made) == at(0, x=1, y=2) | at(1, x=-87, y=2)
    assert not made.refused
    assert not made.unmapped


@pytest.mark.parametrize("compress", [gzip.compress, zlib.compress])
def test_a_compressed_payload_is_unpacked_up_to_the_limit(compress):
    topic, plain = birth()
    good, bomb = (
        field(4, "SPBV1.0_COMPRESSED") + field(5, compress(b)) for b in (plain, bytes(2**21))
    )
    made = read((topic, good), (topic, bomb))
    assert taken(made) == at(0, x=1, y=2)
    assert [refusal.reason for refusal in made.refused] == ["it unpacks to over 1 MiB"]


def test_commands_and_host_states_are_not_readings():
    command = packet("NCMD", 1, None, metric(name="x", type=sp.DOUBLE, double=9.0))
    made = read(command, ("spBv1.0/STATE/scada", b'{"online":true,"timestamp":1735689600000}'))
    assert (made.frames, made.refused) == ({}, [])


def pair(kind, second, seq, first, other):
    """Aliases 1 and 2, which a birth gives to `x` and `y`."""
    named = [{"name": name, "type": sp.DOUBLE} if kind == "NBIRTH" else {} for name in "xy"]
    values = enumerate(zip((first, other), named, strict=True), 1)
    return packet(kind, second, seq, *(metric(alias=n, double=v, **m) for n, (v, m) in values))


@pytest.mark.parametrize("y", [25.0, 56.5])
def test_after_a_gap_an_alias_counts_only_if_its_value_continues_or_a_birth_confirms_it(y):
    born, before = pair("NBIRTH", 0, 0, 58.2, y), at(0, x=58.2, y=y)
    swapped = read(born, pair("NDATA", 9, 40, y, 58.3), pair("NDATA", 10, 41, y, 58.3))
    assert taken(swapped) == before
    assert [(tag, each.times) for (_, tag, _), each in swapped.dropped.items()] == [
        ("x", 2),
        ("y", 2),
    ]
    same = read(born, pair("NDATA", 9, 40, 58.3, y), pair("NDATA", 10, 41, 0.0, y))
    assert taken(same) == before | at(9, x=58.3, y=y) | at(10, x=0, y=y)
    reborn = read(born, pair("NDATA", 9, 40, 1.0, 2.0), birth(10), data(11, 1, 70))
    assert taken(reborn)[T0 + 11_000, "x"] == 70


def test_a_template_s_members_may_be_sent_by_alias():
    members = b"".join(
        metric(name=n, alias=a, type=sp.INT16, int=a) for n, a in [("x", 1), ("y", 2)]
    )
    made = read(
        packet("NBIRTH", 0, 0, metric(name="pump", alias=4, type=sp.TEMPLATE, template=members)),
        packet("NDATA", 1, 1, metric(alias=4, template=metric(alias=1, int=7))),
        packet("NDATA", 2, 2, metric(alias=2, int=8)),
    )
    assert taken(made) == at(0, x=1, y=2) | at(1, x=7, y=2) | at(2, x=7, y=8)


def test_a_backlog_that_is_not_flagged_does_not_become_the_current_value():
    old = packet("NDATA", 5, 1, metric(alias=2, int=9))
    late = packet("NDATA", 31, 3, metric(alias=2, time=T0 + 7000, int=8))
    made = read(birth(30), old, data(6, 2, 4), late, data(32, 4, 5))
    backlog = at(5, y=9) | at(6, x=4, y=9) | at(7, y=8)
    assert taken(made) == backlog | at(30, x=1, y=2) | at(31, x=1, y=2) | at(32, x=5, y=2)
