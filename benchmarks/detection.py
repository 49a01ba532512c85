"""How often the twin is right over whole simulated lives, each with a planted truth.

The simulators' equipment differs from the twin's models. It ages, fouls and is cleaned again and
again, and other faults come on top. These seeds are not those of the tests.
"""

from collections.abc import Callable
from statistics import median

from tests.support import lives
from tests.support.scoring import Score, score

SEEDS = range(100, 110)
PLANTS: dict[str, Callable[[int], lives.Life]] = {
    "Seawater train": lambda seed: lives.train("ro_train", seed),
    "The same, three rounded readings a day": lambda seed: lives.train("ro_train", seed).read(
        lives.by_hand
    ),
    "Two-stage brackish train": lambda seed: lives.train("ro_brackish", seed),
    "Gas turbine": lives.turbine,
    "Distiller": lives.distiller,
}


def _row(name: str, scores: list[Score]) -> str:
    warnings = [days for each in scores for days in each.warnings]
    faults = len(warnings) + sum(len(each.missed) for each in scores)
    cleanings = sum(each.cleanings for each in scores)
    listed = cleanings - sum(len(each.missed_cleanings) for each in scores)
    return (
        f"| {name} | {len(warnings)} of {faults} | {median(warnings):.0f} "
        f"| {sum(len(each.false) for each in scores)} | {listed} of {cleanings} "
        f"| {sum(len(each.imagined_cleanings) for each in scores)} |"
    )


def main() -> None:
    print(f"{len(SEEDS)} lives of {lives.DAYS} days for each plant.")
    print(
        "| Plant | Faults named in time | Median warning, days | False alarms "
        "| Cleanings listed | Cleanings imagined |"
    )
    print("|---|---:|---:|---:|---:|---:|")
    for name, plant in PLANTS.items():
        scores = [score(life, life.watched()) for life in map(plant, SEEDS)]
        print(_row(name, scores), flush=True)


if __name__ == "__main__":
    main()
