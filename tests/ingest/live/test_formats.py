"""What each format's messages come to. Expected values are planted."""

from zoneinfo import ZoneInfo

import pytest
from pydantic import ValidationError

from ingest.batch import Batcher
from ingest.settings import MqttSettings
from ingest.tags import Route, TagMap
from tests.ingest.live.harness import NOW, T0, batch, cells, message, taken
from tests.ingest.live.samples import ISO, SAMPLES, SIEMENS_METADATA, SIEMENS_TOPIC

TAGS = "PT-102", "FT-101"
PLANTED = {(T0, "PT-102"): 58.2}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_format_is_recognised_and_its_quality_flags_honoured(name):
    made = batch(TAGS, message(SIEMENS_METADATA), message(SAMPLES[name], SIEMENS_TOPIC))
    assert (taken(made), made.refused) == (PLANTED, [])


@pytest.mark.parametrize("name", ["kepware", "telegraf", "opcua", "line"])
def test_a_stated_format_takes_its_own_and_never_misreads_another(name):
    other = message({"time": ISO, "FT-101": 7})
    made = batch(TAGS, message(SAMPLES[name]), other, payloads=[{"topic": "#", "format": name}])
    assert taken(made) == PLANTED
    assert [refusal.message for refusal in made.refused] == [other]


@pytest.mark.parametrize("payload", [b"58.2", b" 58.2\r\n", b'"58.2"', b'{"value": 58.2}'])
def test_a_bare_value_is_named_by_its_topic_and_timed_by_its_arrival(payload):
    assert taken(batch(TAGS, message(payload, "plant/ro/PT-102"))) == {(NOW, "PT-102"): 58.2}


def test_untimed_values_that_arrive_together_are_all_kept():
    made = batch(["x"], message(b"20", "x"), message(b"20.1", "x"))
    assert taken(made) == {(NOW, "x"): 20, (NOW + 1, "x"): 20.1}


def test_a_decimal_comma_is_not_guessed_at():
    [refusal] = batch(["x"], message(b"1,234", "x")).refused
    assert "decimal point" in refusal.reason


def test_a_mapping_says_where_the_parts_are():
    mapping = {
        "topic": "gw/+",
        "time": "head.sent",
        "device": "head.from",
        "values": "body.points",
        "tag": "n",
        "value": "d.x",
        "quality": "ok",
    }
    points = [{"n": "P", "d": {"x": 58.2}, "ok": True}, {"n": "F", "d": {"x": 1}, "ok": False}]
    good = message({"head": {"sent": ISO, "from": "a"}, "body": {"points": points}}, "gw/1")
    untimed = message({"head": {"from": "a"}, "body": {"points": points}}, "gw/1")
    made = batch(["a.P", "a.F"], good, untimed, payloads=[mapping])
    assert taken(made) == {(T0, "a.P"): 58.2}
    assert [refusal.reason for refusal in made.refused] == [
        "it has no text or number at 'head.sent'"
    ]


def test_a_mapping_says_which_flags_are_good():
    messages = [message({"time": T0 + flag, "x": 1, "state": flag}) for flag in (0, 192)]
    made = batch("x", *messages, payloads=[{"topic": "#", "quality": "state", "good": [0]}])
    assert taken(made) == {(T0, "x"): 1}


def test_short_names_of_readings_are_not_taken_for_time_value_or_quality():
    made = batch("TQV", message({"time": ISO, "T": 25.5, "Q": 0, "V": 400, "I": 12}))
    assert taken(made) == {(T0, "T"): 25.5, (T0, "Q"): 0, (T0, "V"): 400}


def test_a_time_with_no_offset_is_the_plant_s_and_the_repeated_hour_goes_by_arrival():
    first = (
        1_761_438_600_000  # 02:30 summer time in Berlin on 2025-10-26, an hour before the second
    )
    twice = [
        message({"time": "2025-10-26 02:30:00", "x": n}, received=first + n * 3_600_000)
        for n in (0, 1)
    ]
    made = batch("x", *twice, zone=ZoneInfo("Europe/Berlin"))
    assert taken(made) == {(first, "x"): 0, (first + 3_600_000, "x"): 1}


def test_a_tag_that_could_be_two_names_is_neither_until_it_is_spelt_out():
    both = message({"time": ISO, "a": {"PT-102": 1}, "b": {"PT-102": 2}})
    made = batch(TAGS, both)
    assert taken(made) == {}
    assert "could be 'a.pt-102' or 'b.pt-102'" in made.refused[0].reason
    assert taken(batch(["b.PT-102"], both)) == {(T0, "b.PT-102"): 2}


def test_a_whole_name_beats_a_longer_one_but_another_format_is_no_rival():
    flat = message({"time": T0 + 1, "PT-102": 1, "spare": {"PT-102": 2}})
    made = batch(TAGS, flat, message(SAMPLES["kepware"]))
    assert taken(made) == PLANTED | {(T0 + 1, "PT-102"): 1}
    assert [seen.tag for seen in made.unmapped] == ["spare.PT-102"]


def test_the_topic_tells_two_trains_with_the_same_names_apart():
    messages = [message({"time": ISO, "x": n}, f"plant/{train}") for n, train in enumerate("ab")]
    assert taken(batch(["a/x", "b/x"], *messages)) == {(T0, "a/x"): 0, (T0, "b/x"): 1}


def test_a_tag_feeds_each_of_its_signals_in_stored_units_and_the_later_value_wins():
    tags = TagMap({"T": [Route("a", "feed", 5 / 9, -160 / 9), Route("b", "raw")]})
    sent = [(T0 + 1, 32), (T0, 0), (T0, 212)]
    made = Batcher(MqttSettings(), tags, ZoneInfo("UTC")).batch(
        [message({"time": time, "T": value}) for time, value in sent]
    )
    assert cells(made.frames["a"]) == pytest.approx({(T0, "feed"): 100, (T0 + 1, "feed"): 0})
    assert cells(made.frames["b"]) == {(T0, "raw"): 212, (T0 + 1, "raw"): 32}


def test_siemens_ids_mean_nothing_without_their_metadata():
    made = batch(["103"], message(SAMPLES["siemens"], SIEMENS_TOPIC))
    assert taken(made) == {}
    assert "ie/m/j/simatic" in made.refused[0].reason


def test_a_message_that_breaks_a_decoder_is_refused_alone(monkeypatch):
    monkeypatch.setattr("ingest.payloads.line_protocol.metric", lambda *_: 1 / 0)
    made = batch(TAGS, message(SAMPLES["line"]), message(SAMPLES["flat"]))
    assert taken(made) == PLANTED
    assert "ZeroDivisionError" in made.refused[0].reason


@pytest.mark.parametrize(
    ("table", "why"),
    [
        ({"topics": ["plant/#/x"]}, "not an MQTT topic filter"),
        ({"broker": "mqtt://user:secret@host"}, "may not hold a user, password"),
        ({"broker": "mqtt://host?p=secret"}, "may not hold a user, password or query"),
        ({"shared_topics": ["spBv1.0/#"]}, "depend on earlier ones"),
        ({"shared_topics": ["+/site/#"]}, "depend on earlier ones"),
        ({"payloads": [{"topic": "#", "format": "kepware", "time": "t"}]}, "needs none"),
    ],
)
def test_settings_that_cannot_work_say_why(table, why):
    with pytest.raises(ValidationError, match=why):
        MqttSettings(**table)
