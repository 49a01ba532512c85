"""The alarms that go by the wall clock: silent assets, and the service's own troubles."""

import signal
from dataclasses import replace

import pytest

from ingest.spool import Spool
from service.runtime.watchdog import Watchdog
from tests.service.harness import Bench, told
from tests.service.plants import T0, simulate, write_plant
from tests.support.receivers import webhook
from tests.support.servers import wait_until
from twin.frame import DAY, HOUR, MINUTE, Frame

PAIRS = [(f"train {n}", f"turbo {n}") for n in range(5)]


def run_for(bench, raw, minutes, silent=()):
    """Deliver each minute's row, but for the tags of the pairs that are silent."""
    reporting = {t: c for t, c in raw.columns.items() if int(t.partition(".")[0]) not in silent}
    for _ in range(minutes):
        row = Frame(raw.times, reporting).between(bench.now, bench.now + MINUTE)
        if reporting and len(row):
            bench.deliver(row, cycles=0)
        bench.cycle()


@pytest.mark.parametrize("silent", [range(5), range(3)], ids=["whole plant", "part"])
def test_a_dead_gateway_is_one_notification(tmp_path, silent):
    with webhook() as (url, requests), Bench(write_plant(tmp_path, *PAIRS, webhook=url), T0) as b:
        raw = simulate(b.plant, end=T0 + 3 * HOUR, step=MINUTE)
        run_for(b, raw, 10)
        assert requests == []
        run_for(b, raw, 50, silent)
        [(asset, cause)] = b.standing()
        assert cause == "no_data"
        assert (asset == "") == (len(silent) == len(PAIRS))

        run_for(b, raw, 25)
        assert b.standing() == []
        assert told(requests) == [("raised", asset, cause), ("returned", asset, cause)]


def test_an_asset_that_reports_hourly_is_not_silent_in_between(tmp_path):
    with Bench(write_plant(tmp_path), T0) as bench:
        raw = simulate(bench.plant, end=T0 + 6 * HOUR)
        run_for(bench, raw, 7 * 60)
        assert bench.ledger.alarms.select() == []
        assert bench.runner.status("train").state == "learning"
        bench.cycle(70)
        assert bench.standing() == [("", "no_data")]
    with bench:
        status = bench.runner.status("train")
        assert status.state == "no_data"
        assert status.summary == "No reading since 2025-01-01 05:00 UTC."


def test_the_end_of_a_replay_is_no_silence(tmp_path):
    with Bench(write_plant(tmp_path), T0 + 400 * DAY) as bench:
        raw = simulate(bench.plant, end=T0 + 6 * MINUTE, step=MINUTE)
        for row in range(len(raw)):
            bench.deliver(raw.rows(slice(row, row + 1)), cycles=1)
        bench.cycle(10)
        assert bench.ledger.alarms.select() == []


def test_a_database_that_never_answers_is_one_alarm_and_later_cycles_run(tmp_path, own_influxdb):
    with webhook() as (url, requests):
        path = write_plant(tmp_path, tables='[storage]\ntimeout = "1 s"', webhook=url)
        patient = Bench(write_plant(tmp_path / "influxdb"), T0, own_influxdb.database_url())
        with patient:
            raw = simulate(patient.plant, end=T0 + DAY)
            patient.deliver(raw, cycles=0)
        # Stopped, its port still accepts connections.
        own_influxdb.process.send_signal(signal.SIGSTOP)
        with Bench(path, patient.now, patient.site.storage.influx) as bench:
            bench.now += 3 * MINUTE
            bench.cycle()
            causes = {alarm.finding.cause for alarm in bench.ledger.alarms.present()}
            assert causes == {"store_down", "stale_twin"}
            assert told(requests) == [("raised", "", "store_down")]

            own_influxdb.process.send_signal(signal.SIGCONT)
            wait_until(lambda: bench.cycle() or not bench.runner.store_error, "a cycle to run")
            assert bench.runner.groups[0].statuses["train"].rows == len(raw)
            assert bench.standing() == []


@pytest.mark.parametrize(
    ("facts", "cause", "severity"),
    [
        ({"connected": True, "full": "the spool has reached its 1 MB"}, "spool_full", "critical"),
        ({"connected": False, "broker_error": "connection refused"}, "broker_down", "warning"),
    ],
)
def test_trouble_in_ingestion_is_an_alarm_until_it_ends(tmp_path, facts, cause, severity):
    with Bench(write_plant(tmp_path), T0) as bench, Spool(bench.site.directory.spool) as spool:
        bench.watchdog = Watchdog(replace(bench.parts, spool=spool))

        def report(**facts):
            spool.note(**facts, updated=bench.now + MINUTE)
            bench.cycle()

        report(**facts)
        report(**facts)
        [alarm] = bench.ledger.alarms.present()
        assert (alarm.finding.cause, alarm.finding.severity) == (cause, severity)
        assert (facts.get("full") or facts["broker_error"]) in alarm.finding.evidence
        report(connected=True, full=None, broker_error=None)
        assert bench.standing() == []
