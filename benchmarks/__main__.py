"""Run the benchmarks that are named, or all but the soak: ``make bench ARGS="analyze co2"``."""

import subprocess
import sys

SPEED = ("ingest", "analyze", "files", "co2", "cycle", "trend", "set_points")
SCORES = ("detection", "rotor_advice", "ro_train", "set_point_advice")
ON_REQUEST = ("soak",)


def main(names: list[str]) -> int:
    known = (*SPEED, *SCORES, *ON_REQUEST)
    if unknown := [name for name in names if name not in known]:
        print(f"There is no benchmark {unknown[0]}; choose from {', '.join(known)}.")
        return 2
    failed = 0
    for name in names or (*SPEED, *SCORES):
        print(f"\n== {name}", flush=True)
        # A process each, so that none inherits another's memory or caches.
        failed |= subprocess.call([sys.executable, "-m", f"benchmarks.{name}"]) != 0
    return failed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
