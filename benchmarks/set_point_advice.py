"""Follow set-point advice on simulated plants: python -m benchmarks.set_point_advice [PLANTS].

Each plant runs for 240 days, with its own constants, first recovery, season and instrument errors.
Its crew sets every recovery that is advised. A saving is taken from the simulator's own bill.
"""

import sys
from collections import Counter
from statistics import median

import numpy as np

from tests.support.set_point_plants import BRACKISH_ANALYSIS, SimulatedPlant, Train, follow

DAYS = 240


def drawn(water: str, seed: int) -> Train:
    draw = np.random.default_rng(seed).uniform
    supply = round(draw(0.15, 0.6), 2)
    if water == "seawater":
        return Train(seed=seed, recovery=round(draw(0.36, 0.44), 3), supply=supply)
    return Train(
        "train", seed, water, round(draw(0.68, 0.76), 3), 24, supply, keys=BRACKISH_ANALYSIS
    )


def main(plants: int = 12) -> None:
    for water in "seawater", "brackish":
        savings, ratios, verdicts, worst, reversals = [], [], Counter(), 0.0, 0
        for seed in range(plants):
            train = drawn(water, seed)
            plant = SimulatedPlant(train)
            steps = follow(plant, DAYS)
            bill = (
                24e-3 * plant.solve("train", np.array([plant.now]), train.recovery)["power"].item()
            )
            savings.append(100 * -plant.saving("train", train.recovery) / bill + 0.0)
            saving = [step for step in steps if "limit" not in step.advice.details]
            ratios += [step.true / step.promised for step in saving]
            verdicts.update(s.advice.outcome.verdict for s in saving if s.advice.outcome)
            reversals += len(steps) - len(saving)
            worst = max(worst, *plant.worst.values())
        print(
            f"{water}: {sum(map(bool, savings))} of {plants} plants got advice. They save "
            f"{min(savings):.1f} to {max(savings):.1f} % of the energy, {median(savings):.1f} % in "
            f"the median.\n  {len(ratios)} steps gave {min(ratios):.0%} to {max(ratios):.0%} of "
            f"their promise; outcomes {dict(verdicts)}.\n  {reversals} steps back to a limit. The "
            f"nearest limit of the equipment was used to {worst:.0%}."
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
