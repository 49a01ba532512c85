"""Housekeeping beside ingestion."""

from dataclasses import replace

from ingest.batch import Batch
from ingest.payloads.message import Message
from ingest.spool import Spool
from ingest.stores import READINGS
from service.runtime import upkeep
from tests.service.harness import Bench
from tests.service.plants import T0, simulate, write_plant
from twin.frame import DAY


def test_summaries_wait_for_a_backlog_and_trends_are_whole_meanwhile(tmp_path, influx_url):
    with Bench(write_plant(tmp_path), T0, influx_url) as bench:
        spool = bench.enter_context(Spool(bench.site.directory.spool))
        parts, store = replace(bench.parts, spool=spool), bench.store
        raw = simulate(bench.plant, end=T0 + 2 * DAY)
        store.write(READINGS, bench.plant.tags.frames(raw))

        def hours():
            """How many are summarised, and how many a long trend shows."""
            trend = store.trend(READINGS, "train", ["feed_pressure"], T0, T0 + 30 * DAY)
            return len(store.read("readings_1h", ["train"])["train"]), len(trend.mean)

        spool.append([Message("plant", b" " * 2**10, T0, False)] * 2**11)
        upkeep.roll_up(parts)
        assert hours() == (0, 48)
        spool.settle(spool.oldest(2**22)[1], Batch(), {})
        upkeep.roll_up(parts)
        assert hours() == (48, 48)
