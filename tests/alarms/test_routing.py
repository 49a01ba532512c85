"""Who is told, of what, and how often."""

from contextlib import closing
from dataclasses import replace

from alarms.ledger import Ledger
from alarms.settings import AlarmSettings
from tests.support.conditions import T0, advice, conclude, finding
from twin.frame import HOUR, MINUTE


def told(notices):
    return [(notice["to"], notice["event"], notice["asset"]) for notice in notices]


def silent(asset, tag, at=T0):
    return finding(asset, "no_data", at, indicator=tag.lower(), sensor=tag)


def test_routes_choose_by_severity_and_asset(ledger, listen):
    run = listen(
        all={}, boss={"severity": "critical"}, fitter={"assets": ["turbo"], "advice": True}
    )
    conclude(ledger, finding())
    assert told(run()) == [("all", "raised", "train")]
    conclude(ledger, finding(severity="critical", critical_at=T0), advice(), advice(asset="train"))
    assert told(run()) == [
        ("all", "worsened", "train"),
        ("boss", "raised", "train"),
        ("fitter", "advice", "turbo"),
    ]
    ledger.alarms.raise_own("stale_twin", "No cycle for 10 min.", "Look at the log.")
    assert told(run()) == [("all", "raised", ""), ("fitter", "raised", "")]


def test_only_what_nobody_acknowledges_is_escalated(ledger, listen, clock):
    run = listen(boss={"after": 1800})
    conclude(ledger, finding(), finding("turbo", "rotor_wear"))
    clock.time += 29 * MINUTE
    assert run() == []
    ledger.alarms.acknowledge(1, "ana")
    clock.time += MINUTE
    assert told(run()) == [("boss", "escalated", "turbo")]
    clock.time += HOUR
    assert run() == []


def test_a_return_goes_only_to_those_who_were_told_and_want_it(ledger, listen):
    run = listen(all={}, brief={"returns": False}, boss={"severity": "critical"})
    conclude(ledger, finding())
    run()
    conclude(ledger, finding(cleared_at=T0 + HOUR))
    assert told(run()) == [("all", "returned", "train")]


def test_a_dead_gateway_is_one_notification_and_so_is_its_return(ledger, listen, clock):
    run = listen()
    dead = [silent(f"train {n // 10}", f"PT-{n}", T0 + n // 10 * 5 * MINUTE) for n in range(40)]
    conclude(ledger, *dead[:20])
    (notice,) = run()
    assert "and 9 more" in notice["text"]
    conclude(ledger, *dead)
    ledger.alarms.raise_own("no_data", "Silent.", "Look.", asset="turbo")
    assert run() == []
    assert [a.id for a in ledger.alarms.select() if a.state != "suppressed"] == [1]

    back = [replace(each, cleared_at=T0 + HOUR) for each in dead]
    conclude(ledger, *back[:10], *dead[10:])
    assert told(run()) == [("all", "returned", "train 0")]
    clock.time += 5 * MINUTE
    conclude(ledger, *back)
    ledger.alarms.clear_own("no_data", asset="turbo")
    clock.time += HOUR
    assert run() == []
    assert [alarm.id for alarm in ledger.alarms.select(open_only=True)] == [1]


def test_a_sensor_that_stays_silent_after_its_gateway_returns_notifies(ledger, listen, clock):
    run = listen(all={"returns": False})
    ledger.alarms.raise_own("no_data", "Nothing for 15 min.", "Look at the gateway.")
    conclude(ledger, silent("train", "PT-1"))
    assert told(run()) == [("all", "raised", "")]
    ledger.alarms.clear_own("no_data")
    assert run() == []
    clock.time += 16 * MINUTE
    assert told(run()) == [("all", "raised", "train")]


def test_sensors_that_fall_silent_hours_apart_are_separate_alarms(ledger, listen):
    conclude(ledger, silent("train", "PT-1"), silent("train", "PT-2", T0 + 3 * HOUR))
    assert len(listen()()) == 2


def test_a_lost_broker_speaks_for_the_silence_that_follows(ledger, listen):
    ledger.alarms.raise_own("no_data", "Silent.", "Look.", asset="train")
    ledger.alarms.raise_own("no_data", "Silent.", "Look.")
    ledger.alarms.raise_own("broker_down", "Refused.", "Start it.")
    assert [notice["alarm"]["cause"] for notice in listen()()] == ["broker_down"]


def test_one_tag_in_two_assets_is_one_notification_that_reaches_both_routes(ledger, listen):
    run = listen(all={}, fitter={"assets": ["turbo"]})
    faults = [finding(asset, "sensor_fault", sensor="FT-101") for asset in ("train", "turbo")]
    conclude(ledger, *faults, finding("turbo", "sensor_fault", sensor="PT-7"))
    sensors = [(notice["to"], notice["alarm"]["sensor"]) for notice in run()]
    assert sensors == [("all", "FT-101"), ("all", "PT-7"), ("fitter", "FT-101"), ("fitter", "PT-7")]
    assert ledger.alarms.get(2).record()["explained_by"] == 1


def test_an_asset_out_of_service_does_not_speak_for_one_that_runs(ledger, listen):
    ledger.alarms.take_out_of_service("train", "ana", "new membranes")
    conclude(ledger, *(silent(asset, "FT-101") for asset in ("train", "turbo")))
    assert told(listen()()) == [("all", "raised", "turbo")]


def test_the_plant_file_suppresses_by_cause_and_asset(tmp_path):
    settings = AlarmSettings(suppress=[{"cause": "feed_water", "asset": "train"}])
    with closing(Ledger(tmp_path / "ledger.sqlite", settings)) as ledger:
        conclude(ledger, finding(cause="feed_water"), finding(), finding("turbo", "feed_water"))
        states = [ledger.alarms.get(number).state for number in (1, 2, 3)]
    assert states == ["suppressed", "unacknowledged", "unacknowledged"]
