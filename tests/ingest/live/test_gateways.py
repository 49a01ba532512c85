"""A mapped tag's value is stored right, or listed with its tag and reason.

The messages follow their makers' documents, and the values are planted: `PT` is 58.2 at T0.
"""

from datetime import UTC
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest.batch import Batcher
from ingest.payloads.documents import Walk
from ingest.settings import MqttSettings
from ingest.spool import Spool
from tests.ingest.live.harness import NOW, T0, batch, message, tag_map, taken
from tests.ingest.live.samples import ISO
from twin.frame import DAY, HOUR, MINUTE

S = T0 // 1000
UA_BAD = 0x808C0000


def telegraf(quality):
    return {"name": "opcua", "fields": {"PT": 58.2, "Quality": quality}, "timestamp": S}


def record(**more):
    return {"tag": "PT", "value": 58.2, "time": ISO, **more}


def reasons(made):
    return " | ".join(reason for _, _, reason in made.dropped)


RIGHT = {
    "Telegraf": telegraf("The operation succeeded. StatusGood (0x0)"),
    "UA good with a note": record(statusCode=0x00960000),
    "a status that is no quality": record(status="High alarm"),
    "a machine's status": {"time": ISO, "PT": 58.2, "status": 3, "state": "fault"},
    "radio quality": {"time": ISO, "PT": 58.2, "quality": 87},
    "no error": record(error="no error"),
    "Node-RED": {"topic": "ns=2;s=PT", "payload": 58.2, "sourceTimestamp": ISO, "_msgid": "a1"},
    "node-opcua": {
        "nodeId": "ns=2;s=PT",
        "value": {"dataType": "Double", "value": 58.2},
        "statusCode": {"value": 0},
        "serverTimestamp": T0 + 9,
        "sourceTimestamp": ISO,
    },
    "OPC Publisher": [
        {"NodeId": "i=7", "DisplayName": "PT", "Value": {"Value": 58.2, "SourceTimestamp": ISO}}
    ],
    "a UA variant": {"PT": {"Value": {"Type": 11, "Body": 58.2}, "SourceTimestamp": ISO}},
    "suffixes": {"FT": 9, "FT_ts": NOW, "FT_q": "bad", "PT": 58.2, "PT_ts": T0, "PT_q": "good"},
    "SiteWise": {
        "entries": [
            {
                "entryId": "1",
                "propertyAlias": f"/works/{tag}",
                "propertyValues": [
                    {
                        "value": {"doubleValue": value},
                        "timestamp": {"timeInSeconds": S, "offsetInNanos": 0},
                        "quality": "GOOD",
                    }
                ],
            }
            for tag, value in (("FT", 150), ("PT", 58.2))
        ]
    },
    "Wago": {"CollectionId": 1, "Collection": [{"Timestamp": ISO, "Variables": {"PT": 58.2}}]},
    "Moxa": {"prvdName": "modbus", "srcName": "a", "tagName": "PT", "dataValue": 58.2, "ts": T0},
    "Moxa series": {"tags": {"modbus": {"a": {"PT": {"values": [
        {"updateTimeStamp": ISO, "value": 58.2}
    ]}}}}},
    "Advantech ADAM": {"s": 1, "t": ISO, "q": 192, "c": 0, "PT": 58.2},
    "Ignition": {"tagPath": "[default]ro/PT", "value": 58.2, "quality": "Good", "timestamp": T0},
    "Weintek": {"d": {"PT": [58.2]}, "ts": ISO},
    "pairs": {"name": "PT", "datapoints": [[T0, 58.2]]},
    "a set point beside it": {"time": ISO, "now": {"PT": 58.2}, "setpoints": {"PT": 60}},
    "an error of another tag": {"time": ISO, "values": {"PT": 58.2}, "errors": {"FT": 3002}},
    "a table of times": {"values": {"PT": 58.2}, "timestamps": {"PT": ISO}},
    "a time in a header": {"header": {"timestamp": T0}, "data": {"PT": 58.2}},
    "date and time": {"date": "2025-01-01", "time": "00:00:00", "PT": 58.2},
    "an unknown key": {"Zeitpunkt": ISO, "PT": 58.2},
    "other times": {"measuredAt": ISO, "received_at": NOW, "lastCalibration": 1.6e9, "PT": 58.2},
    **{key: {key: T0, "PT": 58.2} for key in ("timestamp_ms", "epoch", "EventTime", "UTC", "dt")},
    **{
        str(time): {"time": time, "PT": 58.2}
        for time in (
            20250101000000,
            "20250101000000000",
            "DT#2025-01-01-00:00:00",
            f"/Date({T0})/",
            "2025/01/01 00:00:00",
            "2025-01-01 03:00:00 +0300",
            "2025-01-01 00:00:00 UTC",
        )
    },
}  # fmt: skip

LISTED = {
    "Telegraf": (telegraf("The sensor has failed. StatusBadSensorFailure (0x808C0000)"), "bad"),
    "statusCode": (record(statusCode={"value": UA_BAD}), "bad"),
    "signed": (record(status_code=UA_BAD - 2**32), "bad"),
    "status": (record(status="Bad_NotConnected"), "bad"),
    "status of all": ({"time": ISO, "PT": 58.2, "status": "timeout"}, "bad"),
    "valid": (record(isValid=False), "bad"),
    "a table of flags": ({"time": ISO, "PT": 58.2, "quality": {"PT": "BAD"}}, "bad"),
    "a suffix": ({"time": ISO, "PT": 58.2, "PT.Quality": 24}, "bad"),
    "a failed poll": (record(success=False), "bad"),
    "questionable": (record(Good=True, Questionable=True), "reports"),
    "zero": (record(quality=0), "set good = [0]"),
    "unknown status": (record(status=2), "set good = [2]"),
    "errors": ({"time": ISO, "values": {}, "errors": {"PT": 3002}}, "error '3002'"),
    "error": ({"time": ISO, "tags": [{"name": "PT", "error": 3002}]}, "error '3002'"),
    "null": ({"time": ISO, "PT": None}, "not a number"),
    "an array": ({"time": ISO, "PT": [58.2, 58.3]}, "could be 'pt.0' or 'pt.1'"),
    "no value": ({"time": ISO, "tag": "PT", "x": 58.2}, "has no `value`"),
    "an object": ({"time": ISO, "PT": {"avg": 58.2}}, "it holds 'avg'"),
    "two devices": ([{"deviceId": n, "ts": T0 + n, "PT": n} for n in (1, 2)], "both '1' and '2'"),
    "twice": ([{"Strang": n, "ts": T0, "PT": n} for n in (1, 2)], "two values for one time"),
    "day first": ({"Datum": "01.02.2024 00:00:00", "PT": 58.2}, "not ISO 8601"),
    "a day alone": ({"date": "2024-12-01", "PT": 58.2}, "not ISO 8601"),
    "a count": ({"z": S, "PT": 58.2}, "'z' may be its time"),
    "the future": ({"time": NOW + 3 * HOUR, "PT": 58.2}, "later than its arrival"),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_good_value_is_stored_at_its_own_time(name):
    made = batch(["PT"], message(RIGHT[name]))
    assert (taken(made), reasons(made), made.refused) == ({(T0, "PT"): 58.2}, "", [])


@pytest.mark.parametrize("name", LISTED)
def test_any_other_value_is_listed_with_its_tag_and_reason(name):
    document, why = LISTED[name]
    made = batch(["PT"], message(document))
    assert taken(made) == {}
    assert reasons(made).startswith("PT: ")
    assert why in reasons(made)


@pytest.mark.parametrize(
    ("document", "entry"),
    [
        (record(quality=0), {"good": [0]}),
        ({"z": S, "PT": 58.2}, {"time": "z"}),
        ([record(gateway=name) for name in "ab"], {"one_device": True}),
        ({"time": "2025-01-01T09:00:00", "PT": 58.2}, {"timezone": "Asia/Tokyo"}),
        (record(time=T0 + 30 * DAY), {"clock_ahead": 30 * 86_400}),
        (record(time=T0 - HOUR), {"clock_ahead": -3600}),
        (record(time=5), {"clock": "arrival"}),
    ],
)
def test_the_key_that_a_reason_names_settles_it(document, entry):
    sent = message(document, received=T0)
    assert taken(batch(["PT"], sent)) != {(T0, "PT"): 58.2}
    assert taken(batch(["PT"], sent, payloads=[{"topic": "#", **entry}])) == {(T0, "PT"): 58.2}


@pytest.mark.parametrize("key", ["quality", "value", "unit"])
def test_a_path_that_matches_nothing_says_so(key):
    made = batch(["PT"], message(record()), payloads=[{"topic": "#", "tag": "tag", key: "slip"}])
    assert taken(made) == {}
    assert f"nothing at 'slip': correct `{key}`" in reasons(made)


def test_two_devices_stay_apart_after_a_restart_until_one_has_long_been_gone():
    def sent(node, time):
        return message({"node": node, "time": time, "values": {"PT": len(node)}}, received=time)

    first = Batcher(MqttSettings(), tag_map("PT"), UTC)
    first.batch([sent("a", T0), sent("bb", T0)])
    second = Batcher(MqttSettings(), tag_map("PT"), UTC, first.state())
    assert taken(second.batch([sent("bb", T0 + MINUTE)])) == {}
    assert taken(second.batch([sent("bb", T0 + 4 * DAY)])) == {(T0 + 4 * DAY, "PT"): 2}
    assert taken(batch(["a.PT"], sent("a", T0), sent("bb", T0))) == {(T0, "a.PT"): 1}


def test_repeats_are_one_entry_and_a_replay_stores_what_has_been_settled(tmp_path):
    with Spool(tmp_path / "spool.db") as spool:
        for lot in range(3):
            flags = enumerate([0, "Bad"] * 5, 10 * lot)
            sent = [message(record(time=T0 + n, quality=flag)) for n, flag in flags]
            spool.settle(0, batch(["PT"], *sent), {})
        assert [(entry.tag, entry.times) for entry in spool.refused()] == [("PT", 15)] * 2
        assert spool.replay() == 15
        made = batch(["PT"], *spool.oldest(10**6)[0], payloads=[{"topic": "#", "good": [0]}])
        assert taken(made) == {(T0 + n, "PT"): 58.2 for n in range(0, 30, 2)}
        assert [entry.reason for entry in spool.refused()] == [
            "PT: its quality is bad or uncertain"
        ]


# Each flag with whether it is truly good; of the last two that is not known.
FLAGS = [
    ({}, True),
    ({"quality": "GOOD"}, True),
    ({"q": 192}, True),
    ({"StatusCode": {"Code": 0}}, True),
    ({"quality": "Uncertain"}, False),
    ({"Quality": 24}, False),
    ({"statusCode": UA_BAD}, False),
    ({"status": "stale"}, False),
    ({"valid": False}, False),
    ({"errorCode": 7}, False),
    ({"qc": 5}, None),
    ({"status": 17}, None),
]
LAYOUTS = [
    lambda tag, value, rest: {tag: {"value": value, **rest}},
    lambda tag, value, rest: {"name": tag, "value": value, **rest},
    lambda tag, value, rest: {"DisplayName": tag, "Value": {"Value": value, **rest}},
    lambda tag, value, rest: {"tag": tag, "values": [{"v": value, **rest}]},
    lambda tag, value, rest: {tag: [{"value": str(value), **rest}]},
]
TIME_KEYS = ["time", "ts", "SourceTimestamp", "timestamp_ms", "sampled_at", "t", "unixTime"]
READINGS = st.tuples(
    st.sampled_from(LAYOUTS),
    st.floats(-1e6, 1e6) | st.sampled_from([None, "n/a"]),
    st.sampled_from(FLAGS),
    st.sampled_from(TIME_KEYS),
    st.sampled_from([lambda t: t, lambda t: t // 1000, lambda t: str(t * 1000)]),
)


@settings(max_examples=300, derandomize=True, database=None, deadline=None)
@given(
    st.lists(READINGS, min_size=1, max_size=5),
    st.lists(st.sampled_from(["d", "data", "x y"]), max_size=3),
)
def test_each_value_of_a_generated_document_is_stored_right_or_listed(readings, wrappers):
    document, planted = [], {}
    for n, (layout, value, (flag, good), time_key, spell) in enumerate(readings):
        time = T0 - n * MINUTE
        document.append(layout(f"PT-{n}", value, {**flag, time_key: spell(time)}))
        planted[time, f"PT-{n}"] = value if good and isinstance(value, float) else None
    for key in wrappers:
        document = {key: document, "seq": 1}
    made = batch([tag for _, tag in planted], message(document))
    assert taken(made) == {cell: value for cell, value in planted.items() if value is not None}
    listed = {tag for _, tag, _ in made.dropped}
    assert listed == {tag for (_, tag), value in planted.items() if value is None}


NUMBERS = st.dictionaries(st.sampled_from(["PT", "FT", "q", "ts"]), st.integers(0, 200), max_size=2)
PARTS = {"ts": st.sampled_from([T0, ISO, None]), "dev": st.sampled_from(["a", "b", 1])}


@settings(max_examples=200, derandomize=True, database=None, deadline=None)
@given(st.fixed_dictionaries(PARTS), st.sampled_from([None, "v", "data"]), NUMBERS)
def test_the_short_cut_for_plain_messages_gives_what_the_whole_walk_does(head, key, numbers):
    sent = message(head | ({key: numbers} if key else numbers))
    quick = batch(["PT", "b.FT"], sent)
    with mock.patch.object(Walk, "took_plain", return_value=False):
        whole = batch(["PT", "b.FT"], sent)
    assert (taken(quick), reasons(quick)) == (taken(whole), reasons(whole))
