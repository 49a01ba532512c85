"""One cycle of the twin for a fleet whose every asset has a minute of new 1 Hz readings.

A cycle reads the store, runs the engine, and writes series, alarms and snapshots. Most only gather
readings; the models run when a five-minute step closes, drift is judged every six hours, and
advice is weighed at midnight. The benchmark passes all four, with the whole fleet in phase.
"""

import argparse
import resource
import time
from collections import defaultdict
from statistics import median

import numpy as np

from benchmarks.fleet import STORES, fleet, readings
from benchmarks.measure import verdict
from ingest.stores import READINGS
from tests.service.harness import Bench
from tests.service.plants import T0
from twin.engine import Settings
from twin.frame import DAY, HOUR, MINUTE, SECOND

_MUST, _AIM = 5, 3  # seconds
_MONTH, _YEAR = 31, 365
_REVIEW = Settings().review
_SORTS = {"advice": DAY, "review": _REVIEW, "step": 5 * MINUTE, "ordinary": MINUTE}


def _cycles(assets: int, days: int, store: str) -> dict[str, tuple[float, float]]:
    """The median wall and processor seconds of each sort of cycle."""
    midnight, seconds = T0 + days * DAY, defaultdict(list)
    with fleet(assets, store) as (path, influx), Bench(path, T0, influx) as bench:

        def deliver(times: np.ndarray) -> None:
            bench.store.write(READINGS, readings(bench.plant, times))
            bench.now = int(times[-1])

        since = T0
        for turn in midnight - _REVIEW, midnight:
            deliver(np.arange(since, turn - 10 * MINUTE, HOUR))
            bench.cycle(2)
            for minute in range(turn - 8 * MINUTE, since := turn + 7 * MINUTE, MINUTE):
                deliver(np.arange(minute, minute + MINUTE, SECOND))
                before = bench.runner.groups[0].twin.watermark
                wall, cpu = time.perf_counter(), time.process_time()
                bench.cycle()
                spent = time.perf_counter() - wall, time.process_time() - cpu
                after = bench.runner.groups[0].twin.watermark
                if after - before == MINUTE:
                    sort = next(s for s, span in _SORTS.items() if after // span > before // span)
                    seconds[sort].append(spent)
        assert {status.state for g in bench.runner.groups for status in g.statuses.values()} == {
            "watching"
        }
    return {sort: tuple(map(median, zip(*seconds[sort], strict=True))) for sort in reversed(_SORTS)}


def _measured(assets: int, days: int, store: str) -> dict[str, tuple[float, float]]:
    cycles = _cycles(assets, days, store)
    figures = "".join(f"{wall:>9.2f} ({cpu:5.2f})" for wall, cpu in cycles.values())
    print(f"{store:9}{assets:>7}{days:>6}{figures}", flush=True)
    return cycles


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assets", type=int, default=500)
    parser.add_argument("--aged", type=int, default=20, help="assets that get a year of history")
    parser.add_argument("--store", choices=STORES, action="append")
    options = parser.parse_args()
    print("Seconds for a cycle: wall (this process's processor time)")
    print(f"{'store':9}{'assets':>7}{'days':>6}" + "".join(f"{s:>17}" for s in reversed(_SORTS)))
    for store in options.store or STORES:
        worst = max(wall for wall, _ in _measured(options.assets, _MONTH, store).values())
        young, old = (_measured(options.aged, days, store) for days in (_MONTH, _YEAR))
        # As often as each comes in a day.
        counts = {"ordinary": 1152, "step": 284, "review": 3, "advice": 1}
        young_day, old_day = (sum(n * c[s][1] for s, n in counts.items()) for c in (young, old))
        print(
            f"  The worst takes {worst:.1f} s: under {_MUST} s {verdict(worst < _MUST)}, "
            f"under {_AIM} s {verdict(worst < _AIM)}.\n"
            f"  After a year a day's cycles cost {old_day / young_day:.2f} times as much."
        )
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MiB")


if __name__ == "__main__":
    main()
